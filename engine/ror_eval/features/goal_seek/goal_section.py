"""Each goal in a report: the value that meets it, beside the one that is assumed."""

from collections.abc import Sequence

from ror_eval.features.goal_seek.seeking import GoalSeek, Solution
from ror_eval.arithmetic.figures import brief
from ror_eval.base.words import printable
from ror_eval.results.grid import Grid, GridCell, Row
from ror_eval.results.section import Section
from ror_eval.results.view import View

_DIGITS = 5


def section(view: View, goals: Sequence[GoalSeek]) -> Section:
    sought = {each.investment for goal in goals for each in goal.results}
    names = [each.name for each in view.investments if each.name in sought]
    rows = []
    for goal in goals:
        metric, found = view.metric(goal.metric), {each.investment: each for each in goal.results}
        title = f"{goal.input} for {metric.title} of {brief(goal.equals, metric.unit)} {metric.label}".rstrip()
        rows.append(Row(GridCell(printable(title)), [_entry(view, goal, found.get(name)) for name in names]))
    return Section(
        id="goal_seek", blocks=[Grid([GridCell(printable(name)) for name in names], {"": rows}, "Goal seek")]
    )


def _entry(view: View, goal: GoalSeek, found: Solution | None) -> GridCell:
    if found is None:
        return GridCell("")
    if found.value is None or found.assumed is None:
        return GridCell("none", marks=view.footnotes.marks([found.reason or ""]))
    notes = []
    if found.jump is not None:
        where = f"where {goal.input} is {brief(found.jump, goal.unit, _DIGITS)}"
        notes.append(f"its {view.metric(goal.metric).title} also jumps past the goal {where}, without meeting it")
    text = f"{brief(found.value, goal.unit, _DIGITS)} (now {brief(found.assumed, goal.unit, _DIGITS)})"
    return GridCell(text, marks=view.footnotes.marks(notes))
