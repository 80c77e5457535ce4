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
from ror_eval.features.workbook.layout.line_rows import ProposalInputs, inputs_of, lines_of, outputs_of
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


def axis_of(whens: Collection[When], clock: PeriodClock, reach: LineExtent | None, *, may_move: bool) -> Axis | None:
    """This gives None if the columns would be too many.

    There is a `reach` if there are lines. Where an input sets a time, so that the flows `may_move`, there are spare
    columns for twice the span.
    """
    counts = {when: _count(when, clock) for when in whens}
    known = numbers_in(counts.values())
    end = math.floor(max(known, default=0))
    is_on_grid = len(set(known)) == len(counts) and all(t.denominator == 1 for t in known)
    if reach is not None or (is_on_grid and end <= _MOST_FILLED):
        ahead = math.ceil(max(reach.latest - end, reach.ahead)) if reach else 0
        if may_move and is_on_grid and not isinstance(clock.origin, date):
            end = max(end, min(end + max(end, _FEWEST_SPARE), MOST_COLUMNS - ahead - 1))
        if end + ahead >= MOST_COLUMNS:
            return None
        taken = set(known)
        try:
            counts |= {clock.when_of(t): Exact(t) for t in range(end + ahead + 1) if t not in taken}
        except (ValueError, OverflowError):  # Past the year 9999.
            return None
    if len(counts) > MOST_COLUMNS:
        return None
    in_order: list[When] = [*sorted(dates_in(counts)), *sorted(numbers_in(counts))]
    ts = [counts[when] for when in in_order]
    year = clock.origin.year if isinstance(clock.origin, date) and clock.per_year == 1 else None
    return Axis(in_order, ts, ts == list(range(len(ts))), end, year)


def _count(when: When, clock: PeriodClock) -> Exact | None:
    try:
        return clock.t_of(when)
    except ValueError:
        return None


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
        saved[given.name] = _figure(npv), _figure(irr)
        if not (investment.timeline and investment.timeline.timed and len(sheets) < limits.WORKBOOK_SHEETS):
            continue
        ctx = comparison.context(given.name)
        if sheet := _sheet(investment, given, measured, ctx, room):
            room -= sum(len(row.cells) for row in (*sheet.lines, *sheet.flows, *sheet.discounting))
            sheets[given.name] = sheet._replace(
                functions=spreadsheet_names,
                present_value=sheet.present_value if npv.ok else None,
                search=sheet.search if _can_be_searched_for(irr, ctx) else None,
            )
    while lacking := [name for name, sheet in sheets.items() if not sheets.keys() >= set(sheet.parts)]:
        sheets = {name: sheet for name, sheet in sheets.items() if name not in lacking}  # Nothing could test them.
    _hold_as_of(sheets, [investment for file in measured.cases.files for investment in file.base.investments])
    return {name: Blueprint(*results, sheets.get(name)) for name, results in saved.items()}


def _investments_to_lay_out(measured: MeasuredScenario) -> Iterator[tuple[GivenInvestment, Investment, Comparison]]:
    """Give each as it was written and as it was built, with a comparison that has its results."""
    reported = set(measured.comparison.names)
    for file in measured.cases.files:
        comparison = ranked_like(file.base.investments, measured.comparison)
        for given, investment in zip(file.loaded.scenario.investments, file.base.investments):
            if given.name in reported or investment.is_baseline:
                yield given, investment, comparison


def _proposal_of(name: str, cases: Cases) -> ProposalInputs:
    """Find the inputs and rates that the investment has from a proposal, and does not share with the whole plan."""
    file = cases.file_of(name)
    paths = {key: definition.path for key, definition in file.given(name).definitions.items()}
    paths = {"discount_rate": ("discount_rate",), "inflation": ("inflation",), **paths}
    names = {key for key, path in paths.items() if not cases.is_own_file(file.document.place(path).file)}
    return ProposalInputs(listed(list(file.base.unplaced), most=3), names)


def _hold_as_of(sheets: dict[str, ModelSheet], investments: Sequence[Investment]) -> None:
    """Where some sheets follow a cell for `as_of`, the others with that date must not go on without it."""
    dates = {investment.name: investment.assumptions.as_of for investment in investments}
    cells = {
        dates[name]: model_sheet.inputs[AS_OF] for name, model_sheet in sheets.items() if AS_OF in model_sheet.inputs
    }
    for name, sheet in sheets.items():
        has_changing_rate = "discount_rate" not in sheet.inputs  # Its starts are counted from that date.
        if dates[name] in cells and (AS_OF not in sheet.inputs or has_changing_rate):
            sheets[name] = sheet._replace(inputs={**sheet.inputs, AS_OF: cells[dates[name]]}, held=sheet.held | {AS_OF})


def _figure(result: Result) -> SavedResult:
    if result.value is None:
        return SavedResult(None, result.reason or "")
    roots = [figure(root, "rate") for root in result.roots or ()]
    value = as_float(result.value)
    if value is None:
        return SavedResult(None, "too large for a spreadsheet")
    return SavedResult(value, f"NPV is zero at {listed(roots)}" if roots[1:] else "")


def _can_be_searched_for(irr: Result, ctx: Context) -> bool:
    """A search in floats needs a root at which the NPV crosses zero, away from −100% and from overflow."""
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


