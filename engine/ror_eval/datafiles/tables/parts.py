"""The tables in a file: where each starts, which row is its header, and which table is meant."""

import re
from collections.abc import Collection, Sequence
from itertools import count, pairwise, zip_longest

from ror_eval.base.problems import Refused, quoted
from ror_eval.base.words import listed
from ror_eval.datafiles.tables.cells import DataCell, is_data, is_date, is_number, is_unit, mostly, typed
from ror_eval.datafiles.tables.headers import TIME_MEANINGS, meaning_of, words
from ror_eval.datafiles.tables.sheet import RawRow, Sheet, WorkbookTable, text_of, used

_ROWS_SEARCHED = 100
_MOST_TABLES = 1_000


def lines_of(table: WorkbookTable) -> list[RawRow]:
    numbered = zip(table.lines or count(1), table.rows)
    return [RawRow(number, row) for number, row in numbered if row and (typed(row[0]) != "" or used(row))]


def tables_in(file: str, table: WorkbookTable, lines: Sequence[RawRow], named: Collection[str]) -> list[Sheet]:
    """There is always at least one table.

    `named` are headers that the scenario or its layout names, by which a header row is known.
    """
    wanted = {name.strip().casefold() for name in named}
    bounds = [0, *_later_starts(lines)[:_MOST_TABLES], len(lines)]
    sheets = [_table(file, table, lines[start:end], wanted) for start, end in pairwise(bounds)]
    if len(sheets) > 1 and not sheets[0].headers:  # A preamble, whatever numbers it holds.
        sheets[:2] = [_table(file, table, lines[: bounds[2]], wanted)]
    return sheets


def _table(file: str, table: WorkbookTable, lines: Sequence[RawRow], named: set[str]) -> Sheet:
    top = [list(map(typed, line.cells[:500])) for line in lines[:_ROWS_SEARCHED]]
    header, first = _header_and_first_row(top, named)
    if header is None:
        return Sheet(file, table, None, lines[first:], lines[:first])
    names = lines[header]
    if _is_second_header(top[header : header + 3], named):
        header, both = header + 1, zip_longest(top[header], top[header + 1], fillvalue="")
        names = RawRow(lines[header].number, [lower or upper for upper, lower in both])
    has_units = bool(top[header + 2 :]) and _are_units(top[header + 1])
    sheet = Sheet(file, table, names, lines[header + 1 + has_units :], lines[:header])
    if has_units:
        sheet.units = dict(enumerate(map(text_of, top[header + 1])))
        sheet.reading.leave_out("a row of units", [lines[header + 1].number])
    return sheet


def _are_units(row: list[DataCell]) -> bool:
    """Its first cell may say so, in any words."""
    return used(row) > 1 and all(map(is_unit, row[1:])) and not any(map(is_data, row))


def _is_second_header(rows: list[list[DataCell]], named: set[str]) -> bool:
    """Whether the row under a header names the columns one by one, where that row only groups them."""
    if len(rows) < 3 or any(map(is_data, rows[1])) or _are_units(rows[1]):
        return False
    upper, lower = ([text_of(cell).casefold() for cell in row[: used(row)]] for row in rows[:2])
    names = set(lower) - {""}
    if len(names) < max(2, len(upper) - 1, len(lower) - lower.count("")) or not named.isdisjoint(set(upper) - names):
        return False
    is_grouped = len(set(upper) - {""}) < len(lower)
    return is_grouped or any(meaning_of(name)[0] for name in names)


def _header_and_first_row(top: list[list[DataCell]], named: set[str]) -> tuple[int | None, int]:
    texts = [[text_of(cell) for cell in row if cell != ""] for row in top]

    def known(index: int) -> int:
        if any(map(is_date, top[index])) and any(map(is_data, top[index][:30])):
            return 0
        names = {text.casefold() for text in texts[index]}
        return 2 * len(named & names) + sum(bool(meaning_of(name)[0]) for name in names)

    # Known names show the header, even below a preamble that holds dates and numbers.
    header: int | None = max(range(len(top)), key=lambda index: (known(index), len(texts[index])), default=None)
    if header is not None and known(header) > 1:
        return header, header + 1
    data = [sum(map(is_data, row[:30])) for row in top]
    one_column = sum(len(row) == 1 for row in texts) > sum(len(row) > 1 for row in texts)
    body = next((index for index, found in enumerate(data) if found > 1 or (found and one_column)), len(top))
    above = [index for index in range(body) if not data[index] and (one_column or used(top[index]) > 1)]
    if above[1:] and above[-2] == above[-1] - 1 and _are_units(top[above[-1]]):
        above.pop()
    if above:
        return above[-1], above[-1] + 1
    return None, next((index for index in range(len(top)) if data[index] or len(texts[index]) > 1), len(top))


def _filled(line: RawRow) -> list[DataCell]:
    return [cell for cell in map(typed, line.cells[:500]) if cell != ""]


def _has_data(line: RawRow) -> bool:
    first = line.cells[0]
    return (isinstance(first, str) and first[:1].isdigit()) or any(is_data(typed(cell)) for cell in line.cells[:30])


