"""Blocks made ready for any format to draw: values become text, and a chart becomes geometry or a table."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from ror_eval.base.words import printable
from ror_eval.results.blocks import (
    Block,
    Bullets,
    Chart,
    Grid,
    GridCell,
    Paragraph,
    RowHeading,
    Tornado,
    as_label,
    entry_text,
)

if TYPE_CHECKING:
    from ror_eval.results.charts import BarChart, LineChart


class Row(NamedTuple):
    title: GridCell
    entries: list[GridCell]


class GridLayout(NamedTuple):
    """A grid as text, with its rows under their headings. A short one has one group of rows, with no heading."""

    columns: list[GridCell]
    sections: dict[str, list[Row]]
    title: str = ""
    is_long: bool = False
    """Whether it has so many rows that it should not be turned on its side."""
    word_columns: int = 0
    """This many columns after the titles hold words, and not figures."""
    corner: str = ""
    """This heads the titles of the rows."""

    @property
    def rows(self) -> list[Row]:
        return [row for section in self.sections.values() for row in section]

    @property
    def widest(self) -> int:
        """The characters in the longest entry, with its star."""
        return max((len(entry.text) + 2 * entry.best for row in self.rows for entry in row.entries), default=0)

    def in_blocks_of(self, characters: int) -> list["GridLayout"]:
        """Split a grid of figures into blocks that are about this wide."""
        widest = max([self.widest, *(len(column.text) for column in self.columns[:1])])
        return [self] if self.word_columns else self.in_blocks(min(13, max(5, characters // (widest + 2))))

    def in_blocks(self, size: int) -> list["GridLayout"]:
        """Split the grid into several, with at most `size` columns in each."""
        return [
            GridLayout(
                self.columns[start : start + size],
                {
                    k: [Row(title, entries[start : start + size]) for title, entries in rows]
                    for k, rows in self.sections.items()
                },
                self.title,
                self.is_long,
                max(0, self.word_columns - start),
                self.corner,
            )
            for start in range(0, len(self.columns), size)
        ]


DrawableBlock: TypeAlias = "Paragraph | Bullets | GridLayout | LineChart | BarChart | Tornado"


def drawable_blocks(given: Iterable[Block], *, draws_charts: bool = False) -> list[DrawableBlock]:
    """Make the blocks ready to draw. Users' text is then on one line, with no control characters."""
    blocks: list[DrawableBlock] = []
    for block in given:
        if isinstance(block, Paragraph):
            blocks.append(replace(block, text=printable(block.text)))
        elif isinstance(block, Bullets):
            blocks.append(Bullets([item._replace(text=printable(item.text)) for item in block.items]))
        elif isinstance(block, Grid):
            if block.rows:
                blocks.append(grid_layout(block))
        elif isinstance(block, Chart):
            from ror_eval.render.plugin_charts import chart_blocks

            blocks += drawable_blocks(chart_blocks(block, draws_charts))
        else:
            blocks.append(block)
    return blocks


def grid_layout(grid: Grid) -> GridLayout:
    """Write each of the grid's entries as text, and group its rows under their headings."""
    corner, *columns = map(_cell, grid.columns)
    title_unit, *units = (grid.units.get(column) if isinstance(column, str) else None for column in grid.columns)
    groups: dict[str, list[Row]] = {}
    heading = ""
    for row in grid.rows:
        if isinstance(row, RowHeading):
            heading = printable(row)
            continue
        title, *entries = row
        title_cell = _cell(title, title_unit) if title_unit else _cell(as_label(title))
        groups.setdefault(heading, []).append(Row(title_cell, list(map(_cell, entries, units))))
    return GridLayout(columns, groups, printable(grid.title), not grid._may_turn, grid._word_columns, corner.text)


def _cell(entry: object, unit: str | None = None) -> GridCell:
    if isinstance(entry, GridCell):
        return entry._replace(text=printable(entry.text))
    return GridCell(entry_text(entry, unit or "ratio"))
