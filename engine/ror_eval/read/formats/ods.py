"""OpenDocument spreadsheets.

Read as a stream, because the libraries for the format expand repeated rows and cells before a limit could stop them.
"""

from collections.abc import Iterator
from datetime import date
from typing import Any
from zipfile import ZipFile

from defusedxml.ElementTree import iterparse

from ror_eval import limits
from ror_eval.plugin.spec import Table
from ror_eval.read.formats import workbook

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_PARAGRAPH = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}p"
_MOST_COLUMNS = 16_384


def read(data: bytes, sheet: str | None) -> Table:
    with workbook.opened():
        archive = workbook.unpacked(data)
        names = (name for name, row in _elements(archive) if row is None)
        name = workbook.chosen(sheet, [next(names)] if sheet is None else list(names))
        return workbook.table(name, _rows(archive, name))


def _elements(archive: ZipFile) -> Iterator[tuple[str, Any]]:
    """Each sheet's name with None, and then with each of its rows."""
    name = ""
    with archive.open("content.xml") as stream:
        for event, element in iterparse(stream, ("start", "end")):
            if event == "start" and element.tag == f"{_TABLE}table":
                yield (name := element.get(f"{_TABLE}name", "")), None
            elif event == "end" and element.tag == f"{_TABLE}table-row":
                yield name, element
                element.clear()


def _rows(archive: ZipFile, sheet: str) -> Iterator[tuple[int, list[Any]]]:
    line = 1
    for name, row in _elements(archive):
        if name == sheet and row is not None:
            cells, count = _cells(row), max(1, int(row.get(f"{_TABLE}number-rows-repeated", 1)))
            if cells and count > limits.DATA_ROWS:
                yield line + count, cells
            yield from ((line + index, cells) for index in range(count if cells else 0))
            line += count


def _cells(row: Any) -> list[Any]:
    cells: list[Any] = []
    column = 0
    for cell in row:
        value, count = _value(cell), max(1, int(cell.get(f"{_TABLE}number-columns-repeated", 1)))
        if value != "":
            if column + count > _MOST_COLUMNS:
                raise workbook.Declined(f"the sheet is past the limit of {_MOST_COLUMNS:,} columns")
            cells += [""] * (column - len(cells)) + [value] * count
        column += count
    return cells


def _value(cell: Any) -> Any:
    kind = cell.get(f"{_OFFICE}value-type")
    text = " ".join("".join(paragraph.itertext()) for paragraph in cell.findall(_PARAGRAPH))
    if text.startswith(("#", "Err:")):
        return text
    if kind in ("float", "currency", "percentage"):
        return workbook.shown_as(float(cell.get(f"{_OFFICE}value")), "%" * (kind == "percentage"))
    if kind == "date":
        return date.fromisoformat(cell.get(f"{_OFFICE}date-value")[:10])
    if not text and kind is None and cell.get(f"{_TABLE}formula"):
        return "a formula with no saved result"
    return text or cell.get(f"{_OFFICE}string-value", "")
