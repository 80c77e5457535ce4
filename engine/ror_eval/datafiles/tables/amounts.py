"""Columns of numbers: the decimal mark that each column's own cells show, and whether rates are percentages."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any, NamedTuple

from ror_eval.arithmetic.exact import Exact, integers
from ror_eval.arithmetic.figures import brief
from ror_eval.base.numerals import NumberParts, bare_number, bare_numbers, written
from ror_eval.base.problems import quoted
from ror_eval.datafiles.tables.cells import UNSAVED, DataCell, MoneyCell, Percent, is_empty
from ror_eval.datafiles.tables.sheet import Sheet

_LIKE_THOUSANDS = r"-?[1-9][0-9]{0,2}\.[0-9]{3}"
_MARK_NAMES = {".": "point", ",": "comma"}

_LARGEST_USUAL_MONTH = Exact(15, 100)


class Numbers(NamedTuple):
    """One column's numbers, and the decimal mark with which they were read."""

    column: int
    values: list[Exact | None]
    """An empty cell gives None."""
    signs: dict[int, str]
    """The currency of each cell that shows one."""
    mark: str


def numbers_in(sheet: Sheet, columns: Sequence[int], decimal: str | None, *, rates: bool = False) -> dict[int, Numbers]:
    """Read the columns as numbers. `rates` may be percentages, and have no thousands."""
    parsed = [_ColumnReader(sheet, index, rates, decimal) for index in dict.fromkeys(columns)]
    faults = []
    for column in parsed:
        faults += column.faults
    sheet.refuse(sorted(faults))
    proven = {column.index: column.mark() for column in parsed}
    neighbours = set(filter(None, proven.values()))
    numbers = {}
    for column in parsed:
        mark = decimal or proven[column.index] or _infer_mark(sheet, column, neighbours)
        numbers[column.index] = column.numbers(mark)
    return numbers


def has_percent_sign(cell: DataCell) -> bool:
    return isinstance(cell, Percent) or (isinstance(cell, str) and "%" in cell)


def _read_bare_cell(cell: DataCell) -> Exact | None:
    return bare_number(cell) if type(cell) is str else None


class _ColumnReader:
    """A column of numbers while it is read: first the cells that need no decimal mark, and then the rest."""

    def __init__(self, sheet: Sheet, index: int, rates: bool, decimal: str | None) -> None:
        self._sheet = sheet
        self.index = index
        self._rates = rates
        self.cells = sheet.column(index)
        self.faults: list[tuple[int, int, str]] = []
        self._values: list[Exact | None] = [*(bare_numbers(self.cells) or map(_read_bare_cell, self.cells))]
        self._signs: dict[int, str] = {}
        self.parts: dict[int, NumberParts] = {}
        """The cells that cannot be read until the decimal mark is known."""
        unread = [row for row, value in enumerate(self._values) if value is None]
        for row in sorted(self._rows_to_vote(decimal) + unread):
            try:
                self._read_cell(row, self.cells[row])
            except ValueError as error:
                self.faults.append((row, index, str(error)))

    def _rows_to_vote(self, decimal: str | None) -> list[int]:
        """Return the rows of digits and a point that are needed to tell the decimal mark.

        Such cells are the common case, and one that is not like 1.200 settles the mark.
        """
        if decimal != ",":
            for row in self._rows_with_a_point():
                if not re.fullmatch(_LIKE_THOUSANDS, str(self.cells[row])):
                    return [row]
        return list(self._rows_with_a_point())

    def _rows_with_a_point(self) -> Iterator[int]:
        return (row for row, value in enumerate(self._values) if value is not None and "." in str(self.cells[row]))

    def _read_cell(self, row: int, cell: DataCell) -> None:
        """Store a cell's value, or its parts if it needs the decimal mark. Raise `ValueError` if it is no number."""
        if cell == UNSAVED:
            raise ValueError(f"this is {UNSAVED}; open the workbook in a spreadsheet, recalculate it and save it")
        if has_percent_sign(cell) and not self._rates:
            raise ValueError("this is a percentage, and an amount is needed; check the column, or read it as returns")
        if isinstance(cell, Exact | Percent | MoneyCell):
            self._values[row] = cell if isinstance(cell, Exact) else cell.value
            if isinstance(cell, MoneyCell):
                self._signs[row] = cell.currency
        elif not is_empty(cell):
            parts = written(cell) if isinstance(cell, str) else None
            if parts is None or not (self._fits(parts, ".") or self._fits(parts, ",")):
                raise ValueError(f"{quoted(cell)} is not a number; correct it, or leave the cell empty")
            self.parts[row] = parts
            if parts.currency:
                self._signs[row] = parts.currency

    def _fits(self, parts: NumberParts, mark: str) -> bool:
        """Tell whether a number can be read with this decimal mark."""
        lone_other_mark = self._rates and mark not in parts.body and not parts.body.isdigit()
        return not lone_other_mark and parts.digits(mark) is not None

    def mark(self) -> str | None:
        """Return the decimal mark that most cells insist on, if any does."""
        for_point = sum(not self._fits(parts, ",") for parts in self.parts.values())
        for_comma = sum(not self._fits(parts, ".") for parts in self.parts.values())
        if for_point and for_comma:
            # Most cells with a point were read without their parts, so count them all.
            for_point = sum(
                type(cell) is str and bool(re.search(r"\.(?:[0-9]{1,2}|[0-9]{4,})\b", cell)) for cell in self.cells
            )
            return "." if for_point >= for_comma else ","
        if for_point:
            return "."
        if for_comma:
            return ","
        return None

    def doubtful(self) -> list[int]:
        """Return the rows whose value depends on the decimal mark."""
        return [row for row, parts in self.parts.items() if "." in parts.body or "," in parts.body]

    def numbers(self, mark: str) -> Numbers:
        self._sheet.refuse(self._read_with_mark(mark))
        return Numbers(self.index, self._values, self._signs, mark)

    def _read_with_mark(self, mark: str) -> Iterator[tuple[int, int, str]]:
        """Read the remaining cells with this decimal mark, and yield a fault for each that does not fit it."""
        for row, parts in self.parts.items():
            try:
                self._values[row] = parts.value(mark)
            except ValueError as error:
                yield row, self.index, str(error)
                continue
            if not self._fits(parts, mark):
                fault = f"{quoted(self.cells[row])} does not fit this column's decimal {_MARK_NAMES[mark]}"
                yield row, self.index, f"{fault}; write all alike"


