"""A feature: an analysis that is a part of ror-eval, and so may use all of the engine.

Each package under `ror_eval.features` is a plugin, and returns its `Feature` from the hook `ror_analyses`. Every run
imports those packages, so an `__init__.py` holds only the key and the hook, and imports the rest where it is used.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import lru_cache
from types import MappingProxyType
from typing import Any, Generic, TypeAlias, TypeVar

from ror_eval.base.document import Document, Path
from ror_eval.base.plugins import Catalog
from ror_eval.compare.results import MeasuredScenario, Request
from ror_eval.measure.metric import Metric
from ror_eval.normalise.cases import Cases
from ror_eval.normalise.investment import Investment
from ror_eval.render.terminal import Page
from ror_eval.results.outcome import AnalysisOutcome
from ror_eval.results.report import ScenarioResult
from ror_eval.validate import fields
from ror_eval.validate.base import StrictModel, optional, schema_name
from ror_eval.validate.models import ScenarioFormat, WrittenCheck, WrittenScenario, with_more_keys
from ror_eval.validate.records import Scenario

Settings = TypeVar("Settings")

Job: TypeAlias = Callable[[ScenarioResult], AnalysisOutcome[Any] | None]
"""A job does an analysis's work. It may read the ranked results, in which no other analysis has a part."""


class Feature(Generic[Settings]):
    """A subclass must give `order` and `plan`. The methods are listed in the order in which a run calls them."""

    order: int
    """Features run, and their sections stand, in this order. The built-in ones count in tens."""
    key = ""
    """A scenario asks for the feature under this top-level key. One that runs unasked has none."""
    field: tuple[object, object]
    """The key's type and its pydantic field."""
    models: Sequence[type[StrictModel]] = ()
    """The models to which `field` refers by `x-model`, for the JSON Schema to define."""
    check_keys: Mapping[str, str] = MappingProxyType({})
    """The keys of checks such as `{chosen: NAME}` that this feature decides, each with its description."""
    keys_of_names: Collection[str] = ()
    """The keys within its settings that hold investments' names, so that a diff can follow a renamed one."""
    chooses_several = False
    """Whether the investments are no longer rivals when it runs."""
    topic = ""
    """The word after `ror-eval explain FILE` that calls `explain`, if there is one."""

    @property
    def field_name(self) -> str:
        return self.key

    def schema_definitions(self) -> Mapping[str, Any]:
        """Give the JSON Schema of each of the `models`, by its name."""
        from ror_eval.validate.json_schema import schema_of

        return {schema_name(model): schema_of(model) for model in self.models}

    def written(self, scenario: Scenario) -> Settings | None:
        """Give what stands under `key`, validated, or None if the scenario lacks that or it is faulty."""
        settings: Settings | None = getattr(scenario.written, self.field_name)
        return settings or None

    def faults(self, scenario: Scenario, document: Document) -> Iterable[tuple[Path, str]]:
        """List what is wrong with the key, or without it, to be refused together with the scenario's other faults."""
        return ()

    def settings(self, scenario: Scenario, request: Request) -> Settings | None:
        """Give what the feature is to do. It runs unless this is None or False. By default this is `written`."""
        return self.written(scenario)

    def metrics(self, settings: Settings) -> Iterable[str | None]:
        """Name the metrics that the report must have too, so that their base case can be seen."""
        return ()

    def plan(self, settings: Settings, measured: MeasuredScenario) -> Job:
        """Count the work, and return the job that does it. All are planned first, so a `Fault` here comes quickly."""
        raise NotImplementedError

    def explain(self, page: Page, cases: Cases, investments: Sequence[Investment], metrics: Catalog[Metric]) -> None:
        """Write about `topic` on the page, for those of the investments."""
        raise NotImplementedError


@lru_cache(maxsize=8)  # Each call of `evaluate` loads the plugins again, and a model takes long to build.
def scenario_format(features: tuple[Feature[Any], ...]) -> ScenarioFormat:
    """Add the features' keys to the top level of a scenario, and to a check."""
    keys = {feature.field_name: feature.field for feature in features if feature.key}
    check_keys = {}
    for feature in features:
        for key, description in feature.check_keys.items():
            check_keys[key] = (fields.Name, optional(description))
    return ScenarioFormat(with_more_keys(WrittenScenario, keys), with_more_keys(WrittenCheck, check_keys))
