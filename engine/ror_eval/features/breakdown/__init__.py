"""`breakdown`: returns by calendar period, and back from the last valuation."""

from collections.abc import Iterator, Mapping
from typing import Annotated

from ror_eval import limits
from ror_eval.base.document import Node
from ror_eval.base.faults import Fault
from ror_eval.base.problems import quoted, suggestion
from ror_eval.compare.results import MeasuredScenario
from ror_eval.plugin.feature import Analysis, Job, for_each_investment
from ror_eval.results.blocks import Section
from ror_eval.results.cells import Cell, cell_fields
from ror_eval.results.report import Case, InvestmentResult
from ror_eval.results.view import View
from ror_eval.validate import fields as f
from ror_eval.validate.base import optional
from ror_eval.vary.work import WorkLimits

_PER_YEAR = {"years": 1, "quarters": 4, "months": 12, "trailing": 0}
_KIND = {"enum": list(_PER_YEAR)}
_CELLS = ("twrr", "mwrr", "benchmark")


def _kinds(data: Node) -> tuple[str, ...]:
    kinds = f.names(data)
    for kind in kinds:
        if kind not in _PER_YEAR:
            raise ValueError(f"there is no breakdown by {quoted(kind)}; {suggestion(kind, _PER_YEAR)}")
    return tuple(dict.fromkeys(kinds))


class BreakdownAnalysis(Analysis[tuple[str, ...]]):
    key = "breakdown"
    field = (
        Annotated[tuple[str, ...] | None, f.Read(_kinds, {"anyOf": [_KIND, {"type": "array", "items": _KIND}]})],
        optional("Returns by years, quarters or months, or trailing."),
    )

    def plan(self, settings: tuple[str, ...], measured: MeasuredScenario, work: WorkLimits) -> Job:
        from ror_eval.compare.period_returns import with_breakdown

        investments = {each.name: each for each in measured.cases.base.investments}
        years = sum(1 + each.timeline.end.time for each in investments.values() if each.timeline)
        if years * sum(_PER_YEAR[kind] for kind in settings) > limits.BREAKDOWN_PERIODS:
            limit = f"{limits.BREAKDOWN_PERIODS:,} periods"
            raise Fault((self.key,), f"over all the investments, this passes the limit of {limit}; add a window")
        return for_each_investment(
            lambda each: with_breakdown(each, investments[each.name], settings, measured.offered, measured.digits)
        )

    def section(self, view: View) -> Section | None:
        if not any(each.breakdown for each in view.investments):
            return None
        from ror_eval.features.breakdown.breakdown_section import section

        return section(view)

    def investment_json(self, investment: InvestmentResult) -> Mapping[str, object]:
        periods = [
            {
                "label": each.label,
                "kind": each.kind,
                "from": str(each.start),
                "to": str(each.end),
                "partial": each.partial,
            }
            | {name: cell_fields(getattr(each, name)) for name in _CELLS}
            for each in investment.breakdown or ()
        ]
        return {} if investment.breakdown is None else {self.key: periods}

    def csv_rows(self, case: Case, investment: InvestmentResult) -> Iterator[tuple[str, Cell, str]]:
        for period in investment.breakdown or ():
            span = f"{'only ' if period.partial else ''}from {period.start} to {period.end}"
            for name in _CELLS:
                yield f"{name} {period.label}", getattr(period, name), span
