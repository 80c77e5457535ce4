"""What several metrics need of one investment, each thing worked out once."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from datetime import date
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Generic, TypeVar

from ror_eval.arithmetic.exact import Exact
from ror_eval.arithmetic.libraries import mp
from ror_eval.base.result import NoValue, Result
from ror_eval.base.times import precedes
from ror_eval.measure.discounting import DiscountRates
from ror_eval.measure.links import linked
from ror_eval.measure.periods import aligned, too_few
from ror_eval.normalise.assumptions import Assumptions
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.references.levels import Levels
from ror_eval.normalise.references.reference_series import Source
from ror_eval.normalise.timeline import Timeline, when_of
from ror_eval.roots.flows import TimedAmounts, WholeFlows, whole

if TYPE_CHECKING:
    from ror_eval.measure.discounting import DiscountRates
    from ror_eval.measure.link import Link
    from ror_eval.measure.periods import Periods
    from ror_eval.normalise.references.levels import Levels

T = TypeVar("T")


class _Cache(Generic[T]):
    """A cache of values by key, or of the reasons why there are none.

    What is kept for other metrics must not suffer from a precision that the plugin asking for it has set.
    """

    def __init__(self, precision: int) -> None:
        self._precision = precision
        self._values: dict[Hashable, T] = {}
        self._reasons: dict[Hashable, Result] = {}

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        if key not in self._values and key not in self._reasons:
            try:
                with mp.workprec(self._precision):
                    self._values[key] = make()
            except NoValue as missing:
                self._reasons[key] = missing.result
        if key in self._reasons:
            raise NoValue(self._reasons[key])
        return self._values[key]


class Derived:
    """What is derived from one timeline, and cached. Links and periods come with their notes."""

    def __init__(self, timeline: Timeline, assumed: Assumptions, precision: int, price_key: str) -> None:
        self.timeline = timeline
        self._assumed = assumed
        self._price_key = price_key
        self._links: _Cache[tuple[tuple[Link, ...], list[str]]] = _Cache(precision)
        self._discount_rates: _Cache[DiscountRates] = _Cache(precision)
        self._present_values: _Cache[Timeline] = _Cache(precision)
        self._levels: _Cache[Levels] = _Cache(precision)
        self._periods: _Cache[tuple[Periods, list[str]]] = _Cache(precision)

    @cached_property
    def _whole_cash_flows(self) -> WholeFlows:
        return whole(self.timeline.cash_flows)

    def whole(self, flows: TimedAmounts) -> WholeFlows:
        """Convert any flows to the form that the solver takes."""
        if flows is self.timeline.cash_flows:
            return self._whole_cash_flows
        return whole(flows)

    def links(self) -> tuple[tuple[Link, ...], list[str]]:
        if self.timeline.closing is None:
            raise NoValue(Result.not_applicable("needs valuations"))
        return self._links.get(None, self._make_links)

    def _make_links(self) -> tuple[tuple[Link, ...], list[str]]:
        links, notes = linked(self.timeline.without_debt, self._price_key)
        if self.timeline.has_debt:
            notes = [*notes, "this describes the asset, and leaves debt out"]
        return links, notes

    def discount_rates(self, source: Source) -> DiscountRates:
        return self._discount_rates.get(None, lambda: DiscountRates(source, self._assumed, self.timeline))

    def present_values(self, investment: Investment) -> Timeline:
        from ror_eval.measure.present_values import present_values

        return self._present_values.get(None, lambda: present_values(investment, self.timeline))

    def levels(self, key: str, source: Source) -> Levels:
        return self._levels.get(key, lambda: Levels(source, self.timeline.origin, self._assumed))

    def require_valuations(self, fewest: int) -> None:
        """Raise `NoValue` if there are too few valuations for `fewest` periods, whether or not they can be linked."""
        valued = islice((event for event in self.timeline.events if event.valued), fewest)
        if not self.timeline.returns and 0 < len(list(valued)) < fewest:
            raise too_few(fewest)

    def periods(
        self,
        benchmark: Levels | Exact,
        risk_free: Levels | Exact,
        fewest: int,
        others: tuple[tuple[str, Levels | Exact], ...],
    ) -> tuple[Periods, list[str]]:
        links, _ = self.links()
        links = _on_valuation_dates(links, self.timeline._valued_span)
        inputs = benchmark, risk_free, fewest, others
        return self._periods.get(inputs, lambda: aligned(links, self._assumed, *inputs))


def _on_valuation_dates(links: tuple[Link, ...], span: tuple[date, date] | None) -> tuple[Link, ...]:
    """Fit the links to the `span` of a window's valuations.

    A window's edges may borrow valuations from near them. For risk, each counts on its own date, and only once.
    """
    if span is None:
        return links
    first, last = span
    kept = [link for link in links if precedes(first, when_of(link.end)) and precedes(when_of(link.start), last)]
    if not kept:
        return links
    kept[0] = kept[0]._replace(start=kept[0].start._replace(when=first))
    if precedes(when_of(kept[-1].end), last):
        kept[-1] = kept[-1]._replace(end=kept[-1].end._replace(when=last))
    return tuple(link for link in kept if not precedes(last, when_of(link.end)))
