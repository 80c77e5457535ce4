"""What floats can tell quickly: the sign of f well away from its roots, and a first guess at each root."""

from bisect import bisect_right
from fractions import Fraction
from itertools import compress, repeat
from math import exp, inf, log, sqrt
from operator import gt, mul, not_, truediv

from ror_eval.roots.exponentials import Bracket, Exponentials, sign

_FLOAT_RANGE_BITS = 800
_SURE = 1e-8
"""Far above the relative error of a float sum of a million positive terms."""


class Estimate:
    """f as P − N, two sums with positive weights. ln P − ln N is nearly straight, which suits Newton's method."""

    def __init__(self, f: Exponentials) -> None:
        first = abs(f.amounts[0])
        weights, ticks = list(map(truediv, map(abs, f.amounts), repeat(first))), list(map(float, f.ticks))
        positive = list(map(gt, f.amounts, repeat(0)))
        self._parts = [
            (list(compress(weights, chosen)), list(compress(ticks, chosen)))
            for chosen in (positive, list(map(not_, positive)))
        ]
        self._spread = 0.7 * f.spread

    @classmethod
    def if_in_range(cls, f: Exponentials) -> "Estimate | None":
        """Make the estimate of f. Return None if f is beyond the range of floats."""
        return cls(f) if max(f.spread, f.ticks[-1].bit_length()) < _FLOAT_RANGE_BITS else None

    def _terms(self, y: float, negligible: float) -> list[list[float]]:
        """List the terms of P and of N, less those that add up to under exp(−`negligible`) of the first amount."""
        reach, y = (self._spread + negligible) / y, -y
        return [
            list(map(mul, weights, map(exp, map(mul, repeat(y, bisect_right(ticks, reach)), ticks))))
            for weights, ticks in self._parts
        ]

    def sign(self, y: float) -> int:
        """Return the sign of f, or 0 if rounding could have changed it."""
        p, n = map(sum, self._terms(y, 20))
        return sign(p - n) if abs(p - n) > _SURE * (p + n) else 0

    def seeded(self, bracket: Bracket) -> Bracket:
        """Give the bracket a first guess at its root, if Newton's method finds one in floats."""
        low, high = max(float(bracket.low), 1e-300), float(bracket.high)
        y, last_step = sqrt(low * high) if high < 100 * low else low, inf
        for _ in range(60):
            positive, negative = self._terms(y, 36)
            p, n = sum(positive), sum(negative)
            low, high = (y, high) if sign(p - n) == bracket.sign_at_low else (low, y)
            step = inf
            if p and n:
                slope = sum(map(mul, positive, self._parts[0][1])) / p - sum(map(mul, negative, self._parts[1][1])) / n
                step = (log(p) - log(n)) / slope if slope else inf
            if abs(step) < 1e-7 * y:
                return bracket._replace(guess=Fraction(y + step))
            if not low < y + step < high or abs(step) > 2 * last_step:
                step = sqrt(low) * sqrt(high) - y
            y, last_step = y + step, abs(step)
        return bracket
