"""The discounting table that a sceptic would draw up by hand."""

from collections.abc import Iterable, Iterator, Sequence

from ror_eval import Context, Flow, Number, compound, total

_COLUMNS = {"When": "", "Years": "ratio", "Cash flow": "money", "Factor": "ratio", "Present value": "money"}


def flows_to_discount(ctx: Context) -> tuple[Flow, ...]:
    """Return the cash flows, which under `mid_period` fall half a period earlier."""
    return ctx.timeline.for_discounting.cash_flows


def discount_factor(rate: Number, years: Number) -> Number:
    return 1 + compound(rate, -years)


def annuity_factor(rate: Number, years: Number) -> Number:
    """Give what 1 at the end of each year is worth."""
    return -compound(rate, -years) / rate if rate else years


def show_discounting(ctx: Context, flows: Iterable[Flow], rate: Number | None) -> None:
    """Show each flow with its present value. With no `rate`, use the discount rates that change over time."""

    def rows() -> Iterator[tuple[object, ...]]:
        present_values = []
        for flow in flows:
            factor = ctx.discount_factor(flow.time) if rate is None else discount_factor(rate, flow.time)
            present_values.append(flow.amount * factor)
            yield flow.when, flow.time, flow.amount, factor, present_values[-1]
        yield "Sum", None, None, None, total(present_values)

    if rate is None:
        ctx.show("factor = 1 ÷ ∏ (1 + each rate) ^ the years for which it holds")
    else:
        ctx.show("factor = 1 ÷ (1 + {rate:rate}) ^ years", rate=rate)
    ctx.show_table(_COLUMNS, rows())


def show_flows(ctx: Context, flows: Sequence[Flow]) -> None:
    """Show the flows alone, where there is no rate to discount them at."""
    columns = {"When": "", "Years": "ratio", "Cash flow": "money"}
    ctx.show_table(columns, ((flow.when, flow.time, flow.amount) for flow in flows))
