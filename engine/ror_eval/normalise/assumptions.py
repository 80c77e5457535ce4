"""The rates and the calendar that an investment is measured by."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from datetime import date
from typing import Any

from ror_eval.arithmetic.exact import Exact
from ror_eval.base.times import PERIODS_PER_YEAR
from ror_eval.validate.computed import Formula
from ror_eval.validate.fields import Computed
from ror_eval.validate.models import Assumed
from ror_eval.validate.overrides import AssumptionOverrides


@dataclass(frozen=True)
class Assumptions:
    """The assumptions in force, as a metric sees them. A rate that was not given is None.

    A field that has the name of a scenario's key is filled from that key.
    """

    period: str = "year"
    periods_per_year: Exact | None = None
    """This is set only where it was written; `per_year` always has a value."""
    day_count: str = "ACT/365F"
    discount_rate: Exact | None = None
    """This is also None where the rate changes over time."""
    as_of: date | None = None
    finance_rate: Exact | None = None
    reinvest_rate: Exact | None = None
    income_tax_rate: Exact | None = None
    gains_tax_rate: Exact | None = None
    _given: tuple[tuple[str, object], ...] = field(default=(), repr=False, compare=False)
    """Each assumption that was given as one value, with its key, whether or not it has a field above."""

    @property
    def per_year(self) -> Exact:
        """How many numbered periods make a year."""
        return self.periods_per_year or Exact(PERIODS_PER_YEAR[self.period])


def calendar_of(overrides: AssumptionOverrides) -> Assumptions:
    """Take only the assumptions that place things in time. None of them is a formula."""
    return Assumptions(
        period=overrides.period or Assumptions.period,
        periods_per_year=overrides.periods_per_year,
        day_count=overrides.day_count or Assumptions.day_count,
    )


_FIELDS = frozenset(published.name for published in fields(Assumptions))


def assumptions_of(overrides: AssumptionOverrides, number_of: Callable[[Computed], Exact]) -> Assumptions:
    """Work out the assumptions of one investment in one case. `number_of` gives the value of a formula there."""
    given: dict[str, Any] = {}
    for key in Assumed.model_fields:
        value = getattr(overrides, key)
        if isinstance(value, Formula):
            given[key] = number_of(value)
        elif isinstance(value, Exact | str | int | date):
            given[key] = value
    known = {key: value for key, value in given.items() if key in _FIELDS}
    for key in ("finance_rate", "reinvest_rate"):
        known.setdefault(key, given.get("discount_rate"))
    for kind, rate in overrides.tax_rates or ():
        known[f"{kind}_tax_rate"] = None if rate is None else number_of(rate)
    return Assumptions(**known, _given=tuple(given.items()))
