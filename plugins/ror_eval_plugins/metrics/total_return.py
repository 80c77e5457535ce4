"""What came back against what was paid in, whenever it happened."""

from ror_eval import Context, Metric, NoValue, Number, Result, total


def paid_for_the_asset(ctx: Context) -> Number:
    """Add up all that was paid in, whether or not it was borrowed."""
    if ctx.timeline.has_debt:
        ctx.note("this describes the asset, and leaves debt out")
    return _require_above_zero(ctx.timeline.paid_in)


def borrowed_to_pay_in(ctx: Context) -> Number:
    """Add up the debt that went to pay in.

    What is drawn at a time pays for what is paid in then. Any more than that is received.
    """
    timeline = ctx.timeline
    if not timeline.has_debt:
        return total([])
    borrowed = []
    for event in timeline.events:
        invested = event.invest
        if event is timeline.start:
            invested += timeline.opening
        if event.debt > 0 and invested > 0:
            borrowed.append(min(event.debt, invested))
    return total(borrowed)


def paid_in(ctx: Context) -> Number:
    """Add up what the owner paid in."""
    return _require_above_zero(total([ctx.timeline.paid_in, -borrowed_to_pay_in(ctx)]))


def _require_above_zero(paid: Number) -> Number:
    if paid <= 0:
        raise NoValue(Result.undefined("nothing is paid in, so there is nothing to measure against"))
    return paid


def net_cash(ctx: Context) -> Number:
    return total(flow.amount for flow in ctx.cash_flows)


def capital_gain(ctx: Context) -> Number:
    timeline = ctx.timeline
    return (timeline.closing or 0) + timeline.withdrawn - timeline.paid_in


def simple(ctx: Context) -> Result:
    """Capital gain over the whole span, leaving out income and costs."""
    timeline = ctx.timeline
    if timeline.closing is None and not timeline.withdrawn:
        return Result.not_applicable("needs a valuation or a withdrawal")
    paid = paid_for_the_asset(ctx)
    ctx.show(
        "simple = ({closing} + {out} − {paid}) ÷ {paid}",
        closing=timeline.closing or 0,
        out=timeline.withdrawn,
        paid=paid,
    )
    return Result.of(capital_gain(ctx) / paid)


def hpr(ctx: Context) -> Result:
    """Holding-period return, or ROI: all that was gained, over all that was paid in."""
    gained = net_cash(ctx)
    paid = paid_in(ctx)
    ctx.show("hpr = {gained} ÷ {paid}", gained=gained, paid=paid)
    return Result.of(gained / paid)


def gain(ctx: Context) -> Result:
    """The sum of the cash flows, in money."""
    ctx.show_table({"When": "", "Cash flow": "money"}, ((flow.when, flow.amount) for flow in ctx.cash_flows))
    return Result.of(net_cash(ctx))


GROUP = "Totals"
METRICS = [
    Metric(
        id="simple",
        title="Capital gain",
        unit="rate",
        basis="total",
        better="higher",
        group=GROUP,
        compute=simple,
        formula="(closing value + withdrawn − paid in) ÷ paid in",
    ),
    Metric(
        id="hpr",
        title="Total return",
        unit="rate",
        basis="total",
        better="higher",
        group=GROUP,
        compute=hpr,
        formula="sum of the cash flows ÷ paid in",
    ),
    Metric(
        id="gain",
        title="Gain",
        unit="money",
        better="higher",
        group=GROUP,
        compute=gain,
        formula="sum of the cash flows",
    ),
]
