"""How sure the winner is, in words: the sentences that a report leads with, and their figures."""

import math
from collections.abc import Sequence

from ror_eval.analyses.sensitivity.swings import MEAN_DIFFERS, Distribution, Sensitivity, Simulation
from ror_eval.arithmetic.figures import brief, figure
from ror_eval.core.words import listed
from ror_eval.report import MetricInfo, ScenarioResult


def lead(scenario: ScenarioResult, leader: str, by: MetricInfo) -> str:
    sentences = [_of_draws(scenario.simulation, leader, by)] if scenario.simulation else []
    sentences += [each.message for each in scenario.findings if each.kind == MEAN_DIFFERS]
    if scenario.sensitivity:
        sentences.append(_of_turns(scenario.sensitivity, scenario))
    return " ".join(filter(None, sentences))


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


def _of_turns(inputs: Sequence[Sensitivity], scenario: ScenarioResult) -> str:
    searched = [each for each in inputs if each.searched]
    if len(scenario.investments) > 1:
        switches = [(each, each.switch) for each in searched if each.switch]
        if switches:
            moved, switch = min(switches, key=lambda pair: _remoteness(pair[0], pair[1].value))
            side = "below" if switch.value < moved.value else "above"
            return f"{switch.winner} would win {side} {_turning_point(moved, switch.value)}."
        is_clear = searched and len(scenario.winners) == 1 and len(searched) == len(inputs)
        return "No one input changes the winner, from 0 to ten times its value." if is_clear else ""
    zeros = [(each, each.results[0].break_even) for each in searched if each.results[0].break_even is not None]
    if not zeros:
        return ""
    moved, zero = min(zeros, key=lambda pair: _remoteness(pair[0], pair[1] or 0))
    return f"It breaks even at {_turning_point(moved, zero or 0)}."


def supported(value: float | None, of: Distribution, simulation: Simulation, unit: str) -> str:
    """Rounded to the first digit of the mean's standard error."""
    if value is None or of.sd is None:
        return "none"
    if not of.sd:
        return figure(value, unit)
    error = of.sd / math.sqrt(simulation.draws - of.no_value)
    places = -math.floor(math.log10(error) + 0.5)
    return figure(round(value, places), unit, max(places - 2 * (unit == "rate"), 0))


def chance(share: float) -> str:
    """A whole percentage, which is 0% or 100% only if no draw says otherwise."""
    percent = round(100 * share)
    if 0 < share < 1 and percent in (0, 100):
        return "over 99%" if percent else "under 1%"
    return f"{percent}%"


def input_name(moved: Sensitivity) -> str:
    return f"{moved.input} ({moved.investment})" if moved.investment else moved.input


def input_figure(value: float, moved: Sensitivity) -> str:
    """To four digits, or as many as tell it from the assumed value."""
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
