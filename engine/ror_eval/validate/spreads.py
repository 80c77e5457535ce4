"""How uncertain an input is."""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeAlias, TypeVar

from ror_eval.arithmetic.exact import Exact, exact_sum
from ror_eval.arithmetic.figures import brief
from ror_eval.base.document import Node
from ror_eval.validate import fields

_OF_RANGE, _OF_SD = ("triangular", "uniform", "pert"), ("normal", "lognormal")
DISTRIBUTIONS = (*_OF_RANGE, *_OF_SD)
OUTCOMES_SCHEMA = {"type": "object", "additionalProperties": fields.NUMBER_SCHEMA}

N = TypeVar("N")
M = TypeVar("M")
Outcomes: TypeAlias = dict[Exact, Exact]
"""The chance of each value, in ascending order of the values."""


def read_outcomes(data: Node) -> Outcomes:
    if not isinstance(data, dict) or not data:
        raise ValueError("expected each value with its chance, as in {0: 30%, 1: 70%}")
    chances = {fields.ratio(value): _chance(chance) for value, chance in data.items()}
    if len(chances) < len(data):
        raise ValueError("one value is given twice; keep one, with the sum of its chances")
    whole = exact_sum(chances.values())
    if whole != 1:
        raise ValueError(f"the chances add up to {brief(whole, 'rate')}; make them add up to 100%")
    return dict(sorted(chances.items()))


def _chance(data: Node) -> Exact:
    return Exact(1) if data == "1" else fields.share(data)


class Spread(NamedTuple, Generic[N]):
    """Its figures are as they were written, or worked out for one case, or for each draw."""

    low: N | None
    high: N | None
    sd: N | None
    distribution: str | None
    outcomes: Outcomes | None
    p10: N | None = None
    p90: N | None = None

    def map(self, work_out: Callable[[N], M]) -> "Spread[M]":
        low, high, sd, p10, p90 = (None if each is None else work_out(each) for each in self.figures)
        return Spread(low, high, sd, self.distribution, self.outcomes, p10, p90)

    @property
    def figures(self) -> tuple[N | None, ...]:
        """These may be formulas."""
        return self.low, self.high, self.sd, self.p10, self.p90

    @property
    def is_bell(self) -> bool:
        """Whether it has no ends, and so is drawn from a standard normal score."""
        return self.sd is not None or self.p10 is not None

    @property
    def shape(self) -> str | None:
        """`discrete`, `percentiles`, one of `DISTRIBUTIONS`, or None for an input that is certain."""
        if self.outcomes:
            return "discrete"
        if self.p10 is not None:
            return "percentiles"
        if self.sd is not None:
            return self.distribution or "normal"
        return None if self.low is None and self.high is None else self.distribution or "triangular"

    def require_sound(self, value: Exact | None) -> None:
        """Formulas that have not been worked out are passed over, as is a `value` of None. Raises `ValueError`."""
        low, high, sd, distribution, outcomes, p10, p90 = self
        if p10 is not None or p90 is not None:
            self._require_sound_percentiles(value)
        if outcomes and (sd is not None or distribution):
            raise ValueError("outcomes are a distribution of their own; remove sd and distribution")
        if sd is not None and (low is not None or high is not None):
            raise ValueError("give either sd, or low and high; for a bell with ends, use distribution: pert")
        if distribution in _OF_SD and sd is None:
            raise ValueError(f"a {distribution} distribution needs sd; add it")
        if distribution in _OF_RANGE and (low is None or high is None):
            raise ValueError(f"a {distribution} distribution needs low and high; add them")
        if isinstance(sd, Exact) and sd < 0:
            raise ValueError("sd cannot be negative")
        if isinstance(low, Exact) and isinstance(high, Exact) and low > high:
            raise ValueError(f"low ({brief(low)}) is above high ({brief(high)}); swap them")
        if value is None:
            return
        if (isinstance(low, Exact) and value < low) or (isinstance(high, Exact) and value > high):
            raise ValueError(
                f"the value, {brief(value)}, must be from low to high; they are values themselves, and not changes"
            )
        if distribution == "lognormal" and value <= 0:
            raise ValueError("a lognormal input is above 0; correct its value, or use distribution: normal")

    def _require_sound_percentiles(self, value: Exact | None) -> None:
        p10, p90 = self.p10, self.p90
        if p10 is None or p90 is None:
            raise ValueError("give both p10 and p90, with value as the median")
        if any(each is not None for each in self[:5]):
            raise ValueError("p10 and p90 are a spread of their own; remove low, high, sd, distribution and outcomes")
        if isinstance(p10, Exact) and isinstance(p90, Exact) and p10 > p90:
            cure = "here p10 is the lower, with a tenth of the draws below it, so swap them"
            raise ValueError(f"p10 ({brief(p10)}) is above p90 ({brief(p90)}); {cure}")
        if value is not None and ((isinstance(p10, Exact) and value < p10) or (isinstance(p90, Exact) and value > p90)):
            raise ValueError(f"the value, {brief(value)}, is the median, so it must be from p10 to p90")
