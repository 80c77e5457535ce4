"""The arithmetic of results: fractions while they are short, and else mpmath's reals at the working precision."""

import math
import operator
from collections.abc import Callable, Sequence

from ror_eval import limits
from ror_eval.arithmetic.exact import ONE, ZERO, Exact, Number, exact, number, real
from ror_eval.arithmetic.libraries import mp
from ror_eval.arithmetic.precision import trusted_bits, zero_if_cancelled
from ror_eval.arithmetic.rounding import rounded
from ror_eval.base.plugins import Catalog, call
from ror_eval.base.steps import Steps
from ror_eval.base.words import counted
from ror_eval.formula.function import Function, wrong_count

_LONGEST_BITS = 900
"""A fraction's numerator or denominator may have this many bits. Any such fraction is within the limit on size."""
_LARGEST_BITS = limits.FORMULA_EXPONENT * math.log2(10)
_TESTS: dict[str, Callable[[Number, int], bool]] = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_STEPS_OF_REAL, _STEPS_OF_POWER, _STEPS_OF_FUNCTION = 2, 12, 12
"""What each costs beside the one step of its node."""
_USUAL_ARGUMENTS = 6
"""Each value past these, as in a long range, is a step more."""


class ExactArithmetic:
    """The `Arithmetic` that works on one number at a time, and counts its steps."""

    def __init__(self, functions: Catalog[Function], steps: Steps) -> None:
        self._functions = functions
        self._steps = steps
        self._accepted_counts: set[tuple[str, int]] = set()

    def constant(self, value: Exact) -> Number:
        return value

    def negated(self, value: Number) -> Number:
        return -value

    def operate(self, operator: str, left: Number, right: Number) -> Number:
        if operator == "*":
            result = left * right
        elif operator == "+":
            result = _sum(left, right)
        elif operator == "-":
            result = _sum(left, -right)
        elif operator == "/":
            result = left / right
        elif operator == "^":
            self._steps.taken += _STEPS_OF_POWER
            result = _power(left, right)
        else:
            return ONE if _TESTS[operator](_sum(left, -right), 0) else ZERO
        return self._bounded(result)

    def choose(self, test: Number, then: Callable[[], Number], otherwise: Callable[[], Number]) -> Number:
        return then() if test else otherwise()

    def apply(self, function: str, arguments: Sequence[Number]) -> Number:
        if function not in self._functions:
            raise ValueError("is not a line of this investment; define it under lines")
        self._steps.taken += _STEPS_OF_FUNCTION + max(len(arguments) - _USUAL_ARGUMENTS, 0)
        plugin = self._functions.plugin_of(function)
        compute = self._functions[function].compute
        self._require_count(function, len(arguments))
        try:
            result = call(plugin, lambda: number(compute(*arguments)), passing=(ValueError, ZeroDivisionError))
        except ValueError as error:
            raise ValueError(f"has no value, since {error}") from None
        return self._bounded(result)

    def _require_count(self, function: str, count: int) -> None:
        """Raise `ValueError` unless the function takes so many arguments.

        How many values a range holds is known only now.
        """
        if (function, count) not in self._accepted_counts:
            usage = wrong_count(self._functions[function], count)
            if usage:
                raise ValueError(f"is given {counted(count, 'value')}, and is written {usage}")
            self._accepted_counts.add((function, count))

    def time(self, value: Number) -> Exact:
        if type(value) is Exact:
            return value
        return exact(rounded(value, trusted_bits() * 3 // 10))

    def positive(self, value: Number) -> Number:
        if value <= 0:
            raise ValueError("is not above 0")
        return value

    def _bounded(self, value: Number) -> Number:
        """Turn a long fraction into a real, and a tiny real into 0. Raise `ValueError` for one that is too large."""
        if type(value) is Exact:
            numerator, denominator = value.as_integer_ratio()
            if numerator.bit_length() <= _LONGEST_BITS and denominator.bit_length() <= _LONGEST_BITS:
                return value
            value = real(value)
        self._steps.taken += _STEPS_OF_REAL
        if not value or mp.mag(value) < -_LARGEST_BITS:
            return ZERO
        if mp.mag(value) > _LARGEST_BITS:
            raise ValueError(f"is past the limit of 1e{limits.FORMULA_EXPONENT}")
        return value


def _sum(left: Number, right: Number) -> Number:
    """Add two numbers. Return 0 if they cancel, so that a loan's last balance is not what rounding leaves."""
    if type(left) is Exact and type(right) is Exact:
        return left + right
    first = real(left)
    return zero_if_cancelled(first + real(right), first)


def _power(base: Number, exponent: Number) -> Number:
    if not base and exponent < 0:
        raise ZeroDivisionError
    if type(base) is Exact and type(exponent) is Exact and exponent.denominator == 1:
        bits = max(base.numerator.bit_length(), base.denominator.bit_length())
        if bits * abs(exponent.numerator) <= _LONGEST_BITS:
            return base**exponent
    if base < 0 and exponent != int(exponent):
        raise ValueError("takes a root of a negative number")
    if abs(exponent) > limits.FORMULA_POWER:
        raise ValueError(f"has an exponent past the limit of {limits.FORMULA_POWER:,}")
    return real(base) ** real(exponent)
