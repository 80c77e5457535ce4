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
"""How tightly a piece of a formula binds, from the loosest to the tightest."""
_BINDING = {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "^": _POWER}
_NO_COLUMN = "NA()"
_ALWAYS = "TRUE()"
_LOGIC = ("and", "or", "not")
_TAKE_RANGES = ("MIN", "MAX", "AVERAGE", "NPV", "IRR", "AND", "OR")
_ALL_PAID_FIRST = "SUMPRODUCT(MAX(({0}<0)*COLUMN({0})))<SUMPRODUCT(MIN(COLUMN({0})+({0}<=0)*1E5))"
"""The test that all payments come before all receipts. Then there is one root, so a search cannot end at another."""
_GUESS = '(SUMIF({0},">0")/-SUMIF({0},"<0"))^(1/COLUMNS({0}))-1'


class NoFormula(Exception):
    """No spreadsheet formula gives this."""


class Addresses(NamedTuple):
    """The addresses of the things that an investment's formulas use."""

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
        """Return the range of the row's cells, over all the times."""
        row = self.rows[name]
        return f"{fixed(row, START)}:{fixed(row, START + len(self.axis.whens) - 1)}"


def _literal(value: Exact) -> tuple[str, int]:
    """Write a number, and say how tightly it binds."""
    binding = _ATOM if value >= 0 else _SUM
    if value.denominator == 1 and abs(value) < 10**15:
        return str(value.numerator), binding
    try:
        return repr(float(value)).upper(), binding
    except OverflowError:
        raise NoFormula from None


def called(function: str, arguments: Sequence[str]) -> str:
    """Write a call. Too many arguments are given in groups, to the functions that can take them so."""
    if len(arguments) > _MOST_ARGUMENTS:
        if function not in ("MIN", "MAX", "AND", "OR", "SUM"):
            raise NoFormula
        starts = range(0, len(arguments), _MOST_ARGUMENTS)
        return called(function, [called(function, arguments[start : start + _MOST_ARGUMENTS]) for start in starts])
    return f"{function}({','.join(arguments)})"


def _depth(formula: str) -> int:
    """Count how deeply functions stand inside each other."""
    deepest = 0
    are_calls: list[bool] = []
    without_sheet_names = re.sub(r"'[^']*'", "", formula)
    for bracket in re.findall(r"\w?\(|\)", without_sheet_names):
        if bracket == ")":
            are_calls.pop()
        else:
            are_calls.append(bracket != "(")
            deepest = max(deepest, sum(are_calls))
    return deepest


def _is_whole(node: Expression) -> bool:
    return isinstance(node, Literal) and node.value.denominator == 1


def _may_be_zero_to_zero(node: Operation) -> bool:
    """Return whether the node may be 0^0.

    The powers that no file wrote cannot be, as their base is 1 plus a rate. They have no place in a text.
    """
    is_power = node.operators == ("^",) and node.end > 0
    return is_power and not any(isinstance(operand, Literal) and operand.value for operand in node.operands)


