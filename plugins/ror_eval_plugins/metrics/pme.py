"""Public market equivalents: the cash flows against the same money put in the benchmark."""

from collections.abc import Sequence

from ror_eval import Context, Flow, Metric, Result, total
from ror_eval_plugins.metrics.benchmark import GROUP
from ror_eval_plugins.metrics.irr import irr_of


def _carry_to_end(ctx: Context, flows: Sequence[Flow]) -> tuple[Flow, ...]:
    """Grow each flow with the benchmark to the end of the span, and show the table."""
    carried = ctx.benchmark.carried(flows, to=ctx.timeline.end)
    ctx.show_table(
        {"When": "", "Cash flow": "money", "Benchmark growth": "ratio", "At the end": "money"},
        ((old.when, old.amount, new.amount / old.amount, new.amount) for old, new in zip(flows, carried)),
    )
    return carried


def _require_inputs(ctx: Context) -> None:
    """End the metric as not applicable if there is no benchmark, or no span."""
    _ = ctx.benchmark
    ctx.require_times()


def ks_pme(ctx: Context) -> Result:
    """Kaplan–Schoar PME: above 1, the investment beat the benchmark."""
    _require_inputs(ctx)
    paid = -total(flow.amount for flow in _carry_to_end(ctx, ctx.timeline.payments))
    received = total(flow.amount for flow in _carry_to_end(ctx, ctx.timeline.receipts))
    if not paid:
        return Result.undefined("nothing is paid, so there is nothing to divide by")
    ctx.show("ks_pme = {received} ÷ {paid}", received=received, paid=paid)
    return Result.of(received / paid)


def direct_alpha(ctx: Context) -> Result:
    """The yearly return over the benchmark, given the timing of the cash flows."""
    _require_inputs(ctx)
    return irr_of(ctx, _carry_to_end(ctx, ctx.cash_flows))


METRICS = [
    Metric(
        id="ks_pme",
        title="KS-PME",
        unit="ratio",
        better="higher",
        group=GROUP,
        compute=ks_pme,
        formula="receipts ÷ payments, each carried to the end at the benchmark's growth",
    ),
    Metric(
        id="direct_alpha",
        title="Direct alpha",
        unit="rate",
        better="higher",
        group=GROUP,
        compute=direct_alpha,
        formula="the IRR of the cash flows carried to the end at the benchmark's growth",
    ),
]
