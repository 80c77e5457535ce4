"""A timeline's cash flows taken apart by kind, and how `mid_period` moves them for discounting."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from ror_eval.arithmetic.exact import ZERO, Exact
from ror_eval.arithmetic.figures import brief
from ror_eval.base.times import Year, label
from ror_eval.normalise.assumptions import Assumptions
from ror_eval.normalise.rules import CLOSING, FLOWS, OPENING, in_pocket
from ror_eval.normalise.timeline import Event, Flow, Timeline


class Posting(NamedTuple):
    """One kind of amount at one event."""

    event: Event
    kind: str
    """The kind is one of `KINDS`."""
    amount: Exact
    """The amount is signed as in the investor's pocket."""


def postings(timeline: Timeline) -> Iterator[Posting]:
    """Yield the amounts that add up to the timeline's `cash_flows`. Only a closing value is there when it is 0."""
    if timeline.opening:
        yield Posting(timeline.start, OPENING, in_pocket(OPENING, timeline.opening))
    for event in timeline.events:
        if not event.has_flows:
            continue
        for kind in FLOWS:
            size = getattr(event, kind)
            if size:
                yield Posting(event, kind, in_pocket(kind, size))
    if timeline.closing_event:
        yield Posting(timeline.closing_event, CLOSING, in_pocket(CLOSING, timeline.closing or ZERO))


def to_discount(timeline: Timeline, posting: Posting) -> Flow:
    """Move the posting to the time that it is discounted from."""
    event, kind, amount = posting
    if kind in FLOWS:
        return timeline.for_discounting.flow_at(event, amount)
    return timeline.flow_at(event, amount)


def at_mid_period(timeline: Timeline, assumed: Assumptions, notes: list[str]) -> Timeline:
    """Apply `mid_period` to a timeline of numbered periods or of years. A date already says when."""
    if not timeline.timed:
        return timeline
    has_as_of = timeline.dated and assumed.as_of is not None
    if not any(event.has_flows and (event.time or has_as_of) for event in timeline.events):
        return timeline
    in_years = assumed.per_year == 1 and all(isinstance(event.when, Year) for event in timeline.events)
    if timeline.dated and not in_years:
        notes.append("mid_period moves no flow that has a date")
        return timeline
    if _ends_in_sale(timeline):
        notes.append(
            f"mid_period moves the {brief(timeline.end.withdraw)} at {label(timeline.end.when)} too; if that is a sale "
            "at the period's end, write it under valuations"
        )
    return replace(timeline, _mid_period=1 / assumed.per_year)


def _ends_in_sale(timeline: Timeline) -> bool:
    """Say whether what is taken out at the end stands out from what came before."""
    *earlier, last = timeline.events
    return bool(earlier) and not timeline.closing and last.withdraw > 2 * earlier[-1].withdraw
