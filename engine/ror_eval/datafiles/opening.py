"""A data file's bytes as a table of cells, through the reader for its extension."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path

from ror_eval.base.encoding import as_utf_8
from ror_eval.base.files import EXPORT_AS_CSV, SAVE_AS_XLSX, UNREAD_FORMATS, Reader, Table, Unreadable
from ror_eval.base.plugins import call
from ror_eval.base.problems import Place, Refused
from ror_eval.base.words import listed
from ror_eval.datafiles.tables.across import has_time_across
from ror_eval.datafiles.tables.parts import lines_of, tables_in
from ror_eval.datafiles.tables.saved import WorkbookTable, as_workbook_table
from ror_eval.datafiles.tables.sheet import Sheet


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
