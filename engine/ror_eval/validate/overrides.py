"""A what-if's assumptions override an investment's, which override the scenario's."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

from ror_eval.arithmetic.exact import Exact
from ror_eval.base.document import Path
from ror_eval.base.faults import Problems
from ror_eval.base.problems import quoted, suggestion
from ror_eval.base.times import PERIODS_PER_YEAR
from ror_eval.validate.computed import placed_formulas
from ror_eval.validate.fields import Computed
from ror_eval.validate.metric_options import KnownMetrics, MetricOptions, validated_options
from ror_eval.validate.models import Assumed
from ror_eval.validate.series import ReferenceSeries

_UNSET: dict[str, object] = dict.fromkeys(Assumed.model_fields) | {"options": MappingProxyType({})}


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


class AssumptionOverrides:
    """The assumptions that one place sets. It has an attribute for each key of `Assumed`, where they are declared.

    Each is as it was written, or None where it is left to those beneath. Only those below have another form here.
    """

    discount_rate: Computed | GivenReference | None
    inflation: GivenReference | None
    risk_free: GivenReference | None
    benchmark: GivenReference | None
    options: Mapping[str, MetricOptions]

    def __init__(self, **given: Any) -> None:
        self.given = {key: value for key, value in given.items() if value is not None}
        """Those that this place sets, by their keys."""
        vars(self).update(_UNSET | self.given)

    if TYPE_CHECKING:

        def __getattr__(self, key: str) -> Any: ...

    def over(self, lower: "AssumptionOverrides") -> "AssumptionOverrides":
        """Give these assumptions, and the `lower` ones where these set none."""
        if not self.given:
            return lower
        both = lower.given | self.given
        if self.period:  # A new period ends the count of periods that it overrides.
            both["periods_per_year"] = self.periods_per_year
        both["options"] = {**lower.options, **self.options} or None
        return AssumptionOverrides(**both)

    @property
    def per_year(self) -> Exact:
        """How many numbered periods make a year."""
        count: Exact | None = self.periods_per_year
        return count or Exact(PERIODS_PER_YEAR[self.period or "year"])

    @property
    def references(self) -> dict[str, GivenReference]:
        """Those that are a series or may be one, by their keys."""
        return {key: self.given[key] for key in _UNSET if isinstance(self.given.get(key), GivenReference)}


Benchmarks = Mapping[str, GivenReference | None]
"""Each benchmark is found by its name. One that is faulty is None."""


def overrides_of(
    model: Assumed, path: Path, benchmarks: Benchmarks, metrics: KnownMetrics, problems: Problems
) -> AssumptionOverrides:
    """Take the assumptions out of a scenario, an investment or a what-if, and resolve the names in them."""
    given = {key: getattr(model, key) for key in _UNSET}
    if isinstance(model.discount_rate, ReferenceSeries):
        given["discount_rate"] = given_reference("the discount rate", (*path, "discount_rate"), model.discount_rate)
    for key, name in (("inflation", "inflation"), ("risk_free", "the risk-free rate")):
        if given[key] is not None:
            given[key] = given_reference(name, (*path, key), given[key])
    if model.benchmark is not None:
        if model.benchmark not in benchmarks:
            cure = suggestion(model.benchmark, benchmarks) if benchmarks else "define it under benchmarks"
            problems.refuse((*path, "benchmark"), f"unknown benchmark {quoted(model.benchmark)}; {cure}")
        given["benchmark"] = benchmarks.get(model.benchmark)
    given["options"] = validated_options(model.options or {}, (*path, "options"), metrics, problems) or None
    return AssumptionOverrides(**given)
