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
    """`rows` stand together on the sheet."""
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
    """`moved` has the sums of the flows and of the valuations, where `mid_period` parts them. It adds to `inputs`."""
    own_times, times = _years(investment, ctx.timeline, axis)
    years = _years_row(times, investment, axis, inputs)
    streams = [_Stream(net, years, times, "Discount factor")]
    if moved:
        flow_at = ctx.timeline.for_discounting.flow_at
        shifts = [time - exact(flow_at(Event(time, when), ZERO).time) for time, when in zip(own_times, axis.whens)]
        earlier = [time - shift for time, shift in zip(times, shifts)]
        cells = (
            SheetCell(as_float(time), trees.operation(years.name, "-", shift)) for time, shift in zip(earlier, shifts)
        )
        middle = SheetRow("[middle]", "Years to mid-period", "factor", dict(enumerate(cells)))
        streams = [_Stream(moved[0], middle, earlier, "Factor at mid-period"), streams[0]._replace(amounts=moved[1])]
    rows = [*moved, *(stream.years for stream in reversed(streams))]
    steps = {later - earlier for earlier, later in pairwise(times)} - {ZERO}
    is_even = len(steps) == 1 and len(set(times)) == len(times) and not moved
    search = Search(
        [(stream.amounts.name, stream.years.name) for stream in streams], float(1 / steps.pop()) if is_even else None
    )
    if len({ours - theirs for ours, theirs in zip(own_times, times)}) > 1:  # 30/360 years do not add.
        rows.append(SheetRow("[own years]", "Years from the start", "factor", _cells(own_times, None)))
        search = Search([(net.name, rows[-1].name)], None)
    search = search._replace(between=tuple(map(float, ctx.options_of("irr").between or ())))
    try:
        if investment.streams:
            present = _pasted_present_values(ctx, axis)
            return Discounting([*rows, present], present.name, search)
        factors = [_factors(stream, investment, ctx, inputs) for stream in streams]
    except NoValue:
        return Discounting(rows, None, search)
    present = _present_values(streams, factors)
    return Discounting([*rows, *factors, present], present.name, search)


def _pasted_present_values(ctx: Context, axis: Axis) -> SheetRow:
    """Each stream of a sum or a difference has its own factors, which are not on this sheet."""
    worths = {flow.when: as_float(flow.amount) for flow in ctx.npv_timeline.cash_flows}
    cells = {column: SheetCell(worths.get(when, 0.0)) for column, when in enumerate(axis.whens)}
    return SheetRow("[present]", "Present value", "money", cells, "Each part at its own rate", is_total=True)


def _cells(values: Sequence[Exact], tree: Expression | None) -> dict[int, SheetCell]:
    return {column: SheetCell(as_float(value), tree) for column, value in enumerate(values)}


def _years(investment: Investment, timeline: Timeline, axis: Axis) -> tuple[list[Exact], list[Exact]]:
    """From its own start, as the IRR counts them, and from the time at which it is valued."""
    if not isinstance(timeline.origin, date):
        times = [when / investment.assumptions.per_year for when in numbers_in(axis.whens)]
        return times, times
    count = day_counts.rule(investment.assumptions.day_count, (event.when for event in timeline.events))
    known = {event.when: event.time for event in timeline.events}
    times = [known[day] if day in known else count(timeline.origin, day) for day in dates_in(axis.whens)]
    flows = timeline.from_as_of([Flow(time, ZERO, when) for time, when in zip(times, axis.whens)])
    return times, [exact(flow.time) for flow in flows]


def _years_row(times: Sequence[Exact], investment: Investment, axis: Axis, inputs: dict[str, InputCell]) -> SheetRow:
    """Several formulas might give those years, and the row gets the one that does. Other day counts are values."""
    assumed, tree, remark = investment.assumptions, None, ""
    days = dates_in(axis.whens)
    if [None if t is None else t / assumed.per_year for t in axis.counts] == times:
        tree = trees.node(TIME) if assumed.per_year == 1 else trees.operation(TIME, "/", assumed.per_year)
    elif assumed.as_of and days and all(map(day_number, (assumed.as_of, days[0]))) and not any(map(_is_year, days)):
        as_of = assumed.as_of
        length = next(
            (number for number in _DAYS_IN_YEAR if [(day - as_of).days / number for day in days] == times), None
        )
        if length:
            inputs[AS_OF] = InputCell("as_of", None, SheetCell(day_number(as_of), is_typed=True), "date")
            tree, remark = trees.operation(trees.operation(DATE, "-", AS_OF), "/", length), assumed.day_count
    return SheetRow("[years]", "Years", "factor", _cells(times, tree), remark)


def _is_year(day: date) -> bool:
    """Its column is headed by text, and not by a date that a formula could use."""
    return isinstance(day, Year)


def _factors(stream: _Stream, investment: Investment, ctx: Context, inputs: dict[str, InputCell]) -> SheetRow:
    values = [as_float(ctx.discount_factor(time)) for time in stream.times]
    rates, years = investment.references.get("discount_rate"), stream.years.name
    tree = _changing(rates, years, investment, inputs) if rates else _factor("discount_rate", years)
    cells = {column: SheetCell(value, tree) for column, value in enumerate(values)}
    return SheetRow(f"[factor {years}]", stream.factor_title, "factor", cells)


def _factor(rate: str, years: trees.Part) -> Expression:
    return trees.operation(1, "/", trees.operation(trees.operation(1, "+", rate), "^", years))


def _changing(rates: Source, years: str, investment: Investment, inputs: dict[str, InputCell]) -> Expression | None:
    """Each rate discounts the years for which it holds."""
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
        held, now = trees.node(years), ZERO
        if index:
            held, now = trees.call("max", held, starts[index]), max(now, starts[index])
        if index + 1 < len(starts):
            held, now = trees.call("min", held, starts[index + 1]), min(now, starts[index + 1])
        factors.append(_factor(name, trees.operation(held, "-", now) if now else held))
    return reduce(lambda a, b: trees.operation(a, "*", b), factors)


def _present_values(streams: Sequence[_Stream], factors: Sequence[SheetRow]) -> SheetRow:
    pairs = [(stream.amounts, factor) for stream, factor in zip(streams, factors)]
    tree = reduce(lambda a, b: trees.operation(a, "+", b), (trees.operation(a.name, "*", f.name) for a, f in pairs))
    cells = {
        column: SheetCell(sum((a.cells[column].value or 0) * (f.cells[column].value or 0) for a, f in pairs), tree)
        for column in factors[0].cells
    }
    return SheetRow("[present]", "Present value", "money", cells, is_total=True)
