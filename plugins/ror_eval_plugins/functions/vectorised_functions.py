"""Each function over all the draws of a simulation at once. Where one gives NaN, its definition is used."""

from functools import reduce
from typing import cast

from ror_eval_plugins.deferred import Floats, np

_ZERO, _ONE, _TWO = cast(list[Floats], [0.0, 1.0, 2.0])
_NOISE, _MOST_CANCELLED = 1e-13, 1e-5
_CANCELLED = 1e-11
"""A sum that is under this share of its terms is only their rounding."""
_NEAR_WHOLE = 1e-8
"""Rounding that has gathered over many periods may keep a number this far from a whole one."""


def _if(is_sound: "np.typing.NDArray[np.bool_]", values: Floats) -> Floats:
    return np.where(is_sound, values, np.nan)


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
    return _if(rate > -1, reduce(lambda later, value: _sum(later, value) / (1 + rate), reversed(values), _ZERO))


def _whole_below(x: Floats) -> Floats:
    """A number within a float's last digits of a whole one is that. One that is only near it is left in doubt."""
    nearest = np.rint(x)
    distance = abs(x - nearest)
    return np.where(distance <= _NOISE * abs(x), nearest, _if(distance > _NEAR_WHOLE, np.floor(x)))


def floor(x: Floats, step: Floats = _ONE) -> Floats:
    return _if(step > 0, _whole_below(x / step) * step)


def ceiling(x: Floats, step: Floats = _ONE) -> Floats:
    return -floor(-x, step)


def round_(x: Floats, places: Floats = _ZERO) -> Floats:
    scale = 10.0 ** np.trunc(places)
    return _if(abs(places) <= 15, np.sign(x) * _whole_below(abs(x) * scale + 0.5) / scale)


def mod(x: Floats, divisor: Floats) -> Floats:
    rest = x - divisor * _whole_below(x / divisor)
    return np.where(abs(rest) <= _NOISE * abs(x), 0.0, rest)


def _growth_and_annuity(rate: Floats, nper: Floats, type: Floats) -> tuple[Floats, Floats]:
    gain = _if((rate > -1) & ((type == 0) | (type == 1)), np.expm1(nper * np.log1p(rate)))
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
    return _if(
        (per >= 1) & (per <= nper) & has_digits_left,
        np.where((type == 1) & (per == 1), 0.0, -owed * rate / (1 + rate * type)),
    )


def ppmt(rate: Floats, per: Floats, nper: Floats, pv: Floats, fv: Floats = _ZERO, type: Floats = _ZERO) -> Floats:
    return _sum(pmt(rate, nper, pv, fv, type), -ipmt(rate, per, nper, pv, fv, type))


def sln(cost: Floats, salvage: Floats, life: Floats) -> Floats:
    return _sum(cost, -salvage) / life


def syd(cost: Floats, salvage: Floats, life: Floats, period: Floats) -> Floats:
    return _if((period >= 1) & (period <= life), _sum(cost, -salvage) * (life - period + 1) * 2 / (life * (life + 1)))


def ddb(cost: Floats, salvage: Floats, life: Floats, period: Floats, factor: Floats = _TWO) -> Floats:
    rate = np.minimum(factor / life, 1)
    book = cost * (1 - rate) ** (period - 1)
    is_sound = (period >= 1) & (period <= life) & (cost >= 0) & (salvage >= 0) & (factor > 0)
    return _if(is_sound, np.maximum(np.minimum(book * rate, _sum(book, -salvage)), 0))
