"""What downloads of prices, indices and rates hold besides their numbers."""

import re

from ror_eval.datafiles.tables.cells import HOLES, DataCell
from ror_eval.datafiles.tables.date_spellings import UnambiguousDate, spelling
from ror_eval.datafiles.tables.sheet import Sheet

_HOLES_IN_RETURNS = HOLES | {"-99.99", "-999"}
"""Kenneth French's data library writes these two for a missing return."""
_YEAR, _QUARTER, _FINER = range(3)


def blank_holes(sheet: Sheet, column: int, role: str) -> None:
    holes, cells = _HOLES_IN_RETURNS if role == "returns" else HOLES, sheet.column(column)
    if not holes.isdisjoint(cells):
        sheet.rewrite(column, ["" if cell in holes else cell for cell in cells])
        start = next((row for row, cell in enumerate(sheet.column(column)) if cell != ""), len(cells))
        sheet.reading.leave_out("a hole", [sheet.lines[row] for row in range(start, len(cells)) if cells[row] in holes])


def keep_finest(sheet: Sheet, column: int) -> None:
    """Statistics offices give years, quarters and months in one column. The coarser ones are averages of the finest."""
    cells = sheet.column(column)
    grains = sheet.once(("grains", column), lambda: list(map(_grain, cells)))
    finest = max(grains)
    if min(grains) == finest:
        return
    coarse = {row for row, grain in enumerate(grains) if grain < finest}
    spelt = [spelling(str(cell)) for cell in cells]
    fine = {spelt[row] for row in range(len(cells)) if row not in coarse}
    repeats = any(grains[row] == _YEAR or spelt[row] in fine for row in coarse)
    if repeats and any(isinstance(each, UnambiguousDate) and each.day is None for each in fine):
        sheet.drop(coarse, "the years and quarters of a finer series")


def _grain(cell: DataCell) -> int:
    text = str(cell)
    if len(text) == 4 and re.fullmatch("[12][0-9]{3}", text):
        return _YEAR
    return _QUARTER if "q" in text.lower() and re.search("(?i)q[1-4]", text) else _FINER
