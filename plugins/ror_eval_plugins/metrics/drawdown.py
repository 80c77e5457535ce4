"""Falls from a peak, and the worst loss that someone who bought at one would have seen."""

from collections.abc import Sequence
from typing import NamedTuple

import mpmath

from ror_eval import Context, Flow, Metric, Number, Result, number, product, total
from ror_eval_plugins.metrics.risk_inputs import GROUP

_ROUNDING = 1 << 32
"""A level within so many units of its peak is back at it."""


class Fall(NamedTuple):
    """One drawdown. The amount of each point is what 1 had become by then."""

    peak: Flow
    trough: Flow
    end: Flow
    is_recovered: bool

    @property
    def depth(self) -> Number:
        return 1 - self.trough.amount / self.peak.amount


def levels(ctx: Context) -> list[Flow]:
    """List what 1 had become at the start, and after each link of the time-weighted return."""
    links = ctx.links()
    points = [Flow(links[0].start.time, number(1), links[0].start.when)]
    for link in links:
        points.append(Flow(link.end.time, product([points[-1].amount, link.growth]), link.end.when))
    return points


def falls(points: list[Flow]) -> list[Fall]:
    """List the drawdowns in order of time. The last may not have recovered."""
    drawdowns = []
    peak = trough = points[0]
    for point in points[1:]:
        if total([point.amount, -peak.amount]) >= 0:
            if trough is not peak:
                drawdowns.append(Fall(peak, trough, point, is_recovered=True))
            peak = trough = point
        elif point.amount < trough.amount:
            trough = point
    if trough is not peak:
        drawdowns.append(Fall(peak, trough, points[-1], is_recovered=False))
    return drawdowns


def max_drawdown(ctx: Context) -> Result:
    """The largest fall from a peak, with deposits taken out of it."""
    links = ctx.links()
    growths = [link.growth.as_integer_ratio() for link in links]
    fall = links[_worst_stretch(growths)]
    lowest = product([link.growth for link in fall])
    if fall:
        peak = fall[0].start
        trough = fall[-1].end
    else:
        peak = trough = links[0].start
    ctx.show("1 at {peak} fell to {lowest} at {trough}", peak=peak.when, lowest=lowest, trough=trough.when)
    return Result.of(total([1, -lowest]))


def _worst_stretch(growths: Sequence[tuple[int, int]]) -> slice:
    """Find the growths from the peak to the trough of the worst drawdown. Each is a numerator and a denominator.

    Levels are whole numbers with more places than any result needs, which is quick.
    """
    bits = mpmath.mp.prec + max(denominator for _, denominator in growths).bit_length()
    one = 1 << bits
    level = lowest = one
    peak = 0
    worst = slice(0, 0)
    for end, (numerator, denominator) in enumerate(growths, 1):
        level = level * numerator // denominator
        if level >= one - _ROUNDING:
            level = one
            peak = end
        elif level < lowest:
            lowest = level
            worst = slice(peak, end)
    return worst


def calmar(ctx: Context) -> Result:
    """The yearly time-weighted return, per unit of the worst drawdown."""
    twrr = ctx.require("twrr")
    drawdown = ctx.require("max_drawdown")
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
    years = longest.end.time - longest.peak.time
    if longest.is_recovered:
        return Result.of(years)
    return Result.of(years, "that peak has not been regained yet")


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
