"""The charts of NPV, cash flow, growth and drawdown. They are worked out only for a format that draws them."""

from dataclasses import replace

from ror_eval.analyses.analysis import Analysis, Job, for_each_investment
from ror_eval.analyses.work import WorkLimits
from ror_eval.blocks.section import Section
from ror_eval.blocks.view import View
from ror_eval.compare.results import MeasuredScenario, Request
from ror_eval.report import ScenarioResult
from ror_eval.validate.records import Scenario


class CurvesAnalysis(Analysis[bool]):
    def settings(self, scenario: Scenario, request: Request) -> bool:
        return request.curves

    def plan(self, settings: bool, measured: MeasuredScenario, work: WorkLimits) -> Job:
        from ror_eval.analyses.curves.points import curves_of

        def job(result: ScenarioResult) -> ScenarioResult:
            curves = curves_of(measured.comparison, result.findings)
            return for_each_investment(lambda each: replace(each, curves=curves.get(each.name)))(result)

        return job

    def section(self, view: View) -> Section | None:
        if not any(each.curves for each in view.investments):
            return None
        from ror_eval.analyses.curves.charts import charts

        return Section(id="charts", blocks=charts(view), is_detail=True, is_appendix=True)
