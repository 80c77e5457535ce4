"""How much returns vary, on their own and against the benchmark."""

from ror_eval import Context, Metric, Number, Result, total
from ror_eval_plugins.metrics.risk_inputs import GROUP, per_year, periods


def volatility(ctx: Context) -> Result:
    """The yearly standard deviation of returns."""
    if ctx.stats.volatility is not None:
        return Result.of(ctx.stats.volatility)
    series = periods(ctx)
    ctx.show("volatility = {sd:rate} × √{p}", sd=series.returns.sd(), p=series.per_year)
    return per_year(ctx, series.returns.sd() * series.per_year**0.5)


def _yearly_tracking_error(ctx: Context) -> Number:
    series = periods(ctx, benchmark=True)
    sd = (series.returns - series.benchmark).sd()
    ctx.show("tracking_error = {sd:rate} × √{p}", sd=sd, p=series.per_year)
    return sd * series.per_year**0.5


def tracking_error(ctx: Context) -> Result:
    """The yearly standard deviation of returns less the benchmark's."""
    return per_year(ctx, _yearly_tracking_error(ctx))


def information_ratio(ctx: Context) -> Result:
    """Yearly return over the benchmark, per unit of tracking error."""
    tracking = _yearly_tracking_error(ctx)
    if not tracking:
        return Result.undefined("the tracking error is 0, so there is nothing to divide by")
    series = ctx.periods(benchmark=True)
    yearly_return: Number | None = ctx.stats.yearly_return
    if yearly_return is None:
        yearly_return = series.returns.yearly()
    market = series.benchmark.yearly()
    ctx.show(
        "information_ratio = ({r:rate} − {b:rate}) ÷ {tracking:rate}", r=yearly_return, b=market, tracking=tracking
    )
    return Result.of(total([yearly_return, -market]) / tracking)


METRICS = [
    Metric(
        id="volatility",
        title="Volatility",
        unit="rate",
        better="lower",
        group=GROUP,
        compute=volatility,
        formula="sd(r) × √p",
    ),
    Metric(
        id="tracking_error",
        title="Tracking error",
        unit="rate",
        better="lower",
        group=GROUP,
        compute=tracking_error,
        formula="sd(r − b) × √p",
    ),
    Metric(
        id="information_ratio",
        title="Information ratio",
        unit="ratio",
        better="higher",
        group=GROUP,
        compute=information_ratio,
        formula="(yearly(r) − yearly(b)) ÷ tracking_error",
    ),
]
