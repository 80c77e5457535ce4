"""Office Open XML workbooks, through openpyxl."""

import io
import re
from collections.abc import Iterator
from itertools import repeat
from typing import Any

import openpyxl

from ror_eval.plugin.spec import Table
from ror_eval.read.formats import workbook

_UNSAVED = "a formula with no saved result"


def read(data: bytes, sheet: str | None) -> Table:
    with workbook.opened():
        archive = workbook.unpacked(data)
        sheets = (name for name in archive.namelist() if "worksheets/" in name)
        has_formulas = any(re.search(rb"[<:]f[ >]", archive.read(name)) for name in sheets)
        name, rows = _rows(data, sheet, results=True)
        formulas = _rows(data, sheet, results=False)[1] if has_formulas else repeat(())
        return workbook.table(name, enumerate(map(_cells, rows, formulas), 1))


def _rows(data: bytes, sheet: str | None, *, results: bool) -> tuple[str, Iterator[Any]]:
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=results, keep_links=False)
    name = workbook.chosen(sheet, [each.title for each in book.worksheets])
    page: Any = book[name]
    page.reset_dimensions()  # Some programs state them wrongly, which would cut rows off.
    return name, page.iter_rows()


def _cells(row: Any, formulas: Any) -> list[Any]:
    cells = [None if cell.value is None else workbook.shown_as(cell.value, cell.number_format) for cell in row]
    for index, formula in enumerate(formulas):
        if formula.data_type == "f" and cells[index] is None and row[index].data_type == "n":
            cells[index] = _UNSAVED
    return cells
