"""What is asked of each draw, and its answer where that is worked out exactly."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ror_eval.arithmetic.exact import ZERO, real
from ror_eval.base.faults import Fault
from ror_eval.base.plugins import Catalog
from ror_eval.formula.draw_arithmetic import Flags
from ror_eval.measure.metric import Metric
from ror_eval.measure.subject import InvestmentMetrics
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.model.lines import line_over_span
from ror_eval.normalise.timeline import with_cash


class Statistic(NamedTuple):
    """A metric, or else the `lowest` or the `highest` value of a line."""

    name: str
    of_line: str | None = None


class Figure(NamedTuple):
    value: float = math.nan
    borrowing: bool = False
    cause: object = None
    """Why there is no value. Draws with the same are counted together."""
    reason: str = ""


class Figures:
    """One for each draw, and NaN where there is none."""

    def __init__(self, draws: int) -> None:
        self.values = np.full(draws, np.nan)
        self.borrowing = np.zeros(draws, dtype=bool)
        self.has_gap = np.zeros(draws, dtype=bool)
        self._first_of_gap: dict[object, int] = {}
        self.gaps: dict[object, tuple[int, str]] = {}
        """For each cause, the count of draws with no value, and the first one's reason."""

    @property
    def is_left(self) -> Flags:
        """Whether each draw is still to be worked out."""
        return np.asarray(~(np.isfinite(self.values) | self.has_gap))

    def add(self, draws: NDArray[np.intp], figure: Figure) -> None:
        """The figure is that of the first of the ascending `draws`."""
        self.values[draws], self.borrowing[draws] = figure.value, figure.borrowing
        if math.isnan(figure.value):
            self.has_gap[draws] = True
            count, reason = self.gaps.get(figure.cause, (0, ""))
            if not count or draws[0] < self._first_of_gap[figure.cause]:
                self._first_of_gap[figure.cause], reason = draws[0], figure.reason
            self.gaps[figure.cause] = count + len(draws), reason


def exact_figure(
    subject: InvestmentMetrics, asked: Statistic, metrics: Catalog[Metric], *, counts_loss: bool
) -> Figure:
    """With `counts_loss`, a draw in which nothing comes back is a total loss, and not one that lacks a rate."""
    if asked.of_line:
        return _of_line(subject.investment, asked)
    result = subject.result(asked.name)
    lost = _as_total_loss(subject.investment) if counts_loss and result.status == "undefined" else None
    if lost and (of_loss := InvestmentMetrics(lost, metrics).result(asked.name)).ok:
        result = of_loss
    value = math.nan if result.value is None else float(real(result.value))
    if math.isfinite(value):
        return Figure(value, result.borrowing)
    return Figure(cause=result.status, reason=result.reason or "the value is too large for a float")


def _of_line(built: Investment, asked: Statistic) -> Figure:
    try:
        values = [flow.amount for flow in line_over_span(built, asked.name, within_range=True)]
    except Fault as fault:
        return Figure(cause=fault.where, reason=fault.message)
    if not values:
        return Figure(reason="there is no period at which to test it")
    return Figure(float(min(values) if asked.of_line == "lowest" else max(values)))


def _as_total_loss(built: Investment) -> Investment | None:
    """The investment gets a closing value of 0, by which metrics know a total loss.

    None unless every net flow is a payment.
    """
    timeline = built.timeline
    flows = timeline.for_discounting.cash_flows if timeline else ()
    if timeline is None or not flows or any(flow.amount > 0 for flow in flows):
        return None
    end = timeline.end
    end = with_cash(end._replace(withdraw=end.withdraw + (timeline.closing or ZERO), value=ZERO, value_before=None))
    return built._replace(timeline=replace(timeline, events=(*timeline.events[:-1], end), closing=ZERO))
