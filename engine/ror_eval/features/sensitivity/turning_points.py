"""The nearest turning point, in the words of a headline."""

import math
from collections.abc import Sequence

from ror_eval.features.sensitivity.swings import Sensitivity
from ror_eval.arithmetic.figures import brief
from ror_eval.results.report import ScenarioResult


def headline(inputs: Sequence[Sensitivity], scenario: ScenarioResult) -> str:
    searched = [each for each in inputs if each.searched]
    if len(scenario.investments) > 1:
        switches = [(each, each.switch) for each in searched if each.switch]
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
