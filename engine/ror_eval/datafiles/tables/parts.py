"""The tables in a file: where each starts, which row is its header, and which table is meant."""

import re
from collections.abc import Collection, Sequence
from itertools import count, pairwise, zip_longest

from ror_eval.base.problems import Refused, quoted
from ror_eval.base.words import listed
from ror_eval.datafiles.tables.cells import DataCell, is_data, is_date, is_number, is_unit, mostly, typed
from ror_eval.datafiles.tables.headers import TIME_MEANINGS, meaning_of, words
from ror_eval.datafiles.tables.sheet import RawRow, Sheet, WorkbookTable, text_of, used_width

_ROWS_SEARCHED = 100
_MOST_TABLES = 1_000


def lines_of(table: WorkbookTable) -> list[RawRow]:
    """Return the rows that are not empty, each with its line."""
    numbered = zip(table.lines or count(1), table.rows)
    return [RawRow(number, row) for number, row in numbered if row and (typed(row[0]) != "" or used_width(row))]


def tables_in(file: str, table: WorkbookTable, lines: Sequence[RawRow], named: Collection[str]) -> list[Sheet]:
    """Split a file's lines into tables. There is always at least one table.

    `named` are headers that the scenario or its layout names, by which a header row is known.
    """
    folded_names = {name.strip().casefold() for name in named}
    bounds = [0, *_later_starts(lines)[:_MOST_TABLES], len(lines)]
    sheets = [_make_sheet(file, table, lines[start:end], folded_names) for start, end in pairwise(bounds)]
    if len(sheets) > 1 and not sheets[0].headers:  # A preamble, whatever numbers it holds.
        sheets[:2] = [_make_sheet(file, table, lines[: bounds[2]], folded_names)]
    return sheets


def _make_sheet(file: str, table: WorkbookTable, lines: Sequence[RawRow], named: set[str]) -> Sheet:
    """Make a sheet of one table's lines: its titles, its header, any row of units, and its body."""
    top = [list(map(typed, line.cells[:500])) for line in lines[:_ROWS_SEARCHED]]
    header, first = _header_and_first_row(top, named)
    if header is None:
        return Sheet(file, table, None, lines[first:], lines[:first])
    names = lines[header]
    if _is_second_header(top[header : header + 3], named):
        columns = zip_longest(top[header], top[header + 1], fillvalue="")
        header += 1
        names = RawRow(lines[header].number, [lower or upper for upper, lower in columns])
    titles = lines[:header]
    has_units = len(top) > header + 2 and _are_units(top[header + 1])
    if not has_units:
        return Sheet(file, table, names, lines[header + 1 :], titles)
    sheet = Sheet(file, table, names, lines[header + 2 :], titles)
    sheet.units = dict(enumerate(map(text_of, top[header + 1])))
    sheet.reading.leave_out("a row of units", [lines[header + 1].number])
    return sheet


def _are_units(row: list[DataCell]) -> bool:
    """Tell whether the row gives each column's unit. Its first cell may say so, in any words."""
    return used_width(row) > 1 and all(map(is_unit, row[1:])) and not any(map(is_data, row))


def _is_second_header(rows: list[list[DataCell]], named: set[str]) -> bool:
    """Tell whether the row under a header names the columns one by one, where that row only groups them."""
    if len(rows) < 3 or any(map(is_data, rows[1])) or _are_units(rows[1]):
        return False
    upper = _folded_texts(rows[0])
    lower = _folded_texts(rows[1])
    names = set(lower) - {""}
    if len(names) < max(2, len(upper) - 1, len(lower) - lower.count("")) or not named.isdisjoint(set(upper) - names):
        return False
    is_grouped = len(set(upper) - {""}) < len(lower)
    return is_grouped or any(meaning_of(name)[0] for name in names)


def _folded_texts(row: list[DataCell]) -> list[str]:
    return [text_of(cell).casefold() for cell in row[: used_width(row)]]


def _header_and_first_row(top: list[list[DataCell]], named: set[str]) -> tuple[int | None, int]:
    """Find the index of the header, if there is one, and that of the body's first row."""
    texts = []
    for row in top:
        texts.append([text_of(cell) for cell in row if cell != ""])

    def header_score(index: int) -> int:
        if any(map(is_date, top[index])) and any(map(is_data, top[index][:30])):
            return 0
        names = {text.casefold() for text in texts[index]}
        return 2 * len(named & names) + sum(bool(meaning_of(name)[0]) for name in names)

    # Known names show the header, even below a preamble that holds dates and numbers.
    header: int | None = max(range(len(top)), key=lambda index: (header_score(index), len(texts[index])), default=None)
    if header is not None and header_score(header) > 1:
        return header, header + 1

    data_cells = [sum(map(is_data, row[:30])) for row in top]
    one_column = sum(len(row) == 1 for row in texts) > sum(len(row) > 1 for row in texts)
    above_body = []
    for index, data_count in enumerate(data_cells):
        if data_count > 1 or (data_count and one_column):
            break
        if not data_count and (one_column or used_width(top[index]) > 1):
            above_body.append(index)
    if len(above_body) > 1 and above_body[-2] == above_body[-1] - 1 and _are_units(top[above_body[-1]]):
        above_body.pop()
    if above_body:
        return above_body[-1], above_body[-1] + 1

    for index in range(len(top)):
        if data_cells[index] or len(texts[index]) > 1:
            return None, index
    return None, len(top)


def _filled_cells(line: RawRow) -> list[DataCell]:
    return [cell for cell in map(typed, line.cells[:500]) if cell != ""]


def _has_data(line: RawRow) -> bool:
    first = line.cells[0]
    return (isinstance(first, str) and first[:1].isdigit()) or any(is_data(typed(cell)) for cell in line.cells[:30])


