"""Modified IRR: one rate for any flows, from stated rates for financing and reinvestment."""

from ror_eval import Context, Metric, Result, total
from ror_eval_plugins.metrics import vectorised_metrics
from ror_eval_plugins.metrics.discounting import flows_to_discount
from ror_eval_plugins.metrics.growth_rate import GROUP
from ror_eval_plugins.metrics.npv import inflows, outflows
from ror_eval_plugins.metrics.twrr import yearly_rate


def mirr(ctx: Context) -> Result:
    """Modified IRR: inflows are reinvested at a stated rate, so there is always one answer."""
    finance = ctx.assumptions.finance_rate
    reinvest = ctx.assumptions.reinvest_rate
    if finance is None or reinvest is None:
        return Result.not_applicable("needs a constant discount_rate, or both finance_rate and reinvest_rate")
    if ctx.assumptions.discount_rate in (finance, reinvest):
        ctx.show("the discount rate is {rate:rate}", rate=ctx.discount_rate)
    years = ctx.years
    flows = flows_to_discount(ctx)
    received = ctx.present_value(inflows(flows), reinvest, at=ctx.timeline.end.time)
    paid = -ctx.present_value(outflows(flows), finance, at=ctx.timeline.start.time)
    if not paid:
        return Result.undefined("nothing is paid, so there is no rate of return")
    ctx.show("inflows compounded at {rate:rate} to the end: {received}", rate=reinvest, received=received)
    ctx.show("outflows discounted at {rate:rate} to the start: {paid}", rate=finance, paid=paid)
    ctx.show("mirr = ({received} ÷ {paid}) ^ (1 ÷ {years}) − 1", received=received, paid=paid, years=years)
    return ctx.annualised(yearly_rate(received / paid, years), total([received / paid, -1]))


METRICS = [
    Metric(
        id="mirr",
        title="MIRR",
        unit="rate",
        better="higher",
        group=GROUP,
        compute=mirr,
        over_draws=vectorised_metrics.mirr,
        formula="(inflows compounded to the end ÷ outflows discounted to the start) ^ (1 ÷ years) − 1",
    ),
]
