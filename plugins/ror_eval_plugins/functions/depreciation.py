"""One period's depreciation of an asset, from its cost down to its salvage value."""

from ror_eval import Function, Number, compound, number, total
from ror_eval_plugins.functions import vectorised_functions as vectorised

_DOUBLE = number(2)


def _require_within(life: Number, period: Number) -> None:
    if not 1 <= period <= life:
        raise ValueError("the period must be from 1 to the life")


def sln(cost: Number, salvage: Number, life: Number) -> Number:
    """Depreciate in a straight line."""
    return total([cost, -salvage]) / life


def syd(cost: Number, salvage: Number, life: Number, period: Number) -> Number:
    """Depreciate by the sum of the years' digits."""
    _require_within(life, period)
    return total([cost, -salvage]) * (life - period + 1) * 2 / (life * (life + 1))


def ddb(cost: Number, salvage: Number, life: Number, period: Number, factor: Number = _DOUBLE) -> Number:
    """Depreciate by declining balance, which stops at the salvage value and never turns to a straight line."""
    _require_within(life, period)
    if cost < 0 or salvage < 0 or factor <= 0:
        raise ValueError("the cost and the salvage cannot be negative, and the factor must be above 0")
    rate = min(factor / life, number(1))
    book_value = cost
    if period != 1:
        book_value = cost * (1 + compound(-rate, period - 1))
    return max(min(book_value * rate, total([book_value, -salvage])), number(0))


FUNCTIONS = [
    Function(name="sln", compute=sln, over_draws=vectorised.sln, spreadsheet="SLN"),
    Function(name="syd", compute=syd, over_draws=vectorised.syd, spreadsheet="SYD"),
    Function(name="ddb", compute=ddb, over_draws=vectorised.ddb, spreadsheet="DDB"),
]
