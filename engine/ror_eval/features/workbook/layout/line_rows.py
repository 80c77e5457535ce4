"""An investment's inputs, the rows of its lines, and the outputs that its sheet works out below its NPV."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from ror_eval.arithmetic.exact import Exact, Number
from ror_eval.arithmetic.rounding import as_float
from ror_eval.base.faults import Fault
from ror_eval.base.result import NoValue
from ror_eval.base.times import When
from ror_eval.features.workbook.blueprint import FIRST, LAST, Axis, InputCell, OutputCell, SheetCell, SheetRow
from ror_eval.features.workbook.layout import trees
from ror_eval.formula.tree import with_dependencies
from ror_eval.measure.context import Context
from ror_eval.measure.metric import Metric
from ror_eval.measure.output_metrics import results_named
from ror_eval.normalise.cases import Origin
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.model.formula_model import FormulaModel
from ror_eval.validate.computed import Formula
from ror_eval.validate.definitions import Definition, Line, formulas_of
from ror_eval.validate.records import GivenInvestment


class InputOrigins(NamedTuple):
    """Where one investment's inputs and rates come from."""

    origins: Mapping[str, Origin]
    """Where each was written, by its name."""
    by_owner: Mapping[str, set[str]]
    """In a plan, the names that come from each shared file, and last those from the proposal. Each has its heading."""


def inputs_of(given: GivenInvestment, model: FormulaModel[Number], origins: InputOrigins) -> dict[str, InputCell]:
    """Make a cell for each input that has a value. The assumed rates are inputs too."""
    assumed = {name: rate for name, rate in model.sources.assumed.items() if rate is not None}
    definitions = {name: definition for name, definition in given.definitions.items() if not definition.is_line}
    sources = assumed | {name: definition.value for name, definition in definitions.items()}
    formulas = {name: source for name, source in sources.items() if isinstance(source, Formula)}

    own_names = {name for name in assumed if name not in definitions and getattr(given.written, name) is not None}
    for name, definition in given.definitions.items():
        if definition.is_line or definition.path[0] == "investments":
            own_names.add(name)
    owners: dict[str, str] = {}
    for owner, names in origins.by_owner.items():
        owners |= dict.fromkeys(_with_dependants(names, formulas), owner)
    owners |= dict.fromkeys(_with_dependants(own_names, formulas), given.name)

    inputs = {}
    for name, source in sources.items():
        assert isinstance(source, Exact | Formula)
        with suppress(Fault):
            cell = InputCell(name, owners.get(name), trees.cell(source, model.input(name)), "rate")
            if name in definitions:
                cell = _with_description(cell, definitions[name])._replace(origin=origins.origins[name])
            inputs[name] = cell
    return inputs


def _with_description(cell: InputCell, definition: Definition) -> InputCell:
    """Give the cell the label, the note and any unit of its input."""
    cell = cell._replace(label=definition.label, note=definition.written.note or "")
    if definition.is_rate:
        return cell._replace(kind="rate", unit="")
    return cell._replace(kind="number", unit=definition.written.unit or "")


def _with_dependants(names: set[str], formulas: dict[str, Formula]) -> set[str]:
    """Collect the names, with all the inputs that rest on them.

    A scenario's input is an investment's own once it rests on something that is.
    """
    reached = set(names)
    latest = names
    while latest:
        latest = {name for name, formula in formulas.items() if name not in reached and formula.parsed.names & latest}
        reached |= latest
    return reached


def lines_of(given: GivenInvestment, model: FormulaModel[Number], axis: Axis, held: set[str]) -> Iterator[SheetRow]:
    """Yield a row for each line. The names that the sheet cannot follow are added to `held`."""
    for line in given.definitions.values():
        if line.is_line:
            with suppress(Fault):  # Of a line that nothing needs.
                yield _line_row(line, model, axis, held)


