"""A sensitivity and a simulation as a report's tables and tornado."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ror_eval.analyses.sensitivity.swings import DEFAULT_RANGE, Distribution, Sensitivity, Simulation, Swing
from ror_eval.analyses.sensitivity.turning_points import chance, input_figure, input_name, lead, supported
from ror_eval.arithmetic.figures import figure
from ror_eval.blocks.grid import Entry, Footnotes, Grid, Row
from ror_eval.core.words import counted, listed, plain
from ror_eval.report import InvestmentResult, MetricInfo, ScenarioResult

_NOT_FOUND = "none was found within its spread, or from 0 to ten times the value"
_MOST_INPUTS, _MOST_BARS = 8, 3
_LEAST_EFFECT = 0.01
"""As a share of the largest. An input with less is only counted, unless it can change the winner."""


class Bar(NamedTuple):
    """One investment under one input. `left` and `right` are its reach from the base case, the longest being 1."""

    investment: str
    place: int
    """In the ranking."""
    left: float
    right: float
    least: str
    most: str


class Blade(NamedTuple):
    """One input in a tornado."""

    title: Entry
    range: str
    """From the value that gives the first bar's least to that which gives its most."""
    bars: list[Bar]


class Certainty:
    """`investments` are in the order of the ranking."""

    def __init__(
        self, scenario: ScenarioResult, investments: Sequence[InvestmentResult], by: MetricInfo, notes: Footnotes
    ) -> None:
        self._investments, self._by, self._notes = investments, by, notes
        self._base = {each.name: each[by.id].value for each in investments}
        inputs, simulation = scenario.sensitivity or (), scenario.simulation
        self.lead = plain(lead(scenario, investments[0].name, by))
        self.simulation = self._simulation(simulation) if simulation else None
        self.simulation_title = f"{plain(by.title)} over {simulation.draws:,} draws" if simulation else ""
        shown = self._that_matter(inputs)
        self.tornado = self._tornado(shown)
        self.tornado_title = f"{plain(by.title)} as each input moves alone"
        self.turns = self._turns([each for each in shown if each.searched])
        rest = [input_name(each) for each in inputs if each not in shown]
        verb = "have" if rest[1:] else "has"
        self.rest = plain(f"{counted(len(rest), 'more input')} {verb} less effect: {listed(rest)}.") if rest else ""

    def _simulation(self, simulation: Simulation) -> Grid:
        by_name = {each.name: each for each in simulation.investments}
        ranked, unit = [by_name[each.name] for each in self._investments], self._by.unit

        def row(title: str, text: Callable[[Distribution], str]) -> Row:
            return Row(Entry(title), [Entry(text(each)) for each in ranked])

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
            entries = [Entry(f"{each.no_value:,}", marks=self._notes.marks(_causes(each))) for each in ranked]
            rows.append(Row(Entry("Draws with no value"), entries))
        return Grid([Entry(plain(each.name)) for each in ranked], {"": rows})

    def _ends(self, swing: Swing) -> tuple[float, float, float]:
        """The least, the base case's and the most."""
        base = self._base[swing.investment]
        values = [each for each in (base, swing.low, swing.high) if each is not None] or [0.0]
        return min(values), values[0], max(values)

    def _effect(self, moved: Sensitivity) -> float:
        return max(most - least for least, _, most in map(self._ends, moved.results))

    def _that_matter(self, inputs: Sequence[Sensitivity]) -> list[Sensitivity]:
        least = _LEAST_EFFECT * max(map(self._effect, inputs), default=0)

        def matters(moved: Sensitivity) -> bool:
            return bool(self._effect(moved) > least or moved.switch or set(moved.notes) - {DEFAULT_RANGE})

        chosen = [each for each in inputs if matters(each) or not inputs[2:]]
        likely = [each for each in chosen[_MOST_INPUTS:] if each.switch and each.low <= each.switch.value <= each.high]
        return chosen[:_MOST_INPUTS] + likely

    def _tornado(self, inputs: Sequence[Sensitivity]) -> list[Blade]:
        ends = [self._ends(swing) for each in inputs for swing in each.results]
        longest = max((max(base - least, most - base) for least, base, most in ends), default=0) or 1
        places = 0 if self._by.unit == "money" and longest >= 1000 else 2

        def text(value: float | None) -> str:
            return "none" if value is None else figure(value, self._by.unit, places)

        blades = []
        for moved in inputs:
            swings = self._affected(moved)
            first = swings[0][1]
            falls = first.low is not None and first.high is not None and first.low > first.high
            bars = []
            for place, swing in swings:
                least, base, most = self._ends(swing)
                texts = (text(swing.high), text(swing.low)) if falls else (text(swing.low), text(swing.high))
                bars.append(
                    Bar(plain(swing.investment), place, (base - least) / longest, (most - base) / longest, *texts)
                )
            values = (moved.high, moved.low) if falls else (moved.low, moved.high)
            title = Entry(plain(moved.input), marks=self._notes.marks(moved.notes))
            blades.append(Blade(title, " to ".join(input_figure(each, moved) for each in values), bars))
        return blades

    def _affected(self, moved: Sensitivity) -> list[tuple[int, Swing]]:
        swings = {each.investment: each for each in moved.results}
        ranked = [(place, swings[each.name]) for place, each in enumerate(self._investments)]
        changed = [(place, each) for place, each in ranked if {each.low, each.high} != {self._base[each.investment]}]
        return changed[:_MOST_BARS] or [pair for pair in ranked if moved.investment in (None, pair[1].investment)][:1]

    def _turns(self, inputs: Sequence[Sensitivity]) -> Grid | None:
        names = [each.name for each in self._investments if "discount_rate" in each.assumptions][:_MOST_BARS]
        has_rivals = len(self._investments) > 1
        if not inputs or not (names or has_rivals):
            return None

        def entry(value: float | None, moved: Sensitivity, more: str = "") -> Entry:
            if value is None:
                return Entry(
                    "none",
                    marks=self._notes.marks([_NOT_FOUND]),
                )
            return Entry(input_figure(value, moved) + more)

        rows = []
        for moved in inputs:
            zeros = {each.investment: each.break_even for each in moved.results}
            entries = [Entry(input_figure(moved.value, moved))]
            entries += [entry(zeros[name], moved) if moved.investment in (None, name) else Entry("") for name in names]
            if has_rivals:
                winner = f" ({plain(moved.switch.winner)})" if moved.switch and self._investments[2:] else ""
                entries.append(entry(moved.switch.value if moved.switch else None, moved, winner))
            rows.append(Row(Entry(plain(input_name(moved))), entries))
        titles = ["Assumed", *(f"{plain(name)} breaks even" for name in names), *["Winner changes"] * has_rivals]
        return Grid(list(map(Entry, titles)), {"": rows})


def _causes(of: Distribution) -> Iterator[str]:
    for gap in of.gaps[:3]:
        yield f"for {of.name} in {counted(gap.draws, 'draw')}, as in the first of them: {gap.reason}"
