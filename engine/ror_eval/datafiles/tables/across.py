"""Sheets with time across the columns, turned into a column of times and a column of numbers."""

import re
from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from ror_eval.base.problems import Refused, quoted, suggestion
from ror_eval.base.words import listed
from ror_eval.datafiles.tables.cells import DataCell, is_data, is_date, is_empty, is_number, month_named, mostly, typed
from ror_eval.datafiles.tables.headers import TIME_MEANINGS, meaning_of, says_total, words
from ror_eval.datafiles.tables.sheet import RawRow, Sheet, WorkbookTable, place_in, text_of

_ROWS_SEARCHED = 100
_YEAR = r"(?:fy ?|cy ?)?((?:19|2[01])[0-9]{2}) ?[abefp]?|fy ?([0-9]{2}) ?[abefp]?"
"""2025, FY2025, FY25, and 2025E for an estimate."""
_SHORT_PERIODS = {"y": "year", "yr": "year", "q": "quarter", "m": "month"}


class _TimeRow(NamedTuple):
    """A row of times."""

    line: RawRow
    header: str
    """What they count, as a header would say it."""
    times: dict[int, DataCell]
    is_labelled: bool
    """Whether it says that it holds times. Bare 1, 2, 3 could as well be a row of numbers."""


def has_time_across(lines: Sequence[RawRow]) -> bool:
    """Tell whether a row of times stands over rows that each have a label, and numbers under those times."""
    top = lines[:_ROWS_SEARCHED]
    for index, line in enumerate(top):
        time_row = _read_time_row(line)
        if time_row:
            under = [row for row in top[index + 1 :] if _filled_columns(row, time_row)]
            return mostly(partial(_is_labelled_row, across=time_row), under)
        if is_data(_cell(line, 0)):
            break
    return False


def transpose(file: str, table: WorkbookTable, lines: Sequence[RawRow], label: str | None) -> Sheet:
    """Transpose the row with that label, or the only one. If there are several and no label, ask which."""
    rows = _labelled_rows(lines)
    top = place_in(file, table, lines[0].number if lines else 1)
    if not rows:
        raise Refused(top.problem("row needs times across the columns, such as 2025, 2026, and numbers under them"))
    labels = [_label(line, times) for line, times in rows]
    candidates = rows
    if label is not None:
        candidates = [row for row, name in zip(rows, labels) if label == name or label == f"#{row[0].number}"]
        if not candidates:
            candidates = [row for row, name in zip(rows, labels) if words(label) == words(name)]
        if not candidates:
            raise Refused(top.problem(f"there is no row {quoted(label)}; {suggestion(label, labels, 30)}"))
        if len(candidates) > 1:
            choices = listed([f'"#{line.number}"' for line, _ in candidates], "or")
            raise Refused(top.problem(f"several rows are called {quoted(label)}; give its line instead: {choices}"))

    sheet = _transpose_row(file, table, *candidates[0])
    if len(candidates) > 1:
        hint = f"Choose from {listed([quoted(name) for name in labels], 'or', 40)}."
        sheet.ask(sheet.top(), "time runs across the columns, and several rows hold numbers", "row", hint)
    return sheet


def _transpose_row(file: str, table: WorkbookTable, line: RawRow, across: _TimeRow) -> Sheet:
    """Make a sheet of two columns from a row of numbers and the row of times that it stands under."""
    body = []
    spots = []
    for column in _filled_columns(line, across):
        body.append(RawRow(line.number, (across.times[column], _cell(line, column))))
        spots.append(((across.line.number, column), (line.number, column)))
    header_row = RawRow(across.line.number, (across.header, _label(line, across)))
    sheet = Sheet(file, table, header_row, body, spots=spots)
    for column in range(len(line.cells)):
        if column not in across.times and is_number(_cell(line, column)):
            header = text_of(_cell(across.line, column))
            if not says_total(header) and words(header) not in ("npv", "irr", "cagr", "average"):
                message = f"this number is under {quoted(header)}, which is not a time; write its time there"
                sheet.reading.faults.append(sheet.at(line.number, column).problem(message))
            sheet.reading.note(f"skipped the column {quoted(header)}")
    return sheet


def _labelled_rows(lines: Sequence[RawRow]) -> list[tuple[RawRow, _TimeRow]]:
    """Pair each row of numbers with the row of times that it stands under."""
    rows: list[tuple[RawRow, _TimeRow]] = []
    across = None
    for line in lines:
        time_row = _read_time_row(line)
        if time_row and (across is None or time_row.is_labelled):
            across = time_row
        elif across and any(is_number(_cell(line, column)) for column in across.times):
            rows.append((line, across))
    return rows


