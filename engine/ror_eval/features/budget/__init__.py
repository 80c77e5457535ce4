"""`budget`: the set of investments with the greatest total NPV that fits. Only this feature needs HiGHS."""

from collections.abc import Iterator
from types import MappingProxyType
from typing import Annotated, Any

from ror_eval.base.currencies import agree
from ror_eval.base.document import Document, Path
from ror_eval.compare.results import MeasuredScenario
from ror_eval.features.budget.budget_keys import SCHEMA, Budget, budget, checks_on_choice
from ror_eval.plugin.feature import Feature, Job
from ror_eval.plugin.spec import hookimpl
from ror_eval.validate import fields as f
from ror_eval.validate.base import optional
from ror_eval.validate.records import Scenario
from ror_eval.validate.references import currencies_under


class BudgetFeature(Feature[Budget]):
    order = 10
    key = "budget"
    field = (
        Annotated[Budget | None, f.Read(budget, SCHEMA)],
        optional("Chooses the set of investments with the greatest total NPV that fits."),
    )
    models = (Budget,)
    check_keys = MappingProxyType({"chosen": "The investment that a budget must choose."})
    keys_of_names = ("one_of", "needs", "must")
    chooses_several = True

    def faults(self, scenario: Scenario, document: Document) -> Iterator[tuple[Path, str]]:
        assert isinstance(document.data, dict)
        written = document.data.get(self.key)
        if written is None:
            for check, _ in checks_on_choice(scenario):
                yield (*check.path, "chosen"), "only a budget chooses; add one, or check the winner"
        path: Path = (self.key,)
        if isinstance(written, dict) and "limit" in written:
            path = (self.key, "limit")
            written = written["limit"]
        home = scenario.exchange.home
        for currency, where in currencies_under(written, path):
            if not agree(currency, home):
                yield where, f"this is in {currency}, and the scenario in {home}; write it in {home}"

    def metrics(self, settings: Budget) -> tuple[str, ...]:
        return "npv", "profitability_index", "irr"

    def plan(self, settings: Budget, measured: MeasuredScenario) -> Job:
        from ror_eval.features.budget.funding import Funding

        funding = Funding(settings, measured)
        return lambda result: funding.choose()


FEATURE = BudgetFeature()


@hookimpl
def ror_analyses() -> Feature[Any]:
    return FEATURE
