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
    """`doubt` marks the draws in which the investment may be invalid, or may have a history of another shape."""

    def __init__(
        self, loaded: LoadedScenario, given: GivenInvestment, changes: Changes, drawn: Mapping[Path, Floats], count: int
    ) -> None:
        self.given, self.changes, self._drawn = given, changes, drawn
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
        if not isinstance(given, Formula):
            return floats(given)
        value, (_, least, most, is_open) = floats(self.formulas.value(given, when)), given.bounds
        self.doubt |= ~np.isfinite(value)
        if least is not None:
            self.doubt |= value <= least if is_open else value < least
        if most is not None:
            self.doubt |= value >= most if is_open else value > most
        return value

    def rates(self) -> tuple[Floats, Floats, Floats]:
        """The discount, finance and reinvestment rates. One that is not set, or changes over time, is NaN."""
        given = self.overrides.discount_rate
        if DISCOUNT_RATE in self._drawn:
            rate = self._drawn[DISCOUNT_RATE]
        else:
            rate = self.value(given) if isinstance(given, Exact | Formula) else np.array(np.nan)
        finance, reinvest = self.overrides.finance_rate, self.overrides.reinvest_rate
        return (
            rate,
            rate if finance is None else self.value(finance),
            rate if reinvest is None else self.value(reinvest),
        )

    def check_assumptions(self) -> None:
        """A draw in which any of them is out of bounds is invalid, whether or not the metric uses that one."""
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
    calendar = calendar_of(model.overrides)
    timeline = timeline_at(whens, origin, calendar)
    return at_mid_period(timeline, calendar, []) if model.overrides.mid_period else timeline


def own_history(model: DrawnModel, origin: When, loaded: LoadedScenario, case: BuiltCase) -> DrawnHistory:
    """Raises `NotVectorisable` for a history whose shape depends on its amounts."""
    given = model.given
    series, entries, pending = collect_entries(given, calendar_of(model.overrides), Entries(loaded.data), model.fixed)
    if any(each.transits for each in series):
        raise NotVectorisable
    model.fixed.start_clock(origin)
    written: list[Entry | Pending] = [*entries, *pending]
    sizes = [_size(each, model) for each in written]
    if case.unplaced[given.name].converted_from:
        rates = _exchange_rates(written, series, origin, model, loaded, case)
        sizes = [size * rate for size, rate in zip(sizes, rates)]
    amounts = [part for each, size in zip(written, sizes) for part in _directed(each, size)]

    flows = [each for each in amounts if each.kind in FLOWS and each.size.any()]
    valuations = [each for each in amounts if each.kind in VALUE_KINDS]
    if not flows and not valuations:
        raise NotVectorisable
    start = min(each.when for each in (*flows, *valuations))
    model.doubt |= sum(abs(each.size) for each in amounts if each.when == start) == 0
    edges, factors = _opening_and_closing(valuations, flows, start, model), factors_of(model.changes)
    scaled = [
        each if factors[each.kind] == 1 else each._replace(size=each.size * float(factors[each.kind]))
        for each in (*flows, *edges)
    ]
    whens = (when for when in {each.when for each in written} if not precedes(when, start))
    return DrawnHistory(scaled, times_of(whens, origin, model))


def _size(entry: Entry | Pending, model: DrawnModel) -> Floats:
    size = model.value(entry.amount, entry.when)
    if isinstance(entry, Pending) and entry.growth is not None:
        return size * growth_factor(model.value(entry.growth), entry.anniversaries)
    return size


def _directed(entry: Entry | Pending, size: Floats) -> Iterator[DrawnAmount]:
    """A flow that goes one way in some draws, and the other way in the rest, is two."""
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
    """The rate of each entry is that of the legs which are formulas, times that of the other legs."""
    exchange, builder = loaded.scenario.exchange, Builder(loaded, case)

    def source(rate: GivenReference) -> Source:
        is_formula = isinstance(rate.given, Formula)
        return Source(rate.name, "rate", (ONE,)) if is_formula else builder.source(rate, model.fixed)

    others = Rates(exchange, source, origin, calendar_of(model.overrides))
    entries = [each if isinstance(each, Entry) else Entry(each.when, each.kind, ONE, each.where) for each in written]
    entries, usual, _ = denominated(entries, series, model.given, exchange)
    for entry in entries:
        currency = entry.currency or usual
        rate = floats(others.at(currency, entry.when))
        for leg, is_inverted in exchange.route(currency) or ():
            if isinstance(leg.given, Formula):
                rate = rate / model.value(leg.given) if is_inverted else rate * model.value(leg.given)
        yield rate


