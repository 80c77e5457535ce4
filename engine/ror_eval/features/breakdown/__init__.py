"""`breakdown`: returns by calendar period, and back from the last valuation."""

from typing import Annotated, Any

from ror_eval import limits
from ror_eval.base.document import Node
from ror_eval.base.document import Path as Path
from ror_eval.base.faults import Fault
from ror_eval.base.problems import quoted, suggestion
from ror_eval.compare.results import MeasuredScenario
from ror_eval.plugin.feature import Feature, Job
from ror_eval.plugin.spec import hookimpl
from ror_eval.validate import fields as f
from ror_eval.validate.base import optional

_PER_YEAR = {"years": 1, "quarters": 4, "months": 12, "trailing": 0}
_KIND = {"enum": list(_PER_YEAR)}


def _read_kinds(data: Node) -> tuple[str, ...]:
    kinds = f.names(data)
    for kind in kinds:
        if kind not in _PER_YEAR:
            raise ValueError(f"there is no breakdown by {quoted(kind)}; {suggestion(kind, _PER_YEAR)}")
    return tuple(dict.fromkeys(kinds))


class BreakdownFeature(Feature[tuple[str, ...]]):
    order = 130
    key = "breakdown"
    field = (
        Annotated[tuple[str, ...] | None, f.Read(_read_kinds, {"anyOf": [_KIND, {"type": "array", "items": _KIND}]})],
        optional("Returns by years, quarters or months, or trailing."),
    )

    def plan(self, settings: tuple[str, ...], measured: MeasuredScenario) -> Job:
        from ror_eval.features.breakdown.breakdown_section import break_down

        timelines = [investment.timeline for investment in measured.cases.base.investments]
        years = sum(1 + timeline.end.time for timeline in timelines if timeline)
        if years * sum(_PER_YEAR[kind] for kind in settings) > limits.BREAKDOWN_PERIODS:
            limit = f"{limits.BREAKDOWN_PERIODS:,} periods"
            raise Fault((self.key,), f"over all the investments, this passes the limit of {limit}; add a window")
        return lambda result: break_down(settings, measured)


FEATURE = BreakdownFeature()


@hookimpl
def ror_analyses() -> Feature[Any]:
    return FEATURE
