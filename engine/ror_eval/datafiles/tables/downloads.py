"""Downloads of prices, indices and rates: what they hold besides their figures, and what they do not say."""

import re
from collections.abc import Callable, Sequence
from datetime import date
from itertools import pairwise

from ror_eval.arithmetic.figures import brief
from ror_eval.base.times import Month, When, add_days, add_months, dates_in, month_index
from ror_eval.datafiles.tables.amounts import Numbers
from ror_eval.datafiles.tables.cells import HOLES, DataCell, UnambiguousDate, parse_date
from ror_eval.datafiles.tables.headers import header_words
from ror_eval.datafiles.tables.sheet import Sheet
from ror_eval.datafiles.tables.statement import oldest_first

_HOLES_IN_RETURNS = HOLES | {"-99.99", "-999"}
"""Kenneth French's data library writes these two for a missing return."""
_YEAR, _QUARTER, _FINER = range(3)

_BAR_HEADER = re.compile(
    r"(?:\w+ )?(?:open|opening|high|low|eroffnung\w*|hoch|tief|ouv\w*|plus haut|plus bas|apertura|maximo|minimo)"
    r"(?: price| kurs)?"
)
_FRIDAY = 4
LEAST_SPLIT = 1.45
"""The smallest jump that looks like a split is just under three for two."""


def blank_holes(sheet: Sheet, column: int, role: str) -> None:
    """Empty the cells in which a download writes that it lacks a number. Note those that follow its first number."""
    holes = _HOLES_IN_RETURNS if role == "returns" else HOLES
    cells = sheet.column(column)
    if holes.isdisjoint(cells):
        return
    sheet.rewrite(column, ["" if cell in holes else cell for cell in cells])
    has_started = False
    lines = []
    for line, cell in zip(sheet.lines, cells):
        if cell in holes:
            if has_started:
                lines.append(line)
        elif cell != "":
            has_started = True
    sheet.reading.leave_out("a hole", lines)


def keep_finest(sheet: Sheet, column: int) -> None:
    """Keep only the rows of the finest period.

    Statistics offices give years, quarters and months in one column. The coarser ones are averages of the finest.
    """
    cells = sheet.column(column)
    grains = sheet.once(("grains", column), lambda: list(map(_grain, cells)))
    finest = max(grains)
    if min(grains) == finest:
        return
    coarse = {row for row, grain in enumerate(grains) if grain < finest}
    spelt = [parse_date(str(cell)) for cell in cells]
    fine = {spelt[row] for row in range(len(cells)) if row not in coarse}
    repeats = any(grains[row] == _YEAR or spelt[row] in fine for row in coarse)
    if repeats and any(isinstance(when, UnambiguousDate) and when.day is None for when in fine):
        sheet.drop(coarse, "the years and quarters of a finer series")


def _grain(cell: DataCell) -> int:
    text = str(cell)
    if len(text) == 4 and re.fullmatch("[12][0-9]{3}", text):
        return _YEAR
    if "q" in text.lower() and re.search("(?i)q[1-4]", text):
        return _QUARTER
    return _FINER


def date_bars_at_close(sheet: Sheet, times: list[When], column: int) -> list[When]:
    """Move monthly and weekly bars, which are often dated at their start, to their close.

    It may drop a row that a later one repeats.
    """
    bar_columns = sheet.columns_where(
        "bars", lambda index: bool(_BAR_HEADER.fullmatch(header_words(sheet.name(index))))
    )
    if not bar_columns or column in bar_columns:
        return times
    days = sorted(dates_in(times))
    if len(days) < 2 or isinstance(days[0], Month) or days[-1].year > 9998:
        return times
    closes = _monthly_closes(days) or _weekly_closes(days)
    if not closes:
        return times
    sheet.reading.note("its bars are dated at their start, so each counts at the end of its month or week")
    repeated = {row for row, when in enumerate(times) if when not in closes}
    sheet.drop(repeated, "a bar that the last row brings up to date")
    return [closes[when] for when in dates_in(times) if when in closes]


def _monthly_closes(days: list[date]) -> dict[date, date]:
    """Map the start of each monthly or quarterly bar to its close. Return nothing if the days are no such starts.

    A download may end in a row for its last day, inside the last bar.
    """
    ends_inside_bar = len(days) > 2 and month_index(days[-1]) == month_index(days[-2])
    starts = days[:-1] if ends_inside_bar else days
    if any(day.day > 4 for day in starts):
        return {}
    step = min(month_index(later) - month_index(earlier) for earlier, later in pairwise(starts))
    if step not in (1, 3):
        return {}
    return _closes(days, lambda start: add_months(start, step - 1, to_month_end=True), ends_inside_bar)


def _weekly_closes(days: list[date]) -> dict[date, date]:
    """Map the start of each weekly bar to its Friday. Return nothing if the days are no such starts.

    They start on a Sunday, a Monday, or the Tuesday after a holiday.
    """
    ends_inside_bar = len(days) > 3 and (days[-1] - days[-2]).days < 5
    starts = days[:-1] if ends_inside_bar else days
    are_weekly = all(6 <= (later - earlier).days <= 8 for earlier, later in pairwise(starts))
    if not are_weekly or any(day.weekday() not in (6, 0, 1) for day in starts):
        return {}
    return _closes(days, lambda start: add_days(start, (_FRIDAY - start.weekday()) % 7), ends_inside_bar)


def _closes(days: list[date], close_of: Callable[[date], date], ends_inside_bar: bool) -> dict[date, date]:
    """Map each day to its close. A last row inside the last bar keeps its day, and takes the place of that bar."""
    if not ends_inside_bar:
        return {day: close_of(day) for day in days}
    closes = {day: close_of(day) for day in days[:-2]}
    closes[days[-1]] = days[-1]
    return closes


def note_jumps(sheet: Sheet, times: Sequence[When], prices: Numbers) -> None:
    """Note any jump in price that looks like a split. Do so only in a daily series, where no market moves so far."""
    first, last = times[0], times[-1]
    if not isinstance(first, date) or not isinstance(last, date) or abs((last - first).days) > 3 * len(times):
        return
    filled = [(row, float(price)) for row in oldest_first(times) if (price := prices.values[row])]
    jumps = []
    for (_, old), (row, new) in pairwise(filled):
        if not 1 / LEAST_SPLIT < new / old < LEAST_SPLIT:
            jumps.append((row, old, new))
    if jumps:
        _, old, new = jumps[0]
        lines = sheet.reading.at([sheet.lines[row] for row, _, _ in jumps])
        sheet.reading.note(
            f"the price jumps in a day at {lines}, first from {brief(old)} to {brief(new)}; if that is a split, or "
            "pence for pounds, use adjusted prices"
        )