def _line_row(line: Definition, model: FormulaModel[Number], axis: Axis, held: set[str]) -> SheetRow:
    """Lay out one line: its data, its constant, or its formula within the line's first and last time."""
    assert isinstance(line.written, Line)
    start, end = model.range_of(line.name)
    times = {column: t for column, t in enumerate(axis.counts) if t is not None}
    times_in_range = {column: t for column, t in times.items() if start <= t and (end is None or t <= end)}
    if line.is_rate:
        row = SheetRow(line.name, line.name, "rate", {}, _join_remarks(line.written.note))
    else:
        row = SheetRow(line.name, line.name, "number", {}, _join_remarks(line.written.note, line.written.unit))

    if not isinstance(line.value, Exact | Formula):
        points = model.points_of(line.name)
        for formula in formulas_of(line):
            if formula not in points.values():  # It sets a time, and not an amount.
                held.update(formula.parsed.names)
        cells = {}
        for column, t in times_in_range.items():
            if t in points:
                cells[column] = trees.cell(points[t], model.line(line.name, t))
        return row._replace(cells=cells)

    first = _edge_cell(line.written.start, start, model, axis, held)
    last = _edge_cell(line.written.to, end, model, axis, held)
    has_moving_edge = any(edge and edge.tree for edge in (first, last))
    if isinstance(line.value, Exact) and not has_moving_edge:
        return row._replace(cells=dict.fromkeys(times_in_range, trees.cell(line.value, line.value)))

    tests = []
    if first:
        tests.append(trees.time_is(">=", FIRST))
    if last:
        tests.append(trees.time_is("<=", LAST))
    if isinstance(line.value, Formula):
        tree = trees.only_if(tests, line.value.parsed.tree)
        row = row._replace(remark=_join_remarks(line.value.text, row.remark))
    else:
        tree = trees.only_if(tests, trees.node(line.value))
    cells = {column: SheetCell(_line_value(model, line.name, t), tree) for column, t in times.items()}
    return row._replace(cells=cells, first=first, last=last)


def _edge_cell(
    written: When | Formula | None, t: Exact | None, model: FormulaModel[Number], axis: Axis, held: set[str]
) -> SheetCell | None:
    """Make the cell for a line's first or last `t`. Return None if that end is not written."""
    if written is None or t is None:
        return None
    if not isinstance(written, Formula):
        return trees.cell(t, t)
    if isinstance(axis.whens[0], date) and model.value(written) != t:  # It is a year.
        held.update(written.parsed.names)
        return SheetCell(as_float(t))
    return trees.cell(written, t)


def _join_remarks(*remarks: str | None) -> str:
    return "; ".join(remark for remark in remarks if remark)


def _line_value(model: FormulaModel[Number], line: str, t: Exact) -> float | None:
    """Return the line's value at `t`, or None. A line may have no value at a time when no flow needs it."""
    try:
        return as_float(model.line(line, t))
    except Fault:
        return None


def outputs_of(
    investment: Investment, model: FormulaModel[Number], ctx: Context, metrics: Mapping[str, Metric]
) -> Iterator[OutputCell]:
    """Yield a cell for each output that has a formula and a value.

    Each is worked out on the `model` again, so that the sheet gets columns for all the times that it needs.
    """
    formulas = {name: output for name, output in investment.outputs.items() if isinstance(output, Formula)}
    uses = {name: formula.parsed.names for name, formula in formulas.items()} | model.sources.uses
    defined_names = {*formulas, *investment.definitions}
    for name, formula in formulas.items():
        value = ctx.metric(name).value
        metric = metrics[name]
        if value is None:
            continue
        with suppress(Fault, NoValue):
            model.output(formula, results_named(formula, ctx, metrics))
        behind = with_dependencies(formula.parsed.names, uses)
        uses_metrics = any(used in metrics for used in behind - defined_names)
        if uses_metrics:
            behind = with_dependencies([*behind, *investment.definitions, "discount_rate", "inflation"], uses)
        title = f"{metric.title} ({metric.label})" if metric.label else metric.title
        cell = SheetCell(as_float(value), formula.parsed.tree)
        yield OutputCell(name, title, metric.unit, cell, formula.text, frozenset(behind))
