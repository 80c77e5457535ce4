"""A run of period returns, and its statistics."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from operator import mul, sub
from typing import overload

from ror_eval.arithmetic.exact import Number, quotient
from ror_eval.arithmetic.libraries import from_man_exp, mp, mpf
from ror_eval.arithmetic.precision import compound, rate_from_growth, trusted_bits, zero_if_cancelled
from ror_eval.base.result import NoValue, Result


def fixed_point(ratios: Sequence[tuple[int, int]]) -> tuple[list[int], int]:
    """From the numerator and denominator of each return, integers that are it times 2 ** shift, and that shift.

    The smallest keeps the working precision, and so does the smallest 1 + return.
    """
    smallness = [
        below.bit_length() - (above if 2 * above > -below else above + below).bit_length()
        for above, below in ratios
        if above and above + below
    ]
    shift = mp.prec + max(0, max(smallness, default=0))
    return [(above << shift) // below for above, below in ratios], shift


class Returns(Sequence[Number]):
    """Evenly spaced returns. Subtracting two gives their differences. A statistic that is only rounding is 0.

    They are held in fixed point, where sums are exact and quick.
    """

    def __init__(self, fixed: list[int], shift: int, per_year: Number) -> None:
        self._fixed, self._shift, self._per_year = fixed, shift, per_year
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
        shift, trusted = max(self._shift, other._shift), trusted_bits()
        mine, theirs = ([value << shift - returns._shift for value in returns._fixed] for returns in (self, other))
        differences = [each if abs(each) > abs(a) >> trusted else 0 for each, a in zip(map(sub, mine, theirs), mine)]
        return Returns(differences, shift, self._per_year)

    def mean(self) -> Number:
        whole = sum(self._fixed)
        return quotient(
            whole if abs(whole) > max(map(abs, self._fixed)) >> trusted_bits() else 0, len(self) << self._shift
        )

    def covariance(self, other: "Returns") -> mpf:
        """The sample covariance."""
        count = len(self)
        if count < 2:
            raise NoValue(Result.not_applicable("needs at least 2 periods"))
        scale = count * count * (count - 1) << self._shift + other._shift
        covariance = quotient(sum(map(mul, self._deviations, other._deviations)), scale)
        return covariance if other is self else zero_if_cancelled(covariance, self.sd() * other.sd())

    def sd(self) -> mpf:
        """The sample standard deviation."""
        return self._sd

    def downside(self) -> Number:
        """The root of the mean square, with every return above 0 counted as 0."""
        return mp.sqrt(quotient(sum(each * each for each in self._fixed if each < 0), len(self) << 2 * self._shift))

    def yearly(self) -> Number:
        """The compound yearly rate: ∏(1 + z) ** (periods per year ÷ n) − 1."""
        return self._yearly

    @cached_property
    def _sd(self) -> mpf:
        with mp.workprec(max(mp.prec, self._precision)):
            return mp.sqrt(self.covariance(self))

    @cached_property
    def _values(self) -> tuple[Number, ...]:
        return tuple(mp.make_mpf(from_man_exp(each, -self._shift)) for each in self._fixed)

    @cached_property
    def _deviations(self) -> list[int]:
        """From the mean, times the count."""
        count, whole = len(self), sum(self._fixed)
        noise = abs(whole) >> trusted_bits()
        deviations = [count * value - whole for value in self._fixed]
        return [deviation if abs(deviation) > noise else 0 for deviation in deviations]

    @cached_property
    def _yearly(self) -> Number:
        one, growth, exponent = 1 << self._shift, 1, 0
        if min(self._fixed) < -one:
            raise NoValue(Result.undefined("a period's excess return is below -100%, so it cannot be compounded"))
        for value in self._fixed:
            growth *= one + value
            excess = max(0, growth.bit_length() - 2 * self._shift)
            growth, exponent = growth >> excess, exponent + excess - self._shift
        return compound(rate_from_growth(mpf((growth, exponent))), self._per_year / len(self))
