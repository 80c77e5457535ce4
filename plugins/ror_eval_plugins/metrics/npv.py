"""Net present value, and the measures that rescale it."""

from collections.abc import Iterator, Sequence

from ror_eval import Context, Flow, Metric, Number, Result, total
from ror_eval_plugins.metrics import vectorised_metrics
from ror_eval_plugins.metrics.discounting import annuity_factor, show_discounting


def inflows(flows: Sequence[Flow]) -> list[Flow]:
    return [flow for flow in flows if flow.amount > 0]


def outflows(flows: Sequence[Flow]) -> list[Flow]:
    return [flow for flow in flows if flow.amount < 0]


def _note_taxes(ctx: Context) -> None:
    if ctx.assumptions.income_tax_rate or ctx.assumptions.gains_tax_rate:
        ctx.note(
            "this is before the tax in tax_rates, which only After-tax IRR applies; to count tax here, add it as flows"
        )


def _present_values(ctx: Context, ins: Sequence[Flow], outs: Sequence[Flow]) -> tuple[Number, Number]:
    """Discount what comes in and what goes out, and return both as sizes."""
    _note_taxes(ctx)
    received = ctx.discounted(ins)
    paid = -ctx.discounted(outs)
    ctx.show("discounted, what comes in is worth {ins} and what goes out {outs}", ins=received, outs=paid)
    return received, paid


def _from_as_of(ctx: Context, flows: Sequence[Flow]) -> Iterator[Flow]:
    """Count the flows' times from `as_of`. This is lazy, since only `explain` asks for them."""
    yield from ctx.timeline.from_as_of(flows)


def npv(ctx: Context) -> Result:
    """Net present value: what the cash flows are worth at the discount rate."""
    timeline = ctx.npv_timeline
    _note_taxes(ctx)
    if timeline.is_discounted:
        ctx.show_table(
            {"When": "", "Present value": "money"}, ((flow.when, flow.amount) for flow in timeline.cash_flows)
        )
    else:
        show_discounting(ctx, _from_as_of(ctx, timeline.cash_flows), ctx.assumptions.discount_rate)
    return Result.of(ctx.discounted(timeline.cash_flows))


def profitability_index(ctx: Context) -> Result:
    """Present value received for each unit of present value paid."""
    flows = ctx.npv_timeline.cash_flows
    received, paid = _present_values(ctx, inflows(flows), outflows(flows))
    if not paid:
        return Result.undefined("nothing is paid, so there is nothing to divide by")
    return Result.of(received / paid)


def bcr(ctx: Context) -> Result:
    """Benefit-cost ratio: all that is received against all that is paid, in present value."""
    timeline = ctx.npv_timeline.without_debt
    received, paid = _present_values(ctx, timeline.receipts, timeline.payments)
    if paid <= 0:
        return Result.undefined("nothing is paid, so there is nothing to divide by")
    return Result.of(received / paid)


def margin_of_safety(ctx: Context) -> Result:
    """The share by which receipts can fall before NPV is zero."""
    timeline = ctx.npv_timeline
    received, paid = _present_values(ctx, timeline.receipts, timeline.payments)
    if received <= 0:
        return Result.undefined("nothing is received, so there are no receipts to fall")
    return Result.of(total([received, -paid]) / received)


def eaa(ctx: Context) -> Result:
    """Equivalent annual annuity: NPV as a level yearly amount, to compare unequal lives."""
    timeline = ctx.npv_timeline
    _note_taxes(ctx)
    rate = ctx.discount_rate
    years = ctx.years
    if timeline.is_discounted:
        worth = ctx.discounted(timeline.cash_flows) / ctx.discount_factor(timeline.offset + timeline.start.time)
    else:
        worth = ctx.present_value(timeline.cash_flows, rate, at=timeline.start.time)
    annuity = annuity_factor(rate, years)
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
        over_draws=vectorised_metrics.npv,
        formula="Σ cash flow ÷ (1 + discount rate) ^ years",
    ),
    Metric(
        id="profitability_index",
        title="Profitability index",
        unit="ratio",
        better="higher",
        group=GROUP,
        compute=profitability_index,
        over_draws=vectorised_metrics.profitability_index,
        formula="present value of inflows ÷ present value of outflows",
    ),
    Metric(
        id="bcr",
        title="Benefit-cost ratio",
        unit="ratio",
        better="higher",
        group=GROUP,
        compute=bcr,
        over_draws=vectorised_metrics.bcr,
        formula="present value of receipts ÷ present value of payments, without debt",
    ),
    Metric(
        id="margin_of_safety",
        title="Margin of safety",
        unit="rate",
        basis="total",
        better="higher",
        group=GROUP,
        compute=margin_of_safety,
        over_draws=vectorised_metrics.margin_of_safety,
        formula="1 − present value of payments ÷ present value of receipts",
    ),
    Metric(
        id="eaa",
        title="EAA",
        unit="money",
        better="higher",
        group=GROUP,
        compute=eaa,
        over_draws=vectorised_metrics.eaa,
        formula="NPV at the span's start × rate ÷ (1 − (1 + rate) ^ −years)",
    ),
]
