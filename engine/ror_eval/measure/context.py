"""What a metric is given."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Protocol

from pydantic import BaseModel

from ror_eval.arithmetic import precision
from ror_eval.arithmetic.exact import ZERO, Exact, Number, Operand, exact, number, real
from ror_eval.arithmetic.figures import brief
from ror_eval.arithmetic.precision import compound
from ror_eval.base.result import NoValue, Result
from ror_eval.base.times import When
from ror_eval.base.words import plural
from ror_eval.measure.derived import Derived
from ror_eval.measure.discounting import constant_rate, factor_at
from ror_eval.measure.modelled import InputValues, WrittenFlow, line_of, rows_of
from ror_eval.measure.reference import Reference
from ror_eval.measure.working import MetricNotes
from ror_eval.normalise.assumptions import Assumptions
from ror_eval.normalise.investment import Investment, Stats
from ror_eval.normalise.references.reference_series import Source
from ror_eval.normalise.timeline import NO_SPAN, Event, Flow, PresentValue, Timeline, when_of
from ror_eval.results.blocks import Grid
from ror_eval.roots.choose import internal_rate
from ror_eval.roots.flows import TimedAmounts, WholeFlows, present_value, whole

if TYPE_CHECKING:
    from ror_eval.measure.link import Link
    from ror_eval.measure.periods import Periods
    from ror_eval.normalise.references.levels import Levels

_REASON_IF_MISSING = {
    "inflation": "needs inflation",
    "benchmark": "needs a benchmark: add one under benchmarks",
}
_BENCHMARK_PREFIX = "benchmarks."
"""This starts the key of a benchmark that is asked for by its name."""
_ESTIMATE_NOTE = "this is an estimate, since between its trades each security is carried at the price of the last one"
_NO_RISK_FREE_RATE = Source(
    "the risk-free rate", "rate", (ZERO,), notes=("no risk_free is given, so it is taken as 0%",)
)


class MetricSource(Protocol):
    """The investment and the metric results from which a context answers."""

    investment: Investment
    derived: Derived | None

    def result(self, id: str) -> Result: ...

    def has_result(self, id: str) -> bool: ...
    def working(self, id: str) -> Sequence[str | Grid]: ...

    def options(self, id: str) -> BaseModel | None: ...


class Context:
    """One investment, as one metric sees it.

    Asking for something that the investment lacks ends the metric with the right status and reason, so a metric needs
    no checks of its own for missing inputs.
    """

    def __init__(self, subject: MetricSource, metric_notes: MetricNotes, id: str | None = None) -> None:
        self._subject = subject
        self._metric_notes = metric_notes
        self._id = id

    @property
    def name(self) -> str:
        return self._subject.investment.name

    @property
    def assumptions(self) -> Assumptions:
        return self._subject.investment.assumptions

    @property
    def stats(self) -> Stats:
        return self._subject.investment.stats

    @property
    def options(self) -> Any:
        """This metric's options, as an instance of the model that it declared."""
        return self.options_of(self._id) if self._id else None

    def options_of(self, id: str) -> Any:
        return self._subject.options(id)

    @property
    def has_timeline(self) -> bool:
        """Whether it has a timeline. It has none with only `stats`, or while its ledger still needs a valuation."""
        return self._subject.investment.timeline is not None

    @property
    def timeline(self) -> Timeline:
        return self._derived.timeline

    @property
    def own_timeline(self) -> Timeline:
        """The timeline in the investment's own currency, before it was converted to the scenario's."""
        self.require_times()
        if self._subject.investment.own_timeline is None:
            raise NoValue(Result.not_applicable("needs exchange_rates, and one currency of its own"))
        return self._subject.investment.own_timeline

    @property
    def cash_flows(self) -> tuple[Flow, ...]:
        return self.timeline.cash_flows

    @property
    def years(self) -> Exact:
        """The length of the span, which is above 0."""
        years = self.timeline.end.time - self.timeline.start.time
        if not years:
            raise NoValue(Result.undefined("everything happens at one time, so there is no span"))
        return years

    @property
    def discount_rate(self) -> Number:
        """The one rate. Where it changes over time, `discounted` and `discount_factor` still apply."""
        rate = constant_rate(self._subject.investment)
        self._note_one_rate()
        return rate

    @property
    def npv_timeline(self) -> Timeline:
        """The timeline whose `cash_flows`, once `discounted`, are the NPV. Its `receipts` and `payments` agree with it.

        The parts of a sum, and a baseline, may have rates and timings of their own. It then `is_discounted` already.
        """
        self.require_times()
        investment = self._subject.investment
        if not investment.streams:
            self._require_discount_rate()
            return self.timeline.for_discounting
        from ror_eval.measure.present_values import rates_in_words

        present_values = self._derived.present_values(investment)
        if investment.is_baseline:
            return present_values
        rates = rates_in_words(investment)
        if investment.has_several_rates:
            self.note(f"each keeps its own rate: {rates}")
        self.show("each is discounted on its own: {rates}", rates=rates)
        return present_values

    @property
    def inflation(self) -> Reference:
        return self._reference("inflation")

    @property
    def risk_free(self) -> Reference:
        return self._reference("risk_free")

    @property
    def benchmark(self) -> Reference:
        return self._reference("benchmark")

    def reference(self, name: str) -> Reference:
        """Return any of the scenario's `benchmarks`, by its name."""
        return self._reference(_BENCHMARK_PREFIX + name)

    @property
    def rows(self) -> Mapping[str, tuple[Flow, ...]]:
        """The signed flows of each row that has a name."""
        self.require_times()
        return rows_of(self._subject.investment, self.timeline)

    @property
    def inputs(self) -> Mapping[str, Number]:
        """The inputs in force, by name."""
        return InputValues(self._subject.investment)

    def line(self, name: str) -> tuple[Flow, ...]:
        """Return the line's value at each period of the span."""
        self.require_times()
        return line_of(self._subject.investment, name)

    def require_times(self) -> None:
        """End the metric as not applicable if the investment has no span."""
        if not self.timeline.timed:
            raise NoValue(NO_SPAN)

    def links(self) -> tuple[Link, ...]:
        """Return the sub-periods of the time-weighted return."""
        if self._subject.investment.baseline:
            raise NoValue(Result.not_applicable("a difference from the baseline has no valuations along the way"))
        links, notes = self._derived.links()
        self._metric_notes.notes += notes
        if self._subject.investment.is_estimate:
            self.note(_ESTIMATE_NOTE)
        return links

    def periods(
        self, *, benchmark: bool = False, risk_free: bool = False, fewest: int = 3, references: Iterable[str] = ()
    ) -> Periods:
        """Return time-weighted returns over at least `fewest` evenly spaced periods, with the references asked for."""
        self.require_times()
        market = self._series_or_rate("benchmark") if benchmark else ZERO
        safe = self._series_or_rate("risk_free") if risk_free else ZERO
        names = [references] if isinstance(references, str) else references
        others = tuple((name, self._series_or_rate(_BENCHMARK_PREFIX + name)) for name in names)
        self._derived.require_valuations(fewest)
        self.links()  # For their notes.
        periods, notes = self._derived.periods(market, safe, max(fewest, 1), others)
        self._metric_notes.notes += notes
        return periods

    def metric(self, id: str) -> Result:
        """Return another metric's result for this investment, computed once."""
        result = self._subject.result(id)
        self._metric_notes.show_also(self._subject.working(id))
        return result

    def require(self, id: str) -> Number:
        """Return another metric's value.

        This metric takes on its notes, and its status and reason if it has no value.
        """
        result = self.metric(id)
        if result.value is None:
            raise NoValue(replace(result, roots=None))
        self._metric_notes.notes += result.notes
        return result.value

    def solve(self, flows: TimedAmounts, between: Sequence[Operand] | None = None) -> Result:
        """Solve for the IRR of `Flow`s or of (years, amount) pairs, with every root.

        `between` picks the one in a range.
        """
        return internal_rate(self._whole_flows(flows), [number(bound) for bound in between or ()])

    def present_value(self, flows: TimedAmounts, rate: Operand, at: Operand = 0) -> Number:
        """Work out what the flows are worth at the time `at`, at a yearly `rate`."""
        return present_value(self._whole_flows(flows), number(rate), number(at))

    def discount_factor(self, years: Operand) -> Number:
        """Work out what 1 is worth at `as_of`, if it falls so many `years` after."""
        source = self._subject.investment.references.get("discount_rate")
        if source is None:
            return factor_at(self.discount_rate, number(years))
        self._note_one_rate()
        return self._derived.discount_rates(source).factor(number(years))

    def discounted(self, flows: Sequence[Flow]) -> Number:
        """Discount the investment's flows to `as_of` and add them up, whether or not the rate changes over time."""
        timeline = self.timeline
        if self._subject.investment.streams:
            are_discounted = all(type(flow) is PresentValue for flow in flows)
            if not are_discounted and tuple(flows) in (timeline.cash_flows, timeline.for_discounting.cash_flows):
                flows = self.npv_timeline.cash_flows
                are_discounted = True
            if are_discounted:
                return precision.total(real(flow.amount) for flow in flows)
        if timeline.for_discounting is not timeline:
            flows = [_move_if_written(flow, timeline) for flow in flows]
        if "discount_rate" in self._subject.investment.references:
            return precision.total(flow.amount * self.discount_factor(flow.time) for flow in timeline.from_as_of(flows))
        if timeline._years_from_as_of:
            return self.present_value(timeline.from_as_of(flows), self.discount_rate)
        return self.present_value(flows, self.discount_rate, at=-timeline.offset)

    def annualised(self, rate: Operand, total: Operand | None = None) -> Result:
        """Make a result of a yearly `rate`.

        Under a year it gets a note, and reports show the span's `total` beside it.
        """
        years = self.years
        if years >= 1:
            return Result.of(rate)
        months = years * 12
        if months.denominator == 1:
            count = months
            unit = "month"
        else:
            count = years * 365
            unit = "day"
        note = f"annualised from a span of {brief(count, digits=3)} {plural(unit, count)}"
        over_the_span = compound(rate, years) if total is None else number(total)
        return replace(Result.of(rate, note), total=over_the_span, span_note=note)

    def note(self, text: str) -> None:
        """Add a caveat to this metric's result."""
        self._metric_notes.notes.append(text)

    def show(self, template: str, **values: object) -> None:
        """Add a line to `explain`, as in `ctx.show("{gain:money} ÷ {paid:money}", gain=..., paid=...)`."""
        self._metric_notes.show(template, values)

    def show_table(self, columns: Mapping[str, str], rows: Iterable[Sequence[object]]) -> None:
        """Add a table to `explain`. `columns` maps headers to units. A generator of rows costs nothing otherwise."""
        self._metric_notes.show_table(columns, rows)

    def _require_discount_rate(self) -> None:
        """End the metric unless a rate applies on `as_of`, whether or not it changes later."""
        self.discount_factor(0)

    def _note_one_rate(self) -> None:
        if self._subject.investment.has_several_rates:
            self.note("this takes one discount rate for all the flows, unlike the NPV")

    @property
    def _derived(self) -> Derived:
        if self._subject.derived is None:
            raise NoValue(self._subject.investment.lacks or Result.not_applicable("needs flows, valuations or returns"))
        return self._subject.derived

    def _whole_flows(self, flows: TimedAmounts) -> WholeFlows:
        return self._derived.whole(flows) if self.has_timeline else whole(flows)

    def _source(self, key: str) -> Source:
        """Look up a reference, and take on its notes. Only the risk-free rate has a default."""
        investment = self._subject.investment
        if key.startswith(_BENCHMARK_PREFIX):
            name = key.removeprefix(_BENCHMARK_PREFIX)
            source = investment.benchmark_named(name)
            if source is None:
                raise NoValue(Result.not_applicable(f"needs {name} under benchmarks"))
        else:
            source = investment.references.get(key)
        if source is None:
            if key in _REASON_IF_MISSING:
                raise NoValue(Result.not_applicable(_REASON_IF_MISSING[key]))
            source = _NO_RISK_FREE_RATE
        self._metric_notes.notes += source.notes
        return source

    def _series_or_rate(self, key: str) -> Levels | Exact:
        source = self._source(key)
        if source.kind == "rate":
            return source.numbers[0]
        return self._levels(key, source)

    def _levels(self, key: str, source: Source) -> Levels:
        self.require_times()
        return self._derived.levels(key, source)

    def _reference(self, key: str) -> Reference:
        source = self._source(key)
        timeline = self._subject.investment.timeline
        stand_ins = {}
        if key.startswith("benchmark") and source.kind != "yields" and timeline and timeline._valued_span:
            edges = when_of(timeline.start), when_of(timeline.end)
            stand_ins = dict[When, When](zip(edges, timeline._valued_span))
        return Reference(source, lambda: self._levels(key, source), self._metric_notes.notes, stand_ins)


def _move_if_written(flow: Flow, timeline: Timeline) -> Flow:
    """Move a flow that is still at its written time to the time from which `mid_period` discounts it."""
    if type(flow) is not WrittenFlow:
        return flow
    return timeline.for_discounting.flow_at(Event(exact(flow.time), flow.when), flow.amount)
