"""The worst loss that someone who bought at a peak would have seen."""

from collections.abc import Sequence

import mpmath

from ror_eval import Context, Metric, Result, product, total
from ror_eval_plugins.metrics.falls import falls, levels
from ror_eval_plugins.metrics.risk_inputs import GROUP

_ROUNDING = 1 << 32
"""A level within so many units of its peak is back at it."""


def _worst_stretch(growths: Sequence[tuple[int, int]]) -> slice:
    """The worst stretch runs from the peak to the trough.

    Levels are whole numbers with more places than any result needs, which is quick.
    """
    one = 1 << mpmath.mp.prec + max(below for _, below in growths).bit_length()
    level = lowest = one
    peak, worst = 0, slice(0, 0)
    for end, (above, below) in enumerate(growths, 1):
        level = level * above // below
        if level >= one - _ROUNDING:
            level, peak = one, end
        elif level < lowest:
            lowest, worst = level, slice(peak, end)
    return worst


def max_drawdown(ctx: Context) -> Result:
    """The largest fall from a peak, with deposits taken out of it."""
    links = ctx.links()
    fall = links[_worst_stretch([link.growth.as_integer_ratio() for link in links])]
    lowest = product([link.growth for link in fall])
    peak, trough = (fall[0].start, fall[-1].end) if fall else (links[0].start, links[0].start)
    ctx.show("1 at {peak} fell to {lowest} at {trough}", peak=peak.when, lowest=lowest, trough=trough.when)
    return Result.of(total([1, -lowest]))


def calmar(ctx: Context) -> Result:
    """The yearly time-weighted return, per unit of the worst drawdown."""
    twrr, drawdown = ctx.require("twrr"), ctx.require("max_drawdown")
    if not drawdown:
        return Result.undefined("it never fell, so there is no drawdown to divide by")
    ctx.show("calmar = {twrr:rate} ÷ {drawdown:rate}", twrr=twrr, drawdown=drawdown)
    return Result.of(twrr / drawdown)


def longest_drawdown(ctx: Context) -> Result:
    """The most years from a peak until it was regained, or until the end."""
    longest = max(falls(levels(ctx)), key=lambda fall: fall.end.time - fall.peak.time, default=None)
    if longest is None:
        return Result.of(0)
    ctx.show("from the peak at {peak} to {end}", peak=longest.peak.when, end=longest.end.when)
    notes = [] if longest.is_recovered else ["that peak has not been regained yet"]
    return Result.of(longest.end.time - longest.peak.time, *notes)


METRICS = [
    Metric(
        id="max_drawdown",
        title="Max drawdown",
        unit="rate",
        basis="total",
        better="lower",
        group=GROUP,
        compute=max_drawdown,
        formula="the largest 1 − level ÷ the highest level before it, over the links of twrr",
    ),
    Metric(
        id="calmar",
        title="Calmar ratio",
        unit="ratio",
        better="higher",
        group=GROUP,
        compute=calmar,
        formula="twrr ÷ max_drawdown",
    ),
    Metric(
        id="longest_drawdown",
        title="Longest drawdown",
        unit="years",
        better="lower",
        group=GROUP,
        compute=longest_drawdown,
        formula="the most years from a peak until it is regained, over the links of twrr",
    ),
]
