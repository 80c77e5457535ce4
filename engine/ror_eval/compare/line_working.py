"""How an input or a line comes to its values, for `explain`."""

from collections.abc import Iterator

from ror_eval.arithmetic.exact import Exact, Number
from ror_eval.arithmetic.figures import brief
from ror_eval.base.faults import Fault
from ror_eval.base.words import sentence
from ror_eval.formula.tree import TIME, Call, Expression, Name, has_range, parts_shown, walk
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.lines import periods_of
from ror_eval.results.blocks import Grid
from ror_eval.validate.computed import Formula
from ror_eval.validate.definitions import Definition, Line
from ror_eval.validate.modelling import ASSUMED
from ror_eval.validate.named_file import NamedFile

_DIGITS = 8


def working_of(investment: Investment, name: str) -> Iterator[str | Grid]:
    """Yield the sentences and the table that show how the input or line of that name is worked out."""
    definition = investment.definitions[name]
    yield _format_definition(definition)
    if definition.written.note:
        yield sentence(definition.written.note)
    model = investment.values.model
    formula = definition.value if isinstance(definition.value, Formula) else None
    varying_parts = {}
    if formula:
        nodes = parts_shown(formula.parsed.tree, model.is_line)
        parts = {formula.text[node.start : node.end]: node for node in nodes}
        for text, node in parts.items():
            if _varies_over_time(node, investment):
                varying_parts[text] = node
            else:
                yield f"{text} = {_format_part(investment, formula, node, None)}"

    if not definition.is_line:
        if formula:
            yield f"So {name} = {_format_value(model.input(name), definition)}"
        return
    first, last = model.range_of(name)
    is_dated = investment.timeline is not None and investment.timeline.dated
    rows = []
    faults = []
    for t, _, when in periods_of(investment):
        if t < first or (last is not None and t > last):
            continue
        try:
            value = _format_value(model.line(name, t), definition)
        except Fault as fault:
            value = "none"
            faults.append(fault.message)
        row = [str(t)]
        if is_dated:
            row.insert(0, str(when))
        if formula:
            row += [_format_part(investment, formula, node, Exact(t)) for node in varying_parts.values()]
        rows.append((*row, value))
    headers = [TIME, *varying_parts, name]
    if is_dated:
        headers.insert(0, "When")
    if rows:
        yield Grid(tuple(headers), tuple(rows))
    else:
        yield "It has no period within the span."
    if faults:
        yield sentence(f"Where it has none: {faults[0]}")


def _format_definition(definition: Definition) -> str:
    """Write the definition as `name = value`, with its unit and its range of periods."""
    value = definition.value
    written = definition.written
    if isinstance(value, Formula):
        text = " ".join(value.text.removeprefix("=").split())
    elif isinstance(value, Exact):
        text = _format_value(value, definition)
    elif isinstance(value, NamedFile):
        text = f"the numbers in {value.file}"
    else:
        text = "the numbers as they are listed"
    if written.unit and written.unit != "%":
        text += f", in {written.unit}"
    span = []
    if isinstance(written, Line):
        for key, end in (("from", written.start), ("to", written.to)):
            if isinstance(end, Formula):
                span.append(f"{key} {end.text}")
            elif end is not None:
                span.append(f"{key} {end}")
    if span:
        text += f", {' '.join(span)}"
    return f"{definition.name} = {text}"


def _varies_over_time(node: Expression, investment: Investment) -> bool:
    names = [name.name for name in walk(node) if isinstance(name, Name)]
    if isinstance(node, Call) and node.name.lower() == "sum" and not has_range(node):
        names = names[1:]  # The first is the line that is summed.
    return any(name == TIME or investment.values.model.is_line(name) for name in names)


def _format_part(investment: Investment, formula: Formula, node: Expression, t: Exact | None) -> str:
    """Write the value of one part of a formula. A part in a branch that is not taken may have none."""
    try:
        value = investment.values.model.value(formula, t, node)
    except Fault:
        return "none"
    name = node.name if isinstance(node, Name | Call) else ""
    if name in ASSUMED and name not in investment.definitions:
        return brief(value, "rate", _DIGITS)
    return _format_value(value, investment.definitions.get(name))


def _format_value(value: Number, definition: Definition | None) -> str:
    return brief(value, "rate" if definition and definition.is_rate else "ratio", _DIGITS)
