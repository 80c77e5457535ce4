"""A tree as a spreadsheet's formula."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from ror_eval.arithmetic.exact import Exact
from ror_eval.features.workbook.blueprint import DATE, FIRST, LAST, TOTAL, Axis
from ror_eval.features.workbook.sheets.tab import address, fixed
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
    offset_of,
)

FIRST_COLUMN, LAST_COLUMN, START = 2, 3, 5
"""The columns of a row's ends, and of the first time. The one before it holds a line's 0 before time 0."""
_LONGEST, _DEEPEST, _MOST_ARGUMENTS = 8192, 64, 255
"""Excel's limits on a formula's characters, on functions inside each other, and on the arguments of one."""
_TEST, _SUM, _PRODUCT, _POWER, _ATOM = range(5)
_BINDING = {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "^": _POWER}
_NO_COLUMN, _ALWAYS = "NA()", "TRUE()"
_LOGIC = ("and", "or", "not")
_TAKE_RANGES = ("MIN", "MAX", "AVERAGE", "NPV", "IRR", "AND", "OR")
_ALL_PAID_FIRST = "SUMPRODUCT(MAX(({0}<0)*COLUMN({0})))<SUMPRODUCT(MIN(COLUMN({0})+({0}<=0)*1E5))"
"""Then there is one root, so a spreadsheet's search cannot end at another."""
_GUESS = '(SUMIF({0},">0")/-SUMIF({0},"<0"))^(1/COLUMNS({0}))-1'


class NoFormula(Exception):
    """No spreadsheet formula gives this."""


class Addresses(NamedTuple):
    """Where the things that an investment's formulas use are."""

    axis: Axis
    prefix: str
    """The prefix by which other sheets refer to this one."""
    rows: Mapping[str, int]
    """The number of each row, including those of `TIME` and `DATE`."""
    names: Mapping[str, str]
    """The defined names of the inputs' cells."""
    columns: Mapping[Exact | None, int]
    """Each column is found by its `t`."""
    fallible: Collection[str]
    """The lines whose cells may say that they have no value."""
    functions: Mapping[str, str]

    def span(self, name: str) -> str:
        row = self.rows[name]
        return f"{fixed(row, START)}:{fixed(row, START + len(self.axis.whens) - 1)}"


def _literal(value: Exact) -> tuple[str, int]:
    try:
        text = str(value.numerator) if value.denominator == 1 and abs(value) < 10**15 else repr(float(value)).upper()
    except OverflowError:
        raise NoFormula from None
    return text, _ATOM if value >= 0 else _SUM


def called(function: str, arguments: Sequence[str]) -> str:
    """Too many arguments are given in groups, to the functions that can take them so."""
    if len(arguments) > _MOST_ARGUMENTS:
        if function not in ("MIN", "MAX", "AND", "OR", "SUM"):
            raise NoFormula
        starts = range(0, len(arguments), _MOST_ARGUMENTS)
        return called(function, [called(function, arguments[start : start + _MOST_ARGUMENTS]) for start in starts])
    return f"{function}({','.join(arguments)})"


def _depth(formula: str) -> int:
    """How deeply functions stand inside each other."""
    deepest, are_calls = 0, list[bool]()
    for bracket in re.findall(r"\w?\(|\)", re.sub(r"'[^']*'", "", formula)):
        if bracket == ")":
            are_calls.pop()
        else:
            are_calls.append(bracket != "(")
            deepest = max(deepest, sum(are_calls))
    return deepest


def _is_whole(node: Expression) -> bool:
    return isinstance(node, Literal) and node.value.denominator == 1


def _may_be_zero_to_zero(node: Operation) -> bool:
    """The powers that no file wrote have no place in a text, and a base of 1 plus a rate."""
    is_power = node.operators == ("^",) and node.end > 0
    return is_power and not any(isinstance(operand, Literal) and operand.value for operand in node.operands)


