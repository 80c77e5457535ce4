"""Each investment's cash flows as a table. It is worked out only for `explain`, or for a format that shows it."""

from dataclasses import replace

from ror_eval.compare.results import MeasuredScenario, Request
from ror_eval.plugin.feature import Analysis, Job, for_each_investment
from ror_eval.results.blocks import Section
from ror_eval.results.view import View
from ror_eval.validate.records import Scenario
from ror_eval.vary.work import WorkLimits


class CashTableAnalysis(Analysis[bool]):
    def settings(self, scenario: Scenario, request: Request) -> bool:
        return request.cash_tables

    def plan(self, settings: bool, measured: MeasuredScenario, work: WorkLimits) -> Job:
        from ror_eval.features.cash_table.cash_rows import cash_tables

        tables = cash_tables(measured.comparison, measured.cases.base.investments)
        return for_each_investment(lambda each: replace(each, cash_table=tables.get(each.name)))

    def section(self, view: View) -> Section | None:
        if not any(each.cash_table for each in view.investments):
            return None
        from ror_eval.features.cash_table.cash_section import cash_flows_section as section

        return section(view)


class NpvPartsAnalysis(Analysis[None]):
    """This is another section on the cash tables, which stands nearer to the decision."""

    def settings(self, scenario: Scenario, request: Request) -> None:
        return None

    def headline(self, view: View) -> str:
        return " ".join(each.message for each in view.scenario.findings if each.kind == "rests_on_terminal_value")

    def section(self, view: View) -> Section | None:
        if view.scenario.budget or not any(each.cash_table for each in view.investments):
            return None
        from ror_eval.features.cash_table.cash_section import npv_parts_section as section

        return section(view)
