"""Tables as every format for people takes them."""

from collections.abc import Iterable
from typing import NamedTuple

from ror_eval.arithmetic.figures import figure, places_for
from ror_eval.base.words import printable, sentence
from ror_eval.results.report import Cell, InvestmentResult, MetricInfo

_NO_VALUE = {"not_applicable": "n/a", "undefined": "undefined", "ambiguous": "ambiguous", "error": "error"}
GOOD, POOR = "good", "bad"
_COLOURS = 12


def series_style(place: int) -> str:
    """An investment has one colour all through a page, by its place in the ranking."""
    return f"s{place % _COLOURS}"


class GridCell(NamedTuple):
    """One place in a table."""

    text: str
    best: bool = False
    marks: tuple[int, ...] = ()
    """The numbers of its footnotes."""
    shade: str = ""
    """A page tints the cell: `GOOD`, `POOR`, or an investment's `series_style`. The text must say the same."""

    @property
    def is_good(self) -> bool:
        """The best of several losses has its star, and not the colour of approval."""
        return self.best and not self.text.startswith("-")


class Row(NamedTuple):
    title: GridCell
    entries: list[GridCell]


class Grid(NamedTuple):
    """Rows under headings. A short table has one section with no heading."""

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
        return max((len(each.text) + 2 * each.best for row in self.rows for each in row.entries), default=0)

    def in_blocks_of(self, characters: int) -> list["Grid"]:
        """Split a grid of figures into blocks that are about this wide."""
        widest = max([self.widest, *(len(each.text) for each in self.columns[:1])])
        return [self] if self.word_columns else self.in_blocks(min(13, max(5, characters // (widest + 2))))

    def in_blocks(self, size: int) -> list["Grid"]:
        """Split the grid into several, with at most `size` columns in each."""
        return [
            Grid(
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


class Footnotes:
    """Each is numbered when it is first met."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}

    def marks(self, notes: Iterable[str]) -> tuple[int, ...]:
        return tuple(sorted(self._numbers.setdefault(note, len(self._numbers) + 1) for note in notes))

    @property
    def texts(self) -> list[str]:
        return [printable(sentence(note)) for note in self._numbers]


def cell_text(cell: Cell, more_places: int = 0) -> str:
    if cell.number is None:
        return _NO_VALUE[cell.status]
    places = places_for(cell.number, cell.unit) if cell._places is None else cell._places
    text = figure(cell.number, cell.unit, places + more_places)
    return text if cell.total is None else f"{text} ({figure(cell.total, cell.unit)} total)"


def title_of(metric: MetricInfo) -> str:
    """A unit of the metric's own is said once, and not beside each figure."""
    is_unsaid = metric.unit == "rate" and metric.basis == "period" and "period" not in metric.title.lower()
    label = metric.label or ("per period" if is_unsaid else "")
    return printable(f"{metric.title} ({label})" if label else metric.title)


def heading(investment: InvestmentResult) -> str:
    role = " (total)" if investment.parts else " (baseline)" if investment.is_baseline else ""
    return printable(investment.name + role)