class Writer:
    """A writer serves one cell: in that row and at that column of the axis, or with neither, on another sheet."""

    def __init__(self, layout: Addresses, row: int | None = None, column: int | None = None) -> None:
        self._layout, self._row, self._column = layout, row, column
        self._prefix = layout.prefix if row is None else ""

    def formula(self, tree: Expression) -> str:
        text = self._number(tree)
        if _depth(text) >= _DEEPEST:  # One level, and a few characters, are kept for an IFERROR.
            raise NoFormula
        return text

    def _number(self, node: Expression, binding: int = _TEST) -> str:
        """The text is in brackets unless it binds at least so tightly.

        A test is 1 or 0, since MIN and = tell TRUE from 1.
        """
        text, own = self._written(node)
        if len(text) > _LONGEST - 30:
            raise NoFormula
        if own == _TEST:
            return f"IF({text},1,0)"
        return text if own >= binding else f"({text})"

    def _written(self, node: Expression) -> tuple[str, int]:
        if isinstance(node, Literal):
            return _literal(node.value)
        if isinstance(node, Name):
            return self._name(node.name), _ATOM
        if isinstance(node, Operation):
            return self._operation(node)
        return self._call(node), _TEST if node.name.lower() in _LOGIC and node.name not in self._layout.rows else _ATOM

    def _operation(self, node: Operation) -> tuple[str, int]:
        first, *rest = node.operands
        if not rest:  # A spreadsheet takes -a^b for (-a)^b, so a negative is no atom here.
            return "-" + self._number(first, _ATOM), _PRODUCT
        if _may_be_zero_to_zero(node):  # It is 1 here and in LibreOffice, and an error in Excel.
            base, exponent = (self._number(each, _ATOM) for each in node.operands)
            return f"IF({exponent}=0,1,{base}^{exponent})", _ATOM
        binding = _BINDING.get(node.operators[0], _TEST)
        text = self._number(first, _ATOM if binding == _POWER else binding)
        for index, (operator, operand) in enumerate(zip(node.operators, rest)):
            text = f"IF({text},1,0)" if index and binding == _TEST else text
            text += operator + self._number(operand, binding + 1)
        return text, binding

    def _name(self, name: str) -> str:
        layout = self._layout
        if name in layout.names:
            return layout.names[name]
        if self._row is None or self._column is None:
            raise NoFormula
        if name in (FIRST, LAST):
            return address(self._row, FIRST_COLUMN if name == FIRST else LAST_COLUMN, fixed_column=True)
        if name not in layout.rows:
            raise NoFormula
        return self._read(name, address(layout.rows[name], START + self._column, fixed_row=name in (TIME, DATE)))

    def _read(self, line: str, reference: str) -> str:
        """MIN, SUM and the like would pass over a cell that says it has no value. Adding 0 makes that an error."""
        return f"({reference}+0)" if line in self._layout.fallible else reference

    def _call(self, node: Call) -> str:
        operands, function = node.operands, node.name.lower()
        if is_line_at(node) and node.name in self._layout.rows:
            return self._read(node.name, self._line_at(node.name, operands[0]))
        if function == TOTAL:
            return f"SUM({':'.join(map(self._number, operands))})"
        if function == "if":
            return f"IF({self._written(operands[0])[0]},{','.join(map(self._number, operands[1:]))})"
        if function == "sum" and has_range(node):
            terms = (
                self._line_sum(operand.name, *operand.operands) if isinstance(operand, Range) else self._number(operand)
                for operand in operands
            )
            return called("SUM", list(terms))
        if function == "sum":
            assert isinstance(operands[0], Name)
            return self._line_sum(operands[0].name, *operands[1:])
        if function not in self._layout.functions:
            raise NoFormula
        if has_range(node) or self._layout.functions[function] == "IRR":
            return self._of_ranges(self._layout.functions[function], operands)
        if function == "mod" and not _is_whole(operands[1]):  # In floats, 0.3 is not quite three times 0.1.
            x, divisor = (self._number(operand, _POWER) for operand in operands)
            return f"ROUND({x}-{divisor}*INT(ROUND({x}/{divisor},9)),10)"
        arguments = [self._written(operand)[0] if function in _LOGIC else self._number(operand) for operand in operands]
        if function == "round" and len(arguments) == 1:
            arguments.append("0")
        return called(self._layout.functions[function], arguments)

    def _of_ranges(self, function: str, operands: Sequence[Expression]) -> str:
        """The formula gives an error where a spreadsheet would pass over a cell, or take a range backwards."""
        if function not in _TAKE_RANGES or not self._layout.axis.is_regular:
            raise NoFormula
        arguments, tests = [], []
        for index, operand in enumerate(operands):
            if not isinstance(operand, Range):
                arguments.append(self._number(operand))
                continue
            if function == "NPV" and not index:
                raise NoFormula
            cells, is_empty = self._cells(operand.name, *operand.operands, from_zero=False)
            arguments.append(cells)
            tests += [f"NOT({is_empty})"] if is_empty else []
            tests += [f"COUNT({cells})=COLUMNS({cells})"] if operand.name in self._layout.fallible else []
        if function == "IRR":
            if len(operands) > 1 or not isinstance(operands[0], Range):
                raise NoFormula
            tests.append(_ALL_PAID_FIRST.format(arguments[0]))
            arguments.append(_GUESS.format(arguments[0]))
        text = called(function, arguments)
        return f"IF({called('AND', tests)},{text},{_NO_COLUMN})" if tests else text

    def _known_time(self, node: Expression) -> Exact | None:
        """The `t` that it stands for in this column, whatever the inputs are."""
        axis, offset = self._layout.axis, offset_of(node)
        if isinstance(node, Literal):
            return node.value - axis.first_year if axis.first_year and 1900 <= node.value <= 2200 else node.value
        now = None if self._column is None else axis.counts[self._column]
        return None if offset is None or now is None else now + offset

    def _time(self, node: Expression) -> str:
        known = self._known_time(node) if isinstance(node, Literal) else None
        if known is not None:
            return _literal(known)[0]
        text, year = self._number(node, _SUM), self._layout.axis.first_year
        return f"IF({text}>=1900,{text}-{year},{text})" if year and offset_of(node) is None else text

    def _at(self, row: int, t: Exact, node: Expression) -> str:
        is_fixed = isinstance(node, Literal)
        return address(row, START + self._layout.columns[t], fixed_row=self._row is None, fixed_column=is_fixed)

    def _looked_up(self, line: str, time: str) -> str:
        layout = self._layout
        times = self._prefix + layout.span(TIME)
        return f"INDEX({self._prefix}{layout.span(line)},MATCH({time},{times},0))"

    def _line_at(self, line: str, time: Expression) -> str:
        row, t = self._layout.rows[line], self._known_time(time)
        if t is None:
            text = self._time(time)
            return f"IF({text}<0,0,{self._looked_up(line, text)})"
        if t < 0:
            return address(row, START - 1) if self._column == 0 and offset_of(time) == -1 else "0"
        if t in self._layout.columns:
            return self._prefix + self._at(row, t, time)
        if t.denominator != 1 and DATE in self._layout.rows:
            raise NoFormula  # Dates have no column between two periods, even where one is needed.
        return _NO_COLUMN

    def _line_sum(self, line: str, first: Expression, last: Expression) -> str:
        if any(t is not None and t.denominator != 1 for t in self._layout.axis.counts):
            raise NoFormula
        cells, is_empty = self._cells(line, first, last, from_zero=True)
        if is_empty == _ALWAYS or cells == _NO_COLUMN:
            return "0" if is_empty else cells
        return f"IF({is_empty},0,{self._total(line, cells)})" if is_empty else self._total(line, cells)

    def _cells(self, line: str, first: Expression, last: Expression, *, from_zero: bool) -> tuple[str, str]:
        """The line's cells from one time to the other, and the test of whether there are none, if that can be.

        A sum may start `from_zero`, since the times before it have no columns and add nothing.
        """
        if line not in self._layout.rows:
            raise NoFormula
        row, start, end = self._layout.rows[line], self._known_time(first), self._known_time(last)
        if start is not None and start <= -1 and not from_zero:
            raise NoFormula
        if start is not None and end is not None:
            start, end = Exact(max(math.ceil(start), 0)), Exact(math.floor(end))
            if start > end or not {start, end} <= self._layout.columns.keys():
                return _NO_COLUMN, _ALWAYS if start > end else ""
            return f"{self._prefix}{self._at(row, start, first)}:{self._at(row, end, last)}", ""
        low, high = f"-INT(-({self._time(first)}))", f"INT({self._time(last)})"
        if start is not None and isinstance(first, Literal):
            low = str(max(math.ceil(start), 0))
        elif from_zero:
            low = f"MAX({low},0)"
        return f"{self._looked_up(line, low)}:{self._looked_up(line, high)}", f"{high}<{low}"

    def _total(self, line: str, cells: str) -> str:
        return f"SUMPRODUCT({cells}+0)" if line in self._layout.fallible else f"SUM({cells})"
