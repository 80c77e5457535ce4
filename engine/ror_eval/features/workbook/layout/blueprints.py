"""The step that lays out each investment of a scenario's base case."""

import math
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from ror_eval import limits
from ror_eval.arithmetic.exact import ZERO, Exact, Number, exact_sum
from ror_eval.arithmetic.figures import figure
from ror_eval.arithmetic.rounding import as_float
from ror_eval.base.result import Result
from ror_eval.base.series import VALUE_KINDS
from ror_eval.base.steps import Steps
from ror_eval.base.times import When, dates_in, numbers_in
from ror_eval.base.words import listed
from ror_eval.compare.comparison import Comparison, ranked_like
from ror_eval.compare.results import MeasuredScenario
from ror_eval.features.workbook.blueprint import AS_OF, Axis, Blueprint, ModelSheet, SavedResult, SheetRow
from ror_eval.features.workbook.layout.discount_rows import discounting, total_of
from ror_eval.features.workbook.layout.flow_rows import Edge, FlowRows, as_values, edges_of
from ror_eval.features.workbook.layout.line_rows import InputOrigins, inputs_of, lines_of, outputs_of
from ror_eval.features.workbook.layout.written import WrittenRows, behind_history, behind_rates, behind_shape, written
from ror_eval.formula.tree import Call, offset_of, walk, with_dependencies
from ror_eval.measure.context import Context
from ror_eval.normalise.accounts.streams import streams_of
from ror_eval.normalise.cases import Cases
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.model.formula_model import FormulaModel
from ror_eval.normalise.model.period_clock import PeriodClock
from ror_eval.normalise.model.values import values_of
from ror_eval.normalise.timeline import Timeline, when_of
from ror_eval.validate.computed import Formula
from ror_eval.validate.records import NO_CHANGES, GivenInvestment

MOST_COLUMNS = 16_000
"""Excel has 16,384."""
_MOST_FILLED = 1_500
"""Without lines, empty periods get columns only up to this many."""
_FEWEST_SPARE = 10

_OTHER_ROWS = 12
"""Beside lines and written rows, a sheet has about this many."""


class LineExtent(NamedTuple):
    """How far the lines are needed."""

    latest: Exact
    """The latest `t` that is asked for now."""
    ahead: Exact
    """The most periods by which formulas can look ahead."""


def blueprints(measured: MeasuredScenario) -> dict[str, Blueprint]:
    """Lay out each investment, and the baseline of each proposal. Those past the limits on size get no sheet."""
    functions = measured.cases.loaded.scenario.load_functions()
    spreadsheet_names = {name: function.spreadsheet for name, function in functions.items() if function.spreadsheet}
    saved: dict[str, tuple[SavedResult, SavedResult]] = {}
    sheets: dict[str, ModelSheet] = {}
    room = limits.WORKBOOK_CELLS
    for given, investment, comparison in _investments_to_lay_out(measured):
        npv = comparison.result(given.name, "npv")
        irr = comparison.result(given.name, "irr")
        saved[given.name] = _saved_result(npv), _saved_result(irr)
        if not (investment.timeline and investment.timeline.timed and len(sheets) < limits.WORKBOOK_SHEETS):
            continue
        ctx = comparison.context(given.name)
        if sheet := _lay_out_sheet(investment, given, measured, ctx, room):
            room -= sum(len(row.cells) for row in (*sheet.lines, *sheet.flows, *sheet.discounting))
            sheets[given.name] = sheet._replace(
                functions=spreadsheet_names,
                present_value=sheet.present_value if npv.ok else None,
                search=sheet.search if _can_be_searched_for(irr, ctx) else None,
            )
    _drop_sheets_lacking_parts(sheets)
    _hold_as_of(sheets, measured.cases)
    return {name: Blueprint(*results, sheets.get(name)) for name, results in saved.items()}


def _drop_sheets_lacking_parts(sheets: dict[str, ModelSheet]) -> None:
    """Remove each sheet that rests on an investment with no sheet, since nothing could test it."""
    while True:
        lacking = [name for name, sheet in sheets.items() if not sheets.keys() >= set(sheet.parts)]
        if not lacking:
            return
        for name in lacking:
            del sheets[name]


