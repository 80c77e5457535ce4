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
    """An entry whose amount is still to be worked out, since it is a formula or it grows."""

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
    """Work out the amount of each entry, with its sign."""

    @cache
    def factor(growth: Computed, anniversaries: int, where: Path) -> Exact:
        grown = exact(times(growth_factor(values.number(growth), anniversaries), 1))
        if abs(size_in_bits(grown)) > 3.33 * limits.EXPONENT:
            raise Fault(where, f"growth takes the amounts past the limit of an exponent of {limits.EXPONENT}")
        return grown

    def amount(entry: Pending) -> Exact:
        size = values.number(entry.amount, entry.time)
        if entry.growth is None:
            return size
        return size * factor(entry.growth, entry.anniversaries, entry.where)

    return list(map(amount, pending))


def as_entries(pending: Sequence[Pending], amounts: Sequence[Exact]) -> Iterator[Entry]:
    """Make entries of the pending ones, now that their `amounts` are known."""
    for entry, amount in zip(pending, amounts):
        kind = entry.kind
        if kind != "amount":  # It stays one, since the timeline says whether any was positive.
            kind, amount = directed(kind, amount, is_negative=amount.numerator < 0, is_formula=True)
        yield Entry(entry.when, kind, amount, entry.where)


def perpetuity_notes(pending: Sequence[Pending], values: Values) -> list[str]:
    """Make a note of each perpetuity whose growth is above its rate, and allow it from then on.

    In the base case, endless growth is refused, except under `amount`, where the sign may be meant.
    """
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
    """Refuse a formula that is negative and never positive, under a key that gives the sign already."""
    sizes = []
    for entry, size in zip(pending, amounts):
        if entry.kind in _SIZES and isinstance(entry.amount, Formula):
            sizes.append((entry.amount, size))
    positive = {formula for formula, size in sizes if size.numerator > 0}
    for formula, size in sizes:
        if size.numerator < 0 and formula not in positive:
            raise Fault(
                formula.path,
                f"{quoted(formula.text)} is negative and never positive, though the key says which way the money "
                "goes; turn its sign round, or write it under amount, where negative is paid",
            )


class Recurrence(NamedTuple):
    """The times of a recurring row. Its size is known before any of it is made."""

    size: int
    occurrence: Callable[[int], tuple[When, int]]
    """This takes an index, and gives its time and the number of anniversaries that have passed."""

    @property
    def occurrences(self) -> Iterator[tuple[When, int]]:
        return map(self.occurrence, range(self.size))


def recurring_flows(rows: object, assumed: Assumptions, values: Values) -> int:
    """Count how many flows the recurring rows of a series will make, less any that are refused on their own."""
    if type(rows) is not tuple:
        return 0
    size = 0
    for row in rows:
        if row.at is None:
            with suppress(ValueError, Fault):
                size += recurrence(row, assumed, values).size
    return size if size <= limits.FLOWS else 0


