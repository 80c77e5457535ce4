"""How much returns vary, on their own and against the benchmark."""

from ror_eval import Context, Metric, Number, Result, total
from ror_eval_plugins.metrics.risk_inputs import GROUP, per_year, periods


def volatility(ctx: Context) -> Result:
    """The yearly standard deviation of returns."""
    if ctx.stats.volatility is not None:
        return Result.of(ctx.stats.volatility)
    found = periods(ctx)
    ctx.show("volatility = {sd:rate} × √{p}", sd=found.returns.sd(), p=found.per_year)
    return per_year(ctx, found.returns.sd() * found.per_year**0.5)


def _tracking(ctx: Context) -> Number:
    found = periods(ctx, benchmark=True)
    sd = (found.returns - found.benchmark).sd()
    ctx.show("tracking_error = {sd:rate} × √{p}", sd=sd, p=found.per_year)
    return sd * found.per_year**0.5


def tracking_error(ctx: Context) -> Result:
    """The yearly standard deviation of returns less the benchmark's."""
    return per_year(ctx, _tracking(ctx))


def information_ratio(ctx: Context) -> Result:
    """Yearly return over the benchmark, per unit of tracking error."""
    tracking = _tracking(ctx)
    if not tracking:
        return Result.undefined("the tracking error is 0, so there is nothing to divide by")
    found = ctx.periods(benchmark=True)
    own = found.returns.yearly() if ctx.stats.yearly_return is None else ctx.stats.yearly_return
    market = found.benchmark.yearly()
    ctx.show("information_ratio = ({r:rate} − {b:rate}) ÷ {tracking:rate}", r=own, b=market, tracking=tracking)
    return Result.of(total([own, -market]) / tracking)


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
