"""A sum of investments. A part's opening value comes in at its own date, and its closing value goes out at its own."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from ror_eval.arithmetic.exact import ZERO, Exact, exact_sum
from ror_eval.normalise import day_counts
from ror_eval.normalise.closure import put_in
from ror_eval.normalise.history import History
from ror_eval.normalise.investment import Assumptions, Investment
from ror_eval.normalise.rules import FLOWS
from ror_eval.normalise.timeline import Event, Timeline, when_of, with_cash
from ror_eval.read.currencies import agree
from ror_eval.result import Result
from ror_eval.times import When, dates_in, label, numbers_in, precedes
from ror_eval.words import listed


class _Part(NamedTuple):
    name: str
    timeline: Timeline
    first: When
    last: When
    """After which it holds nothing: its last valuation, or else its last flow."""


def pooled(investments: Sequence[Investment], assumed: Assumptions, home: str) -> History:
    """Raises `ValueError` for parts that can never be added up."""
    for each in investments:
        if each.lacks:
            return History(None, (), Result(each.lacks.status, reason=f"for {each.name}, {each.lacks.reason}"))
    parts = [_part(each, investments[0], assumed) for each in investments]
    currencies = {each.name: each.currency or home for each in investments}
    currency = max(currencies.values(), key=len)
    if not all(agree(each, currency) for each in currencies.values()):
        each_in = listed([f"{name} in {each}" for name, each in currencies.items() if each])
        return History(
            None, (), Result.undefined(f"its parts are in several currencies, {each_in}; add exchange_rates")
        )
    timeline = _timeline(parts, assumed)
    early = [part for part in parts if part.timeline.closing and part.last != timeline.end.when]
    notes = [f"{part.name} is last valued at {label(part.last)}" for part in early]
    leaving = (f"{listed(notes, most=3)}, and {'leave' if notes[1:] else 'leaves'} the sum then",) if notes else ()
    return History(timeline, leaving, currency="" if agree(currency, home) and home else currency)


def _part(investment: Investment, first: Investment, assumed: Assumptions) -> _Part:
    name, timeline = investment.name, investment.timeline
    if timeline is None or timeline.returns:
        raise ValueError(f"{name} has no amounts to add up; give it flows or valuations, or blend benchmarks instead")
    if not timeline.timed:
        raise ValueError(f"{name} has no span; give it years, months, or start and end")
    if first.timeline and timeline.dated != first.timeline.dated:
        raise ValueError(f"only one of {name} and {first.name} has dates; use dates in both, or numbers in both")
    if not timeline.dated and investment.assumptions.per_year != assumed.per_year:
        raise ValueError(f"{name} has another period than the sum; give them the same")
    return _Part(name, timeline, when_of(timeline.start), when_of(timeline.closing_event or timeline.end))


def _timeline(parts: Sequence[_Part], assumed: Assumptions) -> Timeline:
    at: dict[When, list[tuple[_Part, Event]]] = {}
    for part in parts:
        for event in part.timeline.events:
            at.setdefault(when_of(event), []).append((part, event))
    whens = sorted(at)
    closings = [part.last for part in parts if part.timeline.closing is not None]
    # A part that has been closed may still pay out, as any investment may after a valuation of 0.
    are_all_closed = all(part.timeline.closing == 0 for part in parts)
    close = None if not closings else max(closings) if are_all_closed else whens[-1]

    events, early, open_parts = [], [], 0
    for time, when in zip(_times(at, whens, assumed), whens):
        present = [(part, event) for part, event in at[when] if not precedes(part.last, when)]
        open_parts += sum(part.first == when for part, _ in present)
        flows = {kind: exact_sum(getattr(event, kind) for _, event in at[when]) for kind in FLOWS}
        coming = exact_sum(part.timeline.opening for part, _ in present if part.first == when != whens[0])
        going = exact_sum(part.timeline.closing or ZERO for part, _ in present if part.last == when != close)
        flows["invest"], flows["withdraw"] = flows["invest"] + coming, flows["withdraw"] + going
        event = with_cash(Event(time, when, **flows))
        worths = [_worth(part, own) for part, own in present]
        known = [each for each in worths if each]
        if len(known) == open_parts and (when == close or any(own.valued for _, own in present)):
            before, after = exact_sum(each[0] for each in known) - coming, exact_sum(each[1] for each in known) - going
            has_before = any(own.value_before is not None for _, own in present)
            has_after = not has_before or any(own.value is not None for _, own in present)
            event = event._replace(value_before=before if has_before else None, value=after if has_after else None)
        open_parts -= sum(part.last == when for part, _ in present)
        early += [(when, going)] if going else []
        events.append(event)
    within = [each for part in parts for each in part.timeline._early_closings]
    return Timeline(
        tuple(events),
        opening=exact_sum(part.timeline.opening for part in parts if part.first == whens[0]),
        closing=exact_sum(part.timeline.closing or ZERO for part in parts if part.last == close) if closings else None,
        origin=min(part.timeline.origin or ZERO for part in parts),
        signed_receipts=any(part.timeline.signed_receipts for part in parts),
        sized=any(part.timeline.sized for part in parts),
        _early_closings=(*within, *early),
    )


def _worth(part: _Part, event: Event) -> tuple[Exact, Exact] | None:
    """Before the event's flows and after them, where that is known."""
    is_first = part.first == event.when
    after = event.value_after
    if after is None and part.last == event.when:
        after = ZERO
    elif after is None and is_first and put_in(event) > 0:
        after = put_in(event)
    if after is None:
        return None
    if is_first:
        return part.timeline.opening, after
    return after - put_in(event) if event.value_before is None else event.value_before, after


def _times(at: dict[When, list[tuple[_Part, Event]]], whens: Sequence[When], assumed: Assumptions) -> list[Exact]:
    if not isinstance(whens[0], date):
        return [when / assumed.per_year for when in numbers_in(whens)]
    years = day_counts.rule(assumed.day_count, (event.when for each in at.values() for _, event in each))
    origin = min(dates_in(part.timeline.origin for each in at.values() for part, _ in each))
    return [years(origin, when) for when in dates_in(whens)]
