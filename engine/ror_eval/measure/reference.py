"""A benchmark, inflation or the risk-free rate, as a metric sees it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING

from ror_eval.arithmetic.exact import Number, real
from ror_eval.arithmetic.libraries import mp
from ror_eval.arithmetic.precision import compound, log_growth, rate_from_growth
from ror_eval.base.times import When
from ror_eval.normalise.references.reference_series import Source
from ror_eval.normalise.timeline import Event, Flow, when_of

if TYPE_CHECKING:
    from ror_eval.normalise.references.levels import Levels


class Reference:
    """A constant rate or a series, to measure growth by.

    Where its series is stretched, the metric gets a note. Where it falls short, the metric is undefined.
    """

    def __init__(
        self, source: Source, levels: Callable[[], Levels], notes: list[str], stand_ins: Mapping[When, When]
    ) -> None:
        """`stand_ins` has, for a period's edge, the date of the valuation that it takes."""
        self._levels = levels
        self._notes = notes
        self._stand_ins = stand_ins
        self.name: str = source.name
        self.rate: Number | None = source.numbers[0] if source.kind == "rate" else None
        """The constant yearly rate, or None for a series."""

    def growth(self, start: Event | Flow, end: Event | Flow) -> Number:
        """Work out what 1 at `start` has become at `end`."""
        if self.rate is not None:
            return mp.exp(log_growth(self.rate) * real(end.time - start.time))
        levels = self._levels()
        self._notes += levels.notes
        first = levels.at(self._when(start, levels), self._notes)
        last = levels.at(self._when(end, levels), self._notes)
        return last / first

    def _when(self, at: Event | Flow, levels: Levels) -> When:
        when = when_of(at)
        valued = self._stand_ins.get(when)
        if valued is not None and levels.is_known_at(valued):
            return valued
        return when

    def yearly(self, start: Event | Flow, end: Event | Flow) -> Number:
        """Work out the yearly rate from `start` to a later `end`."""
        if self.rate is not None:
            return self.rate
        return compound(rate_from_growth(self.growth(start, end)), 1 / (end.time - start.time))

    def carried(self, flows: Iterable[Flow], to: Event | Flow) -> tuple[Flow, ...]:
        """Return the flows at their own times, each with the amount that it would be at `to`."""
        return tuple(flow._replace(amount=flow.amount * self.growth(flow, to)) for flow in flows)
