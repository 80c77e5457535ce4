"""A run of period returns, and its statistics."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

from mpmath import mp

from ror_eval.arithmetic.exact import Number, real
from ror_eval.arithmetic.precision import compound, rate_from_growth, settled, total
from ror_eval.result import NoValue, Result


class Returns(Sequence[Number]):
    """Evenly spaced returns. Subtracting two gives their differences. A statistic that is only rounding is 0."""

    def __init__(self, values: Iterable[Number], per_year: Number) -> None:
        self._values, self._per_year = tuple(map(real, values)), per_year

    def __len__(self) -> int:
        return len(self._values)

    def __getitem__(self, index: Any) -> Any:
        return self._values[index]

    def __iter__(self) -> Iterator[Number]:
        return iter(self._values)

    def __sub__(self, other: "Returns") -> "Returns":
        if not any(other):
            return self
        return Returns((settled(a - b, a) for a, b in zip(self, other, strict=True)), self._per_year)

    def mean(self) -> Number:
        return self._mean

    def covariance(self, other: "Returns") -> Number:
        """The sample covariance."""
        mine, theirs = self._deviations, other._deviations
        return settled(mp.fdot(mine, theirs), self._spread * other._spread) / (len(self) - 1)

    def sd(self) -> Number:
        """The sample standard deviation."""
        return self._spread / mp.sqrt(len(self) - 1)

    def yearly(self) -> Number:
        """The compound yearly rate: ∏(1 + z) ** (periods per year ÷ n) − 1."""
        return self._yearly

    @cached_property
    def _mean(self) -> Number:
        return real(total(self._values)) / len(self)

    @cached_property
    def _deviations(self) -> list[Number]:
        mean = self._mean
        return [settled(value - mean, mean) for value in self._values]

    @cached_property
    def _spread(self) -> Number:
        return mp.sqrt(mp.fsum(self._deviations, squared=True))

    @cached_property
    def _yearly(self) -> Number:
        if min(self._values) < -1:
            raise NoValue(Result.undefined("a period's excess return is below -100%, so it cannot be compounded"))
        growth = mp.fprod(value + mp.one for value in self._values)
        return compound(rate_from_growth(growth), self._per_year / len(self))