def _opening_and_closing(
    valuations: Sequence[DrawnAmount], flows: Sequence[DrawnAmount], start: When, model: DrawnModel
) -> list[DrawnAmount]:
    if not valuations:
        return []
    by_time = {each.when: each for each in valuations}
    first, last = by_time.get(start), by_time[max(by_time)]
    is_closed_last = last.kind == "value" and not any(precedes(last.when, each.when) for each in flows)
    if len(by_time) < len(valuations) or not is_closed_last:
        raise NotVectorisable
    has_span = not model.given.written.model_fields_set.isdisjoint(shorthand.KEYS)
    for each in valuations:
        model.doubt |= each.size < 0 if has_span else each.size <= 0
    if first is None:
        return [last._replace(kind=CLOSING)]
    moves = any(each.when == start and each.kind in ("invest", "withdraw") for each in flows)
    is_before = first.kind == "value_before"
    if not opening_kind(has_value_before=is_before, has_value=not is_before, moves_capital=moves):
        raise NotVectorisable  # It must be close to what is put in, which only the exact way tests.
    return [first._replace(kind=OPENING), last._replace(kind=CLOSING)]


def summed(parts: Sequence[DrawnHistory], origin: When, model: DrawnModel) -> DrawnHistory:
    if _may_have_transfers(parts):
        raise NotVectorisable
    timeline = times_of((when_of(event) for part in parts for event in part.timeline.events), origin, model)
    edges = {OPENING: timeline.start.when, CLOSING: timeline.end.when}
    amounts = [
        each._replace(kind=AS_FLOW[each.kind]) if each.when != edges.get(each.kind, each.when) else each
        for part in parts
        for each in part.amounts
    ]
    return DrawnHistory(amounts, timeline)


def _may_have_transfers(parts: Sequence[DrawnHistory]) -> bool:
    """Whether one dated account pays out within a week of another's deposit. Their amounts would decide the rest."""
    accounts = [part for part in parts if any(each.kind == CLOSING for each in part.amounts)]

    def moves(kind: str) -> list[tuple[int, date]]:
        return [
            (index, each.when)
            for index, account in enumerate(accounts)
            for each in account.amounts
            if each.kind == kind and isinstance(each.when, date)
        ]

    outs, ins = moves("withdraw"), moves("invest")
    return bool(paired(outs, ins, lambda move: move[1], lambda move: None, lambda out, back: out[0] != back[0]))


def less_baseline(own: DrawnHistory, baseline: DrawnHistory, origin: When, model: DrawnModel) -> DrawnHistory:
    edges = [when_of(edge) for each in (own, baseline) for edge in (each.timeline.start, each.timeline.end)]
    found = difference(own.amounts, baseline.amounts, edges, np.zeros(()))
    mid_period = own.timeline._mid_period or baseline.timeline._mid_period
    if mid_period and found.values_as_flows:
        raise NotVectorisable
    amounts, timeline = history_from(found, origin, model)
    return DrawnHistory(amounts, replace(timeline, _mid_period=mid_period))


def history_from(found: IncrementalFlows[Floats], origin: When, model: DrawnModel) -> DrawnHistory:
    amounts = [DrawnAmount(when, kind, size) for when, at in found.flows.items() for kind, size in at.items()]
    amounts = [each for each in amounts if each.size.any()]
    amounts.append(DrawnAmount(min(found.flows), OPENING, found.opening))
    amounts += [DrawnAmount(when, CLOSING, size) for when, size in found.closing.items()]
    return DrawnHistory(amounts, timeline_at(found.flows, origin, calendar_of(model.overrides)))
