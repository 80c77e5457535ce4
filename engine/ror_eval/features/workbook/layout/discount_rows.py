"""The rows that lead from the cash flows to the NPV and the IRR."""

import math
from collections.abc import Sequence
from datetime import date
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

from ror_eval.arithmetic.exact import ZERO, Exact, exact
from ror_eval.arithmetic.figures import brief
from ror_eval.arithmetic.rounding import as_float
from ror_eval.base.result import NoValue
from ror_eval.base.times import Year, dates_in, numbers_in
from ror_eval.features.workbook.blueprint import (
    AS_OF,
    CHANGING_RATE,
    DATE,
    TOTAL,
    Axis,
    InputCell,
    Search,
    SheetCell,
    SheetRow,
    day_number,
)
from ror_eval.features.workbook.layout import trees
from ror_eval.formula.tree import TIME, Expression
from ror_eval.measure.context import Context
from ror_eval.normalise.accounts.side_by_side import as_counted
from ror_eval.normalise.calendar import day_counts
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.references.reference_series import Source
from ror_eval.normalise.timeline import Event, Flow, Timeline

_DAYS_IN_YEAR = (Exact(365), Exact(360), Exact(1461, 4))
_MOST_RATES = 12
"""More rates that change over time make too long a formula."""


class Discounting(NamedTuple):
    """The rows of discounting, the name of the one whose sum is the NPV, and how the IRR is found."""

    rows: list[SheetRow]
    present_value: str | None
    search: Search


class _Stream(NamedTuple):
    """Amounts that are discounted alike."""

    amounts: SheetRow
    years: SheetRow
    times: Sequence[Exact]
    factor_title: str


def total_of(name: str, title: str, rows: Sequence[SheetRow], axis: Axis) -> SheetRow:
    """Make the row that sums `rows`, which must stand together on the sheet."""
    parts: list[list[float]] = [[] for _ in axis.whens]
    for row in rows:
        for column, cell in row.cells.items():
            parts[column].append(cell.value or 0.0)
    tree = trees.call(TOTAL, rows[0].name, rows[-1].name) if rows else trees.node(0)
    cells = {column: SheetCell(math.fsum(part), tree) for column, part in enumerate(parts)}
    return SheetRow(name, title, "money", cells, is_total=True)


def discounting(
    investment: Investment,
    ctx: Context,
    axis: Axis,
    net: SheetRow,
    moved: Sequence[SheetRow],
    inputs: dict[str, InputCell],
) -> Discounting:
    """Make the rows of years, discount factors and present values, and add to `inputs` what they use.

    `moved` has the sums of the flows and of the valuations, where `mid_period` parts them.
    """
    own_times, times = _count_years(investment, ctx.timeline, axis)
    years = _years_row(times, investment, axis, inputs)
    streams = [_Stream(net, years, times, "Discount factor")]
    if moved:
        flow_at = ctx.timeline.for_discounting.flow_at
        earlier = []
        cells = {}
        for column, (own_time, time, when) in enumerate(zip(own_times, times, axis.whens)):
            shift = own_time - exact(flow_at(Event(own_time, when), ZERO).time)
            earlier.append(time - shift)
            cells[column] = SheetCell(as_float(time - shift), trees.operation(years.name, "-", shift))
        middle = SheetRow("[middle]", "Years to mid-period", "factor", cells)
        streams = [_Stream(moved[0], middle, earlier, "Factor at mid-period"), streams[0]._replace(amounts=moved[1])]
    rows = [*moved, *(stream.years for stream in reversed(streams))]
    steps = {later - earlier for earlier, later in pairwise(times)} - {ZERO}
    columns_per_year = None
    if len(steps) == 1 and len(set(times)) == len(times) and not moved:
        columns_per_year = float(1 / steps.pop())
    search = Search([(stream.amounts.name, stream.years.name) for stream in streams], columns_per_year)
    if len({own_time - time for own_time, time in zip(own_times, times)}) > 1:  # 30/360 years do not add.
        rows.append(SheetRow("[own years]", "Years from the start", "factor", _cells(own_times, None)))
        search = Search([(net.name, rows[-1].name)], None)
    search = search._replace(between=tuple(map(float, ctx.options_of("irr").between or ())))
    try:
        if investment.streams:
            present = _pasted_present_values(ctx, axis)
            return Discounting([*rows, present], present.name, search)
        factors = [_factors_row(stream, investment, ctx, inputs) for stream in streams]
    except NoValue:
        return Discounting(rows, None, search)
    present = _present_values_row(streams, factors)
    return Discounting([*rows, *factors, present], present.name, search)


def _pasted_present_values(ctx: Context, axis: Axis) -> SheetRow:
    """Write the present values as numbers. Each stream of a sum or a difference has its own factors, not found here."""
    worths = {flow.when: as_float(flow.amount) for flow in ctx.npv_timeline.cash_flows}
    cells = {column: SheetCell(worths.get(when, 0.0)) for column, when in enumerate(axis.whens)}
    return SheetRow("[present]", "Present value", "money", cells, "Each part at its own rate", is_total=True)


