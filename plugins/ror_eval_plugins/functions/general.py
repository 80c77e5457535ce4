"""Logic, rounding and powers. A test is true unless it is 0."""

import math
from fractions import Fraction

import mpmath

from ror_eval import Function, Number, number, total
from ror_eval_plugins.deferred import np
from ror_eval_plugins.functions import vectorised_functions as vectorised

_ZERO = number(0)
_ONE = number(1)
_MOST_PLACES = 300
_LARGEST_LOG = number(1000)
"""Past it, a power of e is beyond what a formula holds, however far."""


def and_(test: Number, *more: Number) -> int:
    return int(all((test, *more)))


def or_(test: Number, *more: Number) -> int:
    return int(any((test, *more)))


def not_(test: Number) -> int:
    return int(not test)


def least(value: Number, *more: Number) -> Number:
    return min((value, *more))


def greatest(value: Number, *more: Number) -> Number:
    return max((value, *more))


def size(x: Number) -> Number:
    return abs(x)


def _whole_below(x: Number) -> int:
    """Round down to a whole number.

    A number that only rounding keeps from being whole, as 8 ^ (1 / 3) is, counts as whole.
    """
    if isinstance(x, Fraction):
        return math.floor(x)
    nearest = int(x + (0.5 if x > 0 else -0.5))
    return nearest if total([x, -nearest]) >= 0 else nearest - 1


def floor(x: Number, step: Number = _ONE) -> Number:
    if step <= 0:
        raise ValueError("the step must be above 0")
    return _whole_below(x / step) * step


def ceiling(x: Number, step: Number = _ONE) -> Number:
    return -floor(-x, step)


def round_(x: Number, places: Number = _ZERO) -> Number:
    """Round to `places`, with a half rounded away from zero."""
    if abs(places) > _MOST_PLACES:
        raise ValueError(f"it rounds to at most {_MOST_PLACES} places")
    step = number(10) ** -int(places)
    rounded = floor(abs(x) + step / 2, step)
    return -rounded if x < 0 else rounded


def mod(x: Number, divisor: Number) -> Number:
    """Return the remainder, which has the divisor's sign."""
    return total([x, -divisor * _whole_below(x / divisor)])


def sqrt(x: Number) -> Number:
    if x < 0:
        raise ValueError("a negative number has no square root")
    return x**0.5


def exp(x: Number) -> Number:
    bounded = max(-_LARGEST_LOG, min(_LARGEST_LOG, x))
    return number(mpmath.exp(mpmath.mpf(bounded)))


def ln(x: Number) -> Number:
    if x <= 0:
        raise ValueError("only a number above 0 has a logarithm")
    if 2 * x > 1:
        return number(mpmath.log1p(mpmath.mpf(total([x, -1]))))  # This keeps the digits of an x near 1.
    return number(mpmath.ln(mpmath.mpf(x)))


FUNCTIONS = [
    Function(name="and", compute=and_, over_draws=vectorised.and_, spreadsheet="AND"),
    Function(name="or", compute=or_, over_draws=vectorised.or_, spreadsheet="OR"),
    Function(name="not", compute=not_, over_draws=vectorised.not_, spreadsheet="NOT"),
    Function(name="min", compute=least, over_draws=vectorised.least, spreadsheet="MIN"),
    Function(name="max", compute=greatest, over_draws=vectorised.greatest, spreadsheet="MAX"),
    Function(name="abs", compute=size, over_draws=abs, spreadsheet="ABS"),
    Function(name="round", compute=round_, over_draws=vectorised.round_, spreadsheet="ROUND"),
    Function(name="floor", compute=floor, over_draws=vectorised.floor, spreadsheet="_xlfn.FLOOR.MATH"),
    Function(name="ceiling", compute=ceiling, over_draws=vectorised.ceiling, spreadsheet="_xlfn.CEILING.MATH"),
    Function(name="mod", compute=mod, over_draws=vectorised.mod, spreadsheet="MOD"),
    Function(name="sqrt", compute=sqrt, over_draws=lambda x: np.sqrt(x), spreadsheet="SQRT"),
    Function(name="exp", compute=exp, over_draws=lambda x: np.exp(x), spreadsheet="EXP"),
    Function(name="ln", compute=ln, over_draws=lambda x: np.log(x), spreadsheet="LN"),
]
