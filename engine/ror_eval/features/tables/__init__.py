"""`tables`: a metric for each value of one input, or for each pair of values of two."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Annotated, NamedTuple, Self

from pydantic import model_validator

from ror_eval import limits
from ror_eval.arithmetic.exact import Exact
from ror_eval.base.document import KEY, Document, Node, Path
from ror_eval.compare.results import MeasuredScenario, Request
from ror_eval.plugin.feature import Analysis, Job
from ror_eval.results.blocks import Section
from ror_eval.results.cells import plain_data
from ror_eval.results.report import ScenarioResult
from ror_eval.results.view import View
from ror_eval.validate import fields as f
from ror_eval.validate.base import StrictModel, one_or_several, optional
from ror_eval.validate.records import Scenario
from ror_eval.vary.drivers import why_no_input
from ror_eval.vary.work import WorkLimits

_SIDE = {"type": "object", "maxProperties": 1, "additionalProperties": {"type": "array", "items": f.NUMBER_SCHEMA}}


class GivenSide(NamedTuple):
    input: str
    values: tuple[Exact, ...]
    has_percent: bool


def _side(data: Node) -> GivenSide:
    if not isinstance(data, dict) or len(data) != 1 or not isinstance(values := next(iter(data.values())), list):
        raise ValueError("expected one input with its values, as in {price: [32, 36, 40]}")
    if not 0 < len(values) <= limits.TABLE_VALUES:
        raise ValueError(f"give from 1 to the limit of {limits.TABLE_VALUES} values")
    read = f.assumed_rate if "discount_rate" in data else f.ratio
    return GivenSide(min(data), tuple(map(read, values)), any(str(each).endswith("%") for each in values))


class DataTable(StrictModel):
    """A metric for each value of one input, or for each pair of values of two."""

    rows: Annotated[GivenSide | None, f.Read(_side, _SIDE)] = optional("An input or discount_rate, with its values.")
    columns: Annotated[GivenSide | None, f.Read(_side, _SIDE)] = optional("A second one, with its values.")
    metric: f.MetricId = optional("The metric or the output. The deciding one by default.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.rows is None:
            raise ValueError("a table needs rows, as in {rows: {price: [32, 36, 40]}}")
        if self.columns and self.columns.input == self.rows.input:
            raise ValueError("the rows and the columns are of one input; name another, or remove columns")
        return self


class TablesAnalysis(Analysis[tuple[DataTable, ...]]):
    key = "tables"
    field = (
        Annotated[
            object, f.Read(lambda data: one_or_several(DataTable, data, limits.TABLES), {"x-models": "DataTable"})
        ],
        optional("Tables of a metric over the values of one input or two."),
    )
    models = (DataTable,)

    def faults(self, scenario: Scenario, document: Document) -> Iterator[tuple[Path, str]]:
        for index, table in enumerate(self.settings(scenario, Request()) or ()):
            for key, side in (("rows", table.rows), ("columns", table.columns)):
                if side and (fault := why_no_input(side.input, document)):
                    yield (self.key, index, key, side.input, KEY), fault

    def metrics(self, settings: tuple[DataTable, ...]) -> list[str | None]:
        return [table.metric for table in settings]

    def plan(self, settings: tuple[DataTable, ...], measured: MeasuredScenario, work: WorkLimits) -> Job:
        from ror_eval.features.tables.tabulating import Tabulator

        tabulators = [Tabulator(table, (self.key, index), measured, work) for index, table in enumerate(settings)]
        return lambda result: replace(result, tables=tuple(each.table() for each in tabulators))

    def section(self, view: View) -> Section | None:
        if not view.scenario.tables:
            return None
        from ror_eval.features.tables.table_section import section

        return section(view, view.scenario.tables)

    def scenario_json(self, scenario: ScenarioResult) -> Mapping[str, object]:
        return {} if scenario.tables is None else {self.key: plain_data(scenario.tables)}