def _later_starts(lines: Sequence[RawRow]) -> list[int]:
    """The lines at which a table follows the data of another: at its header, or at the titles above that."""
    has_data = list(map(_has_data, lines))
    starts, last_data = [], None
    for index in range(len(lines) - 1):
        if has_data[index]:
            last_data = index
        elif last_data is not None and has_data[index + 1] and _is_header(*lines[index - 1 : index + 2]):
            start = index
            while start - 1 > last_data and len(_filled(lines[start - 1])) == 1:
                start -= 1
            starts.append(start)
    return starts


def _is_header(above: RawRow, line: RawRow, below: RawRow) -> bool:
    names, data = _filled(line), _filled(below)
    if sum(bool(meaning_of(str(name))[0]) for name in names) > 1:
        return True
    is_set_apart = line.number - above.number > 1 or len(_filled(above)) == 1
    return is_set_apart and used(line.cells) > 1 and len(names) >= len(data) - 1 > 0


def title_of(sheet: Sheet) -> str:
    """The line above its header, or else a first header that every row repeats."""
    if sheet.titles:
        return text_of(_filled(sheet.titles[-1])[0])
    first = sheet.headers[0] if sheet.headers else ""
    return first if set(sheet.sample(0)) == {first} else ""


def table_called(wanted: str, sheets: Sequence[Sheet]) -> Sheet:
    """A table is named by its number from 1, by its title, or by how its title starts."""
    titles = [words(title_of(sheet)) for sheet in sheets]
    found = [sheet for sheet, title in zip(sheets, titles) if title == words(wanted)]
    if not found and re.fullmatch("#?[1-9][0-9]{0,5}", wanted):
        found = list(sheets[int(wanted.lstrip("#")) - 1 :][:1])
    elif not found:
        found = [sheet for sheet, title in zip(sheets, titles) if title.startswith(f"{words(wanted)} ")]
    if len(found) != 1:
        fault = "several tables are called" if found else "there is no table"
        cure = f"give its number: {_choices(sheets, sheets)}"
        raise Refused(sheets[0].at(sheets[0].header_line or 1).problem(f"{fault} {quoted(wanted)}; {cure}"))
    return _beside_others(found[0], [found[0]], sheets)


def likely_table(sheets: Sequence[Sheet], fitting: Sequence[Sheet], *, flows: bool) -> Sheet:
    """The first that has times, among the `fitting` ones. Flows in a second one would change the result."""
    if len(sheets) == 1:
        return sheets[0]
    timed = [sheet for sheet in fitting if _has_times(sheet)] or list(fitting)
    while len(timed) > 1 and len(timed[0].rows) == 1 and timed[0].headers != timed[1].headers:
        del timed[0]  # A line of particulars under headers of its own, such as a balance and its date.
    pages = [timed[0]]
    for sheet in timed[1:]:
        if _continues(pages[-1], sheet):
            pages.append(sheet)
    chosen = _beside_others(pages[0], pages, sheets)
    rivals = [sheet for sheet in timed if sheet not in pages]
    if flows and rivals:
        hint = f"Choose from {_choices(timed, sheets)}."
        chosen.ask(rivals[0].top(), "a second table starts here, and either could hold the flows", "table", hint)
    return chosen


def _has_times(sheet: Sheet) -> bool:
    """Times show themselves by a header, or by rows that each hold a date and a number, which a list of particulars
    lacks.
    """
    if sheet.headers[:1] == [""] or any(meaning in TIME_MEANINGS for meaning, _ in sheet.meanings):
        return True
    rows = [_filled(RawRow(*row)) for row in zip(sheet.lines[:_ROWS_SEARCHED], sheet.rows)]
    return mostly(lambda cells: any(map(is_date, cells)) and any(map(is_number, cells)), rows)


def _continues(page: Sheet, later: Sheet) -> bool:
    """Whether it is the next page of the same table, and not another period's or another account's."""
    if page.headers[: page.width] != later.headers[: later.width] or not (page.rows and later.rows):
        return False
    lengths = [len(str(sheet.column(0)[0])) for sheet in (page, later)]
    if (lengths[0] == 4) != (lengths[1] == 4):  # Years after months.
        return False
    titles = [re.sub("[0-9]", "", title_of(sheet)) for sheet in (page, later)]
    return titles[0] == titles[1] or not all(titles) or len(set(page.sample(0)) & set(later.sample(0))) < 2


def _beside_others(first: Sheet, pages: Sequence[Sheet], sheets: Sequence[Sheet]) -> Sheet:
    """The pages as one sheet, which says what else the file holds."""
    body = [RawRow(*row) for page in pages for row in zip(page.lines, page.rows)]
    header = RawRow(first.header_line, first.headers) if first.header_line else None
    joined = Sheet(first.file, first.table, header, body, [title for page in pages for title in page.titles])
    joined.units, joined.reading.left_out = first.units, list(first.reading.left_out)
    joined.reading.leave_out("a repeated header", [page.header_line for page in pages[1:] if page.header_line])
    joined.reading.leave_out("another table", [line for sheet in sheets if sheet not in pages for line in sheet.lines])
    return joined


def _choices(choices: Sequence[Sheet], sheets: Sequence[Sheet]) -> str:
    def described(sheet: Sheet) -> str:
        return f"{sheets.index(sheet) + 1} ({quoted(title_of(sheet) or ', '.join(filter(None, sheet.headers)))})"

    return listed([described(sheet) for sheet in choices], "or", 12)
