"""Each table in a report. Its cells say who wins there, and a page shades them by that."""

from collections.abc import Iterator
from functools import partial

from ror_eval.arithmetic.figures import brief, figure
from ror_eval.base.words import printable
from ror_eval.results.blocks import GOOD, POOR, Grid, GridCell, Section
from ror_eval.results.cells import title_of
from ror_eval.results.charts import series_style
from ror_eval.results.outcome import AnalysisOutcome, View, heading
from ror_eval.results.released import Side, TableResult, Tabulated


class TablesOutcome(AnalysisOutcome[tuple[TableResult, ...]]):
    key = "tables"

    def sections(self, view: View) -> Iterator[Section]:
        grids = [grid for table in self.result for grid in _Grids(view, table).grids()]
        yield Section(id="tables", title="", blocks=grids)


def _labels(side: Side) -> list[str]:
    return [brief(value, side.unit) for value in side.values]


class _Grids:
    def __init__(self, view: View, table: TableResult) -> None:
        self._view, self._table, self._metric = view, table, view.metric(table.metric)
        self._results = {each.investment: each for each in table.results}
        self._shown = [each for each in view.investments if not each.is_baseline]
        figures = [abs(value or 0) for each in table.results for row in each.values for value in row]
        self._places = 0 if self._metric.unit == "money" and max(figures) >= 1000 else 2

    def grids(self) -> list[Grid]:
        """With two inputs, rivals share one grid of winners. Otherwise each investment has its own figures."""
        table, title = self._table, title_of(self._metric)
        if table.columns is None:
            return [self._one_way(printable(f"{title} by {table.rows.input}"))]
        by = f"by {table.rows.input} (down) and {table.columns.input} (across)"
        rivals = [each for each in self._shown if not each.parts]
        if len(rivals) > 1 and self._metric.better:
            return [self._two_way(f"Winner and its {title}, {by}", table.columns, None)]
        return [self._two_way(f"{title} of {each.name}, {by}", table.columns, each.name) for each in self._shown]

    def _one_way(self, title: str) -> Grid:
        rows = []
        for row, label in enumerate(_labels(self._table.rows)):
            rows.append([label, *(self._own(investment.name, row, 0) for investment in self._shown)])
        return Grid(["", *map(heading, self._shown)], rows, title)

    def _two_way(self, title: str, columns: Side, name: str | None) -> Grid:
        """Lay out the figures of the investment of that name, or with None those of each cell's winner."""
        entry = partial(self._own, name) if name else self._of_winner
        rows = []
        for row, label in enumerate(_labels(self._table.rows)):
            rows.append([label, *(entry(row, column) for column in range(len(columns.values)))])
        return Grid(["", *_labels(columns)], rows, title)

    def _figure(self, found: Tabulated, row: int, column: int) -> GridCell:
        value = found.values[row][column]
        if value is None:
            reason = found.reasons[row][column] if found.reasons else None
            return GridCell("none", marks=self._view.footnotes.marks([reason or "it is too large to show"]))
        return GridCell(figure(value, self._metric.unit, self._places))

    def _own(self, name: str, row: int, column: int) -> GridCell:
        """With a rival, a cell is shaded where it wins. Alone, an NPV is shaded by its sign."""
        found, winner = self._results[name], self._table.winners[row][column]
        cell, value = self._figure(found, row, column), found.values[row][column]
        has_rival = len(self._shown) > 1 or (len(self._results) > 1 and self._metric.id == "npv")
        if has_rival:
            return cell._replace(best=winner == name, shade=GOOD if winner == name else "")
        return (
            cell._replace(shade=GOOD if value >= 0 else POOR)
            if value is not None and self._metric.id == "npv"
            else cell
        )

    def _of_winner(self, row: int, column: int) -> GridCell:
        winner = self._table.winners[row][column]
        if winner is None:
            found = self._results[self._shown[0].name]
            return self._figure(found, row, column) if found.values[row][column] is None else GridCell("tie")
        place = [each.name for each in self._view.investments].index(winner)
        text = self._figure(self._results[winner], row, column).text
        return GridCell(printable(f"{winner} {text}"), shade=series_style(place))
