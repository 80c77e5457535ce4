"""Each function over all the draws of a simulation at once. Where one gives NaN, its definition is used."""

from functools import reduce
from typing import cast

from ror_eval_plugins.deferred import Floats, np

_ZERO, _ONE, _TWO = cast(list[Floats], [0.0, 1.0, 2.0])
_NOISE = 1e-13
_MOST_CANCELLED = 1e-5
_CANCELLED = 1e-11
"""A sum that is under this share of its terms is only their rounding."""
_NEAR_WHOLE = 1e-8
"""Rounding that has gathered over many periods may keep a number this far from a whole one."""


def _nan_unless(is_valid: "np.typing.NDArray[np.bool_]", values: Floats) -> Floats:
    return np.where(is_valid, values, np.nan)


def _sum(first: Floats, second: Floats) -> Floats:
    """Add two numbers, and give exactly 0 where they cancel, as `ror_eval.total` does."""
    total = first + second
    return np.where(abs(total) < _CANCELLED * abs(first), 0.0, total)


def and_(*tests: Floats) -> object:
    return np.all(tests, axis=0)


def or_(*tests: Floats) -> object:
    return np.any(tests, axis=0)


def not_(test: Floats) -> object:
    return test == 0


def least(*values: Floats) -> Floats:
    return reduce(np.minimum, values)


def greatest(*values: Floats) -> Floats:
    return reduce(np.maximum, values)


def average(*values: Floats) -> object:
    return reduce(_sum, values) / len(values)


def npv(rate: Floats, *values: Floats) -> Floats:
    value_now = _ZERO
    for value in reversed(values):
        value_now = _sum(value_now, value) / (1 + rate)
    return _nan_unless(rate > -1, value_now)


def _whole_below(x: Floats) -> Floats:
    """Round down to a whole number.

    A number within a float's last digits of a whole one is that. One that is only near it is left in doubt.
    """
    nearest = np.rint(x)
    distance = abs(x - nearest)
    rounded_down = _nan_unless(distance > _NEAR_WHOLE, np.floor(x))
    return np.where(distance <= _NOISE * abs(x), nearest, rounded_down)


def floor(x: Floats, step: Floats = _ONE) -> Floats:
    return _nan_unless(step > 0, _whole_below(x / step) * step)


def ceiling(x: Floats, step: Floats = _ONE) -> Floats:
    return -floor(-x, step)


def round_(x: Floats, places: Floats = _ZERO) -> Floats:
    scale = 10.0 ** np.trunc(places)
    return _nan_unless(abs(places) <= 15, np.sign(x) * _whole_below(abs(x) * scale + 0.5) / scale)


def mod(x: Floats, divisor: Floats) -> Floats:
    rest = x - divisor * _whole_below(x / divisor)
    return np.where(abs(rest) <= _NOISE * abs(x), 0.0, rest)


def _growth_and_annuity(rate: Floats, nper: Floats, type: Floats) -> tuple[Floats, Floats]:
    is_valid = (rate > -1) & ((type == 0) | (type == 1))
    gain = _nan_unless(is_valid, np.expm1(nper * np.log1p(rate)))
    return 1 + gain, np.where(rate == 0, nper, gain / rate * (1 + rate * type))


def fv(rate: Floats, nper: Floats, pmt: Floats, pv: Floats = _ZERO, type: Floats = _ZERO) -> Floats:
    growth, annuity = _growth_and_annuity(rate, nper, type)
    return -_sum(pv * growth, pmt * annuity)


def pv(rate: Floats, nper: Floats, pmt: Floats, fv: Floats = _ZERO, type: Floats = _ZERO) -> Floats:
    growth, annuity = _growth_and_annuity(rate, nper, type)
    return -_sum(fv, pmt * annuity) / growth


def pmt(rate: Floats, nper: Floats, pv: Floats, fv: Floats = _ZERO, type: Floats = _ZERO) -> Floats:
    growth, annuity = _growth_and_annuity(rate, nper, type)
    return -_sum(pv * growth, fv) / annuity


def ipmt(rate: Floats, per: Floats, nper: Floats, pv: Floats, fv: Floats = _ZERO, type: Floats = _ZERO) -> Floats:
    growth, annuity = _growth_and_annuity(rate, per - 1, type)
    owed = pv * growth + pmt(rate, nper, pv, fv, type) * annuity
    has_digits_left = abs(owed) >= _MOST_CANCELLED * abs(pv * growth)
    interest = np.where((type == 1) & (per == 1), 0.0, -owed * rate / (1 + rate * type))
    return _nan_unless((per >= 1) & (per <= nper) & has_digits_left, interest)


def ppmt(rate: Floats, per: Floats, nper: Floats, pv: Floats, fv: Floats = _ZERO, type: Floats = _ZERO) -> Floats:
    return _sum(pmt(rate, nper, pv, fv, type), -ipmt(rate, per, nper, pv, fv, type))


def sln(cost: Floats, salvage: Floats, life: Floats) -> Floats:
    return _sum(cost, -salvage) / life


def syd(cost: Floats, salvage: Floats, life: Floats, period: Floats) -> Floats:
    depreciation = _sum(cost, -salvage) * (life - period + 1) * 2 / (life * (life + 1))
    return _nan_unless((period >= 1) & (period <= life), depreciation)


def ddb(cost: Floats, salvage: Floats, life: Floats, period: Floats, factor: Floats = _TWO) -> Floats:
    rate = np.minimum(factor / life, 1)
    book_value = cost * (1 - rate) ** (period - 1)
    is_valid = (period >= 1) & (period <= life) & (cost >= 0) & (salvage >= 0) & (factor > 0)
    return _nan_unless(is_valid, np.maximum(np.minimum(book_value * rate, _sum(book_value, -salvage)), 0))
