"""One investment's formulas and amounts in many draws at once, and its sum with others or difference from the baseline.

The times are the same in all the draws.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

from ror_eval.arithmetic.exact import ONE, Exact
from ror_eval.base.document import Path
from ror_eval.base.series import VALUE_KINDS, Entry, Series
from ror_eval.base.steps import Steps
from ror_eval.base.times import When, precedes
from ror_eval.base.transit import paired
from ror_eval.formula.draw_arithmetic import DrawArithmetic, Drawn, Floats, NotVectorisable, floats
from ror_eval.load.scenario_data import LoadedScenario
from ror_eval.normalise.accounts.baseline import IncrementalFlows, difference
from ror_eval.normalise.assumptions import calendar_of
from ror_eval.normalise.builder import Builder
from ror_eval.normalise.file_cases import BuiltCase
from ror_eval.normalise.history import shorthand
from ror_eval.normalise.history.currencies import Rates, denominated
from ror_eval.normalise.history.entries import Entries, Pending
from ror_eval.normalise.history.events import timeline_at
from ror_eval.normalise.history.postings import at_mid_period
from ror_eval.normalise.history.scaling import factors_of
from ror_eval.normalise.history.timeline_builder import collect_entries
from ror_eval.normalise.model.formula_model import FormulaModel
from ror_eval.normalise.model.values import values_of
from ror_eval.normalise.references.reference_series import Source
from ror_eval.normalise.rules import AS_FLOW, CLOSING, FLOWS, OPENING, directed, growth_factor, opening_kind
from ror_eval.normalise.timeline import Timeline, when_of
from ror_eval.validate.computed import Formula
from ror_eval.validate.fields import Computed
from ror_eval.validate.overrides import GivenReference
from ror_eval.validate.records import Changes, GivenInvestment

DISCOUNT_RATE: Path = ("discount_rate",)
"""Under this key, the discount rate is drawn as an input is under its path."""


class DrawnModel:
    """One investment's formulas, evaluated in all the draws at once.

    `doubt` marks the draws in which the investment may be invalid, or may have a history of another shape.
    """

    def __init__(
        self, loaded: LoadedScenario, given: GivenInvestment, changes: Changes, drawn: Mapping[Path, Floats], count: int
    ) -> None:
        self.given = given
        self.changes = changes
        self._drawn = drawn
        self.overrides = changes.overrides.over(given.overrides)
        self.doubt = np.zeros(count, dtype=bool)
        steps = Steps()
        undrawn = changes._replace(values={**changes.values, **dict.fromkeys(drawn, NotVectorisable())})
        self.fixed = values_of(loaded, given.name, changes.definitions_of(given), self.overrides, undrawn, steps)
        """This gives what must be one exact number, and raises `NotVectorisable` if a drawn input is behind it."""
        self.arithmetic = DrawArithmetic(loaded.scenario.functions, steps)
        self.formulas: FormulaModel[Drawn] = FormulaModel(
            self.fixed.model.sources, self.arithmetic, steps, {**changes.values, **drawn}, changes.memo
        )

    def value(self, given: Computed, when: When | None = None) -> Floats:
        """Evaluate a number or a formula in each draw. Put the draws in doubt in which it is out of bounds."""
        if not isinstance(given, Formula):
            return floats(given)
        value = floats(self.formulas.value(given, when))
        _, least, most, is_open = given.bounds
        self.doubt |= ~np.isfinite(value)
        if least is not None:
            self.doubt |= value <= least if is_open else value < least
        if most is not None:
            self.doubt |= value >= most if is_open else value > most
        return value

    def rates(self) -> tuple[Floats, Floats, Floats]:
        """Return the discount, finance and reinvestment rates. One that is not set, or changes over time, is NaN."""
        overrides = self.overrides
        if DISCOUNT_RATE in self._drawn:
            discount_rate = self._drawn[DISCOUNT_RATE]
        elif isinstance(overrides.discount_rate, Exact | Formula):
            discount_rate = self.value(overrides.discount_rate)
        else:
            discount_rate = np.array(np.nan)
        finance_rate = reinvest_rate = discount_rate
        if overrides.finance_rate is not None:
            finance_rate = self.value(overrides.finance_rate)
        if overrides.reinvest_rate is not None:
            reinvest_rate = self.value(overrides.reinvest_rate)
        return discount_rate, finance_rate, reinvest_rate

    def check_assumptions(self) -> None:
        """Put the draws in doubt in which any assumption is out of bounds, whether or not the metric uses it."""
        self.rates()
        for reference in self.overrides.references.values():
            if isinstance(reference.given, Formula):
                self.value(reference.given)
            elif reference.has_formulas:
                raise NotVectorisable
        for rates in (self.overrides.tax_rates, self.given.written.stats):
            for _, rate in rates or ():
                if rate is not None:
                    self.value(rate)


class DrawnAmount(NamedTuple):
    when: When
    kind: str
    size: Floats


class DrawnHistory(NamedTuple):
    amounts: list[DrawnAmount]
    """The flows, and the opening and closing values."""
    timeline: Timeline
    """This has the times of the span, and no real amounts."""


def times_of(whens: Iterable[When], origin: When, model: DrawnModel) -> Timeline:
    """Make a timeline that has those times, and no real amounts."""
    calendar = calendar_of(model.overrides)
    timeline = timeline_at(whens, origin, calendar)
    if model.overrides.mid_period:
        return at_mid_period(timeline, calendar, [])
    return timeline


def own_history(model: DrawnModel, origin: When, loaded: LoadedScenario, case: BuiltCase) -> DrawnHistory:
    """Build the history of an investment that is not a sum. Raise `NotVectorisable` if its amounts decide its shape."""
    investment = model.given
    series, entries, pending = collect_entries(
        investment, calendar_of(model.overrides), Entries(loaded.data), model.fixed
    )
    if any(one_series.transits for one_series in series):
        raise NotVectorisable
    model.fixed.start_clock(origin)
    written: list[Entry | Pending] = [*entries, *pending]
    sizes = [_size(entry, model) for entry in written]
    if case.unplaced[investment.name].converted_from:
        rates = _exchange_rates(written, series, origin, model, loaded, case)
        sizes = [size * rate for size, rate in zip(sizes, rates)]
    amounts: list[DrawnAmount] = []
    for entry, size in zip(written, sizes):
        amounts += _directed(entry, size)

    flows = [amount for amount in amounts if amount.kind in FLOWS and amount.size.any()]
    valuations = [amount for amount in amounts if amount.kind in VALUE_KINDS]
    if not flows and not valuations:
        raise NotVectorisable
    start = min(amount.when for amount in (*flows, *valuations))
    model.doubt |= sum(abs(amount.size) for amount in amounts if amount.when == start) == 0
    edges = _opening_and_closing(valuations, flows, start, model)
    factors = factors_of(model.changes)
    scaled = []
    for amount in (*flows, *edges):
        if factors[amount.kind] != 1:
            amount = amount._replace(size=amount.size * float(factors[amount.kind]))
        scaled.append(amount)
    written_times = {entry.when for entry in written}
    whens = [when for when in written_times if not precedes(when, start)]
    return DrawnHistory(scaled, times_of(whens, origin, model))


def _size(entry: Entry | Pending, model: DrawnModel) -> Floats:
    size = model.value(entry.amount, entry.when)
    if isinstance(entry, Pending) and entry.growth is not None:
        return size * growth_factor(model.value(entry.growth), entry.anniversaries)
    return size


def _directed(entry: Entry | Pending, size: Floats) -> Iterator[DrawnAmount]:
    """Give the amount its direction. A flow that goes one way in some draws, and the other way in the rest, is two."""
    is_formula = isinstance(entry, Pending)
    kind, _ = directed(entry.kind, size, is_negative=False, is_formula=is_formula)
    other, turned = directed(entry.kind, size, is_negative=True, is_formula=is_formula)
    if kind == other:
        yield DrawnAmount(entry.when, kind, size)
    else:
        yield DrawnAmount(entry.when, kind, np.maximum(size, 0))
        yield DrawnAmount(entry.when, other, np.maximum(turned, 0))


def _exchange_rates(
    written: Sequence[Entry | Pending],
    series: Sequence[Series],
    origin: When,
    model: DrawnModel,
    loaded: LoadedScenario,
    case: BuiltCase,
) -> Iterator[Floats]:
    """Yield each entry's exchange rate: that of the legs which are formulas, times that of the other legs."""
    exchange = loaded.scenario.exchange
    builder = Builder(loaded, case)

    def source(rate: GivenReference) -> Source:
        if isinstance(rate.given, Formula):
            return Source(rate.name, "rate", (ONE,))
        return builder.source(rate, model.fixed)

    others = Rates(exchange, source, origin, calendar_of(model.overrides))
    entries = []
    for item in written:
        if isinstance(item, Entry):
            entries.append(item)
        else:
            entries.append(Entry(item.when, item.kind, ONE, item.where))
    entries, usual, _ = denominated(entries, series, model.given, exchange)
    for entry in entries:
        currency = entry.currency or usual
        rate = floats(others.at(currency, entry.when))
        for leg, is_inverted in exchange.route(currency) or ():
            if isinstance(leg.given, Formula):
                leg_rate = model.value(leg.given)
                rate = rate / leg_rate if is_inverted else rate * leg_rate
        yield rate


