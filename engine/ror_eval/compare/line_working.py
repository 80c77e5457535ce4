"""How an input or a line comes to its values, for `explain`."""

from collections.abc import Iterator

from ror_eval.arithmetic.exact import Exact, Number
from ror_eval.arithmetic.figures import brief
from ror_eval.base.faults import Fault
from ror_eval.base.words import sentence
from ror_eval.formula.tree import TIME, Call, Expression, Name, has_range, parts_shown, walk
from ror_eval.measure.working import WorkingTable
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.lines import periods_of
from ror_eval.validate.computed import Formula
from ror_eval.validate.definitions import Definition, Line
from ror_eval.validate.modelling import ASSUMED
from ror_eval.validate.named_file import NamedFile

_DIGITS = 8


def working_of(investment: Investment, name: str) -> Iterator[str | WorkingTable]:
    definition = investment.definitions[name]
    yield _statement(definition)
    if definition.written.note:
        yield sentence(definition.written.note)
    formula = definition.value if isinstance(definition.value, Formula) else None
    parts = {}
    if formula:
        parts = {
            formula.text[node.start : node.end]: node
            for node in parts_shown(formula.parsed.tree, investment.values.model.is_line)
        }
        for text, node in list(parts.items()):
            if not _varies(node, investment):
                yield f"{text} = {_part(investment, formula, parts.pop(text), None)}"

    model = investment.values.model
    if not definition.is_line:
        if formula:
            yield f"So {name} = {_shown(model.input(name), definition)}"
        return
    first, last = model.range_of(name)
    rows, faults = [], []
    for t, _, when in periods_of(investment):
        if t < first or (last is not None and t > last):
            continue
        try:
            value = _shown(model.line(name, t), definition)
        except Fault as fault:
            value = "none"
            faults.append(fault.message)
        used = [_part(investment, formula, node, Exact(t)) for node in parts.values() if formula]
        rows.append((*([str(when)] if investment.timeline and investment.timeline.dated else []), str(t), *used, value))
    dates = ["When"] if investment.timeline and investment.timeline.dated else []
    yield WorkingTable((*dates, TIME, *parts, name), tuple(rows)) if rows else "It has no period within the span."
    if faults:
        yield sentence(f"Where it has none: {faults[0]}")


def _statement(definition: Definition) -> str:
    value, written = definition.value, definition.written
    if isinstance(value, Formula):
        text = " ".join(value.text.removeprefix("=").split())
    elif isinstance(value, Exact):
        text = _shown(value, definition)
    else:
        text = f"the numbers in {value.file}" if isinstance(value, NamedFile) else "the numbers as they are listed"
    if written.unit and written.unit != "%":
        text += f", in {written.unit}"
    ends = {"from": written.start, "to": written.to} if isinstance(written, Line) else {}
    span = [f"{key} {end.text if isinstance(end, Formula) else end}" for key, end in ends.items() if end is not None]
    return f"{definition.name} = {text}" + (f", {' '.join(span)}" if span else "")


def _varies(node: Expression, investment: Investment) -> bool:
    is_sum = isinstance(node, Call) and node.name.lower() == "sum" and not has_range(node)
    names = [name.name for name in walk(node) if isinstance(name, Name)]
    return any(name == TIME or investment.values.model.is_line(name) for name in (names[1:] if is_sum else names))


def _part(investment: Investment, formula: Formula, node: Expression, t: Exact | None) -> str:
    """A part in a branch that is not taken may have no value."""
    try:
        value = investment.values.model.value(formula, t, node)
    except Fault:
        return "none"
    name = node.name if isinstance(node, Name | Call) else ""
    if name in ASSUMED and name not in investment.definitions:
        return brief(value, "rate", _DIGITS)
    return _shown(value, investment.definitions.get(name))


def _shown(value: Number, definition: Definition | None) -> str:
    return brief(value, "rate" if definition and definition.is_rate else "ratio", _DIGITS)
