"""Whether each name in a scenario's formulas means something, wherever and whenever it would be worked out."""

from collections.abc import Collection, Iterable, Iterator, Sequence

from ror_eval.arithmetic.exact import Exact
from ror_eval.base.plugins import OWN_PACKAGE, Catalog
from ror_eval.base.problems import closest, quoted, suggestion
from ror_eval.base.times import PERIODS_PER_YEAR, as_year
from ror_eval.base.words import counted, listed
from ror_eval.formula.function import SPECIAL_FORMS, Function, wrong_count
from ror_eval.formula.parse import COMPARISONS
from ror_eval.formula.tree import TIME, Call, Expression, Literal, Name, Operation, Range, has_range, is_line_at, walk
from ror_eval.validate.computed import Formula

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
            for each in node.operands:
                if isinstance(each, Literal) and as_year(each.value) is not each.value:
                    return each.value
    return None


def _has_time(nodes: Sequence[Expression]) -> bool:
    return any(isinstance(node, Name) and node.name == TIME for node in nodes)
