"""A simulation in a report: its sentences in the headline, its chart and its table."""

import math
from collections.abc import Callable, Collection, Iterator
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


class SimulationOutcome(AnalysisOutcome[Simulation]):
    key = "simulation"

    def headline(self, view: View) -> str:
        chances = _of_draws(self.result, view.investments[0].name, view.by)
        return " ".join([chances, *(finding.message for finding in self.leading_findings)])

    def sections(self, view: View) -> Iterator[Section]:
        yield Section(id="simulation", title="", blocks=[*_histograms(view, self.result), _grid(view, self.result)])

    def change_since(self, old: Self | None, shared_what_ifs: Collection[str]) -> OutcomeChange:
        before = {distribution.name: distribution for distribution in old.result.investments} if old else {}
        changes, remarks = [], []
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


def _of_draws(simulation: Simulation, leader: str, by: MetricInfo) -> str:
    draws = f"of {simulation.draws:,} draws"
    by_name = {each.name: each for each in simulation.investments}
    first = by_name[leader]
    if len(by_name) == 1:
        text = f"Its {by.title} is below 0 in {chance(first.chance_below_zero)} {draws}."
        if by.unit not in ("money", "rate") and first.p10 is not None:
            low, high = (supported(each, first, simulation, by.unit) for each in (first.p10, first.p90))
            text = f"Its {by.title} is from {low} to {high} in the middle 80% {draws}."
    else:
        likeliest = max(by_name.values(), key=lambda each: each.chance_first)
        text = f"{first.name} ranks first in {chance(first.chance_first)} {draws}"
        is_outdone = likeliest.chance_first > first.chance_first
        text += f", and {likeliest.name} in {chance(likeliest.chance_first)}." if is_outdone else "."
    gaps = [f"{each.name} has no value in {each.no_value:,}" for each in by_name.values() if each.no_value]
    return f"{text} {listed(gaps, most=3)} of them." if gaps else text


def _grid(view: View, simulation: Simulation) -> Grid:
    by_name = {each.name: each for each in simulation.investments}
    ranked, unit = [by_name[each.name] for each in view.investments], view.by.unit

    def row(title: str, text: Callable[[Distribution], str]) -> list[object]:
        return [title, *map(text, ranked)]

    rows = [row("Ranks first", lambda each: chance(each.chance_first))] if ranked[1:] else []
    rows += [
        row("Below 0", lambda each: chance(each.chance_below_zero)),
        row("Mean", lambda each: supported(each.mean, each, simulation, unit)),
        row("Standard deviation", lambda each: supported(each.sd, each, simulation, unit)),
        row("10th percentile", lambda each: supported(each.p10, each, simulation, unit)),
        row("Median", lambda each: supported(each.p50, each, simulation, unit)),
        row("90th percentile", lambda each: supported(each.p90, each, simulation, unit)),
    ]
    if any(each.no_value for each in ranked):
        entries = [GridCell(f"{each.no_value:,}", marks=view.footnotes.marks(_causes(each))) for each in ranked]
        rows.append(["Draws with no value", *entries])
    title = f"{printable(view.by.title)} over {simulation.draws:,} draws"
    return Grid(["", *(each.name for each in ranked)], rows, title, _may_turn=True)


def _causes(of: Distribution) -> Iterator[str]:
    for gap in of.gaps[:3]:
        yield f"for {of.name} in {counted(gap.draws, 'draw')}, as in the first of them: {gap.reason}"


def _histograms(view: View, simulation: Simulation) -> list[LineChart]:
    histograms = {each.name: each.histogram for each in simulation.investments}
    (least, most), lines = simulation.span, []
    for index, investment in enumerate(view.investments[:MOST_LINES]):
        shares = histograms[investment.name]
        if shares:
            edges = (least + (most - least) * step / len(shares) for step in range(len(shares) + 1))
            lines.append(numbered_line(index, investment.name, stepped(tuple(zip(edges, (*shares, 0.0))))))
    if not lines:
        return []
    title = printable(view.by.title)
    texts = f"How {title} is spread", "The share of the draws in each step. The outer 1% are left out.", title
    marks = [Mark("hurdle", 0, 0, "")] if least < 0 < most else []
    return [line_chart(texts, lines, (percent if view.by.unit == "rate" else plain_number, percent), marks=marks)]


def supported(value: float | None, of: Distribution, simulation: Simulation, unit: str) -> str:
    """Round to the first digit of the mean's standard error.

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
    return figure(round(value, places), unit, max(places - 2 * (unit == "rate"), 0))


def chance(share: float) -> str:
    """A whole percentage, which is 0% or 100% only if no draw says otherwise."""
    whole = round(100 * share)
    if 0 < share < 1 and whole in (0, 100):
        return "over 99%" if whole else "under 1%"
    return f"{whole}%"