def _investments_to_lay_out(measured: MeasuredScenario) -> Iterator[tuple[GivenInvestment, Investment, Comparison]]:
    """Give each as it was written and as it was built, with a comparison that has its results."""
    reported = set(measured.comparison.names)
    for file in measured.cases.files:
        comparison = ranked_like(file.base.investments, measured.comparison)
        for given, investment in zip(file.loaded.scenario.investments, file.base.investments):
            if given.name in reported or investment.is_baseline:
                yield given, investment, comparison


def _input_origins(name: str, cases: Cases) -> InputOrigins:
    """Find where an investment's inputs and rates were written, and which of them the whole plan does not share."""
    file = cases.file_of(name)
    paths = {key: definition.path for key, definition in file.given(name).definitions.items()}
    paths = {"discount_rate": ("discount_rate",), "inflation": ("inflation",), **paths}
    origins = {key: cases.origin(file, path) for key, path in paths.items()}

    owners = {shared: cases.short_name(shared) for shared in reversed(file.document.extended)}
    owners[file.document.file] = listed(list(file.base.unplaced), most=3)
    plan = cases.own.document
    by_owner: dict[str, set[str]] = {}
    for path, owner in owners.items():
        if path != plan.file and path not in plan.extended:
            by_owner.setdefault(owner, set()).update(key for key, origin in origins.items() if origin.file == path)
    return InputOrigins(origins, by_owner)


def _hold_as_of(sheets: dict[str, ModelSheet], cases: Cases) -> None:
    """Mark `as_of` as held on the sheets that cannot follow its cell.

    Where some sheets follow a cell for `as_of`, the others with that date must not go on without it.
    """
    dates = {}
    for file in cases.files:
        for investment in file.base.investments:
            dates[investment.name] = investment.assumptions.as_of
    cells = {dates[name]: sheet.inputs[AS_OF] for name, sheet in sheets.items() if AS_OF in sheet.inputs}
    for name, sheet in sheets.items():
        has_changing_rate = "discount_rate" not in sheet.inputs  # Its starts are counted from that date.
        if dates[name] in cells and (AS_OF not in sheet.inputs or has_changing_rate):
            inputs = {**sheet.inputs, AS_OF: cells[dates[name]]}
            sheets[name] = sheet._replace(inputs=inputs, held=sheet.held | {AS_OF})


def _saved_result(result: Result) -> SavedResult:
    if result.value is None:
        return SavedResult(None, result.reason or "")
    roots = [figure(root, "rate") for root in result.roots or ()]
    value = as_float(result.value)
    if value is None:
        return SavedResult(None, "too large for a spreadsheet")
    if len(roots) > 1:
        return SavedResult(value, f"NPV is zero at {listed(roots)}")
    return SavedResult(value, "")


def _can_be_searched_for(irr: Result, ctx: Context) -> bool:
    """Say whether a sheet can find this IRR.

    A search in floats needs a root at which the NPV crosses zero, away from −100% and from overflow.
    """
    if irr.value is None or not irr.roots or not -0.999 < irr.value < 1e6:
        return False
    if ctx.timeline._stream_flows:  # The sheet has one timing for all its flows.
        return False
    growth = math.log1p(float(irr.value))
    flows = [(float(flow.time), float(flow.amount)) for flow in ctx.timeline.for_discounting.cash_flows]
    lowest = min(growth - math.log(2), math.log(0.1)) if growth < 0 else 0  # Where the sheet looks for another root.
    if max(growth, -lowest) * max(abs(time) for time, _ in flows) > 300:
        return False
    slopes = [time * amount * math.exp(-growth * time) for time, amount in flows]
    return abs(math.fsum(slopes)) > 1e-7 * math.fsum(map(abs, slopes))


