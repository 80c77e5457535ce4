"""The calendar that a run of dates keeps."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from itertools import pairwise
from operator import sub
from typing import NamedTuple

from ror_eval.arithmetic.exact import Exact
from ror_eval.base.times import add_days, add_months, is_month_end, month_index, month_of

LONGEST_CLOSURE = 14
"""The most days for which a market is taken to be shut. A longer gap in a daily series is a hole."""

_DAYS_IN_MONTH = 365.2425 / 12
_WORKING_WEEK = frozenset(range(5))
_DAYS_THAT_SHOW_A_PATTERN = 14


class Cadence(NamedTuple):
    """The step of a calendar, in months or in days, and how many make a year."""

    name: str
    per_year: Exact
    months: int = 0
    days: int = 0
    weekdays: frozenset[int] = frozenset(range(7))
    """The days of the week on which a daily series has figures. Monday is 0."""

    @property
    def daily(self) -> bool:
        return self.days == 1

    def step(self, day: date, count: int) -> date:
        """Return the date `count` steps on. Month ends stay month ends, and a trading day is never on a weekend."""
        if self.months:
            return add_months(day, self.months * count, to_month_end=is_month_end(day))
        day = add_days(day, self.days * count)
        while day.weekday() not in self.weekdays:
            day = add_days(day, 1 if count > 0 else -1)
        return day


EVERY_DAY = Cadence("day", Exact(365), days=1)
TRADING_DAYS = Cadence("trading day", Exact(252), days=1, weekdays=_WORKING_WEEK)
OBSERVED = "observed day"
"""The name of a daily calendar that is neither of those, such as a six-day week."""
COARSE = (
    Cadence("week", Exact(52), days=7),
    Cadence("month", Exact(12), months=1),
    Cadence("quarter", Exact(4), months=3),
    Cadence("half-year", Exact(2), months=6),
    Cadence("year", Exact(1), months=12),
)
_UNUSUAL = (
    Cadence("fortnight", Exact(26), days=14),
    Cadence("four weeks", Exact(13), days=28),
    Cadence("two months", Exact(6), months=2),
)
"""A series may keep one of these, but an uneven series is never linked onto one."""
BY_NAME = {cadence.name: cadence for cadence in (EVERY_DAY, *COARSE)}


def even_cadence(days: Sequence[date]) -> Cadence | None:
    """Find the calendar on which ascending `days` miss no step, give or take weekends and holidays."""
    return _even_cadence(tuple(days))


@lru_cache(maxsize=8)  # The columns of one sheet have the same days.
def _even_cadence(days: tuple[date, ...]) -> Cadence | None:
    if len(days) < 2:
        return None
    if _is_daily(days):
        return daily_cadence(days)
    for cadence in (*COARSE, *_UNUSUAL):
        if cadence.months:
            step = cadence.months * _DAYS_IN_MONTH
            tolerance = 8
        else:
            step = cadence.days
            tolerance = 4
        if abs((days[1] - days[0]).days - step) <= tolerance:
            drifts = [day.toordinal() - index * step for index, day in enumerate(days)]
            if max(drifts) - min(drifts) <= tolerance:
                return cadence
    return None


def usual_cadence(days: Sequence[date]) -> Cadence:
    """Find the calendar nearest to the usual gap of two or more ascending `days`, even or not."""
    even = unfinished_cadence(days) or even_cadence(days)
    if even:
        return even
    gaps = sorted((later - earlier).days for earlier, later in pairwise(days))
    median_gap = gaps[(len(gaps) - 1) // 2]
    if median_gap <= 3:
        return TRADING_DAYS
    for cadence in COARSE:
        if median_gap <= 1.25 * 365 / cadence.per_year:
            return cadence
    return COARSE[-1]


def unfinished_cadence(days: Sequence[date]) -> Cadence | None:
    """Find the calendar that all but the last of `days` keep, if the last comes before its period is over."""
    return _unfinished_cadence(tuple(days))


@lru_cache(maxsize=8)
def _unfinished_cadence(days: tuple[date, ...]) -> Cadence | None:
    whole = days[:-1]
    last = days[-1]
    cadence = even_cadence(whole) if last.year < 9998 else None
    if cadence is None or cadence.daily:
        return None
    days_short = (next_end(whole, cadence) - last).days
    if _keeps_period_ends(whole, cadence):
        is_unfinished = days_short > 0 and slack(last, cadence) > 0
    else:
        shortest_gap = min(later - earlier for earlier, later in pairwise(whole))
        is_unfinished = days_short > leeway(cadence) and last - whole[-1] < shortest_gap

    return cadence if is_unfinished else None


def next_end(days: Sequence[date], cadence: Cadence) -> date:
    """Say when the period after `days` is over."""
    if cadence.months and _keeps_period_ends(days, cadence):
        return add_months(days[-1], cadence.months, to_month_end=True)
    return cadence.step(days[-1], 1)


def leeway(cadence: Cadence) -> int:
    """Return the days by which a weekend or a holiday may move a date from its step."""
    return 3 if cadence.months else 1


def period_of(day: date, cadence: Cadence) -> int:
    """Number the period that the day falls in. A cadence in days is taken as weeks, from Monday."""
    if cadence.months:
        return month_index(day) // cadence.months
    return (day.toordinal() - 1) // 7


def slack(day: date, cadence: Cadence) -> int:
    """Count the weekdays left in the period after `day`, less one for a holiday. With none left, `day` closes it."""
    if cadence.months:
        year, month = divmod((period_of(day, cadence) + 1) * cadence.months - 1, 12)
        last: date = month_of(year, month + 1)
    else:
        last = add_days(day, max(0, 4 - day.weekday()))
    return max(0, weekdays_through(last) - weekdays_through(day) - 1)


def weekdays_through(day: date) -> int:
    """Count how many weekdays there have been, `day` included."""
    weeks, days = divmod(day.toordinal(), 7)
    return 5 * weeks + min(days, 5)


def _keeps_period_ends(days: Sequence[date], cadence: Cadence) -> bool:
    return cadence in COARSE and not any(slack(day, cadence) for day in days)


def daily_cadence(days: Sequence[date]) -> Cadence:
    """Classify a daily series.

    Trading days are five a week and every day is seven, each less some holidays. Any other days are counted.
    """
    weekdays = _usual_weekdays(days)
    possible = _days_on(weekdays, days[0], days[-1])
    count = len(days) - 1
    if possible - count <= 10 + 0.12 * possible:
        if len(weekdays) == 7:
            return EVERY_DAY
        if len(weekdays) == 5:
            return TRADING_DAYS._replace(weekdays=weekdays)
    return Cadence(OBSERVED, Exact(365 * count, (days[-1] - days[0]).days), days=1, weekdays=weekdays)


def _is_daily(days: Sequence[date]) -> bool:
    if max(map(sub, days[1:], days)).days > LONGEST_CLOSURE:
        return False
    weekdays = _usual_weekdays(days)
    possible = min(_days_on(pattern, days[0], days[-1]) for pattern in (weekdays, _WORKING_WEEK))
    if len(weekdays) < 5 and (days[-1] - days[0]).days > 5 * (len(days) - 1):
        return False  # About one a week, though not always on the same day.
    return len(days) - 1 >= 0.7 * possible


def _usual_weekdays(days: Sequence[date]) -> frozenset[int]:
    """Find the days of the week on which the series has figures.

    A short series shows no pattern, so it is taken to keep one of the two common ones.
    """
    span = (days[-1] - days[0]).days
    if span <= _DAYS_THAT_SHOW_A_PATTERN:
        is_every_day = 7 * (len(days) - 1) > 6 * span and any(day.weekday() > 4 for day in days[1:])
        return EVERY_DAY.weekdays if is_every_day else _WORKING_WEEK
    counts = Counter(map(date.weekday, days))
    most = max(counts.values())
    weekend = {weekday for weekday in (5, 6) if 2 * counts[weekday] >= most}
    return frozenset(weekend | {weekday for weekday in _WORKING_WEEK if 4 * counts[weekday] >= most})


def _days_on(weekdays: frozenset[int], after: date, through: date) -> int:
    """Count the days that fall on the `weekdays`, from the one after `after` to `through`."""
    weeks, rest = divmod((through - after).days, 7)
    in_last_week = sum((after.weekday() + ahead) % 7 in weekdays for ahead in range(1, rest + 1))
    return weeks * len(weekdays) + in_last_week
