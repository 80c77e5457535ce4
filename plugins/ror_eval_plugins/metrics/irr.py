"""Internal rate of return: the rate at which the cash flows are worth nothing."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from pydantic import BaseModel, ConfigDict, Field, field_validator

from ror_eval import Context, Flow, Metric, Number, Rate, Result, compound, total
from ror_eval_plugins.metrics import vectorised_metrics
from ror_eval_plugins.metrics.discounting import flows_to_discount, show_discounting, show_flows
from ror_eval_plugins.metrics.growth_rate import GROUP


class Options(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)

    between: tuple[Rate, ...] | None = Field(None, description="The IRR is the only root from one rate to the other.")

    @field_validator("between")
    @classmethod
    def _require_range(cls, between: tuple[Number, ...] | None) -> tuple[Number, ...] | None:
        if between is not None and (len(between) != 2 or between[0] > between[1]):
            raise ValueError("give two rates, the lower first, as in [0%, 15%]")
        return between


def irr(ctx: Context) -> Result:
    """Internal rate of return: the discount rate at which NPV is zero."""
    ctx.require_times()
    flows = flows_to_discount(ctx)
    return _finish_irr(ctx, flows, ctx.solve(flows, ctx.options.between))


def irr_of(ctx: Context, flows: Sequence[Flow]) -> Result:
    """Solve for the IRR of adjusted cash flows.

    The range given for `irr` settles a choice of roots that is otherwise open.
    """
    ctx.require_times()
    result = ctx.solve(flows)
    if result.status == "ambiguous":
        between = ctx.options_of("irr").between
        if between:
            result = ctx.solve(flows, between)
    return _finish_irr(ctx, flows, result)


def _finish_irr(ctx: Context, flows: Sequence[Flow], result: Result) -> Result:
    """Show the working of a solved IRR, count a total loss as −100%, and add the total for a span under a year."""
    if result.value is not None and result.value > -1:
        show_discounting(ctx, flows, result.value)
    else:
        show_flows(ctx, flows)
    if result.status == "undefined" and ctx.timeline.closing == 0 and flows and all(flow.amount < 0 for flow in flows):
        result = replace(Result.of(-1, "nothing came back and nothing is left: a total loss"), roots=())
    if result.value is None or ctx.years >= 1:
        return result
    yearly = ctx.annualised(result.value, _compound_root(ctx, flows, result.value, ctx.years))
    return replace(result, total=yearly.total, span_note=yearly.span_note).noting(*yearly.notes)


def _compound_root(ctx: Context, flows: Sequence[Flow], rate: Number, years: Number) -> Number:
    """Compound a root of `flows` over `years`. One too near −100% to tell from it is solved for again."""
    if rate > -1:
        return compound(rate, years)
    roots = ctx.solve([(flow.time / years, flow.amount) for flow in flows]).roots
    return roots[0] if roots else compound(rate, years)


def converted(result: Result, convert: Callable[[Number], Number]) -> Result:
    """Convert a solved rate and its roots to another scale."""
    value = None if result.value is None else convert(result.value)
    roots = result.roots
    if roots:
        roots = tuple(map(convert, roots))
    return replace(result, value=value, roots=roots, total=None)


def _compounded_irr(ctx: Context, years: Callable[[], Number]) -> Result:
    """Compound the IRR and its roots over `years`, which is called only if there is something to compound."""
    result = ctx.metric("irr")
    if result.ok:
        ctx.show("(1 + {irr:rate}) ^ {years} − 1", irr=result.value, years=years())
    notes = tuple(note for note in result.notes if note != result.span_note)
    result = replace(result, notes=notes, span_note=None)
    return converted(result, lambda rate: _compound_root(ctx, flows_to_discount(ctx), rate, years()))


def irr_per_period(ctx: Context) -> Result:
    """The IRR per period, as a spreadsheet's IRR function gives it."""
    return _compounded_irr(ctx, lambda: 1 / ctx.assumptions.per_year)


def apr(ctx: Context) -> Result:
    """Nominal yearly rate: the IRR per period times the periods in a year, as lenders quote it in the US."""
    per_year = ctx.assumptions.per_year
    return converted(ctx.metric("irr_per_period"), lambda rate: rate * per_year)


def currency_effect(ctx: Context) -> Result:
    """What exchange rates added to the IRR."""
    flows = ctx.own_timeline.for_discounting.cash_flows
    at_home = ctx.require("irr")
    local = irr_of(ctx, flows)
    if local.value is None:
        return replace(local, roots=None)
    ctx.show("currency_effect = {at_home:rate} − {local:rate}", at_home=at_home, local=local.value)
    return Result.of(total([at_home, -local.value]))


def mwrr(ctx: Context) -> Result:
    """Money-weighted return: the IRR, which counts the size and timing of deposits."""
    return ctx.metric("irr")


def mwrr_total(ctx: Context) -> Result:
    """The money-weighted return compounded over the whole span."""
    return _compounded_irr(ctx, lambda: ctx.years)


_EQUATION = "the rate r at which Σ cash flow ÷ (1 + r) ^ years is 0"
METRICS = [
    Metric(
        id="irr",
        title="IRR",
        unit="rate",
        better="higher",
        group=GROUP,
        compute=irr,
        over_draws=vectorised_metrics.irr,
        options=Options,
        formula=_EQUATION,
    ),
    Metric(
        id="irr_per_period",
        title="IRR per period",
        unit="rate",
        basis="period",
        better="higher",
        group=GROUP,
        compute=irr_per_period,
        over_draws=vectorised_metrics.irr_per_period,
        formula="(1 + irr) ^ (1 ÷ periods per year) − 1",
    ),
    Metric(
        id="apr",
        title="APR",
        unit="rate",
        better="higher",
        group=GROUP,
        compute=apr,
        over_draws=vectorised_metrics.apr,
        formula="irr_per_period × periods per year",
    ),
    Metric(
        id="currency_effect",
        title="Currency effect",
        unit="rate",
        better="higher",
        group=GROUP,
        compute=currency_effect,
        formula="irr − the IRR in its own currency",
    ),
    Metric(
        id="mwrr",
        title="MWRR",
        unit="rate",
        better="higher",
        group=GROUP,
        compute=mwrr,
        over_draws=vectorised_metrics.irr,
        formula=_EQUATION,
    ),
    Metric(
        id="mwrr_total",
        title="Total MWRR",
        unit="rate",
        basis="total",
        better="higher",
        group="Totals",
        compute=mwrr_total,
        over_draws=vectorised_metrics.mwrr_total,
        formula="(1 + irr) ^ years − 1",
    ),
]
