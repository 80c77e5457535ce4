"""Time-weighted return: the growth of one unit left invested throughout, whatever was deposited."""

from ror_eval import Context, Metric, Number, Result, compound, product, total
from ror_eval_plugins.metrics.growth_rate import GROUP


def yearly_rate(growth: Number, years: Number) -> Number:
    """Work out `growth` ^ (1 ÷ `years`) − 1, keeping the digits of a growth near 1 or near 0."""
    if 2 * growth > 1:
        return compound(total([growth, -1]), 1 / years)
    return growth ** (1 / years) - 1


def linked_growth(ctx: Context) -> Number:
    """Multiply the growths of the sub-periods, and show them as a table."""
    links = ctx.links()
    growth = product([link.growth for link in links])
    ctx.show_table(
        {"From": "", "To": "", "Capital": "money", "Became": "money", "Growth": "ratio"},
        ((link.start.when, link.end.when, link.capital, link.outcome, link.growth) for link in links),
    )
    ctx.show("the product of the growths is {growth}", growth=growth)
    return growth


def twrr(ctx: Context) -> Result:
    """Time-weighted return: the investment's own growth, with deposits taken out of it."""
    ctx.require_times()
    growth = linked_growth(ctx)
    years = ctx.years
    ctx.show("twrr = {growth} ^ (1 ÷ {years}) − 1", growth=growth, years=years)
    return ctx.annualised(yearly_rate(growth, years), total([growth, -1]))


def twrr_total(ctx: Context) -> Result:
    """The time-weighted return over the whole span."""
    return Result.of(total([linked_growth(ctx), -1]))


_GROWTH = "growth = (value before + income − costs) ÷ the previous value"
METRICS = [
    Metric(
        id="twrr",
        title="TWRR",
        unit="rate",
        better="higher",
        group=GROUP,
        compute=twrr,
        formula=f"(∏ growth) ^ (1 ÷ years) − 1, where {_GROWTH}",
    ),
    Metric(
        id="twrr_total",
        title="Total TWRR",
        unit="rate",
        basis="total",
        better="higher",
        group="Totals",
        compute=twrr_total,
        formula=f"∏ growth − 1, where {_GROWTH}",
    ),
]
