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
_USUAL_FUNCTIONS = {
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
_USUAL_NAMES = dict.fromkeys(("year", "month", "period", "time", "T"), "the time is t, counted in periods")


def unknown_name(name: str, known: Iterable[str]) -> str:
    known = [each for each in known if each.isidentifier()]
    meant = closest(name, [*known, *ASSUMED])
    if meant:
        cure = f"did you mean {meant}?"
    elif name in _USUAL_NAMES:
        cure = _USUAL_NAMES[name]
    elif not known:
        cure = "write one like 1200.50 or 10%, or define it under inputs"
    else:
        cure = "define it under inputs or lines" + (
            f"; the others are {listed(known, most=12)}" if len(known) > 1 else ""
        )
    return f"{quoted(name)} is not a number, an input or a line; {cure}"


class NameCheck:
    """A formula's names are checked against those of every investment.

    One that only another investment has is found when it is used.
    """

    def __init__(self, inputs: Collection[str], lines: Collection[str], functions: Catalog[Function]) -> None:
        self._inputs, self._lines, self._functions = inputs, lines, functions

    def faults(self, formula: Formula, *, is_shared: bool) -> Iterator[str]:
        """A formula that `is_shared` may use names that it leaves to the files which extend it."""
        for node in walk(formula.parsed.tree):
            if isinstance(node, Name) and not is_shared and not self._is_known(node.name):
                yield self._unknown(node.name, formula)
            elif isinstance(node, Call):
                yield from self._of_call(node, is_shared)

    def _is_known(self, name: str) -> bool:
        return name in self._inputs or name in self._lines or name in (TIME, *ASSUMED)

    def _unknown(self, name: str, formula: Formula) -> str:
        period = closest(name, PERIODS_PER_YEAR) if formula.path[-1] == "every" else None
        if period:
            return f"{quoted(name)} is not a number of periods or a period; did you mean {period}?"
        return unknown_name(name, [*self._inputs, *self._lines])

    def _of_call(self, call: Call, is_shared: bool) -> Iterator[str]:
        name, function, count = call.name, call.name.lower(), len(call.operands)
        if isinstance(call, Range):
            if name not in self._lines and not is_shared:
                yield f"{quoted(name)} is no line, so it has no range; {suggestion(name, self._lines)}"
        elif (name in self._lines and is_line_at(call)) or (has_range(call) and self._takes_ranges(function)):
            return
        elif self._lacks_range(call):
            line = last.name if isinstance(last := call.operands[-1], Name) and last.name in self._lines else "sales"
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
            yield f"{quoted(name)} is not a function or a line; {self._cure(name)}"

    def _takes_ranges(self, function: str) -> bool:
        return function == "sum" or function in self._functions

    def _lacks_range(self, call: Call) -> bool:
        """A line alone is its value at `t`, and the least or the average of that one value is hardly meant."""
        function = call.name.lower()
        if function in self._functions and self._functions.plugin_of(function) != OWN_PACKAGE:
            return False
        if function == "npv":
            return len(call.operands) == 2 and isinstance(last := call.operands[1], Name) and last.name in self._lines
        return function in ("sum", "min", "max", "average", "irr") and len(call.operands) == 1

    def _may_be_line(self, node: Expression, is_shared: bool) -> bool:
        """An unknown name has a message of its own."""
        return isinstance(node, Name) and (is_shared or node.name in self._lines or not self._is_known(node.name))

    def _cure(self, name: str) -> str:
        functions = [*SPECIAL_FORMS, *self._functions]
        meant = closest(name, [*self._lines, *functions])
        if name.lower() in _USUAL_FUNCTIONS:
            return _USUAL_FUNCTIONS[name.lower()]
        return f"did you mean {meant}?" if meant else f"the functions are {listed(functions, most=len(functions))}"


def year_beside_time(formula: Formula) -> Exact | None:
    """The year in `t >= 2028` or `t - 2028`, which takes `t` for what it is not."""
    for node in walk(formula.parsed.tree):
        if isinstance(node, Operation) and node.operators[0] in (*COMPARISONS, "-") and _has_time(node.operands):
            for operand in node.operands:
                if isinstance(operand, Literal) and as_year(operand.value) is not operand.value:
                    return operand.value
    return None


def _has_time(nodes: Sequence[Expression]) -> bool:
    return any(isinstance(node, Name) and node.name == TIME for node in nodes)


_Faults = Iterator[tuple[Path, str]]


def checked_model(
    scenario: Scenario,
    formulas: Sequence[Formula],
    metrics: Collection[str],
    document: Document,
    functions: Catalog[Function],
    problems: Problems,
) -> Scenario:
    """The scenario with its functions, and a note for each input that nothing uses."""
    inputs, lines = names_under("inputs", document.data), names_under("lines", document.data)
    names = NameCheck(inputs, lines, functions)
    in_outputs = NameCheck([*inputs, *metrics], lines, functions)
    is_yearly = all(investment.overrides.per_year == 1 for investment in scenario.investments)

    def is_shared(path: Path) -> bool:
        return bool(scenario.written.shared) or document.place(path).file != document.file

    for formula in formulas:
        is_output = formula.path[2 if formula.path[0] == "investments" else 0] == "outputs"
        for message in (in_outputs if is_output else names).faults(formula, is_shared=is_shared(formula.path)):
            problems.refuse(formula.path, message)
        year = year_beside_time(formula) if is_yearly else None
        if year:
            cure = f"use a count of periods, or a line with from: {year}"
            problems.refuse(formula.path, f"t counts periods from 0, so it is never {year}; {cure}")
    what_ifs = () if scenario.written.shared else scenario.what_ifs.values()
    for path, message in (
        *_of_names(scenario, {*inputs, *lines}, document),
        *(fault for what_if in what_ifs for fault in faults_of_changes(what_if, scenario, document)),
        *_of_checks(scenario, lines),
        *(fault for investment in scenario.investments for fault in output_faults(investment)),
    ):
        problems.refuse(path, message)

    used = {name for formula in formulas for name in formula.parsed.names}
    investments = []
    for investment in scenario.investments:
        idle = [d.name for d in investment.definitions.values() if not d.is_line and d.name not in used]
        idle = [name for name in idle if not is_shared(investment.definitions[name].path)]
        note = f"no formula uses the {plural('input', len(idle))} {listed(idle)}"
        investments.append(investment._replace(notes=(*investment.notes, note)) if idle else investment)
    return scenario._replace(investments=tuple(investments), functions=functions)


def _of_names(scenario: Scenario, names: set[str], document: Document) -> _Faults:
    """A name must not leave a value with two meanings."""
    for investment in scenario.investments:
        own, assumed = investment.definitions.get("inflation"), investment.overrides.inflation
        if own and assumed and not (isinstance(assumed.given, Formula) and assumed.given.text == "inflation"):
            yield (*own.path, KEY), "inflation is an assumption too; remove this one, and formulas will use that"
    currencies = {name for name in names if re.fullmatch(CODE_OR_SIGN, name)}
    if currencies:
        for path, text in _texts(document.data, ()):
            if not currencies.isdisjoint(re.findall(r"\w+", text[:300])) and written(text[:300]):
                yield path, f"{quoted(text)} reads as money, and as a formula; give the input or line another name"


def _texts(node: Node, path: Path) -> Iterator[tuple[Path, str]]:
    if isinstance(node, str):
        yield path, node
        return
    for key, inner in node.items() if isinstance(node, dict) else enumerate(node):
        if key not in ("name", "note", "description", "unit", "title"):
            yield from _texts(inner, (*path, key))


def faults_of_changes(changes: Changes, scenario: Scenario, document: Document) -> _Faults:
    """What is wrong with the inputs that a what-if, or `--set`, gives."""
    inputs, lines = (names_under(key, document.data) if changes.inputs else {} for key in ("inputs", "lines"))
    is_all_known = len(scenario.investments) == len(scenario.written.investments or ())
    for name, new in changes.inputs.items():
        olds = _changed_by(changes, name, scenario)
        if name not in inputs and name in lines:
            yield (*new.path, KEY), f"{name} is a line, and a what-if changes inputs; multiply the line by one"
        elif name not in inputs:
            yield (*new.path, KEY), f"unknown input {quoted(name)}; {suggestion(name, inputs)}"
        elif (
            not olds
            and is_all_known
            and changes.only
            and {investment.name for investment in scenario.investments} >= {*changes.only}
        ):
            yield (*new.path, KEY), f"no investment under only has the input {name}; remove it, or add one"
        elif new.is_rate and isinstance(new.value, Exact) and new.value and all(map(is_no_rate, olds)):
            rate = brief(new.value, "rate")
            yield new.path, f"this sets {name} to {rate}; for a change by that much, write {name} * (1 + {rate})"


def _changed_by(changes: Changes, name: str, scenario: Scenario) -> list[Definition]:
    changed = (
        investment for investment in scenario.investments if changes.only is None or investment.name in changes.only
    )
    return [investment.definitions[name] for investment in changed if name in investment.definitions]


def is_no_rate(definition: Definition) -> bool:
    return not definition.is_rate and isinstance(definition.value, Exact) and abs(definition.value) > 2


def _of_checks(scenario: Scenario, lines: Mapping[str, None]) -> _Faults:
    own = {investment.name: investment.definitions for investment in scenario.investments}
    for check in () if scenario.written.shared else scenario.checks:
        line, only = check.written.line, check.written.investment
        if line and line not in lines:
            cure = suggestion(line, lines) if lines else "define it under lines"
            yield (*check.path, "line"), f"unknown line {quoted(line)}; {cure}"
        elif line and only in own and not (line in own[only] and own[only][line].is_line):
            yield (*check.path, "line"), f"{only} has no line called {line}; define it, or check another investment"


def output_faults(investment: GivenInvestment) -> Iterator[tuple[Path, str]]:
    formulas = {name: output for name, output in investment.outputs.items() if isinstance(output, Formula)}
    lines = {name for name, definition in investment.definitions.items() if definition.is_line}
    for formula in formulas.values():
        yield from ((formula.path, message) for message in _without_time(formula, lines))
    others = {name: each.parsed.names - investment.definitions.keys() for name, each in formulas.items()}
    try:
        TopologicalSorter({name: sorted(other & formulas.keys()) for name, other in others.items()}).prepare()
    except CycleError as error:
        circle = error.args[1][::-1]
        yield formulas[circle[0]].path, f"this depends on itself: {' -> '.join(circle)}; write one without the other"


def _without_time(formula: Formula, lines: Collection[str]) -> Iterator[str]:
    nodes = list(walk(formula.parsed.tree))
    summed = {id(call.operands[0]) for call in nodes if type(call) is Call and times_in(call, is_line=False)}
    for node in (name for name in nodes if isinstance(name, Name) and id(name) not in summed):
        if node.name == TIME:
            yield "an output is one number, so it has no t; put this in a line, and take a range of that"
        elif node.name in lines:
            line = node.name
            yield f"an output has no time for the line {line}; write {line}(1), or {line}(1:10) in a function"
