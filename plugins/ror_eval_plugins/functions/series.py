"""Functions of a series of values, which is usually a range such as `sales(1:10)`."""

import mpmath

import ror_eval
from ror_eval import Function, Number, number, product, total
from ror_eval_plugins.functions import vectorised_functions as vectorised

_MOST_DIGITS = 1000


def average(value: Number, *more: Number) -> Number:
    return total((value, *more)) / (1 + len(more))


def npv(rate: Number, value: Number, *more: Number) -> Number:
    """Discount the values and add them up. As in a spreadsheet, the first value is discounted by one period."""
    if rate <= -1:
        raise ValueError("the rate must be above -100%")
    factor = number(1)
    step = 1 / (1 + rate)
    present_values = []
    for amount in (value, *more):
        factor = product((factor, step))
        present_values.append(amount * factor)
    return total(present_values)


def irr(first: Number, second: Number, *more: Number) -> Number:
    """Solve for the IRR per period. It is chosen among several roots as the metric's is."""
    result = ror_eval.irr((first, second, *more), digits=min(mpmath.mp.dps, _MOST_DIGITS))
    if result.value is None:
        raise ValueError(result.reason)
    return result.value


FUNCTIONS = [
    Function(name="average", compute=average, over_draws=vectorised.average, spreadsheet="AVERAGE"),
    Function(name="npv", compute=npv, over_draws=vectorised.npv, spreadsheet="NPV"),
    Function(name="irr", compute=irr, spreadsheet="IRR"),
]
