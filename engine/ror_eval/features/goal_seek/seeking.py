"""Each goal, sought for each investment as a break-even is, and the table of the values that meet them."""

from collections.abc import Iterator, Sequence

from ror_eval.arithmetic.exact import Exact, Number
from ror_eval.arithmetic.figures import brief
from ror_eval.base.document import Path
from ror_eval.base.faults import Fault, faulting
from ror_eval.base.problems import quoted, suggestion
from ror_eval.base.progress import map_with_progress
from ror_eval.compare.comparison import Comparison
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
    """The search for one goal: the value of an input at which each investment's metric meets the target."""

    def __init__(self, goal: Goal, path: Path, measured: MeasuredScenario) -> None:
        """Check the goal and count its work. Raise `Fault` before any of the work is done."""
        self._measured = measured
        self._input = goal.input or ""
        self._metric = metric_named(goal.metric, (*path, "metric"), measured)
        with faulting((*path, "equals")):
            self._target = READERS[self._metric.unit](goal.equals or "")
        self._names = _investments_to_solve(goal, path, measured.comparison)
        for name in self._names:
            measured.comparison.result(name, self._metric.id)  # Then it is known which inputs each uses.
        self._drivers = _drivers_to_search(self._input, (*path, "input"), measured)
        cases_per_try = sum(len(measured.cases.needed_for(name)) for name in self._names)
        measured.work.spend(MOST_TRIES * cases_per_try, ("goal_seek",), "seek fewer goals")

    def sought(self) -> GoalSeek:
        """Solve the goal for each investment."""
        unit = self._drivers[0].unit if self._drivers else "ratio"
        steps_per_investment = FEWEST_TRIES * self._measured.work.of_investment
        solutions = map_with_progress(self._solve, self._names, "investments", steps_per_investment)
        return GoalSeek(self._input, unit, self._metric.id, float(self._target), tuple(solutions))

    def _solve(self, name: str) -> Solution:
        """Solve the goal for one investment, or say why its input cannot be searched."""
        cases = self._measured.cases
        drivers = [driver for driver in self._drivers if name in driver.users]
        if not drivers:
            drivers = [driver for driver in self._drivers if driver.limited_to(name, cases).users]
        if not drivers:
            return Solution(name, None, None, f"its {self._metric.title} does not depend on {self._input}")
        if len(drivers) > 1:
            return Solution(name, None, None, f"its parts each have their own {self._input}")
        driver = drivers[0].limited_to(name, cases)
        if driver.sets_time:
            reason = f"{driver.name} sets one of its times, so it is not searched"
            return Solution(name, None, float(driver.value), reason)
        return self._search(name, driver)

    def _search(self, name: str, driver: Driver) -> Solution:
        """Search outwards from the input's value for the nearest one that meets the target."""
        varied = VariedScenario(self._measured, driver.at, driver.value)
        metric_id = self._metric.id

        def gap_at(value: Exact) -> Number | None:
            return varied.gap(value, name, metric_id, self._target)

        def estimate_gaps(reach: Reach) -> Estimates:
            scan = Scan(self._measured, driver._replace(reach=reach), varied, [name], [metric_id])
            return scan.gaps(name, metric_id, self._target)

        reaches = [driver.reach]
        if driver.lacks_range:
            reaches.append(driver.widest)
        zero = first_zero(gap_at, driver.value, reaches, estimate_gaps)
        assumed = float(driver.value)
        jump = None if zero.jump is None else float(zero.jump.value)
        if zero.value is not None:
            return Solution(name, float(zero.value), assumed, jump=jump)
        reason = self._explain_no_solution(name, driver, varied, zero.jump)
        return Solution(name, None, assumed, reason, jump)

    def _explain_no_solution(self, name: str, driver: Driver, varied: VariedScenario[Exact], jump: Turn | None) -> str:
        metric_id = self._metric.id
        if jump:
            before = varied.at(jump.before).figure(name, metric_id)
            beyond = varied.at(jump.beyond).figure(name, metric_id)
            where = f"where {driver.name} is {brief(jump.value, driver.unit)}"
            return f"its {self._metric.title} only jumps past that {where}, from {before} to {beyond}"
        span = ""
        if driver.has_low:
            span += f" from {brief(driver.reach.low, driver.unit)}"
        if driver.has_high:
            span += f" up to {brief(driver.reach.high, driver.unit)}"
        reason = f"no value of {driver.name}{span} was found to give that"
        if varied.value(driver.value, name, metric_id) is None:
            return f"{reason}; as it stands, {varied.reason(driver.value, name, metric_id)}"
        if span:
            return f"{reason}; widen its range, or remove it, to search further"
        return reason


