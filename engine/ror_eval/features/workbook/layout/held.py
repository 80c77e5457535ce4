"""The inputs that a sheet cannot follow. Its results hold only while they are unchanged."""

from collections.abc import Iterable, Iterator

from ror_eval.base.series import VALUE_KINDS
from ror_eval.base.times import precedes
from ror_eval.normalise.history import shorthand
from ror_eval.normalise.investment import Investment
from ror_eval.validate.computed import Formula, placed_formulas
from ror_eval.validate.overrides import GivenReference
from ror_eval.validate.records import GivenInvestment, Scenario
from ror_eval.features.workbook.layout.written import WrittenRows

_OF_HISTORY = {"flows", "valuations", "returns", *shorthand.KEYS}


def _names(formulas: Iterable[object]) -> set[str]:
    return {name for each in formulas if isinstance(each, Formula) for name in each.parsed.names}


def behind_rates(given: GivenInvestment) -> set[str]:
    """Rates that change over time are written as numbers, even where formulas gave them."""
    rates = given.overrides.discount_rate
    return _names(placed_formulas(rates.given, rates.path)) if isinstance(rates, GivenReference) else set()


def behind_history(given: GivenInvestment, investment: Investment, scenario: Scenario) -> set[str]:
    """Where the flows are values: cut, converted, or made from returns."""
    formulas = [each for each in placed_formulas(given.written, given.path) if each.path[2] in _OF_HISTORY]
    for rate in scenario.exchange.rates if investment.converted_from or investment.valuation else ():
        formulas += placed_formulas(rate.given, rate.path)
    return _names(formulas)


def behind_shape(given: GivenInvestment, investment: Investment, source: WrittenRows) -> Iterator[str]:
    """What could make another valuation the opening or the closing value, or give `mid_period` a flow to move."""
    timeline, timings = investment.timeline, source.timings
    assert timeline is not None
    valuations = sorted((each for each in source.items if each.kind in VALUE_KINDS), key=lambda each: each.when)
    flows = [each for each in source.items if each.kind not in VALUE_KINDS]
    if len(valuations) > 1 + bool(timeline.opening) and given.written.initial is None:
        yield from (name for each in valuations if each.where in timings for name in timings[each.where].names)
    if valuations[1:] and valuations[0].kind == "value":
        before = [each for each in flows if not precedes(valuations[0].when, each.when)]
        yield from _names(each.given for each in before if timeline.opening or not each.size)
    if given.overrides.mid_period and timeline.for_discounting is timeline:
        yield from _names(each.given for each in flows if not each.size)
        yield from (name for each in timings.values() for name in each.names)
