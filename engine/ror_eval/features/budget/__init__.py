"""`budget`: the set of investments with the greatest total NPV that fits. Only this analysis needs HiGHS."""

from collections.abc import Iterator, Mapping
from typing import Annotated

from ror_eval.base.currencies import agree
from ror_eval.base.document import Document, Path
from ror_eval.compare.results import MeasuredScenario
from ror_eval.features.budget.budget_keys import SCHEMA, Budget, budget
from ror_eval.plugin.feature import Analysis, Job
from ror_eval.results.blocks import Section
from ror_eval.results.cells import Cell, plain_data
from ror_eval.results.report import Case, InvestmentResult, ScenarioResult
from ror_eval.results.view import Verdict, View
from ror_eval.validate import fields as f
from ror_eval.validate.base import optional
from ror_eval.validate.records import Scenario
from ror_eval.validate.references import currencies_under
from ror_eval.vary.work import WorkLimits


class BudgetAnalysis(Analysis[Budget]):
    key = "budget"
    field = (
        Annotated[Budget | None, f.Read(budget, SCHEMA)],
        optional("Chooses the set of investments with the greatest total NPV that fits."),
    )
    models = (Budget,)

    def faults(self, scenario: Scenario, document: Document) -> Iterator[tuple[Path, str]]:
        assert isinstance(document.data, dict)
        given, home = document.data.get(self.key), scenario.exchange.home
        for check in scenario.checks:
            if check.written.chosen and given is None:
                yield (*check.path, "chosen"), "only a budget chooses; add one, or check the winner"
        limit = given.get("limit", given) if isinstance(given, dict) else given
        for currency, where in currencies_under(limit, (self.key,) if limit is given else (self.key, "limit")):
            if not agree(currency, home):
                yield where, f"this is in {currency}, and the scenario in {home}; write it in {home}"

    def metrics(self, settings: Budget) -> tuple[str, ...]:
        return "npv", "profitability_index", "irr"

    def plan(self, settings: Budget, measured: MeasuredScenario, work: WorkLimits) -> Job:
        from ror_eval.features.budget.funding import Funding

        return Funding(settings, measured)

    def verdict(self, scenario: ScenarioResult) -> Verdict | None:
        if scenario.budget is None:
            return None
        from ror_eval.features.budget.budget_section import verdict

        return verdict(scenario.budget, scenario.currency)

    def section(self, view: View) -> Section | None:
        if view.scenario.budget is None:
            return None
        from ror_eval.features.budget.budget_section import section

        return section(view, view.scenario.budget)

    def case_json(self, case: Case) -> Mapping[str, object]:
        return {} if case.budget is None else {self.key: plain_data(case.budget)}

    def csv_rows(self, case: Case, investment: InvestmentResult) -> Iterator[tuple[str, Cell, str]]:
        for each in case.budget.candidates if case.budget else ():
            if case.budget and each.investment == investment.name:
                is_chosen = each.investment in case.budget.chosen
                yield "chosen", Cell("ok", "ratio", precise=str(int(is_chosen))), case.budget.reason or ""
                yield "outlay", Cell("ok", "money", precise=repr(each.outlay)), ""
