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


def metric_named(id: str | None, where: Path, measured: MeasuredScenario) -> Metric:
    """With no `id`, it is the deciding metric."""
    if id is not None and id not in measured.offered:
        raise Fault(where, unknown_metric(id, measured.offered))
    return measured.offered[id or measured.comparison.by]


class VariedScenario(Generic[Point]):
    def __init__(
        self,
        measured: MeasuredScenario,
        changes_at: Callable[[Point], Changes],
        as_it_is: Point | None = None,
    ) -> None:
        """The point `as_it_is` changes nothing."""
        self.work = measured.work
        self._cases, self._base, self._changes_at = measured.cases, measured.comparison, changes_at
        self._comparisons: dict[Point, Comparison] = {} if as_it_is is None else {as_it_is: self._base}
        self.faults: dict[Point, list[str]] = {point: [] for point in self._comparisons}

    def at(self, point: Point) -> Comparison:
        """The comparison there lacks the investments that the point makes invalid."""
        if point not in self._comparisons:
            case = self._cases.build(self._changes_at(point)._replace(memo=self.work.memo))
            self._comparisons[point] = ranked_like(case.investments, self._base)
            self.faults[point] = [fault.message for fault in case.faults]
        return self._comparisons[point]

    def value(self, point: Point, name: str, metric: str | None = None) -> Number | None:
        comparison = self.at(point)
        return comparison.value(name, metric) if name in comparison.names else None

    def gap(self, point: Point, name: str, metric: str, target: Exact = ZERO) -> Number | None:
        """Give how far the metric is above the target, before it is rounded to the digits asked for."""
        comparison = self.at(point)
        value = comparison.result(name, metric).value if name in comparison.names else None
        return None if value is None else total([value, -target])

    def reason(self, point: Point, name: str, metric: str | None = None) -> str | None:
        """Why there is no value."""
        comparison = self.at(point)
        return comparison.result(name, metric).reason if name in comparison.names else self.faults[point][0]
