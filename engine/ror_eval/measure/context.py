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
from ror_eval.measure.working import MetricNotes, WorkingTable
from ror_eval.normalise.assumptions import Assumptions
from ror_eval.normalise.investment import Investment, Stats
from ror_eval.normalise.references.reference_series import Source
from ror_eval.normalise.timeline import NO_SPAN, Event, Flow, PresentValue, Timeline, when_of
from ror_eval.roots.choose import internal_rate
from ror_eval.roots.flows import TimedAmounts, WholeFlows, present_value, whole

if TYPE_CHECKING:
    from ror_eval.measure.link import Link
    from ror_eval.measure.periods import Periods
    from ror_eval.normalise.references.levels import Levels

_MISSING = {
    "inflation": "needs inflation",
    "benchmark": "needs a benchmark: add one under benchmarks",
}
_NAMED = "benchmarks."
"""This starts the key of a benchmark that is asked for by its name."""
_ESTIMATE = "this is an estimate, since between its trades each security is carried at the price of the last one"
_NO_RISK_FREE_RATE = Source(
    "the risk-free rate", "rate", (ZERO,), notes=("no risk_free is given, so it is taken as 0%",)
)


class MetricSource(Protocol):
    """What a context answers from."""

    investment: Investment
    derived: Derived | None

    def result(self, id: str) -> Result: ...

    def has_result(self, id: str) -> bool: ...
    def working(self, id: str) -> Sequence[str | WorkingTable]: ...

    def options(self, id: str) -> BaseModel | None: ...


