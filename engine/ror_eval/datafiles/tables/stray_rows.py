"""Rows that are not data: titles, totals and footers are skipped with a note, and misshapen ones are refused."""

import re
from collections.abc import Iterable, Iterator, Sequence

from ror_eval.arithmetic.exact import exact_sum
from ror_eval.base.problems import Refused
from ror_eval.datafiles.tables.amounts import numbers_in
from ror_eval.datafiles.tables.cells import DataCell, is_data, is_date, is_number, mostly, typed
from ror_eval.datafiles.tables.headers import says_total
from ror_eval.datafiles.tables.sheet import Sheet

_SHORTEST_SENTENCE = 3
"""A sentence has at least this many words that hold no digit."""


def drop_stray_rows(sheet: Sheet, time: int | None, numbers: Sequence[int], decimal: str | None) -> None:
    """Leave out titles, totals, text and footers, and refuse misshapen rows.

    `time` and `numbers` are the columns that will be read.
    """
    _skip_titles(sheet, time, numbers)
    sheet.drop({row for row in _rows_without_time(sheet, time) if _says_total(sheet, row)}, "a total")
    sheet.drop({row for row in _rows_without_time(sheet, time) if _has_only_words(sheet, time, numbers, row)}, "text")
    sheet.drop(set(_footer_rows(sheet, time, numbers)), "a footer")
    sheet.require_rows()
    if sheet.table.sheet is None:
        sheet.refuse(_shape_faults(sheet, numbers))
    last = len(sheet.rows) - 1
    if time is not None and last > 1:
        suspect = not _has_digits(sheet.column(time)[last]) or _says_total(sheet, last)
        if suspect and _ends_in_total(sheet, numbers, decimal):
            sheet.drop({last}, "a total")


def drop_particulars(sheet: Sheet, time: int) -> None:
    """Leave out pairs such as `Base year, 2015`, which may start a download in the same columns as its series."""
    timeless = set(_rows_without_time(sheet, time))
    for start in range(len(sheet.rows)):
        if start not in timeless:
            sheet.drop({row for row in range(start) if sheet.column(time)[row] != ""}, "text")
            return


def _rows_without_time(sheet: Sheet, time: int | None) -> Iterable[int]:
    """Return the rows with nothing like a time. One that starts with a digit may be a bad date, and must be refused."""
    if time is None:
        return range(len(sheet.rows))
    cells = enumerate(sheet.column(time))
    rows = (row for row, cell in cells if isinstance(cell, str) and not cell[:1].isdigit() and not is_data(cell))
    return sheet.once(("timeless", time), lambda: list(rows))


def _footer_rows(sheet: Sheet, time: int | None, numbers: Sequence[int]) -> Iterator[int]:
    """Yield the rows under the dated ones that have no date and no figure, such as numbered notes or a closing code."""
    if time is None or not mostly(is_date, sheet.sample(time)[:3]):
        return
    for row in reversed(range(1, len(sheet.rows))):
        if is_date(sheet.column(time)[row]) or not _has_only_words(sheet, time, numbers, row):
            return
        yield row


def _has_only_words(sheet: Sheet, time: int | None, numbers: Sequence[int], row: int) -> bool:
    cells = [sheet.column(index)[row] for index in numbers]
    if time is not None:
        return not any(_has_digits(cell) and not _is_prose(cell) for cell in cells)
    # With no times, dropping a row shifts the rest, so only a first or last one that is plainly no data may go.
    is_edge = row in (0, len(sheet.rows) - 1)
    return is_edge and all(cell == "" for cell in cells) and not any(is_data(typed(cell)) for cell in sheet.rows[row])


def _has_digits(cell: DataCell) -> bool:
    return not isinstance(cell, str) or bool(re.search("[0-9]", cell))


def _is_prose(cell: DataCell) -> bool:
    return (
        isinstance(cell, str)
        and sum(not _has_digits(word) for word in cell.split()) >= _SHORTEST_SENTENCE
        and not is_number(cell)
    )


def _says_total(sheet: Sheet, row: int) -> bool:
    cells = sheet.rows[row]
    return sheet.once(("total", row), lambda: any(isinstance(cell, str) and says_total(cell) for cell in cells))


def _skip_titles(sheet: Sheet, time: int | None, numbers: Sequence[int]) -> None:
    """Note the lines above the header as titles. Refuse one that is a row of data."""
    for line, row in sheet.titles:
        cells = dict(enumerate(map(typed, row)))
        has_number = any(is_number(cells.get(index, "")) for index in numbers)
        if has_number and is_date(cells.get(time or 0, "")):
            raise Refused(sheet.at(line).problem("this row of data is above the header; move the header to the top"))
    sheet.reading.leave_out("a title", [line for line, _ in sheet.titles])


def _ends_in_total(sheet: Sheet, numbers: Sequence[int], decimal: str | None) -> bool:
    """Tell whether the last row is the sum of the others."""
    try:
        columns = numbers_in(sheet.view(), numbers, decimal).values()
    except Refused:
        return False
    totalled = [column.values for column in columns if column.values[-1] is not None]
    return bool(totalled) and all(values[-1] == exact_sum(filter(None, values[:-1])) for values in totalled)


def _shape_faults(sheet: Sheet, numbers: Sequence[int]) -> Iterator[tuple[int, int, str]]:
    """Yield a fault for each row with too many cells, and each number that an unquoted comma has cut in two."""
    shortest = min(map(len, sheet.rows))
    width = sheet.width if sheet.headers else max(shortest, sheet.width)
    before_note = [i for i in numbers if i + 1 < sheet.width and sheet.meanings[i + 1][0] == "note"]
    if max(map(len, sheet.rows)) <= width and not before_note:
        return
    for row, cells in enumerate(sheet.rows):
        if len(cells) <= width and not before_note:
            continue
        if any(cell.strip() for cell in map(str, cells[width:])):
            others = f"there are {width} headers" if sheet.headers else f"others have {width}"
            cure = "put any number or text that holds the separator in quotes"
            yield row, width, f"this row has {len(cells)} cells, but {others}; {cure}"
            continue
        is_longer = len(cells) > max(shortest, len(sheet.headers))
        suspects = numbers if is_longer else before_note
        for index in suspects:
            pair = ",".join(map(str, cells[index : index + 2]))
            if sheet.table.decimal and re.fullmatch(r"[^0-9]*[0-9]{1,3},[0-9]{3}(?:\.[0-9]+)?\)?", pair):
                yield row, index, f"{pair} may be one number cut in two by its thousands separator; put it in quotes"
