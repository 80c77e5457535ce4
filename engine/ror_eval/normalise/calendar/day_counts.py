"""Years between two dates. The rules are those of the 2006 ISDA Definitions, section 4.16, and of the SIA for US."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from functools import lru_cache

from ror_eval.arithmetic.exact import Exact
from ror_eval.base.times import Month, days_in_month, is_month_end, month_index


def _actual_actual(start: date, end: date) -> Exact:
    """Count days in leap years over 366, and the others over 365."""

    def position(day: date) -> Exact:
        days_in_year = 337 + days_in_month(day.year, 2)
        return Exact(day.year * days_in_year + day.toordinal() - date(day.year, 1, 1).toordinal(), days_in_year)

    return position(end) - position(start)


def _thirty(start: date, end: date, first_day: int, last_day: int) -> Exact:
    return Exact(30 * (month_index(end) - month_index(start)) + last_day - first_day, 360)


def _thirty_us(start: date, end: date) -> Exact:
    first = start.day
    last = end.day
    if start.month == 2 and is_month_end(start):
        first = 30
        if end.month == 2 and is_month_end(end):
            last = 30
    if first >= 30:
        last = min(last, 30)

    return _thirty(start, end, min(first, 30), last)


_RULES: dict[str, Callable[[date, date], Exact]] = {
    "ACT/365F": lambda start, end: Exact((end - start).days, 365),
    "ACT/360": lambda start, end: Exact((end - start).days, 360),
    "ACT/365.25": lambda start, end: Exact(4 * (end - start).days, 1461),
    "ACT/ACT ISDA": _actual_actual,
    "30/360 US": _thirty_us,
    "30E/360": lambda start, end: _thirty(start, end, min(start.day, 30), min(end.day, 30)),
}


def _twelfths(start: date, end: date) -> Exact:
    return Exact(month_index(end) - month_index(start), 12)


def rule(day_count: str, days: Iterable[object]) -> Callable[[date, date], Exact]:
    """Choose the function that counts years among `days`: in twelfths if all were written as months or years."""
    if all(isinstance(day, Month) for day in days):
        return _twelfths
    return _RULES[day_count]


def years_to(days: Sequence[date], day_count: str) -> list[Exact]:
    """Count the years from the first of the ascending `days` to each."""
    count = rule(day_count, days)
    first = days[0]
    if count is _RULES["ACT/365F"]:
        start = first.toordinal()
        return [_in_years(day.toordinal() - start) for day in days]
    return [count(first, day) for day in days]


@lru_cache(maxsize=16_384)
def _in_years(days: int) -> Exact:
    return Exact(days, 365)


def years_between(start: date, end: date, day_count: str) -> Exact:
    count = rule(day_count, (start, end))
    return count(start, end) if start <= end else -count(end, start)


def years_from(as_of: date, first: date, day_count: str, days: Iterable[object]) -> Callable[[date], Exact]:
    """Make the function that counts the years from `as_of` to each of `days`.

    `first` is the earliest of them. Months stay twelfths apart.
    """
    count = rule(day_count, days)
    if count is _twelfths:
        offset = years_between(as_of, first, day_count)
        return lambda day: offset + _twelfths(first, day)
    return lambda day: count(as_of, day) if as_of <= day else -count(day, as_of)
