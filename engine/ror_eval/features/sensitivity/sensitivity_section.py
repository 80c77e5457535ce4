"""A sensitivity in a report: the nearest turning point in its headline, its tornado, and its table."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from ror_eval.arithmetic.figures import brief, figure, told_apart
from ror_eval.base.words import counted, listed, printable
from ror_eval.results.blocks import Bar, Blade, Block, Grid, GridCell, RowHeading, Section, Tornado, small_print
from ror_eval.results.charts import series_style
from ror_eval.results.outcome import AnalysisOutcome, CertaintyChange, OutcomeChange, View, verdict_of
from ror_eval.results.released import Sensitivity, Swing
from ror_eval.results.report import ScenarioResult

DEFAULT_RANGE = "its range is only the default, 10% each way"
"""The note on an input that has no spread of its own."""
_MOST_SWITCHES_TOLD = 3
_NOT_FOUND = "none was found within its spread, or from 0 to ten times the value"
_MOST_INPUTS = 8
_MOST_BARS = 3
_LEAST_EFFECT = 0.01
"""The least effect that is shown, as a share of the largest.

An input with less is only counted, unless it can change the winner.
"""


@dataclass(frozen=True, kw_only=True)
class SensitivityOutcome(AnalysisOutcome[tuple[Sensitivity, ...]]):
    key = "sensitivity"

    is_of_plan: bool = False
    """In a plan most inputs move only a few investments, so the turning points are listed by input."""

    def headline(self, view: View) -> str:
        if not self.result:
            return ""
        if len(view.scenario.investments) > 1:
            return _switch_headline(self.result, view.scenario)
        return _break_even_headline(self.result)

    def sections(self, view: View) -> Iterator[Section]:
        if self.result:
            yield SensitivitySection(view).of(self.result, is_of_plan=self.is_of_plan)

    def change_since(self, old: Self | None, shared_what_ifs: Collection[str]) -> OutcomeChange:
        """Tell how the value at which the winner changes has moved, for the inputs that matter most."""
        old_switches = {}
        if old:
            for moved in old.result:
                old_switches[moved.input, moved.investment] = _switch_value(moved)
        changes = []
        remarks = []
        for moved in self.result:
            now = _switch_value(moved)
            was = old_switches.get((moved.input, moved.investment), now)
            if was != now:
                changes.append(CertaintyChange("switch", moved.input, moved.investment, was, now))
                remarks.append(_describe_switch_change(moved, was, now))
        if len(remarks) > _MOST_SWITCHES_TOLD:
            more = counted(len(remarks) - _MOST_SWITCHES_TOLD, "more input")
            remarks = remarks[:_MOST_SWITCHES_TOLD]
            remarks.append(f"That point moved for {more} too.")
        return OutcomeChange(told_fields=["switch"], remarks=remarks, certainty=changes)


def _switch_value(moved: Sensitivity) -> float | None:
    """Return the value of the input at which the winner changes, if there is one."""
    return moved.switch.value if moved.switch else None


def _describe_switch_change(moved: Sensitivity, was: float | None, now: float | None) -> str:
    old = _input_figure_or_none(was, moved)
    new = _input_figure_or_none(now, moved)
    if old == new and was is not None and now is not None:
        old, new = told_apart(was, now, moved.unit)
    return f"The {input_name(moved)} at which the winner changes went from {old} to {new}."


def _switch_headline(inputs: Sequence[Sensitivity], scenario: ScenarioResult) -> str:
    """Say where the winner most nearly changes, or that no input changes it. Return "" if neither can be said."""
    switches = []
    for moved in inputs:
        if moved.searched and moved.switch:
            switches.append((moved, moved.switch))
    if switches:
        moved, switch = min(switches, key=lambda pair: _relative_distance(pair[0], pair[1].value))
        side = "below" if switch.value < moved.value else "above"
        return f"{switch.winner} would win {side} {_describe_turning_point(moved, switch.value)}."
    if len(scenario.winners) == 1 and all(moved.searched for moved in inputs):
        return "No one input changes the winner, from 0 to ten times its value."
    return ""


def _break_even_headline(inputs: Sequence[Sensitivity]) -> str:
    """Say where a lone investment most nearly breaks even, or its NPV jumps past 0. Return "" if it never does."""
    turns = []
    for moved in inputs:
        if not moved.searched:
            continue
        (swing,) = moved.results
        if swing.jump is not None:
            turns.append((moved, swing.jump, "Its NPV jumps past 0"))
        elif swing.break_even is not None:
            turns.append((moved, swing.break_even, "It breaks even"))
    if not turns:
        return ""
    moved, value, what_happens = min(turns, key=lambda turn: _relative_distance(turn[0], turn[1]))
    return f"{what_happens} at {_describe_turning_point(moved, value)}."


def _relative_distance(moved: Sensitivity, turn: float) -> float:
    """Return how far off a turning point is, in lengths of the input's own range on that side."""
    room = moved.value - moved.low if turn < moved.value else moved.high - moved.value
    if room > 0:
        return abs(turn - moved.value) / room
    return math.inf


