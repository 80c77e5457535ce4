"""The sections that a plugin adds to a report. They hold data and never markup, so that every format can show them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal, TypeAlias

from ror_eval import limits
from ror_eval.arithmetic.exact import number
from ror_eval.arithmetic.rounding import as_float

Value: TypeAlias = str | int | float | date | None


def _value(given: object) -> Value:
    """Any number becomes a float, so that a section can be kept and sent."""
    if isinstance(given, date):
        return date.fromordinal(given.toordinal())
    if given is None or isinstance(given, str):
        return given
    found = as_float(number(given))
    if found is None or not math.isfinite(found) or abs(found) > 1e100:
        raise ValueError("a number in a section must be within 1e100 of 0")
    return given if type(given) is int else found


def _require_text(*texts: object) -> None:
    for each in texts:
        if not isinstance(each, str):
            raise TypeError(f"expected text, not {type(each).__name__}")


def _require_few(count: int) -> None:
    if count > limits.BLOCK_VALUES:
        raise ValueError(f"a grid or a chart has at most {limits.BLOCK_VALUES:,} values")


@dataclass(frozen=True)
class Paragraph:
    text: str

    def __post_init__(self) -> None:
        _require_text(self.text)


@dataclass(frozen=True)
class Grid:
    """A table. The first entry of each row is its title, and an entry is text, a number, a date or None."""

    columns: Sequence[str]
    rows: Sequence[Sequence[object]]
    title: str = ""

    def __post_init__(self) -> None:
        columns, rows = tuple(self.columns), tuple(tuple(map(_value, row)) for row in self.rows)
        _require_text(self.title, *columns)
        _require_few(len(rows) * len(columns))
        if len(columns) < 2 or any(len(row) != len(columns) for row in rows):
            raise ValueError("a grid has two columns or more, and each row has an entry for each")
        object.__setattr__(self, "columns", columns)
        object.__setattr__(self, "rows", rows)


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
        series = {name: tuple((_value(x), _value(y)) for x, y in points) for name, points in self.series.items()}
        points = [point for each in series.values() for point in each]
        _require_text(self.title, self.unit, self.x_title, *series)
        _require_few(len(points))
        if self.kind not in ("line", "bar"):
            raise ValueError(f"kind must be line or bar, not {self.kind!r}")
        if not all(isinstance(y, int | float) for _, y in points):
            raise TypeError("each y must be a number; leave out a point that has none")
        if self.kind == "line" and not any(all(isinstance(x, kind) for x, _ in points) for kind in (int | float, date)):
            raise TypeError("the x of a line chart are all numbers, or all dates")
        if any(len(dict(each)) < len(each) for each in series.values()):
            raise ValueError("a series has one point for each x")
        object.__setattr__(self, "series", series)


@dataclass(frozen=True, kw_only=True)
class Section:
    id: str
    """A word for programs to match. A published plugin writes `prefix.name`."""
    title: str
    blocks: Sequence[Paragraph | Grid | Chart]
    is_detail: bool = False
    """Markdown folds a detail, and a terminal leaves it out."""

    def __post_init__(self) -> None:
        _require_text(self.id, self.title)
        object.__setattr__(self, "blocks", tuple(self.blocks))
        if not all(isinstance(each, Paragraph | Grid | Chart) for each in self.blocks):
            raise TypeError("each block must be a Paragraph, a Grid or a Chart")
