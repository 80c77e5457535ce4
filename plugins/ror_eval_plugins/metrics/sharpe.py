"""Excess return for each unit of risk."""

from ror_eval import Context, Metric, Result, total
from ror_eval_plugins.metrics.risk_inputs import GROUP, periods, yearly


def sharpe(ctx: Context) -> Result:
    """Sharpe ratio: return over the risk-free rate, per unit of volatility."""
    if ctx.stats.yearly_return is not None or ctx.stats.volatility is not None:
        yearly_return, risk_free, _ = yearly(ctx)
        volatility = ctx.require("volatility")
        if not volatility:
            return Result.undefined("volatility is 0, so there is no risk to divide by")
        ctx.show("sharpe = ({r:rate} − {f:rate}) ÷ {risk:rate}", r=yearly_return, f=risk_free, risk=volatility)
        return Result.of(total([yearly_return, -risk_free]) / volatility)
    series = periods(ctx, risk_free=True)
    excess = series.returns - series.risk_free
    sd = excess.sd()
    if not sd:
        return Result.undefined("the excess returns never vary, so there is no risk to divide by")
    ctx.show("sharpe = {mean:rate} ÷ {sd:rate} × √{p}", mean=excess.mean(), sd=sd, p=series.per_year)
    return Result.of(excess.mean() / sd * series.per_year**0.5)


def sortino(ctx: Context) -> Result:
    """Sortino ratio: like Sharpe's, but only returns below the risk-free rate count as risk."""
    series = periods(ctx, risk_free=True)
    excess = series.returns - series.risk_free
    downside = excess.downside()
    if not downside:
        return Result.undefined("no return is below the risk-free rate, so there is no downside to divide by")
    ctx.show("sortino = {mean:rate} ÷ {downside:rate} × √{p}", mean=excess.mean(), downside=downside, p=series.per_year)
    return Result.of(excess.mean() / downside * series.per_year**0.5)


METRICS = [
    Metric(
        id="sharpe",
        title="Sharpe ratio",
        unit="ratio",
        better="higher",
        group=GROUP,
        compute=sharpe,
        formula="mean(r − f) ÷ sd(r − f) × √p; with stats, (return − risk-free) ÷ volatility",
    ),
    Metric(
        id="sortino",
        title="Sortino ratio",
        unit="ratio",
        better="higher",
        group=GROUP,
        compute=sortino,
        formula="mean(r − f) ÷ √mean(min(r − f, 0)²) × √p",
    ),
]
