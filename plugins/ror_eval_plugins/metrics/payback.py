"""How long until the money is back for good."""

from collections.abc import Callable

from ror_eval import Context, Flow, Metric, Number, Result, figure, number, total
from ror_eval_plugins.metrics import vectorised_metrics
from ror_eval_plugins.metrics.npv import GROUP


def _to_the_start(ctx: Context) -> Callable[[Flow], Number]:
    """Make the function that gives a flow's discount factor, to the start of the span."""
    offset = ctx.timeline.offset
    at_start = ctx.discount_factor(offset + ctx.timeline.start.time)
    return lambda flow: ctx.discount_factor(offset + flow.time) / at_start


def _payback(ctx: Context, *, is_discounted: bool) -> Result:
    timeline, factor_at = ctx.timeline, None
    if is_discounted and ctx.npv_timeline.is_discounted:
        timeline = ctx.npv_timeline
    elif is_discounted and ctx.assumptions.discount_rate != 0:
        factor_at = _to_the_start(ctx)
    start: Number = timeline.start.time
    previous = paid_back = start
    closing, closing_value = timeline.closing_event, timeline.closing or 0
    events = {event.when: event for event in timeline.events}
    balance, rows = number(0), []
    for flow in timeline.cash_flows:
        # A numbered flow accrues evenly. A dated one, or the closing value, arrives at once.
        at_once = closing_value if closing and closing.when == flow.when else 0
        accruing, worth = flow.amount - at_once, flow.amount
        if factor_at:
            accruing *= factor_at(timeline.for_discounting.flow_at(events[flow.when], accruing))
            worth = total([accruing, at_once * factor_at(flow)]) if at_once else accruing
        owed, balance = -balance, total([balance, worth])
        if owed > 0 and balance >= 0:
            window = 0 if timeline.dated else min(1 / ctx.assumptions.per_year, flow.time - previous)
            paid_back = flow.time - (window * (1 - owed / accruing) if window and accruing > owed else 0)
        previous = flow.time
        rows.append((flow.when, flow.time - start, worth, balance))
    ctx.show_table(
        {"When": "", "Years": "", "Present value" if is_discounted else "Cash flow": "", "Cumulative": ""}, rows
    )
    if balance < 0:
        discounted = " of present value" if is_discounted else ""
        return Result.undefined(f"never paid back: {figure(-balance, 'money')}{discounted} is still out at the end")
    return Result.of(paid_back - start)


def payback(ctx: Context) -> Result:
    """Years until the cumulative cash flow stays at or above zero."""
    return _payback(ctx, is_discounted=False)


def discounted_payback(ctx: Context) -> Result:
    """Years until the cumulative present value stays at or above zero."""
    return _payback(ctx, is_discounted=True)


METRICS = [
    Metric(
        id="payback",
        title="Payback",
        unit="years",
        better="lower",
        group=GROUP,
        compute=payback,
        over_draws=vectorised_metrics.payback,
        formula="years until the cumulative cash flow stays at or above 0; a numbered flow accrues over its period",
    ),
    Metric(
        id="discounted_payback",
        title="Discounted payback",
        unit="years",
        better="lower",
        group=GROUP,
        compute=discounted_payback,
        over_draws=vectorised_metrics.discounted_payback,
        formula="payback, with each cash flow discounted to the span's start",
    ),
]
