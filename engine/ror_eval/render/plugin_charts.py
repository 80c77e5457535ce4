"""A plugin's chart: drawn where the format can draw, and otherwise as a table."""

import math
from dataclasses import replace
from datetime import date

from ror_eval.arithmetic.exact import number
from ror_eval.base.words import printable
from ror_eval.results.blocks import Block, Chart, Grid, as_label, entry_text, small_print
from ror_eval.results.charts import (
    MOST_LINES,
    BarChart,
    BarSeries,
    Height,
    Labeller,
    LineChart,
    bar_chart,
    calendar,
    line_chart,
    numbered_line,
    percent,
    plain_number,
    series_style,
    thinned,
    year_of,
)

_MOST_ROWS_OF_A_CHART = 60


_MOST_NAMES_OF_BARS = 20


def chart_blocks(chart: Chart, draws_charts: bool) -> list[Block]:
    """Draw the chart, or else tabulate it. One with no points gives no block."""
    series = {name: points for name, points in chart.series.items() if points}
    if not series:
        return []
    if not draws_charts or len(chart.series) > MOST_LINES:
        return _chart_as_table(chart)
    y_label = percent if chart.unit == "rate" else plain_number
    draw = _bar_chart if chart.kind == "bar" else _line_chart
    return [draw(replace(chart, series=series), y_label)]


def _chart_as_table(chart: Chart) -> list[Block]:
    series = [dict(points) for points in chart.series.values()]
    xs = list(dict.fromkeys(x for points in series for x in points))
    step = 1
    if chart.kind == "line":
        xs.sort(key=_position)
        step = math.ceil(len(xs) / _MOST_ROWS_OF_A_CHART)
    shown = xs[::-step][::-1]  # The last point is always among them.
    rows = [[x, *(entry_text(points.get(x), chart.unit) for points in series)] for x in shown]
    table = Grid([chart.x_title, *chart.series], rows, chart.title)
    if step == 1:
        return [table]
    return [table, small_print(f"This shows one point in {step}, of {len(xs):,}.")]


def _position(value: object) -> float:
    return year_of(value) if isinstance(value, date) else float(number(value))


def _bar_chart(chart: Chart, y_label: Labeller) -> BarChart:
    bars = []
    for index, (name, points) in enumerate(chart.series.items()):
        heights = {entry_text(as_label(x)): Height(_position(y), entry_text(y, chart.unit)) for x, y in points}
        bars.append(BarSeries(printable(name), series_style(index), heights))
    groups = list(dict.fromkeys(group for series in bars for group in series.heights))
    has_text = any(isinstance(points[0][0], str) for points in chart.series.values())
    are_names = has_text and len(groups) <= _MOST_NAMES_OF_BARS
    title, caption = printable(chart.title), printable(chart.x_title)
    return bar_chart(title, caption, groups, bars, y_label, are_names=are_names)


def _line_chart(chart: Chart, y_label: Labeller) -> LineChart:
    lines = []
    for index, (name, points) in enumerate(chart.series.items()):
        positions = sorted((_position(x), _position(y)) for x, y in points)
        lines.append(numbered_line(index, name, thinned(positions)))
    is_dated = any(isinstance(points[0][0], date) for points in chart.series.values())
    x_label = calendar if is_dated else plain_number
    return line_chart((printable(chart.title), "", printable(chart.x_title)), lines, (x_label, y_label))
