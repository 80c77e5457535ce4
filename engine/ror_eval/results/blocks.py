"""What a report for people is made of: sections, each a list of blocks.

Reports, `diff` and plugins all use these. Blocks hold data and never markup, so that every format can show them.
A field whose name starts with an underscore is for the engine's own use, and is no part of the public API.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import date
from enum import IntEnum, auto
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

from ror_eval import limits
from ror_eval.arithmetic.exact import number
from ror_eval.arithmetic.figures import figure, places_for
from ror_eval.arithmetic.rounding import as_float
from ror_eval.base.problems import quoted, suggestion
from ror_eval.base.words import printable

if TYPE_CHECKING:
    from ror_eval.results.charts import BarChart, LineChart

UNITS = ("rate", "money", "ratio", "years")

GOOD, POOR = "good", "bad"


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


class RowHeading(str):
    """Among a grid's rows, the heading of those that follow."""

    __slots__ = ()


def _entry(given: object) -> object:
    """Turn any number into a float, so that a section can be kept and sent to another process."""
    if given is None or isinstance(given, str | GridCell):
        return given
    if isinstance(given, date):
        return date.fromordinal(given.toordinal())
    value = as_float(number(given))
    if value is None or not math.isfinite(value) or abs(value) > 1e100:
        raise ValueError("a number in a section must be within 1e100 of 0")
    return given if type(given) is int else value


def _require_text(*texts: object) -> None:
    for text in texts:
        if not isinstance(text, str):
            raise TypeError(f"expected text, not {type(text).__name__}")


@dataclass(frozen=True)
class Paragraph:
    text: str
    _: KW_ONLY
    _is_small_print: bool = field(default=False, repr=False)

    def __post_init__(self) -> None:
        _require_text(self.text)


def small_print(text: str) -> Paragraph:
    return Paragraph(text, _is_small_print=True)


@dataclass(frozen=True)
class Grid:
    """A table. The first entry of each row is its title, and an entry is text, a number, a date or None."""

    columns: Sequence[str | GridCell]
    rows: Sequence[Sequence[object]]
    title: str = ""
    units: Mapping[str, str] = field(default_factory=dict)
    """The unit in which a column's numbers are shown, by the column's name: `rate`, `money`, `ratio` or `years`."""
    _: KW_ONLY
    _may_turn: bool = field(default=False, repr=False)
    """Whether it has so few rows that they can go across, where the columns are too many for that."""
    _word_columns: int = field(default=0, repr=False)
    """This many columns after the titles hold words, and not figures."""

    def __post_init__(self) -> None:
        rows = [row if isinstance(row, RowHeading) else tuple(map(_entry, row)) for row in self.rows]
        object.__setattr__(self, "rows", tuple(rows))
        object.__setattr__(self, "columns", tuple(self.columns))
        object.__setattr__(self, "units", dict(self.units))
        _require_text(self.title, *(column for column in self.columns if not isinstance(column, GridCell)))
        for column, unit in self.units.items():
            if column not in self.columns:
                cure = suggestion(str(column), map(str, self.columns))
                raise ValueError(f"the grid has no column {quoted(column)} to give a unit; {cure}")
            if unit not in UNITS:
                raise ValueError(f"there is no unit {quoted(unit)}; {suggestion(str(unit), UNITS)}")


@dataclass(frozen=True)
class Chart:
    """Each of the `series` has a name and its points (x, y). The x of a line is a number or a date."""

    title: str
    series: Mapping[str, Sequence[tuple[object, object]]]
    kind: Literal["line", "bar"] = "line"
    unit: str = "ratio"
    """This is the unit of y, as `figure` takes it."""
    x_title: str = ""

    def __post_init__(self) -> None:
        series = {name: tuple((_entry(x), _entry(y)) for x, y in points) for name, points in self.series.items()}
        points = [point for points in series.values() for point in points]
        _require_text(self.title, self.unit, self.x_title, *series)
        if self.kind not in ("line", "bar"):
            raise ValueError(f"kind must be line or bar, not {self.kind!r}")
        if not all(isinstance(y, int | float) for _, y in points):
            raise TypeError("each y must be a number; leave out a point that has none")
        if self.kind == "line" and not any(all(isinstance(x, kind) for x, _ in points) for kind in (int | float, date)):
            raise TypeError("the x of a line chart are all numbers, or all dates")
        if any(len(dict(points)) < len(points) for points in series.values()):
            raise ValueError("a series has one point for each x")
        object.__setattr__(self, "series", series)