def recurrence(row: FlowRow, assumed: Assumptions, values: Values) -> Recurrence:
    """Work out when a row with `from` and `to` recurs. Raise `ValueError` if they make no sense."""
    assert row.start is not None and row.to is not None
    start = values.time(row.start)
    end = values.time(row.to)
    if assumed.per_year == 1:
        start = as_year(start)
        end = as_year(end)
    if isinstance(start, date) != isinstance(end, date):
        raise ValueError("from and to must both be dates, or both be numbers")
    if precedes(end, start):
        raise ValueError(f"to ({end}) is before from ({start}); swap them")
    if isinstance(start, date) and isinstance(end, date):
        every = row.every if isinstance(row.every, str) else values.optional(row.every)
        return _recurrence_on_dates(start, end, every, assumed.period)
    start, end = numbers_in((start, end))
    per_year = assumed.per_year
    if end > limits.YEARS * per_year:
        raise ValueError(f"this row runs past the limit of {limits.YEARS:,} years")
    step = step_of(row, per_year, values)
    (first, stride, year), unit = integers((start, step, per_year))
    size = (end - start) // step + 1
    return Recurrence(size, lambda index: (Exact(first + index * stride, unit), index * stride // year))


def step_of(row: FlowRow, per_year: Exact, values: Values) -> Exact:
    """Return the row's `every`, in periods."""
    if not isinstance(row.every, str):
        return values.optional(row.every) or ONE
    if row.every == "day" and per_year > 52:
        return ONE
    return per_year / PERIODS_PER_YEAR[row.every]


def _recurrence_on_dates(start: date, end: date, every: Exact | str | None, period: str) -> Recurrence:
    if isinstance(every, str):
        cadence = BY_NAME[every]
        count = ONE
    else:
        cadence = BY_NAME[period]
        count = every or ONE
    step, denominator = (count * (cadence.months or cadence.days)).as_integer_ratio()
    if denominator != 1:
        raise ValueError("on dates, every must come to whole months or days; write a period's name, such as month")

    advance = add_months if cadence.months else add_days

    def occurrence(index: int) -> tuple[date, int]:
        day = advance(start, index * step)
        anniversaries = day.year - start.year
        if day < add_months(start, 12 * anniversaries):
            anniversaries -= 1
        return day, anniversaries

    span = month_index(end) - month_index(start) if cadence.months else (end - start).days
    size = span // step
    last_day, _ = occurrence(size)
    if last_day <= end:
        size += 1
    return Recurrence(size, occurrence)


class ExpandedSeries(NamedTuple):
    """A series, with its recurring rows written out."""

    series: Series
    pending: list[Pending]
    """The rest of its entries."""


class Entries:
    """A reader that turns the series of one case into entries, and keeps count of their size."""

    def __init__(self, data: Data) -> None:
        self._data = data
        self._total = 0

    def from_series(self, written: GivenSeries, path: Path, assumed: Assumptions, values: Values) -> ExpandedSeries:
        """Expand a file, a list of points or a list of rows. `path` ends in the key that says what the series holds."""
        if isinstance(written, NamedFile):
            series = self._data[written.key_at(path), assumed.per_year]
            pending: list[Pending] = []
            self._count(len(series.entries), path, limit=False)
        elif isinstance(written, AmountsByTime):
            series, pending = self._from_points(written, path, values)
        else:
            series, pending = self._from_rows(written, path, assumed, values)
        if not series.listed and assumed.per_year == 1:
            pending = [entry._replace(when=as_year(entry.when)) for entry in pending]
            numbers = numbers_in([entry.when for entry in series.entries])
            if any(as_year(when) is not when for when in numbers):
                series = series._replace(entries=[entry._replace(when=as_year(entry.when)) for entry in series.entries])
        return ExpandedSeries(series, pending)

    def whole(self, written: GivenSeries, path: Path, assumed: Assumptions, values: Values) -> Series:
        """Expand a series that stands alone, with its formulas worked out."""
        series, pending = self.from_series(written, path, assumed, values)
        if not pending:
            return series
        values.start_clock(earliest([*series.entries, *pending]))
        return series._replace(entries=[*series.entries, *as_entries(pending, worked_out(pending, values))])

    def _count(self, size: int, path: Path, *, limit: bool = True) -> None:
        """Add `size` to the count of flows.

        Raise `Fault` past the limit for a scenario or, with `limit`, an investment.
        """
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
        if points.times:
            times: Iterator[When] = map(values.time, points.times)
        else:
            times = map(Exact, itertools.count(first))
        wheres = [(*path, key) for key in points.keys]
        if Formula not in map(type, points.numbers):
            entries = [
                Entry(when, kind, cast(Exact, amount), where)
                for when, amount, where in zip(times, points.numbers, wheres)
            ]
            return ExpandedSeries(Series(entries, listed=points.times is None), [])
        entries = []
        pending = []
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

        entries = []
        pending = []
        for index, row in enumerate(rows):
            where = (*path, index)
            amounts = row.amounts.items()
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
