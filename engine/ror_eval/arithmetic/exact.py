"""The two kinds of number in a result: exact fractions, and mpmath's reals."""

import math
import numbers
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias, TypeGuard

from ror_eval.arithmetic.libraries import ExactBase, from_man_exp, from_rational, mp, mpf, to_rational
from ror_eval.arithmetic.libraries import Number as Number

Operand: TypeAlias = Number | Fraction | float
"""What may stand for a number wherever one is taken."""

_LONGEST_POWER_BITS = 50_000


def _ratio(numerator: int, denominator: int) -> "Exact":
    """Make `Exact(numerator, denominator)` for a positive denominator, without its checks of their types."""
    common, value = math.gcd(numerator, denominator), object.__new__(Exact)
    value._numerator, value._denominator = numerator // common, denominator // common
    return value


def _operator(name: str, rule: Callable[[int, int, int, int], object]) -> object:
    """Make the operator of that name, from its `rule` for a/b and c/d. A float is taken as a decimal."""

    def method(self: "Exact", other: object) -> object:
        if type(other) is Exact:
            return rule(self._numerator, self._denominator, other._numerator, other._denominator)
        if isinstance(other, (int, Fraction)):
            return rule(self._numerator, self._denominator, *other.as_integer_ratio())
        if type(other) is mpf and hasattr(mpf, name):
            return getattr(real(self), name)(other)
        if isinstance(other, float) and math.isfinite(other):
            return method(self, exact(other))
        return getattr(Fraction, name)(self, other)

    return method


