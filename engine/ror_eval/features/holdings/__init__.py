"""For a ledger that prices value: the table of its holdings, and the gaps from the valuations that are given."""

from typing import Any

from ror_eval.base.document import Path as Path
from ror_eval.compare.results import MeasuredScenario, Request
from ror_eval.plugin.feature import Feature, Job
from ror_eval.plugin.spec import hookimpl
from ror_eval.validate.records import Scenario


class HoldingsFeature(Feature[bool]):
    order = 50

    def settings(self, scenario: Scenario, request: Request) -> bool:
        if scenario.written.prices is not None:
            return True
        return any(investment.written.prices is not None for investment in scenario.investments)

    def plan(self, settings: bool, measured: MeasuredScenario) -> Job:
        from ror_eval.features.holdings.holding_returns import measure_holdings

        return lambda result: measure_holdings(measured)


FEATURE = HoldingsFeature()


@hookimpl
def ror_analyses() -> Feature[Any]:
    return FEATURE
