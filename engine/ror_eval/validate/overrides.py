"""A what-if's assumptions override an investment's, which override the scenario's."""

from collections.abc import Mapping
from datetime import date
from types import MappingProxyType
from typing import NamedTuple

from ror_eval.arithmetic.exact import Exact
from ror_eval.base.document import Path
from ror_eval.base.faults import Problems
from ror_eval.base.problems import quoted, suggestion
from ror_eval.base.times import PERIODS_PER_YEAR
from ror_eval.validate.computed import placed_formulas
from ror_eval.validate.fields import Computed
from ror_eval.validate.metric_options import KnownMetrics, MetricOptions, validated_options
from ror_eval.validate.models import Assumed, TaxRates
from ror_eval.validate.series import ReferenceSeries


class Blend(NamedTuple):
    parts: tuple[tuple["GivenReference", Exact], ...]
    """Each part is paired with its weight."""


class GivenReference(NamedTuple):
    """A benchmark, inflation or the risk-free rate, as it was written."""

    name: str
    path: Path
    given: Computed | ReferenceSeries | Blend
    has_formulas: bool = False
    """If so, it is worked out for each investment."""


def given_reference(name: str, path: Path, given: Computed | ReferenceSeries) -> GivenReference:
    return GivenReference(name, path, given, bool(list(placed_formulas(given, path))))


class AssumptionOverrides(NamedTuple):
    """The assumptions that one place sets. Each is None where it is left to those beneath."""

    period: str | None = None
    periods_per_year: Exact | None = None
    day_count: str | None = None
    discount_rate: Computed | GivenReference | None = None
    mid_period: bool | None = None
    as_of: date | None = None
    finance_rate: Computed | None = None
    reinvest_rate: Computed | None = None
    tax_rates: TaxRates | None = None
    inflation: GivenReference | None = None
    risk_free: GivenReference | None = None
    benchmark: GivenReference | None = None
    options: Mapping[str, MetricOptions] = MappingProxyType({})

    def over(self, lower: "AssumptionOverrides") -> "AssumptionOverrides":
        if self == _EMPTY:
            return lower
        both = AssumptionOverrides._make(theirs if ours is None else ours for ours, theirs in zip(self, lower))
        # A new period ends the count of periods that it overrides.
        periods_per_year = self.periods_per_year if self.period else both.periods_per_year
        return both._replace(periods_per_year=periods_per_year, options={**lower.options, **self.options})

    @property
    def per_year(self) -> Exact:
        """How many numbered periods make a year."""
        return self.periods_per_year or Exact(PERIODS_PER_YEAR[self.period or "year"])

    @property
    def references(self) -> dict[str, GivenReference]:
        by_key = {
            "discount_rate": self.discount_rate,
            "inflation": self.inflation,
            "risk_free": self.risk_free,
            "benchmark": self.benchmark,
        }
        return {key: reference for key, reference in by_key.items() if isinstance(reference, GivenReference)}


_EMPTY = AssumptionOverrides()

Benchmarks = Mapping[str, GivenReference | None]
"""Each benchmark is found by its name. One that is faulty is None."""


def overrides_of(
    model: Assumed, path: Path, benchmarks: Benchmarks, metrics: KnownMetrics, problems: Problems
) -> AssumptionOverrides:
    def named(name: str, key: str, given: Computed | ReferenceSeries | None) -> GivenReference | None:
        return None if given is None else given_reference(name, (*path, key), given)

    if model.benchmark is not None and model.benchmark not in benchmarks:
        cure = suggestion(model.benchmark, benchmarks) if benchmarks else "define it under benchmarks"
        problems.refuse((*path, "benchmark"), f"unknown benchmark {quoted(model.benchmark)}; {cure}")
    rate = model.discount_rate
    return AssumptionOverrides(
        period=model.period,
        periods_per_year=model.periods_per_year,
        day_count=model.day_count,
        discount_rate=named("the discount rate", "discount_rate", rate) if isinstance(rate, ReferenceSeries) else rate,
        mid_period=model.mid_period,
        as_of=model.as_of,
        finance_rate=model.finance_rate,
        reinvest_rate=model.reinvest_rate,
        tax_rates=model.tax_rates,
        inflation=named("inflation", "inflation", model.inflation),
        risk_free=named("the risk-free rate", "risk_free", model.risk_free),
        benchmark=benchmarks.get(model.benchmark) if model.benchmark else None,
        options=validated_options(model.options or {}, (*path, "options"), metrics, problems),
    )