def _opening_and_closing(
    valuations: Sequence[DrawnAmount], flows: Sequence[DrawnAmount], start: When, model: DrawnModel
) -> list[DrawnAmount]:
    """Pick the opening and closing values from the valuations. Raise `NotVectorisable` if that takes exact amounts."""
    if not valuations:
        return []
    by_time = {valuation.when: valuation for valuation in valuations}
    first = by_time.get(start)
    last = by_time[max(by_time)]
    is_closed_last = last.kind == "value" and not any(precedes(last.when, flow.when) for flow in flows)
    if len(by_time) < len(valuations) or not is_closed_last:
        raise NotVectorisable
    has_span = not model.given.written.model_fields_set.isdisjoint(shorthand.KEYS)
    for valuation in valuations:
        model.doubt |= valuation.size < 0 if has_span else valuation.size <= 0
    if first is None:
        return [last._replace(kind=CLOSING)]
    moves = any(flow.when == start and flow.kind in ("invest", "withdraw") for flow in flows)
    is_before = first.kind == "value_before"
    if not opening_kind(has_value_before=is_before, has_value=not is_before, moves_capital=moves):
        raise NotVectorisable  # It must be close to what is put in, which only the exact way tests.
    return [first._replace(kind=OPENING), last._replace(kind=CLOSING)]


