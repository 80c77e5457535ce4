"""A scenario under other values of its inputs. Each case is built once."""

from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

from ror_eval.arithmetic.exact import ZERO, Exact, Number
from ror_eval.arithmetic.precision import total
from ror_eval.base.document import Path
from ror_eval.base.faults import Fault
from ror_eval.compare.comparison import Comparison, ranked_like
from ror_eval.compare.results import MeasuredScenario
from ror_eval.measure.metric import Metric
from ror_eval.validate.metric_options import unknown_metric
from ror_eval.validate.records import Changes

Point = TypeVar("Point", bound=Hashable)


class VariedScenario(Generic[Point]):
    """A scenario that can be measured at any point, such as a value of one input. It keeps each case that it builds."""

    def __init__(
        self,
        measured: MeasuredScenario,
        changes_at: Callable[[Point], Changes],
        as_it_is: Point | None = None,
    ) -> None:
        """Vary the scenario by `changes_at` each point. `as_it_is` is the point that changes nothing, if any."""
        self.work = measured.work
        self.faults: dict[Point, list[str]] = {}
        self._cases = measured.cases
        self._base = measured.comparison
        self._changes_at = changes_at
        self._comparisons: dict[Point, Comparison] = {}
        if as_it_is is not None:
            self._comparisons[as_it_is] = self._base
            self.faults[as_it_is] = []

    def at(self, point: Point) -> Comparison:
        """Compare the investments at the point, leaving out those that it makes invalid."""
        if point not in self._comparisons:
            changes = self._changes_at(point)._replace(memo=self.work.memo)
            case = self._cases.build(changes)
            self._comparisons[point] = ranked_like(case.investments, self._base)
            self.faults[point] = [fault.message for fault in case.faults]
        return self._comparisons[point]

    def value(self, point: Point, name: str, metric: str | None = None) -> Number | None:
        """Return an investment's metric at the point, or None if it has no value there."""
        comparison = self.at(point)
        if name not in comparison.names:
            return None
        return comparison.value(name, metric)

    def gap(self, point: Point, name: str, metric: str, target: Exact = ZERO) -> Number | None:
        """Return how far the metric is above the target, before it is rounded to the digits asked for."""
        comparison = self.at(point)
        if name not in comparison.names:
            return None
        value = comparison.result(name, metric).value
        if value is None:
            return None
        return total([value, -target])

    def reason(self, point: Point, name: str, metric: str | None = None) -> str | None:
        """Say why an investment's metric has no value at the point."""
        comparison = self.at(point)
        if name not in comparison.names:
            return self.faults[point][0]
        return comparison.result(name, metric).reason


def metric_named(id: str | None, where: Path, measured: MeasuredScenario) -> Metric:
    """Look up a metric, or the deciding one if there is no `id`. Raise `Fault` at `where` if it is unknown."""
    if id is not None and id not in measured.offered:
        raise Fault(where, unknown_metric(id, measured.offered))
    return measured.offered[id or measured.comparison.by]
