"""A total return spread over the years. It means something only if the capital stayed put."""

from ror_eval import Context, Metric, NoValue, Number, Result, compound


def _years_held(ctx: Context) -> Number:
    """Return the years of the span. End the metric as not applicable if capital moves inside it."""
    events = ctx.timeline.events
    if any(event.invest for event in events[1:]) or any(event.withdraw for event in events[:-1]):
        raise NoValue(Result.not_applicable("capital moves inside the span; TWRR and MWRR allow for that"))
    return ctx.years


def _as_yearly_rate(ctx: Context, id: str) -> Result:
    """Turn the total return that the metric `id` gives into a compound yearly rate."""
    years = _years_held(ctx)
    total_return = ctx.require(id)
    if total_return < -1:
        return Result.undefined("more than everything is lost, which no yearly rate can compound to")
    ctx.show("(1 + {total:rate}) ^ (1 ÷ {years}) − 1", total=total_return, years=years)
    return ctx.annualised(compound(total_return, 1 / years), total_return)


def cagr(ctx: Context) -> Result:
    """Compound annual growth of the capital alone."""
    return _as_yearly_rate(ctx, "simple")


def annualized(ctx: Context) -> Result:
    """The total return as a compound yearly rate."""
    if ctx.stats.yearly_return is not None:
        ctx.show("the return is given in stats")
        return Result.of(ctx.stats.yearly_return)
    return _as_yearly_rate(ctx, "hpr")


def hpr_per_year(ctx: Context) -> Result:
    """The total return divided by the years, with no compounding."""
    years = _years_held(ctx)
    total_return = ctx.require("hpr")
    ctx.show("{total:rate} ÷ {years}", total=total_return, years=years)
    return ctx.annualised(total_return / years, total_return)


def aagr(ctx: Context) -> Result:
    """Average annual growth: the arithmetic mean return, which overstates compound growth."""
    periods = ctx.periods(fewest=1)
    mean = periods.returns.mean()
    ctx.show_table({"Period ending": "", "Return": "rate"}, zip(periods.ends[1:], periods.returns))
    ctx.show("aagr = {mean:rate} × {p}", mean=mean, p=periods.per_year)
    return ctx.annualised(mean * periods.per_year, mean * len(periods.returns))


GROUP = "Yearly returns"
METRICS = [
    Metric(
        id="cagr",
        title="CAGR",
        unit="rate",
        better="higher",
        group=GROUP,
        compute=cagr,
        formula="(1 + simple) ^ (1 ÷ years) − 1",
    ),
    Metric(
        id="annualized",
        title="Annualized return",
        unit="rate",
        better="higher",
        group=GROUP,
        compute=annualized,
        formula="(1 + hpr) ^ (1 ÷ years) − 1",
    ),
    Metric(
        id="hpr_per_year",
        title="Return per year",
        unit="rate",
        better="higher",
        group=GROUP,
        compute=hpr_per_year,
        formula="hpr ÷ years",
    ),
    Metric(
        id="aagr",
        title="AAGR",
        unit="rate",
        better="higher",
        group=GROUP,
        compute=aagr,
        formula="mean period return × periods per year",
    ),
]
