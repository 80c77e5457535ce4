"""The yearly figures that risk metrics are made of: from `stats` where given, and else from the period returns."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from ror_eval import Context, NoValue, Number, Result, number

if TYPE_CHECKING:
    from ror_eval import Periods

GROUP = "Risk"


class Yearly(NamedTuple):
    own: Number
    risk_free: Number
    benchmark: Number


def periods(ctx: Context, *, benchmark: bool = False, risk_free: bool = False) -> Periods:
    """`ctx.periods`, shown as a table."""
    if not ctx.has_timeline:
        raise NoValue(Result.not_applicable("needs valuations or returns, or more figures in stats"))
    found = ctx.periods(benchmark=benchmark, risk_free=risk_free)
    shown = {"r": (True, found.returns), "b": (benchmark, found.benchmark), "f": (risk_free, found.risk_free)}
    series = {letter: returns for letter, (wanted, returns) in shown.items() if wanted}
    ctx.show_table({"Period ending": ""} | dict.fromkeys(series, "rate"), zip(found.ends[1:], *series.values()))
    return found


def yearly(ctx: Context, *, benchmark: bool = False) -> Yearly:
    """The benchmark's figure is 0 unless it is asked for."""
    own, safe = ctx.stats.yearly_return, ctx.risk_free.rate
    market = ctx.benchmark.rate if benchmark else number(0)
    if own is not None and safe is not None and market is not None:
        return Yearly(own, safe, market)
    if not ctx.has_timeline and own is not None:
        raise NoValue(
            Result.not_applicable("stats have no span, so risk_free and the benchmark must be constant rates")
        )
    found = periods(ctx, benchmark=benchmark, risk_free=True)
    return Yearly(
        found.returns.yearly() if own is None else own,
        found.risk_free.yearly() if safe is None else safe,
        found.benchmark.yearly() if market is None else market,
    )


def per_year(ctx: Context, rate: Number) -> Result:
    """A figure scaled up to a year, with a note if the series is shorter than that."""
    if ctx.has_timeline and ctx.timeline.timed:
        return Result.of(rate, *ctx.annualised(rate, total=0).notes)
    return Result.of(rate)
