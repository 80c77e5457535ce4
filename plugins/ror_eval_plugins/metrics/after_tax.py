"""What fees and taxes take from the IRR."""

from collections.abc import Iterable
from dataclasses import replace

from ror_eval import Context, Flow, Metric, Result, total
from ror_eval_plugins.metrics.discounting import flows_to_discount
from ror_eval_plugins.metrics.irr import irr_of
from ror_eval_plugins.metrics.real import GROUP
from ror_eval_plugins.metrics.total_return import capital_gain


def cost_drag(ctx: Context) -> Result:
    """How much of the yearly return goes to fees and taxes."""
    net = ctx.require("irr")
    timeline = ctx.timeline.for_discounting
    refunds = [timeline.flow_at(event, event.fee + event.tax) for event in timeline.events if event.fee or event.tax]
    if not refunds:
        ctx.show("there are no fees or taxes")
        return Result.of(0)
    ctx.show("with fees and taxes left out:")
    gross = irr_of(ctx, _adjusted_flows(ctx, refunds))
    if gross.value is None:
        return replace(gross, reason=f"before fees and taxes, {gross.reason}", roots=None)
    ctx.show("cost_drag = {gross:rate} − {net:rate}", gross=gross.value, net=net)
    return Result.of(total([gross.value, -net]))


def after_tax(ctx: Context) -> Result:
    """The IRR after tax on net income as it comes, and on the capital gain at the end."""
    on_income = ctx.assumptions.income_tax_rate
    on_gains = ctx.assumptions.gains_tax_rate
    if on_income is None and on_gains is None:
        return Result.not_applicable("needs tax_rates")
    timeline = ctx.timeline
    if timeline.has_debt:
        return Result.not_applicable("debt does not say how much of it is interest; write the tax as flows instead")
    if timeline.signed_receipts:
        return Result.not_applicable("a positive amount could be income or capital; write it as income or withdraw")
    incomes = [(event, event.income - event.expense, on_income, "income") for event in timeline.events if event.income]
    gains = (timeline.end, capital_gain(ctx), on_gains, "gains")
    taxes = []
    for event, base, rate, kind in [*incomes, gains]:
        if base <= 0:
            continue
        if rate is None:
            ctx.note(f"tax_rates has no {kind}, so it is taken as 0%")
        else:
            ctx.show(
                "at {when}, tax on {kind} = {base} × {rate:rate}", when=event.when, kind=kind, base=base, rate=rate
            )
            if kind == "gains" and timeline.closing:  # `mid_period` does not move the closing value, or its tax.
                taxes.append(timeline.flow_at(event, -base * rate))
            else:
                taxes.append(timeline.for_discounting.flow_at(event, -base * rate))
    return irr_of(ctx, _adjusted_flows(ctx, taxes))


def _adjusted_flows(ctx: Context, changes: Iterable[Flow]) -> list[Flow]:
    """Add the changes to the cash flows, and leave out a net of 0."""
    flows = {flow.when: flow for flow in flows_to_discount(ctx)}
    for change in changes:
        earlier = flows.get(change.when)
        if earlier:
            change = change._replace(amount=change.amount + earlier.amount)
        flows[change.when] = change
    return sorted(flow for flow in flows.values() if flow.amount)


METRICS = [
    Metric(
        id="cost_drag",
        title="Cost drag",
        unit="rate",
        better="lower",
        group=GROUP,
        compute=cost_drag,
        formula="IRR before fees and taxes − irr",
    ),
    Metric(
        id="after_tax",
        title="After-tax IRR",
        unit="rate",
        better="higher",
        group=GROUP,
        compute=after_tax,
        formula="the IRR of the cash flows less tax on net income and on the capital gain",
    ),
]
