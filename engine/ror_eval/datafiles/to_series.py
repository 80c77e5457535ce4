"""From a file's cells to a series, in three steps: find the table, read its rows, and take what is wanted.

Each step leaves its input as it was, so that its result can serve every investment that asks for the same.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from ror_eval import limits
from ror_eval.base.encoding import as_utf_8
from ror_eval.base.file_settings import NO_LAYOUT, FileSettings, Layout
from ror_eval.base.files import EXPORT_AS_CSV, SAVE_AS_XLSX, UNREAD_FORMATS, Reader, Table, Unreadable
from ror_eval.base.plugins import call
from ror_eval.base.problems import Place, Refused, quoted
from ror_eval.base.series import Ledger, Series, SeriesRequest
from ror_eval.base.words import listed
from ror_eval.datafiles.layouts import has_headers, recognise_layouts
from ror_eval.datafiles.ledger.investor_flows import flows_of, valuations_of
from ror_eval.datafiles.ledger.ledger_columns import LedgerColumns, ledger_columns, require_kinds_for
from ror_eval.datafiles.ledger.listings import naming_columns
from ror_eval.datafiles.ledger.typed_rows import ledger_in
from ror_eval.datafiles.reading import ReadingLog
from ror_eval.datafiles.tables.across import has_time_across, transpose, unpivot_grid
from ror_eval.datafiles.tables.columns import Columns, columns_of
from ror_eval.datafiles.tables.finder import FIELD_OF_ROLE, NamedColumns, matching, named_columns
from ror_eval.datafiles.tables.parts import likely_table, lines_of, table_called, tables_in
from ror_eval.datafiles.tables.plain_series import series_in
from ror_eval.datafiles.tables.selection import check_pooled_accounts, keep_done, keep_part, keep_where, parts_in
from ror_eval.datafiles.tables.sheet import Sheet, WorkbookTable, as_workbook_table
from ror_eval.datafiles.tables.stray_rows import drop_particulars, drop_stray_rows


class OpenedFile:
    """One file, or one sheet of a workbook. What is found in it is kept for all who ask."""

    def __init__(self, file: str, table: WorkbookTable) -> None:
        self.file = file
        self.table = table
        self.lines = lines_of(table)
        self._tables: dict[frozenset[str], list[Sheet]] = {}

    @cached_property
    def has_time_across(self) -> bool:
        return has_time_across(self.lines)

    def tables(self, named: frozenset[str]) -> list[Sheet]:
        """Split the file into tables.

        `named` are the headers by which a header row is known, if the usual ones do not show it.
        """
        if named not in self._tables:
            usual = self.tables(frozenset()) if named else []
            if any(named <= set(sheet.headers) for sheet in usual):
                self._tables[named] = usual
            else:
                self._tables[named] = tables_in(self.file, self.table, self.lines, named)
        return self._tables[named]


def reader_for(target: Path, readers: Mapping[str, Reader]) -> Reader:
    """Choose the reader for a file.

    The target's extension counts, so that a link cannot pass off a file of secrets as data.
    """
    extension = target.suffix.lower()
    if extension in readers:
        return readers[extension]
    if extension == ".xlsb":
        raise Unreadable(f"is a binary workbook; {SAVE_AS_XLSX}")
    if extension in UNREAD_FORMATS:
        raise Unreadable(f"is {UNREAD_FORMATS[extension]}, {EXPORT_AS_CSV}")
    raise Unreadable(f"is of no known kind; a data file ends in {listed(list(readers), 'or', 20)}")


def opened(file: str, data: bytes, reader: Reader, plugin: str, sheet: str | None, encoding: str | None) -> OpenedFile:
    """Read a file's bytes as cells. Raise `Refused` if the reader cannot."""
    try:
        if encoding:
            data = as_utf_8(data, encoding)
        table = call(plugin, _call_reader, reader, data, sheet, passing=ValueError)
    except ValueError as error:
        raise Refused(Place(file, getattr(error, "line", 1), 1).problem(str(error))) from None
    return OpenedFile(file, as_workbook_table(table))


def _call_reader(reader: Reader, data: bytes, sheet: str | None) -> Table:
    """Call a reader, and check the shape of what it returns."""
    table = reader.read(data, sheet)
    if not isinstance(table, Table) or not isinstance(table.rows, Sequence):
        raise TypeError(f"the reader {reader.name} must return a Table whose rows are a list")
    if not all(isinstance(row, list | tuple) for row in table.rows):
        raise TypeError(f"each row from the reader {reader.name} must be a list of cells")
    return table


