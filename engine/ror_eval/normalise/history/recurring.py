"""Recurring rows, expanded."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from ror_eval import limits
from ror_eval.arithmetic.exact import ONE, Exact, integers
from ror_eval.base.faults import Fault
from ror_eval.base.times import PERIODS_PER_YEAR, When, add_days, add_months, as_year, month_index, numbers_in, precedes
from ror_eval.normalise.assumptions import Assumptions
from ror_eval.normalise.calendar.cadence import BY_NAME
from ror_eval.normalise.model.values import Values
from ror_eval.validate.series import FlowRow


class Recurrence(NamedTuple):
    """Its size is known before any of it is made."""

    size: int
    occurrence: Callable[[int], tuple[When, int]]
    """This takes an index, and gives its time and the number of anniversaries that have passed."""

    @property
    def occurrences(self) -> Iterator[tuple[When, int]]:
        return map(self.occurrence, range(self.size))


def recurring_flows(rows: object, assumed: Assumptions, values: Values) -> int:
    """How many flows the recurring rows of a series will make, less any that are refused on their own."""
    size = 0
    for row in rows if type(rows) is tuple else ():
        with suppress(ValueError, Fault):
            size += 0 if row.at is not None else recurrence(row, assumed, values).size
    return size if size <= limits.FLOWS else 0


def recurrence(row: FlowRow, assumed: Assumptions, values: Values) -> Recurrence:
    assert row.start is not None and row.to is not None
    start, end = values.time(row.start), values.time(row.to)
    if assumed.per_year == 1:
        start, end = as_year(start), as_year(end)
    if isinstance(start, date) != isinstance(end, date):
        raise ValueError("from and to must both be dates, or both be numbers")
    if precedes(end, start):
        raise ValueError(f"to ({end}) is before from ({start}); swap them")
    if isinstance(start, date) and isinstance(end, date):
        every = row.every if isinstance(row.every, str) else values.optional(row.every)
        return _on_dates(start, end, every, assumed.period)
    start, end = numbers_in((start, end))
    per_year = assumed.per_year
    if end > limits.YEARS * per_year:
        raise ValueError(f"this row runs past the limit of {limits.YEARS:,} years")
    step = step_of(row, per_year, values)
    (first, stride, year), unit = integers((start, step, per_year))
    size = (end - start) // step + 1
    return Recurrence(size, lambda index: (Exact(first + index * stride, unit), index * stride // year))


def step_of(row: FlowRow, per_year: Exact, values: Values) -> Exact:
    """The row's `every`, in periods."""
    if not isinstance(row.every, str):
        return values.optional(row.every) or ONE
    return ONE if row.every == "day" and per_year > 52 else per_year / PERIODS_PER_YEAR[row.every]


def _on_dates(start: date, end: date, every: Exact | str | None, period: str) -> Recurrence:
    cadence, count = (BY_NAME[every], ONE) if isinstance(every, str) else (BY_NAME[period], every or ONE)
    step, whole = (count * (cadence.months or cadence.days)).as_integer_ratio()
    if whole != 1:
        raise ValueError("on dates, every must come to whole months or days; write a period's name, such as month")

    def occurrence(index: int) -> tuple[date, int]:
        day = (add_months if cadence.months else add_days)(start, index * step)
        years = day.year - start.year
        return day, years - (day < add_months(start, 12 * years))

    last = (month_index(end) - month_index(start) if cadence.months else (end - start).days) // step
    return Recurrence(last + (occurrence(last)[0] <= end), occurrence)
