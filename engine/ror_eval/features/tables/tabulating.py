"""One table's figures. Each is what a what-if with those values would give."""

from collections.abc import Callable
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


class _PointResults(NamedTuple):
    values: dict[str, float | None]
    reasons: dict[str, str | None]
    winner: str | None


class Tabulator:
    def __init__(self, table: DataTable, path: Path, measured: MeasuredScenario) -> None:
        """Raises `Fault`, before any of the work is done."""
        assert table.rows is not None
        self._measured, self._rows, self._columns = measured, table.rows, table.columns
        self._sides = list(filter(None, (table.rows, table.columns)))
        self._metric = metric_named(table.metric, (*path, "metric"), measured).id
        for key, side in zip(("rows", "columns"), self._sides):
            definitions = self._definitions(side)
            if side.has_percent and definitions and all(map(is_no_rate, definitions)):
                cure = "write the values themselves, or multiply it by an input and give that one's values"
                raise Fault(
                    (*path, key), f"these would set {side.input} to percentages, and not change it by them; {cure}"
                )
        self._points = [
            [(row, column) for column in (table.columns.values if table.columns else (ZERO,))]
            for row in table.rows.values
        ]
        cells = sum(map(len, self._points))
        measured.work.spend(cells * len(measured.comparison.names), ("tables",), "give fewer values")

    def table(self) -> TableResult:
        names, points = self._measured.comparison.names, [point for row in self._points for point in row]
        cells = dict(
            zip(points, map_with_progress(self._cell, points, "cells", self._measured.work.of_investment * len(names)))
        )
        results = tuple(self._of_investment(name, cells) for name in names)
        columns, winners = self._columns and self._side(self._columns), self._matrix(lambda at: cells[at].winner)
        return TableResult(self._metric, self._side(self._rows), columns, results, winners)

    def _cell(self, point: _Point) -> _PointResults:
        names, metric = self._measured.comparison.names, self._metric
        varied = VariedScenario(self._measured, self._changes)  # No case is kept: there may be thousands.
        values = {name: varied.value(point, name, metric) for name in names}
        first = varied.at(point).winners(metric)
        return _PointResults(
            {name: None if value is None else as_float(value) for name, value in values.items()},
            {name: varied.reason(point, name, metric) for name in names},
            first[0] if len(first) == 1 else None,
        )

    def _of_investment(self, name: str, cells: dict[_Point, _PointResults]) -> Tabulated:
        why = self._matrix(lambda at: cells[at].reasons[name])
        return Tabulated(name, self._matrix(lambda at: cells[at].values[name]), why if any(map(any, why)) else None)

    def _matrix(self, entry: Callable[[_Point], T]) -> Matrix[T]:
        return tuple(tuple(map(entry, row)) for row in self._points)

    def _definitions(self, side: GivenSide) -> list[Definition]:
        return inputs_to_set(self._measured.cases, side.input)

    def _changes(self, point: _Point) -> Changes:
        pairs = list(zip(self._sides, point))
        rate = next((value for side, value in pairs if side.input == RATE), None)
        values = {definition.path: value for side, value in pairs for definition in self._definitions(side)}
        return Changes(AssumptionOverrides(discount_rate=rate), values=values)

    def _side(self, side: GivenSide) -> Side:
        is_rate = (
            side.input == RATE or side.has_percent or any(definition.is_rate for definition in self._definitions(side))
        )
        return Side(side.input, tuple(map(float, side.values)), "rate" if is_rate else "ratio")