def _cell(line: RawRow, column: int) -> DataCell:
    return typed(line.cells[column]) if column < len(line.cells) else ""


def _filled_columns(line: RawRow, across: _TimeRow) -> list[int]:
    """Return the columns of times under which the row has a cell."""
    return [column for column in across.times if _cell(line, column) != ""]


def _label(line: RawRow, across: _TimeRow) -> str:
    """Return the row's first text to the left of the times, or else its line as in `#7`."""
    for column in range(min(across.times)):
        text = text_of(_cell(line, column))
        if text:
            return text
    return f"#{line.number}"


def _is_labelled_row(line: RawRow, across: _TimeRow) -> bool:
    cells = (_cell(line, column) for column in range(min(across.times)))
    before = [cell for cell in cells if cell != ""]
    under = [_cell(line, column) for column in across.times]
    return bool(before) and not is_data(before[0]) and mostly(lambda cell: is_number(cell) or is_empty(cell), under)


def _read_time_row(line: RawRow) -> _TimeRow | None:
    """Read a row as a row of times. Return None if it is not one."""
    cells = {column: cell for column, cell in enumerate(map(typed, line.cells)) if cell != ""}
    units = set()
    by_column = {}
    for column, cell in cells.items():
        unit_and_time = _read_time(cell)
        if unit_and_time:
            unit, time = unit_and_time
            units.add(unit)
            by_column[column] = time
    if len(by_column) < 2 or any(is_number(cell) for column, cell in cells.items() if column not in by_column):
        return None
    times = list(by_column.values())
    if len(units) > 1 or len(set(times)) < len(times):
        return None

    unit = units.pop()
    label = " ".join(text_of(cell) for column, cell in cells.items() if column < min(by_column))
    is_labelled = meaning_of(label)[0] in TIME_MEANINGS
    if unit != "date":
        steps = {int(str(later)) - int(str(earlier)) for earlier, later in pairwise(times)}
        if steps not in ({1}, {-1}) and not (is_labelled and min(steps) > 0):
            return None
        if not unit and not is_labelled and str(times[0]) not in ("0", "1"):
            return None
    header = unit
    if not header:
        header = label if is_labelled else "period"
    are_bare_numbers = all(is_number(cells[column]) for column in by_column)
    return _TimeRow(line, header, by_column, is_labelled or not are_bare_numbers or not label)


def _read_time(cell: DataCell) -> tuple[str, DataCell] | None:
    """Read a cell at the head of a column. Return what it counts, if it says, and its time."""
    if is_date(cell):
        return "date", cell
    text = words(str(cell)) if not is_number(cell) else str(cell)
    year = re.fullmatch(_YEAR, text)
    if year:
        return "year", year[1] or f"20{year[2]}"
    match = re.fullmatch("([a-z]*) ?([0-9]{1,8})", text)
    if not match:
        return None
    word, number = match.groups()
    unit = _SHORT_PERIODS.get(word) or meaning_of(word)[0]
    if word and unit not in TIME_MEANINGS:
        return None
    return unit, number


def unpivot_grid(sheet: Sheet) -> Sheet | None:
    """Unpivot a grid with a row for each year and a column for each month or quarter. Return None for any other."""
    months = {}
    for column, name in enumerate(sheet.headers):
        month = _month_ending(name)
        if month:
            months[column] = month
    if sorted(months.values()) not in (list(range(1, 13)), [3, 6, 9, 12]) or 0 in months:
        return None
    years = {row: str(cell) for row, cell in enumerate(sheet.column(0)) if re.fullmatch("[12][0-9]{3}", str(cell))}
    if not years:
        return None
    body = []
    spots = []
    for row, year in years.items():
        number = sheet.lines[row]
        for column, month in months.items():
            body.append(RawRow(number, (f"{year}-{month:02}", sheet.column(column)[row])))
            spots.append(((number, 0), (number, column)))
    header = RawRow(sheet.header_line or 1, ("date", "months"))
    grid = Sheet(sheet.file, sheet.table, header, body, spots=spots)
    grid.meanings[1] = ("", 0)
    grid.reading.left_out += sheet.reading.left_out
    grid.reading.leave_out("a title", [line.number for line in sheet.titles])
    grid.reading.leave_out("a row with no year", [line for row, line in enumerate(sheet.lines) if row not in years])
    others = [quoted(sheet.name(column)) for column in range(1, sheet.width) if column not in months]
    if others:
        grid.reading.note(f"read the grid's months or quarters, and not {listed(others)}")
    return grid


def _month_ending(header: str) -> int | None:
    """Return the month that a header names, or the last month of the quarter that it names."""
    quarter = re.fullmatch("(?:q|qtr ?)([1-4])", words(header))
    return 3 * int(quarter[1]) if quarter else month_named(words(header))
