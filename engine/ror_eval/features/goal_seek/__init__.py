"""`goal_seek`: the value of an input at which a metric meets its target."""

from collections.abc import Iterator
from typing import Annotated, Any

from ror_eval import limits
from ror_eval.base.document import Document, Path
from ror_eval.compare.results import MeasuredScenario
from ror_eval.features.goal_seek.goal_keys import Goal
from ror_eval.plugin.feature import Feature, Job
from ror_eval.plugin.spec import hookimpl
from ror_eval.validate import fields as f
from ror_eval.validate.base import one_or_several, optional
from ror_eval.validate.records import Scenario
from ror_eval.validate.what_ifs import why_no_input


class GoalSeekFeature(Feature[tuple[Goal, ...]]):
    order = 110
    key = "goal_seek"
    field = (
        Annotated[object, f.Read(lambda data: one_or_several(Goal, data, limits.GOAL_SEEKS), {"x-models": "Goal"})],
        optional("The values of inputs at which metrics meet their targets."),
    )
    models = (Goal,)

    def faults(self, scenario: Scenario, document: Document) -> Iterator[tuple[Path, str]]:
        for index, goal in enumerate(self.written(scenario) or ()):
            fault = why_no_input(goal.input or "", scenario, document)
            if fault:
                yield (self.key, index, "input"), fault

    def metrics(self, settings: tuple[Goal, ...]) -> list[str | None]:
        return [goal.metric for goal in settings]

    def plan(self, settings: tuple[Goal, ...], measured: MeasuredScenario) -> Job:
        from ror_eval.features.goal_seek.seeking import GoalSeekOutcome, Seeker

        seekers = [Seeker(goal, (self.key, index), measured) for index, goal in enumerate(settings)]
        return lambda result: GoalSeekOutcome(result=tuple(seeker.sought() for seeker in seekers))


FEATURE = GoalSeekFeature()


@hookimpl
def ror_analyses() -> Feature[Any]:
    return FEATURE