class Bullet(NamedTuple):
    text: str
    passed: bool | None = None
    """This is None unless the bullet reports a check."""


class Bullets(NamedTuple):
    items: Sequence[Bullet]


class Bar(NamedTuple):
    """One investment under one input. `left` and `right` are its reach from the base case, the longest being 1."""

    investment: str
    style: str
    left: float
    right: float
    least: str
    most: str


class Blade(NamedTuple):
    """One input in a tornado."""

    title: GridCell
    range: str
    """The range runs from the value that gives the first bar's least to the one that gives its most."""
    bars: list[Bar]


class Tornado(NamedTuple):
    title: str
    blades: list[Blade]
    has_names: bool
    """Whether the bars are labelled, as they are where there are several investments."""
    caption: str


Block: TypeAlias = "Paragraph | Bullets | Grid | Chart | LineChart | BarChart | Tornado"
"""Only HTML draws line and bar charts. Text and Markdown tabulate a `Chart`, and draw a tornado in characters."""


class Placement(IntEnum):
    """Where a section stands in a report. Those of one placement keep the order of their analyses."""

    BODY = auto()
    AFTER_ANALYSES = auto()
    CONCLUSION = auto()
    APPENDIX = auto()


@dataclass(frozen=True, kw_only=True)
class Section:
    id: str
    """A word for programs to match. A published plugin writes `prefix.name`."""
    title: str
    blocks: Sequence[Block]
    is_detail: bool = False
    """Markdown folds a detail, and a terminal leaves it out."""
    _placement: Placement = field(default=Placement.BODY, repr=False)
    _has_title_in_terminal: bool = field(default=True, repr=False)

    def __post_init__(self) -> None:
        _require_text(self.id, self.title)
        object.__setattr__(self, "blocks", tuple(self.blocks))


def require_public_blocks(section: Section) -> None:
    """Raise an error unless a plugin's section has only the public kinds of block, each within the limit on size."""
    for block in section.blocks:
        if isinstance(block, Grid):
            size = len(block.rows) * len(block.columns)
            if len(block.columns) < 2 or any(len(row) != len(block.columns) for row in block.rows):
                raise ValueError("a grid has two columns or more, and each row has an entry for each")
        elif isinstance(block, Chart):
            size = sum(map(len, block.series.values()))
        elif isinstance(block, Paragraph):
            size = 1
        else:
            raise TypeError("each block must be a Paragraph, a Grid or a Chart")
        if size > limits.BLOCK_VALUES:
            raise ValueError(f"a grid or a chart has at most {limits.BLOCK_VALUES:,} values")


def section_fields(section: Section) -> dict[str, object]:
    """Give a plugin's section as the fields of a JSON report."""
    blocks = []
    for block in section.blocks:
        fields = {name: value for name, value in vars(block).items() if not name.startswith("_")}
        if isinstance(block, Grid) and not block.units:
            del fields["units"]
        blocks.append({"type": type(block).__name__.lower(), **fields})
    return {"id": section.id, "title": section.title, "blocks": blocks}


def entry_text(value: object, unit: str = "ratio") -> str:
    if value is None:
        return ""
    if isinstance(value, float) or (isinstance(value, int) and unit != "ratio"):
        return figure(value, unit, places_for(value, unit))
    if isinstance(value, int):
        return f"{value:,}"
    return printable(str(value))


def as_label(value: object) -> object:
    """Write a number that names a row or a bar with no more decimals than it needs. It may be a year."""
    return f"{value:.10g}" if isinstance(value, int | float) else value
