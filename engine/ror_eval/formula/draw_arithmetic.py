"""The arithmetic of a simulation: an array of floats for what is drawn, and exact numbers for the rest.

NaN stands in a draw that has no value, or may have none. That draw is then worked out exactly, which gives the reason.
"""

import operator
from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ror_eval import limits
from ror_eval.arithmetic.exact import Exact, Number
from ror_eval.arithmetic.steps import Steps
from ror_eval.core.catalog import Catalog
from ror_eval.core.plugin_calls import call
from ror_eval.formula.exactly import ExactArithmetic
from ror_eval.formula.function import Function

Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
Drawn: TypeAlias = Number | Floats

_PLAIN = {"+": operator.add, "-": operator.sub, "*": operator.mul}
_TESTS = {"=": np.equal, "<>": np.not_equal, "<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal}
_NOISE = 1e-13
"""Floats that differ by less than this share are taken as equal, as the exact numbers behind them most likely are."""
_LARGEST = 10.0**limits.FORMULA_EXPONENT


class OneByOne(Exception):
    """The draws cannot be worked out all at once."""


def floats(value: Drawn) -> Floats:
    """An exact number as an array with no dimension, which broadcasts over the draws."""
    return value if isinstance(value, np.ndarray) else np.array(float(value))


class DrawArithmetic:
    def __init__(self, functions: Catalog[Function], steps: Steps) -> None:
        self._functions, self._exact = functions, ExactArithmetic(functions, steps)

    def constant(self, value: Exact) -> Drawn:
        return value

    def negated(self, value: Drawn) -> Drawn:
        return -value

    def operate(self, operator: str, left: Drawn, right: Drawn) -> Drawn:
        if not isinstance(left, np.ndarray) and not isinstance(right, np.ndarray):
            return self._exact.operate(operator, left, right)
        a, b = floats(left), floats(right)
        if operator in _PLAIN:
            result: Floats = _PLAIN[operator](a, b)
            return result
        if operator == "/":
            return _sound(a / b)
        if operator == "^":
            return _sound(a**b, a, b)
        difference = np.where(abs(a - b) <= _NOISE * abs(a), 0.0, a - b)
        return _sound(_TESTS[operator](difference, 0).astype(float), difference)

    def choose(self, test: Drawn, then: Callable[[], Drawn], otherwise: Callable[[], Drawn]) -> Drawn:
        if not isinstance(test, np.ndarray):
            return then() if test else otherwise()
        holds = test != 0
        if_so = floats(then()) if holds.any() else np.nan
        if_not = floats(otherwise()) if not holds.all() else np.nan
        return _sound(np.where(holds, if_so, if_not), test)

    def apply(self, function: str, arguments: Sequence[Drawn]) -> Drawn:
        numbers = [each for each in arguments if not isinstance(each, np.ndarray)]
        if len(numbers) == len(arguments):
            return self._exact.apply(function, numbers)
        over_draws = self._functions[function].over_draws if function in self._functions else None
        if over_draws is None:
            raise OneByOne
        arrays = np.broadcast_arrays(*map(floats, arguments))
        result = call(self._functions.plugin_of(function), lambda: for_each_draw(over_draws(*arrays), len(arrays[0])))
        return _sound(result, *arrays)

    def time(self, value: Drawn) -> Exact:
        if isinstance(value, np.ndarray):
            raise OneByOne
        return self._exact.time(value)


def for_each_draw(result: object, draws: int) -> Floats:
    """What a plugin returned, once it is known to be that."""
    values = np.array(result, dtype=float)
    if values.shape != (draws,):
        raise TypeError(f"over_draws must return one number for each draw, not an array of shape {values.shape}")
    values[mask_of(result)] = np.nan
    return values


def mask_of(result: object) -> Flags:
    """Where a masked array is masked. Asking `numpy.ma` would import it for every simulation."""
    return np.asarray(getattr(result, "mask", False), dtype=bool)


def _sound(result: Floats, *operands: Floats) -> Floats:
    """NaN where it is too large, or where an operand is NaN."""
    is_sound = abs(result) <= _LARGEST
    for operand in operands:
        is_sound &= ~np.isnan(operand)
    return result if is_sound.all() else np.where(is_sound, result, np.nan)