def _lay_out_sheet(
    investment: Investment, given: GivenInvestment, measured: MeasuredScenario, ctx: Context, room: int
) -> ModelSheet | None:
    """Lay out one investment's sheet. Return None if it needs too many columns, or more cells than the `room` left."""
    timeline = ctx.timeline
    loaded = measured.cases.file_of(given.name).loaded
    origins = _input_origins(given.name, measured.cases)
    # A model of its own, so that the columns do not depend on what other steps have asked of it.
    values = values_of(loaded, given.name, given.definitions, given.overrides, NO_CHANGES, Steps())
    values.allow_what_is_allowed_in(investment.values)
    is_as_written = investment.is_as_written
    if is_as_written:
        values.start_clock(timeline.origin)
        source = written(given, investment.assumptions, loaded.data, values)
        inputs = inputs_of(given, values.model, origins)
    else:
        values.start_clock(None)
        source = WrittenRows(given.name, investment.assumptions.per_year, (), {})
        inputs = {}
    model = values.model
    held = behind_rates(given)
    reported_names = measured.cases.loaded.scenario.outputs
    reported = {name: formula for name, formula in investment.outputs.items() if name in reported_names}
    outputs = list(outputs_of(investment._replace(outputs=reported), model, ctx, measured.offered))

    edges = edges_of(timeline, source.items)
    axis = _axis_for_investment(investment, timeline, edges, source, model)
    line_count = sum(definition.is_line for definition in given.definitions.values())
    row_count = line_count + len(source.timings) + _OTHER_ROWS
    if axis is None or len(axis.whens) * row_count > room:
        return None

    line_rows = list(lines_of(given, model, axis, held)) if is_as_written else []
    rows = FlowRows(source, axis, inputs, held)
    flows = list(rows.flows())
    valuations = list(rows.valuations(edges))
    if not is_as_written or not _match_cash_flows([*flows, *valuations], timeline, axis):
        flows, valuations = as_values(timeline, axis)
        held |= behind_history(given, investment, loaded.scenario)
    held = with_dependencies([*held, *behind_shape(given, investment, source)], model.sources.uses)
    if not is_as_written:
        needed = with_dependencies([*held, "discount_rate"], model.sources.uses)
        for output in outputs:
            needed |= output.behind
        all_inputs = inputs_of(given, investment.values.model, origins)
        inputs = {name: cell for name, cell in all_inputs.items() if name in needed}

    flow_rows = [row._replace(name=f"[row {index}]") for index, row in enumerate((*flows, *valuations))]
    net = total_of("[net]", "Net cash flow", flow_rows, axis)
    subtotals = []
    if timeline._mid_period:
        subtotals.append(total_of("[flows]", "Flows", flow_rows[: len(flows)], axis))
        subtotals.append(total_of("[values]", "Valuations", flow_rows[len(flows) :], axis))
    discount_rows, present_value, search = discounting(investment, ctx, axis, net, subtotals, inputs)
    parts = given.parts
    if investment.baseline and not investment.is_baseline:
        parts = (*parts, investment.baseline)
    sheet = ModelSheet(
        axis=axis,
        inputs=inputs,
        lines=line_rows,
        flows=[*flow_rows, net],
        discounting=discount_rows,
        present_value=present_value,
        search=search,
        held=frozenset(held),
        parts=parts,
        outputs=outputs,
    )
    if investment.parts or (investment.baseline and not investment.is_baseline):
        streams = [part.name for _, part in streams_of(investment, measured.cases.base.unplaced)]
        sheet = sheet._replace(streams=streams, has_pasted_npv=bool(investment.streams))
    if not timeline.dated:
        return sheet

    moves_dates = _names_in_timings(source) if is_as_written else sheet.held
    as_of = given.overrides.as_of
    is_placed_by_others = as_of != investment.assumptions.as_of or as_of is None or loaded.scenario.window.common
    return sheet._replace(moves_dates=moves_dates, is_placed_by_others=is_placed_by_others)


def _names_in_timings(source: WrittenRows) -> frozenset[str]:
    """Collect the inputs and lines that set the times of the written rows."""
    names: set[str] = set()
    for timing in source.timings.values():
        names.update(timing.names)
    return frozenset(names)


