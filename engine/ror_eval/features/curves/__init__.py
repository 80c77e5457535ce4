"""The charts of NPV, cash flow, growth and drawdown. They are worked out only for a format that draws them."""

from functools import partial
from typing import Any

from ror_eval.base.document import Path as Path
from ror_eval.compare.results import MeasuredScenario, Request
from ror_eval.plugin.feature import Feature, Job
from ror_eval.plugin.spec import hookimpl
from ror_eval.validate.records import Scenario


class CurvesFeature(Feature[bool]):
    order = 60

    def settings(self, scenario: Scenario, request: Request) -> bool:
        return request.curves

    def plan(self, settings: bool, measured: MeasuredScenario) -> Job:
        from ror_eval.features.curves.charts import trace_curves

        return partial(trace_curves, measured)


FEATURE = CurvesFeature()


@hookimpl
def ror_analyses() -> Feature[Any]:
    return FEATURE
