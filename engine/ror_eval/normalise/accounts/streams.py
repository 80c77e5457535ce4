"""The streams of a sum, or of an investment less the baseline: each is discounted at its own rate and timing."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ror_eval.arithmetic.exact import ZERO, Number
from ror_eval.base.series import DEBT
from ror_eval.base.times import When
from ror_eval.normalise.accounts.side_by_side import on_one_date
from ror_eval.normalise.history.postings import postings, to_discount
from ror_eval.normalise.investment import Investment, Stream
from ror_eval.normalise.timeline import Flow, StreamFlows, Timeline, netted, when_of

_KEYS_OF_TIMING = frozenset(("mid_period", "day_count"))


def with_streams(investment: Investment, unplaced: Mapping[str, Investment]) -> Investment:
    """Give a sum or a difference its streams, unless to discount it as a whole comes to the same.

    `unplaced` has every investment before it is set against the baseline, or placed in time.
    """
    timeline = investment.timeline
    if timeline is None or not (investment.parts or investment.baseline):
        return investment
    streams = streams_of(investment, unplaced)
    if any(_has_other_mid_period(stream.investment.timeline, timeline) for stream in streams):
        timeline = replace(timeline, _stream_flows=_flows_as_moved(streams, timeline))
    elif all(_is_discounted_like(stream.investment, investment) for stream in streams):
        return investment
    notes = list(_notes_on_other_dates(investment, streams, unplaced))
    return investment._replace(timeline=timeline, streams=streams, notes=(*investment.notes, *notes))


def streams_of(investment: Investment, unplaced: Mapping[str, Investment]) -> tuple[Stream, ...]:
    """List the investments whose NPVs, added or taken off, are this one's. All are valued on its date."""
    as_of = investment.assumptions.as_of
    streams = []
    for sign, name in ((1, investment.name), (-1, investment.baseline)):
        if not name:
            continue
        for part in _parts_with_own_rates(unplaced[name], unplaced):
            if part.assumptions.as_of not in (None, as_of):
                part = part._replace(assumptions=replace(part.assumptions, as_of=None))
            streams.append(Stream(sign, *on_one_date([part], as_of)))
    return tuple(streams)


def _parts_with_own_rates(whole: Investment, unplaced: Mapping[str, Investment]) -> list[Investment]:
    """Split a sum into the investments that are discounted on their own.

    A sum that sets a rate is discounted as a whole. So is one that sets a timing, if its parts share its rate.
    """
    if not whole.is_pooled or "discount_rate" in whole.written_keys:
        return [whole]
    parts = []
    for name in whole.parts:
        parts += _parts_with_own_rates(unplaced[name], unplaced)
    if whole.written_keys & _KEYS_OF_TIMING and all(part.rates == whole.rates for part in parts):
        return [whole]
    if "mid_period" in whole.written_keys:
        return [_timed_like(whole, part) for part in parts]
    return parts


def _timed_like(whole: Investment, part: Investment) -> Investment:
    """Give a part the `mid_period` that its sum sets."""
    if part.timeline is None or whole.timeline is None:
        return part
    return part._replace(timeline=replace(part.timeline, _mid_period=whole.timeline._mid_period))


def _is_discounted_like(part: Investment, whole: Investment) -> bool:
    """Say whether the part's flows get the same discount factors as they would in the whole.

    Two day counts, or months beside dates, put one flow at different distances from `as_of`.
    """
    if part.rates != whole.rates:
        return False
    if part.rates is None or part.timeline is None or whole.timeline is None or not part.timeline.dated:
        return True
    years_in_whole = _years_from_as_of(whole.timeline)
    return all(years_in_whole.get(when, years) == years for when, years in _years_from_as_of(part.timeline).items())


def _years_from_as_of(timeline: Timeline) -> dict[When | None, Number]:
    flows = timeline.from_as_of([Flow(event.time, ZERO, event.when) for event in timeline.events])
    return {flow.when: flow.time for flow in flows}


def _has_other_mid_period(part: Timeline | None, whole: Timeline) -> bool:
    """Say whether `mid_period` moves any of the part's amounts by another distance than it would in the whole."""
    if part is None or not (part._mid_period or whole._mid_period):
        return False
    shifts_in_whole = {
        event.when: event.time - whole.for_discounting.flow_at(event, ZERO).time for event in whole.events
    }
    for event in part.events:
        shift = event.time - part.for_discounting.flow_at(event, ZERO).time
        if event.has_flows and shifts_in_whole.get(event.when, shift) != shift:
            return True
    # A value is never moved, but one that falls inside the whole's span has become a flow of it.
    inner_values = []
    if part.opening and part.start.when != whole.start.when:
        inner_values.append(part.start.when)
    if part.closing and part.closing_event and part.closing_event.when != (whole.closing_event or whole.end).when:
        inner_values.append(part.closing_event.when)
    return any(shifts_in_whole.get(when) for when in inner_values)


def _flows_as_moved(streams: Sequence[Stream], whole: Timeline) -> StreamFlows:
    """Put each stream's amounts on the whole's clock, as much earlier as that stream's own `mid_period` moves them."""
    times = {event.when: event.time for event in whole.events}
    others: list[Flow] = []
    debt: list[Flow] = []
    for sign, part in streams:
        if not part.timeline:
            continue
        for posting in postings(part.timeline):
            event = posting.event
            moved = to_discount(part.timeline, posting)
            shift = event.time - moved.time
            flow = Flow(times.get(when_of(event), event.time) - shift, sign * moved.amount, moved.when)
            if posting.kind == DEBT:
                debt.append(flow)
            else:
                others.append(flow)
    return StreamFlows(netted([*others, *debt]), netted(others))


def _notes_on_other_dates(
    whole: Investment, streams: Sequence[Stream], unplaced: Mapping[str, Investment]
) -> Iterator[str]:
    as_of = whole.assumptions.as_of
    for _, part in streams:
        part_as_of = unplaced[part.name].assumptions.as_of
        if part_as_of and part_as_of != as_of and whole.timeline and whole.timeline.dated:
            yield f"{part.name} counts here at its worth on {as_of}, and not on its own as_of, {part_as_of}"