def _axis_for_investment(
    investment: Investment, timeline: Timeline, edges: Sequence[Edge], source: WrittenRows, model: FormulaModel[Number]
) -> Axis | None:
    """Gather the times that an investment's flows and lines need, and lay them out as columns."""
    # Flows that cancel still have a present value, if their streams are not discounted alike.
    whens = {when_of(event) for event in timeline.events if event.has_flows or investment.streams}
    if edges:
        whens.update(edge.when for edge in edges)
    else:
        whens.add(when_of(timeline.start))
    for item in source.items:
        if item.kind not in VALUE_KINDS and (isinstance(item.given, Formula) or item.where in source.timings):
            whens.add(item.when)
    times_used: set[Exact] = set()
    for times in model.times_used().values():
        times_used.update(times)
    if not timeline.dated:
        whens.update(t for t in times_used if t.denominator != 1)

    definitions = model.sources.definitions.values()
    has_lines = bool(source.items) and any(definition.is_line for definition in definitions)
    may_move = bool(_names_in_timings(source))
    clock = PeriodClock(investment.assumptions)
    clock.origin = timeline.origin
    if not has_lines:
        return axis_of(whens, clock, None, may_move=may_move)
    formulas = {item.given for item in source.items if isinstance(item.given, Formula)}
    formulas |= {definition.value for definition in definitions if isinstance(definition.value, Formula)}
    reach = LineExtent(latest=max(times_used, default=ZERO), ahead=exact_sum(map(_steps_ahead, formulas)))
    return axis_of(whens, clock, reach, may_move=may_move)


def axis_of(whens: Collection[When], clock: PeriodClock, reach: LineExtent | None, *, may_move: bool) -> Axis | None:
    """Lay the times out as columns. Return None if there would be too many.

    There is a `reach` if there are lines. Where an input sets a time, so that the flows `may_move`, there are spare
    columns for twice the span.
    """
    counts = {when: _period_count(when, clock) for when in whens}
    known_counts = numbers_in(counts.values())
    end = math.floor(max(known_counts, default=0))
    is_on_grid = len(set(known_counts)) == len(counts) and all(t.denominator == 1 for t in known_counts)
    if reach is not None or (is_on_grid and end <= _MOST_FILLED):
        ahead = 0
        if reach:
            ahead = math.ceil(max(reach.latest - end, reach.ahead))
        if may_move and is_on_grid and not isinstance(clock.origin, date):
            spare = max(end, _FEWEST_SPARE)
            last_possible = MOST_COLUMNS - ahead - 1
            end = max(end, min(end + spare, last_possible))
        if end + ahead >= MOST_COLUMNS:
            return None
        taken = set(known_counts)
        try:
            counts |= {clock.when_of(t): Exact(t) for t in range(end + ahead + 1) if t not in taken}
        except (ValueError, OverflowError):  # Past the year 9999.
            return None
    if len(counts) > MOST_COLUMNS:
        return None
    in_order: list[When] = [*sorted(dates_in(counts)), *sorted(numbers_in(counts))]
    counts_in_order = [counts[when] for when in in_order]
    is_regular = counts_in_order == list(range(len(counts_in_order)))
    first_year = None
    if isinstance(clock.origin, date) and clock.per_year == 1:
        first_year = clock.origin.year
    return Axis(in_order, counts_in_order, is_regular, end, first_year)


def _period_count(when: When, clock: PeriodClock) -> Exact | None:
    """Return the `t` of a time, or None if the clock has none for it."""
    try:
        return clock.t_of(when)
    except ValueError:
        return None


def _steps_ahead(formula: Formula) -> Exact:
    """Count how far the formula looks ahead, as in `sales(t + 1)`, whether or not an `if` takes that branch now."""
    furthest = ZERO
    for node in walk(formula.parsed.tree):
        if isinstance(node, Call):
            for operand in node.operands:
                furthest = max(furthest, offset_of(operand) or ZERO)
    return furthest


def _match_cash_flows(rows: Sequence[SheetRow], timeline: Timeline, axis: Axis) -> bool:
    """Say whether the rows add up to the cash flows that were measured."""
    expected = {flow.when: as_float(flow.amount) or 0.0 for flow in timeline.cash_flows}
    for column, when in enumerate(axis.whens):
        parts = [row.cells[column].value or 0.0 for row in rows if column in row.cells]
        if abs(math.fsum(parts) - expected.get(when, 0.0)) > 1e-12 * math.fsum(map(abs, parts)):
            return False
    return True