def _describe_turning_point(moved: Sensitivity, turn: float) -> str:
    """Write a turning point as in "a price of 9, which is 10% under the 10 assumed"."""
    name = moved.input
    if name == "discount_rate":
        name = "discount rate"
    if len(name) > 2:
        article = "an" if name[0].lower() in "aeio" else "a"
        point = f"{article} {name} of {input_figure(turn, moved)}"
    else:
        point = f"{name} = {input_figure(turn, moved)}"
    if moved.investment:
        point += f" for {moved.investment}"

    assumed = input_figure(moved.value, moved)
    if moved.unit == "rate" or moved.value <= 0 or turn == moved.value:
        return f"{point}, against the {assumed} assumed"
    distance = brief(abs(turn / moved.value - 1), "rate", 2)
    side = "under" if turn < moved.value else "over"
    return f"{point}, which is {distance} {side} the {assumed} assumed"


def input_name(moved: Sensitivity) -> str:
    """Name the input, with the investment that it belongs to if it is not shared."""
    if moved.investment:
        return f"{moved.input} ({moved.investment})"
    return moved.input


def input_figure(value: float, moved: Sensitivity) -> str:
    """Write a value of the input to four digits, or to as many as tell it from the assumed value, up to ten."""
    for digits in range(4, 10):
        text = brief(value, moved.unit, digits)
        if value == moved.value or text != brief(moved.value, moved.unit, digits):
            return text
    return brief(value, moved.unit, 10)


def _input_figure_or_none(value: float | None, moved: Sensitivity) -> str:
    if value is None:
        return "none"
    return input_figure(value, moved)


class _Extent(NamedTuple):
    """An investment's deciding metric as one input moves: its least, its value in the base case, and its most."""

    least: float
    base: float
    most: float


