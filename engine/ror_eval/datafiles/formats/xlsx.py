"""Office Open XML workbooks, through openpyxl."""

import io
import re
from collections.abc import Iterator
from datetime import time
from itertools import repeat
from typing import Any
from zipfile import ZipFile

import openpyxl

from ror_eval.base.files import SAVE_AS_XLSX, BadContent, Table
from ror_eval.datafiles.formats import spreadsheets
from ror_eval.datafiles.tables.cells import UNSAVED

_STRICT = b"purl.oclc.org/ooxml/spreadsheetml/main"
_RECALCULATE = rb"""fullCalcOnLoad=["'](?:1|true)"""
"""Libraries that cannot calculate save 0 for each formula, and set this flag. A spreadsheet clears it."""


def read(data: bytes, sheet: str | None) -> Table:
    with spreadsheets.refusing_damage():
        archive = spreadsheets.open_archive(data)
        _require_usual_kind(archive)
        has_formulas = placeholders = False
        for name in archive.namelist():
            if "worksheets/" in name or name.endswith("workbook.xml"):
                part = archive.read(name)
                has_formulas |= bool(re.search(rb"[<:]f[ >]", part))
                placeholders |= bool(re.search(_RECALCULATE, part))

        book = _load(data, results=True)
        visible = {worksheet.title: worksheet.sheet_state == "visible" for worksheet in book.worksheets}
        choice = spreadsheets.choose_sheet(sheet, visible)
        formulas = _rows(_load(data, results=False), choice.name) if has_formulas else repeat(())
        rows = map(_cells, _rows(book, choice.name), formulas, repeat(placeholders))
        return spreadsheets.make_table(choice, enumerate(rows, 1), book.epoch.date())


def _require_usual_kind(archive: ZipFile) -> None:
    """Refuse a binary or a Strict Open XML workbook, which openpyxl cannot read."""
    names = archive.namelist()
    if "xl/workbook.bin" in names:
        raise BadContent(f"this is a binary workbook (xlsb); {SAVE_AS_XLSX}")
    if "xl/workbook.xml" in names and _STRICT in archive.read("xl/workbook.xml"):
        raise BadContent(f"this is a Strict Open XML workbook; {SAVE_AS_XLSX}")


def _load(data: bytes, *, results: bool) -> Any:
    """Load the workbook with the saved `results` of its formulas, or else with the formulas themselves."""
    return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=results, keep_links=False)


def _rows(book: Any, sheet: str) -> Iterator[Any]:
    page = book[sheet]
    page.reset_dimensions()  # Some programs state them wrongly, which would cut rows off.
    yield from page.iter_rows()


def _cells(row: Any, formulas: Any, placeholders: bool) -> list[object]:
    """Return a row's values, with `UNSAVED` for each formula that has no saved result."""
    cells = [
        None if cell.value is None else spreadsheets.with_number_format(cell.value, cell.number_format) for cell in row
    ]
    for index, formula in enumerate(formulas):
        if formula.data_type == "f":
            is_missing = cells[index] is None and row[index].data_type == "n"
            is_placeholder = placeholders and row[index].value in (0, time())  # As a date, 0 is midnight.
            if is_missing or is_placeholder:
                cells[index] = UNSAVED
    return cells
