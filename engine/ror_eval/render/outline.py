"""What a report for people says about one scenario. The text, Markdown and HTML formats only lay it out."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ror_eval.blocks.grid import Entry, Footnotes, Grid, Row, cell_text, heading
from ror_eval.core.words import plain
from ror_eval.render.assumptions import assumptions
from ror_eval.render.decision import deciding_metric, decision
from ror_eval.render.metric_choice import Shown, has_figure, shown
from ror_eval.report import Cell, CheckResult, MetricInfo, ScenarioResult

if TYPE_CHECKING:
    from ror_eval.analyses.sensitivity.sensitivity_section import Certainty

_FEWEST_TO_GROUP = 13


class View:
    """Users' text in here is on one line and has no control characters. A format must still escape its own markup."""

    def __init__(self, scenario: ScenarioResult) -> None:
        self.scenario = scenario
        self.title = plain(scenario.name)
        self.description = plain(scenario.description or "")
        self.errors = [str(error) for error in scenario.errors]
        self._notes = Footnotes()
        self.decision = decision(scenario)
        if not scenario.investments:
            return
        place = {name: index for index, name in enumerate(scenario.ranking.order)}
        self.investments = sorted(
            scenario.investments, key=lambda each: (bool(each.parts), place.get(each.name, len(place)))
        )
        self.by = deciding_metric(scenario)
        table = shown(scenario, self.investments, self.by)
        self.grid = self._grid(table) if table.investments else None
        self.without_figures = list(map(plain, table.without_figures))
        self.what_ifs = self._what_ifs() if scenario.what_if else None
        self.breakdowns = self._breakdowns() if any(each.breakdown for each in scenario.investments) else []
        self.certainty = self._certainty() if scenario.sensitivity or scenario.simulation else None
        messages = (plain(finding.message) for finding in scenario.findings)
        self.findings = [each for each in messages if not self.certainty or each not in self.certainty.lead]
        self.descriptions = [(plain(i.name), plain(i.description)) for i in self.investments if i.description]
        self.small_print = list(map(plain, [*table.small_print, *assumptions(self.investments, scenario.currency)]))
        self.footnotes = self._notes.texts

    def _breakdowns(self) -> "list[tuple[str, Grid]]":
        from ror_eval.analyses.breakdown.breakdown_section import breakdowns

        return breakdowns(self.investments, self._notes)

    def _certainty(self) -> "Certainty":
        from ror_eval.analyses.sensitivity.sensitivity_section import Certainty

        return Certainty(self.scenario, self.investments, self.by, self._notes)

    def _reasons(self, cell: Cell) -> list[str]:
        """With one investment, the decision has given the deciding metric's reason already."""
        is_given = len(self.investments) == 1 and cell is self.investments[0][self.by.id]
        return [cell.reason] if cell.reason and not is_given else []

    def _row(self, title: str, cells: Sequence[Cell]) -> Row:
        """A note that the whole row shares is marked once, on its title."""
        notes = [(*self._reasons(cell), *cell.notes) for cell in cells]
        valued = [each for each, cell in zip(notes, cells) if cell.status == "ok"]
        shared = [note for note in notes[0] if all(note in each for each in notes)] if valued[1:] else []
        contest = len({cell.rank for cell in cells} - {None}) > 1
        head = Entry(plain(title), marks=self._notes.marks(shared))
        entries = [
            Entry(
                cell_text(cell),
                contest and cell.rank == 1,
                self._notes.marks(note for note in each if note not in shared),
            )
            for cell, each in zip(cells, notes)
        ]
        return Row(head, entries)

    def _grid(self, table: Shown) -> Grid:
        columns = [Entry(heading(each), marks=self._notes.marks(each.notes)) for each in table.investments]
        groups: dict[str, list[MetricInfo]] = {}
        for metric in table.metrics:
            groups.setdefault(plain(metric.group) if len(table.metrics) >= _FEWEST_TO_GROUP else "", []).append(metric)
        sections = {
            group: [self._row(metric.title, [each[metric.id] for each in table.investments]) for metric in metrics]
            for group, metrics in groups.items()
        }
        return Grid(columns, sections)

    def _what_ifs(self) -> Grid | None:
        titles = ["Base case", *(each.name for each in self.scenario.what_if)]
        cases = [{e.name: e[self.by.id] for e in case.investments} for case in (self.scenario, *self.scenario.what_if)]
        investments = [each for each in self.investments if has_figure([case[each.name] for case in cases])]
        if not investments:
            return None
        rows = [self._row(title, [case[each.name] for each in investments]) for title, case in zip(titles, cases)]
        return Grid([Entry(heading(each)) for each in investments], {"": rows})


def place_of(check: CheckResult, scenario: ScenarioResult) -> str:
    """To follow the message of a check that fails."""
    if not check.line:
        return ""
    return f" (line {check.line})" if check.file == scenario.file else f" ({plain(check.file)}, line {check.line})"


def reading_notes(scenario: ScenarioResult) -> list[str]:
    """What the reader said of the scenario's data files, each note once."""
    cases = (scenario, *scenario.what_if)
    return list(dict.fromkeys(plain(note) for case in cases for each in case.investments for note in each.notes))
