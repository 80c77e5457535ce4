"""A sensitivity in a report: the nearest turning point in its headline, its tornado, and its table."""

import math
from collections.abc import Collection, Iterator, Sequence
from typing import Self

from ror_eval.arithmetic.figures import brief, figure, told_apart
from ror_eval.base.words import counted, listed, printable
from ror_eval.results.blocks import Bar, Blade, Grid, GridCell, Section, Tornado, small_print
from ror_eval.results.charts import series_style
from ror_eval.results.outcome import AnalysisOutcome, CertaintyChange, OutcomeChange, View
from ror_eval.results.released import Sensitivity, Swing
from ror_eval.results.report import ScenarioResult

DEFAULT_RANGE = "its range is only the default, 10% each way"
"""The note on an input that has no spread of its own."""
_MOST_SWITCHES_TOLD = 3
_NOT_FOUND = "none was found within its spread, or from 0 to ten times the value"
_MOST_INPUTS, _MOST_BARS = 8, 3
_LEAST_EFFECT = 0.01
"""The least effect that is shown, as a share of the largest.

An input with less is only counted, unless it can change the winner.
"""


class SensitivityOutcome(AnalysisOutcome[tuple[Sensitivity, ...]]):
    key = "sensitivity"

    def headline(self, view: View) -> str:
        return _nearest_turn(self.result, view.scenario) if self.result else ""

    def sections(self, view: View) -> Iterator[Section]:
        if self.result:
            yield SensitivitySection(view).of(self.result)

    def change_since(self, old: Self | None, shared_what_ifs: Collection[str]) -> OutcomeChange:
        """Tell how the value at which the winner changes has moved, for the inputs that matter most."""
        before = {(moved.input, moved.investment): _switch_value(moved) for moved in old.result} if old else {}
        changes, remarks = [], []
        for moved in self.result:
            now = _switch_value(moved)
            was = before.get((moved.input, moved.investment), now)
            if was != now:
                changes.append(CertaintyChange("switch", moved.input, moved.investment, was, now))
                remarks.append(_moved_switch(moved, was, now))
        if len(remarks) > _MOST_SWITCHES_TOLD:
            more = counted(len(remarks) - _MOST_SWITCHES_TOLD, "more input")
            remarks[_MOST_SWITCHES_TOLD:] = [f"That point moved for {more} too."]
        return OutcomeChange(told_fields=["switch"], remarks=remarks, certainty=changes)


def _switch_value(moved: Sensitivity) -> float | None:
    return moved.switch.value if moved.switch else None


def _moved_switch(moved: Sensitivity, was: float | None, now: float | None) -> str:
    old, new = ("none" if value is None else input_figure(value, moved) for value in (was, now))
    if old == new and was is not None and now is not None:
        old, new = told_apart(was, now, moved.unit)
    return f"The {input_name(moved)} at which the winner changes went from {old} to {new}."


def _nearest_turn(inputs: Sequence[Sensitivity], scenario: ScenarioResult) -> str:
    searched = [sensitivity for sensitivity in inputs if sensitivity.searched]
    if len(scenario.investments) > 1:
        switches = [(sensitivity, sensitivity.switch) for sensitivity in searched if sensitivity.switch]
        if switches:
            moved, switch = min(switches, key=lambda pair: _remoteness(pair[0], pair[1].value))
            side = "below" if switch.value < moved.value else "above"
            return f"{switch.winner} would win {side} {_turning_point(moved, switch.value)}."
        is_clear = searched and len(scenario.winners) == 1 and len(searched) == len(inputs)
        return "No one input changes the winner, from 0 to ten times its value." if is_clear else ""
    turns = []
    for moved in searched:
        (swing,) = moved.results
        if swing.jump is not None:
            turns.append((moved, swing.jump, "Its NPV jumps past 0"))
        elif swing.break_even is not None:
            turns.append((moved, swing.break_even, "It breaks even"))
    if not turns:
        return ""
    moved, value, what_happens = min(turns, key=lambda turn: _remoteness(turn[0], turn[1]))
    return f"{what_happens} at {_turning_point(moved, value)}."


def input_name(moved: Sensitivity) -> str:
    return f"{moved.input} ({moved.investment})" if moved.investment else moved.input


def input_figure(value: float, moved: Sensitivity) -> str:
    """The value is written to four digits, or as many as tell it from the assumed value."""
    digits = 4
    while (
        digits < 10
        and value != moved.value
        and brief(value, moved.unit, digits) == brief(moved.value, moved.unit, digits)
    ):
        digits += 1
    return brief(value, moved.unit, digits)


def _remoteness(moved: Sensitivity, turn: float) -> float:
    """How far off a turn is, in lengths of the input's own range on that side."""
    room = moved.value - moved.low if turn < moved.value else moved.high - moved.value
    return abs(turn - moved.value) / room if room > 0 else math.inf


