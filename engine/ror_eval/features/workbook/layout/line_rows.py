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
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.model.formula_model import FormulaModel
from ror_eval.validate.computed import Formula
from ror_eval.validate.definitions import Definition, Line, formulas_of
from ror_eval.validate.records import GivenInvestment


class ProposalInputs(NamedTuple):
    """The inputs and rates that all the investments of one proposal share. Outside a plan there are none."""

    owner: str
    names: set[str]


def inputs_of(given: GivenInvestment, model: FormulaModel[Number], proposal: ProposalInputs) -> dict[str, InputCell]:
    """Make a cell for each input that has a value. The assumed rates are inputs too."""
    assumed = {name: rate for name, rate in model.sources.assumed.items() if rate is not None}
    definitions = {name: definition for name, definition in given.definitions.items() if not definition.is_line}
    sources = assumed | {name: definition.value for name, definition in definitions.items()}
    formulas = {name: source for name, source in sources.items() if isinstance(source, Formula)}

    own = {name for name in assumed if name not in definitions and getattr(given.written, name) is not None}
    for name, definition in given.definitions.items():
        if definition.is_line or definition.path[0] == "investments":
            own.add(name)
    owners = dict.fromkeys(_with_dependants(proposal.names, formulas), proposal.owner)
    owners |= dict.fromkeys(_with_dependants(own, formulas), given.name)

    inputs = {}
    for name, source in sources.items():
        assert isinstance(source, Exact | Formula)
        with suppress(Fault):
            cell = InputCell(name, owners.get(name), trees.cell(source, model.input(name)), "rate")
            inputs[name] = _described(cell, definitions[name]) if name in definitions else cell
    return inputs


def _described(found: InputCell, definition: Definition) -> InputCell:
    unit = "" if definition.is_rate else definition.written.unit or ""
    kind = "rate" if definition.is_rate else "number"
    note = definition.written.note or ""
    return found._replace(label=definition.label, kind=kind, unit=unit, note=note, path=definition.path)


def _with_dependants(names: set[str], formulas: dict[str, Formula]) -> set[str]:
    """A scenario's input is an investment's own once it rests on something that is."""
    found, latest = set(names), names
    while latest:
        latest = {name for name, formula in formulas.items() if name not in found and formula.parsed.names & latest}
        found |= latest
    return found


def lines_of(given: GivenInvestment, model: FormulaModel[Number], axis: Axis, held: set[str]) -> Iterator[SheetRow]:
    """What the sheet cannot follow is added to `held`."""
    for line in given.definitions.values():
        if line.is_line:
            with suppress(Fault):  # Of a line that nothing needs.
                yield _line(line, model, axis, held)


def _line(line: Definition, model: FormulaModel[Number], axis: Axis, held: set[str]) -> SheetRow:
    assert isinstance(line.written, Line)
    start, end = model.range_of(line.name)
    times = {column: t for column, t in enumerate(axis.counts) if t is not None}
    inside = {column: t for column, t in times.items() if start <= t and (end is None or t <= end)}
    remark = "; ".join(filter(None, (line.written.note, "" if line.is_rate else line.written.unit)))
    row = SheetRow(line.name, line.name, "rate" if line.is_rate else "number", {}, remark)
    if not isinstance(line.value, Exact | Formula):
        points = model.points_of(line.name)
        ends = (each for each in formulas_of(line) if each not in points.values())
        held.update(name for each in ends for name in each.parsed.names)
        cells = {c: trees.cell(points[t], model.line(line.name, t)) for c, t in inside.items() if t in points}
        return row._replace(cells=cells)

    def edge(written: When | Formula | None, t: Exact | None) -> SheetCell | None:
        if written is None or t is None:
            return None
        if not isinstance(written, Formula):
            return trees.cell(t, t)
        if isinstance(axis.whens[0], date) and model.value(written) != t:  # It is a year.
            held.update(written.parsed.names)
            return SheetCell(as_float(t))
        return trees.cell(written, t)

    first, last = edge(line.written.start, start), edge(line.written.to, end)
    tests = [trees.time_is(sign, name) for sign, name, cell in ((">=", FIRST, first), ("<=", LAST, last)) if cell]
    if isinstance(line.value, Exact) and not any(cell and cell.tree for cell in (first, last)):
        return row._replace(cells=dict.fromkeys(inside, trees.cell(line.value, line.value)))
    formula = line.value
    tree = trees.only_if(tests, formula.parsed.tree if isinstance(formula, Formula) else trees.node(formula))
    cells = {column: SheetCell(_value(model, line.name, t), tree) for column, t in times.items()}
    text = formula.text if isinstance(formula, Formula) else ""
    return row._replace(cells=cells, remark="; ".join(filter(None, (text, remark))), first=first, last=last)


def _value(model: FormulaModel[Number], line: str, t: Exact) -> float | None:
    """A line may have no value at a time when no flow needs it."""
    try:
        return as_float(model.line(line, t))
    except Fault:
        return None


def outputs_of(
    investment: Investment, model: FormulaModel[Number], ctx: Context, metrics: Mapping[str, Metric]
) -> Iterator[OutputCell]:
    """Each is worked out on the `model` again, so that the sheet gets columns for all the times that it needs."""
    formulas = {name: output for name, output in investment.outputs.items() if isinstance(output, Formula)}
    uses = {name: each.parsed.names for name, each in formulas.items()} | model.sources.uses
    for name, formula in formulas.items():
        value, metric = ctx.metric(name).value, metrics[name]
        if value is None:
            continue
        with suppress(Fault, NoValue):
            model.output(formula, results_named(formula, ctx, metrics))
        names = with_dependencies(formula.parsed.names, uses)
        uses_metrics = any(each in metrics and each not in (*formulas, *investment.definitions) for each in names)
        held = with_dependencies(
            [*names, *investment.definitions, "discount_rate", "inflation"] if uses_metrics else names, uses
        )
        title = f"{metric.title} ({metric.label})" if metric.label else metric.title
        yield OutputCell(
            name, title, metric.unit, SheetCell(as_float(value), formula.parsed.tree), formula.text, frozenset(held)
        )
