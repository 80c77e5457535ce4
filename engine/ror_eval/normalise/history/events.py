"""Flows and valuations as a timeline. A history that contradicts itself is refused."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from itertools import groupby
from operator import attrgetter

from ror_eval import limits
from ror_eval.arithmetic.exact import ONE, ZERO, Exact, exact_sum
from ror_eval.arithmetic.figures import brief
from ror_eval.base.document import Where
from ror_eval.base.faults import Fault
from ror_eval.base.series import VALUE_KINDS, Entry
from ror_eval.base.times import When, are_ascending, dates_in, label, numbers_in
from ror_eval.normalise.assumptions import Assumptions
from ror_eval.normalise.calendar import day_counts
from ror_eval.normalise.calendar.spacing import require_one_clock
from ror_eval.normalise.rules import directed, opening_kind
from ror_eval.normalise.timeline import Event, Timeline, UntimedEvent, events_at, last_valued, with_cash

_DUST = Exact(1, 1000)

_WHEN = attrgetter("when")
_LARGEST_FIRST_DAY_MOVE = Exact(5, 100)


def is_dust(amount: Exact, beside: Exact) -> bool:
    """Say whether `amount` is so small that the account might as well be empty."""
    return abs(amount) <= _DUST * beside


def put_in(event: Event) -> Exact:
    return event.invest - event.withdraw


def worth_after(event: Event) -> Exact:
    """Return the value after the event's flows. The event must be known to be valued."""
    return event.value_after or ZERO


def emptying(since: Exact, unvalued: Sequence[Event], left: Exact) -> Event | None:
    """Find the withdrawal that emptied an account, between a valuation of `since` and one that finds `left`.

    One that took under half of the money on the books did not: the rest may have been lost at any time.
    """
    moves = [event for event in unvalued if event.moves_capital]
    taken = -put_in(moves[-1]) if moves else ZERO
    if taken <= 0 or not is_dust(left, taken):
        return None
    on_the_books = since + exact_sum(map(put_in, moves[:-1]))
    return moves[-1] if 2 * taken >= on_the_books else None


def until_closed(events: list[Event]) -> list[Event]:
    """Drop the zeros that follow the closing of an account whose last valuation is 0."""
    active = [index for index, event in enumerate(events) if _is_active(event)]
    if not active:
        return events
    last_active = active[-1]
    valuations = [index for index, event in enumerate(events) if event.valued]
    place = bisect_right(valuations, last_active)
    if place == len(valuations):
        return events
    first_zero = valuations[place]
    previous = valuations[place - 1] if place else -1
    since = worth_after(events[previous]) if previous >= 0 else ZERO
    unvalued = events[previous + 1 : last_active + 1]
    if previous >= 0 and not since and not any(event.moves_capital for event in unvalued):
        return events[: last_active + 1]
    withdrawal = emptying(since, unvalued, ZERO)
    if withdrawal:
        return [event._replace(value=ZERO) if event is withdrawal else event for event in events[: last_active + 1]]
    return events[: first_zero + 1]


def _is_active(event: Event) -> bool:
    """Say whether the event has a flow, or a valuation other than 0."""
    return bool(event.has_flows or event.value or event.value_before)


def _first_active(events: Sequence[Event]) -> int:
    for index, event in enumerate(events):
        if _is_active(event):
            return index
    return 0


def timeline_of(
    entries: Sequence[Entry], assumed: Assumptions, *, timed: bool = True, span_is_given: bool = False
) -> Timeline:
    """Group the entries into events, place them in years, and find the opening and closing values."""
    require_one_clock(entries)
    in_order = entries
    if not are_ascending([entry.when for entry in entries]):
        in_order = sorted(entries, key=_WHEN)
    whens = [entry.when for entry in in_order]
    origin = whens[0] if isinstance(whens[0], date) else ZERO
    if isinstance(origin, date):
        times = day_counts.years_to(dates_in(whens), assumed.day_count)
    else:
        per_year = assumed.per_year
        times = numbers_in(whens)
        if per_year != 1:
            times = [when / per_year for when in times]
    if times[-1] > limits.YEARS:
        raise Fault(
            in_order[whens.index(whens[-1])].where,
            f"{label(whens[-1])} is past the limit of {limits.YEARS:,} years from the start; check the times "
            "and period",
        )
    kinds = {entry.kind for entry in entries}
    events = _make_events(times, whens, in_order, kinds)
    opening = ZERO
    closing = None
    if not kinds.isdisjoint(VALUE_KINDS):
        opening, closing = _opening_and_closing(events, in_order)
    if closing == 0 and not span_is_given:
        events = until_closed(events)
    first = _first_active(events)
    if closing is None or last_valued(events) >= first:
        events = events[first:]
    if not timed:
        events = [UntimedEvent._make((None, None, *event[2:])) for event in events]
    signed_receipts = "amount" in kinds and any(
        entry.kind == "amount" and entry.amount.numerator > 0 for entry in entries
    )
    return Timeline(tuple(events), opening, closing, origin if timed else None, signed_receipts=signed_receipts)


