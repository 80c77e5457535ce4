"""How long until the money is back for good."""

from collections.abc import Callable

from ror_eval import Context, Flow, Metric, Number, Result, figure, number, total
from ror_eval_plugins.metrics import vectorised_metrics
from ror_eval_plugins.metrics.npv import GROUP


def payback(ctx: Context) -> Result:
    """Years until the cumulative cash flow stays at or above zero."""
    return _payback(ctx, is_discounted=False)


def discounted_payback(ctx: Context) -> Result:
    """Years until the cumulative present value stays at or above zero."""
    return _payback(ctx, is_discounted=True)


def _payback(ctx: Context, *, is_discounted: bool) -> Result:
    """Find the years until the cumulative cash flow, or present value, last turns from negative to zero or more."""
    timeline = ctx.timeline
    factor_at = None
    if is_discounted and ctx.npv_timeline.is_discounted:
        timeline = ctx.npv_timeline
    elif is_discounted and ctx.assumptions.discount_rate != 0:
        factor_at = _discounting_to_start(ctx)
    start: Number = timeline.start.time
    previous = paid_back = start
    closing = timeline.closing_event
    closing_value = timeline.closing or 0
    events = {event.when: event for event in timeline.events}
    balance = number(0)
    rows = []
    for flow in timeline.cash_flows:
        # A numbered flow accrues evenly. A dated one, or the closing value, arrives at once.
        at_once = closing_value if closing and closing.when == flow.when else 0
        accruing = flow.amount - at_once
        worth = flow.amount
        if factor_at:
            accruing *= factor_at(timeline.for_discounting.flow_at(events[flow.when], accruing))
            worth = total([accruing, at_once * factor_at(flow)]) if at_once else accruing
        owed = -balance
        balance = total([balance, worth])
        if owed > 0 and balance >= 0:
            paid_back = flow.time
            if not timeline.dated:
                window = min(1 / ctx.assumptions.per_year, flow.time - previous)
                if window and accruing > owed:
                    paid_back -= window * (1 - owed / accruing)
        previous = flow.time
        rows.append((flow.when, flow.time - start, worth, balance))
    header = "Present value" if is_discounted else "Cash flow"
    ctx.show_table({"When": "", "Years": "", header: "", "Cumulative": ""}, rows)
    if balance < 0:
        discounted = " of present value" if is_discounted else ""
        return Result.undefined(f"never paid back: {figure(-balance, 'money')}{discounted} is still out at the end")
    return Result.of(paid_back - start)


def _discounting_to_start(ctx: Context) -> Callable[[Flow], Number]:
    """Make the function that gives a flow's discount factor, to the start of the span."""
    offset = ctx.timeline.offset
    at_start = ctx.discount_factor(offset + ctx.timeline.start.time)
    return lambda flow: ctx.discount_factor(offset + flow.time) / at_start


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
