"""The times of a series: they are all dates or all numbers, and returns, levels and yields have one number at each."""

from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple, Protocol

from ror_eval.arithmetic.exact import ONE, Exact
from ror_eval.arithmetic.figures import brief
from ror_eval.base.document import Where
from ror_eval.base.faults import Fault
from ror_eval.base.series import Entry
from ror_eval.base.times import Month, When, Year, are_ascending, dates_in, distance, label, numbers_in
from ror_eval.normalise.calendar.cadence import (
    BY_NAME,
    Cadence,
    even_cadence,
    next_end,
    unfinished_cadence,
    usual_cadence,
)


class Timed(Protocol):
    """Anything that has a time, and a place in a file."""

    @property
    def when(self) -> When: ...

    @property
    def where(self) -> Where: ...


def require_one_clock(entries: Sequence[Timed]) -> None:
    """Raise `Fault` unless the times are all dates, or all numbers."""
    dated = isinstance(entries[0].when, date)
    for entry in entries:
        if isinstance(entry.when, date) is not dated:
            raise Fault(
                entry.where,
                f"{_describe_time(entry.when)}, but {_describe_time(entries[0].when)}; use dates throughout, or "
                "numbers throughout",
            )


def _describe_time(when: When) -> str:
    kind = "a date" if isinstance(when, date) else "a number of periods"
    return f"{label(when)} is {kind}"


def earliest(entries: Sequence[Timed]) -> When:
    require_one_clock(entries)
    return min(entry.when for entry in entries)


class Spaced(NamedTuple):
    """Returns that follow one another with no hole."""

    whens: Sequence[When]
    """The start of the first return, and then the end of each."""
    step: Cadence | Exact
    """A calendar for dates, or a number of periods."""
    last_share: Exact = ONE
    """How much of its period the last return covers."""


def in_order(entries: list[Entry]) -> list[Entry]:
    """Sort the entries by time. A level or a yield that is only repeated is kept once."""
    require_one_clock(entries)
    if are_ascending([entry.when for entry in entries]):
        return entries
    by_time: dict[When, Entry] = {}
    for entry in entries:
        earlier = by_time.setdefault(entry.when, entry)
        if earlier is not entry and (entry.kind == "returns" or earlier.amount != entry.amount):
            raise Fault(entry.where, f"{label(entry.when)} is given twice; keep one")
    return [by_time[when] for when in sorted(by_time)]


def lone_cadence(day: date, period: str) -> Cadence:
    """Choose the step of a series that has one date."""
    if isinstance(day, Year):
        return BY_NAME["year"]
    if isinstance(day, Month):
        return BY_NAME["month"]
    return BY_NAME[period]


def spaced(returns: list[Entry], period: str, other_form: str) -> Spaced:
    """Find the step of a series of returns.

    Raise `Fault` if they are uneven. `other_form` is the key under which uneven figures could be given in their place.
    """
    for entry in returns:
        if entry.amount.numerator < -entry.amount.denominator:
            raise Fault(entry.where, f"a return of {brief(entry.amount, 'rate')} would lose more than everything")
    if isinstance(returns[0].when, date):
        return _spaced_on_dates(returns, period, other_form)
    whens = numbers_in(entry.when for entry in returns)
    step = min((later - earlier for earlier, later in pairwise(whens)), default=ONE)
    for (earlier, later), entry in zip(pairwise(whens), returns[1:]):
        if later - earlier != step:
            raise _uneven_fault(earlier, entry, other_form)
    return Spaced([whens[0] - step, *whens], step)


def _spaced_on_dates(returns: list[Entry], period: str, other_form: str) -> Spaced:
    whens = dates_in([entry.when for entry in returns])
    if whens[0].year < 3:
        raise Fault(returns[0].where, f"{label(whens[0])} is too early a date")
    cadence = unfinished_cadence(whens)
    if cadence:
        share = Exact((whens[-1] - whens[-2]).days, (next_end(whens[:-1], cadence) - whens[-2]).days)
        return Spaced([cadence.step(whens[0], -1), *whens], cadence, share)
    cadence = lone_cadence(whens[0], period) if len(whens) == 1 else even_cadence(whens)
    if cadence is None:
        days = 365 / usual_cadence(whens).per_year
        earlier, entry = max(zip(whens, returns[1:]), key=lambda pair: abs(distance(pair[0], pair[1].when) - days))
        raise _uneven_fault(earlier, entry, other_form)
    return Spaced([cadence.step(whens[0], -1), *whens], cadence)


def _uneven_fault(earlier: When, entry: Entry, other_form: str) -> Fault:
    return Fault(
        entry.where,
        f"returns must be evenly spaced, but {label(entry.when)} follows {label(earlier)}; add the missing returns, or "
        f"give {other_form} instead",
    )