def timeline_at(whens: Iterable[When], origin: When, assumed: Assumptions) -> Timeline:
    """Make a timeline that places the `whens` in years from the `origin`, each with a token flow."""
    wanted = set(whens)
    timeline = timeline_of([Entry(when, "invest", ONE, ()) for when in {origin} | wanted], assumed)
    return replace(timeline, events=tuple(event for event in timeline.events if event.when in wanted))


def _make_events(
    times: Sequence[Exact], whens: Sequence[When], entries: Sequence[Entry], kinds: set[str]
) -> list[Event]:
    """Make one event for each time.

    Prices, or signed amounts, with one at each time, are the commonest and are made all at once.
    """
    if kinds in ({"value"}, {"amount"}) and are_ascending(whens):
        amounts = [entry.amount for entry in entries]
        if kinds == {"value"}:
            return events_at(times, whens, amounts)
        return [
            Event(time, when, cash, invest=-cash) if cash.numerator < 0 else Event(time, when, cash, withdraw=cash)
            for time, when, cash in zip(times, whens, amounts)
        ]
    events = []
    start = 0
    for when, group in groupby(entries, _WHEN):
        at_once = list(group)
        events.append(_make_event(times[start], when, at_once))
        start += len(at_once)
    return events


def _make_event(time: Exact, when: When, entries: list[Entry]) -> Event:
    fields: dict[str, Exact] = {}
    for _, kind, amount, where, _ in entries:
        if kind in VALUE_KINDS:
            if fields.setdefault(kind, amount) != amount:
                both = f"{brief(fields[kind])} and {brief(amount)}"
                raise Fault(where, f"there are two valuations at {label(when)}, {both}; keep one, or use value_before")
            continue
        kind, amount = directed(kind, amount, is_negative=amount.numerator < 0)
        if kind in fields:
            amount += fields[kind]
        fields[kind] = amount
    event = Event(time, when, **fields)
    return with_cash(event) if event.has_flows else event


def overdrawn(events: Sequence[Event]) -> list[Event]:
    """List the events at which the account is worth less than nothing."""
    suspects = (
        event
        for event in events
        if event.value_before is not None or (event.value is not None and event.value.numerator < 0)
    )
    return [event for event in suspects if worth_after(event) < 0 or (event.value_before or 0) < 0]


def _opening_and_closing(events: list[Event], entries: Sequence[Entry]) -> tuple[Exact, Exact]:
    """Find the opening and closing values. Raise `Fault` where the valuations contradict the flows."""

    def where(event: Event, valuation: bool = True) -> Where:
        """Find where the event's valuation is written, or else its first flow."""
        at_once = [entry for entry in entries if entry.when == event.when]
        if valuation:
            return next(entry.where for entry in at_once if entry.kind in VALUE_KINDS)
        return next(entry.where for entry in at_once if entry.kind not in VALUE_KINDS and entry.amount)

    last = events[last_valued(events)]
    closing = worth_after(last)
    if last.value is None and last.value_before is not None and closing < 0 <= last.value_before:
        raise Fault(
            where(last),
            f"at {label(last.when)}, {brief(last.withdraw - last.invest)} is withdrawn from a value_before of "
            f"{brief(last.value_before)}, which leaves less than nothing; correct one of them, or add that value",
        )
    owing = overdrawn(events)
    if owing and len(owing) > sum(max(event.value or 0, event.value_before or 0) > 0 for event in events):
        raise Fault(
            where(owing[0]),
            "most valuations are negative, as this one is; write what the investment is worth without a sign, and "
            "what is owed as a flow",
        )
    late_flows = [event for event in events[last_valued(events) + 1 :] if event.has_flows]
    if late_flows and closing:
        late = late_flows[0]
        raise Fault(
            where(late, valuation=False),
            f"the flow at {label(late.when)} comes after the last valuation, at {label(last.when)}; add a valuation on "
            "or after it (0 if everything was sold)",
        )

    first = next(event for event in events if event.valued or event.has_flows)
    opens = opening_kind(
        has_value_before=first.value_before is not None,
        has_value=first.value is not None,
        moves_capital=first.moves_capital,
    )
    if opens:
        return getattr(first, opens), closing
    deposit = put_in(first)
    if first.value is not None and abs(first.value - deposit) > _LARGEST_FIRST_DAY_MOVE * deposit:
        if first.value > deposit:
            rest = brief(first.value - deposit).replace(",", "_")
            cure = f"if the rest was there already, add value_before: {rest}"
        else:
            cure = "add value_before: 0 if that is so"
        raise Fault(
            where(first),
            f"the first flow, at {label(first.when)}, puts in {brief(deposit)}, but the value then is "
            f"{brief(first.value)}; {cure}",
        )
    return ZERO, closing
