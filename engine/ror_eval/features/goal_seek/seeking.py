"""Each goal, sought for each investment as a break-even is, and the table of the values that meet them."""

from collections.abc import Iterator, Sequence

from ror_eval.arithmetic.exact import Exact
from ror_eval.arithmetic.figures import brief
from ror_eval.base.document import Path
from ror_eval.base.faults import Fault, faulting
from ror_eval.base.problems import quoted, suggestion
from ror_eval.base.progress import map_with_progress
from ror_eval.compare.results import MeasuredScenario
from ror_eval.features.goal_seek.goal_keys import Goal
from ror_eval.results.blocks import Grid, GridCell, Section
from ror_eval.results.outcome import AnalysisOutcome, View
from ror_eval.results.released import GoalSeek, Solution
from ror_eval.roots.turns import FEWEST_TRIES, MOST_TRIES, Estimates, Reach, Turn, first_zero
from ror_eval.validate.check_bounds import READERS
from ror_eval.vary.drivers import RATE, Driver, drivers_of, inputs_to_set
from ror_eval.vary.scan import Scan
from ror_eval.vary.varied import VariedScenario, metric_named

_DIGITS = 5


class Seeker:
    def __init__(self, goal: Goal, path: Path, measured: MeasuredScenario) -> None:
        """Raises `Fault`, before any of the work is done."""
        base, self._measured, self._input = measured.comparison, measured, goal.input or ""
        self._metric = metric_named(goal.metric, (*path, "metric"), measured)
        with faulting((*path, "equals")):
            self._target = READERS[self._metric.unit](goal.equals or "")
        if goal.investment not in (None, *base.names):
            cure = suggestion(goal.investment or "", base.names)
            raise Fault((*path, "investment"), f"unknown investment {quoted(goal.investment)}; {cure}")
        self._names = [goal.investment] if goal.investment else [name for name in base.names if name != base.baseline]
        for name in self._names:
            base.result(name, self._metric.id)  # Then it is known which inputs each uses.
        paths = {definition.path for definition in inputs_to_set(measured.cases, self._input)}
        drivers = drivers_of(measured.cases, [self._input])
        self._drivers = [driver for driver in drivers if driver.name == RATE or driver.path in paths]
        if self._input == RATE and not self._drivers:
            raise Fault((*path, "input"), "only a constant discount_rate can be moved; set one")
        if {driver.sets_time for driver in self._drivers if driver.users} == {True}:
            cure = f"give its values under tables, as in {{rows: {{{self._input}: [5, 10]}}}}"
            raise Fault((*path, "input"), f"{self._input} sets a time, so it is not searched; {cure}")
        cases = sum(len(measured.cases.needed_for(name)) for name in self._names)
        measured.work.spend(MOST_TRIES * cases, ("goal_seek",), "seek fewer goals")

    def sought(self) -> GoalSeek:
        unit = self._drivers[0].unit if self._drivers else "ratio"
        results = map_with_progress(
            self._solved, self._names, "investments", FEWEST_TRIES * self._measured.work.of_investment
        )
        return GoalSeek(self._input, unit, self._metric.id, float(self._target), tuple(results))

    def _solved(self, name: str) -> Solution:
        cases = self._measured.cases
        drivers = [each for each in self._drivers if name in each.users]
        drivers = drivers or [each for each in self._drivers if each.limited_to(name, cases).users]
        if len(drivers) != 1:
            why = "its parts each have their own" if drivers else f"its {self._metric.title} does not depend on"
            return Solution(name, None, None, f"{why} {self._input}")
        driver = drivers[0].limited_to(name, cases)
        if driver.sets_time:
            return Solution(
                name, None, float(driver.value), f"{driver.name} sets one of its times, so it is not searched"
            )
        return self._searched(name, driver)

    def _searched(self, name: str, driver: Driver) -> Solution:
        varied, id = VariedScenario(self._measured, driver.at, driver.value), self._metric.id

        def estimates(reach: Reach) -> Estimates:
            return Scan(self._measured, driver._replace(reach=reach), varied, [name], [id]).gaps(name, id, self._target)

        reaches = [driver.reach, driver.widest] if driver.lacks_range else [driver.reach]
        found = first_zero(lambda at: varied.gap(at, name, id, self._target), driver.value, reaches, estimates)
        jump = None if found.jump is None else float(found.jump.value)
        if found.value is not None:
            return Solution(name, float(found.value), float(driver.value), jump=jump)
        return Solution(name, None, float(driver.value), self._why_none(name, driver, varied, found.jump), jump)

    def _why_none(self, name: str, driver: Driver, varied: VariedScenario[Exact], jump: Turn | None) -> str:
        id = self._metric.id
        if jump:
            before, beyond = (varied.at(end).figure(name, id) for end in (jump.before, jump.beyond))
            where = f"where {driver.name} is {brief(jump.value, driver.unit)}"
            return f"its {self._metric.title} only jumps past that {where}, from {before} to {beyond}"
        span = ""
        if driver.has_low:
            span += f" from {brief(driver.reach.low, driver.unit)}"
        if driver.has_high:
            span += f" up to {brief(driver.reach.high, driver.unit)}"
        reason = f"no value of {driver.name}{span} was found to give that"
        if varied.value(driver.value, name, id) is None:
            return f"{reason}; as it stands, {varied.reason(driver.value, name, id)}"
        return f"{reason}; widen its range, or remove it, to search further" if span else reason


class GoalSeekOutcome(AnalysisOutcome[tuple[GoalSeek, ...]]):
    key = "goal_seek"

    def sections(self, view: View) -> Iterator[Section]:
        yield _section(view, self.result)


def _section(view: View, goals: Sequence[GoalSeek]) -> Section:
    """Lay out a row for each goal, with the value that meets it beside the one that is assumed."""
    sought = {solution.investment for goal in goals for solution in goal.results}
    names = [investment.name for investment in view.investments if investment.name in sought]
    rows = []
    for goal in goals:
        metric = view.metric(goal.metric)
        solutions = {solution.investment: solution for solution in goal.results}
        title = f"{goal.input} for {metric.title} of {brief(goal.equals, metric.unit)} {metric.label}".rstrip()
        rows.append([title, *(_entry(view, goal, solutions.get(name)) for name in names)])
    return Section(id="goal_seek", title="", blocks=[Grid(["", *names], rows, "Goal seek", _may_turn=True)])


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
