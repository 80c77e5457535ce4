"""A validated series as entries. Recurring rows are expanded, and amounts that are formulas wait for their times."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import date
from functools import cache
from typing import NamedTuple, cast

from ror_eval import limits
from ror_eval.arithmetic.exact import ONE, Exact, exact, integers, size_in_bits
from ror_eval.arithmetic.precision import times
from ror_eval.base.document import Path
from ror_eval.base.faults import EndlessGrowthFault, Fault, faulting
from ror_eval.base.problems import quoted
from ror_eval.base.series import Entry, Series
from ror_eval.base.times import PERIODS_PER_YEAR, When, add_days, add_months, as_year, month_index, numbers_in, precedes
from ror_eval.load.scenario_data import Data
from ror_eval.normalise.assumptions import Assumptions
from ror_eval.normalise.calendar.cadence import BY_NAME
from ror_eval.normalise.calendar.spacing import earliest
from ror_eval.normalise.model.values import Values
from ror_eval.normalise.rules import directed, growth_factor
from ror_eval.validate.computed import AmountsByTime, Formula
from ror_eval.validate.fields import Computed
from ror_eval.validate.named_file import NamedFile
from ror_eval.validate.series import FlowRow, GivenSeries, ValuationRow
from ror_eval.validate.workload import TOO_MANY_FLOWS

_SIZES = ("invest", "withdraw", "income", "expense", "fee")
"""The kinds that a formula cannot make negative throughout."""

_KIND_OF_BARE_NUMBERS = {"flows": "amount", "valuations": "value"}


class Pending(NamedTuple):
    when: When
    kind: str
    amount: Computed
    where: Path
    growth: Computed | None = None
    anniversaries: int = 0
    """How often a recurring row has grown by then."""
    is_timed: bool = True

    @property
    def time(self) -> When | None:
        """The time at which its formula is worked out."""
        return self.when if self.is_timed else None


def worked_out(pending: Sequence[Pending], values: Values) -> list[Exact]:
    """The amount of each entry, with its sign."""

    @cache
    def factor(growth: Computed, anniversaries: int, where: Path) -> Exact:
        found = exact(times(growth_factor(values.number(growth), anniversaries), 1))
        if abs(size_in_bits(found)) > 3.33 * limits.EXPONENT:
            raise Fault(where, f"growth takes the amounts past the limit of an exponent of {limits.EXPONENT}")
        return found

    def amount(each: Pending) -> Exact:
        size = values.number(each.amount, each.time)
        return size if each.growth is None else size * factor(each.growth, each.anniversaries, each.where)

    return list(map(amount, pending))


def as_entries(pending: Sequence[Pending], amounts: Sequence[Exact]) -> Iterator[Entry]:
    for each, amount in zip(pending, amounts):
        kind = each.kind
        if kind != "amount":  # It stays one, since the timeline says whether any was positive.
            kind, amount = directed(kind, amount, is_negative=amount.numerator < 0, is_formula=True)
        yield Entry(each.when, kind, amount, each.where)


def perpetuity_notes(pending: Sequence[Pending], values: Values) -> list[str]:
    """In the base case, endless growth is refused, except under `amount`, where the sign may be meant."""
    notes = []
    for entry in pending:
        try:
            values.number(entry.amount, entry.time)
        except EndlessGrowthFault:
            if entry.kind != "amount" or not isinstance(entry.amount, Formula):
                raise
            text = quoted(entry.amount.text)
            notes.append(f"{text} has growth above the rate; if it is a perpetuity, it has no value")
    if notes:
        values.model.allow_endless_growth()
    return list(dict.fromkeys(notes))


def require_right_signs(pending: Sequence[Pending], amounts: Sequence[Exact]) -> None:
    sizes = [
        (e.amount, size) for e, size in zip(pending, amounts) if e.kind in _SIZES and isinstance(e.amount, Formula)
    ]
    positive = {formula for formula, size in sizes if size.numerator > 0}
    for formula, size in sizes:
        if size.numerator < 0 and formula not in positive:
            raise Fault(
                formula.path,
                f"{quoted(formula.text)} is negative and never positive, though the key says which way the money "
                "goes; turn its sign round, or write it under amount, where negative is paid",
            )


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


class ExpandedSeries(NamedTuple):
    series: Series
    pending: list[Pending]
    """The rest of its entries."""


class Entries:
    """Turns the series of one case into entries, and keeps count of their size."""

    def __init__(self, data: Data) -> None:
        self._data = data
        self._total = 0

    def from_series(self, given: GivenSeries, path: Path, assumed: Assumptions, values: Values) -> ExpandedSeries:
        """`path` ends in the key that says what the series holds."""
        if isinstance(given, NamedFile):
            series, pending = ExpandedSeries(self._data[given.key_at(path), assumed.per_year], [])
            self._count(len(series.entries), path, limit=False)
        elif isinstance(given, AmountsByTime):
            series, pending = self._from_points(given, path, values)
        else:
            series, pending = self._from_rows(given, path, assumed, values)
        if not series.listed and assumed.per_year == 1:
            pending = [each._replace(when=as_year(each.when)) for each in pending]
            numbers = numbers_in([entry.when for entry in series.entries])
            if any(as_year(when) is not when for when in numbers):
                series = series._replace(entries=[entry._replace(when=as_year(entry.when)) for entry in series.entries])
        return ExpandedSeries(series, pending)

    def whole(self, given: GivenSeries, path: Path, assumed: Assumptions, values: Values) -> Series:
        """A series that stands alone, with its formulas worked out."""
        series, pending = self.from_series(given, path, assumed, values)
        if not pending:
            return series
        values.start_clock(earliest([*series.entries, *pending]))
        return series._replace(entries=[*series.entries, *as_entries(pending, worked_out(pending, values))])

    def _count(self, size: int, path: Path, *, limit: bool = True) -> None:
        if limit and size > limits.FLOWS:
            raise Fault(path, f"this makes {size:,} flows, past the limit of {limits.FLOWS:,} in an investment")
        if self._total + size > limits.FLOWS_IN_SCENARIO:
            raise Fault(path, TOO_MANY_FLOWS)
        self._total += size

    def _from_points(self, points: AmountsByTime, path: Path, values: Values) -> ExpandedSeries:
        self._count(len(points.numbers), path)
        role = str(path[-1])
        kind = _KIND_OF_BARE_NUMBERS.get(role, role)
        first = 1 if role == "returns" else 0  # A return ends at its time.
        times = map(values.time, points.times) if points.times else map(Exact, itertools.count(first))
        wheres = [(*path, key) for key in points.keys]
        if Formula not in map(type, points.numbers):
            entries = [
                Entry(when, kind, cast(Exact, amount), where)
                for when, amount, where in zip(times, points.numbers, wheres)
            ]
            return ExpandedSeries(Series(entries, listed=points.times is None), [])
        entries, pending = [], []
        for where, when, number in zip(wheres, times, points.numbers):
            if isinstance(number, Formula):
                pending.append(Pending(when, kind, number, where))
            else:
                entries.append(Entry(when, kind, number, where))
        return ExpandedSeries(Series(entries, listed=points.times is None), pending)

    def _from_rows(
        self, rows: Sequence[FlowRow | ValuationRow], path: Path, assumed: Assumptions, values: Values
    ) -> ExpandedSeries:
        recurrences: dict[int, Recurrence] = {}
        size = len(rows)
        for index, row in enumerate(rows):
            if isinstance(row, FlowRow) and row.at is None:
                with faulting((*path, index)):
                    recurrences[index] = recurrence(row, assumed, values)
                size += recurrences[index].size - 1
                if size > limits.FLOWS:
                    self._count(size, (*path, index))
        self._count(size, path)

        entries, pending = [], []
        for index, row in enumerate(rows):
            where, amounts = (*path, index), row.amounts.items()
            growth = row.growth if isinstance(row, FlowRow) else None
            with faulting(where):
                times = list(recurrences[index].occurrences) if row.at is None else [(values.time(row.at), 0)]
            for when, anniversaries in times:
                for kind, amount in amounts:
                    if isinstance(amount, Formula) or growth is not None:
                        pending.append(Pending(when, kind, amount, where, growth, anniversaries))
                    else:
                        entries.append(Entry(when, kind, amount, where))
        return ExpandedSeries(Series(entries), pending)