class Writer:
    """A writer of formulas for one cell: in that row and at that column of the axis, or else on another sheet."""

    def __init__(self, layout: Addresses, row: int | None = None, column: int | None = None) -> None:
        self._layout = layout
        self._row = row
        self._column = column
        self._prefix = layout.prefix if row is None else ""

    def formula(self, tree: Expression) -> str:
        """Write the tree as a formula. Raise `NoFormula` if no spreadsheet formula gives it."""
        text = self._number(tree)
        if _depth(text) >= _DEEPEST:  # One level, and a few characters, are kept for an IFERROR.
            raise NoFormula
        return text

    def _number(self, node: Expression, binding: int = _TEST) -> str:
        """Write the node as a number, in brackets unless it binds at least as tightly as `binding`.

        A test is 1 or 0, since MIN and = tell TRUE from 1.
        """
        text, own_binding = self._text_and_binding(node)
        if len(text) > _LONGEST - 30:
            raise NoFormula
        if own_binding == _TEST:
            return f"IF({text},1,0)"
        return text if own_binding >= binding else f"({text})"

    def _text_and_binding(self, node: Expression) -> tuple[str, int]:
        """Write the node with no brackets around it, and say how tightly it binds."""
        if isinstance(node, Literal):
            return _literal(node.value)
        if isinstance(node, Name):
            return self._name(node.name), _ATOM
        if isinstance(node, Operation):
            return self._operation(node)
        is_test = node.name.lower() in _LOGIC and node.name not in self._layout.rows
        return self._call(node), _TEST if is_test else _ATOM

    def _operation(self, node: Operation) -> tuple[str, int]:
        first, *rest = node.operands
        if not rest:  # A spreadsheet takes -a^b for (-a)^b, so a negative is no atom here.
            return "-" + self._number(first, _ATOM), _PRODUCT
        if _may_be_zero_to_zero(node):  # It is 1 here and in LibreOffice, and an error in Excel.
            base, exponent = (self._number(operand, _ATOM) for operand in node.operands)
            return f"IF({exponent}=0,1,{base}^{exponent})", _ATOM
        binding = _BINDING.get(node.operators[0], _TEST)
        text = self._number(first, _ATOM if binding == _POWER else binding)
        for index, (operator, operand) in enumerate(zip(node.operators, rest)):
            if index > 0 and binding == _TEST:
                text = f"IF({text},1,0)"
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
        """Read a line's cell. Add 0 if it may say that it has no value, or MIN, SUM and the like would pass over it."""
        if line in self._layout.fallible:
            return f"({reference}+0)"  # Adding 0 to text is an error.
        return reference

    def _call(self, node: Call) -> str:
        operands = node.operands
        function = node.name.lower()
        if is_line_at(node) and node.name in self._layout.rows:
            return self._read(node.name, self._line_at(node.name, operands[0]))
        if function == TOTAL:
            return f"SUM({':'.join(map(self._number, operands))})"
        if function == "if":
            test, _ = self._text_and_binding(operands[0])
            return f"IF({test},{','.join(map(self._number, operands[1:]))})"
        if function == "sum" and has_range(node):
            terms = []
            for operand in operands:
                if isinstance(operand, Range):
                    terms.append(self._line_sum(operand.name, *operand.operands))
                else:
                    terms.append(self._number(operand))
            return called("SUM", terms)
        if function == "sum":
            assert isinstance(operands[0], Name)
            return self._line_sum(operands[0].name, *operands[1:])
        if function not in self._layout.functions:
            raise NoFormula
        if has_range(node) or self._layout.functions[function] == "IRR":
            return self._call_on_ranges(self._layout.functions[function], operands)
        if function == "mod" and not _is_whole(operands[1]):  # In floats, 0.3 is not quite three times 0.1.
            x, divisor = (self._number(operand, _POWER) for operand in operands)
            return f"ROUND({x}-{divisor}*INT(ROUND({x}/{divisor},9)),10)"
        if function in _LOGIC:
            arguments = [self._text_and_binding(operand)[0] for operand in operands]
        else:
            arguments = [self._number(operand) for operand in operands]
        if function == "round" and len(arguments) == 1:
            arguments.append("0")
        return called(self._layout.functions[function], arguments)

    def _call_on_ranges(self, function: str, operands: Sequence[Expression]) -> str:
        """Write a call on ranges. It is an error where a spreadsheet would skip a cell, or read a range backwards."""
        if function not in _TAKE_RANGES or not self._layout.axis.is_regular:
            raise NoFormula
        arguments = []
        tests = []
        for index, operand in enumerate(operands):
            if not isinstance(operand, Range):
                arguments.append(self._number(operand))
                continue
            if function == "NPV" and not index:
                raise NoFormula
            cells, is_empty = self._range(operand.name, *operand.operands, from_zero=False)
            arguments.append(cells)
            if is_empty:
                tests.append(f"NOT({is_empty})")
            if operand.name in self._layout.fallible:
                tests.append(f"COUNT({cells})=COLUMNS({cells})")
        if function == "IRR":
            if len(operands) > 1 or not isinstance(operands[0], Range):
                raise NoFormula
            tests.append(_ALL_PAID_FIRST.format(arguments[0]))
            arguments.append(_GUESS.format(arguments[0]))
        text = called(function, arguments)
        if tests:
            return f"IF({called('AND', tests)},{text},{_NO_COLUMN})"
        return text

    def _known_time(self, node: Expression) -> Exact | None:
        """Find the `t` that the node stands for in this column. Return None if that depends on the inputs."""
        axis = self._layout.axis
        if isinstance(node, Literal):
            if axis.first_year and 1900 <= node.value <= 2200:
                return node.value - axis.first_year
            return node.value
        if self._column is None:
            return None
        now = axis.counts[self._column]
        offset = offset_of(node)
        if now is None or offset is None:
            return None
        return now + offset

    def _time(self, node: Expression) -> str:
        """Write a formula for the `t` that the node stands for, which may be written as a year."""
        if isinstance(node, Literal) and (known := self._known_time(node)) is not None:
            return _literal(known)[0]
        text = self._number(node, _SUM)
        first_year = self._layout.axis.first_year
        if first_year and offset_of(node) is None:
            return f"IF({text}>=1900,{text}-{first_year},{text})"
        return text

    def _address_at(self, row: int, t: Exact, node: Expression) -> str:
        is_fixed = isinstance(node, Literal)
        return address(row, START + self._layout.columns[t], fixed_row=self._row is None, fixed_column=is_fixed)

    def _lookup(self, line: str, time: str) -> str:
        layout = self._layout
        times = self._prefix + layout.span(TIME)
        return f"INDEX({self._prefix}{layout.span(line)},MATCH({time},{times},0))"

    def _line_at(self, line: str, time: Expression) -> str:
        """Write a reference to the line's value at that time. Before time 0, a line is 0."""
        row = self._layout.rows[line]
        t = self._known_time(time)
        if t is None:
            text = self._time(time)
            return f"IF({text}<0,0,{self._lookup(line, text)})"
        if t < 0:
            if self._column == 0 and offset_of(time) == -1:
                return address(row, START - 1)
            return "0"
        if t in self._layout.columns:
            return self._prefix + self._address_at(row, t, time)
        if t.denominator != 1 and DATE in self._layout.rows:
            raise NoFormula  # Dates have no column between two periods, even where one is needed.
        return _NO_COLUMN

    def _line_sum(self, line: str, first: Expression, last: Expression) -> str:
        if any(t is not None and t.denominator != 1 for t in self._layout.axis.counts):
            raise NoFormula
        cells, is_empty = self._range(line, first, last, from_zero=True)
        if is_empty == _ALWAYS:
            return "0"
        if cells == _NO_COLUMN:
            return _NO_COLUMN
        total = self._total(line, cells)
        if is_empty:
            return f"IF({is_empty},0,{total})"
        return total

    def _range(self, line: str, first: Expression, last: Expression, *, from_zero: bool) -> tuple[str, str]:
        """Write the line's range from one time to the other, and the test of whether it is empty, if it can be.

        A sum may start `from_zero`, since the times before it have no columns and add nothing.
        """
        if line not in self._layout.rows:
            raise NoFormula
        row = self._layout.rows[line]
        start = self._known_time(first)
        end = self._known_time(last)
        if start is not None and start <= -1 and not from_zero:
            raise NoFormula
        if start is not None and end is not None:
            start = Exact(max(math.ceil(start), 0))
            end = Exact(math.floor(end))
            if start > end:
                return _NO_COLUMN, _ALWAYS
            if start not in self._layout.columns or end not in self._layout.columns:
                return _NO_COLUMN, ""
            return f"{self._prefix}{self._address_at(row, start, first)}:{self._address_at(row, end, last)}", ""
        low = f"-INT(-({self._time(first)}))"
        high = f"INT({self._time(last)})"
        if start is not None and isinstance(first, Literal):
            low = str(max(math.ceil(start), 0))
        elif from_zero:
            low = f"MAX({low},0)"
        return f"{self._lookup(line, low)}:{self._lookup(line, high)}", f"{high}<{low}"

    def _total(self, line: str, cells: str) -> str:
        if line in self._layout.fallible:
            return f"SUMPRODUCT({cells}+0)"
        return f"SUM({cells})"
