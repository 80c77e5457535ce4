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
from ror_eval.datafiles.layouts import has_headers, recognised
from ror_eval.datafiles.ledger.investor_flows import flows_of, valuations_of
from ror_eval.datafiles.ledger.ledger_columns import LedgerColumns, ledger_columns, require_kinds_for
from ror_eval.datafiles.ledger.listings import naming_columns
from ror_eval.datafiles.ledger.typed_rows import ledger_in
from ror_eval.datafiles.reading import ReadingLog
from ror_eval.datafiles.tables.across import has_time_across, turned, unrolled
from ror_eval.datafiles.tables.columns import Columns, columns_of
from ror_eval.datafiles.tables.finder import FIELD_OF_ROLE, Named, matching, named_columns
from ror_eval.datafiles.tables.parts import likely_table, lines_of, table_called, tables_in
from ror_eval.datafiles.tables.plain_series import series_in
from ror_eval.datafiles.tables.selection import keep_done, keep_part, keep_where, mind_accounts, parts_in
from ror_eval.datafiles.tables.sheet import Sheet, WorkbookTable, as_workbook_table
from ror_eval.datafiles.tables.stray_rows import drop_particulars, drop_stray_rows


class OpenedFile:
    """One file, or one sheet of a workbook. What is found in it is kept for all who ask."""

    def __init__(self, file: str, table: WorkbookTable) -> None:
        self.file, self.table, self.lines = file, table, lines_of(table)
        self._tables: dict[frozenset[str], list[Sheet]] = {}

    @cached_property
    def has_time_across(self) -> bool:
        return has_time_across(self.lines)

    def tables(self, named: frozenset[str]) -> list[Sheet]:
        """`named` are the headers by which a header row is known, if the usual ones do not show it."""
        if named not in self._tables:
            usual = self.tables(frozenset()) if named else []
            has_all = any(named <= set(sheet.headers) for sheet in usual)
            self._tables[named] = usual if has_all else tables_in(self.file, self.table, self.lines, named)
        return self._tables[named]


def reader_for(target: Path, readers: Mapping[str, Reader]) -> Reader:
    """The target's extension counts, so that a link cannot pass off a file of secrets as data."""
    extension = target.suffix.lower()
    if extension in readers:
        return readers[extension]
    if extension == ".xlsb":
        raise Unreadable(f"is a binary workbook; {SAVE_AS_XLSX}")
    if extension in UNREAD_FORMATS:
        raise Unreadable(f"is {UNREAD_FORMATS[extension]}, {EXPORT_AS_CSV}")
    raise Unreadable(f"is of no known kind; a data file ends in {listed(list(readers), 'or', 20)}")


def opened(file: str, data: bytes, reader: Reader, plugin: str, sheet: str | None, encoding: str | None) -> OpenedFile:
    try:
        table = call(plugin, _read, reader, as_utf_8(data, encoding) if encoding else data, sheet, passing=ValueError)
    except ValueError as error:
        raise Refused(Place(file, getattr(error, "line", 1), 1).problem(str(error))) from None
    return OpenedFile(file, as_workbook_table(table))


def _read(reader: Reader, data: bytes, sheet: str | None) -> Table:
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
    named: Named
    ledger: LedgerColumns | None = None


class LoadedSeries(NamedTuple):
    """It has a series unless the reading is refused."""

    reading: ReadingLog
    ledger: Ledger | None = None
    series: Series | None = None


def found_in(
    file: OpenedFile, wanted: SeriesRequest, layout: Layout | None, layouts: Mapping[str, Layout]
) -> LocatedTable:
    """With no `layout`, one of `layouts` may be recognised."""
    settings = FileSettings(wanted.keys, layout or NO_LAYOUT)
    keys, series = settings.keys, FIELD_OF_ROLE[wanted.role]
    if keys.row is not None or (not keys.column and not keys.columns and file.has_time_across):
        sheet = turned(file.file, file.table, file.lines, keys.row)
        return LocatedTable(_begun(sheet, settings), settings.layout, Named({"at": (0,), series: (1,)}, frozenset()))

    sheet, settings = _table(file, settings, wanted, layouts if layout is None else {})
    grid = None if settings.keys.column or settings.keys.columns else unrolled(sheet)
    if grid:
        return LocatedTable(_begun(grid, settings), settings.layout, Named({"at": (0,), series: (1,)}, frozenset()))

    named, columns = Named({}, frozenset()), None
    with _begun(sheet, settings).reading.gathering():
        _require_rows(sheet)
        named = named_columns(sheet, settings, wanted.role, wanted.place)
        columns = ledger_columns(sheet, named, settings, wanted.role)
        if columns:
            sheet.reading.is_ledger = True
            sheet.reading.roles |= columns.roles
            drop_stray_rows(sheet, columns.time, columns.telling, settings.keys.decimal)
    return LocatedTable(sheet, settings.layout, named, columns)


def _begun(sheet: Sheet, settings: FileSettings) -> Sheet:
    reading, table = sheet.reading, sheet.table
    reading.layout, reading.doubt_of_text = settings.layout.name, table.doubt_of_text
    reading.remarks[:0] = [f"{sheet.file} {note}" for note in (*table.notes, table.doubt_of_text) if note]
    return sheet


