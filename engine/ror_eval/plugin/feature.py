"""What an analysis does at each stage of a run.

Every run imports each analysis, so its `__init__.py` holds only its key, and imports the rest where it is used.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Generic, TypeAlias, TypeVar

from ror_eval.base.document import Document, Path
from ror_eval.compare.results import MeasuredScenario, Request
from ror_eval.results.blocks import Section
from ror_eval.results.cells import Cell
from ror_eval.results.report import Case, InvestmentResult, ScenarioResult
from ror_eval.results.view import Verdict, View
from ror_eval.validate.base import StrictModel
from ror_eval.validate.records import Scenario
from ror_eval.vary.work import WorkLimits

Settings = TypeVar("Settings")
Job: TypeAlias = Callable[[ScenarioResult], ScenarioResult]
"""A job does the work, and gives the scenario's results with its own added."""


class Analysis(Generic[Settings]):
    """A subclass must give `plan`. By default, the other methods add nothing."""

    key = ""
    """A scenario asks for the analysis under this key. One that only a format asks for has none."""
    field: object = None
    """This is the key's type and its pydantic field, as a pair."""
    models: Sequence[type[StrictModel]] = ()
    """The JSON Schema defines these models, to which `field` may refer by `x-model`."""

    def settings(self, scenario: Scenario, request: Request) -> Settings | None:
        """The analysis runs only if this gives something that is true."""
        settings: Settings | None = getattr(scenario.written, self.key)
        return settings

    def faults(self, scenario: Scenario, document: Document) -> Iterable[tuple[Path, str]]:
        """These are refused together with the scenario's other faults."""
        return ()

    def metrics(self, settings: Settings) -> Iterable[str | None]:
        """The report has these metrics too, so that their base case can be seen."""
        return ()

    def plan(self, settings: Settings, measured: MeasuredScenario, work: WorkLimits) -> Job:
        """Every analysis is planned before any job starts, so a `Fault` raised here for too much work comes quickly."""
        raise NotImplementedError

    def verdict(self, scenario: ScenarioResult) -> Verdict | None:
        """With one, the analysis decides in place of the ranking, and its section stands in place of the results."""
        return None

    def headline(self, view: View) -> str:
        """These sentences follow the decision. A finding that is told here is not listed again."""
        return ""

    def section(self, view: View) -> Section | None:
        return None

    def scenario_json(self, scenario: ScenarioResult) -> Mapping[str, object]:
        return {}

    def case_json(self, case: Case) -> Mapping[str, object]:
        """These fields are of the base case, and of each what-if."""
        return {}

    def investment_json(self, investment: InvestmentResult) -> Mapping[str, object]:
        return {}

    def csv_rows(self, case: Case, investment: InvestmentResult) -> Iterable[tuple[str, Cell, str]]:
        """Each row has its name, its cell and a note."""
        return ()


def for_each_investment(change: Callable[[InvestmentResult], InvestmentResult]) -> Job:
    """This job changes each investment of the base case."""
    return lambda result: replace(result, investments=tuple(map(change, result.investments)))