def _investments_to_solve(goal: Goal, path: Path, base: Comparison) -> list[str]:
    """List the investment that the goal names, or else all but the baseline. Raise `Fault` if it is unknown."""
    if goal.investment is not None and goal.investment not in base.names:
        cure = suggestion(goal.investment, base.names)
        raise Fault((*path, "investment"), f"unknown investment {quoted(goal.investment)}; {cure}")
    if goal.investment:
        return [goal.investment]
    return [name for name in base.names if name != base.baseline]


def _drivers_to_search(name: str, path: Path, measured: MeasuredScenario) -> list[Driver]:
    """Make the drivers for the input of that name. Raise `Fault` at `path` if it cannot be searched."""
    settable = {definition.path for definition in inputs_to_set(measured.cases, name)}
    named = drivers_of(measured.cases, [name])
    drivers = [driver.without_heirs() for driver in named if driver.name == RATE or driver.path in settable]
    if name == RATE and not drivers:
        raise Fault(path, "only a constant discount_rate can be moved; set one")
    used = [driver for driver in drivers if driver.users]
    if used and all(driver.sets_time for driver in used):
        cure = f"give its values under tables, as in {{rows: {{{name}: [5, 10]}}}}"
        raise Fault(path, f"{name} sets a time, so it is not searched; {cure}")
    return drivers


class GoalSeekOutcome(AnalysisOutcome[tuple[GoalSeek, ...]]):
    key = "goal_seek"

    def sections(self, view: View) -> Iterator[Section]:
        yield _goals_section(view, self.result)


def _goals_section(view: View, goals: Sequence[GoalSeek]) -> Section:
    """Lay out a row for each goal, with the value that meets it beside the one that is assumed."""
    sought_for: set[str] = set()
    for goal in goals:
        sought_for.update(solution.investment for solution in goal.results)
    names = [investment.name for investment in view.investments if investment.name in sought_for]
    rows = []
    for goal in goals:
        metric = view.metric(goal.metric)
        solutions = {solution.investment: solution for solution in goal.results}
        title = f"{goal.input} for {metric.title} of {brief(goal.equals, metric.unit)} {metric.label}".rstrip()
        cells = [_solution_cell(view, goal, solutions.get(name)) for name in names]
        rows.append([title, *cells])
    grid = Grid(["", *names], rows, "Goal seek", _may_turn=True)
    return Section(id="goal_seek", title="", blocks=[grid])


def _solution_cell(view: View, goal: GoalSeek, solution: Solution | None) -> GridCell:
    """Make the cell for one investment's solution. It is empty if the goal was not sought for that investment."""
    if solution is None:
        return GridCell("")
    if solution.value is None or solution.assumed is None:
        return GridCell("none", marks=view.footnotes.marks([solution.reason or ""]))
    notes = []
    if solution.jump is not None:
        where = f"where {goal.input} is {brief(solution.jump, goal.unit, _DIGITS)}"
        notes.append(f"its {view.metric(goal.metric).title} also jumps past the goal {where}, without meeting it")
    value = brief(solution.value, goal.unit, _DIGITS)
    assumed = brief(solution.assumed, goal.unit, _DIGITS)
    return GridCell(f"{value} (now {assumed})", marks=view.footnotes.marks(notes))