def _turning_point(moved: Sensitivity, turn: float) -> str:
    name = "discount rate" if moved.input == "discount_rate" else moved.input
    whose = f" for {moved.investment}" if moved.investment else ""
    article = "an" if name[0].lower() in "aeio" else "a"
    point = (f"{article} {name} of " if len(name) > 2 else f"{name} = ") + input_figure(turn, moved) + whose
    assumed = input_figure(moved.value, moved)
    if moved.unit == "rate" or moved.value <= 0 or turn == moved.value:
        return f"{point}, against the {assumed} assumed"
    distance = brief(abs(turn / moved.value - 1), "rate", 2)
    return f"{point}, which is {distance} {'under' if turn < moved.value else 'over'} the {assumed} assumed"


class SensitivitySection:
    def __init__(self, view: View) -> None:
        self._investments, self._by, self._notes = view.investments, view.by, view.footnotes
        self._base = {investment.name: investment[view.by.id].value for investment in view.investments}

    def of(self, inputs: Sequence[Sensitivity]) -> Section:
        shown = self._that_matter(inputs)
        rest = [input_name(sensitivity) for sensitivity in inputs if sensitivity not in shown]
        verb = "have" if rest[1:] else "has"
        caption = printable(f"{counted(len(rest), 'more input')} {verb} less effect: {listed(rest)}.") if rest else ""
        title, has_rivals = f"{printable(self._by.title)} as each input moves alone", len(self._investments) > 1
        tornado = Tornado(title, self._tornado(shown), has_rivals, caption) if shown else small_print(caption)
        turns = self._turns([sensitivity for sensitivity in shown if sensitivity.searched])
        return Section(id="sensitivity", title="", blocks=[tornado, turns] if turns else [tornado])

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

        chosen = [sensitivity for sensitivity in inputs if matters(sensitivity) or not inputs[2:]]
        likely = [
            sensitivity
            for sensitivity in chosen[_MOST_INPUTS:]
            if sensitivity.switch and sensitivity.low <= sensitivity.switch.value <= sensitivity.high
        ]
        return chosen[:_MOST_INPUTS] + likely

    def _tornado(self, inputs: Sequence[Sensitivity]) -> list[Blade]:
        ends = [self._ends(swing) for sensitivity in inputs for swing in sensitivity.results]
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
                    Bar(
                        printable(swing.investment),
                        series_style(place),
                        (base - least) / longest,
                        (most - base) / longest,
                        *texts,
                    )
                )
            values = (moved.high, moved.low) if falls else (moved.low, moved.high)
            title = GridCell(printable(moved.input), marks=self._notes.marks(moved.notes))
            blades.append(Blade(title, " to ".join(input_figure(each, moved) for each in values), bars))
        return blades

    def _affected(self, moved: Sensitivity) -> list[tuple[int, Swing]]:
        swings = {result.investment: result for result in moved.results}
        ranked = [(place, swings[investment.name]) for place, investment in enumerate(self._investments)]
        changed = [
            (place, swing) for place, swing in ranked if {swing.low, swing.high} != {self._base[swing.investment]}
        ]
        of_owner = [(place, swing) for place, swing in ranked if swing.investment == moved.investment]
        return changed[:_MOST_BARS] or of_owner or ranked[:1]

    def _turns(self, inputs: Sequence[Sensitivity]) -> Grid | None:
        names = [
            investment.name
            for investment in self._investments
            if "discount_rate" in investment.assumptions and not investment.is_baseline
        ][:_MOST_BARS]
        has_rivals = len(self._investments) > 1
        if not inputs or not (names or has_rivals):
            return None

        def entry(value: float | None, moved: Sensitivity, more: str = "") -> GridCell:
            if value is None:
                return GridCell("none", marks=self._notes.marks([_NOT_FOUND]))
            return GridCell(input_figure(value, moved) + more)

        def break_even(swing: Swing, moved: Sensitivity) -> GridCell:
            is_anothers_input = moved.investment not in (None, swing.investment)
            if is_anothers_input and swing.break_even is None and swing.jump is None:
                return GridCell("")
            if swing.jump is None:
                return entry(swing.break_even, moved)
            text = "none" if swing.break_even is None else input_figure(swing.break_even, moved)
            where = f"where {moved.input} is {input_figure(swing.jump, moved)}"
            return GridCell(text, marks=self._notes.marks([f"the NPV of {swing.investment} jumps past 0 {where}"]))

        rows = []
        for moved in inputs:
            swings = {swing.investment: swing for swing in moved.results}
            entries = [GridCell(input_figure(moved.value, moved))]
            entries += [break_even(swings[name], moved) for name in names]
            if has_rivals:
                winner = f" ({printable(moved.switch.winner)})" if moved.switch and self._investments[2:] else ""
                entries.append(entry(moved.switch.value if moved.switch else None, moved, winner))
            rows.append([input_name(moved), *entries])
        titles = ["", "Assumed", *(f"{name} breaks even" for name in names)]
        if has_rivals:
            titles.append("Winner changes")
        return Grid(titles, rows, "Turning points", _may_turn=True)
