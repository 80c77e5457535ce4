"""How closely an investment follows its benchmark, up and down."""

from ror_eval import Context, Metric, Number, Result, compound, product, total
from ror_eval_plugins.metrics.risk_inputs import GROUP, periods


def up_capture(ctx: Context) -> Result:
    """The share of the benchmark's rises that it had."""
    return _capture(ctx, 1, "rose")


def down_capture(ctx: Context) -> Result:
    """The share of the benchmark's falls that it had."""
    return _capture(ctx, -1, "fell")


def _capture(ctx: Context, sign: int, moved: str) -> Result:
    """Divide the yearly return by the benchmark's, over the periods in which the benchmark's return has this sign."""
    series = periods(ctx, benchmark=True)
    returns = []
    market_returns = []
    for period_return, market_return in zip(series.returns, series.benchmark):
        if sign * market_return > 0:
            returns.append(period_return)
            market_returns.append(market_return)
    if not returns:
        return Result.undefined(f"the benchmark never {moved}")
    yearly = _yearly_return(returns, series.per_year)
    market = _yearly_return(market_returns, series.per_year)
    template = "in the {n} periods in which it " + moved + ": {yearly:rate} ÷ {market:rate}"
    ctx.show(template, n=len(returns), yearly=yearly, market=market)
    return Result.of(yearly / market)


def _yearly_return(returns: list[Number], per_year: Number) -> Number:
    growth = product([1 + period_return for period_return in returns])
    if not growth:
        return growth - 1
    return compound(total([growth, -1]), per_year / len(returns))


def correlation(ctx: Context) -> Result:
    """How closely its returns move with the benchmark's, from −1 to 1."""
    series = periods(ctx, benchmark=True)
    spreads = series.returns.sd() * series.benchmark.sd()
    if not spreads:
        return Result.undefined("its returns, or the benchmark's, never vary")
    return Result.of(series.returns.covariance(series.benchmark) / spreads)


METRICS = [
    Metric(
        id="up_capture",
        title="Up capture",
        unit="ratio",
        better="higher",
        group=GROUP,
        compute=up_capture,
        formula="yearly(r) ÷ yearly(b), over the periods with b > 0",
    ),
    Metric(
        id="down_capture",
        title="Down capture",
        unit="ratio",
        better="lower",
        group=GROUP,
        compute=down_capture,
        formula="yearly(r) ÷ yearly(b), over the periods with b < 0",
    ),
    Metric(
        id="correlation",
        title="Correlation",
        unit="ratio",
        better=None,
        group=GROUP,
        compute=correlation,
        formula="cov(r, b) ÷ (sd(r) × sd(b))",
    ),
]
