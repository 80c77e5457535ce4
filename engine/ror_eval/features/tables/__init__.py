"""`tables`: a metric for each value of one input, or for each pair of values of two."""

from collections.abc import Iterator
from typing import Annotated, Any

from ror_eval import limits
from ror_eval.base.document import KEY, Document, Path
from ror_eval.compare.results import MeasuredScenario
from ror_eval.features.tables.table_keys import DataTable
from ror_eval.plugin.feature import Feature, Job
from ror_eval.plugin.spec import hookimpl
from ror_eval.validate import fields as f
from ror_eval.validate.base import one_or_several, optional
from ror_eval.validate.records import Scenario
from ror_eval.validate.what_ifs import why_no_input


class TablesFeature(Feature[tuple[DataTable, ...]]):
    order = 120
    key = "tables"
    field = (
        Annotated[
            object, f.Read(lambda data: one_or_several(DataTable, data, limits.TABLES), {"x-models": "DataTable"})
        ],
        optional("Tables of a metric over the values of one input or two."),
    )
    models = (DataTable,)

    def faults(self, scenario: Scenario, document: Document) -> Iterator[tuple[Path, str]]:
        for index, table in enumerate(self.written(scenario) or ()):
            for key, side in (("rows", table.rows), ("columns", table.columns)):
                if side and (fault := why_no_input(side.input, scenario, document)):
                    yield (self.key, index, key, side.input, KEY), fault

    def metrics(self, settings: tuple[DataTable, ...]) -> list[str | None]:
        return [table.metric for table in settings]

    def plan(self, settings: tuple[DataTable, ...], measured: MeasuredScenario) -> Job:
        from ror_eval.features.tables.table_section import TablesOutcome
        from ror_eval.features.tables.tabulating import Tabulator

        tabulators = [Tabulator(table, (self.key, index), measured) for index, table in enumerate(settings)]
        return lambda result: TablesOutcome(result=tuple(tabulator.table() for tabulator in tabulators))


FEATURE = TablesFeature()


@hookimpl
def ror_analyses() -> Feature[Any]:
    return FEATURE