def _sheet(
    investment: Investment, given: GivenInvestment, measured: MeasuredScenario, ctx: Context, room: int
) -> ModelSheet | None:
    timeline = ctx.timeline
    loaded = measured.cases.file_of(given.name).loaded
    proposal = _proposal_of(given.name, measured.cases)
    # A model of its own, so that the columns do not depend on what other steps have asked of it.
    values = values_of(loaded, given.name, given.definitions, given.overrides, NO_CHANGES, Steps())
    values.allow_what_is_allowed_in(investment.values)
    is_as_written = investment.is_as_written
    values.start_clock(timeline.origin if is_as_written else None)
    source = WrittenRows(given.name, investment.assumptions.per_year, (), {})
    if is_as_written:
        source = written(given, investment.assumptions, loaded.data, values)
    model, held = values.model, behind_rates(given)
    inputs = inputs_of(given, model, proposal) if is_as_written else {}
    reported = {
        name: formula for name, formula in investment.outputs.items() if name in measured.cases.loaded.scenario.outputs
    }
    outputs = list(outputs_of(investment._replace(outputs=reported), model, ctx, measured.offered))
    edges = edges_of(timeline, source.items)
    axis = _axis(investment, timeline, edges, source, model)
    lines = sum(definition.is_line for definition in given.definitions.values())
    if axis is None or len(axis.whens) * (lines + len(source.timings) + _OTHER_ROWS) > room:
        return None

    line_rows = list(lines_of(given, model, axis, held)) if is_as_written else []
    rows = FlowRows(source, axis, inputs, held)
    flows, valuations = list(rows.flows()), list(rows.valuations(edges))
    if not is_as_written or not _add_up([*flows, *valuations], timeline, axis):
        flows, valuations = as_values(timeline, axis)
        held |= behind_history(given, investment, loaded.scenario)
    held = with_dependencies([*held, *behind_shape(given, investment, source)], model.sources.uses)
    if not is_as_written:
        needed = with_dependencies([*held, "discount_rate"], model.sources.uses).union(
            *(output.behind for output in outputs)
        )
        inputs = {
            name: cell for name, cell in inputs_of(given, investment.values.model, proposal).items() if name in needed
        }
    parts = [row._replace(name=f"[row {index}]") for index, row in enumerate((*flows, *valuations))]
    net = total_of("[net]", "Net cash flow", parts, axis)
    moved = []
    if timeline._mid_period:
        moved.append(total_of("[flows]", "Flows", parts[: len(flows)], axis))
        moved.append(total_of("[values]", "Valuations", parts[len(flows) :], axis))
    found = discounting(investment, ctx, axis, net, moved, inputs)
    others = [investment.baseline] if investment.baseline and not investment.is_baseline else []
    sheet = ModelSheet(
        axis, inputs, line_rows, [*parts, net], *found, frozenset(held), (*given.parts, *others), outputs=outputs
    )
    if investment.parts or others:
        streams = [part.name for _, part in streams_of(investment, measured.cases.base.unplaced)]
        sheet = sheet._replace(streams=streams, has_pasted_npv=bool(investment.streams))
    if not timeline.dated:
        return sheet
    moves_dates = frozenset(name for timing in source.timings.values() for name in timing.names)
    return sheet._replace(
        moves_dates=moves_dates if is_as_written else sheet.held,
        is_placed_by_others=given.overrides.as_of != investment.assumptions.as_of
        or given.overrides.as_of is None
        or loaded.scenario.window.common,
    )


def _axis(
    investment: Investment, timeline: Timeline, edges: Sequence[Edge], source: WrittenRows, model: FormulaModel[Number]
) -> Axis | None:
    # Flows that cancel still have a present value, if their streams are not discounted alike.
    whens = {when_of(event) for event in timeline.events if event.has_flows or investment.streams}
    whens |= {edge.when for edge in edges} or {when_of(timeline.start)}
    flows = (item for item in source.items if item.kind not in VALUE_KINDS)
    whens |= {item.when for item in flows if isinstance(item.given, Formula) or item.where in source.timings}
    used = {t for times in model.times_used().values() for t in times}
    if not timeline.dated:
        whens |= {t for t in used if t.denominator != 1}
    has_lines = bool(source.items) and any(definition.is_line for definition in model.sources.definitions.values())
    may_move = any(timing.names for timing in source.timings.values())
    clock = PeriodClock(investment.assumptions)
    clock.origin = timeline.origin
    if not has_lines:
        return axis_of(whens, clock, None, may_move=may_move)
    formulas = {item.given for item in source.items if isinstance(item.given, Formula)}
    formulas |= {
        definition.value for definition in model.sources.definitions.values() if isinstance(definition.value, Formula)
    }
    reach = LineExtent(max(used, default=ZERO), exact_sum(map(_steps_ahead, formulas)))
    return axis_of(whens, clock, reach, may_move=may_move)


def _steps_ahead(formula: Formula) -> Exact:
    """How far the formula looks ahead, as in `sales(t + 1)`, whether or not an `if` takes that branch now."""
    calls = (node for node in walk(formula.parsed.tree) if isinstance(node, Call))
    return max([ZERO, *(offset_of(operand) or ZERO for call in calls for operand in call.operands)])


def _add_up(rows: Sequence[SheetRow], timeline: Timeline, axis: Axis) -> bool:
    """Whether the rows come to the cash flows that were measured."""
    expected = {flow.when: as_float(flow.amount) or 0.0 for flow in timeline.cash_flows}
    for column, when in enumerate(axis.whens):
        parts = [row.cells[column].value or 0.0 for row in rows if column in row.cells]
        if abs(math.fsum(parts) - expected.get(when, 0.0)) > 1e-12 * math.fsum(map(abs, parts)):
            return False
    return True
