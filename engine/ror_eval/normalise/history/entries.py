"""A validated series as entries, whether it was a list, a mapping, rows or a file."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple, cast

from ror_eval import limits
from ror_eval.arithmetic.exact import Exact
from ror_eval.base.document import Path
from ror_eval.base.faults import Fault, faulting
from ror_eval.base.series import Entry, Series
from ror_eval.base.times import as_year, numbers_in
from ror_eval.load.scenario_data import Data
from ror_eval.normalise.assumptions import Assumptions
from ror_eval.normalise.calendar.clock import earliest
from ror_eval.normalise.history.pending import Pending, as_entries, worked_out
from ror_eval.normalise.history.recurring import Recurrence, recurrence
from ror_eval.normalise.model.values import Values
from ror_eval.validate.computed import Formula, Points
from ror_eval.validate.series import FlowRow, GivenSeries, NamedFile, ValuationRow
from ror_eval.validate.workload import TOO_MANY_FLOWS

_KIND_OF_BARE_NUMBERS = {"flows": "amount", "valuations": "value"}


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
        elif isinstance(given, Points):
            series, pending = self._from_points(given, path, values)
        else:
            series, pending = self._from_rows(given, path, assumed, values)
        if not series.listed and assumed.per_year == 1:
            pending = [each._replace(when=as_year(each.when)) for each in pending]
            numbers = numbers_in([entry.when for entry in series.entries])
            if any(as_year(when) is not when for when in numbers):
                series = series._replace(entries=[each._replace(when=as_year(each.when)) for each in series.entries])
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

    def _from_points(self, points: Points, path: Path, values: Values) -> ExpandedSeries:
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
