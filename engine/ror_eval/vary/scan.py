"""Every step of a search, estimated at once in floats. Where a sign is in any doubt, the search works it out."""

import math
from collections.abc import Collection, Mapping, Sequence
from contextlib import closing, suppress

import numpy as np

from ror_eval.arithmetic.exact import ZERO, Exact, Number, exact, real
from ror_eval.base.faults import Fault
from ror_eval.base.plugins import PluginFault
from ror_eval.base.result import NoValue
from ror_eval.compare.comparison import contends
from ror_eval.compare.results import MeasuredScenario
from ror_eval.formula.draw_arithmetic import NotVectorisable
from ror_eval.roots.turns import Estimates, steps
from ror_eval.validate.records import Changes
from ror_eval.vary.drivers import RATE, Driver
from ror_eval.vary.varied import VariedScenario
from ror_eval.vary.vectorised.drawn_history import DISCOUNT_RATE
from ror_eval.vary.vectorised.vectorised_flows import Batch, VectorisedInvestment, batch_size

_NUDGE = 1e-12
"""Each step is also estimated this share to either side. Rounding that has grown, or a jump, parts the three."""
_AGREEMENT, _CLEAR = 1e-8, 1e-6
"""Estimates must agree to the first share of a figure's size, and a margin must pass the second."""


class Scan:
    """The named investments along one input. `varied` has them exactly, and checks each at the input's low and high."""

    def __init__(
        self,
        measured: MeasuredScenario,
        driver: Driver,
        varied: VariedScenario[Exact],
        names: Collection[str],
        metrics: Collection[str],
    ) -> None:
        self._measured, self._base, self._driver, self._varied = measured, measured.comparison, driver, varied
        self._points = list(dict.fromkeys([driver.value, driver.low, driver.high, *steps(driver.value, driver.reach)]))
        self._found: dict[tuple[str, str], dict[Exact, float | None]] = {(n, id): {} for n in names for id in metrics}
        size = max(batch_size(varied.work.of_investment * len(self._base.names)) // 3, 1)
        for start in range(0, len(self._points), size):
            self._estimate(self._points[start : start + size])
        self._found = {key: found if self._holds(*key, found) else {} for key, found in self._found.items()}

    def gaps(self, name: str, metric: str, target: Exact = ZERO) -> Estimates:
        """How far the metric is above the target."""
        size, found = self._size(name, metric) + abs(float(target)), dict[Exact, Number | None]()
        for at, value in self._values(name, metric).items():
            if value is None or abs(value - float(target)) > _CLEAR * (size + abs(value)):
                found[at] = None if value is None else exact(value) - target
        return found

    def leads(self, winner: str) -> Estimates:
        """How far the winner is ahead of its best rival, by the deciding metric."""
        metric, found = self._measured.offered[self._base.by], dict[Exact, Number | None]()
        names = [
            investment.name for investment in self._measured.cases.base.investments if contends(investment, metric)
        ]
        if any(self._base.result(name).borrowing for name in names):
            return {}
        values = {name: self._values(name, metric.id) for name in names}
        size, sign = max(self._size(name, metric.id) for name in names), 1 if metric.better == "higher" else -1
        for at in (at for at in self._points if all(at in each for each in values.values())):
            scores = {name: sign * value for name in names if (value := values[name][at]) is not None}
            ours = scores.pop(winner, None)
            if ours is None or not scores:
                found[at] = None
            elif abs(lead := ours - max(scores.values())) > _CLEAR * (size + abs(ours)):
                found[at] = exact(lead)
        return found

    def _values(self, name: str, metric: str) -> Mapping[Exact, float | None]:
        """An investment that was not named is one that the input does not move."""
        if (name, metric) in self._found:
            return self._found[name, metric]
        value = _float(self._base.value(name, metric))
        return dict.fromkeys(self._points, value) if value is None or math.isfinite(value) else {}

    def _size(self, name: str, metric: str) -> float:
        return abs(_float(self._base.value(name, metric)) or 0)

    def _estimate(self, points: list[Exact]) -> None:
        """Estimate every figure at the points, and a little to either side of each."""
        driver = self._driver
        middle = np.array([float(point) for point in points])
        nudge = _NUDGE * np.maximum(abs(middle), float(driver.reach.scale))
        values = np.concatenate([middle, middle - nudge, middle + nudge])
        path = DISCOUNT_RATE if driver.name == RATE else driver.path
        drawn = {name: {path: values} for name in driver.users}
        changes = Changes(memo=self._varied.work.memo)
        for file in self._measured.cases.files:
            figures = [(name, metric) for name, metric in self._found if name in file.base.unplaced]
            if figures:
                with closing(Batch(file.loaded, file.base, changes, drawn, len(values))) as batch:
                    self._estimate_in(batch, figures, points)

    def _estimate_in(self, batch: Batch, figures: Sequence[tuple[str, str]], points: list[Exact]) -> None:
        offered = self._measured.offered
        investments: dict[str, VectorisedInvestment] = {}
        for name, metric in figures:
            if not offered[metric].over_draws:
                continue
            with suppress(NotVectorisable, Fault, NoValue, PluginFault), np.errstate(all="ignore"):
                if name not in investments:
                    investments[name] = VectorisedInvestment(batch, name, offered)
                values, lacking = (array.reshape(3, -1) for array in investments[name].metric(metric))
                is_steady = np.ptp(values, axis=0) <= _AGREEMENT * (self._size(name, metric) + abs(values[0]))
                estimates = self._found[name, metric]
                estimates |= {points[index]: float(values[0, index]) for index in np.flatnonzero(is_steady)}
                estimates |= {points[index]: None for index in np.flatnonzero(lacking.all(axis=0))}

    def _holds(self, name: str, metric: str, found: Mapping[Exact, float | None]) -> bool:
        """Whether the estimates agree with the exact figures that they can be checked against."""

        def agrees(at: Exact) -> bool:
            ours, theirs = found[at], _float(self._varied.value(at, name, metric))
            if ours is None or theirs is None:
                return ours is theirs
            is_close = abs(ours - theirs) <= _AGREEMENT * (self._size(name, metric) + abs(ours))
            return is_close and not self._varied.at(at).result(name, metric).borrowing

        checked = [at for at in (self._driver.value, self._driver.low, self._driver.high) if at in found]
        return bool(checked) and all(map(agrees, checked))


def _float(value: Number | None) -> float | None:
    return None if value is None else float(real(value))
