"""The arithmetic of a simulation: an array of floats for what is drawn, and exact numbers for the rest.

NaN stands in a draw that has no value, or may have none. That draw is then worked out exactly, which gives the reason.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ror_eval import limits
from ror_eval.arithmetic.exact import Exact, Number
from ror_eval.base.plugins import Catalog, call
from ror_eval.base.steps import Steps
from ror_eval.formula.exactly import ExactArithmetic
from ror_eval.formula.function import Function

Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
Drawn: TypeAlias = Number | Floats

_TESTS = {"=": np.equal, "<>": np.not_equal, "<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal}
_SPECK, _MAYBE_SPECK = 1e-9, 1e-6
"""A sum that is under the first share of its terms is taken for the speck that rounding leaves of 0, and one under the
second may be such a speck. Both are far above one float's rounding, since a running balance gathers every period's.
"""
_LARGEST = 10.0**limits.FORMULA_EXPONENT


class NotVectorisable(Exception):
    """The draws cannot be worked out all at once."""


def floats(value: Drawn) -> Floats:
    """Turn an exact number into an array with no dimension, which broadcasts over the draws."""
    return value if isinstance(value, np.ndarray) else np.array(float(value))


class DrawArithmetic:
    """The `Arithmetic` that works on all the draws at once."""

    def __init__(self, functions: Catalog[Function], steps: Steps) -> None:
        self._functions = functions
        self._exact = ExactArithmetic(functions, steps)
        self.on_edge: Flags = np.zeros((), dtype=bool)
        """The draws in which a sum was taken for 0, or two numbers for equal. Only exact arithmetic can be sure."""
        self._may_have_speck: Flags = np.zeros((), dtype=bool)

    def constant(self, value: Exact) -> Drawn:
        return value

    def negated(self, value: Drawn) -> Drawn:
        return -value

    def operate(self, operator: str, left: Drawn, right: Drawn) -> Drawn:
        if not isinstance(left, np.ndarray) and not isinstance(right, np.ndarray):
            return self._exact.operate(operator, left, right)
        a = floats(left)
        b = floats(right)
        if operator == "+":
            return self._zero_if_cancelled(a + b, a)
        if operator == "-":
            return self._zero_if_cancelled(a - b, a)
        if operator == "*":
            return a * b
        if operator == "/":
            return _nan_if_invalid(a / b)
        if operator == "^":
            return _nan_if_invalid(a**b, a, b)
        difference = self._zero_if_cancelled(a - b, a)
        holds = _TESTS[operator](difference, 0).astype(float)
        return _nan_if_invalid(holds, self._nan_if_in_doubt(difference))

    def _zero_if_cancelled(self, total: Floats, term: Floats) -> Floats:
        """Make a sum that cancels exactly 0, as exact arithmetic does, so that a loan that is paid off is paid off."""
        is_small = abs(total) < _MAYBE_SPECK * abs(term)
        if not is_small.any():
            return total
        is_speck = abs(total) < _SPECK * abs(term)
        self.on_edge = self.on_edge | is_speck
        self._may_have_speck = self._may_have_speck | (is_small & ~is_speck)
        return np.where(is_speck, 0.0, total)

    def _nan_if_in_doubt(self, value: Floats) -> Floats:
        """Leave in doubt each draw in which a speck could decide a test."""
        if not self._may_have_speck.any():
            return value
        return np.where(self._may_have_speck, np.nan, value)

    def choose(self, test: Drawn, then: Callable[[], Drawn], otherwise: Callable[[], Drawn]) -> Drawn:
        if not isinstance(test, np.ndarray):
            return then() if test else otherwise()
        holds = test != 0
        if_so = floats(then()) if holds.any() else np.nan
        if_not = floats(otherwise()) if not holds.all() else np.nan
        return _nan_if_invalid(np.where(holds, if_so, if_not), self._nan_if_in_doubt(test))

    def apply(self, function: str, arguments: Sequence[Drawn]) -> Drawn:
        numbers = [argument for argument in arguments if not isinstance(argument, np.ndarray)]
        if len(numbers) == len(arguments):
            return self._exact.apply(function, numbers)
        over_draws = self._functions[function].over_draws if function in self._functions else None
        if over_draws is None:
            raise NotVectorisable
        arrays = np.broadcast_arrays(*map(floats, arguments))
        plugin = self._functions.plugin_of(function)
        result = call(plugin, lambda: for_each_draw(over_draws(*arrays), len(arrays[0])))
        return _nan_if_invalid(result, *arrays)

    def time(self, value: Drawn) -> Exact:
        if isinstance(value, np.ndarray):
            raise NotVectorisable
        return self._exact.time(value)

    def positive(self, value: Drawn) -> Drawn:
        if isinstance(value, np.ndarray):
            return np.where(value > 0, value, np.nan)
        return self._exact.positive(value)


def for_each_draw(result: object, draws: int) -> Floats:
    """Check that a plugin returned one number for each draw. Return them as floats, with NaN where they are masked."""
    values = np.array(result, dtype=float)
    if values.shape != (draws,):
        raise TypeError(f"over_draws must return one number for each draw, not an array of shape {values.shape}")
    values[mask_of(result)] = np.nan
    return values


def mask_of(result: object) -> Flags:
    """Find where a masked array is masked. Asking `numpy.ma` would import it for every simulation."""
    return np.asarray(getattr(result, "mask", False), dtype=bool)


def _nan_if_invalid(result: Floats, *operands: Floats) -> Floats:
    """Put NaN where the result is too large, or where an operand is NaN."""
    is_valid = abs(result) <= _LARGEST
    for operand in operands:
        is_valid &= ~np.isnan(operand)
    return result if is_valid.all() else np.where(is_valid, result, np.nan)
