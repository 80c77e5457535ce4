"""The columns of an investment's sheet."""

import math
from collections.abc import Collection
from datetime import date
from typing import NamedTuple

from ror_eval.arithmetic.exact import Exact
from ror_eval.base.times import When, dates_in, numbers_in
from ror_eval.normalise.model.period_clock import PeriodClock
from ror_eval.features.workbook.blueprint import Axis

MOST_COLUMNS = 16_000
"""Excel has 16,384."""
_MOST_FILLED = 1_500
"""Without lines, empty periods get columns only up to this many."""
_FEWEST_SPARE = 10


class LineExtent(NamedTuple):
    """How far the lines are needed."""

    latest: Exact
    """The latest `t` that is asked for now."""
    ahead: Exact
    """The most periods by which formulas can look ahead."""


def axis_of(whens: Collection[When], clock: PeriodClock, reach: LineExtent | None, *, may_move: bool) -> Axis | None:
    """This gives None if the columns would be too many.

    There is a `reach` if there are lines. Where an input sets a time, so that the flows `may_move`, there are spare
    columns for twice the span.
    """
    counts = {when: _count(when, clock) for when in whens}
    known = numbers_in(counts.values())
    end = math.floor(max(known, default=0))
    is_on_grid = len(set(known)) == len(counts) and all(t.denominator == 1 for t in known)
    if reach is not None or (is_on_grid and end <= _MOST_FILLED):
        ahead = math.ceil(max(reach.latest - end, reach.ahead)) if reach else 0
        if may_move and is_on_grid and not isinstance(clock.origin, date):
            end = max(end, min(end + max(end, _FEWEST_SPARE), MOST_COLUMNS - ahead - 1))
        if end + ahead >= MOST_COLUMNS:
            return None
        taken = set(known)
        try:
            counts |= {clock.when_of(t): Exact(t) for t in range(end + ahead + 1) if t not in taken}
        except (ValueError, OverflowError):  # Past the year 9999.
            return None
    if len(counts) > MOST_COLUMNS:
        return None
    in_order: list[When] = [*sorted(dates_in(counts)), *sorted(numbers_in(counts))]
    ts = [counts[when] for when in in_order]
    year = clock.origin.year if isinstance(clock.origin, date) and clock.per_year == 1 else None
    return Axis(in_order, ts, ts == list(range(len(ts))), end, year)


def _count(when: When, clock: PeriodClock) -> Exact | None:
    try:
        return clock.t_of(when)
    except ValueError:
        return None
