"""What each investment is worth in one case, and what it takes from each limit."""

import math
from collections.abc import Sequence
from datetime import date
from itertools import accumulate
from typing import NamedTuple

from ror_eval.features.budget.budget_keys import WHERE, GivenLimit
from ror_eval.arithmetic.exact import ZERO, Exact, Number, exact
from ror_eval.base.document import KEY, Where
from ror_eval.base.faults import Fault
from ror_eval.base.times import as_year
from ror_eval.compare.comparison import Comparison
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.timeline import Timeline


class Claim(NamedTuple):
    name: str
    npv: Number
    profitability_index: Number | None
    outlay: Exact
    """The deepest point of its cumulative cash flow."""
    takes: tuple[Exact, ...]
    """What it takes from each limit. A net inflow is negative."""


def claim_of(
    investment: Investment, where: Where, comparison: Comparison, limits: Sequence[GivenLimit], per_year: Exact
) -> Claim:
    """`per_year` is that of the periods which the limits name. Raises `Fault`."""
    name, npv = investment.name, comparison.result(investment.name, "npv")
    if npv.value is None or investment.timeline is None:
        raise Fault(where, f"a budget chooses by NPV, and {name} has none: {npv.reason}")
    if not investment.is_money_ranked:
        cure = "set currency and exchange_rates beside the budget"
        raise Fault(where, f"{name} is in {investment.currency}, which cannot be added to the others' money; {cure}")
    timeline = investment.timeline
    outlay = -min(accumulate((exact(flow.amount) for flow in timeline.cash_flows), initial=ZERO))
    if limits[0].at is None:
        takes: tuple[Exact, ...] = (outlay,)
    else:
        for limit in limits:
            _require_its_clock(name, timeline, limit.at or 0, per_year)
        outflows = _net_outflows(timeline, per_year)
        takes = tuple(outflows.get(limit.at or 0, ZERO) for limit in limits)
    return Claim(name, npv.value, comparison.result(name, "profitability_index").value, outlay, takes)


def is_year(at: int) -> bool:
    return isinstance(as_year(Exact(at)), date)


def _require_its_clock(name: str, timeline: Timeline, at: int, per_year: Exact) -> None:
    where = (*WHERE, "limit", str(at), KEY)
    if timeline.dated and not is_year(at):
        raise Fault(where, f"{name} has dates, so it has no period {at}; name calendar years, such as 2027")
    if not timeline.dated and is_year(at) and per_year == 1:
        raise Fault(where, f"{name} has no dates, so it has no year {at}; give it dates, or number the periods from 0")


def _net_outflows(timeline: Timeline, per_year: Exact) -> dict[int, Exact]:
    """Period 1 runs from just after time 0 up to time 1."""
    outflows: dict[int, Exact] = {}
    for flow in timeline.cash_flows:
        at = flow.when.year if isinstance(flow.when, date) else math.ceil(flow.time * per_year)
        outflows[at] = outflows.get(at, ZERO) - exact(flow.amount)
    return outflows
