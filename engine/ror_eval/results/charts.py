"""The geometry of line and bar charts, in percent of their box, so that they fit any width."""

import math
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from ror_eval.base.words import printable
from ror_eval.results.released import Points

MOST_LINES = 12
MOST_POINTS = 600
_COLOURS = 12
_CALENDAR_STEPS = (1 / 12, 1 / 4, 1 / 2, 1)

_MOST_LABELS = 8
_FILLED = 0.8
"""The bars of a group take this share of its width."""


class ChartLine(NamedTuple):
    badge: str
    """A letter or number on the line and in the legend, so that colour is never needed to tell lines apart."""
    style: str
    label: str
    points: Points


class Mark(NamedTuple):
    kind: str
    x: float
    y: float
    label: str


class LineChart(NamedTuple):
    title: str
    caption: str
    x_title: str
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    zero: float | None
    lines: list[tuple[ChartLine, str, float, float]]
    """Each line comes with its SVG path and the place of its badge."""
    marks: list[Mark]


Labeller = Callable[[float, float], str]
"""A labeller takes a tick and the step between ticks, and gives the tick's text."""


def ticks(low: float, high: float, most: int, steps: Sequence[float] = ()) -> tuple[list[float], float]:
    least = (high - low) / most
    power = 10.0 ** math.floor(math.log10(least))
    step = next(each for each in (*steps, power, 2 * power, 5 * power, 10 * power) if each >= least)
    return [index * step for index in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)], step


def padded(values: Sequence[float], margin: float) -> tuple[float, float]:
    low, high = min(values), max(values)
    if high - low <= 1e-9 * max(abs(low), abs(high), 1e-30):
        return low - (abs(low) or 1) / 20, high + (abs(high) or 1) / 20
    return low - margin * (high - low), high + margin * (high - low)


def height_at(points: Points, x: float) -> float:
    for (x0, y0), (x1, y1) in pairwise(points):
        if x0 <= x <= x1 and x1 > x0:
            return y0 + (y1 - y0) * (x - x0) / (x1 - x0)
    return points[0 if x < points[0][0] else -1][1]


def line_chart(
    texts: tuple[str, str, str],
    lines: Sequence[ChartLine],
    labellers: tuple[Labeller, Labeller],
    *,
    baseline: float = 0.0,
    marks: Sequence[Mark] = (),
) -> LineChart:
    """`texts` are the title, the caption and the name of the x axis."""
    left, right = padded([x for line in lines for x, _ in line.points], 0.01)
    bottom, top = padded([baseline, *(y for line in lines for _, y in line.points)], 0.05)

    def across(x: float) -> float:
        return round(100 * (x - left) / (right - left), 2)

    def down(y: float) -> float:
        return round(100 * (top - y) / (top - bottom), 2)

    drawn, reach = [], min(0.9, 0.2 * len(lines)) if marks else 0.9  # Marks gather on the right.
    for index, line in enumerate(lines):
        start, end = line.points[0][0], line.points[-1][0]
        at = start + (end - start) * (0.04 + reach * (index + 0.5) / len(lines))
        path = "M" + " ".join(f"{across(x):g},{down(y):g}" for x, y in line.points)
        drawn.append((line, path, across(at), down(height_at(line.points, at))))
    x_steps = _CALENDAR_STEPS if labellers[0] is calendar else ()
    (xs, x_step), (ys, y_step) = ticks(left, right, 5, x_steps), ticks(bottom, top, 6)
    return LineChart(
        *texts,
        [(across(x), labellers[0](x, x_step)) for x in xs],
        [(down(y), labellers[1](y, y_step)) for y in ys],
        down(baseline),
        drawn,
        [mark._replace(x=across(mark.x), y=down(mark.y)) for mark in marks if left <= mark.x <= right],
    )


