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

_OF_HISTORY = {"flows", "valuations", "returns", *shorthand.KEYS}


class Item(NamedTuple):
    when: When
    kind: str
    size: Exact
    given: Computed
    where: Where


class Timing(NamedTuple):
    """When something falls that has a row of its own."""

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
    investment: str
    per_year: Exact
    items: Sequence[Item]
    timings: Mapping[Where, Timing]

    @property
    def names(self) -> set[str]:
        """All the names that its formulas use."""
        growths = (timing.growth for timing in self.timings.values())
        formulas = {
            formula for formula in (*(item.given for item in self.items), *growths) if isinstance(formula, Formula)
        }
        return set().union(
            *(formula.parsed.names for formula in formulas), *(timing.names for timing in self.timings.values())
        )


def written(given: GivenInvestment, assumed: Assumptions, data: Data, values: Values) -> WrittenRows:
    _, entries, pending = collect_entries(given, assumed, Entries(data), values)
    items = [Item(entry.when, entry.kind, entry.amount, entry.amount, entry.where) for entry in entries]
    items += [Item(e.when, e.kind, size, e.amount, e.where) for e, size in zip(pending, worked_out(pending, values))]
    timings = dict(_of_series(given, assumed, values)) | dict(_of_shorthand(given, assumed, values))
    order = {where: place for place, where in enumerate(timings)}
    items.sort(key=lambda item: order.get(item.where, -1))
    return WrittenRows(given.name, assumed.per_year, items, timings)


def _names(*given: object) -> frozenset[str]:
    return frozenset(name for formula in given if isinstance(formula, Formula) for name in formula.parsed.names)


def _time(given: When | Formula | None, values: Values) -> SheetCell | None:
    return None if given is None or isinstance(given, date) else trees.cell(given, values.number(given))


def _of_series(given: GivenInvestment, assumed: Assumptions, values: Values) -> Iterator[tuple[Where, Timing]]:
    for key, series in (("flows", given.written.flows), ("valuations", given.written.valuations)):
        if isinstance(series, AmountsByTime):
            for inner, when in zip(series.keys, series.times or ()):
                if isinstance(when, Formula):
                    yield (*given.path, key, inner), Timing(_time(when, values), _names(when))
        elif series is not None and not isinstance(series, NamedFile):
            rows: Sequence[FlowRow | ValuationRow] = series
            for index, row in enumerate(rows):
                if isinstance(row, FlowRow) and row.at is None:
                    yield (*given.path, key, index), _recurring(row, assumed, values)
                elif row.name or any(isinstance(each, Formula) for each in (row.at, *row.amounts.values())):
                    yield (*given.path, key, index), Timing(_time(row.at, values), _names(row.at), row)


def _recurring(row: FlowRow, assumed: Assumptions, values: Values) -> Timing:
    found = recurrence(row, assumed, values)
    anniversaries = dict(found.occurrences)
    step = distance(found.occurrence(0)[0], found.occurrence(1)[0])
    # Only the columns that are there can follow a step, so one that an input sets stays as it is.
    is_movable = step.denominator == 1 and not isinstance(row.every, Formula)
    first, last = (_time(each, values) if is_movable else None for each in (row.start, row.to))
    return Timing(first, _names(row.start, row.to, row.every), row, last, step, row.growth, anniversaries)


def _of_shorthand(given: GivenInvestment, assumed: Assumptions, values: Values) -> Iterator[tuple[Where, Timing]]:
    """The shorthand has a timing only where an input sets the span."""
    model = given.written
    if isinstance(model.start, Formula):
        yield (*given.path, "initial"), Timing(_time(model.start, values), _names(model.start))
    for length, periods in ((model.years, assumed.per_year), (model.months, assumed.per_year / 12), (model.end, ONE)):
        if isinstance(length, Formula):
            tree = length.parsed.tree if periods == 1 else trees.operation(length.parsed.tree, "*", periods)
            at_end = Timing(SheetCell(as_float(values.number(length) * periods), tree), _names(length))
            yield from (((*given.path, key), at_end) for key in ("income", "expenses", "fees", "taxes", "final"))


def _names_in(formulas: Iterable[object]) -> set[str]:
    return {name for formula in formulas if isinstance(formula, Formula) for name in formula.parsed.names}


def behind_rates(given: GivenInvestment) -> set[str]:
    """Rates that change over time are written as numbers, even where formulas gave them."""
    rates = given.overrides.discount_rate
    return _names_in(placed_formulas(rates.given, rates.path)) if isinstance(rates, GivenReference) else set()


def behind_history(given: GivenInvestment, investment: Investment, scenario: Scenario) -> set[str]:
    """Where the flows are values: cut, converted, or made from returns."""
    formulas = [formula for formula in placed_formulas(given.written, given.path) if formula.path[2] in _OF_HISTORY]
    for rate in scenario.exchange.rates if investment.converted_from or investment.valuation else ():
        formulas += placed_formulas(rate.given, rate.path)
    return _names_in(formulas)


def behind_shape(given: GivenInvestment, investment: Investment, source: WrittenRows) -> Iterator[str]:
    """What could make another valuation the opening or the closing value, or give `mid_period` a flow to move."""
    timeline, timings = investment.timeline, source.timings
    assert timeline is not None
    valuations = sorted((item for item in source.items if item.kind in VALUE_KINDS), key=lambda item: item.when)
    flows = [item for item in source.items if item.kind not in VALUE_KINDS]
    if len(valuations) > 1 + bool(timeline.opening) and given.written.initial is None:
        yield from (
            name for valuation in valuations if valuation.where in timings for name in timings[valuation.where].names
        )
    if valuations[1:] and valuations[0].kind == "value":
        before = [flow for flow in flows if not precedes(valuations[0].when, flow.when)]
        yield from _names_in(item.given for item in before if timeline.opening or not item.size)
    if given.overrides.mid_period and timeline.for_discounting is timeline:
        yield from _names_in(flow.given for flow in flows if not flow.size)
        yield from (name for timing in timings.values() for name in timing.names)
