"""The discount rates at which two investments are worth the same."""

from collections.abc import Callable
from functools import cache
from typing import TypeAlias

from ror_eval.arithmetic.exact import ONE, ZERO, Exact, Number
from ror_eval.measure.context import Context
from ror_eval.roots.turns import Reach, zeros

Crossover: TypeAlias = tuple[tuple[Number, ...], str | None]
"""The rates, and which is worth more below them, unless that changes back."""

_SCALE = Exact(1, 2)
"""The search starts in steps of a fiftieth of this."""


def of_fixed_flows(ours: Context, theirs: Context) -> Crossover:
    """Every root of one's cash flows less the other's."""
    net: dict[Number, Number] = {}
    for ctx, sign in ((ours, 1), (theirs, -1)):
        for flow in ctx.timeline.from_as_of(ctx.timeline.for_discounting.cash_flows):
            net[flow.time] = net.get(flow.time, 0) + sign * flow.amount
    difference = sorted((time, amount) for time, amount in net.items() if amount)
    if not difference:
        return (), None
    rates = ours.solve(difference).roots or ()
    # At the lowest rates the last flow decides, and at the highest the first.
    below, above = (ours.name if amount > 0 else theirs.name for _, amount in (difference[-1], difference[0]))
    return rates, below if not rates or (len(rates) == 1 and below != above) else None


def on_the_model(ours: Context, theirs: Context, npv_at: Callable[[str, Exact], Number | None]) -> Crossover:
    """Where the flows change with the rate, it is searched for as a sensitivity's switch is."""

    @cache
    def lead(rate: Exact) -> Number | None:
        first, second = npv_at(ours.name, rate), npv_at(theirs.name, rate)
        return None if first is None or second is None else first - second

    assumed = next(rate for each in (ours, theirs) if (rate := each.assumptions.discount_rate) is not None)
    now = lead(assumed)
    if now is None:
        return (), None

    def margin(rate: Exact) -> Number | None:
        found = lead(rate)
        return found if found is None or now >= 0 else -found

    rates = tuple(zeros(margin, assumed, Reach(min(assumed, ZERO), max(10 * assumed, ONE), _SCALE)))
    if len(rates) != 1 or not now:
        return rates, None
    return rates, ours.name if (now > 0) == (assumed < rates[0]) else theirs.name
