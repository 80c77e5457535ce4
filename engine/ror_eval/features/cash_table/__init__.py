"""Each investment's cash flows as a table. It is worked out only for `explain`, or for a format that shows it."""

from collections.abc import Sequence
from typing import Any

from ror_eval.base.document import Path as Path
from ror_eval.base.plugins import Catalog
from ror_eval.compare.results import MeasuredScenario, Request
from ror_eval.measure.metric import Metric
from ror_eval.normalise.cases import Cases
from ror_eval.normalise.investment import Investment
from ror_eval.plugin.feature import Feature, Job
from ror_eval.plugin.spec import hookimpl
from ror_eval.render.terminal import Page
from ror_eval.validate.records import Scenario


class CashTableFeature(Feature[bool]):
    order = 80
    topic = "flows"

    def settings(self, scenario: Scenario, request: Request) -> bool:
        return request.cash_tables

    def plan(self, settings: bool, measured: MeasuredScenario) -> Job:
        from ror_eval.features.cash_table.cash_rows import cash_tables
        from ror_eval.features.cash_table.cash_section import CashTableOutcome

        tables = cash_tables(measured.comparison, measured.cases.base.investments)
        return lambda result: CashTableOutcome(of_investments=tables)

    def explain(self, page: Page, cases: Cases, investments: Sequence[Investment], metrics: Catalog[Metric]) -> None:
        from ror_eval.features.cash_table.cash_section import explain_flows

        explain_flows(page, investments, metrics)


FEATURE = CashTableFeature()


@hookimpl
def ror_analyses() -> Feature[Any]:
    return FEATURE
