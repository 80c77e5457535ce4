"""Notes on what a model may well not mean. None of them changes a number."""

from ror_eval.compare.results import MeasuredScenario, Request
from ror_eval.plugin.feature import Analysis, Job
from ror_eval.validate.records import Scenario
from ror_eval.vary.work import WorkLimits


class SlipsAnalysis(Analysis[bool]):
    def settings(self, scenario: Scenario, request: Request) -> bool:
        return any(investment.definitions for investment in scenario.investments)

    def plan(self, settings: bool, measured: MeasuredScenario, work: WorkLimits) -> Job:
        from ror_eval.features.slips.likely_slips import noting_slips

        return noting_slips(measured.cases)