def _infer_mark(sheet: Sheet, column: _ColumnReader, neighbours: set[str]) -> str:
    """Find the decimal mark of a column whose every mark, like that of 1,200, could also separate thousands."""
    doubtful = column.doubtful()
    if not doubtful:
        return min(neighbours, default=".")
    marks = _marks_before_cents(sheet) or neighbours
    if len(marks) == 1:
        return min(marks)
    bodies = [column.parts[row].body for row in doubtful]
    if all(column.parts[row].currency in ("$", "US$", "£") and "." not in body for row, body in zip(doubtful, bodies)):
        return "."
    # Between commas a point is nearly always decimal, unless every number looks like round hundreds.
    if sheet.table.decimal == "." and "," not in "".join(bodies) and not all(body.endswith("00") for body in bodies):
        return "."
    # An analyst's sheet is saved as it is shown, and a spreadsheet that separates by commas groups thousands by them.
    if sheet.table.decimal == "." and sheet.is_turned and "." not in "".join(bodies):
        return "."
    body = bodies[0]
    if "," in body:
        mark, other = ",", "."
    else:
        mark, other = ".", ","
    large = body.replace(mark, "")
    small = body.replace(",", ".").rstrip("0").rstrip(".")
    message = f'{body} is {large} if the decimal mark is "{other}", and {small} if it is "{mark}"'
    sheet.ask(sheet.place(doubtful[0], column.index), message, "decimal", 'Choose from "." or ",", with the quotes.')
    return other


def _marks_before_cents(sheet: Sheet) -> set[str]:
    """Return the marks that stand before exactly two decimals, in a sample of each column that could hold numbers."""
    marks = set()
    for mark in ".,":
        pattern = rf"[-+(]?[$€£]? ?(?:[0-9]{{1,3}}(?:[^0-9{mark}][0-9]{{3}})*|[0-9]+)[{mark}][0-9]{{2}}\)? ?[%€]?"
        for index in range(min(sheet.width, 50)):
            if sheet.meanings[index][0] in ("note", "row", "at", "period", "month"):
                continue
            if any(isinstance(cell, str) and re.fullmatch(pattern, cell) for cell in sheet.whole.sample(index)):
                marks.add(mark)
    return marks


def as_fractions(
    sheet: Sheet, column: int, numbers: list[Any], times: Sequence[Any], unit: str | None, per_year: Exact, role: str
) -> list[Any]:
    """Turn a column of rates into fractions. Ask for the unit if those with no % sign could be percentages."""
    cells = sheet.column(column)
    if unit == "fraction":
        return numbers
    bare = [row for row, number in enumerate(numbers) if number and not has_percent_sign(cells[row])]
    if unit == "percent":
        for row in bare:
            numbers[row] /= 100
    elif bare:
        whole, _ = integers(numbers[row] for row in bare)
        by_size = sorted(bare, key=dict(zip(bare, map(abs, whole))).__getitem__)
        largest = numbers[by_size[-1]]
        upper_middle = numbers[by_size[len(by_size) // 2]]
        lower_middle = numbers[by_size[(len(by_size) - 1) // 2]]
        median = (abs(upper_middle) + abs(lower_middle)) / 2
        if (
            abs(largest) >= 1
            or (median > _LARGEST_USUAL_MONTH and _is_monthly_or_finer(times, per_year))
            or any(map(has_percent_sign, cells))
            or re.search("(?i)%|percent|pct|prozent", sheet.heading(column))
            or _is_from_fred(sheet, column, role)
            or (role == "yields" and _move_by_whole_points(numbers) and _is_monthly_or_finer(times, per_year))
        ):
            meanings = f"{brief(largest)}% (percent) or {brief(largest, 'rate')} (fraction)"
            message = f"{brief(largest)} could mean {meanings}"
            sheet.ask(sheet.place(by_size[-1], column), message, "unit", "Choose from percent or fraction.")
    return numbers


def _is_from_fred(sheet: Sheet, column: int, role: str) -> bool:
    """Tell whether the column is a download from FRED.

    FRED gives rates in percent, and says so nowhere in the file. It heads each series by a code, such as DTB3.
    """
    is_a_code = re.fullmatch("[A-Z][A-Z0-9_]+", sheet.name(column)) and not sheet.meanings[column][0]
    # Its older downloads start with DATE, as may anyone's returns under a ticker.
    return bool(is_a_code) and (sheet.name(0) == "observation_date" or (sheet.name(0) == "DATE" and role == "yields"))


def _move_by_whole_points(numbers: Sequence[Any]) -> bool:
    """Tell whether several different numbers are all whole hundredths.

    As fractions, 0.09, 0.08 and 0.05 would be a market's yields that are only ever whole percentages.
    """
    different = set(numbers) - {None}
    return len(different) > 2 and all((100 * number).denominator == 1 for number in different)


def _is_monthly_or_finer(times: Sequence[Any], per_year: Exact) -> bool:
    if not isinstance(times[0], date):
        return bool(per_year >= 12)
    return len(times) > 1 and (max(times) - min(times)).days <= 35 * (len(times) - 1)
