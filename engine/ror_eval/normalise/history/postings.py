"""A timeline's cash flows, taken apart by kind."""

from collections.abc import Iterator
from typing import NamedTuple

from ror_eval.arithmetic.exact import ZERO, Exact
from ror_eval.normalise.rules import CLOSING, FLOWS, OPENING, in_pocket
from ror_eval.normalise.timeline import Event, Flow, Timeline


class Posting(NamedTuple):
    event: Event
    kind: str
    """The kind is one of `KINDS`."""
    amount: Exact
    """The amount is signed as in the investor's pocket."""


def postings(timeline: Timeline) -> Iterator[Posting]:
    """They add up to its `cash_flows`. Only a closing value is there when it is 0."""
    if timeline.opening:
        yield Posting(timeline.start, OPENING, in_pocket(OPENING, timeline.opening))
    for event in timeline.events:
        for kind in FLOWS if event.has_flows else ():
            if size := getattr(event, kind):
                yield Posting(event, kind, in_pocket(kind, size))
    if timeline.closing_event:
        yield Posting(timeline.closing_event, CLOSING, in_pocket(CLOSING, timeline.closing or ZERO))


def to_discount(timeline: Timeline, posting: Posting) -> Flow:
    """The posting is moved to the time that it is discounted from."""
    event, kind, amount = posting
    return (timeline.for_discounting if kind in FLOWS else timeline).flow_at(event, amount)
