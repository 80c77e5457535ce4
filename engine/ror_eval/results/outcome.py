"""What an analysis returns, and the view of a scenario from which it writes its part of a report."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, ClassVar, Generic, NamedTuple, Self, TypeVar

from ror_eval.base.document import Path
from ror_eval.base.problems import Problem
from ror_eval.base.words import printable, sentence
from ror_eval.results.blocks import GridCell, Section
from ror_eval.results.cells import Cell, MetricInfo, cell_text, plain_data
from ror_eval.results.report import CheckResult, Finding, InvestmentResult, ScenarioResult

Answer = TypeVar("Answer")

_NO_RESULT: Any = None


class View:
    """A scenario that has results. Its sections share one run of footnotes."""

    def __init__(self, scenario: ScenarioResult) -> None:
        place = {name: index for index, name in enumerate(scenario.ranking.order)}
        self.scenario = scenario
        self.investments = sorted(
            scenario.investments,
            key=lambda investment: (bool(investment.parts), place.get(investment.name, len(place))),
        )
        """The best comes first, and totals come last."""
        self.by = deciding_metric(scenario)
        self.footnotes = Footnotes()
        self._by_name = {investment.name: investment for investment in scenario.investments}

    def noted(self, text: str, notes: Iterable[str]) -> GridCell:
        """Make a grid's entry that is marked with a footnote for each of the notes."""
        return GridCell(text, marks=self.footnotes.marks(notes))

    def figure_of(self, cell: Cell) -> GridCell:
        """Make a grid's entry for a result, with its reason and its notes as footnotes."""
        return self.noted(cell_text(cell), filter(None, (cell.reason, *cell.notes)))

    def named(self, investment: str) -> InvestmentResult:
        return self._by_name[investment]

    def metric(self, id: str) -> MetricInfo:
        return next(metric for metric in self.scenario.metrics if metric.id == id)


def deciding_metric(scenario: ScenarioResult) -> MetricInfo:
    return next(metric for metric in scenario.metrics if metric.id == scenario.ranking.by)


class Footnotes:
    """Each is numbered when it is first met."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}

    def marks(self, notes: Iterable[str]) -> tuple[int, ...]:
        return tuple(sorted(self._numbers.setdefault(note, len(self._numbers) + 1) for note in notes))

    @property
    def texts(self) -> list[str]:
        return [printable(sentence(note)) for note in self._numbers]


def heading(investment: InvestmentResult) -> str:
    role = " (total)" if investment.parts else " (baseline)" if investment.is_baseline else ""
    return printable(investment.name + role)


class Verdict(NamedTuple):
    """The decision that a report leads with."""

    text: str
    first: str
    by: str
    """`first` and `by` say it in a few words each, for a table of several scenarios."""
    is_good: bool


class ExtraColumn(NamedTuple):
    """A column that an analysis adds to the table of results, for something that is not ranked."""

    title: str
    note: str
    cells: Mapping[str, Cell]
    """Each is found by its metric's id."""


class CertaintyChange(NamedTuple):
    """A figure on how sure the decision is, before and after a change. These are the fields of a diff's JSON."""

    what: str
    input: str | None
    investment: str | None
    old: float | None
    new: float | None


class OutcomeChange(NamedTuple):
    """What a diff says about one analysis. A field of its JSON that this does not tell is still told, by its path."""

    told_fields: Collection[str] = ()
    """The names of the JSON fields whose changes the sentences here cover."""
    headlines: Sequence[str] = ()
    remarks: Sequence[str] = ()
    new_decision: str = ""
    """Where an analysis that decides has changed its mind in the base case, the sentence that says so."""
    summary_clause: str = ""
    """The same in a few words, for the count at the head of a diff."""
    certainty: Sequence[CertaintyChange] = ()
    json_fields: Mapping[str, object] = MappingProxyType({})


@dataclass(frozen=True, kw_only=True)
class AnalysisOutcome(Generic[Answer]):
    """All that one analysis found. It is plain data, and the core adds it to the scenario's results.

    A subclass overrides the methods to say how that is shown. A format calls only those that it needs.
    """

    key: ClassVar[str] = ""
    """JSON and programs get the results under this name. With none, the results serve only this outcome's methods."""

    result: Answer = _NO_RESULT
    """The result of an analysis of the whole scenario. An analysis gives this or `of_cases`, and never both."""
    of_cases: Mapping[str | None, Answer] = field(default_factory=dict)
    """The results of an analysis that runs in each case, by the what-if's name. The base case's is under None."""
    of_investments: Mapping[str, Answer] = field(default_factory=dict)
    """The results of an analysis of each investment in the base case, by its name."""
    notes: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Notes on investments, by their names."""
    metric_notes: Mapping[tuple[str, str], Sequence[str]] = field(default_factory=dict)
    """Notes on results, by the investment's name and the metric's id."""
    leading_findings: Sequence[Finding] = ()
    """These bear on the decision, and stand before the plugins' findings."""
    findings: Sequence[Finding] = ()
    checks: Mapping[Path, CheckResult] = field(default_factory=dict)
    """The checks that this analysis decides, each by the place in the scenario that asks for it."""
    errors: Sequence[Problem] = ()
    """The failures of plugins. Any of them gives the scenario the status `error`."""
    plugin_sections: Sequence[Section] = ()
    """Sections of public blocks, which JSON and programs get too."""

    def verdict(self, scenario: ScenarioResult) -> Verdict | None:
        """Decide in place of the ranking. This analysis's sections then stand in place of the table of results."""
        return None

    def headline(self, view: View) -> str:
        """Write the sentences that follow the decision. A finding that is told here is not listed again."""
        return ""

    def sections(self, view: View) -> Iterable[Section]:
        """Write this analysis's sections of a report for people."""
        return ()

    def extra_columns(self, view: View) -> Iterable[ExtraColumn]:
        return ()

    def as_json(self, result: Answer) -> object:
        """Give one of the results as JSON data, or None to leave it out."""
        return plain_data(result)

    def csv_rows(self, what_if: str | None, investment: str) -> Iterable[tuple[str, Cell, str]]:
        """Give more rows for one investment in one case. Each has its name, its cell and a note."""
        return ()

    def change_since(self, old: Self | None, shared_what_ifs: Collection[str]) -> OutcomeChange:
        """Say how this differs from the same analysis at an earlier revision, where it may not have run.

        `shared_what_ifs` are those that both revisions have.
        """
        return OutcomeChange()


def outcomes_of(scenario: ScenarioResult) -> tuple[AnalysisOutcome[Any], ...]:
    return scenario._outcomes


def verdict_of(scenario: ScenarioResult) -> Verdict | None:
    """Give the verdict of an analysis that decides in place of the ranking, if one ran."""
    for outcome in outcomes_of(scenario):
        if verdict := outcome.verdict(scenario):
            return verdict
    return None
