"""An investment's cash flows in many draws at once. Its times are the same in all of them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ror_eval.arithmetic.exact import ONE, ZERO, Exact
from ror_eval.arithmetic.steps import Steps
from ror_eval.core.document import Path
from ror_eval.core.faults import Fault
from ror_eval.core.result import NoValue, Result
from ror_eval.core.source import DEBT, VALUE_KINDS, Entry
from ror_eval.core.times import When, precedes
from ror_eval.formula.draw_arithmetic import DrawArithmetic, Drawn, Floats, OneByOne, floats
from ror_eval.load.scenario_data import Loaded
from ror_eval.measure.context import Context
from ror_eval.measure.draws import Draws
from ror_eval.normalise.assumptions import calendar_of
from ror_eval.normalise.history import shorthand
from ror_eval.normalise.history.entries import Entries
from ror_eval.normalise.history.events import timeline_of
from ror_eval.normalise.history.mid_period import at_mid_period
from ror_eval.normalise.history.pending import Pending
from ror_eval.normalise.history.postings import Posting, to_discount
from ror_eval.normalise.history.scaling import factors_of
from ror_eval.normalise.history.timeline_builder import gathered
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.model.case_model import values_of
from ror_eval.normalise.model.formula_model import FormulaModel
from ror_eval.normalise.model.lines import periods_tested
from ror_eval.normalise.rules import (
    CLOSING,
    FLOWS,
    OPENING,
    directed,
    growth_factor,
    in_pocket,
    is_receipt,
    opening_kind,
)
from ror_eval.normalise.timeline import Flow, when_of
from ror_eval.validate.computed import Formula
from ror_eval.validate.fields import Computed
from ror_eval.validate.records import Changes, GivenInvestment


class _Amount(NamedTuple):
    when: When
    kind: str
    size: Floats


class AtOnce:
    """Raises `OneByOne` for a history whose shape depends on its amounts. `doubt` marks the draws where it might."""

    def __init__(
        self, loaded: Loaded, given: GivenInvestment, changes: Changes, built: Investment, drawn: Mapping[Path, Floats]
    ) -> None:
        """`built` is the investment under the `changes`, with the times that these draws have."""
        if built.timeline is None or not built.timeline.timed or not built.is_as_written:
            raise OneByOne
        self._changes, self._overrides = changes, changes.overrides.over(given.overrides)
        self.doubt = np.zeros(len(next(iter(drawn.values()))), dtype=bool)
        steps, calendar = Steps(), calendar_of(self._overrides)

        # Whatever needs one exact number gets it from `fixed`, which stands aside if a drawn input is behind it.
        undrawn = changes._replace(values={**changes.values, **dict.fromkeys(drawn, OneByOne())})
        fixed = values_of(loaded, given.name, built.definitions, self._overrides, undrawn, steps)
        _, entries, pending = gathered(given, calendar, Entries(loaded.data), fixed)
        fixed.start_clock(built.timeline.origin)
        arithmetic = DrawArithmetic(loaded.scenario.functions, steps)
        self._model: FormulaModel[Drawn] = FormulaModel(
            fixed.model.sources, arithmetic, steps, {**changes.values, **drawn}
        )

        written: list[Entry | Pending] = [*entries, *pending]
        amounts = [part for each in written for part in self._amounts(each)]
        self._flows = [each for each in amounts if each.kind in FLOWS and each.size.any()]
        valuations = [each for each in amounts if each.kind in VALUE_KINDS]
        if not self._flows and not valuations:
            raise OneByOne
        first = min(each.when for each in (*self._flows, *valuations))
        self.doubt |= sum(abs(each.size) for each in amounts if each.when == first) == 0
        has_span = not given.written.model_fields_set.isdisjoint(shorthand.KEYS)
        self._edges = self._opening_and_closing(valuations, first, has_span)
        self._check_assumptions(given)

        marks = timeline_of([Entry(each.when, "invest", ONE, ()) for each in amounts], calendar).events
        timeline = replace(built.timeline, events=marks[[each.when for each in marks].index(first) :])
        self._timeline = at_mid_period(timeline, built.assumptions, []) if self._overrides.mid_period else timeline
        self._built = built._replace(timeline=self._timeline, values=fixed)

    def _amounts(self, entry: Entry | Pending) -> Iterator[_Amount]:
        """A flow that goes one way in some draws, and the other way in the rest, is two."""
        size = self._value(entry.amount, entry.when)
        if isinstance(entry, Pending) and entry.growth is not None:
            size = size * growth_factor(self._value(entry.growth), entry.anniversaries)
        is_formula = isinstance(entry, Pending)
        kind, _ = directed(entry.kind, size, is_negative=False, is_formula=is_formula)
        other, turned = directed(entry.kind, size, is_negative=True, is_formula=is_formula)
        if kind == other:
            yield _Amount(entry.when, kind, size)
        else:
            yield _Amount(entry.when, kind, np.maximum(size, 0))
            yield _Amount(entry.when, other, np.maximum(turned, 0))

    def _value(self, given: Computed, when: When | None = None) -> Floats:
        if not isinstance(given, Formula):
            return floats(given)
        value, (_, least, most, is_open) = floats(self._model.value(given, when)), given.bounds
        self.doubt |= ~np.isfinite(value)
        if least is not None:
            self.doubt |= value <= least if is_open else value < least
        if most is not None:
            self.doubt |= value >= most if is_open else value > most
        return value

    def _check_assumptions(self, given: GivenInvestment) -> None:
        """A draw in which any of them is out of bounds is invalid, whether or not the metric uses that one."""
        for reference in self._overrides.references.values():
            if isinstance(reference.given, Formula):
                self._value(reference.given)
            elif reference.has_formulas:
                raise OneByOne
        for rates in (self._overrides.tax_rates, given.written.stats):
            for _, rate in rates or ():
                if rate is not None:
                    self._value(rate)

    def _opening_and_closing(self, valuations: Sequence[_Amount], start: When, has_span: bool) -> list[_Amount]:
        if not valuations:
            return []
        by_time = {each.when: each for each in valuations}
        first, last = by_time.get(start), by_time[max(by_time)]
        is_closed_last = last.kind == "value" and not any(precedes(last.when, each.when) for each in self._flows)
        if len(by_time) < len(valuations) or not is_closed_last:
            raise OneByOne
        for each in valuations:
            self.doubt |= each.size < 0 if has_span else each.size <= 0
        if first is None:
            return [last._replace(kind=CLOSING)]
        moves = any(each.when == start and each.kind in ("invest", "withdraw") for each in self._flows)
        is_before = first.kind == "value_before"
        if not opening_kind(has_value_before=is_before, has_value=not is_before, moves_capital=moves):
            raise OneByOne  # It must be close to what is put in, which only the exact way tests.
        return [first._replace(kind=OPENING), last._replace(kind=CLOSING)]

    def line(self, name: str) -> Floats:
        """A row for each period at which a check tests it."""
        periods = periods_tested(self._built, name)
        if not periods:
            raise OneByOne
        return np.array([np.broadcast_to(floats(self._model.line(name, t)), self.doubt.shape) for t, _, _ in periods])

    def draws(self, base: Context, *, counts_loss: bool) -> Draws:
        timeline, factors = self._timeline, factors_of(self._changes)
        events = {when_of(event): event for event in timeline.events}
        amounts = [*self._flows, *self._edges]
        placed = [to_discount(timeline, Posting(events[each.when], each.kind, ZERO)) for each in amounts]
        flows = sorted({flow.time: flow for flow in placed}.values())
        rows = {flow.time: index for index, flow in enumerate(flows)}
        receipts, payments, debt = np.zeros((3, len(flows), len(self.doubt)))
        for (_, kind, size), flow in zip(amounts, placed):
            side = receipts if is_receipt(kind) else debt if kind == DEBT else payments
            side[rows[flow.time]] += size * float(in_pocket(kind, factors[kind]))
        overrides = self._overrides
        rate = self._rate(overrides.discount_rate)
        return Draws(
            base=base,
            times=_column(flows),
            receipts=receipts,
            payments=payments + debt,
            debt=debt,
            discount_factors=self._factors(timeline.from_as_of(flows), rate, base),
            discount_rate=rate,
            finance_rate=rate if overrides.finance_rate is None else self._rate(overrides.finance_rate),
            reinvest_rate=rate if overrides.reinvest_rate is None else self._rate(overrides.reinvest_rate),
            start=float(timeline.start.time),
            end=float(timeline.end.time),
            _output=self._output,
            _counts_loss=counts_loss,
        )

    def _output(self, given: Computed, results: Mapping[str, object]) -> Floats:
        try:
            value = self._model.output(given, {id: np.asarray(each, float) for id, each in results.items()})
        except (OneByOne, Fault):
            raise NoValue(Result.not_applicable("needs each draw on its own")) from None
        return np.broadcast_to(floats(value), self.doubt.shape)

    def _rate(self, given: object) -> Floats:
        return self._value(given) if isinstance(given, Exact | Formula) else np.array(np.nan)

    def _factors(self, flows: Sequence[Flow], rate: Floats, base: Context) -> Floats:
        if "discount_rate" not in self._overrides.references:
            return np.asarray(np.exp(-_column(flows) * np.log1p(rate)))
        try:
            return np.array([[float(base.discount_factor(flow.time))] for flow in flows])
        except NoValue:
            raise OneByOne from None


def _column(flows: Sequence[Flow]) -> Floats:
    return np.array([[float(flow.time)] for flow in flows])
