"""The yearly figures that risk metrics are made of: from `stats` where given, and else from the period returns."""

from typing import Any, NamedTuple

from ror_eval import Context, NoValue, Number, Result

GROUP = "Risk"


class Yearly(NamedTuple):
    own: Number
    risk_free: Number
    benchmark: Number


def periods(ctx: Context, *, benchmark: bool = False, risk_free: bool = False) -> Any:
    """`ctx.periods`, shown as a table."""
    if not ctx.has_timeline:
        raise NoValue(Result.not_applicable("needs valuations or returns, or more figures in stats"))
    found = ctx.periods(benchmark=benchmark, risk_free=risk_free)
    shown = {"r": (True, found.returns), "b": (benchmark, found.benchmark), "f": (risk_free, found.risk_free)}
    series = {letter: returns for letter, (wanted, returns) in shown.items() if wanted}
    ctx.show_table({"Period ending": ""} | dict.fromkeys(series, "rate"), zip(found.ends[1:], *series.values()))
    return found


def yearly(ctx: Context, *, benchmark: bool = False) -> Yearly:
    """The benchmark's figure is None unless it is asked for."""
    constants = Yearly(ctx.stats.yearly_return, ctx.risk_free.rate, ctx.benchmark.rate if benchmark else None)
    if None not in (constants if benchmark else constants[:2]):
        return constants
    if not ctx.has_timeline and constants.own is not None:
        raise NoValue(
            Result.not_applicable("stats have no span, so risk_free and the benchmark must be constant rates")
        )
    found = periods(ctx, benchmark=benchmark, risk_free=True)
    series = (found.returns, found.risk_free, found.benchmark)
    return Yearly(*(each.yearly() if known is None else known for known, each in zip(constants, series)))


def per_year(ctx: Context, rate: Number) -> Result:
    """A figure scaled up to a year, with a note if the series is shorter than that."""
    if ctx.has_timeline and ctx.timeline.timed:
        return Result.of(rate, *ctx.annualised(rate, total=0).notes)
    return Result.of(rate)