def summed(parts: Sequence[DrawnHistory], origin: When, model: DrawnModel) -> DrawnHistory:
    """Add the parts' histories together. A part's opening or closing value inside the sum's span becomes a flow."""
    if _may_have_transfers(parts):
        raise NotVectorisable
    whens = []
    for part in parts:
        whens += [when_of(event) for event in part.timeline.events]
    timeline = times_of(whens, origin, model)
    edges = {OPENING: timeline.start.when, CLOSING: timeline.end.when}
    amounts = []
    for part in parts:
        for amount in part.amounts:
            if amount.kind in edges and amount.when != edges[amount.kind]:
                amount = amount._replace(kind=AS_FLOW[amount.kind])
            amounts.append(amount)
    return DrawnHistory(amounts, timeline)


def _may_have_transfers(parts: Sequence[DrawnHistory]) -> bool:
    """Return whether a dated account pays out within a week of another's deposit. The amounts would decide the rest."""
    accounts = [part for part in parts if any(amount.kind == CLOSING for amount in part.amounts)]

    def moves(kind: str) -> list[tuple[int, date]]:
        dated_moves = []
        for index, account in enumerate(accounts):
            for amount in account.amounts:
                if amount.kind == kind and isinstance(amount.when, date):
                    dated_moves.append((index, amount.when))
        return dated_moves

    outs = moves("withdraw")
    ins = moves("invest")
    return bool(paired(outs, ins, lambda move: move[1], lambda move: None, lambda out, back: out[0] != back[0]))


def less_baseline(own: DrawnHistory, baseline: DrawnHistory, origin: When, model: DrawnModel) -> DrawnHistory:
    """Subtract the baseline's history from the investment's own."""
    edges = []
    for history in (own, baseline):
        edges += [when_of(history.timeline.start), when_of(history.timeline.end)]
    incremental = difference(own.amounts, baseline.amounts, edges, np.zeros(()))
    mid_period = own.timeline._mid_period or baseline.timeline._mid_period
    if mid_period and incremental.values_as_flows:
        raise NotVectorisable
    amounts, timeline = history_from(incremental, origin, model)
    return DrawnHistory(amounts, replace(timeline, _mid_period=mid_period))


def history_from(incremental: IncrementalFlows[Floats], origin: When, model: DrawnModel) -> DrawnHistory:
    """Make a history of the flows that are left by a subtraction. A flow of 0 in all the draws is dropped."""
    amounts = []
    for when, by_kind in incremental.flows.items():
        for kind, size in by_kind.items():
            if size.any():
                amounts.append(DrawnAmount(when, kind, size))
    amounts.append(DrawnAmount(min(incremental.flows), OPENING, incremental.opening))
    amounts += [DrawnAmount(when, CLOSING, size) for when, size in incremental.closing.items()]
    return DrawnHistory(amounts, timeline_at(incremental.flows, origin, calendar_of(model.overrides)))
