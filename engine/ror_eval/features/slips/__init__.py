"""Notes on what a model may well not mean. None of them changes a number."""

from functools import partial
from typing import Any

from ror_eval.base.document import Path as Path
from ror_eval.compare.results import MeasuredScenario, Request
from ror_eval.plugin.feature import Feature, Job
from ror_eval.plugin.spec import hookimpl
from ror_eval.validate.records import Scenario


class SlipsFeature(Feature[bool]):
    order = 30

    def settings(self, scenario: Scenario, request: Request) -> bool:
        if scenario.in_plan.inputs or scenario.in_plan.lines:
            return True
        return any(investment.definitions for investment in scenario.investments)

    def plan(self, settings: bool, measured: MeasuredScenario) -> Job:
        from ror_eval.features.slips.likely_slips import note_slips

        return partial(note_slips, measured.cases)


FEATURE = SlipsFeature()


@hookimpl
def ror_analyses() -> Feature[Any]:
    return FEATURE
