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
        grids = []
        for table in self.result:
            grids += _Grids(view, table).grids()
        yield Section(id="tables", title="", blocks=grids)


def _labels(side: Side) -> list[str]:
    return [brief(value, side.unit) for value in side.values]


class _Grids:
    """The grids that show one table."""

    def __init__(self, view: View, table: TableResult) -> None:
        self._view = view
        self._table = table
        self._metric = view.metric(table.metric)
        self._results = {result.investment: result for result in table.results}
        self._shown = [investment for investment in view.investments if not investment.is_baseline]
        sizes = []
        for result in table.results:
            for row in result.values:
                sizes += [abs(value or 0) for value in row]
        self._places = 0 if self._metric.unit == "money" and max(sizes) >= 1000 else 2

    def grids(self) -> list[Grid]:
        """Lay the table out. With two inputs, rivals share one grid of winners. Otherwise each has its own figures."""
        table = self._table
        title = title_of(self._metric)
        if table.columns is None:
            return [self._one_way(printable(f"{title} by {table.rows.input}"))]
        by = f"by {table.rows.input} (down) and {table.columns.input} (across)"
        rivals = [investment for investment in self._shown if not investment.parts]
        if len(rivals) > 1 and self._metric.better:
            return [self._two_way(f"Winner and its {title}, {by}", table.columns, None)]
        return [
            self._two_way(f"{title} of {investment.name}, {by}", table.columns, investment.name)
            for investment in self._shown
        ]

    def _one_way(self, title: str) -> Grid:
        rows = []
        for row, label in enumerate(_labels(self._table.rows)):
            rows.append([label, *(self._investment_cell(investment.name, row, 0) for investment in self._shown)])
        return Grid(["", *map(heading, self._shown)], rows, title)

    def _two_way(self, title: str, columns: Side, name: str | None) -> Grid:
        """Lay out the figures of the investment of that name, or with None those of each cell's winner."""
        entry = partial(self._investment_cell, name) if name else self._winner_cell
        rows = []
        for row, label in enumerate(_labels(self._table.rows)):
            rows.append([label, *(entry(row, column) for column in range(len(columns.values)))])
        return Grid(["", *_labels(columns)], rows, title)

    def _figure_cell(self, result: Tabulated, row: int, column: int) -> GridCell:
        value = result.values[row][column]
        if value is None:
            reason = result.reasons[row][column] if result.reasons else None
            return GridCell("none", marks=self._view.footnotes.marks([reason or "it is too large to show"]))
        return GridCell(figure(value, self._metric.unit, self._places))

    def _investment_cell(self, name: str, row: int, column: int) -> GridCell:
        """Write one investment's cell. With a rival, it is shaded where it wins. Alone, an NPV is shaded by sign."""
        result = self._results[name]
        cell = self._figure_cell(result, row, column)
        is_npv = self._metric.id == "npv"
        has_rival = len(self._shown) > 1 or (len(self._results) > 1 and is_npv)
        if has_rival:
            if self._table.winners[row][column] == name:
                return cell._replace(best=True, shade=GOOD)
            return cell
        value = result.values[row][column]
        if is_npv and value is not None:
            return cell._replace(shade=GOOD if value >= 0 else POOR)
        return cell

    def _winner_cell(self, row: int, column: int) -> GridCell:
        winner = self._table.winners[row][column]
        if winner is None:
            result = self._results[self._shown[0].name]
            if result.values[row][column] is None:
                return self._figure_cell(result, row, column)
            return GridCell("tie")
        place = [investment.name for investment in self._view.investments].index(winner)
        text = self._figure_cell(self._results[winner], row, column).text
        return GridCell(printable(f"{winner} {text}"), shade=series_style(place))
