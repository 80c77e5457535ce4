"""A plugin's sections, as the blocks that each format lays out, and as JSON."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from datetime import date

from ror_eval.arithmetic.exact import number
from ror_eval.arithmetic.figures import figure, places_for
from ror_eval.base import plugin_blocks as given
from ror_eval.base.words import printable
from ror_eval.features.curves.points import thinned, year_of
from ror_eval.results import charts as lines
from ror_eval.results.charts import BarSeries, Height, bar_chart
from ror_eval.results.grid import Grid, GridCell, Row, series_style
from ror_eval.results.section import Block, Paragraph, Section

_MOST_ROWS_OF_A_CHART, _MOST_NAMES = 60, 20


def laid_out(section: given.Section, *, draws_charts: bool) -> Section:
    blocks = [block for each in section.blocks for block in _blocks(each, draws_charts)]
    return Section(
        id="of_plugin", title=printable(section.title), blocks=blocks, is_detail=section.is_detail, needs_title=True
    )


def json_fields(section: given.Section) -> dict[str, object]:
    blocks = [{"type": type(each).__name__.lower(), **asdict(each)} for each in section.blocks]
    return {"id": section.id, "title": section.title, "blocks": blocks}


def _text(value: object, unit: str = "ratio") -> str:
    if isinstance(value, float) or (isinstance(value, int) and unit != "ratio"):
        return figure(value, unit, places_for(value, unit))
    return "" if value is None else f"{value:,}" if isinstance(value, int) else printable(str(value))


def _label(value: object) -> str:
    """A number that names a row may be a year, and has no decimals that it does not need."""
    return f"{value:.10g}" if isinstance(value, int | float) else _text(value)


def _grid(columns: Sequence[str], rows: Sequence[Sequence[object]], title: str, unit: str = "ratio") -> Grid:
    body = [Row(GridCell(_label(first)), [GridCell(_text(each, unit)) for each in rest]) for first, *rest in rows]
    headers = [GridCell(printable(each)) for each in columns[1:]]
    return Grid(headers, {"": body}, printable(title), is_long=True, corner=printable(columns[0]))


def _blocks(block: given.Paragraph | given.Grid | given.Chart, draws_charts: bool) -> Iterator[Block]:
    if isinstance(block, given.Paragraph):
        yield Paragraph(printable(block.text))
    elif isinstance(block, given.Grid):
        yield from [_grid(block.columns, block.rows, block.title)] if block.rows else ()
    elif any(block.series.values()):
        yield from [_drawn(block)] if draws_charts and len(block.series) <= lines.MOST_LINES else _tabulated(block)


def _tabulated(chart: given.Chart) -> Iterator[Block]:
    series = [dict(points) for points in chart.series.values()]
    xs = list(dict.fromkeys(x for each in series for x in each))
    xs = sorted(xs, key=_place) if chart.kind == "line" else xs
    step = -(-len(xs) // _MOST_ROWS_OF_A_CHART) if chart.kind == "line" else 1
    rows = [[x, *(each.get(x) for each in series)] for x in xs[::-step][::-1]]
    yield _grid([chart.x_title, *chart.series], rows, chart.title, chart.unit)
    if step > 1:
        yield Paragraph(f"This shows one point in {step}, of {len(xs):,}.", is_small_print=True)


def _place(value: object) -> float:
    return year_of(value) if isinstance(value, date) else float(number(value))


def _drawn(chart: given.Chart) -> Block:
    series = {name: points for name, points in chart.series.items() if points}
    y_label = lines.percent if chart.unit == "rate" else lines.plain_number
    if chart.kind == "bar":
        bars = [
            BarSeries(
                printable(name),
                series_style(index),
                {_label(x): Height(_place(y), _text(y, chart.unit)) for x, y in points},
            )
            for index, (name, points) in enumerate(series.items())
        ]
        groups = list(dict.fromkeys(group for each in bars for group in each.heights))
        are_names = len(groups) <= _MOST_NAMES and any(isinstance(points[0][0], str) for points in series.values())
        return bar_chart(printable(chart.title), printable(chart.x_title), groups, bars, y_label, are_names=are_names)
    drawn = [
        lines.numbered_line(index, name, thinned(sorted((_place(x), _place(y)) for x, y in points)))
        for index, (name, points) in enumerate(series.items())
    ]
    is_dated = any(isinstance(points[0][0], date) for points in series.values())
    x_label = lines.calendar if is_dated else lines.plain_number
    return lines.line_chart((printable(chart.title), "", printable(chart.x_title)), drawn, (x_label, y_label))
