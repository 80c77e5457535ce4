"""Downloads of prices, indices and rates: what they hold besides their figures, and what they do not say."""

import re
from collections.abc import Sequence
from datetime import date
from itertools import pairwise

from ror_eval.arithmetic.figures import brief
from ror_eval.base.times import Month, When, add_days, add_months, dates_in, month_index
from ror_eval.datafiles.tables.amounts import Numbers
from ror_eval.datafiles.tables.cells import HOLES, DataCell, UnambiguousDate, spelling
from ror_eval.datafiles.tables.headers import header_words
from ror_eval.datafiles.tables.sheet import Sheet
from ror_eval.datafiles.tables.statement import oldest_first

_HOLES_IN_RETURNS = HOLES | {"-99.99", "-999"}
"""Kenneth French's data library writes these two for a missing return."""
_YEAR, _QUARTER, _FINER = range(3)

_OF_A_BAR = re.compile(
    r"(?:\w+ )?(?:open|opening|high|low|eroffnung\w*|hoch|tief|ouv\w*|plus haut|plus bas|apertura|maximo|minimo)"
    r"(?: price| kurs)?"
)
_FRIDAY = 4
LEAST_SPLIT = 1.45
"""The smallest jump that looks like a split is just under three for two."""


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
    if repeats and any(
        isinstance(unambiguous_date, UnambiguousDate) and unambiguous_date.day is None for unambiguous_date in fine
    ):
        sheet.drop(coarse, "the years and quarters of a finer series")


def _grain(cell: DataCell) -> int:
    text = str(cell)
    if len(text) == 4 and re.fullmatch("[12][0-9]{3}", text):
        return _YEAR
    return _QUARTER if "q" in text.lower() and re.search("(?i)q[1-4]", text) else _FINER


def at_their_close(sheet: Sheet, times: list[When], column: int) -> list[When]:
    """Monthly and weekly bars are often dated at their start. It may drop a row that a later one repeats."""
    others = sheet.once(
        "bars", lambda: [i for i in range(sheet.width) if _OF_A_BAR.fullmatch(header_words(sheet.name(i)))]
    )
    days = sorted(dates_in(times)) if others and column not in others else []
    if len(days) < 2 or isinstance(days[0], Month) or days[-1].year > 9998:
        return times
    closes = _of_months(days) or _of_weeks(days)
    if not closes:
        return times
    sheet.reading.note("its bars are dated at their start, so each counts at the end of its month or week")
    sheet.drop(
        {row for row, when in enumerate(times) if when not in closes}, "a bar that the last row brings up to date"
    )
    return [closes[when] for when in dates_in(times) if when in closes]


def _of_months(days: list[date]) -> dict[date, date]:
    """A download may end in a row for its last day, inside the last bar."""
    latest = days[-1] if len(days) > 2 and month_index(days[-1]) == month_index(days[-2]) else None
    starts = days[:-1] if latest else days
    if any(day.day > 4 for day in starts):
        return {}
    steps = {month_index(later) - month_index(earlier) for earlier, later in pairwise(starts)}
    if min(steps) not in (1, 3):
        return {}
    closes = {day: add_months(day, min(steps) - 1, to_month_end=True) for day in (starts[:-1] if latest else starts)}
    return {**closes, latest: latest} if latest else closes


def _of_weeks(days: list[date]) -> dict[date, date]:
    """They start on a Sunday, a Monday, or the Tuesday after a holiday."""
    latest = days[-1] if len(days) > 3 and (days[-1] - days[-2]).days < 5 else None
    starts = days[:-1] if latest else days
    are_weekly = all(6 <= (later - earlier).days <= 8 for earlier, later in pairwise(starts))
    if not are_weekly or any(day.weekday() not in (6, 0, 1) for day in starts):
        return {}
    closes = {day: add_days(day, (_FRIDAY - day.weekday()) % 7) for day in (starts[:-1] if latest else starts)}
    return {**closes, latest: latest} if latest else closes


def note_jumps(sheet: Sheet, times: Sequence[When], prices: Numbers) -> None:
    """Jumps are noted only in a daily series, where no market moves so far."""
    first, last = times[0], times[-1]
    if not isinstance(first, date) or not isinstance(last, date) or abs((last - first).days) > 3 * len(times):
        return
    filled = [(row, float(price)) for row in oldest_first(times) if (price := prices.values[row])]
    jumps = [
        (row, old, new) for (_, old), (row, new) in pairwise(filled) if not 1 / LEAST_SPLIT < new / old < LEAST_SPLIT
    ]
    if jumps:
        (_, old, new), lines = jumps[0], sheet.reading.at([sheet.lines[row] for row, _, _ in jumps])
        sheet.reading.note(
            f"the price jumps in a day at {lines}, first from {brief(old)} to {brief(new)}; if that is a split, or "
            "pence for pounds, use adjusted prices"
        )
