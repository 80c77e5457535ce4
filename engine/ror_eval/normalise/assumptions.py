"""The rates and the calendar that an investment is measured by."""

from dataclasses import dataclass
from datetime import date

from ror_eval.arithmetic.exact import Exact
from ror_eval.base.times import PERIODS_PER_YEAR
from ror_eval.validate.overrides import AssumptionOverrides


@dataclass(frozen=True)
class Assumptions:
    """The assumptions in force. A rate that was not given is None."""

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
