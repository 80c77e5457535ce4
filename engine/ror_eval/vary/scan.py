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
_AGREEMENT = 1e-8
"""Estimates must agree to this share of a figure's size."""
_CLEAR_MARGIN = 1e-6
"""A margin must pass this share of a figure's size for its sign to be sure."""


class Scan:
    """Estimates of the named investments' metrics along one input.

    `varied` has the same figures exactly. It checks the estimates at the input's value, low and high.
    """

    def __init__(
        self,
        measured: MeasuredScenario,
        driver: Driver,
        varied: VariedScenario[Exact],
        names: Collection[str],
        metrics: Collection[str],
    ) -> None:
        self._measured = measured
        self._base = measured.comparison
        self._driver = driver
        self._varied = varied
        points = [driver.value, driver.low, driver.high, *steps(driver.value, driver.reach)]
        self._points = list(dict.fromkeys(points))
        self._estimates: dict[tuple[str, str], dict[Exact, float | None]] = {}
        """For each investment and metric, its estimate at the points. None is no value; one in doubt is left out."""
        for name in names:
            for metric in metrics:
                self._estimates[name, metric] = {}

        values_per_batch = batch_size(varied.work.of_investment * len(self._base.names))
        points_per_batch = max(values_per_batch // 3, 1)  # Each point is also nudged to either side.
        for start in range(0, len(self._points), points_per_batch):
            self._estimate(self._points[start : start + points_per_batch])
        for (name, metric), estimates in self._estimates.items():
            if not self._agrees_with_exact(name, metric, estimates):
                estimates.clear()

    def gaps(self, name: str, metric: str, target: Exact = ZERO) -> Estimates:
        """Estimate how far the metric is above the target, at the points where the sign of that is sure."""
        size = self._base_size(name, metric) + abs(float(target))
        gaps: dict[Exact, Number | None] = {}
        for point, value in self._estimates_of(name, metric).items():
            if value is None:
                gaps[point] = None
            elif abs(value - float(target)) > _CLEAR_MARGIN * (size + abs(value)):
                gaps[point] = exact(value) - target
        return gaps

    def leads(self, winner: str) -> Estimates:
        """Estimate how far the winner is ahead of its best rival, by the deciding metric."""
        metric = self._measured.offered[self._base.by]
        investments = self._measured.cases.base.investments
        names = [investment.name for investment in investments if contends(investment, metric)]
        if any(self._base.result(name).borrowing for name in names):
            return {}
        estimates = {name: self._estimates_of(name, metric.id) for name in names}
        size = max(self._base_size(name, metric.id) for name in names)
        sign = 1 if metric.better == "higher" else -1

        leads: dict[Exact, Number | None] = {}
        for point in self._points:
            if not all(point in values for values in estimates.values()):
                continue
            scores = {}
            for name, values in estimates.items():
                value = values[point]
                if value is not None:
                    scores[name] = sign * value
            winner_score = scores.pop(winner, None)
            if winner_score is None or not scores:
                leads[point] = None
                continue
            lead = winner_score - max(scores.values())
            if abs(lead) > _CLEAR_MARGIN * (size + abs(winner_score)):
                leads[point] = exact(lead)
        return leads

    def _estimates_of(self, name: str, metric: str) -> Mapping[Exact, float | None]:
        """Return a metric's estimates by point. An investment that was not named is one the input does not move."""
        if (name, metric) in self._estimates:
            return self._estimates[name, metric]
        value = _float_or_none(self._base.value(name, metric))
        if value is not None and not math.isfinite(value):
            return {}
        return dict.fromkeys(self._points, value)

    def _base_size(self, name: str, metric: str) -> float:
        """Return the absolute value of a metric in the base case, or 0 if it has none."""
        value = _float_or_none(self._base.value(name, metric))
        return abs(value or 0)

    def _estimate(self, points: list[Exact]) -> None:
        """Estimate every figure at the points, and a little to either side of each."""
        driver = self._driver
        middle = np.array([float(point) for point in points])
        nudge = _NUDGE * np.maximum(abs(middle), float(driver.reach.scale))
        values = np.concatenate([middle, middle - nudge, middle + nudge])
        drawn = {}
        for name in driver.users:
            path = DISCOUNT_RATE if driver.name == RATE else driver.path_in(name)
            drawn[name] = {path: values}
        for file in self._measured.cases.files:
            figures = [(name, metric) for name, metric in self._estimates if name in file.base.unplaced]
            if figures:
                changes = Changes(memo=file.own_memo(self._varied.work.memo))
                with closing(Batch(file.loaded, file.base, changes, drawn, len(values))) as batch:
                    self._estimate_batch(batch, figures, points)

    def _estimate_batch(self, batch: Batch, figures: Sequence[tuple[str, str]], points: list[Exact]) -> None:
        """Estimate one file's figures. Keep an estimate only where the point and its two neighbours agree."""
        offered = self._measured.offered
        investments: dict[str, VectorisedInvestment] = {}
        for name, metric in figures:
            if not offered[metric].over_draws:
                continue
            with suppress(NotVectorisable, Fault, NoValue, PluginFault), np.errstate(all="ignore"):
                if name not in investments:
                    investments[name] = VectorisedInvestment(batch, name, offered)
                values, lacking = investments[name].metric(metric)
                values = values.reshape(3, -1)
                lacking = lacking.reshape(3, -1)
                tolerance = _AGREEMENT * (self._base_size(name, metric) + abs(values[0]))
                is_steady = np.ptp(values, axis=0) <= tolerance
                estimates = self._estimates[name, metric]
                for index in np.flatnonzero(is_steady):
                    estimates[points[index]] = float(values[0, index])
                for index in np.flatnonzero(lacking.all(axis=0)):
                    estimates[points[index]] = None

    def _agrees_with_exact(self, name: str, metric: str, estimates: Mapping[Exact, float | None]) -> bool:
        """Check the estimates against the exact figures at the input's value, low and high. One at least is needed."""

        def agrees_at(point: Exact) -> bool:
            estimate = estimates[point]
            actual = _float_or_none(self._varied.value(point, name, metric))
            if estimate is None or actual is None:
                return estimate is None and actual is None
            tolerance = _AGREEMENT * (self._base_size(name, metric) + abs(estimate))
            is_close = abs(estimate - actual) <= tolerance
            return is_close and not self._varied.at(point).result(name, metric).borrowing

        driver = self._driver
        points = [point for point in (driver.value, driver.low, driver.high) if point in estimates]
        return bool(points) and all(map(agrees_at, points))


def _float_or_none(value: Number | None) -> float | None:
    if value is None:
        return None
    return float(real(value))
