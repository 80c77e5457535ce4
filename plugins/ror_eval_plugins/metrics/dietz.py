"""Modified Dietz: the gain over the capital that was invested on average."""

from ror_eval import Context, Metric, Result, total
from ror_eval_plugins.metrics.total_return import GROUP, net_cash


def dietz(ctx: Context) -> Result:
    """The gain over the average capital, for the whole span."""
    years = ctx.years
    end = ctx.timeline.end.time
    rows = [(flow.when, -flow.amount, (end - flow.time) / years) for flow in ctx.cash_flows]
    capital = total(paid * share for _, paid, share in rows)
    if capital <= 0:
        return Result.undefined("on average no capital is invested; use mwrr_total")
    ctx.show_table({"When": "", "Paid": "money", "Share of span left": "ratio"}, rows)
    gained = net_cash(ctx)
    ctx.show("dietz = {gained} ÷ {capital}", gained=gained, capital=capital)
    return Result.of(gained / capital)


METRICS = [
    Metric(
        id="dietz",
        title="Modified Dietz",
        unit="rate",
        basis="total",
        better="higher",
        group=GROUP,
        compute=dietz,
        formula="sum of the cash flows ÷ Σ (cash paid × share of the span left)",
    ),
]
