"""An account's own sections: the money in and out, the benchmark beside it, and its months."""

from dataclasses import replace

from ror_eval.compare.results import MeasuredScenario, Request
from ror_eval.normalise.investment import Investment
from ror_eval.plugin.feature import Analysis, Job
from ror_eval.results.blocks import Section
from ror_eval.results.report import ScenarioResult
from ror_eval.results.view import View
from ror_eval.validate.records import Scenario
from ror_eval.vary.work import WorkLimits


def is_account(investment: Investment) -> bool:
    """It has dates and a closing value, and is no model of the future."""
    timeline = investment.timeline
    is_history = not (investment.definitions or investment.baseline)
    return bool(timeline and timeline.dated and timeline.closing is not None and timeline.events[1:] and is_history)


class AccountAnalysis(Analysis[Request]):
    def settings(self, scenario: Scenario, request: Request) -> Request | None:
        return request if request.is_for_people else None

    def plan(self, settings: Request, measured: MeasuredScenario, work: WorkLimits) -> Job:
        accounts = list(filter(is_account, measured.cases.base.investments))
        if not accounts or not measured.comparison.are_rivals:
            return lambda result: result
        from ror_eval.features.account.accounts import accounts_of

        def job(result: ScenarioResult) -> ScenarioResult:
            return replace(result, _accounts=accounts_of(accounts, measured, settings))

        return job

    def section(self, view: View) -> Section | None:
        if not view.scenario._accounts:
            return None
        from ror_eval.features.account.account_section import money_section

        return money_section(view)


class AccountHistoryAnalysis(Analysis[None]):
    """This is the section on the same accounts that a terminal leaves out."""

    def settings(self, scenario: Scenario, request: Request) -> None:
        return None

    def section(self, view: View) -> Section | None:
        if not view.scenario._accounts:
            return None
        from ror_eval.features.account.account_section import history_section

        return history_section(view)
