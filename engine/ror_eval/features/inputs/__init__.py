"""The inputs and the what-ifs as they were written, for a page or for `explain`."""

from dataclasses import replace

from ror_eval.compare.results import MeasuredScenario, Request
from ror_eval.plugin.feature import Analysis, Job
from ror_eval.results.blocks import Placement, Section
from ror_eval.results.view import View
from ror_eval.validate.records import Scenario
from ror_eval.vary.work import WorkLimits


class InputsAnalysis(Analysis[bool]):
    def settings(self, scenario: Scenario, request: Request) -> bool:
        return request.cash_tables

    def plan(self, settings: bool, measured: MeasuredScenario, work: WorkLimits) -> Job:
        from ror_eval.features.inputs.listed_inputs import inputs_of

        return lambda result: replace(result, _inputs=inputs_of(measured.cases, measured.cases.base.investments))

    def section(self, view: View) -> Section | None:
        grids = list(filter(None, view.scenario._inputs or ()))
        return Section(id="inputs", title="Inputs", blocks=grids, is_detail=True, _placement=Placement.APPENDIX)
