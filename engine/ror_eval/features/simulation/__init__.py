"""`simulation`: a Monte Carlo simulation, in which every input that has a spread is drawn, all together."""

from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import ConfigDict

from ror_eval import limits
from ror_eval.base.document import Blank, Document, Node, Path
from ror_eval.compare.results import MeasuredScenario
from ror_eval.features.simulation.correlations import Correlation, read_correlations, unknown_inputs
from ror_eval.plugin.feature import Feature, Job
from ror_eval.plugin.spec import hookimpl
from ror_eval.results.outcome import AnalysisOutcome
from ror_eval.results.report import ScenarioResult
from ror_eval.validate import fields as f
from ror_eval.validate.base import StrictModel, optional
from ror_eval.validate.records import Scenario
from ror_eval.validate.what_ifs import input_names

_PAIRS = {"type": "array", "items": {"type": "array", "minItems": 3, "maxItems": 3}}


class WrittenSimulation(StrictModel):
    """Draws every input that has a spread."""

    model_config = ConfigDict(json_schema_extra={"type": ["object", "null"]})

    draws: Annotated[int | None, f.whole(2, limits.DRAWS)] = optional("How many. 10,000 by default.")
    seed: Annotated[int | None, f.whole(0, 2**63)] = optional("Another seed gives other draws. 1 by default.")
    correlations: Annotated[tuple[Correlation, ...] | None, f.Read(read_correlations, _PAIRS)] = optional(
        "Rank correlations between inputs, as in [[price, volume, -0.6]]."
    )


def _settings(data: Node) -> WrittenSimulation:
    return WrittenSimulation.model_validate({} if isinstance(data, Blank) else data)


class SimulationFeature(Feature[WrittenSimulation]):
    order = 90
    key = "simulation"
    field = (
        Annotated[WrittenSimulation | None, f.Read(_settings, {"x-model": "Simulation"})],
        optional("Draws every input that has a spread."),
    )
    models = (WrittenSimulation,)

    def faults(self, scenario: Scenario, document: Document) -> Iterator[tuple[Path, str]]:
        assert isinstance(document.data, dict)
        settings = self.written(scenario)
        if settings and settings.correlations:
            yield from unknown_inputs(settings.correlations, input_names(scenario, document))
        for check in scenario.checks:
            if check.written.chance and self.key not in document.data:
                yield (*check.path, "chance"), "a chance is counted over draws; add simulation: {draws: 10000}"

    def plan(self, settings: WrittenSimulation, measured: MeasuredScenario) -> Job:
        from ror_eval.features.simulation.simulator import Simulator
        from ror_eval.features.simulation.summary import summarise

        def job(result: ScenarioResult) -> AnalysisOutcome[Any]:
            simulator = Simulator(measured, settings.draws, settings.seed, settings.correlations or ())
            return summarise(simulator, measured, result.file)

        return job


FEATURE = SimulationFeature()


@hookimpl
def ror_analyses() -> Feature[Any]:
    return FEATURE
