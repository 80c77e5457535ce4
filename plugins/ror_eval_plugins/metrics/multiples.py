"""Private equity's multiples of the money paid in."""

from ror_eval import Context, Metric, Result, number, total
from ror_eval_plugins.metrics.total_return import GROUP, borrowed_to_pay_in, paid_in


def moic(ctx: Context) -> Result:
    """Multiple on invested capital: what each unit paid in became."""
    hpr = ctx.require("hpr")
    ctx.show("moic = 1 + {hpr}", hpr=hpr)
    return Result.of(1 + hpr)


def dpi(ctx: Context) -> Result:
    """Distributions to paid in: the cash already received for each unit paid in."""
    distributed = number(ctx.timeline.distributed)
    paid = paid_in(ctx)
    if ctx.timeline.has_debt:
        ctx.note("with debt, what reaches the owner is counted after costs and after what is paid on the debt")
        deducted = (event.debt - event.costs for event in ctx.timeline.events)
        distributed = total([distributed, *deducted, -borrowed_to_pay_in(ctx)])
    ctx.show("dpi = {distributed} ÷ {paid}", distributed=distributed, paid=paid)
    return Result.of(distributed / paid)


def rvpi(ctx: Context) -> Result:
    """Residual value to paid in: what is still held for each unit paid in."""
    residual = ctx.timeline.residual
    paid = paid_in(ctx)
    ctx.show("rvpi = {residual} ÷ {paid}", residual=residual, paid=paid)
    return Result.of(residual / paid)


def tvpi(ctx: Context) -> Result:
    """Total value to paid in: what was received and what is still held, for each unit paid in."""
    received = ctx.require("dpi")
    held = ctx.require("rvpi")
    ctx.show("tvpi = {received} + {held}", received=received, held=held)
    return Result.of(received + held)


METRICS = [
    Metric(id="moic", title="MOIC", unit="ratio", better="higher", group=GROUP, compute=moic, formula="1 + hpr"),
    Metric(
        id="dpi",
        title="DPI",
        unit="ratio",
        better="higher",
        group=GROUP,
        compute=dpi,
        formula="(withdrawn + income) ÷ paid in",
    ),
    Metric(
        id="rvpi",
        title="RVPI",
        unit="ratio",
        better="higher",
        group=GROUP,
        compute=rvpi,
        formula="closing value ÷ paid in",
    ),
    Metric(id="tvpi", title="TVPI", unit="ratio", better="higher", group=GROUP, compute=tvpi, formula="dpi + rvpi"),
]
