"""Income as a yearly share of what was paid in."""

from ror_eval import Context, Metric, Result, total
from ror_eval_plugins.metrics.growth_rate import GROUP
from ror_eval_plugins.metrics.total_return import paid_for_the_asset


def income_yield(ctx: Context) -> Result:
    """Yearly income over what was paid in."""
    income = ctx.timeline.income
    years = ctx.years
    paid = paid_for_the_asset(ctx)
    ctx.show("{income} ÷ {years} ÷ {paid}", income=income, years=years, paid=paid)
    return ctx.annualised(income / years / paid, income / paid)


def cap_rate(ctx: Context) -> Result:
    """Yearly income net of expenses, over what was paid in."""
    income = ctx.timeline.income
    years = ctx.years
    paid = paid_for_the_asset(ctx)
    expenses = total(event.expense for event in ctx.timeline.events)
    ctx.show("({income} − {expenses}) ÷ {years} ÷ {paid}", income=income, expenses=expenses, years=years, paid=paid)
    return ctx.annualised((income - expenses) / years / paid, (income - expenses) / paid)


METRICS = [
    Metric(
        id="income_yield",
        title="Income yield",
        unit="rate",
        better="higher",
        group=GROUP,
        compute=income_yield,
        formula="income ÷ years ÷ paid in",
    ),
    Metric(
        id="cap_rate",
        title="Cap rate",
        unit="rate",
        better="higher",
        group=GROUP,
        compute=cap_rate,
        formula="(income − expenses) ÷ years ÷ paid in",
    ),
]
