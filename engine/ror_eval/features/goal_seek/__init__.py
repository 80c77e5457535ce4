"""`goal_seek`: the value of an input at which a metric meets its target."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Annotated, Self

from pydantic import model_validator

from ror_eval import limits
from ror_eval.base.document import Document, Path
from ror_eval.compare.results import MeasuredScenario, Request
from ror_eval.plugin.feature import Analysis, Job
from ror_eval.results.blocks import Section
from ror_eval.results.cells import plain_data
from ror_eval.results.report import ScenarioResult
from ror_eval.results.view import View
from ror_eval.validate import fields as f
from ror_eval.validate.base import StrictModel, one_or_several, optional
from ror_eval.validate.records import Scenario
from ror_eval.vary.drivers import why_no_input
from ror_eval.vary.work import WorkLimits


class Goal(StrictModel):
    """Finds the nearest value of an input at which a metric equals its target."""

    input: f.Name = optional("The input to move, or discount_rate.")
    metric: f.MetricId = optional("The metric or the output. The deciding one by default.")
    equals: f.Literal = optional("The target.")
    investment: f.Name = optional("The one investment to solve for. Each by default.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.input is None or self.equals is None:
            raise ValueError("a goal needs input and equals, as in {input: price, metric: irr, equals: 12%}")
        return self


class GoalSeekAnalysis(Analysis[tuple[Goal, ...]]):
    key = "goal_seek"
    field = (
        Annotated[object, f.Read(lambda data: one_or_several(Goal, data, limits.GOAL_SEEKS), {"x-models": "Goal"})],
        optional("The values of inputs at which metrics meet their targets."),
    )
    models = (Goal,)

    def faults(self, scenario: Scenario, document: Document) -> Iterator[tuple[Path, str]]:
        for index, goal in enumerate(self.settings(scenario, Request()) or ()):
            if fault := why_no_input(goal.input or "", document):
                yield (self.key, index, "input"), fault

    def metrics(self, settings: tuple[Goal, ...]) -> list[str | None]:
        return [goal.metric for goal in settings]

    def plan(self, settings: tuple[Goal, ...], measured: MeasuredScenario, work: WorkLimits) -> Job:
        from ror_eval.features.goal_seek.seeking import Seeker

        seekers = [Seeker(goal, (self.key, index), measured, work) for index, goal in enumerate(settings)]
        return lambda result: replace(result, goal_seek=tuple(each.sought() for each in seekers))

    def section(self, view: View) -> Section | None:
        if not view.scenario.goal_seek:
            return None
        from ror_eval.features.goal_seek.seeking import section

        return section(view, view.scenario.goal_seek)

    def scenario_json(self, scenario: ScenarioResult) -> Mapping[str, object]:
        return {} if scenario.goal_seek is None else {self.key: plain_data(scenario.goal_seek)}
