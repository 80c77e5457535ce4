"""The format `xlsx`: a workbook with each investment's model as live formulas.

`layout/` sets each model out as rows of formula trees, while the scenario runs. `sheets/` gives them addresses.
"""

from typing import Any

from ror_eval.compare.results import MeasuredScenario, Request
from ror_eval.plugin.feature import Feature, Job
from ror_eval.plugin.spec import hookimpl
from ror_eval.render.format import Format, Medium
from ror_eval.results.report import Report
from ror_eval.validate.records import Scenario


class WorkbookFeature(Feature[bool]):
    order = 140

    def settings(self, scenario: Scenario, request: Request) -> bool:
        return "xlsx" in request.formats

    def plan(self, settings: bool, measured: MeasuredScenario) -> Job:
        from ror_eval.features.workbook.blueprint import WorkbookOutcome
        from ror_eval.features.workbook.layout.blueprints import blueprints

        return lambda result: WorkbookOutcome(result=blueprints(measured))


def _render(report: Report, medium: Medium) -> bytes:
    from ror_eval.features.workbook.sheets.book import render

    return render(report)


FEATURE = WorkbookFeature()


@hookimpl
def ror_analyses() -> Feature[Any]:
    return FEATURE


@hookimpl
def ror_formats() -> Format:
    return Format(name="xlsx", render=_render, extensions=(".xlsx",))
