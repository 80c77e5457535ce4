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


class _Times(NamedTuple):
    """A row of times."""

    line: RawRow
    header: str
    """What they count, as a header would say it."""
    times: dict[int, DataCell]
    is_labelled: bool
    """Whether it says that it holds times. Bare 1, 2, 3 could as well be a row of numbers."""


def has_time_across(lines: Sequence[RawRow]) -> bool:
    """Whether a row of times stands over rows that each have a label, and numbers under those times."""
    top = lines[:_ROWS_SEARCHED]
    for index, line in enumerate(top):
        found = _times(line)
        if found:
            under = [row for row in top[index + 1 :] if any(_cell(row, column) != "" for column in found.times)]
            return mostly(partial(_is_labelled_row, across=found), under)
        if is_data(_cell(line, 0)):
            break
    return False


def turned(file: str, table: WorkbookTable, lines: Sequence[RawRow], label: str | None) -> Sheet:
    """The row with that label, or the only one. Of several, with none asked for, it is a question."""
    rows = _labelled_rows(lines)
    top = place_in(file, table, lines[0].number if lines else 1)
    if not rows:
        raise Refused(top.problem("row needs times across the columns, such as 2025, 2026, and numbers under them"))
    labels = [_label(line, times) for line, times in rows]
    found = rows
    if label is not None:
        found = [row for row, each in zip(rows, labels) if label == each or label == f"#{row[0].number}"]
        found = found or [row for row, each in zip(rows, labels) if words(label) == words(each)]
        if not found:
            raise Refused(top.problem(f"there is no row {quoted(label)}; {suggestion(label, labels, 30)}"))
        if len(found) > 1:
            choices = listed([f'"#{line.number}"' for line, _ in found], "or")
            raise Refused(top.problem(f"several rows are called {quoted(label)}; give its line instead: {choices}"))

    sheet = _one_row(file, table, *found[0])
    if len(found) > 1:
        hint = f"Choose from {listed([quoted(each) for each in labels], 'or', 40)}."
        sheet.ask(sheet.top(), "time runs across the columns, and several rows hold numbers", "row", hint)
    return sheet


def _one_row(file: str, table: WorkbookTable, line: RawRow, across: _Times) -> Sheet:
    columns = [column for column in across.times if _cell(line, column) != ""]
    body = [RawRow(line.number, (across.times[column], _cell(line, column))) for column in columns]
    spots = [((across.line.number, column), (line.number, column)) for column in columns]
    sheet = Sheet(file, table, RawRow(across.line.number, (across.header, _label(line, across))), body, spots=spots)
    for column in range(len(line.cells)):
        if column not in across.times and is_number(_cell(line, column)):
            header = text_of(_cell(across.line, column))
            if not says_total(header) and words(header) not in ("npv", "irr", "cagr", "average"):
                message = f"this number is under {quoted(header)}, which is not a time; write its time there"
                sheet.reading.faults.append(sheet.at(line.number, column).problem(message))
            sheet.reading.note(f"skipped the column {quoted(header)}")
    return sheet


def _labelled_rows(lines: Sequence[RawRow]) -> list[tuple[RawRow, _Times]]:
    """Each row of numbers, with the row of times that it stands under."""
    rows: list[tuple[RawRow, _Times]] = []
    across = None
    for line in lines:
        found = _times(line)
        if found and (across is None or found.is_labelled):
            across = found
        elif across and any(is_number(_cell(line, column)) for column in across.times):
            rows.append((line, across))
    return rows


def _cell(line: RawRow, column: int) -> DataCell:
    return typed(line.cells[column]) if column < len(line.cells) else ""


def _label(line: RawRow, across: _Times) -> str:
    texts = (text_of(_cell(line, column)) for column in range(min(across.times)))
    return next(filter(None, texts), f"#{line.number}")


def _is_labelled_row(line: RawRow, across: _Times) -> bool:
    before = [cell for column in range(min(across.times)) if (cell := _cell(line, column)) != ""]
    under = [_cell(line, column) for column in across.times]
    return bool(before) and not is_data(before[0]) and mostly(lambda cell: is_number(cell) or is_empty(cell), under)


def _times(line: RawRow) -> _Times | None:
    cells = {column: cell for column, cell in enumerate(map(typed, line.cells)) if cell != ""}
    found = {column: time for column, cell in cells.items() if (time := _time(cell))}
    if len(found) < 2 or any(is_number(cell) for column, cell in cells.items() if column not in found):
        return None
    label = " ".join(text_of(cell) for column, cell in cells.items() if column < min(found))
    is_labelled = meaning_of(label)[0] in TIME_MEANINGS
    (unit, *others), times = {unit for unit, _ in found.values()}, [time for _, time in found.values()]
    if others or len(set(times)) < len(times):
        return None
    if unit != "date":
        steps = {int(str(later)) - int(str(earlier)) for earlier, later in pairwise(times)}
        if steps not in ({1}, {-1}) and not (is_labelled and min(steps) > 0):
            return None
        if not unit and not is_labelled and str(times[0]) not in ("0", "1"):
            return None
    header = unit or (label if is_labelled else "period")
    says_so = is_labelled or not all(map(is_number, (cells[column] for column in found))) or not label
    return _Times(line, header, dict(zip(found, times)), says_so)


def _time(cell: DataCell) -> tuple[str, DataCell] | None:
    """What a cell at the head of a column counts, if it says, and its time."""
    if is_date(cell):
        return "date", cell
    text = words(str(cell)) if not is_number(cell) else str(cell)
    year = re.fullmatch(_YEAR, text)
    if year:
        return "year", year[1] or f"20{year[2]}"
    found = re.fullmatch("([a-z]*) ?([0-9]{1,8})", text)
    if not found:
        return None
    unit = _SHORT_PERIODS.get(found[1]) or meaning_of(found[1])[0]
    return (unit, found[2]) if not found[1] or unit in TIME_MEANINGS else None


def unrolled(sheet: Sheet) -> Sheet | None:
    """A grid with a row for each year and a column for each month or quarter, as one series. None for any other."""
    months = {column: month for column, header in enumerate(sheet.headers) if (month := _month_ending(header))}
    if sorted(months.values()) not in (list(range(1, 13)), [3, 6, 9, 12]) or 0 in months:
        return None
    years = {row: str(cell) for row, cell in enumerate(sheet.column(0)) if re.fullmatch("[12][0-9]{3}", str(cell))}
    if not years:
        return None
    cells = [(row, column) for row in years for column in months]
    body = [RawRow(sheet.lines[r], (f"{years[r]}-{months[c]:02}", sheet.column(c)[r])) for r, c in cells]
    spots = [((sheet.lines[row], 0), (sheet.lines[row], column)) for row, column in cells]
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
    quarter = re.fullmatch("(?:q|qtr ?)([1-4])", words(header))
    return 3 * int(quarter[1]) if quarter else month_named(words(header))
