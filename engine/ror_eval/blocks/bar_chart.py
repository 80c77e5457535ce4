"""Returns by year as a bar chart, in percent of its box."""

from typing import NamedTuple

from ror_eval.analyses.breakdown.breakdown_section import benchmark_columns, twrr_columns
from ror_eval.blocks.grid import cell_text
from ror_eval.blocks.line_chart import Line, padded, percent, ticks
from ror_eval.render.outline import View

_MOST_SERIES, _MOST_YEARS, _MOST_LABELS = 6, 30, 8
_FILLED = 0.8
"""The share of a year's width that its bars take."""


class Bar(NamedTuple):
    style: str
    x: float
    y: float
    width: float
    height: float
    is_partial: bool
    label: str


class Bars(NamedTuple):
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    zero: float
    bars: list[Bar]
    legend: list[Line]


def bars_by_year(view: View) -> Bars | None:
    investments = [each for each in view.investments if any(p.kind == "years" for p in each.breakdown or ())]
    investments = investments[:_MOST_SERIES]
    styles = [f"s{view.investments.index(each) % 12}" for each in investments]
    markets = benchmark_columns(investments, "years")[:1]
    series = list(zip([*styles, "benchmark"], [*twrr_columns(investments, "years"), *markets]))
    years = sorted({label for _, column in series for label in column.periods})[-_MOST_YEARS:]
    cells = [
        (place, style, column.title, years.index(label), period, cell.value, cell_text(cell))
        for place, (style, column) in enumerate(series)
        for label, (period, cell) in column.periods.items()
        if label in years and cell.value is not None
    ]
    if not cells:
        return None
    bottom, top = padded([0, *(cell[5] for cell in cells)], 0.05)

    def down(value: float) -> float:
        return round(100 * (top - value) / (top - bottom), 2)

    slot = 100 / len(years)
    width = _FILLED * slot / len(series)
    bars = [
        Bar(
            style,
            round(slot * (year + (1 - _FILLED) / 2) + place * width, 2),
            down(max(value, 0)),
            round(width, 2),
            round(abs(down(value) - down(0)), 2),
            period.partial,
            f"{title}, {period.label}: {text}",
        )
        for place, style, title, year, period, value, text in cells
    ]
    values, step = ticks(bottom, top, 6)
    return Bars(
        [(round(slot * (i + 0.5), 2), year) for i, year in enumerate(years)][:: -(-len(years) // _MOST_LABELS)],
        [(down(value), percent(value, step)) for value in values],
        down(0),
        bars,
        [Line("", style, column.title, ()) for style, column in series],
    )