class Exact(ExactBase):
    """A fraction that never decays to a binary float.

    A plain `Fraction` gives a float for `x ** (1/3)` or `x * 1.1`, and 15 digits are all that is left. Here a
    fractional power is mpmath's, and a float operand is read as the shortest decimal that stands for it. So it may
    equal a float whose hash is not its own: do not mix the two among the keys of a dictionary.
    """

    __slots__ = ()

    if not TYPE_CHECKING:  # ExactBase gives these their types.
        __add__ = _operator("__add__", lambda a, b, c, d: _ratio(a * d + c * b, b * d))
        __radd__ = _operator("__radd__", lambda a, b, c, d: _ratio(a * d + c * b, b * d))
        __sub__ = _operator("__sub__", lambda a, b, c, d: _ratio(a * d - c * b, b * d))
        __rsub__ = _operator("__rsub__", lambda a, b, c, d: _ratio(c * b - a * d, b * d))
        __mul__ = _operator("__mul__", lambda a, b, c, d: _ratio(a * c, b * d))
        __rmul__ = _operator("__rmul__", lambda a, b, c, d: _ratio(a * c, b * d))
        __truediv__ = _operator("__truediv__", lambda a, b, c, d: Exact(a * d, b * c))
        __rtruediv__ = _operator("__rtruediv__", lambda a, b, c, d: Exact(c * b, d * a))
        __floordiv__ = _operator("__floordiv__", lambda a, b, c, d: (a * d) // (b * c))
        __rfloordiv__ = _operator("__rfloordiv__", lambda a, b, c, d: (c * b) // (d * a))
        __mod__ = _operator("__mod__", lambda a, b, c, d: _ratio((a * d) % (c * b), b * d))
        __rmod__ = _operator("__rmod__", lambda a, b, c, d: _ratio((c * b) % (a * d), b * d))
        __lt__ = _operator("__lt__", lambda a, b, c, d: a * d < c * b)
        __le__ = _operator("__le__", lambda a, b, c, d: a * d <= c * b)
        __gt__ = _operator("__gt__", lambda a, b, c, d: a * d > c * b)
        __ge__ = _operator("__ge__", lambda a, b, c, d: a * d >= c * b)

    def __eq__(self, other: object) -> bool:
        if type(other) is Exact:
            return self._numerator == other._numerator and self._denominator == other._denominator
        if isinstance(other, float) and math.isfinite(other):
            return self == exact(other)
        return ExactBase.__eq__(self, other)

    def __divmod__(self, other: Any) -> Any:
        return self // other, self % other

    def __rdivmod__(self, other: Any) -> Any:
        return other // self, other % self

    def __hash__(self) -> int:
        return hash(self._numerator) if self._denominator == 1 else ExactBase.__hash__(self)

    def __neg__(self) -> "Exact":
        return _ratio(-self._numerator, self._denominator)

    def __pos__(self) -> "Exact":
        return self

    def __abs__(self) -> "Exact":
        return -self if self.numerator < 0 else self

    def __pow__(self, exponent: Operand, modulo: None = None) -> Number:
        power = number(exponent)
        bits = self.numerator.bit_length() + self.denominator.bit_length()
        if isinstance(power, Exact) and power.denominator == 1 and bits * abs(power) < _LONGEST_POWER_BITS:
            return Exact(Fraction(self.numerator, self.denominator) ** power.numerator)
        return real(self) ** real(power)

    def __rpow__(self, base: Operand, modulo: None = None) -> Number:
        value = number(base)
        return value**self if type(value) is Exact else value ** real(self)

    def _mpmath_(self, precision: int, rounding: str) -> mpf:
        """mpmath 1.3 calls this for `mpf(self)`."""
        return mp.make_mpf(from_rational(self.numerator, self.denominator, precision, rounding))

    def __format__(self, spec: str) -> str:
        if not spec:
            return str(self)
        try:
            return format(real(self), spec)
        except TypeError:  # mpmath 1.3 takes no format.
            return format(float(self), spec)


ZERO, ONE = Exact(0), Exact(1)


def exact(value: Operand) -> Exact:
    """Convert `value` to a fraction. A float is read as the shortest decimal that stands for it."""
    if type(value) is Exact:
        return value
    if type(value) is int:
        return _ratio(value, 1)
    if isinstance(value, float):
        return Exact(float.__repr__(value))
    if isinstance(value, numbers.Rational):
        return Exact(int(value.numerator), int(value.denominator))
    return Exact(*integer_ratio(value))


def integer_ratio(value: Operand) -> tuple[int, int]:
    """Do what `as_integer_ratio` does, which an `mpf` lacks before mpmath 1.4."""
    if type(value) is Exact:
        return value.as_integer_ratio()
    if hasattr(value, "_mpf_"):
        numerator, denominator = to_rational(value._mpf_)
    else:
        assert hasattr(value, "as_integer_ratio")
        numerator, denominator = value.as_integer_ratio()
    return int(numerator), int(denominator)


def size_in_bits(value: Exact | Fraction) -> int:
    """Estimate the logarithm of the fraction's size, to base 2."""
    return value.numerator.bit_length() - value.denominator.bit_length()


def _is_real(value: object) -> TypeGuard[Operand]:
    """Say whether the value is a real number. numpy's numbers count too."""
    return isinstance(value, numbers.Real | mpf)


def number(value: object) -> Number:
    """Convert `value` to an `Exact` or an `mpf`. Anything but a finite real number is refused."""
    if type(value) is Exact or (type(value) is mpf and value._mpf_[1]):  # An infinity or NaN has no mantissa.
        return value
    if type(value) is int:
        return Exact(value)
    if isinstance(value, mp.constant):
        return +value
    if isinstance(value, bool) or not _is_real(value):
        raise TypeError(f"expected a number, not {type(value).__name__}")
    if not isinstance(value, numbers.Rational) and not mp.isfinite(value):
        raise ValueError(f"expected a finite number, not {value}")
    return value if isinstance(value, mpf) else exact(value)


def real(value: Operand) -> mpf:
    """Convert `value` to an `mpf`, at the working precision."""
    if type(value) is mpf:
        return value
    numerator, denominator = (value if type(value) is Exact else exact(value)).as_integer_ratio()
    return quotient(numerator, denominator)


def quotient(numerator: int, denominator: int) -> mpf:
    """Return the `mpf` nearest to the fraction, at the working precision."""
    precision = mp.prec
    shift = max(0, precision + 8 + denominator.bit_length() - numerator.bit_length())
    return mp.make_mpf(from_man_exp((numerator << shift) // denominator, -shift, precision, "n"))


def integers(values: Iterable[Exact | Fraction | int]) -> tuple[list[int], int]:
    """Return the numerators of `values` over their common denominator, and that denominator."""
    values = list(values)
    denominators = [value.denominator for value in values]
    common = math.lcm(*set(denominators))
    return [value.numerator * (common // below) for value, below in zip(values, denominators)], common


def sum_of_products(pairs: Iterable[tuple[Exact, Exact]]) -> Exact:
    """Multiply each pair, and add the products up. Like `exact_sum`, this reduces a fraction only once."""
    by_denominator: dict[int, int] = {}
    for first, second in pairs:
        (a, b), (c, d) = first.as_integer_ratio(), second.as_integer_ratio()
        by_denominator[b * d] = by_denominator.get(b * d, 0) + a * c
    common = math.lcm(*by_denominator)
    return Exact(sum(above * (common // below) for below, above in by_denominator.items()), common)


def exact_sum(values: Iterable[Exact | Fraction | int]) -> Exact:
    """Add the values up as `sum` does, without reducing a fraction at every step."""
    numerators, denominator = integers(values)
    return Exact(sum(numerators), denominator)