def _table(
    file: OpenedFile, settings: FileSettings, wanted: SeriesRequest, layouts: Mapping[str, Layout]
) -> tuple[Sheet, FileSettings]:
    own = settings.own
    names = [*filter(None, [own.column]), *(name for names in own.columns.values() for name in names)]
    sheets = file.tables(frozenset((*names, *settings.layout.headers)))
    chosen = None if settings.keys.table is None else table_called(settings.keys.table, sheets)
    candidates = recognised([chosen] if chosen else sheets, layouts)
    if candidates:
        settings = FileSettings(own, candidates[0])

    if chosen is None:
        fitting = [sheet for sheet in sheets if has_headers(sheet, settings.layout)] if settings.layout.name else sheets
        if not fitting:
            widest = max(sheets, key=lambda sheet: sheet.width)
            missing = listed([quoted(header) for header in settings.layout.headers if not matching(widest, header)])
            message = f"{file.file} is not in the layout {quoted(settings.layout.name)}, since it lacks {missing}"
            raise Refused(wanted.place("layout").problem(f"{message}; name another, or remove layout"))
        fitting = [sheet for sheet in fitting if all(matching(sheet, name) for name in names)] or fitting
        chosen = likely_table(sheets, fitting, flows=wanted.role == "flows")
    sheet = chosen.view()
    if len(candidates) > 1:
        choices = listed([quoted(candidate.name) for candidate in candidates], "or")
        sheet.ask(sheet.top(), "these headers fit several layouts", "layout", f"Choose from {choices}.")
    return sheet, settings


def _require_rows(sheet: Sheet) -> None:
    if not sheet.rows and sheet.table.other_sheets:
        choices = listed([quoted(name) for name in sheet.table.other_sheets], "or", 20)
        message = "there are no rows of data here, so they may be on another sheet"
        sheet.ask(sheet.at(sheet.header_line or 1), message, "sheet", f"Choose from {choices}.")
        raise Refused()
    sheet.require_rows()


def rows_in(found: LocatedTable, wanted: SeriesRequest) -> LoadedSeries:
    """A ledger's typed rows, or a plain table's series."""
    sheet, settings = found.sheet.view(), FileSettings(wanted.keys, found.layout)
    reading = sheet.reading
    if reading.faults or reading.asks_for("sheet"):
        return LoadedSeries(reading)
    with reading.gathering():
        sheet.require_rows()
        if found.ledger is None:
            return LoadedSeries(reading, series=_plain(sheet, found.named, settings, wanted))
        _select(sheet, found.ledger.status, settings, wanted)
        return LoadedSeries(reading, ledger_in(sheet, found.ledger, found.named, settings, wanted))
    return LoadedSeries(reading)


def parts_of(found: LocatedTable, wanted: SeriesRequest) -> tuple[ReadingLog, list[str]]:
    """The values under `split_by`, among the rows that count. There are none if the reading is refused."""
    sheet, settings = found.sheet.view(), FileSettings(wanted.keys, found.layout)
    with sheet.reading.gathering():
        sheet.reading.stop_at_faults()
        sheet.require_rows()
        columns = found.ledger or _plain_columns(sheet, found.named, settings, wanted)
        keep_where(sheet, settings, wanted.place)
        keep_done(sheet, columns.status, settings)
        return sheet.reading, parts_in(sheet, wanted.keys.split_by or "", wanted.place("split_by"))
    return sheet.reading, []


def securities_by_line(found: LocatedTable, wanted: SeriesRequest) -> dict[int | None, str]:
    """Each line's cell under `split_by`, if that names the securities of a ledger."""
    sheet = found.sheet
    columns = matching(sheet, wanted.keys.split_by or "")
    if not found.ledger or len(columns) != 1 or columns[0] not in naming_columns(sheet, found.ledger):
        return {}
    return dict(zip(sheet.lines, sheet.texts(columns[0])))


def _plain(sheet: Sheet, named: Named, settings: FileSettings, wanted: SeriesRequest) -> Series:
    columns = _plain_columns(sheet, named, settings, wanted)
    _select(sheet, columns.status, settings, wanted)
    return series_in(sheet, columns, named, settings.keys, wanted)


def _plain_columns(sheet: Sheet, named: Named, settings: FileSettings, wanted: SeriesRequest) -> Columns:
    """The rows that hold no data are left out on the way."""
    keys = settings.keys
    columns = columns_of(sheet, named, wanted.role, keys.amounts_of("amount"), balances=wanted.balances)
    roles = [("time", columns.time), *columns.numbers, ("status", columns.status)]
    sheet.reading.roles |= {column: role for role, column in roles if column is not None}
    if wanted.role == "flows":
        require_kinds_for(sheet, settings)
    elif wanted.role != "valuations" and columns.time is not None:
        drop_particulars(sheet, columns.time)
    drop_stray_rows(sheet, columns.time, [column for _, column in columns.numbers], keys.decimal)
    return columns


def _select(sheet: Sheet, status: int | None, settings: FileSettings, wanted: SeriesRequest) -> None:
    keep_where(sheet, settings, wanted.place)
    keep_done(sheet, status, settings)
    keep_part(sheet, settings.keys, wanted.place)
    if wanted.role == "flows":
        has_value = wanted.whole_account and (not wanted.is_priced or wanted.first_valued is not None)
        mind_accounts(sheet, settings, valued_as_one=has_value)
    if wanted.role == "flows" and len(sheet.rows) > limits.FLOWS:
        raise Refused(sheet.top().problem(f"the file is past the limit of {limits.FLOWS:,} flows in an investment"))


def taken_from(rows: LoadedSeries, found: LocatedTable, wanted: SeriesRequest) -> LoadedSeries:
    reading, series = rows.reading.continued(), rows.series
    with reading.gathering():
        if rows.ledger and wanted.role == "flows":
            series = flows_of(rows.ledger, reading, FileSettings(wanted.keys, found.layout).keys.scope, wanted)
        elif rows.ledger:
            series = valuations_of(rows.ledger, reading, wanted, found.sheet.top())
    if reading.refused or series is None:
        return LoadedSeries(reading, rows.ledger)
    return LoadedSeries(reading, rows.ledger, series._replace(notes=reading.notes))
