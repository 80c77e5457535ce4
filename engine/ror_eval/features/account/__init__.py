"""An account's own sections: the money in and out, the benchmark beside it, and its months."""

from typing import Any

from ror_eval.base.document import Path as Path
from ror_eval.compare.accounts import accounts_in_order
from ror_eval.compare.results import MeasuredScenario, Request
from ror_eval.plugin.feature import Feature, Job
from ror_eval.plugin.spec import hookimpl
from ror_eval.results.outcome import AnalysisOutcome
from ror_eval.results.report import ScenarioResult
from ror_eval.validate.records import Scenario


class AccountFeature(Feature[bool]):
    order = 40

    def settings(self, scenario: Scenario, request: Request) -> bool:
        return request.is_for_people

    def plan(self, settings: bool, measured: MeasuredScenario) -> Job:
        def job(result: ScenarioResult) -> AnalysisOutcome[Any] | None:
            accounts = accounts_in_order(measured.cases.base.investments, measured.comparison)
            if not accounts:
                return None
            from ror_eval.features.account.account_section import AccountOutcome
            from ror_eval.features.account.accounts import accounts_of

            return AccountOutcome(result=accounts_of(accounts, measured))

        return job


FEATURE = AccountFeature()


@hookimpl
def ror_analyses() -> Feature[Any]:
    return FEATURE
