"""For a ledger that prices value: the table of its holdings, and the gaps from the valuations that are given."""

from collections.abc import Iterator, Mapping

from ror_eval.compare.results import MeasuredScenario, Request
from ror_eval.plugin.feature import Analysis, Job
from ror_eval.results.blocks import Section
from ror_eval.results.cells import Cell, cell_fields
from ror_eval.results.report import Case, InvestmentResult
from ror_eval.results.view import View
from ror_eval.validate.records import Scenario
from ror_eval.vary.work import WorkLimits


class HoldingsAnalysis(Analysis[bool]):
    def settings(self, scenario: Scenario, request: Request) -> bool:
        return any(each.prices is not None for each in (scenario.written, *(i.written for i in scenario.investments)))

    def plan(self, settings: bool, measured: MeasuredScenario, work: WorkLimits) -> Job:
        from ror_eval.features.holdings.holding_returns import with_holdings

        return lambda result: with_holdings(result, measured)

    def section(self, view: View) -> Section | None:
        if not any(each.holdings for each in view.investments):
            return None
        from ror_eval.features.holdings.holding_returns import section

        return section(view)

    def investment_json(self, investment: InvestmentResult) -> Mapping[str, object]:
        holdings = [
            {"name": each.name, **{id: cell_fields(cell) for id, cell in each.cells.items()}}
            for each in investment.holdings or ()
        ]
        return {"holdings": holdings} if holdings else {}

    def csv_rows(self, case: Case, investment: InvestmentResult) -> Iterator[tuple[str, Cell, str]]:
        for holding in investment.holdings or ():
            yield from ((f"{id} of {holding.name}", cell, "") for id, cell in holding.cells.items())
