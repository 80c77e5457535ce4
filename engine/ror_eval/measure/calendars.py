"""Which of an investment's valuations mark the ends of evenly spaced periods."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from ror_eval.arithmetic.exact import ONE, ZERO, Exact
from ror_eval.base.times import When, dates_in, numbers_in
from ror_eval.normalise.assumptions import Assumptions
from ror_eval.normalise.calendar.cadence import (
    COARSE,
    EVERY_DAY,
    Cadence,
    daily_cadence,
    even_cadence,
    leeway,
    period_of,
    slack,
    unfinished_cadence,
)


class Calendar(NamedTuple):
    ends: Sequence[int]
    """Indexes into the times: where the first period starts, and then where each ends."""
    per_year: Exact
    name: str
    daily: bool = False


def calendar_of(
    whens: Sequence[When], assumed: Assumptions, finest: Cadence | Exact | None, fewest: int
) -> Calendar | None:
    """The finest calendar of which ascending `whens` cover `fewest` periods, no finer than a step of `finest`."""
    if len(whens) <= fewest:
        return None
    if isinstance(whens[0], date):
        return _of_days(tuple(dates_in(whens)), assumed, finest if isinstance(finest, Cadence) else None, fewest)
    calendars = _numbered(numbers_in(whens), assumed, finest if isinstance(finest, Exact) else ZERO)
    return next((each for each in calendars if len(each.ends) > fewest), None)


@lru_cache(maxsize=8)  # The columns of one sheet have the same days.
def _of_days(days: tuple[date, ...], assumed: Assumptions, finest: Cadence | None, fewest: int) -> Calendar | None:
    return next((each for each in _dated(days, assumed, finest) if len(each.ends) > fewest), None)


def _numbered(whens: Sequence[Exact], assumed: Assumptions, finest: Exact) -> Iterator[Calendar]:
    per_year = assumed.per_year
    gaps = {later - earlier for earlier, later in pairwise(whens)}
    if len(gaps) == 1 and min(gaps) >= finest:
        yield Calendar(range(len(whens)), per_year / min(gaps), "period")
        return
    steps = {finest: "benchmark's step", ONE: "period"} | {per_year / each.per_year: each.name for each in COARSE}
    for step in sorted(step for step in steps if step and step >= finest):
        left = [-when % step for when in whens]
        yield Calendar(
            _last_in_each([-(-when // step) for when in whens], left.__getitem__), per_year / step, steps[step]
        )


def _dated(days: Sequence[date], assumed: Assumptions, finest: Cadence | None) -> Iterator[Calendar]:
    most = finest.per_year if finest and not finest.daily else EVERY_DAY.per_year
    unfinished = unfinished_cadence(days)
    if unfinished:
        days = days[:-1]
    own = unfinished or even_cadence(days)
    if own and own.per_year <= most and own not in COARSE:
        yield daily_calendar(days, assumed) if own.daily else Calendar(range(len(days)), own.per_year, own.name)
    for cadence in COARSE:
        if cadence.per_year <= most:
            yield Calendar(_ends(days, cadence, own), cadence.per_year, cadence.name)


def daily_calendar(days: Sequence[date], assumed: Assumptions) -> Calendar:
    """Each of `days` ends a period."""
    if assumed.periods_per_year:
        return Calendar(range(len(days)), assumed.periods_per_year, "day", daily=True)
    cadence = daily_cadence(days)
    return Calendar(range(len(days)), cadence.per_year, cadence.name, daily=True)


def _ends(days: Sequence[date], cadence: Cadence, own: Cadence | None) -> Sequence[int]:
    """The calendar's own period ends if the dates keep them, or else steps from the first date."""
    ends = _last_in_each([period_of(day, cadence) for day in days], lambda index: slack(days[index], cadence))
    if ends and not any(slack(days[index], cadence) for index in ends):
        return ends
    return range(len(days)) if own is cadence else _from_first(days, cadence) or ends


def _last_in_each(periods: list[int], slack_at: Callable[[int], Fraction | int]) -> list[int]:
    """The last index in each period, if none is empty. An end that stops shorter than the others is partial."""
    last = dict(zip(periods, range(len(periods))))
    if len(last) != periods[-1] - periods[0] + 1:
        return []
    ends = list(last.values())
    allowed = max(map(slack_at, ends[1:-1]), default=0)
    start = 1 if slack_at(ends[0]) > allowed else 0
    stop = -1 if slack_at(ends[-1]) > allowed else None
    return ends[start:stop]


def _from_first(days: Sequence[date], cadence: Cadence) -> list[int]:
    """The date within three days of each step from the first, if there always is one."""
    ends = [0]
    while days[ends[-1]].year < 9998:
        due = cadence.step(days[0], len(ends))
        if (due - days[-1]).days > 3:
            break
        index = bisect_left(days, due)
        nearest = min(range(index - 1, min(index + 1, len(days))), key=lambda each: abs(days[each] - due))
        if abs(days[nearest] - due).days > leeway(cadence):
            return []
        ends.append(nearest)
    return ends
