"""The two kinds of number in a result: exact fractions, and mpmath's reals."""

import math
import numbers
import operator
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, TypeAlias

from mpmath import mp, mpf
from mpmath.libmp import from_rational

Number: TypeAlias = Any
"""An `Exact`, an `int` or an `mpmath.mpf`. They mix freely; mpmath ships no type information."""


def _closed(operation: Callable[[Any, Any], Any]) -> Any:
    def method(self: "Exact", other: Number) -> Number:
        if isinstance(other, float) and math.isfinite(other):
            other = exact(other)
        result = operation(self, other)
        if type(result) is Fraction:
            result.__class__ = Exact
        return result

    return method


def _ordered(compare: Callable[[Any, Any], bool]) -> Any:
    fallback = getattr(Fraction, f"__{compare.__name__}__")

    def method(self: "Exact", other: Number) -> Any:
        if isinstance(other, float) and math.isfinite(other):
            other = exact(other)
        if type(other) is not Exact and type(other) is not int:
            return fallback(self, other)
        (a, b), (c, d) = self.as_integer_ratio(), other.as_integer_ratio()
        return compare(a * d, c * b)

    return method


class Exact(Fraction):
    """A fraction that never decays to a binary float.

    A plain `Fraction` gives a float for `x ** (1/3)` or `x * 1.1`, and 15 digits are all that is left. Here a
    fractional power is mpmath's, and a float operand is read as the shortest decimal that stands for it.
    """

    __slots__ = ()

    __add__, __radd__ = _closed(Fraction.__add__), _closed(Fraction.__radd__)
    __sub__, __rsub__ = _closed(Fraction.__sub__), _closed(Fraction.__rsub__)
    __mul__, __rmul__ = _closed(Fraction.__mul__), _closed(Fraction.__rmul__)
    __truediv__, __rtruediv__ = _closed(Fraction.__truediv__), _closed(Fraction.__rtruediv__)
    __lt__, __le__ = _ordered(operator.lt), _ordered(operator.le)
    __gt__, __ge__ = _ordered(operator.gt), _ordered(operator.ge)

    def __neg__(self) -> "Exact":
        return Exact(-self.numerator, self.denominator)

    def __pos__(self) -> "Exact":
        return self

    def __abs__(self) -> "Exact":
        return -self if self.numerator < 0 else self

    def __pow__(self, exponent: Number, modulo: None = None) -> Number:
        power = number(exponent)
        if isinstance(power, Fraction) and power.denominator == 1:
            return Exact(Fraction.__pow__(self, power.numerator))
        return real(self) ** real(power)

    def __rpow__(self, base: Number, modulo: None = None) -> Number:
        base = number(base)
        return base**self if type(base) is Exact else base ** real(self)

    def __format__(self, spec: str) -> str:
        return format(real(self), spec) if spec else str(self)


ZERO, ONE = Exact(0), Exact(1)


def exact(value: Number) -> Exact:
    """`value` as a fraction. A float is read as the shortest decimal that stands for it."""
    if type(value) is Exact:
        return value
    if isinstance(value, float):
        return Exact(float.__repr__(value))
    if isinstance(value, numbers.Rational):
        return Exact(int(value.numerator), int(value.denominator))
    return Exact(*map(int, value.as_integer_ratio()))


def number(value: object) -> Number:
    """`value` as an `Exact` or an `mpf`. Anything but a finite real number is refused."""
    if type(value) is Exact:
        return value
    if isinstance(value, bool) or not isinstance(value, numbers.Real | mpf | mp.constant):
        raise TypeError(f"expected a number, not {type(value).__name__}")
    if isinstance(value, numbers.Rational):
        return exact(value)
    if not mp.isfinite(value):
        raise ValueError(f"expected a finite number, not {value}")
    if isinstance(value, mp.constant):
        return +value
    return value if isinstance(value, mpf) else exact(value)


def real(value: Number) -> Number:
    """`value` as an `mpf`, at the working precision."""
    if type(value) is mpf:
        return value
    numerator, denominator = (value if type(value) is Exact else exact(value)).as_integer_ratio()
    return mp.make_mpf(from_rational(numerator, denominator, mp.prec, "n"))


def integers(values: Iterable[Fraction | int]) -> tuple[list[int], int]:
    """The numerators of `values` over their common denominator, and that denominator."""
    ratios = [value.as_integer_ratio() for value in values]
    common = math.lcm(*{denominator for _, denominator in ratios})
    return [numerator * (common // denominator) for numerator, denominator in ratios], common


def exact_sum(values: Iterable[Fraction | int]) -> Exact:
    """The same as `sum`, without reducing a fraction at every step."""
    numerators, denominator = integers(values)
    return Exact(sum(numerators), denominator)