class Context:
    """One investment, as one metric sees it.

    Asking for something that the investment lacks ends the metric with the right status and reason, so a metric needs
    no checks of its own for missing inputs.
    """

    def __init__(self, subject: MetricSource, metric_notes: MetricNotes, id: str | None = None) -> None:
        self._subject, self._metric_notes, self._id = subject, metric_notes, id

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
        """False for an investment that has only `stats`, or whose ledger still needs a valuation."""
        return self._subject.investment.timeline is not None

    @property
    def timeline(self) -> Timeline:
        return self._derived.timeline

    @property
    def own_timeline(self) -> Timeline:
        """In its own currency, before it was converted to the scenario's."""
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
        """Any of the scenario's `benchmarks`, by its name."""
        return self._reference(_NAMED + name)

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
        """The line's value at each period of the span."""
        self.require_times()
        return line_of(self._subject.investment, name)

    def require_times(self) -> None:
        """End the metric as not applicable if the investment has no span."""
        if not self.timeline.timed:
            raise NoValue(NO_SPAN)

    def links(self) -> tuple[Link, ...]:
        """The sub-periods of the time-weighted return."""
        if self._subject.investment.baseline:
            raise NoValue(Result.not_applicable("a difference from the baseline has no valuations along the way"))
        links, notes = self._derived.links()
        self._metric_notes.notes += [*notes, _ESTIMATE] if self._subject.investment.is_estimate else notes
        return links

    def periods(
        self, *, benchmark: bool = False, risk_free: bool = False, fewest: int = 3, references: Iterable[str] = ()
    ) -> Periods:
        """Time-weighted returns over at least `fewest` evenly spaced periods, with the references asked for."""
        self.require_times()
        market = self._series_or_rate("benchmark") if benchmark else ZERO
        safe = self._series_or_rate("risk_free") if risk_free else ZERO
        names = [references] if isinstance(references, str) else references
        others = tuple((name, self._series_or_rate(_NAMED + name)) for name in names)
        self._derived.require_valuations(fewest)
        self.links()  # For their notes.
        periods, notes = self._derived.periods(market, safe, max(fewest, 1), others)
        self._metric_notes.notes += notes
        return periods

    def metric(self, id: str) -> Result:
        """Another metric's result for this investment, computed once."""
        result = self._subject.result(id)
        self._metric_notes.show_also(self._subject.working(id))
        return result

    def require(self, id: str) -> Number:
        """Another metric's value. This metric takes on its notes, and its status and reason if it has no value."""
        result = self.metric(id)
        if result.value is None:
            raise NoValue(replace(result, roots=None))
        self._metric_notes.notes += result.notes
        return result.value

    def solve(self, flows: TimedAmounts, between: Sequence[Operand] | None = None) -> Result:
        """The IRR of `Flow`s or of (years, amount) pairs, with every root. `between` picks the one in a range."""
        return internal_rate(self._whole(flows), [number(bound) for bound in between or ()])

    def present_value(self, flows: TimedAmounts, rate: Operand, at: Operand = 0) -> Number:
        """What the flows are worth at the time `at`, at a yearly `rate`."""
        return present_value(self._whole(flows), number(rate), number(at))

    def discount_factor(self, years: Operand) -> Number:
        """What 1 is worth at `as_of`, if it falls so many `years` after."""
        source = self._subject.investment.references.get("discount_rate")
        if source is None:
            return factor_at(self.discount_rate, number(years))
        self._note_one_rate()
        return self._derived.discount_rates(source).factor(number(years))

    def discounted(self, flows: Sequence[Flow]) -> Number:
        """What the investment's flows are worth at `as_of`, whether or not the discount rate changes over time."""
        timeline = self.timeline
        if self._subject.investment.streams:
            are_discounted = all(type(flow) is PresentValue for flow in flows)
            if not are_discounted and tuple(flows) in (timeline.cash_flows, timeline.for_discounting.cash_flows):
                flows, are_discounted = self.npv_timeline.cash_flows, True
            if are_discounted:
                return precision.total(real(flow.amount) for flow in flows)
        if timeline.for_discounting is not timeline:
            moved = timeline.for_discounting.flow_at
            flows = [moved(Event(exact(f.time), f.when), f.amount) if type(f) is WrittenFlow else f for f in flows]
        if "discount_rate" in self._subject.investment.references:
            return precision.total(flow.amount * self.discount_factor(flow.time) for flow in timeline.from_as_of(flows))
        if timeline._years_from_as_of:
            return self.present_value(timeline.from_as_of(flows), self.discount_rate)
        return self.present_value(flows, self.discount_rate, at=-timeline.offset)

    def annualised(self, rate: Operand, total: Operand | None = None) -> Result:
        """A yearly `rate` as a result. Under a year it gets a note, and reports show the span's `total` beside it."""
        years = self.years
        if years >= 1:
            return Result.of(rate)
        months = years * 12
        count, unit = (months, "month") if months.denominator == 1 else (years * 365, "day")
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

    def _whole(self, flows: TimedAmounts) -> WholeFlows:
        return self._derived.whole(flows) if self.has_timeline else whole(flows)

    def _source(self, key: str) -> Source:
        investment, name = self._subject.investment, key.removeprefix(_NAMED)
        source = investment.references.get(key) if name == key else investment.benchmark_named(name)
        if source is None and name != key:
            raise NoValue(Result.not_applicable(f"needs {name} under benchmarks"))
        if source is None and key in _MISSING:
            raise NoValue(Result.not_applicable(_MISSING[key]))
        source = source or _NO_RISK_FREE_RATE
        self._metric_notes.notes += source.notes
        return source

    def _series_or_rate(self, key: str) -> Levels | Exact:
        source = self._source(key)
        return source.numbers[0] if source.kind == "rate" else self._levels(key, source)

    def _levels(self, key: str, source: Source) -> Levels:
        self.require_times()
        return self._derived.levels(key, source)

    def _reference(self, key: str) -> Reference:
        source = self._source(key)
        timeline, stand_ins = self._subject.investment.timeline, {}
        if key.startswith("benchmark") and source.kind != "yields" and timeline and timeline._valued_span:
            edges = when_of(timeline.start), when_of(timeline.end)
            stand_ins = dict[When, When](zip(edges, timeline._valued_span))
        return Reference(source, lambda: self._levels(key, source), self._metric_notes.notes, stand_ins)