def _later_starts(lines: Sequence[RawRow]) -> list[int]:
    """Find the lines at which a table follows the data of another: at its header, or at the titles above that."""
    has_data = list(map(_has_data, lines))
    starts = []
    last_data = None
    for index in range(len(lines) - 1):
        if has_data[index]:
            last_data = index
        elif last_data is not None and has_data[index + 1] and _is_header(*lines[index - 1 : index + 2]):
            start = index
            while start - 1 > last_data and len(_filled_cells(lines[start - 1])) == 1:
                start -= 1
            starts.append(start)
    return starts


def _is_header(above: RawRow, line: RawRow, below: RawRow) -> bool:
    names = _filled_cells(line)
    data = _filled_cells(below)
    if sum(bool(meaning_of(str(name))[0]) for name in names) > 1:
        return True
    is_set_apart = line.number - above.number > 1 or len(_filled_cells(above)) == 1
    return is_set_apart and used_width(line.cells) > 1 and len(names) >= len(data) - 1 > 0


def title_of(sheet: Sheet) -> str:
    """Return the line above the table's header, or else a first header that every row repeats."""
    if sheet.titles:
        return text_of(_filled_cells(sheet.titles[-1])[0])
    first = sheet.headers[0] if sheet.headers else ""
    return first if set(sheet.sample(0)) == {first} else ""


def table_called(name: str, sheets: Sequence[Sheet]) -> Sheet:
    """Find a table by its number from 1, by its title, or by how its title starts."""
    titles = [words(title_of(sheet)) for sheet in sheets]
    matches = [sheet for sheet, title in zip(sheets, titles) if title == words(name)]
    if not matches and re.fullmatch("#?[1-9][0-9]{0,5}", name):
        number = int(name.lstrip("#"))
        matches = list(sheets[number - 1 : number])
    elif not matches:
        matches = [sheet for sheet, title in zip(sheets, titles) if title.startswith(f"{words(name)} ")]
    if len(matches) != 1:
        fault = "several tables are called" if matches else "there is no table"
        cure = f"give its number: {_list_choices(sheets, sheets)}"
        raise Refused(sheets[0].at(sheets[0].header_line or 1).problem(f"{fault} {quoted(name)}; {cure}"))
    return _join_pages(matches[0], [matches[0]], sheets)


def likely_table(sheets: Sequence[Sheet], fitting: Sequence[Sheet], *, flows: bool) -> Sheet:
    """Choose the first of the `fitting` tables that has times. Ask if flows in a second would change the result."""
    if len(sheets) == 1:
        return sheets[0]
    timed = [sheet for sheet in fitting if _has_times(sheet)] or list(fitting)
    while len(timed) > 1 and len(timed[0].rows) == 1 and timed[0].headers != timed[1].headers:
        del timed[0]  # A line of particulars under headers of its own, such as a balance and its date.
    pages = [timed[0]]
    for sheet in timed[1:]:
        if _is_next_page(pages[-1], sheet):
            pages.append(sheet)
    chosen = _join_pages(pages[0], pages, sheets)
    rivals = [sheet for sheet in timed if sheet not in pages]
    if flows and rivals:
        hint = f"Choose from {_list_choices(timed, sheets)}."
        chosen.ask(rivals[0].top(), "a second table starts here, and either could hold the flows", "table", hint)
    return chosen


def _has_times(sheet: Sheet) -> bool:
    """Tell whether the table has times.

    They show themselves by a header, or by rows that each hold a date and a number, which a list of particulars lacks.
    """
    if sheet.headers[:1] == [""] or any(meaning in TIME_MEANINGS for meaning, _ in sheet.meanings):
        return True
    rows = [_filled_cells(RawRow(*row)) for row in zip(sheet.lines[:_ROWS_SEARCHED], sheet.rows)]
    return mostly(lambda cells: any(map(is_date, cells)) and any(map(is_number, cells)), rows)


def _is_next_page(page: Sheet, later: Sheet) -> bool:
    """Tell whether `later` is the next page of the same table, and not another period's or another account's."""
    if page.headers[: page.width] != later.headers[: later.width] or not (page.rows and later.rows):
        return False
    lengths = [len(str(sheet.column(0)[0])) for sheet in (page, later)]
    if (lengths[0] == 4) != (lengths[1] == 4):  # Years after months.
        return False
    titles = [re.sub("[0-9]", "", title_of(sheet)) for sheet in (page, later)]
    return titles[0] == titles[1] or not all(titles) or len(set(page.sample(0)) & set(later.sample(0))) < 2


def _join_pages(first: Sheet, pages: Sequence[Sheet], sheets: Sequence[Sheet]) -> Sheet:
    """Join the pages into one sheet, whose log says what else the file holds."""
    body: list[RawRow] = []
    titles: list[RawRow] = []
    for page in pages:
        body += map(RawRow, page.lines, page.rows)
        titles += page.titles
    other_lines = []
    for sheet in sheets:
        if sheet not in pages:
            other_lines += sheet.lines
    header = RawRow(first.header_line, first.headers) if first.header_line else None
    joined = Sheet(first.file, first.table, header, body, titles)
    joined.units = first.units
    joined.reading.left_out = list(first.reading.left_out)
    joined.reading.leave_out("a repeated header", [page.header_line for page in pages[1:] if page.header_line])
    joined.reading.leave_out("another table", other_lines)
    return joined


def _list_choices(choices: Sequence[Sheet], sheets: Sequence[Sheet]) -> str:
    def described(sheet: Sheet) -> str:
        title = title_of(sheet) or ", ".join(filter(None, sheet.headers))
        return f"{sheets.index(sheet) + 1} ({quoted(title)})"

    return listed([described(sheet) for sheet in choices], "or", 12)