class SensitivitySection:
    """The layout of a sensitivity: a tornado chart, and a table of turning points."""

    def __init__(self, view: View) -> None:
        self._investments = view.investments
        self._has_rivals = len(view.investments) > 1
        self._has_winner = self._has_rivals and verdict_of(view.scenario) is None
        self._metric = view.by
        self._footnotes = view.footnotes
        self._base_values = {investment.name: investment[view.by.id].value for investment in view.investments}

    def of(self, inputs: Sequence[Sensitivity], *, is_of_plan: bool) -> Section:
        """Lay out the inputs that matter, and name the rest in a caption."""
        shown = self._choose_inputs(inputs)
        caption = _caption([moved for moved in inputs if moved not in shown])
        title = f"{printable(self._metric.title)} as each input moves alone"
        blocks: list[Block] = []
        if shown:
            blocks.append(Tornado(title, self._blades(shown), self._has_rivals, caption))
        else:
            blocks.append(small_print(caption))
        searched = [moved for moved in shown if moved.searched]
        table = self._turning_points_by_input(searched) if is_of_plan else self._turning_points_table(searched)
        if table:
            blocks.append(table)
        return Section(id="sensitivity", title="", blocks=blocks)

    def _choose_inputs(self, inputs: Sequence[Sensitivity]) -> list[Sensitivity]:
        """Choose the inputs to show: the first that matter, and any other that changes the winner within its range."""
        if len(inputs) <= 2:
            return list(inputs)
        threshold = _LEAST_EFFECT * max(map(self._largest_effect, inputs))
        important = []
        for moved in inputs:
            has_warning = any(note != DEFAULT_RANGE for note in moved.notes)
            if self._largest_effect(moved) > threshold or moved.switch or has_warning:
                important.append(moved)
        chosen = important[:_MOST_INPUTS]
        for moved in important[_MOST_INPUTS:]:
            if moved.switch and moved.low <= moved.switch.value <= moved.high:
                chosen.append(moved)
        return chosen

    def _largest_effect(self, moved: Sensitivity) -> float:
        """Return the widest range of the deciding metric that any investment has as the input moves."""
        return max(extent.most - extent.least for extent in map(self._extent, moved.results))

    def _extent(self, swing: Swing) -> _Extent:
        """Find the extent of a swing. The first value that there is stands in for a missing base case."""
        base = self._base_values[swing.investment]
        values = [value for value in (base, swing.low, swing.high) if value is not None]
        if not values:
            return _Extent(0.0, 0.0, 0.0)
        return _Extent(min(values), values[0], max(values))

    def _blades(self, inputs: Sequence[Sensitivity]) -> list[Blade]:
        """Make the tornado's blades, one for each input, all to one scale."""
        lengths = []
        for moved in inputs:
            for swing in moved.results:
                least, base, most = self._extent(swing)
                lengths.append(max(base - least, most - base))
        longest = max(lengths, default=0) or 1
        return [self._blade(moved, longest) for moved in inputs]

    def _blade(self, moved: Sensitivity, longest: float) -> Blade:
        """Make one input's blade. If its first bar falls as the input rises, it reads from the high to the low."""
        places = 0 if self._metric.unit == "money" and longest >= 1000 else 2

        def label(value: float | None) -> str:
            if value is None:
                return "none"
            return figure(value, self._metric.unit, places)

        swings = self._swings_to_draw(moved)
        _, first = swings[0]
        falls = first.low is not None and first.high is not None and first.low > first.high
        bars = []
        for place, swing in swings:
            least, base, most = self._extent(swing)
            left = (base - least) / longest
            right = (most - base) / longest
            labels = [label(swing.low), label(swing.high)]
            if falls:
                labels.reverse()
            bars.append(Bar(printable(swing.investment), series_style(place), left, right, *labels))
        ends = [input_figure(moved.low, moved), input_figure(moved.high, moved)]
        if falls:
            ends.reverse()
        title = GridCell(printable(moved.input), marks=self._footnotes.marks(moved.notes))
        return Blade(title, " to ".join(ends), bars)

    def _swings_to_draw(self, moved: Sensitivity) -> list[tuple[int, Swing]]:
        """Choose the swings that get a bar, each with its investment's place in the report.

        They are the first few that the input changes, or else its owner's, or else the first investment's.
        """
        swings = {swing.investment: swing for swing in moved.results}
        ranked = [swings[investment.name] for investment in self._investments]
        changed = []
        owned = []
        for place, swing in enumerate(ranked):
            base = self._base_values[swing.investment]
            if swing.low != base or swing.high != base:
                changed.append((place, swing))
            if swing.investment == moved.investment:
                owned.append((place, swing))
        return changed[:_MOST_BARS] or owned or [(0, ranked[0])]

    def _turning_points_table(self, inputs: Sequence[Sensitivity]) -> Grid | None:
        """Tabulate each input's break-evens and its change of winner. Return None if there is nothing to show."""
        names = []
        for investment in self._investments:
            if "discount_rate" in investment.assumptions and not investment.is_baseline:
                names.append(investment.name)
        names = names[:_MOST_BARS]
        if not inputs or not (names or self._has_rivals):
            return None

        titles = ["", "Assumed"]
        for name in names:
            titles.append(f"{name} breaks even")
        if self._has_rivals:
            titles.append("Winner changes")
        rows = []
        for moved in inputs:
            swings = {swing.investment: swing for swing in moved.results}
            cells = [GridCell(input_figure(moved.value, moved))]
            for name in names:
                cells.append(self._break_even_cell(swings[name], moved))
            if self._has_rivals:
                cells.append(self._switch_cell(moved))
            rows.append([input_name(moved), *cells])
        return Grid(titles, rows, "Turning points", _may_turn=True)

    def _turning_points_by_input(self, inputs: Sequence[Sensitivity]) -> Grid:
        """List under each input the break-even of each investment that has a bar, and where the winner changes."""
        rows: list[Sequence[object]] = []
        for moved in inputs:
            assumed = input_figure(moved.value, moved)
            rows.append(RowHeading(input_name(moved)))
            for _, swing in self._swings_to_draw(moved):
                rows.append([f"{swing.investment} breaks even", assumed, self._break_even_cell(swing, moved)])
            if self._has_winner:
                rows.append(["Winner changes", assumed, self._switch_cell(moved)])
        return Grid(["", "Assumed", "Turns at"], rows, "Turning points")

    def _break_even_cell(self, swing: Swing, moved: Sensitivity) -> GridCell:
        if swing.jump is not None:
            where = f"where {moved.input} is {input_figure(swing.jump, moved)}"
            marks = self._footnotes.marks([f"the NPV of {swing.investment} jumps past 0 {where}"])
            return GridCell(_input_figure_or_none(swing.break_even, moved), marks=marks)
        if swing.break_even is not None:
            return GridCell(input_figure(swing.break_even, moved))
        if moved.investment not in (None, swing.investment):
            return GridCell("")  # The input is another investment's.
        return self._not_found_cell()

    def _switch_cell(self, moved: Sensitivity) -> GridCell:
        if not moved.switch:
            return self._not_found_cell()
        text = input_figure(moved.switch.value, moved)
        if len(self._investments) > 2:
            text += f" ({printable(moved.switch.winner)})"
        return GridCell(text)

    def _not_found_cell(self) -> GridCell:
        return GridCell("none", marks=self._footnotes.marks([_NOT_FOUND]))


def _caption(hidden: Sequence[Sensitivity]) -> str:
    """Count and name the inputs that are not shown. Return "" if there are none."""
    if not hidden:
        return ""
    names = [input_name(moved) for moved in hidden]
    verb = "have" if len(names) > 1 else "has"
    return printable(f"{counted(len(names), 'more input')} {verb} less effect: {listed(names)}.")
