"""f(y) = Σ amount × exp(−y × tick) for y > 0, evaluated in fixed-point integers with a bound on the error."""

from bisect import bisect_right, insort
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import islice
from math import inf
from operator import mul, sub
from typing import NamedTuple

from ror_eval.arithmetic.libraries import from_man_exp, mpf_exp, to_fixed


def sign(value: float) -> int:
    return (value > 0) - (value < 0)


class Terms(NamedTuple):
    """The terms of f at one point, times a power of two.

    The j-th *moment*, Σ term × tick ** j, is the j-th derivative of f but for its sign.
    """

    weights: list[int]
    ticks: list[int]
    noise: int
    """The j-th moment is off by less than noise × reach ** j."""
    reach: int
    """Terms with a later tick are too small to count."""
    ceiling: int
    """Near this point, the j-th moment stays below ceiling × reach ** j."""

    def weighted(self) -> Iterator[list[int]]:
        """Yield the terms of moment 0, 1, 2…"""
        weights = self.weights
        while True:
            yield weights
            weights = list(map(mul, weights, self.ticks))

    def moments(self, first: int, count: int) -> list[int]:
        return [sum(weights) for weights in islice(self.weighted(), first, first + count)]

    def error(self, order: int) -> int:
        return self.noise * int(self.reach**order)


@lru_cache(maxsize=8)  # Roots on both sides of 0% need the same one.
def _addition_chain(exponents: frozenset[int]) -> list[tuple[int, int, int]]:
    """List steps (a + b, a, b) that reach all `exponents` from 1, so that each power costs one multiplication.

    Along any such chain, a fixed-point power is off by under three units for every step of its exponent.
    """
    known = set(exponents) | {1}
    pending, steps = sorted(known), []
    while (largest := pending.pop()) > 1:
        part = pending[-1] if 2 * pending[-1] >= largest else largest >> 1
        steps.append((largest, part, largest - part))
        for needed in (part, largest - part):
            if needed not in known:
                known.add(needed)
                insort(pending, needed)
    return steps[::-1]


def decay(numerator: int, shift: int, precision: int) -> int:
    """Return exp(−numerator ÷ 2 ** shift), times 2 ** `precision`."""
    return int(to_fixed(mpf_exp(from_man_exp(-numerator, -shift), precision + 8), precision))


class OutOfWork(Exception):
    """Isolating the roots has taken all that it was allowed."""


def work_of(bits: int) -> int:
    """Return what one term costs at that precision."""
    return (1 + bits // 256) ** 2


class Exponentials:
    """Two or more non-zero `amounts`, at whole `ticks` that rise from 0."""

    def __init__(self, ticks: list[int], amounts: list[int]) -> None:
        self.ticks, self.amounts = ticks, amounts
        self.size = sum(map(abs, amounts))
        self.spread = (self.size // abs(amounts[0])).bit_length()
        """The number of bits by which the amounts together outweigh the first."""
        self.gaps = list(map(sub, ticks[1:], ticks))
        self.work_left: float = inf

    def mirrored(self) -> "Exponentials":
        """Make the function whose roots are the negative roots of this one."""
        last = self.ticks[-1]
        return Exponentials([last - tick for tick in reversed(self.ticks)], self.amounts[::-1])

    @cached_property
    def _steps(self) -> list[tuple[int, int, int]]:
        return _addition_chain(frozenset(self.gaps))

    @cached_property
    def at_zero(self) -> tuple[int, int]:
        """The order and the value of the first derivative that is not 0 at y = 0."""
        moments = map(sum, Terms(self.amounts, self.ticks, 0, 0, 0).weighted())
        return next((order, -moment if order & 1 else moment) for order, moment in enumerate(moments) if moment)

    def bounds(self) -> tuple[Fraction, Fraction]:
        """Find powers of two between which all roots lie.

        Below the first, the first derivative that is not 0 at y = 0 cannot have changed its sign. Above the second, the
        first amount outweighs all the others.
        """
        order, derivative = self.at_zero
        low = (self.size * self.ticks[-1] ** (order + 1) // abs(derivative)).bit_length() + 1
        high = self.spread.bit_length() - self.ticks[1].bit_length() + 1
        return Fraction(1, 1 << low), Fraction(1 << high) if high >= 0 else Fraction(1, 1 << -high)

    def terms(self, numerator: int, shift: int, bits: int) -> Terms:
        """Work out the terms at y = numerator ÷ 2 ** shift, good to `bits` bits of the first amount."""
        self.work_left -= len(self.ticks) * work_of(bits + self.spread)
        if self.work_left < 0:
            raise OutOfWork
        last = self.ticks[-1]
        precision = bits + self.spread + last.bit_length() + 2
        reach = min(last, (7 * precision << shift) // (10 * numerator) + 1)
        of_gap = {1: decay(numerator, shift, precision)}
        for gap, a, b in self._steps:
            of_gap[gap] = of_gap[a] * of_gap[b] >> precision
        weights = self.weights(of_gap, precision, bisect_right(self.ticks, reach))
        return Terms(weights, self.ticks, 4 * last * self.size, reach, self.size << precision + 1)

    def weights(self, of_gap: Mapping[int, int], precision: int, count: int) -> list[int]:
        """Work out the first `count` terms times 2 ** `precision`, from the factor for each gap between ticks."""
        factors = map(of_gap.__getitem__, self.gaps[: count - 1])
        power = 1 << precision
        powers = [power] + [power := power * factor >> precision for factor in factors]
        return list(map(mul, self.amounts, powers))

    def terms_at(self, y: Fraction, bits: int) -> Terms:
        """Work out the terms at a `y` whose denominator is a power of two."""
        return self.terms(y.numerator, y.denominator.bit_length() - 1, bits)


class Bracket(NamedTuple):
    """An interval in which moment `order` has one simple root: for f, a root of multiplicity `order` + 1."""

    low: Fraction
    high: Fraction
    sign_at_low: int
    order: int = 0
    guess: Fraction | None = None
