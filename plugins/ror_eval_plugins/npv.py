"""Net present value, and the measures that rescale it."""

from ror_eval import Context, Flow, Metric, Number, Result, compound, total
from ror_eval_plugins.discounting import show_discounting


def inflows(ctx: Context) -> list[Flow]:
    return [flow for flow in ctx.cash_flows if flow.amount > 0]


def outflows(ctx: Context) -> list[Flow]:
    return [flow for flow in ctx.cash_flows if flow.amount < 0]


def _hurdle(ctx: Context) -> Number:
    ctx.require_times()
    return ctx.discount_rate


def _present_values(ctx: Context) -> tuple[Number, Number]:
    rate, at = _hurdle(ctx), -ctx.timeline.offset
    received, paid = ctx.present_value(inflows(ctx), rate, at), -ctx.present_value(outflows(ctx), rate, at)
    ctx.show(
        "at {rate:rate}, inflows are worth {received} and outflows {paid}", rate=rate, received=received, paid=paid
    )
    return received, paid


def npv(ctx: Context) -> Result:
    """Net present value: what the cash flows are worth at the discount rate."""
    rate, offset = _hurdle(ctx), ctx.timeline.offset
    show_discounting(ctx, ctx.cash_flows, rate, offset)
    return Result.of(ctx.present_value(ctx.cash_flows, rate, at=-offset))


def profitability_index(ctx: Context) -> Result:
    """Present value received for each unit of present value paid."""
    received, paid = _present_values(ctx)
    return Result.of(received / paid) if paid else Result.undefined("nothing is paid, so there is nothing to divide by")


def margin_of_safety(ctx: Context) -> Result:
    """The share by which inflows can fall before NPV is zero."""
    received, paid = _present_values(ctx)
    if not received:
        return Result.undefined("nothing is received, so there are no inflows to fall")
    return Result.of(total([received, -paid]) / received)


def eaa(ctx: Context) -> Result:
    """Equivalent annual annuity: NPV as a level yearly amount, to compare unequal lives."""
    rate, years = _hurdle(ctx), ctx.years
    worth = ctx.present_value(ctx.cash_flows, rate, at=ctx.timeline.start.time)
    annuity = -compound(rate, -years) / rate if rate else years
    ctx.show("1 a year for {years} years is worth {annuity} at {rate:rate}", years=years, annuity=annuity, rate=rate)
    ctx.show("eaa = {worth} ÷ {annuity}", worth=worth, annuity=annuity)
    return Result.of(worth / annuity)


GROUP = "Value and payback"
METRICS = [
    Metric(
        id="npv",
        title="NPV",
        unit="money",
        better="higher",
        group=GROUP,
        compute=npv,
        formula="Σ cash flow ÷ (1 + discount rate) ^ years",
    ),
    Metric(
        id="profitability_index",
        title="Profitability index",
        unit="ratio",
        better="higher",
        group=GROUP,
        compute=profitability_index,
        formula="present value of inflows ÷ present value of outflows",
    ),
    Metric(
        id="margin_of_safety",
        title="Margin of safety",
        unit="rate",
        basis="total",
        better="higher",
        group=GROUP,
        compute=margin_of_safety,
        formula="1 − present value of outflows ÷ present value of inflows",
    ),
    Metric(
        id="eaa",
        title="EAA",
        unit="money",
        better="higher",
        group=GROUP,
        compute=eaa,
        formula="NPV at the span's start × rate ÷ (1 − (1 + rate) ^ −years)",
    ),
]