def plain_number(value: float, step: float) -> str:
    for size, suffix in ((1e15, None), (1e12, "tn"), (1e9, "bn"), (1e6, "m"), (1e3, "k")):
        if step >= size / 2 and value:
            return f"{value / size:,g}{suffix}" if suffix else f"{value:.1e}"
    places = max(0, -math.floor(math.log10(step) + 1e-9))
    return "0" if not value else f"{value:,.{places}f}" if places < 6 else f"{value:.6g}"


def percent(value: float, step: float) -> str:
    return plain_number(100 * value, 100 * step) + "%"


def calendar(value: float, step: float) -> str:
    if step >= 1:
        return f"{value:.0f}"
    year, month = divmod(round(12 * value), 12)
    return f"{year}-{month + 1:02}"


def numbered_line(index: int, label: str, points: Points) -> ChartLine:
    return ChartLine(str(index + 1), series_style(index), printable(label), points)


def stepped(points: Points) -> Points:
    corners = (corner for (_, before), (x, after) in pairwise(points) for corner in ((x, before), (x, after)))
    return ((points[0][0], 0.0), points[0], *corners)


class Height(NamedTuple):
    value: float
    text: str
    is_pale: bool = False


class BarSeries(NamedTuple):
    label: str
    style: str
    heights: Mapping[str, Height]
    """Each height is found by the name of its group."""


class Rectangle(NamedTuple):
    style: str
    x: float
    y: float
    width: float
    height: float
    is_pale: bool
    label: str
    name: str = ""
    """This is written along the bar, if that is wide enough."""


class BarChart(NamedTuple):
    title: str
    caption: str
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    zero: float
    bars: list[Rectangle]
    legend: Sequence[BarSeries]
    marks: Sequence[Mark] = ()
    """Each is an upright line."""
    has_slanted_labels: bool = False


def bar_chart(
    title: str,
    caption: str,
    groups: list[str],
    series: Sequence[BarSeries],
    y_label: Labeller,
    *,
    are_names: bool = False,
) -> BarChart:
    """Groups that `are_names` each keep their label, which years need not."""
    bottom, top = padded([0, *(height.value for bar_series in series for height in bar_series.heights.values())], 0.05)

    def down(value: float) -> float:
        return round(100 * (top - value) / (top - bottom), 2)

    slot = 100 / len(groups)
    width = _FILLED * slot / len(series)
    bars = [
        Rectangle(
            style=bar_series.style,
            x=round(slot * (groups.index(group) + (1 - _FILLED) / 2) + place * width, 2),
            y=down(max(value, 0)),
            width=round(width, 2),
            height=round(abs(down(value) - down(0)), 2),
            is_pale=is_pale,
            label=f"{bar_series.label}, {group}: {text}",
        )
        for place, bar_series in enumerate(series)
        for group, (value, text, is_pale) in bar_series.heights.items()
    ]
    values, step = ticks(bottom, top, 6)
    x_ticks = [(round(slot * (i + 0.5), 2), group) for i, group in enumerate(groups)]
    y_ticks = [(down(value), y_label(value, step)) for value in values]
    return BarChart(
        title,
        caption,
        x_ticks if are_names else x_ticks[:: -(-len(groups) // _MOST_LABELS)],
        y_ticks,
        down(0),
        bars,
        series,
        (),
        are_names,
    )


def series_style(place: int) -> str:
    """An investment has one colour all through a page, by its place in the ranking."""
    return f"s{place % _COLOURS}"


def year_of(day: date) -> float:
    return 1 + (day.toordinal() - 1) / 365.2425


def thinned(points: list[tuple[float, float]]) -> Points:
    """Few enough to draw, with every stretch's high and low kept."""
    if len(points) <= MOST_POINTS:
        return tuple(points)
    size = 2 * len(points) // MOST_POINTS + 1
    kept = {0, len(points) - 1}
    for start in range(0, len(points), size):
        stretch = range(start, min(start + size, len(points)))
        kept |= {pick(stretch, key=lambda index: points[index][1]) for pick in (min, max)}
    return tuple(points[index] for index in sorted(kept))
