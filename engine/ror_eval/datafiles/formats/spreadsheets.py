"""What the workbook formats share: limits, the choice of a sheet, and refusing a damaged file."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from ror_eval import limits
from ror_eval.arithmetic.exact import Exact
from ror_eval.base.currencies import named_in
from ror_eval.base.files import BadContent, Table
from ror_eval.base.problems import quoted, suggestion
from ror_eval.datafiles.tables.cells import MoneyCell, Percent, typed
from ror_eval.datafiles.tables.sheet import WorkbookTable


@contextmanager
def refusing_damage() -> Iterator[None]:
    """Turn any error in this block into a `ValueError`, since a damaged file can make a library raise anything."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except BadContent:
        raise
    except Exception:
        raise ValueError("the workbook is damaged or locked; open it in a spreadsheet and save it again") from None


def open_archive(data: bytes) -> zipfile.ZipFile:
    """Open a workbook as a zip archive.

    No member yields more than its stated size, so the limit can be checked before anything is unpacked.
    """
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > limits.DATA_BYTES:
        raise BadContent(f"unpacked, the workbook is past the limit of {limits.DATA_BYTES // 1_000_000} MB")
    return archive


class SheetChoice(NamedTuple):
    """The sheet to read."""

    name: str
    others: tuple[str, ...]
    by_default: bool


def choose_sheet(sheet: str | None, visible: Mapping[str, bool]) -> SheetChoice:
    """Choose a sheet, given whether each is visible. Unless one is asked for, it is the first that is."""
    names = list(visible)
    if sheet is None:
        shown = [name for name in names if visible[name]]
        name = (shown or names)[0]
    elif sheet in names:
        name = sheet
    else:
        alike = [name for name in names if name.strip().casefold() == sheet.strip().casefold()]
        if len(alike) != 1:
            raise BadContent(f"there is no sheet {quoted(sheet)}; {suggestion(sheet, names)}")
        name = alike[0]
    others = tuple(other for other in names if other != name)
    return SheetChoice(name, others, by_default=sheet is None)


def with_number_format(value: object, number_format: str) -> object:
    """Keep the meaning of a number that the sheet shows as a percentage, or in a currency."""
    return with_unit(value, *_unit_of(number_format))


def with_unit(value: object, percent: bool, currency: str) -> object:
    """Mark a number as a percentage or as money, if it is either. Return any other value as it is."""
    if not (percent or currency) or type(value) not in (int, float):
        return value
    number = Exact(value) if isinstance(value, int) and abs(value) < 10**limits.EXPONENT else typed(value)
    if not isinstance(number, Exact):
        return value
    return Percent(number) if percent else MoneyCell(number, currency)


@lru_cache(maxsize=256)
def _unit_of(number_format: str) -> tuple[bool, str]:
    """Return whether a format shows a percentage, and its currency.

    `_x` leaves the width of x blank and `*x` repeats it; quotes and `\\` show text as it is; `[$€-407]` is a currency
    and a locale, and other brackets hold colours and conditions.
    """
    percent = False
    shown = ""
    for part in re.findall(r'"[^"]*"|\[[^]]*\]|[\\_*]?.', number_format[:255]):
        if part == "%":
            percent = True
        elif part.startswith("[$"):
            shown += part[2:-1].partition("-")[0]
        elif part[0] not in "[_*":
            shown += part.strip('"\\')
    return percent, named_in(shown)


def make_table(choice: SheetChoice, rows: Iterable[tuple[int, Sequence[object]]], epoch: date) -> Table:
    """Make a table from each row's number and cells.

    Stop at the limits, since a few bytes can stand for a vast grid.
    """
    kept = []
    lines = []
    cells = characters = 0
    for line, row in rows:
        cells += len(row)
        if line > limits.DATA_ROWS or cells > limits.DATA_CELLS:
            raise BadContent(f"the sheet is past the limit of {limits.DATA_ROWS:,} rows or {limits.DATA_CELLS:,} cells")
        characters += sum(len(cell) for cell in row if type(cell) is str)
        if characters > limits.DATA_CHARACTERS:
            raise BadContent(f"the sheet's text is past the limit of {limits.DATA_CHARACTERS:,} characters")
        if row:
            kept.append(row)
            lines.append(line)
    notes = []
    if choice.others and choice.by_default:
        notes.append(f"has several sheets, and {quoted(choice.name)} was read; the key sheet picks another")
    return WorkbookTable(
        rows=kept, lines=lines, sheet=choice.name, notes=notes, epoch=epoch, other_sheets=choice.others
    )
