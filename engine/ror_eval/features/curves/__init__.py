"""The charts of NPV, cash flow, growth and drawdown. They are worked out only for a format that draws them."""

from dataclasses import replace

from ror_eval.compare.results import MeasuredScenario, Request
from ror_eval.plugin.feature import Analysis, Job, for_each_investment
from ror_eval.results.blocks import Placement, Section
from ror_eval.results.report import ScenarioResult
from ror_eval.results.view import View
from ror_eval.validate.records import Scenario
from ror_eval.vary.work import WorkLimits


class CurvesAnalysis(Analysis[bool]):
    def settings(self, scenario: Scenario, request: Request) -> bool:
        return request.curves

    def plan(self, settings: bool, measured: MeasuredScenario, work: WorkLimits) -> Job:
        from ror_eval.features.curves.points import curves_of

        def job(result: ScenarioResult) -> ScenarioResult:
            curves = curves_of(measured.comparison, result.findings)
            return for_each_investment(lambda each: replace(each, curves=curves.get(each.name)))(result)

        return job

    def section(self, view: View) -> Section | None:
        if not any(each.curves for each in view.investments):
            return None
        from ror_eval.features.curves.charts import charts

        return Section(id="charts", title="", blocks=charts(view), is_detail=True, _placement=Placement.APPENDIX)
