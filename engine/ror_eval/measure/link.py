"""One sub-period of a time-weighted return, and the reasons why there may be none."""

from typing import NamedTuple

from ror_eval.arithmetic.exact import ONE, Exact
from ror_eval.core.result import NoValue, Result
from ror_eval.core.times import label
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


def needs_valuation(event: Event) -> NoValue:
    return unlinkable(f"needs a valuation at {label(event.when)}, where money moves")
