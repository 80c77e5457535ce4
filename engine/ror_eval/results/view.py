"""What the sections of one scenario's report are written from."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ror_eval.base.words import printable, sentence
from ror_eval.results.blocks import GridCell
from ror_eval.results.cells import Cell, MetricInfo, cell_text
from ror_eval.results.report import InvestmentResult, ScenarioResult


class View:
    """A scenario that has results. Its sections share one run of footnotes."""

    def __init__(self, scenario: ScenarioResult) -> None:
        place = {name: index for index, name in enumerate(scenario.ranking.order)}
        self.scenario = scenario
        self.investments = sorted(
            scenario.investments, key=lambda each: (bool(each.parts), place.get(each.name, len(place)))
        )
        """The best comes first, and totals come last."""
        self.by = deciding_metric(scenario)
        self.footnotes = Footnotes()
        self._by_name = {each.name: each for each in scenario.investments}

    def noted(self, text: str, notes: Iterable[str]) -> GridCell:
        """Make a grid's entry that is marked with a footnote for each of the notes."""
        return GridCell(text, marks=self.footnotes.marks(notes))

    def figure_of(self, cell: Cell) -> GridCell:
        """Make a grid's entry for a result, with its reason and its notes as footnotes."""
        return self.noted(cell_text(cell), filter(None, (cell.reason, *cell.notes)))

    def named(self, investment: str) -> InvestmentResult:
        return self._by_name[investment]

    def metric(self, id: str) -> MetricInfo:
        return next(each for each in self.scenario.metrics if each.id == id)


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
