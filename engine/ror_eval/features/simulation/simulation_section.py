"""A simulation in a report: its sentences in the headline, its chart and its table."""

import math
from collections.abc import Collection, Iterator
from typing import Self

from ror_eval.arithmetic.figures import figure
from ror_eval.base.words import counted, listed, printable
from ror_eval.results.blocks import Grid, GridCell, Section
from ror_eval.results.cells import MetricInfo
from ror_eval.results.charts import (
    MOST_LINES,
    LineChart,
    Mark,
    line_chart,
    numbered_line,
    percent,
    plain_number,
    stepped,
)
from ror_eval.results.outcome import AnalysisOutcome, CertaintyChange, OutcomeChange, View
from ror_eval.results.released import Distribution, Simulation

_EVENTS = {"chance_first": "ranks first", "chance_below_zero": "is below 0"}
"""The chances whose changes a diff tells."""
_STATISTICS = {
    "Mean": "mean",
    "Standard deviation": "sd",
    "10th percentile": "p10",
    "Median": "p50",
    "90th percentile": "p90",
}
"""The title of each row of figures, with its field in a `Distribution`."""


class SimulationOutcome(AnalysisOutcome[Simulation]):
    key = "simulation"

    def headline(self, view: View) -> str:
        chances = _describe_chances(self.result, view.investments[0].name, view.by)
        return " ".join([chances, *(finding.message for finding in self.leading_findings)])

    def sections(self, view: View) -> Iterator[Section]:
        yield Section(id="simulation", title="", blocks=[*_histograms(view, self.result), _grid(view, self.result)])

    def change_since(self, old: Self | None, shared_what_ifs: Collection[str]) -> OutcomeChange:
        before = {}
        if old:
            before = {distribution.name: distribution for distribution in old.result.investments}
        changes = []
        remarks = []
        for distribution in self.result.investments:
            name = distribution.name
            for chance_field, event in _EVENTS.items():
                was = getattr(before.get(name, distribution), chance_field)
                now = getattr(distribution, chance_field)
                if was != now:
                    changes.append(CertaintyChange(chance_field, None, name, was, now))
                    shares = f"{figure(now, 'rate', 1)} of the draws, against {figure(was, 'rate', 1)}"
                    remarks.append(f"{name} {event} in {shares} before.")
        return OutcomeChange(told_fields=_EVENTS, remarks=remarks, certainty=changes)


def _describe_chances(simulation: Simulation, leader: str, by: MetricInfo) -> str:
    """Say how often the leader ranks first. For one investment, say how often it loses, or how widely it ranges."""
    draws = f"of {simulation.draws:,} draws"
    by_name = _by_name(simulation)
    first = by_name[leader]
    if len(by_name) > 1:
        likeliest = max(by_name.values(), key=lambda distribution: distribution.chance_first)
        text = f"{first.name} ranks first in {chance(first.chance_first)} {draws}"
        if likeliest.chance_first > first.chance_first:
            text += f", and {likeliest.name} in {chance(likeliest.chance_first)}"
        text += "."
    elif by.unit not in ("money", "rate") and first.p10 is not None:
        low = supported(first.p10, first, simulation, by.unit)
        high = supported(first.p90, first, simulation, by.unit)
        text = f"Its {by.title} is from {low} to {high} in the middle 80% {draws}."
    else:
        text = f"Its {by.title} is below 0 in {chance(first.chance_below_zero)} {draws}."
    gaps = []
    for distribution in by_name.values():
        if distribution.no_value:
            gaps.append(f"{distribution.name} has no value in {distribution.no_value:,}")
    if gaps:
        text += f" {listed(gaps, most=3)} of them."
    return text


def _by_name(simulation: Simulation) -> dict[str, Distribution]:
    return {distribution.name: distribution for distribution in simulation.investments}


def _grid(view: View, simulation: Simulation) -> Grid:
    """Lay out a row for each statistic, and a column for each investment in the order of the ranking."""
    by_name = _by_name(simulation)
    ranked = [by_name[investment.name] for investment in view.investments]
    rows: list[list[object]] = []
    if len(ranked) > 1:
        rows.append(["Ranks first", *(chance(distribution.chance_first) for distribution in ranked)])
    rows.append(["Below 0", *(chance(distribution.chance_below_zero) for distribution in ranked)])
    for statistic, field in _STATISTICS.items():
        row: list[object] = [statistic]
        for distribution in ranked:
            row.append(supported(getattr(distribution, field), distribution, simulation, view.by.unit))
        rows.append(row)
    if any(distribution.no_value for distribution in ranked):
        row = ["Draws with no value"]
        for distribution in ranked:
            marks = view.footnotes.marks(_describe_gaps(distribution))
            row.append(GridCell(f"{distribution.no_value:,}", marks=marks))
        rows.append(row)
    title = f"{printable(view.by.title)} over {simulation.draws:,} draws"
    return Grid(["", *(distribution.name for distribution in ranked)], rows, title, _may_turn=True)


def _describe_gaps(distribution: Distribution) -> Iterator[str]:
    for gap in distribution.gaps[:3]:
        yield f"for {distribution.name} in {counted(gap.draws, 'draw')}, as in the first of them: {gap.reason}"


def _histograms(view: View, simulation: Simulation) -> list[LineChart]:
    """Draw the histograms as lines of one chart. With none to draw, there is no chart."""
    by_name = _by_name(simulation)
    least, most = simulation.span
    lines = []
    for index, investment in enumerate(view.investments[:MOST_LINES]):
        shares = by_name[investment.name].histogram
        if shares:
            edges = (least + (most - least) * step / len(shares) for step in range(len(shares) + 1))
            points = tuple(zip(edges, (*shares, 0.0)))
            lines.append(numbered_line(index, investment.name, stepped(points)))
    if not lines:
        return []
    title = printable(view.by.title)
    texts = f"How {title} is spread", "The share of the draws in each step. The outer 1% are left out.", title
    marks = []
    if least < 0 < most:
        marks.append(Mark("hurdle", 0, 0, ""))
    x_label = percent if view.by.unit == "rate" else plain_number
    return [line_chart(texts, lines, (x_label, percent), marks=marks)]


def supported(value: float | None, of: Distribution, simulation: Simulation, unit: str) -> str:
    """Write a figure with only the digits that the draws support: to the first digit of the mean's standard error.

    A few huge draws make that large and leave the percentiles as sure as ever, so they go by the middle draws' spread.
    """
    if value is None or of.sd is None:
        return "none"
    if not of.sd:
        return figure(value, unit)
    spread = of.sd
    if value in (of.p10, of.p50, of.p90) and of.p10 is not None and of.p90 is not None and of.p10 < of.p90:
        spread = min(spread, of.p90 - of.p10)
    error = spread / math.sqrt(simulation.draws - of.no_value)
    places = -math.floor(math.log10(error) + 0.5)
    rounded = round(value, places)
    if unit == "rate":
        places -= 2  # It is shown as a percentage.
    return figure(rounded, unit, max(places, 0))


def chance(share: float) -> str:
    """Write a share as a whole percentage, which is 0% or 100% only if no draw says otherwise."""
    whole = round(100 * share)
    if whole == 0 and share > 0:
        return "under 1%"
    if whole == 100 and share < 1:
        return "over 99%"
    return f"{whole}%"
