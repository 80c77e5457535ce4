"""Private equity's multiples of the money paid in."""

from ror_eval import Context, Metric, Result
from ror_eval_plugins.total_return import GROUP, paid_in


def moic(ctx: Context) -> Result:
    """Multiple on invested capital: what each unit paid in became."""
    hpr = ctx.require("hpr")
    ctx.show("moic = 1 + {hpr}", hpr=hpr)
    return Result.of(1 + hpr)


def dpi(ctx: Context) -> Result:
    """Distributions to paid in: the cash already received for each unit paid in."""
    withdrawn, income, paid = ctx.timeline.withdrawn, ctx.timeline.income, paid_in(ctx)
    ctx.show("dpi = ({withdrawn} + {income}) ÷ {paid}", withdrawn=withdrawn, income=income, paid=paid)
    return Result.of((withdrawn + income) / paid)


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
]
