"""What the workbook formats share: limits, the choice of a sheet, and refusing a damaged file."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ror_eval import limits
from ror_eval.plugin.spec import Table
from ror_eval.problems import quoted, suggestion
from ror_eval.read.tables.cells import Percent, typed


class Declined(ValueError):
    """The workbook is sound, but cannot be used."""


@contextmanager
def opened() -> Iterator[None]:
    """A damaged file can make a library raise anything."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except Declined:
        raise
    except Exception:
        raise ValueError("the workbook is damaged or locked; open it in a spreadsheet and save it again") from None


def unpacked(data: bytes) -> zipfile.ZipFile:
    """No member yields more than its stated size, so the limit can be checked before anything is unpacked."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > limits.DATA_BYTES:
        raise Declined(f"unpacked, the workbook is past the limit of {limits.DATA_BYTES // 1_000_000} MB")
    return archive


def chosen(sheet: str | None, names: Sequence[str]) -> str:
    if sheet is None or sheet in names:
        return sheet or names[0]
    if len(alike := [name for name in names if name.strip().casefold() == sheet.strip().casefold()]) == 1:
        return alike[0]
    raise Declined(f"there is no sheet {quoted(sheet)}; {suggestion(sheet, names)}")


def shown_as(value: Any, number_format: str) -> Any:
    """A number that the sheet shows as a percentage keeps that meaning."""
    is_percent = "%" in number_format and "%" in re.sub(r'"[^"]*"|\\.', "", number_format)
    return (
        Percent(cell)
        if is_percent and not isinstance(cell := typed(value), str) and type(value) in (int, float)
        else value
    )


def table(sheet: str, rows: Iterable[tuple[int, Sequence[Any]]]) -> Table:
    """From each row's number and cells. Stops at the limits, since a few bytes can stand for a vast grid."""
    kept, lines, cells = [], [], 0
    for line, row in rows:
        if line > limits.DATA_ROWS or (cells := cells + len(row)) > limits.DATA_CELLS:
            raise Declined(f"the sheet is past the limit of {limits.DATA_ROWS:,} rows or {limits.DATA_CELLS:,} cells")
        if row:
            kept.append(row)
            lines.append(line)
    return Table(rows=kept, lines=lines, sheet=sheet)
