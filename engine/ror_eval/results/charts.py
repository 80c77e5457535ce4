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
    """Place about `most` ticks at round values, and return them with their step. `steps` are tried first."""
    least_step = (high - low) / most
    power = 10.0 ** math.floor(math.log10(least_step))
    candidates = (*steps, power, 2 * power, 5 * power, 10 * power)
    step = next(candidate for candidate in candidates if candidate >= least_step)
    first = math.ceil(low / step - 1e-9)
    last = math.floor(high / step + 1e-9)
    return [index * step for index in range(first, last + 1)], step


def padded(values: Sequence[float], margin: float) -> tuple[float, float]:
    """Return the range of the values, widened at each end by the share `margin`. It is never a single point."""
    low, high = min(values), max(values)
    if high - low <= 1e-9 * max(abs(low), abs(high), 1e-30):
        return low - (abs(low) or 1) / 20, high + (abs(high) or 1) / 20
    return low - margin * (high - low), high + margin * (high - low)


def height_at(points: Points, x: float) -> float:
    """Interpolate the line's height at `x`. Beyond an end, it is the height of that end."""
    for (x0, y0), (x1, y1) in pairwise(points):
        if x0 <= x <= x1 and x1 > x0:
            return y0 + (y1 - y0) * (x - x0) / (x1 - x0)
    if x < points[0][0]:
        return points[0][1]
    return points[-1][1]


def line_chart(
    texts: tuple[str, str, str],
    lines: Sequence[ChartLine],
    labellers: tuple[Labeller, Labeller],
    *,
    baseline: float = 0.0,
    marks: Sequence[Mark] = (),
) -> LineChart:
    """Lay out a line chart. `texts` are the title, the caption and the name of the x axis."""
    xs = []
    ys = [baseline]
    for line in lines:
        for x, y in line.points:
            xs.append(x)
            ys.append(y)
    left, right = padded(xs, 0.01)
    bottom, top = padded(ys, 0.05)

    def across(x: float) -> float:
        return round(100 * (x - left) / (right - left), 2)

    def down(y: float) -> float:
        return round(100 * (top - y) / (top - bottom), 2)

    badge_reach = 0.9
    if marks:  # Marks gather on the right, so the badges keep to the left.
        badge_reach = min(0.9, 0.2 * len(lines))
    drawn = []
    for index, line in enumerate(lines):
        start, end = line.points[0][0], line.points[-1][0]
        badge_x = start + (end - start) * (0.04 + badge_reach * (index + 0.5) / len(lines))
        path = "M" + " ".join(f"{across(x):g},{down(y):g}" for x, y in line.points)
        drawn.append((line, path, across(badge_x), down(height_at(line.points, badge_x))))
    x_label, y_label = labellers
    x_steps = _CALENDAR_STEPS if x_label is calendar else ()
    x_ticks, x_step = ticks(left, right, 5, x_steps)
    y_ticks, y_step = ticks(bottom, top, 6)
    return LineChart(
        *texts,
        [(across(x), x_label(x, x_step)) for x in x_ticks],
        [(down(y), y_label(y, y_step)) for y in y_ticks],
        down(baseline),
        drawn,
        [mark._replace(x=across(mark.x), y=down(mark.y)) for mark in marks if left <= mark.x <= right],
    )


def plain_number(value: float, step: float) -> str:
    """Label a tick with as few digits as the step needs, as in 0.25 or 40k."""
    if not value:
        return "0"
    if step >= 1e15 / 2:
        return f"{value:.1e}"
    for size, suffix in ((1e12, "tn"), (1e9, "bn"), (1e6, "m"), (1e3, "k")):
        if step >= size / 2:
            return f"{value / size:,g}{suffix}"
    places = max(0, -math.floor(math.log10(step) + 1e-9))
    if places < 6:
        return f"{value:,.{places}f}"
    return f"{value:.6g}"


def percent(value: float, step: float) -> str:
    return plain_number(100 * value, 100 * step) + "%"


def calendar(value: float, step: float) -> str:
    """Label a tick with its year, and with its month too if the step is under a year."""
    if step >= 1:
        return f"{value:.0f}"
    year, month = divmod(round(12 * value), 12)
    return f"{year}-{month + 1:02}"


def numbered_line(index: int, label: str, points: Points) -> ChartLine:
    return ChartLine(str(index + 1), series_style(index), printable(label), points)


def stepped(points: Points) -> Points:
    """Turn the points into a staircase that rises from 0, and holds each height until the next point."""
    corners = [(points[0][0], 0.0), points[0]]
    for (_, before), (x, after) in pairwise(points):
        corners += [(x, before), (x, after)]
    return tuple(corners)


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
    """Lay out a chart of grouped bars. Groups that `are_names` each keep their label, which years need not."""
    values = [0.0]
    for bar_series in series:
        values += [height.value for height in bar_series.heights.values()]
    bottom, top = padded(values, 0.05)

    def down(value: float) -> float:
        return round(100 * (top - value) / (top - bottom), 2)

    slot = 100 / len(groups)
    width = _FILLED * slot / len(series)
    bars = []
    for place, bar_series in enumerate(series):
        for group, (value, text, is_pale) in bar_series.heights.items():
            bar = Rectangle(
                style=bar_series.style,
                x=round(slot * (groups.index(group) + (1 - _FILLED) / 2) + place * width, 2),
                y=down(max(value, 0)),
                width=round(width, 2),
                height=round(abs(down(value) - down(0)), 2),
                is_pale=is_pale,
                label=f"{bar_series.label}, {group}: {text}",
            )
            bars.append(bar)
    x_ticks = [(round(slot * (index + 0.5), 2), group) for index, group in enumerate(groups)]
    if not are_names:
        stride = math.ceil(len(groups) / _MOST_LABELS)
        x_ticks = x_ticks[::stride]
    tick_values, step = ticks(bottom, top, 6)
    y_ticks = [(down(value), y_label(value, step)) for value in tick_values]
    return BarChart(title, caption, x_ticks, y_ticks, down(0), bars, series, has_slanted_labels=are_names)


def series_style(place: int) -> str:
    """Name the style of an investment, which has one colour all through a page, by its place in the ranking."""
    return f"s{place % _COLOURS}"


def year_of(day: date) -> float:
    """Convert a date to a year with a fraction, for a time axis."""
    return 1 + (day.toordinal() - 1) / 365.2425


def thinned(points: list[tuple[float, float]]) -> Points:
    """Drop points until they are few enough to draw, and keep every stretch's high and low."""
    if len(points) <= MOST_POINTS:
        return tuple(points)
    size = 2 * len(points) // MOST_POINTS + 1
    kept = {0, len(points) - 1}
    for start in range(0, len(points), size):
        stretch = range(start, min(start + size, len(points)))
        kept.add(min(stretch, key=lambda index: points[index][1]))
        kept.add(max(stretch, key=lambda index: points[index][1]))
    return tuple(points[index] for index in sorted(kept))