class LocatedTable(NamedTuple):
    """The table that is meant, and what is known of its columns."""

    sheet: Sheet
    layout: Layout
    named: NamedColumns
    ledger: LedgerColumns | None = None


class LoadedSeries(NamedTuple):
    """The outcome of reading a file. It has a series unless the reading is refused."""

    reading: ReadingLog
    ledger: Ledger | None = None
    series: Series | None = None


def locate_table(
    file: OpenedFile, request: SeriesRequest, layout: Layout | None, layouts: Mapping[str, Layout]
) -> LocatedTable:
    """Find the table that is meant, and its columns. With no `layout`, one of `layouts` may be recognised."""
    settings = FileSettings(request.keys, layout or NO_LAYOUT)
    keys = settings.keys
    if keys.row is not None or (not keys.column and not keys.columns and file.has_time_across):
        return _locate_reshaped(transpose(file.file, file.table, file.lines, keys.row), settings, request.role)

    sheet, settings = _choose_table(file, settings, request, layouts if layout is None else {})
    if not settings.keys.column and not settings.keys.columns:
        grid = unpivot_grid(sheet)
        if grid:
            return _locate_reshaped(grid, settings, request.role)

    _start_log(sheet, settings)
    named = NamedColumns({}, frozenset())
    columns = None
    with sheet.reading.gathering():
        _require_rows(sheet)
        named = named_columns(sheet, settings, request.role, request.place)
        columns = ledger_columns(sheet, named, settings, request.role)
        if columns:
            sheet.reading.is_ledger = True
            sheet.reading.roles |= columns.roles
            drop_stray_rows(sheet, columns.time, columns.effective, settings.keys.decimal)
    return LocatedTable(sheet, settings.layout, named, columns)


def _locate_reshaped(sheet: Sheet, settings: FileSettings, role: str) -> LocatedTable:
    """Locate the columns of a sheet that was transposed or unpivoted: first its times, and then its numbers."""
    _start_log(sheet, settings)
    named = NamedColumns({"at": (0,), FIELD_OF_ROLE[role]: (1,)}, frozenset())
    return LocatedTable(sheet, settings.layout, named)


def _start_log(sheet: Sheet, settings: FileSettings) -> None:
    """Put the layout, and the reader's notes on the file, at the start of the sheet's log."""
    reading = sheet.reading
    table = sheet.table
    reading.layout = settings.layout.name
    reading.doubt_of_text = table.doubt_of_text
    reading.remarks[:0] = [f"{sheet.file} {note}" for note in (*table.notes, table.doubt_of_text) if note]


def _choose_table(
    file: OpenedFile, settings: FileSettings, request: SeriesRequest, layouts: Mapping[str, Layout]
) -> tuple[Sheet, FileSettings]:
    """Choose one of the file's tables. Return a view of it, and the settings with any layout that was recognised."""
    names = settings.own.column_names()
    sheets = file.tables(frozenset((*names, *settings.layout.headers)))
    chosen = None if settings.keys.table is None else table_called(settings.keys.table, sheets)
    candidates = recognise_layouts([chosen] if chosen else sheets, layouts)
    if candidates:
        settings = FileSettings(settings.own, candidates[0])

    if chosen is None:
        fitting = sheets
        if settings.layout.name:
            fitting = [sheet for sheet in sheets if has_headers(sheet, settings.layout)]
        if not fitting:
            widest = max(sheets, key=lambda sheet: sheet.width)
            missing = listed([quoted(header) for header in settings.layout.headers if not matching(widest, header)])
            message = f"{file.file} is not in the layout {quoted(settings.layout.name)}, since it lacks {missing}"
            raise Refused(request.place("layout").problem(f"{message}; name another, or remove layout"))
        with_all_names = [sheet for sheet in fitting if all(matching(sheet, name) for name in names)]
        fitting = with_all_names or fitting
        chosen = likely_table(sheets, fitting, flows=request.role == "flows")
    sheet = chosen.view()
    if len(candidates) > 1:
        choices = listed([quoted(candidate.name) for candidate in candidates], "or")
        sheet.ask(sheet.top(), "these headers fit several layouts", "layout", f"Choose from {choices}.")
    return sheet, settings


def _require_rows(sheet: Sheet) -> None:
    """Refuse a table with no rows. If the workbook has other sheets, ask which to read."""
    if not sheet.rows and sheet.table.other_sheets:
        choices = listed([quoted(name) for name in sheet.table.other_sheets], "or", 20)
        message = "there are no rows of data here, so they may be on another sheet"
        sheet.ask(sheet.at(sheet.header_line or 1), message, "sheet", f"Choose from {choices}.")
        raise Refused()
    sheet.require_rows()


