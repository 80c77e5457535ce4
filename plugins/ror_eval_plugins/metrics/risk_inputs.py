"""The yearly figures that risk metrics are made of: from `stats` where given, and else from the period returns."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from ror_eval import Context, NoValue, Number, Result, number

if TYPE_CHECKING:
    from ror_eval import Periods

GROUP = "Risk"


class Yearly(NamedTuple):
    """The yearly returns of the investment, the risk-free rate and the benchmark."""

    investment: Number
    risk_free: Number
    benchmark: Number


def periods(ctx: Context, *, benchmark: bool = False, risk_free: bool = False) -> Periods:
    """Return `ctx.periods`, and show them as a table."""
    if not ctx.has_timeline:
        raise NoValue(Result.not_applicable("needs valuations or returns, or more figures in stats"))
    series = ctx.periods(benchmark=benchmark, risk_free=risk_free)
    columns = {"r": series.returns}
    if benchmark:
        columns["b"] = series.benchmark
    if risk_free:
        columns["f"] = series.risk_free
    units = {"Period ending": ""} | dict.fromkeys(columns, "rate")
    ctx.show_table(units, zip(series.ends[1:], *columns.values()))
    return series


def yearly(ctx: Context, *, benchmark: bool = False) -> Yearly:
    """Find the yearly returns. The benchmark's figure is 0 unless it is asked for."""
    investment: Number | None = ctx.stats.yearly_return
    risk_free = ctx.risk_free.rate
    market = ctx.benchmark.rate if benchmark else number(0)
    if investment is not None and risk_free is not None and market is not None:
        return Yearly(investment, risk_free, market)
    if not ctx.has_timeline and investment is not None:
        raise NoValue(
            Result.not_applicable("stats have no span, so risk_free and the benchmark must be constant rates")
        )
    series = periods(ctx, benchmark=benchmark, risk_free=True)
    if investment is None:
        investment = series.returns.yearly()
    if risk_free is None:
        risk_free = series.risk_free.yearly()
    if market is None:
        market = series.benchmark.yearly()
    return Yearly(investment, risk_free, market)


def per_year(ctx: Context, rate: Number) -> Result:
    """Make a result of a figure that is scaled up to a year, with a note if the series is shorter than that."""
    if ctx.has_timeline and ctx.timeline.timed:
        return Result.of(rate, *ctx.annualised(rate, total=0).notes)
    return Result.of(rate)
