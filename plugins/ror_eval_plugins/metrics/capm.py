"""Beta, and the returns that allow for it."""

from ror_eval import Context, Metric, Result, total
from ror_eval_plugins.metrics.risk_inputs import GROUP, per_year, periods, yearly


def beta(ctx: Context) -> Result:
    """How far the investment moves when the benchmark does."""
    if ctx.stats.beta is not None:
        return Result.of(ctx.stats.beta)
    series = periods(ctx, benchmark=True, risk_free=True)
    excess = series.returns - series.risk_free
    market = series.benchmark - series.risk_free
    variance = market.covariance(market)
    if not variance:
        return Result.undefined("the benchmark's excess return never varies; give it as a series, or beta in stats")
    covariance = excess.covariance(market)
    ctx.show("beta = {covariance} ÷ {variance}", covariance=covariance, variance=variance)
    return Result.of(covariance / variance)


def treynor(ctx: Context) -> Result:
    """Treynor ratio: yearly excess return per unit of market risk."""
    beta = ctx.require("beta")
    if beta == 0:
        return Result.undefined("beta is 0, so there is no market risk to divide by")
    if ctx.stats.yearly_return is not None or ctx.stats.beta is not None:
        yearly_return, risk_free, _ = yearly(ctx)
        excess = total([yearly_return, -risk_free])
    else:
        series = ctx.periods(benchmark=True, risk_free=True)
        excess = (series.returns - series.risk_free).yearly()
    ctx.show("treynor = {excess:rate} ÷ {beta}", excess=excess, beta=beta)
    return per_year(ctx, excess / beta)


def alpha(ctx: Context) -> Result:
    """Jensen's alpha: the yearly return beyond what beta would earn."""
    beta = ctx.require("beta")
    yearly_return, risk_free, market = yearly(ctx, benchmark=True)
    ctx.show(
        "alpha = {r:rate} − [{f:rate} + {beta} × ({b:rate} − {f:rate})]",
        r=yearly_return,
        f=risk_free,
        b=market,
        beta=beta,
    )
    return per_year(ctx, total([yearly_return, -risk_free, -beta * market, beta * risk_free]))


METRICS = [
    Metric(
        id="beta",
        title="Beta",
        unit="ratio",
        better="lower",
        group=GROUP,
        compute=beta,
        formula="cov(r − f, b − f) ÷ var(b − f)",
    ),
    Metric(
        id="treynor",
        title="Treynor ratio",
        unit="rate",
        better="higher",
        group=GROUP,
        compute=treynor,
        formula="yearly(r − f) ÷ beta; with stats, (return − risk-free) ÷ beta",
    ),
    Metric(
        id="alpha",
        title="Alpha",
        unit="rate",
        better="higher",
        group=GROUP,
        compute=alpha,
        formula="yearly(r) − [yearly(f) + beta × (yearly(b) − yearly(f))]",
    ),
]
