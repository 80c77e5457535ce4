"""Rounding to significant digits, in integers and half away from zero."""

import math
from functools import lru_cache
from typing import NamedTuple

from ror_eval.arithmetic.exact import Exact, Number, Operand, integer_ratio
from ror_eval.arithmetic.libraries import mp, mpf
from ror_eval.limits import DEFAULT_DIGITS

_GUARD = 8
"""A value is first rounded to this many more digits, so that 0.125 and its neighbour 0.12499…9 round alike."""

_HUGE_EXPONENT = 20_000
"""Past this power of ten, a number is too long to write out as a fraction."""


class Rounded(NamedTuple):
    """`mantissa` × 10 ** `exponent`. Zeros at the end of the mantissa are significant."""

    mantissa: int
    exponent: int

    @property
    def sign(self) -> str:
        return "-" if self.mantissa < 0 else ""

    @property
    def magnitude(self) -> int:
        """The power of ten of the first digit."""
        return len(str(abs(self.mantissa))) - 1 + self.exponent

    @property
    def number(self) -> Number:
        if abs(self.exponent) > _HUGE_EXPONENT:
            with mp.workprec(self.mantissa.bit_length() + self.exponent.bit_length() + 64):
                return self.mantissa * mpf(10) ** self.exponent
        if self.exponent < 0:
            return Exact(self.mantissa, 10**-self.exponent)
        return Exact(self.mantissa * 10**self.exponent)

    @property
    def nearest_float(self) -> float | None:
        value = float(f"{self.mantissa}e{self.exponent}")
        return value if math.isfinite(value) else None

    def scientific(self) -> str:
        sign, digits = self.sign, str(abs(self.mantissa))
        return f"{sign}{digits[0]}.{digits[1:]}".rstrip(".") + f"e{self.magnitude:+}"

    def __str__(self) -> str:
        sign, digits = self.sign, str(abs(self.mantissa))
        if self.magnitude < -7 or (self.exponent > 0 and self.magnitude > 20):
            return self.scientific()
        if self.exponent >= 0:
            return sign + digits + "0" * self.exponent
        digits = digits.zfill(1 - self.exponent)
        return f"{sign}{digits[: self.exponent]}.{digits[self.exponent :]}"


def nearest(numerator: int, denominator: int) -> int:
    """Return the integer nearest to the fraction, half away from zero."""
    size = (2 * abs(numerator) + denominator) // (2 * denominator)
    return -size if numerator < 0 else size


def significant(value: Operand, digits: int) -> Rounded:
    """Round `value` to `digits` significant digits, or fewer if it ends sooner."""
    if type(value) is mpf:
        return _round_real(value._mpf_, digits)
    return _round_fraction(*integer_ratio(value), digits)


@lru_cache(maxsize=64)  # A result is rounded for its rank, for its cell, and among its roots.
def _round_real(raw: tuple[int, int, int, int], digits: int) -> Rounded:
    value = mp.make_mpf(raw)
    if abs(raw[2] + raw[3]) > 3 * _HUGE_EXPONENT:
        with mp.workprec(4 * (digits + _GUARD) + int(mp.mag(value)).bit_length() + 64):
            shift = int(mp.log10(abs(value)))
            mantissa, exponent = significant(value / mpf(10) ** shift, digits)
        return Rounded(mantissa, exponent + shift)
    return _round_fraction(*integer_ratio(value), digits)


def _round_fraction(numerator: int, denominator: int, digits: int) -> Rounded:
    if not numerator:
        return Rounded(0, 0)
    exponent = math.floor(math.log10(abs(numerator)) - math.log10(denominator)) + 1 - digits - _GUARD
    if exponent < 0:
        guarded = nearest(numerator * 10**-exponent, denominator)
    else:
        guarded = nearest(numerator, denominator * 10**exponent)
    text = str(abs(guarded))
    excess = len(text) - min(digits, len(text.rstrip("0")))
    mantissa = nearest(guarded, 10**excess)
    if abs(mantissa) == 10**digits:
        return Rounded(mantissa // 10, exponent + excess + 1)
    return Rounded(mantissa, exponent + excess)


def rounded(value: Operand, digits: int) -> Number:
    """Round to `digits` significant digits. This is the value that ranks, checks and findings compare."""
    return significant(value, digits).number


def as_float(value: Operand) -> float | None:
    """Return the nearest float, or None beyond a float's range."""
    return significant(value, DEFAULT_DIGITS).nearest_float
