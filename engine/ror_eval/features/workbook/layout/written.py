"""An investment's flows and valuations as they were written, each with the formula behind it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from types import MappingProxyType
from typing import NamedTuple

from ror_eval.arithmetic.exact import ONE, Exact
from ror_eval.arithmetic.rounding import as_float
from ror_eval.base.document import Where
from ror_eval.base.series import VALUE_KINDS
from ror_eval.base.times import When, distance, precedes
from ror_eval.features.workbook.blueprint import SheetCell
from ror_eval.features.workbook.layout import trees
from ror_eval.load.scenario_data import Data
from ror_eval.normalise.assumptions import Assumptions
from ror_eval.normalise.history import shorthand
from ror_eval.normalise.history.entries import Entries, recurrence, worked_out
from ror_eval.normalise.history.timeline_builder import collect_entries
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.model.values import Values
from ror_eval.validate.computed import AmountsByTime, Formula, placed_formulas
from ror_eval.validate.fields import Computed
from ror_eval.validate.named_file import NamedFile
from ror_eval.validate.overrides import GivenReference
from ror_eval.validate.records import GivenInvestment, Scenario
from ror_eval.validate.series import FlowRow, ValuationRow

_HISTORY_KEYS = {"flows", "valuations", "returns", *shorthand.KEYS}


class Item(NamedTuple):
    """One flow or valuation, with the number or the formula that gave its size."""

    when: When
    kind: str
    size: Exact
    given: Computed
    where: Where


class Timing(NamedTuple):
    """The times of something that has a row of its own."""

    first: SheetCell | None
    """This is None for a date."""
    names: frozenset[str]
    """The names that set the row's times."""
    row: FlowRow | ValuationRow | None = None
    last: SheetCell | None = None
    step: Exact = ONE
    growth: Computed | None = None
    anniversaries: Mapping[When, int] = MappingProxyType({})
    """For each time of a recurring row, how often it has grown."""

    @property
    def recurs(self) -> bool:
        return bool(self.anniversaries)

    @property
    def name(self) -> str:
        return (self.row and self.row.name) or ""

    @property
    def note(self) -> str:
        return (self.row and self.row.note) or ""


class WrittenRows(NamedTuple):
    """All of an investment's items, and the timing of each row, by where it was written."""

    investment: str
    per_year: Exact
    items: Sequence[Item]
    timings: Mapping[Where, Timing]

    @property
    def names(self) -> set[str]:
        """All the names that its formulas use."""
        names = _names_in(item.given for item in self.items)
        for timing in self.timings.values():
            names |= _names_in([timing.growth])
            names |= timing.names
        return names


def written(given: GivenInvestment, assumed: Assumptions, data: Data, values: Values) -> WrittenRows:
    """Collect the investment's flows and valuations. Those with no row of their own come first."""
    _, entries, pending = collect_entries(given, assumed, Entries(data), values)
    items = [Item(entry.when, entry.kind, entry.amount, entry.amount, entry.where) for entry in entries]
    for entry, size in zip(pending, worked_out(pending, values)):
        items.append(Item(entry.when, entry.kind, size, entry.amount, entry.where))
    timings = dict(_series_timings(given, assumed, values)) | dict(_shorthand_timings(given, assumed, values))
    order = {where: place for place, where in enumerate(timings)}
    items.sort(key=lambda item: order.get(item.where, -1))
    return WrittenRows(given.name, assumed.per_year, items, timings)


def _names(*values: object) -> frozenset[str]:
    return frozenset(_names_in(values))


def _time_cell(time: When | Formula | None, values: Values) -> SheetCell | None:
    """Make the cell of a time. A date has none."""
    if time is None or isinstance(time, date):
        return None
    return trees.cell(time, values.number(time))


