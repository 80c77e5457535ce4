"""The inputs and the what-ifs as they were written, for a page or for `explain`."""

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


class InputsFeature(Feature[bool]):
    order = 70
    topic = "inputs"

    def settings(self, scenario: Scenario, request: Request) -> bool:
        return request.cash_tables

    def plan(self, settings: bool, measured: MeasuredScenario) -> Job:
        from ror_eval.features.inputs.listed_inputs import InputsOutcome, inputs_of

        return lambda result: InputsOutcome(result=inputs_of(measured.cases, measured.cases.base.investments))

    def explain(self, page: Page, cases: Cases, investments: Sequence[Investment], metrics: Catalog[Metric]) -> None:
        from ror_eval.features.inputs.listed_inputs import explain_inputs, inputs_of

        explain_inputs(page, inputs_of(cases, investments))


FEATURE = InputsFeature()


@hookimpl
def ror_analyses() -> Feature[Any]:
    return FEATURE
