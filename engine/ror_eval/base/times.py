"""Times as users write them: a number of periods, a date, a month or a year."""

import operator
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from typing import TypeAlias

from ror_eval.arithmetic.exact import Exact
from ror_eval.arithmetic.figures import brief

PERIODS_PER_YEAR = {"year": 1, "half-year": 2, "quarter": 4, "month": 12, "week": 52, "day": 365}


class Month(date):
    """A month's last day, written without the day. Months are twelfths of a year apart."""

    __slots__ = ()

    def __str__(self) -> str:
        return f"{self.year:04}-{self.month:02}"


class Year(Month):
    """A year's last day, written as the year alone."""

    __slots__ = ()

    def __str__(self) -> str:
        return f"{self.year:04}"


When: TypeAlias = Exact | date


def iso_dates(texts: Iterable[object]) -> list[date] | None:
    """Read the texts as dates. Return None unless every one is written like 2024-03-15."""
    texts = list(texts)
    plain = [text for text in texts if type(text) is str and len(text) == 10 and text[7] == "-"]
    if len(plain) != len(texts):
        return None
    try:
        return list(map(date.fromisoformat, plain))
    except ValueError:
        return None


def days_in_month(year: int, month: int) -> int:
    if month == 2:
        is_leap_year = year % 4 == 0 and (year % 100 != 0 or year % 400 == 0)
        return 29 if is_leap_year else 28
    return 30 if month in (4, 6, 9, 11) else 31


def month_of(year: int, month: int) -> Month:
    return Month(year, month, days_in_month(year, month))


def month_index(day: date) -> int:
    """Number the day's month, so that consecutive months have consecutive numbers."""
    return 12 * day.year + day.month - 1


def is_month_end(day: date) -> bool:
    return day.day == days_in_month(day.year, day.month)


def add_days(day: date, days: int) -> date:
    return date.fromordinal(day.toordinal() + days)


def add_months(day: date, months: int, *, to_month_end: bool = False) -> date:
    """Return the same day of a later month, or that month's last day if it is too short or `to_month_end` is set."""
    year, month = divmod(month_index(day) + months, 12)
    month += 1
    if isinstance(day, Year) and month == 12:
        return Year(year, 12, 31)
    if isinstance(day, Month):
        return month_of(year, month)
    last = days_in_month(year, month)
    if to_month_end:
        return date(year, month, last)
    return date(year, month, min(day.day, last))


def as_year(when: When) -> When:
    """Read a whole number from 1900 to 2200 as that year. Return any other time as it is."""
    if type(when) is Exact and 1900 <= when.numerator <= 2200 and when.denominator == 1:
        return Year(when.numerator, 12, 31)
    return when


def label(when: When | None) -> str:
    """Write a time for use inside a sentence: `2024-03-15`, `2024-03` or `time 4`."""
    if when is None:
        return "an unstated time"
    return str(when) if isinstance(when, date) else f"time {brief(when)}"


precedes: Callable[[When, When], bool] = operator.lt
"""Whether one time is before another on the same clock."""


def are_ascending(whens: Sequence[When]) -> bool:
    """Tell whether the times ascend, with none repeated."""
    return all(map(precedes, whens, whens[1:]))


def is_within(when: When, first: When, last: When) -> bool:
    return not precedes(when, first) and not precedes(last, when)


def distance(start: When, end: When) -> Exact:
    """Measure from one time to another on the same clock: in days between dates, and else in periods."""
    return _position(end) - _position(start)


def _position(when: When) -> Exact:
    return Exact(when.toordinal()) if isinstance(when, date) else when


def dates_in(whens: Iterable[When | None]) -> list[date]:
    return [when for when in whens if isinstance(when, date)]


def numbers_in(whens: Iterable[When | None]) -> list[Exact]:
    return [when for when in whens if type(when) is Exact]
