"""Returns after inflation."""

from dataclasses import replace

from ror_eval import Context, Metric, Number, Result, total
from ror_eval_plugins.metrics.discounting import flows_to_discount
from ror_eval_plugins.metrics.irr import converted, irr_of
from ror_eval_plugins.metrics.twrr import linked_growth, yearly_rate


def _yearly_inflation(ctx: Context) -> Number:
    inflation = ctx.inflation
    _ = ctx.years  # This ends the metric if there is no span.
    return inflation.yearly(ctx.timeline.start, ctx.timeline.end)


def real(ctx: Context) -> Result:
    """The IRR in constant prices."""
    inflation = ctx.inflation
    rate = inflation.rate
    if rate is None:
        ctx.show("each cash flow is restated in the prices of the span's start")
        return irr_of(ctx, inflation.carried(flows_to_discount(ctx), to=ctx.timeline.start))
    nominal = ctx.metric("irr")
    result = converted(nominal, lambda irr: total([irr, -rate]) / (1 + rate))
    if not result.ok:
        return result
    ctx.show("real = (1 + {irr:rate}) ÷ (1 + {inflation:rate}) − 1", irr=nominal.value, inflation=rate)
    if nominal.total is None:
        return result
    prices = inflation.growth(ctx.timeline.start, ctx.timeline.end)
    return replace(result, total=total([(1 + nominal.total) / prices, -1]))


def real_twrr(ctx: Context) -> Result:
    """The time-weighted return in constant prices."""
    inflation = ctx.inflation
    growth = linked_growth(ctx)
    years = ctx.years
    prices = inflation.growth(ctx.timeline.start, ctx.timeline.end)
    ctx.show("real_twrr = ({growth} ÷ {prices}) ^ (1 ÷ {years}) − 1", growth=growth, prices=prices, years=years)
    return ctx.annualised(yearly_rate(growth / prices, years), total([growth / prices, -1]))


def real_approx(ctx: Context) -> Result:
    """The rule of thumb: IRR less yearly inflation."""
    inflation = _yearly_inflation(ctx)
    irr = ctx.require("irr")
    ctx.show("real_approx = {irr:rate} − {inflation:rate}", irr=irr, inflation=inflation)
    return replace(Result.of(total([irr, -inflation])), borrowing=ctx.metric("irr").borrowing)


GROUP = "After inflation, costs and tax"
METRICS = [
    Metric(
        id="real",
        title="Real return",
        unit="rate",
        better="higher",
        group=GROUP,
        compute=real,
        formula="the IRR of the cash flows in constant prices",
    ),
    Metric(
        id="real_twrr",
        title="Real TWRR",
        unit="rate",
        better="higher",
        group=GROUP,
        compute=real_twrr,
        formula="(∏ growth ÷ the growth of prices) ^ (1 ÷ years) − 1",
    ),
    Metric(
        id="real_approx",
        title="IRR less inflation",
        unit="rate",
        better="higher",
        group=GROUP,
        compute=real_approx,
        formula="irr − yearly inflation",
    ),
]
