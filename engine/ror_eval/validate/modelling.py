"""What can be told of a scenario's inputs, lines and formulas before any is worked out."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from ror_eval.arithmetic.exact import Exact
from ror_eval.arithmetic.figures import brief
from ror_eval.base.currencies import CODE_OR_SIGN
from ror_eval.base.document import KEY, Document, Node, Path, names_under
from ror_eval.base.faults import Problems
from ror_eval.base.numerals import written
from ror_eval.base.plugins import OWN_PACKAGE, Catalog
from ror_eval.base.problems import closest, quoted, suggestion
from ror_eval.base.times import PERIODS_PER_YEAR, as_year
from ror_eval.base.words import counted, listed, plural
from ror_eval.formula.function import SPECIAL_FORMS, Function, wrong_count
from ror_eval.formula.parse import COMPARISONS
from ror_eval.formula.tree import (
    TIME,
    Call,
    Expression,
    Literal,
    Name,
    Operation,
    Range,
    has_range,
    is_line_at,
    times_in,
    walk,
)
from ror_eval.validate.computed import Formula
from ror_eval.validate.definitions import Definition
from ror_eval.validate.records import Changes, GivenInvestment, Scenario

ASSUMED = ("discount_rate", "inflation")
"""The assumptions that a formula may use."""

_A_METRIC = "the report works that out from the flows; `ror-eval metrics` lists what it measures"
_CURES_FOR_FUNCTIONS = {
    **dict.fromkeys(("xnpv", "xirr", "mirr"), _A_METRIC),
    **dict.fromkeys(("pow", "power"), "write a ^ b"),
    **dict.fromkeys(("iif", "ifs", "ifelse", "where"), "write if(test, then, else)"),
    **dict.fromkeys(("ceil", "roundup"), "did you mean ceiling?"),
    **dict.fromkeys(("int", "trunc", "rounddown"), "did you mean floor?"),
    **dict.fromkeys(("cumsum", "total"), "write sum(line, from, to)"),
    **dict.fromkeys(("prev", "previous", "lag"), "write a line's earlier value as in sales(t - 1)"),
    **dict.fromkeys(("avg", "mean"), "did you mean average?"),
    "log": "write ln(x), or ln(x) / ln(10)",
}
_CURES_FOR_NAMES = dict.fromkeys(("year", "month", "period", "time", "T"), "the time is t, counted in periods")

_Faults = Iterator[tuple[Path, str]]


def checked_model(
    scenario: Scenario,
    formulas: Sequence[Formula],
    metrics: Collection[str],
    document: Document,
    functions: Catalog[Function],
    problems: Problems,
) -> Scenario:
    """Check the scenario's names and formulas, and record what is wrong.

    Return the scenario with its functions, and a note for each input that nothing uses.
    """
    inputs = names_under("inputs", document.data)
    lines = names_under("lines", document.data)
    usual_check = NameCheck(inputs, lines, functions)
    output_check = NameCheck([*inputs, *metrics], lines, functions)
    is_yearly = all(investment.overrides.per_year == 1 for investment in scenario.investments)
    for formula in formulas:
        check = output_check if _is_output(formula.path) else usual_check
        for message in check.faults(formula, is_shared=_is_shared(formula.path, scenario, document)):
            problems.refuse(formula.path, message)
        if is_yearly:
            year = year_beside_time(formula)
            if year:
                cure = f"use a count of periods, or a line with from: {year}"
                problems.refuse(formula.path, f"t counts periods from 0, so it is never {year}; {cure}")

    faults = list(_ambiguous_name_faults(scenario, {*inputs, *lines}, document))
    if not scenario.written.shared:
        for what_if in scenario.what_ifs.values():
            faults += faults_of_changes(what_if, scenario, document)
        faults += _line_check_faults(scenario, lines)
    for investment in scenario.investments:
        faults += output_faults(investment)
    for path, message in faults:
        problems.refuse(path, message)

    used: set[str] = set()
    for formula in formulas:
        used |= formula.parsed.names
    investments = tuple(
        _note_unused_inputs(investment, used, scenario, document) for investment in scenario.investments
    )
    return scenario._replace(investments=investments, functions=functions)


def _is_output(path: Path) -> bool:
    if path[0] == "investments":
        return path[2] == "outputs"
    return path[0] == "outputs"


def _is_shared(path: Path, scenario: Scenario, document: Document) -> bool:
    """Say whether the value was written in a shared file, or in one that the scenario extends."""
    return bool(scenario.written.shared) or document.place(path).file != document.file


def _note_unused_inputs(
    investment: GivenInvestment, used: set[str], scenario: Scenario, document: Document
) -> GivenInvestment:
    """Return the investment with a note on its inputs that no formula uses. Shared inputs are not counted."""
    unused = []
    for definition in investment.definitions.values():
        if definition.is_line or definition.name in used:
            continue
        if not _is_shared(investment.definitions[definition.name].path, scenario, document):
            unused.append(definition.name)
    if not unused:
        return investment
    note = f"no formula uses the {plural('input', len(unused))} {listed(unused)}"
    return investment._replace(notes=(*investment.notes, note))


def unknown_name(name: str, known: Iterable[str]) -> str:
    """Write the message for a name that is not defined, with the likeliest cure."""
    known = [other for other in known if other.isidentifier()]
    meant = closest(name, [*known, *ASSUMED])
    if meant:
        cure = f"did you mean {meant}?"
    elif name in _CURES_FOR_NAMES:
        cure = _CURES_FOR_NAMES[name]
    elif not known:
        cure = "write one like 1200.50 or 10%, or define it under inputs"
    elif len(known) == 1:
        cure = "define it under inputs or lines"
    else:
        cure = f"define it under inputs or lines; the others are {listed(known, most=12)}"
    return f"{quoted(name)} is not a number, an input or a line; {cure}"


class NameCheck:
    """A check of a formula's names against those of every investment.

    One that only another investment has is found when it is used.
    """

    def __init__(self, inputs: Collection[str], lines: Collection[str], functions: Catalog[Function]) -> None:
        self._inputs = inputs
        self._lines = lines
        self._functions = functions

    def faults(self, formula: Formula, *, is_shared: bool) -> Iterator[str]:
        """Yield a message for each unknown name and each wrong call in the formula.

        A formula that `is_shared` may use names that it leaves to the files which extend it.
        """
        for node in walk(formula.parsed.tree):
            if isinstance(node, Name) and not is_shared and not self._is_known(node.name):
                yield self._unknown_name_message(node.name, formula)
            elif isinstance(node, Call):
                yield from self._call_faults(node, is_shared)

    def _is_known(self, name: str) -> bool:
        return name in self._inputs or name in self._lines or name in (TIME, *ASSUMED)

    def _unknown_name_message(self, name: str, formula: Formula) -> str:
        if formula.path[-1] == "every":
            period = closest(name, PERIODS_PER_YEAR)
            if period:
                return f"{quoted(name)} is not a number of periods or a period; did you mean {period}?"
        return unknown_name(name, [*self._inputs, *self._lines])

    def _call_faults(self, call: Call, is_shared: bool) -> Iterator[str]:
        name = call.name
        function = name.lower()
        count = len(call.operands)
        if isinstance(call, Range):
            if name not in self._lines and not is_shared:
                yield f"{quoted(name)} is no line, so it has no range; {suggestion(name, self._lines)}"
        elif (name in self._lines and is_line_at(call)) or (has_range(call) and self._takes_ranges(function)):
            return
        elif self._lacks_range(call):
            line = self._line_named_by(call.operands[-1]) or "sales"
            rate = "rate, " * (count - 1)
            yield f"{function} takes several values or a range; write one like {function}({rate}{line}(1:10))"
        elif function in SPECIAL_FORMS:
            if count != 3 or (function == "sum" and not self._may_be_line(call.operands[0], is_shared)):
                yield f"{function} is written {function}({', '.join(SPECIAL_FORMS[function])})"
        elif function in self._functions:
            usage = wrong_count(self._functions[function], count)
            if usage:
                yield f"{function} is given {counted(count, 'argument')}, and is written {usage}"
        elif name in self._lines:
            yield f"the line {name} takes one time, as in {name}(t - 1)"
        elif self._is_known(name):
            yield f"{name} is one number, and takes no brackets; write * to multiply, or move it under lines"
        elif not is_shared or count != 1:
            yield f"{quoted(name)} is not a function or a line; {self._unknown_function_cure(name)}"

    def _takes_ranges(self, function: str) -> bool:
        return function == "sum" or function in self._functions

    def _lacks_range(self, call: Call) -> bool:
        """Say whether a function of several values is given only one.

        A line alone is its value at `t`, and the least or the average of that one value is hardly meant.
        """
        function = call.name.lower()
        if function in self._functions and self._functions.plugin_of(function) != OWN_PACKAGE:
            return False
        if function == "npv":
            return len(call.operands) == 2 and self._line_named_by(call.operands[1]) is not None
        return function in ("sum", "min", "max", "average", "irr") and len(call.operands) == 1

    def _line_named_by(self, node: Expression) -> str | None:
        if isinstance(node, Name) and node.name in self._lines:
            return node.name
        return None

    def _may_be_line(self, node: Expression, is_shared: bool) -> bool:
        """Say whether the node could name a line. An unknown name has a message of its own."""
        return isinstance(node, Name) and (is_shared or node.name in self._lines or not self._is_known(node.name))

    def _unknown_function_cure(self, name: str) -> str:
        if name.lower() in _CURES_FOR_FUNCTIONS:
            return _CURES_FOR_FUNCTIONS[name.lower()]
        functions = [*SPECIAL_FORMS, *self._functions]
        meant = closest(name, [*self._lines, *functions])
        if meant:
            return f"did you mean {meant}?"
        return f"the functions are {listed(functions, most=len(functions))}"


def year_beside_time(formula: Formula) -> Exact | None:
    """Find the year in `t >= 2028` or `t - 2028`, which takes `t` for what it is not."""
    for node in walk(formula.parsed.tree):
        if isinstance(node, Operation) and node.operators[0] in (*COMPARISONS, "-") and _has_time(node.operands):
            for operand in node.operands:
                if isinstance(operand, Literal) and as_year(operand.value) is not operand.value:
                    return operand.value
    return None


def _has_time(nodes: Sequence[Expression]) -> bool:
    return any(isinstance(node, Name) and node.name == TIME for node in nodes)


def _ambiguous_name_faults(scenario: Scenario, names: set[str], document: Document) -> _Faults:
    """Find the names that leave a value with two meanings."""
    for investment in scenario.investments:
        defined = investment.definitions.get("inflation")
        assumed = investment.overrides.inflation
        if defined and assumed and not (isinstance(assumed.given, Formula) and assumed.given.text == "inflation"):
            yield (*defined.path, KEY), "inflation is an assumption too; remove this one, and formulas will use that"
    currencies = {name for name in names if re.fullmatch(CODE_OR_SIGN, name)}
    if currencies:
        for path, text in _value_texts(document.data, ()):
            if not currencies.isdisjoint(re.findall(r"\w+", text[:300])) and written(text[:300]):
                yield path, f"{quoted(text)} reads as money, and as a formula; give the input or line another name"


def _value_texts(node: Node, path: Path) -> Iterator[tuple[Path, str]]:
    """Yield each piece of text in the tree, with its path. Free text, such as a note, is left out."""
    if isinstance(node, str):
        yield path, node
        return
    children = node.items() if isinstance(node, dict) else enumerate(node)
    for key, inner in children:
        if key not in ("name", "note", "description", "unit", "title"):
            yield from _value_texts(inner, (*path, key))


def faults_of_changes(changes: Changes, scenario: Scenario, document: Document) -> _Faults:
    """Find what is wrong with the inputs that a what-if, or `--set`, gives."""
    if not changes.inputs:
        return
    inputs = names_under("inputs", document.data)
    lines = names_under("lines", document.data)
    for name, new in changes.inputs.items():
        replaced = _definitions_changed_by(changes, name, scenario)
        if name not in inputs and name in lines:
            yield (*new.path, KEY), f"{name} is a line, and a what-if changes inputs; multiply the line by one"
        elif name not in inputs:
            yield (*new.path, KEY), f"unknown input {quoted(name)}; {suggestion(name, inputs)}"
        elif not replaced and _is_for_known_investments(changes, scenario):
            yield (*new.path, KEY), f"no investment under only has the input {name}; remove it, or add one"
        elif new.is_rate and isinstance(new.value, Exact) and new.value and all(map(is_no_rate, replaced)):
            rate = brief(new.value, "rate")
            yield new.path, f"this sets {name} to {rate}; for a change by that much, write {name} * (1 + {rate})"


def _is_for_known_investments(changes: Changes, scenario: Scenario) -> bool:
    """Say whether the changes have `only`, every name under it is known, and no investment was refused."""
    if not changes.only or len(scenario.investments) != len(scenario.written.investments or ()):
        return False
    names = {investment.name for investment in scenario.investments}
    return names.issuperset(changes.only)


def _definitions_changed_by(changes: Changes, name: str, scenario: Scenario) -> list[Definition]:
    definitions = []
    for investment in scenario.investments:
        is_changed = changes.only is None or investment.name in changes.only
        if is_changed and name in investment.definitions:
            definitions.append(investment.definitions[name])
    return definitions


def is_no_rate(definition: Definition) -> bool:
    """Say whether the input is clearly no rate: a number beyond ±2 that is not shown as a percentage."""
    return not definition.is_rate and isinstance(definition.value, Exact) and abs(definition.value) > 2


def _line_check_faults(scenario: Scenario, lines: Mapping[str, None]) -> _Faults:
    """Find the checks of a line that is not defined."""
    definitions_by_investment = {investment.name: investment.definitions for investment in scenario.investments}
    for check in scenario.checks:
        line = check.written.line
        only = check.written.investment
        if not line:
            continue
        if line not in lines:
            cure = suggestion(line, lines) if lines else "define it under lines"
            yield (*check.path, "line"), f"unknown line {quoted(line)}; {cure}"
        elif only in definitions_by_investment:
            definition = definitions_by_investment[only].get(line)
            if definition is None or not definition.is_line:
                yield (*check.path, "line"), f"{only} has no line called {line}; define it, or check another investment"


def output_faults(investment: GivenInvestment) -> Iterator[tuple[Path, str]]:
    """Find the outputs that need a time, and any that depends on itself."""
    formulas = {name: output for name, output in investment.outputs.items() if isinstance(output, Formula)}
    lines = {name for name, definition in investment.definitions.items() if definition.is_line}
    for formula in formulas.values():
        for message in _time_faults(formula, lines):
            yield formula.path, message
    outputs_used = {}
    for name, formula in formulas.items():
        other_names = formula.parsed.names - investment.definitions.keys()
        outputs_used[name] = sorted(other_names & formulas.keys())
    try:
        TopologicalSorter(outputs_used).prepare()
    except CycleError as error:
        circle = error.args[1][::-1]
        yield formulas[circle[0]].path, f"this depends on itself: {' -> '.join(circle)}; write one without the other"


def _time_faults(formula: Formula, lines: Collection[str]) -> Iterator[str]:
    """Yield a message for each use of `t`, or of a line with no time, in an output's formula."""
    nodes = list(walk(formula.parsed.tree))
    summed = {id(call.operands[0]) for call in nodes if type(call) is Call and times_in(call, is_line=False)}
    for node in nodes:
        if not isinstance(node, Name) or id(node) in summed:
            continue
        if node.name == TIME:
            yield "an output is one number, so it has no t; put this in a line, and take a range of that"
        elif node.name in lines:
            line = node.name
            yield f"an output has no time for the line {line}; write {line}(1), or {line}(1:10) in a function"