def read_rows(located: LocatedTable, request: SeriesRequest) -> LoadedSeries:
    """Read a ledger's typed rows, or a plain table's series."""
    sheet = located.sheet.view()
    settings = FileSettings(request.keys, located.layout)
    reading = sheet.reading
    if reading.faults or reading.asks_for("sheet"):
        return LoadedSeries(reading)
    with reading.gathering():
        sheet.require_rows()
        if located.ledger is None:
            return LoadedSeries(reading, series=_read_plain_table(sheet, located.named, settings, request))
        _select_rows(sheet, located.ledger.status, settings, request)
        return LoadedSeries(reading, ledger_in(sheet, located.ledger, located.named, settings, request))
    return LoadedSeries(reading)


def parts_of(located: LocatedTable, request: SeriesRequest) -> tuple[ReadingLog, list[str]]:
    """Return the values under `split_by`, among the rows that count. There are none if the reading is refused."""
    sheet = located.sheet.view()
    settings = FileSettings(request.keys, located.layout)
    with sheet.reading.gathering():
        sheet.reading.stop_at_faults()
        sheet.require_rows()
        columns = located.ledger or _plain_columns(sheet, located.named, settings, request)
        keep_where(sheet, settings, request.place)
        keep_done(sheet, columns.status, settings)
        return sheet.reading, parts_in(sheet, request.keys.split_by or "", request.place("split_by"))
    return sheet.reading, []


def securities_by_line(located: LocatedTable, request: SeriesRequest) -> dict[int | None, str]:
    """Return each line's cell under `split_by`, if that names the securities of a ledger."""
    sheet = located.sheet
    columns = matching(sheet, request.keys.split_by or "")
    if not located.ledger or len(columns) != 1 or columns[0] not in naming_columns(sheet, located.ledger):
        return {}
    return dict(zip(sheet.lines, sheet.texts(columns[0])))


def _read_plain_table(sheet: Sheet, named: NamedColumns, settings: FileSettings, request: SeriesRequest) -> Series:
    columns = _plain_columns(sheet, named, settings, request)
    _select_rows(sheet, columns.status, settings, request)
    return series_in(sheet, columns, named, settings.keys, request)


def _plain_columns(sheet: Sheet, named: NamedColumns, settings: FileSettings, request: SeriesRequest) -> Columns:
    """Find the columns of a plain table. Leave out the rows that hold no data on the way."""
    keys = settings.keys
    columns = columns_of(sheet, named, request.role, keys.amounts_of("amount"), balances=request.balances)
    roles = [("time", columns.time), *columns.numbers, ("status", columns.status)]
    sheet.reading.roles |= {column: role for role, column in roles if column is not None}
    if request.role == "flows":
        require_kinds_for(sheet, settings)
    elif request.role != "valuations" and columns.time is not None:
        drop_particulars(sheet, columns.time)
    drop_stray_rows(sheet, columns.time, [column for _, column in columns.numbers], keys.decimal)
    return columns


def _select_rows(sheet: Sheet, status: int | None, settings: FileSettings, request: SeriesRequest) -> None:
    """Keep the rows that `where`, the status and `split_by` select, and check the flows that remain."""
    keep_where(sheet, settings, request.place)
    keep_done(sheet, status, settings)
    keep_part(sheet, settings.keys, request.place)
    if request.role != "flows":
        return
    has_value = request.whole_account and (not request.is_priced or request.first_valued is not None)
    check_pooled_accounts(sheet, settings, valued_as_one=has_value)
    if len(sheet.rows) > limits.FLOWS:
        raise Refused(sheet.top().problem(f"the file is past the limit of {limits.FLOWS:,} flows in an investment"))


def take_series(rows: LoadedSeries, located: LocatedTable, request: SeriesRequest) -> LoadedSeries:
    """Take the series that was asked for from rows that have been read, and add the notes of the reading."""
    reading = rows.reading.continued()
    series = rows.series
    with reading.gathering():
        if rows.ledger and request.role == "flows":
            scope = FileSettings(request.keys, located.layout).keys.scope
            series = flows_of(rows.ledger, reading, scope, request)
        elif rows.ledger:
            series = valuations_of(rows.ledger, reading, request, located.sheet.top())
    if reading.refused or series is None:
        return LoadedSeries(reading, rows.ledger)
    return LoadedSeries(reading, rows.ledger, series._replace(notes=reading.notes))
