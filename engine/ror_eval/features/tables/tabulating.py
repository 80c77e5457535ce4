"""One table's figures. Each is what a what-if with those values would give."""

from collections.abc import Callable
from itertools import chain
from typing import NamedTuple, TypeAlias, TypeVar

from ror_eval.arithmetic.exact import ZERO, Exact
from ror_eval.arithmetic.rounding import as_float
from ror_eval.base.document import Path
from ror_eval.base.faults import Fault
from ror_eval.base.progress import map_with_progress
from ror_eval.compare.results import MeasuredScenario
from ror_eval.features.tables.table_keys import DataTable, GivenSide
from ror_eval.results.released import Matrix, Side, TableResult, Tabulated
from ror_eval.validate.definitions import Definition
from ror_eval.validate.modelling import is_no_rate
from ror_eval.validate.overrides import AssumptionOverrides
from ror_eval.validate.records import Changes
from ror_eval.vary.drivers import RATE, inputs_to_set
from ror_eval.vary.varied import VariedScenario, metric_named

T = TypeVar("T")
_Point: TypeAlias = tuple[Exact, Exact]
"""A row's value and a column's. The second is 0 in a table with no columns."""


class _Cell(NamedTuple):
    """The results at one point: each investment's value or the reason that it has none, and the sole winner."""

    values: dict[str, float | None]
    reasons: dict[str, str | None]
    winner: str | None


class Tabulator:
    """The calculation of one data table: a metric at each value of one input, or at each pair of values of two."""

    def __init__(self, table: DataTable, path: Path, measured: MeasuredScenario) -> None:
        """Check the table and count its work. Raise `Fault` before any of the work is done."""
        assert table.rows is not None
        self._measured = measured
        self._rows = table.rows
        self._columns = table.columns
        self._sides = [side for side in (table.rows, table.columns) if side]
        self._metric = metric_named(table.metric, (*path, "metric"), measured).id
        for key, side in zip(("rows", "columns"), self._sides):
            self._check_percentages(side, (*path, key))

        column_values = table.columns.values if table.columns else (ZERO,)
        self._grid: list[list[_Point]] = []
        for row_value in table.rows.values:
            self._grid.append([(row_value, column_value) for column_value in column_values])
        cell_count = len(table.rows.values) * len(column_values)
        measured.work.spend(cell_count * len(measured.comparison.names), ("tables",), "give fewer values")

    def table(self) -> TableResult:
        """Compute every cell, and lay the results out by investment."""
        names = self._measured.comparison.names
        points = list(chain.from_iterable(self._grid))
        steps_per_cell = self._measured.work.of_investment * len(names)
        computed = map_with_progress(self._compute_cell, points, "cells", steps_per_cell)
        cells = dict(zip(points, computed))

        results = tuple(self._tabulate_investment(name, cells) for name in names)
        winners = self._matrix(lambda point: cells[point].winner)
        rows = self._describe_side(self._rows)
        columns = self._describe_side(self._columns) if self._columns else None
        return TableResult(self._metric, rows, columns, results, winners)

    def _check_percentages(self, side: GivenSide, path: Path) -> None:
        """Raise `Fault` if the side gives percentages for an input that is not a rate."""
        definitions = self._inputs_set_by(side)
        if side.has_percent and definitions and all(map(is_no_rate, definitions)):
            cure = "write the values themselves, or multiply it by an input and give that one's values"
            raise Fault(path, f"these would set {side.input} to percentages, and not change it by them; {cure}")

    def _compute_cell(self, point: _Point) -> _Cell:
        names = self._measured.comparison.names
        varied = VariedScenario(self._measured, self._changes_at)  # No case is kept: there may be thousands.
        values = {name: varied.value(point, name, self._metric) for name in names}
        winners = varied.at(point).winners(self._metric)
        winner = winners[0] if len(winners) == 1 else None
        floats: dict[str, float | None] = dict.fromkeys(names)
        for name, value in values.items():
            if value is not None:
                floats[name] = as_float(value)
        reasons = {name: varied.reason(point, name, self._metric) for name in names}
        return _Cell(floats, reasons, winner)

    def _changes_at(self, point: _Point) -> Changes:
        """Return the changes that set the table's inputs to their values at the point."""
        rate = None
        values = {}
        for side, value in zip(self._sides, point):
            if side.input == RATE and rate is None:
                rate = value
            for definition in self._inputs_set_by(side):
                values[definition.path] = value
        return Changes(AssumptionOverrides(discount_rate=rate), values=values)

    def _tabulate_investment(self, name: str, cells: dict[_Point, _Cell]) -> Tabulated:
        """Collect one investment's values, with the reasons for those that are missing, if any are."""
        values = self._matrix(lambda point: cells[point].values[name])
        reasons = self._matrix(lambda point: cells[point].reasons[name])
        if any(chain.from_iterable(reasons)):
            return Tabulated(name, values, reasons)
        return Tabulated(name, values, None)

    def _matrix(self, entry_at: Callable[[_Point], T]) -> Matrix[T]:
        """Make a matrix in the table's shape, with the entry for each point."""
        return tuple(tuple(map(entry_at, row)) for row in self._grid)

    def _describe_side(self, side: GivenSide) -> Side:
        """Describe the rows or the columns for the report: their input, values and unit."""
        definitions = self._inputs_set_by(side)
        is_rate = side.input == RATE or side.has_percent or any(definition.is_rate for definition in definitions)
        unit = "rate" if is_rate else "ratio"
        return Side(side.input, tuple(map(float, side.values)), unit)

    def _inputs_set_by(self, side: GivenSide) -> list[Definition]:
        return inputs_to_set(self._measured.cases, side.input)