def _cells(values: Sequence[Exact], tree: Expression | None) -> dict[int, SheetCell]:
    return {column: SheetCell(as_float(value), tree) for column, value in enumerate(values)}


def _count_years(investment: Investment, timeline: Timeline, axis: Axis) -> tuple[list[Exact], list[Exact]]:
    """Count each column's years twice: from the investment's start, as the IRR does, and from when it is valued."""
    if not isinstance(timeline.origin, date):
        times = [when / investment.assumptions.per_year for when in numbers_in(axis.whens)]
        return times, times
    count = day_counts.rule(investment.assumptions.day_count, (event.when for event in timeline.events))
    known = {event.when: event.time for event in timeline.events}
    times = [known[day] if day in known else count(timeline.origin, day) for day in dates_in(axis.whens)]
    flows = timeline.from_as_of([Flow(time, ZERO, when) for time, when in zip(times, axis.whens)])
    return times, [exact(flow.time) for flow in flows]


def _years_row(times: Sequence[Exact], investment: Investment, axis: Axis, inputs: dict[str, InputCell]) -> SheetRow:
    """Make the row of years, with whichever formula gives those times. Other day counts are written as values."""
    assumed = investment.assumptions
    as_of = assumed.as_of
    days = dates_in(axis.whens)
    tree = None
    remark = ""
    if [None if t is None else t / assumed.per_year for t in axis.counts] == times:
        tree = trees.node(TIME)
        if assumed.per_year != 1:
            tree = trees.operation(tree, "/", assumed.per_year)
    elif as_of and days and day_number(as_of) and day_number(days[0]) and not any(map(_is_year, days)):
        for length in _DAYS_IN_YEAR:
            if [(day - as_of).days / length for day in days] == times:
                inputs[AS_OF] = InputCell("as_of", None, SheetCell(day_number(as_of), is_typed=True), "date")
                tree = trees.operation(trees.operation(DATE, "-", AS_OF), "/", length)
                remark = assumed.day_count
                break
    return SheetRow("[years]", "Years", "factor", _cells(times, tree), remark)


def _is_year(day: date) -> bool:
    """Return whether the day stands for a year. Its column is then headed by text, which a formula cannot use."""
    return isinstance(day, Year)


def _factors_row(stream: _Stream, investment: Investment, ctx: Context, inputs: dict[str, InputCell]) -> SheetRow:
    values = [as_float(ctx.discount_factor(time)) for time in stream.times]
    rates = investment.references.get("discount_rate")
    years = stream.years.name
    tree = _factor_of_changing_rates(rates, years, investment, inputs) if rates else _factor("discount_rate", years)
    cells = {column: SheetCell(value, tree) for column, value in enumerate(values)}
    return SheetRow(f"[factor {years}]", stream.factor_title, "factor", cells)


def _factor(rate: str, years: trees.Part) -> Expression:
    return trees.operation(1, "/", trees.operation(trees.operation(1, "+", rate), "^", years))


def _factor_of_changing_rates(
    rates: Source, years: str, investment: Investment, inputs: dict[str, InputCell]
) -> Expression | None:
    """Make the discount factor for rates that change over time. Return None if there are too many.

    Each rate discounts the years for which it holds.
    """
    assumed = investment.assumptions
    starts = numbers_in(rates.whens)
    if assumed.as_of and investment.timeline:
        as_of = as_counted(assumed.as_of, investment.timeline)
        starts += [day_counts.years_between(as_of, day, assumed.day_count) for day in dates_in(rates.whens)]
    if len(starts) > _MOST_RATES:
        return None
    factors = []
    for index, (rate, when) in enumerate(zip(rates.numbers, rates.whens)):
        name = f"{CHANGING_RATE}{index}]"
        label = f"discount_rate from {when if isinstance(when, date) else brief(when)}"
        inputs[name] = InputCell(label, investment.name, trees.cell(rate, rate), "rate")
        # Both the column's time and the present are clamped to the years for which this rate holds.
        held = trees.node(years)
        now = ZERO
        if index > 0:
            held = trees.call("max", held, starts[index])
            now = max(now, starts[index])
        if index + 1 < len(starts):
            held = trees.call("min", held, starts[index + 1])
            now = min(now, starts[index + 1])
        if now:
            held = trees.operation(held, "-", now)
        factors.append(_factor(name, held))
    return reduce(lambda a, b: trees.operation(a, "*", b), factors)


def _present_values_row(streams: Sequence[_Stream], factors: Sequence[SheetRow]) -> SheetRow:
    pairs = [(stream.amounts, factor) for stream, factor in zip(streams, factors)]
    products = [trees.operation(amounts.name, "*", factor.name) for amounts, factor in pairs]
    tree = reduce(lambda a, b: trees.operation(a, "+", b), products)
    cells = {}
    for column in factors[0].cells:
        value = sum((amounts.cells[column].value or 0) * (factor.cells[column].value or 0) for amounts, factor in pairs)
        cells[column] = SheetCell(value, tree)
    return SheetRow("[present]", "Present value", "money", cells, is_total=True)
