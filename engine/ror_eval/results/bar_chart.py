"""A bar chart's geometry, in percent of its box."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ror_eval.results.line_chart import Labeller, Mark, padded, ticks

_MOST_LABELS = 8
_FILLED = 0.8
"""The bars of a group take this share of its width."""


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
    bottom, top = padded([0, *(height.value for each in series for height in each.heights.values())], 0.05)

    def down(value: float) -> float:
        return round(100 * (top - value) / (top - bottom), 2)

    slot = 100 / len(groups)
    width = _FILLED * slot / len(series)
    bars = [
        Rectangle(
            style=each.style,
            x=round(slot * (groups.index(group) + (1 - _FILLED) / 2) + place * width, 2),
            y=down(max(value, 0)),
            width=round(width, 2),
            height=round(abs(down(value) - down(0)), 2),
            is_pale=is_pale,
            label=f"{each.label}, {group}: {text}",
        )
        for place, each in enumerate(series)
        for group, (value, text, is_pale) in each.heights.items()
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
