"""OpenDocument spreadsheets.

Read as a stream, because the libraries for the format expand repeated rows and cells before a limit could stop them.
"""

from collections.abc import Iterator
from datetime import date
from typing import Any
from zipfile import ZipFile

from defusedxml.ElementTree import iterparse

from ror_eval import limits
from ror_eval.base.files import BadContent, Table
from ror_eval.datafiles.formats import spreadsheets
from ror_eval.datafiles.tables.cells import UNSAVED
from ror_eval.datafiles.tables.sheet import EPOCH_1900

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_PARAGRAPH = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}p"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_SHEET = f"{_TABLE}table"
_ROW = f"{_TABLE}table-row"
_MOST_COLUMNS = 16_384


def read(data: bytes, sheet: str | None) -> Table:
    with spreadsheets.refusing_damage():
        archive = spreadsheets.open_archive(data)
        visible, epoch = _read_outline(archive)
        choice = spreadsheets.choose_sheet(sheet, visible)
        return spreadsheets.make_table(choice, _rows(archive, choice.name), epoch)


def _elements(archive: ZipFile) -> Iterator[Any]:
    """Yield a sheet as it starts, and any other element once it is whole."""
    with archive.open("content.xml") as stream:
        for event, element in iterparse(stream, ("start", "end")):
            if (event == "start") == (element.tag == _SHEET):
                yield element
                if element.tag == _ROW:
                    element.clear()


def _read_outline(archive: ZipFile) -> tuple[dict[str, bool], date]:
    """Read whether each sheet is visible, which its style says, and the day from which serial dates count."""
    visible = {}
    hidden_styles = set()
    epoch = EPOCH_1900
    for element in _elements(archive):
        if element.tag == f"{_STYLE}style" and any(child.get(f"{_TABLE}display") == "false" for child in element):
            hidden_styles.add(element.get(f"{_STYLE}name"))
        elif element.tag == f"{_TABLE}null-date":
            epoch = date.fromisoformat(element.get(f"{_TABLE}date-value", str(epoch))[:10])
        elif element.tag == _SHEET:
            visible[element.get(f"{_TABLE}name", "")] = element.get(f"{_TABLE}style-name") not in hidden_styles
    return visible, epoch


def _rows(archive: ZipFile, sheet: str) -> Iterator[tuple[int, list[Any]]]:
    """Yield the line and the cells of each row of the sheet that is not empty."""
    line = 1
    name = None
    for element in _elements(archive):
        if element.tag == _SHEET:
            if name == sheet:
                return
            name = element.get(f"{_TABLE}name", "")
        elif element.tag == _ROW and name == sheet:
            cells = _cells(element)
            count = max(1, int(element.get(f"{_TABLE}number-rows-repeated", 1)))
            if cells:
                if count > limits.DATA_ROWS:
                    yield line + count, cells  # This line is past the limit, so the sheet is refused at once.
                for index in range(count):
                    yield line + index, cells
            line += count


def _cells(row: Any) -> list[Any]:
    """Return a row's values, with repeated cells expanded, up to the last that is not empty."""
    cells: list[Any] = []
    column = 0
    for cell in row:
        value = _cell_value(cell)
        count = max(1, int(cell.get(f"{_TABLE}number-columns-repeated", 1)))
        if value != "":
            if column + count > _MOST_COLUMNS:
                raise BadContent(f"the sheet is past the limit of {_MOST_COLUMNS:,} columns")
            cells += [""] * (column - len(cells)) + [value] * count
        column += count
    return cells


def _cell_value(cell: Any) -> Any:
    if cell.tag == f"{_TABLE}covered-table-cell":  # What lies under a merged cell is kept, but never shown.
        return ""
    kind = cell.get(f"{_OFFICE}value-type")
    text = " ".join("".join(paragraph.itertext()) for paragraph in cell.findall(_PARAGRAPH))
    if text.startswith(("#", "Err:")):
        return text
    if kind in ("float", "currency", "percentage"):
        currency = cell.get(f"{_OFFICE}currency", "").upper() if kind == "currency" else ""
        return spreadsheets.with_unit(float(cell.get(f"{_OFFICE}value")), kind == "percentage", currency)
    if kind == "date":
        return date.fromisoformat(cell.get(f"{_OFFICE}date-value")[:10])
    if not text and kind is None and cell.get(f"{_TABLE}formula"):
        return UNSAVED
    return text or cell.get(f"{_OFFICE}string-value", "")
