"""A run of period returns, and its statistics."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from operator import mul
from typing import overload

from ror_eval.arithmetic.exact import Number, quotient
from ror_eval.arithmetic.libraries import from_man_exp, mp, mpf
from ror_eval.arithmetic.precision import compound, rate_from_growth, trusted_bits, zero_if_cancelled
from ror_eval.base.result import NoValue, Result


def fixed_point(ratios: Sequence[tuple[int, int]]) -> tuple[list[int], int]:
    """Convert returns, each a numerator and a denominator, to fixed point.

    Return integers that are each return times 2 ** shift, and that shift. The smallest keeps the working precision, and
    so does the smallest 1 + return.
    """
    extra_bits = 0
    for numerator, denominator in ratios:
        if numerator and numerator + denominator:
            smaller = (
                numerator if 2 * numerator > -denominator else numerator + denominator
            )  # This is the return, or 1 + the return.
            smallness = denominator.bit_length() - smaller.bit_length()
            if smallness > extra_bits:
                extra_bits = smallness
    shift = mp.prec + extra_bits
    return [(numerator << shift) // denominator for numerator, denominator in ratios], shift


class Returns(Sequence[Number]):
    """Evenly spaced returns. Subtracting two gives their differences. A statistic that is only rounding is 0.

    They are held in fixed point, where sums are exact and quick.
    """

    def __init__(self, fixed: list[int], shift: int, per_year: Number) -> None:
        self._fixed = fixed
        self._shift = shift
        self._per_year = per_year
        self._precision = mp.prec

    def __len__(self) -> int:
        return len(self._fixed)

    @overload
    def __getitem__(self, index: int) -> Number: ...

    @overload
    def __getitem__(self, index: slice) -> Sequence[Number]: ...

    def __getitem__(self, index: int | slice) -> Number | Sequence[Number]:
        return self._values[index]

    def __iter__(self) -> Iterator[Number]:
        yield from self._values

    def __sub__(self, other: "Returns") -> "Returns":
        if len(self) != len(other):
            raise ValueError("these returns cover different periods")
        if not any(other._fixed):
            return self
        shift = max(self._shift, other._shift)
        trusted = trusted_bits()
        lefts = [value << (shift - self._shift) for value in self._fixed]
        rights = [value << (shift - other._shift) for value in other._fixed]
        differences = []
        for left, right in zip(lefts, rights):
            difference = left - right
            is_significant = abs(difference) > abs(left) >> trusted
            differences.append(difference if is_significant else 0)
        return Returns(differences, shift, self._per_year)

    def mean(self) -> Number:
        total = sum(self._fixed)
        noise = max(map(abs, self._fixed)) >> trusted_bits()
        if abs(total) <= noise:
            total = 0
        return quotient(total, len(self) << self._shift)

    def covariance(self, other: "Returns") -> mpf:
        """Work out the sample covariance."""
        count = len(self)
        if count < 2:
            raise NoValue(Result.not_applicable("needs at least 2 periods"))
        scale = (count * count * (count - 1)) << (self._shift + other._shift)
        covariance = quotient(sum(map(mul, self._deviations, other._deviations)), scale)
        if other is self:
            return covariance
        return zero_if_cancelled(covariance, self.sd() * other.sd())

    def sd(self) -> mpf:
        """Return the sample standard deviation."""
        return self._sd

    def downside(self) -> Number:
        """Work out the root of the mean square, with every return above 0 counted as 0."""
        squares = sum(value * value for value in self._fixed if value < 0)
        return mp.sqrt(quotient(squares, len(self) << (2 * self._shift)))

    def yearly(self) -> Number:
        """Return the compound yearly rate: ∏(1 + z) ** (periods per year ÷ n) − 1."""
        return self._yearly

    @cached_property
    def _sd(self) -> mpf:
        with mp.workprec(max(mp.prec, self._precision)):
            return mp.sqrt(self.covariance(self))

    @cached_property
    def _values(self) -> tuple[Number, ...]:
        return tuple(mp.make_mpf(from_man_exp(value, -self._shift)) for value in self._fixed)

    @cached_property
    def _deviations(self) -> list[int]:
        """The deviations from the mean, times the count."""
        count = len(self)
        total = sum(self._fixed)
        noise = abs(total) >> trusted_bits()
        deviations = [count * value - total for value in self._fixed]
        return [deviation if abs(deviation) > noise else 0 for deviation in deviations]

    @cached_property
    def _yearly(self) -> Number:
        one = 1 << self._shift
        growth = 1
        exponent = 0
        if min(self._fixed) < -one:
            raise NoValue(Result.undefined("a period's excess return is below -100%, so it cannot be compounded"))
        for value in self._fixed:
            growth *= one + value
            excess = max(0, growth.bit_length() - 2 * self._shift)
            growth = growth >> excess
            exponent = exponent + excess - self._shift
        return compound(rate_from_growth(mpf((growth, exponent))), self._per_year / len(self))
