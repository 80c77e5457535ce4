"""The calendar that a run of dates keeps."""

from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from ror_eval.times import add_days, add_months, is_month_end

LONGEST_CLOSURE = 14
"""The most days for which a market is taken to be shut. A longer gap in a daily series is a hole."""

_DAYS_IN_MONTH = 365.2425 / 12


class Cadence(NamedTuple):
    name: str
    per_year: int
    months: int = 0
    days: int = 0

    @property
    def daily(self) -> bool:
        return self.days == 1

    def step(self, day: date, count: int) -> date:
        """The date `count` steps on. Month ends stay month ends, and a trading day is never on a weekend."""
        if self.months:
            return add_months(day, self.months * count, to_month_end=is_month_end(day))
        day = add_days(day, self.days * count)
        while self is TRADING_DAYS and day.weekday() > 4:
            day = add_days(day, 1 if count > 0 else -1)
        return day


EVERY_DAY, TRADING_DAYS = Cadence("day", 365, days=1), Cadence("trading day", 252, days=1)
COARSE = (
    Cadence("week", 52, days=7),
    Cadence("month", 12, months=1),
    Cadence("quarter", 4, months=3),
    Cadence("half-year", 2, months=6),
    Cadence("year", 1, months=12),
)
BY_NAME = {cadence.name: cadence for cadence in (EVERY_DAY, *COARSE)}


def weekdays_through(day: date) -> int:
    """How many weekdays there have been, `day` included."""
    weeks, days = divmod(day.toordinal(), 7)
    return 5 * weeks + min(days, 5)


def _daily(days: Sequence[date]) -> Cadence | None:
    gaps = [(later - earlier).days for earlier, later in pairwise(days)]
    if max(gaps) > LONGEST_CLOSURE or len(gaps) < 0.7 * (weekdays_through(days[-1]) - weekdays_through(days[0])):
        return None
    every_day = 7 * len(gaps) > 6 * sum(gaps) and any(day.weekday() > 4 for day in days[1:])
    return EVERY_DAY if every_day else TRADING_DAYS


def even_cadence(days: Sequence[date]) -> Cadence | None:
    """The calendar on which ascending `days` miss no step, give or take weekends and holidays."""
    if len(days) < 2:
        return None
    if daily := _daily(days):
        return daily
    for cadence in COARSE:
        step, tolerance = (cadence.months * _DAYS_IN_MONTH, 8) if cadence.months else (7, 4)
        if abs((days[1] - days[0]).days - step) <= tolerance:
            drifts = [day.toordinal() - index * step for index, day in enumerate(days)]
            if max(drifts) - min(drifts) <= tolerance:
                return cadence
    return None


def usual_cadence(days: Sequence[date]) -> Cadence:
    """The calendar nearest to the usual gap of two or more ascending `days`, even or not."""
    if even := even_cadence(days):
        return even
    usual = sorted((later - earlier).days for earlier, later in pairwise(days))[(len(days) - 2) // 2]
    if usual <= 3:
        return TRADING_DAYS
    return next((cadence for cadence in COARSE if usual <= 1.25 * 365 / cadence.per_year), COARSE[-1])