def _series_timings(given: GivenInvestment, assumed: Assumptions, values: Values) -> Iterator[tuple[Where, Timing]]:
    """Yield the timing of each flow or valuation that recurs, or has a name or a formula."""
    for key, series in (("flows", given.written.flows), ("valuations", given.written.valuations)):
        if isinstance(series, AmountsByTime):
            for inner, when in zip(series.keys, series.times or ()):
                if isinstance(when, Formula):
                    yield (*given.path, key, inner), Timing(_time_cell(when, values), _names(when))
        elif series is not None and not isinstance(series, NamedFile):
            rows: Sequence[FlowRow | ValuationRow] = series
            for index, row in enumerate(rows):
                if isinstance(row, FlowRow) and row.at is None:
                    yield (*given.path, key, index), _recurring_timing(row, assumed, values)
                elif row.name or any(isinstance(value, Formula) for value in (row.at, *row.amounts.values())):
                    yield (*given.path, key, index), Timing(_time_cell(row.at, values), _names(row.at), row)


def _recurring_timing(row: FlowRow, assumed: Assumptions, values: Values) -> Timing:
    repeats = recurrence(row, assumed, values)
    anniversaries = dict(repeats.occurrences)
    step = distance(repeats.occurrence(0)[0], repeats.occurrence(1)[0])
    # Only the columns that are there can follow a step, so one that an input sets stays as it is.
    first = last = None
    if step.denominator == 1 and not isinstance(row.every, Formula):
        first = _time_cell(row.start, values)
        last = _time_cell(row.to, values)
    return Timing(first, _names(row.start, row.to, row.every), row, last, step, row.growth, anniversaries)


def _shorthand_timings(given: GivenInvestment, assumed: Assumptions, values: Values) -> Iterator[tuple[Where, Timing]]:
    """Yield the timings of the shorthand, which has them only where an input sets the span."""
    model = given.written
    if isinstance(model.start, Formula):
        yield (*given.path, "initial"), Timing(_time_cell(model.start, values), _names(model.start))
    for length, periods in ((model.years, assumed.per_year), (model.months, assumed.per_year / 12), (model.end, ONE)):
        if isinstance(length, Formula):
            tree = length.parsed.tree
            if periods != 1:
                tree = trees.operation(tree, "*", periods)
            at_end = Timing(SheetCell(as_float(values.number(length) * periods), tree), _names(length))
            for key in ("income", "expenses", "fees", "taxes", "final"):
                yield (*given.path, key), at_end


def _names_in(formulas: Iterable[object]) -> set[str]:
    """Collect the names that the formulas use. Whatever is not a formula is passed over."""
    names: set[str] = set()
    for formula in formulas:
        if isinstance(formula, Formula):
            names.update(formula.parsed.names)
    return names


def behind_rates(given: GivenInvestment) -> set[str]:
    """Find the names behind rates that change over time. Those are written as numbers, even if formulas gave them."""
    rates = given.overrides.discount_rate
    if isinstance(rates, GivenReference):
        return _names_in(placed_formulas(rates.given, rates.path))
    return set()


def behind_history(given: GivenInvestment, investment: Investment, scenario: Scenario) -> set[str]:
    """Find the names behind flows that are written as values: cut, converted, or made from returns."""
    formulas = [formula for formula in placed_formulas(given.written, given.path) if formula.path[2] in _HISTORY_KEYS]
    if investment.converted_from or investment.valuation:
        for rate in scenario.exchange.rates:
            formulas += placed_formulas(rate.given, rate.path)
    return _names_in(formulas)


def behind_shape(given: GivenInvestment, investment: Investment, source: WrittenRows) -> Iterator[str]:
    """Yield the names that could change which valuation opens or closes, or give `mid_period` a flow to move."""
    timeline = investment.timeline
    timings = source.timings
    assert timeline is not None
    valuations = sorted((item for item in source.items if item.kind in VALUE_KINDS), key=lambda item: item.when)
    flows = [item for item in source.items if item.kind not in VALUE_KINDS]
    edge_count = 2 if timeline.opening else 1
    if len(valuations) > edge_count and given.written.initial is None:
        for valuation in valuations:
            if valuation.where in timings:
                yield from timings[valuation.where].names
    if len(valuations) > 1 and valuations[0].kind == "value":
        before = [flow for flow in flows if not precedes(valuations[0].when, flow.when)]
        yield from _names_in(item.given for item in before if timeline.opening or not item.size)
    if given.overrides.mid_period and timeline.for_discounting is timeline:
        yield from _names_in(flow.given for flow in flows if not flow.size)
        for timing in timings.values():
            yield from timing.names
