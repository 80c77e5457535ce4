"""Rows that are not data: titles, totals and footers are skipped with a note, and misshapen ones are refused."""

import re
from collections.abc import Iterable, Iterator

from ror_eval.arithmetic.exact import exact_sum
from ror_eval.problems import Refused
from ror_eval.read.tables.amounts import numbers_in
from ror_eval.read.tables.cells import Cell, is_data, is_date, is_number, typed
from ror_eval.read.tables.columns import Layout
from ror_eval.read.tables.headers import words
from ror_eval.read.tables.sheet import Doubt, Sheet

_TOTAL = r"(?:grand |sub ?|net |sous )?(?:totale?s?|totaux|suma?|(?:zwischen|gesamt)?summe|(?:ins)?gesamt|somme)\b"


def drop_stray_rows(sheet: Sheet, layout: Layout, decimal: str | None) -> None:
    _titles(sheet, layout)
    sheet.drop({row for row in _timeless(sheet, layout) if _says_total(sheet, row)}, "a total")
    sheet.drop({row for row in _timeless(sheet, layout) if _only_words(sheet, layout, row)}, "text")
    sheet.require_rows()
    if sheet.table.sheet is None:
        sheet.refuse(_misshapen(sheet, layout))
    if layout.time is not None and (last := len(sheet.rows) - 1) > 1:
        suspect = not _has_digits(sheet.column(layout.time)[last]) or _says_total(sheet, last)
        if suspect and _adds_up(sheet, layout, decimal):
            sheet.drop({last}, "a total")


def _timeless(sheet: Sheet, layout: Layout) -> Iterable[int]:
    """The rows with nothing like a time. One that starts with a digit may be a bad date, and must be refused."""
    if layout.time is None:
        return range(len(sheet.rows))
    cells = enumerate(sheet.column(layout.time))
    return [row for row, cell in cells if isinstance(cell, str) and not cell[:1].isdigit() and not is_data(cell)]


def _only_words(sheet: Sheet, layout: Layout, row: int) -> bool:
    cells = [sheet.column(index)[row] for index in layout.numbers.values()]
    if layout.time is not None:
        return not any(map(_has_digits, cells))
    # With no times, dropping a row shifts the rest, so only a first or last one that is plainly no data may go.
    is_edge = row in (0, len(sheet.rows) - 1)
    return is_edge and all(cell == "" for cell in cells) and not any(is_data(typed(cell)) for cell in sheet.rows[row])


def _has_digits(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(re.search("[0-9]", cell))


def _says_total(sheet: Sheet, row: int) -> bool:
    return any(isinstance(cell, str) and re.match(_TOTAL, words(cell)) for cell in sheet.rows[row])


def _titles(sheet: Sheet, layout: Layout) -> None:
    for line, row in sheet.titles:
        cells = dict(enumerate(row))
        has_number = any(is_number(cells.get(index, "")) for index in layout.numbers.values())
        if has_number and is_date(cells.get(layout.time or 0, "")):
            raise Refused(sheet.at(line).problem("this row of data is above the header; move the header to the top"))
    if sheet.titles:
        sheet.note_skipped([line for line, _ in sheet.titles], "a title")


def _adds_up(sheet: Sheet, layout: Layout, decimal: str | None) -> bool:
    """Whether the last row is the sum of the others."""
    try:
        columns = numbers_in(sheet, list(layout.numbers.values()), decimal).values()
    except (Refused, Doubt):
        return False
    sums = [(column[-1], exact_sum(filter(None, column[:-1]))) for column in columns if column[-1] is not None]
    return bool(sums) and all(last == others for last, others in sums)


def _misshapen(sheet: Sheet, layout: Layout) -> Iterator[tuple[int, int, str]]:
    """Rows with too many cells, and numbers that an unquoted comma has cut in two."""
    shortest = min(map(len, sheet.rows))
    width = sheet.width if sheet.headers else max(shortest, sheet.width)
    before_note = [i for i in layout.numbers.values() if i + 1 < sheet.width and sheet.meanings[i + 1][0] == "note"]
    for row, cells in enumerate(sheet.rows):
        if len(cells) <= width and not before_note:
            continue
        if any(cell.strip() for cell in map(str, cells[width:])):
            others = f"there are {width} headers" if sheet.headers else f"others have {width}"
            cure = "put any number or text that holds the separator in quotes"
            yield row, width, f"this row has {len(cells)} cells, but {others}; {cure}"
            continue
        longer = len(cells) > max(shortest, len(sheet.headers))
        for index in layout.numbers.values() if longer else before_note:
            pair = ",".join(map(str, cells[index : index + 2]))
            if sheet.table.decimal and re.fullmatch(r"[^0-9]*[0-9]{1,3},[0-9]{3}(?:\.[0-9]+)?\)?", pair):
                yield row, index, f"{pair} may be one number cut in two by its thousands separator; put it in quotes"
