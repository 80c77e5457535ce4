"""One sub-period of a time-weighted return, and the reasons why there may be none."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from ror_eval.arithmetic.exact import ONE, Exact
from ror_eval.base.result import NoValue, Result
from ror_eval.base.times import label
from ror_eval.base.words import listed
from ror_eval.normalise.timeline import Event


class Link(NamedTuple):
    """`capital` at `start` became `outcome` at `end`, income and costs counted. With no capital, the growth is 1."""

    start: Event
    end: Event
    capital: Exact
    outcome: Exact
    growth: Exact


def link_of(start: Event, end: Event, capital: Exact, outcome: Exact) -> Link:
    return Link(start, end, capital, outcome, outcome / capital if capital else ONE)


def unlinkable(reason: str) -> NoValue:
    return NoValue(Result.undefined(reason))


class Unvalued(Exception):
    """Money moves at these events, and the growth around them cannot be estimated."""

    def __init__(self, events: Sequence[Event], *, is_long: bool = False) -> None:
        """`is_long` says that the sub-period is too long for an estimate, which month-end values would mend."""
        self.events, self.is_long = events, is_long


def needs_valuations(found: Sequence[Unvalued], price_key: str) -> NoValue:
    times = [label(event.when) for each in found for event in each.events]
    where = f"{len(times):,} {'dates' if isinstance(found[0].events[0].when, date) else 'times'} where money moves"
    reason = f"{where}: {listed(times, most=4)}" if times[1:] else f"{times[0]}, where money moves"
    cures = [f"{price_key} to have {'them' if times[1:] else 'it'} worked out"] if price_key else []
    cures += ["month-end values for an estimate"] if all(each.is_long for each in found) else []
    return unlinkable(f"needs a valuation at {reason}" + (f"; or give {', or '.join(cures)}" if cures else ""))
