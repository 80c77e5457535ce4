"""Each input moved alone: to its low and high, and to where an NPV is zero or the winner changes."""

from collections.abc import Sequence
from functools import partial

from ror_eval.arithmetic.exact import Exact, Number
from ror_eval.arithmetic.figures import brief
from ror_eval.arithmetic.rounding import as_float
from ror_eval.base.faults import Fault
from ror_eval.base.progress import map_with_progress
from ror_eval.compare.comparison import Comparison
from ror_eval.compare.results import MeasuredScenario
from ror_eval.features.sensitivity.sensitivity_section import DEFAULT_RANGE, SensitivityOutcome
from ror_eval.results.released import Sensitivity, Swing, Switch
from ror_eval.roots.turns import FEWEST_TRIES, MOST_TRIES, Reach, ZeroSearch, first_zero, nearest_turn
from ror_eval.vary.drivers import RATE, Driver, drivers_of
from ror_eval.vary.scan import Scan
from ror_eval.vary.varied import VariedScenario

_NOTHING_TO_MOVE = (
    "the sensitivity has no input to move; name the uncertain numbers under inputs, give low and high to one that sets "
    "a time, or write sensitivity: [discount_rate]"
)
_NO_RANGE = "it is 0 and has no range, so it is not moved; give it low and high"


def counted_drivers(measured: MeasuredScenario, names: Sequence[str]) -> list[Driver]:
    """List the inputs to move, and count the work. Raise `Fault` if a named one cannot move, or the limit is passed."""
    base = measured.comparison
    for name in base.names:  # Once these are measured, it is known which inputs each investment uses.
        base.result(name)
        base.result(name, "npv")
    drivers = drivers_of(measured.cases, names)
    for index, name in enumerate(names):
        named = [driver for driver in drivers if driver.name == name]
        if name == RATE and not named:
            raise Fault(("sensitivity", index), "only a constant discount_rate can be moved; set one, or remove this")
        if named and not any(map(_can_move, named)):
            raise Fault(("sensitivity", index), f"{name} sets a time, so it is not moved by 10%; give it low and high")

    movable = [driver for driver in drivers if _can_move(driver)]
    tries = 0
    for driver in movable:
        tries_per_user = 2 if driver.sets_time else MOST_TRIES
        tries += len(driver.users) * tries_per_user + len(base.names)
    measured.work.spend(tries, ("sensitivity",), "name fewer inputs")
    return movable


def _can_move(driver: Driver) -> bool:
    """Return whether the input can be moved. One that sets a time needs a range of its own."""
    return not driver.sets_time or driver.low != driver.high


def move_each(drivers: Sequence[Driver], measured: MeasuredScenario) -> SensitivityOutcome:
    """Move each input alone, and put those with the largest effect first."""
    base = measured.comparison
    if not drivers:
        return SensitivityOutcome(result=(), notes={name: [_NOTHING_TO_MOVE] for name in base.names})

    def move(driver: Driver) -> Sensitivity:
        return _InputSearch(driver, measured).sensitivity()

    steps_per_input = FEWEST_TRIES * measured.work.of_investment * len(base.names)
    inputs = map_with_progress(move, drivers, "inputs", steps_per_input)
    inputs.sort(key=lambda moved: -_largest_effect(moved, base))
    return SensitivityOutcome(result=tuple(inputs), is_of_plan=bool(measured.cases.proposals))


def _largest_effect(moved: Sensitivity, base: Comparison) -> float:
    """Return the widest range of the deciding metric that any investment has as the input moves."""
    effects = []
    for swing in moved.results:
        base_value = _float_or_none(base.value(swing.investment))
        values = [value for value in (swing.low, swing.high, base_value) if value is not None]
        effects.append(max(values, default=0) - min(values, default=0))
    return max(effects)


class _InputSearch:
    """The search along one input: the results at its low and high, the break-evens, and where the winner changes."""

    def __init__(self, driver: Driver, measured: MeasuredScenario) -> None:
        self._driver = driver
        self._measured = measured
        self._base = measured.comparison
        self._varied = VariedScenario(measured, driver.at, driver.value)
        self._varied_by_investment: dict[str, VariedScenario[Exact]] = {}
        """Each investment that is searched, with cases that build only what lies behind it."""
        for name in self._base.names:
            limited = driver.limited_to(name, measured.cases)
            if limited.users and not limited.sets_time:
                self._varied_by_investment[name] = VariedScenario(measured, limited.at, limited.value)
        self._reaches = [driver.reach]
        second_reach = _second_reach(driver)
        if second_reach:
            self._reaches.append(second_reach)
        self._scans: dict[Reach, Scan] = {}

    def sensitivity(self) -> Sensitivity:
        """Run the searches, and collect what they find."""
        driver = self._driver
        swings = tuple(self._swing(name) for name in self._base.names)
        switch = self._find_switch()
        return Sensitivity(
            input=driver.label,
            investment=driver.owner,
            value=float(driver.value),
            low=float(driver.low),
            high=float(driver.high),
            unit=driver.unit,
            searched=self._range_searched(),
            switch=switch,
            results=swings,
            notes=self._notes(),
        )

    def _swing(self, name: str) -> Swing:
        """Measure one investment at the input's low and high, and find its break-even."""
        low = _float_or_none(self._varied.value(self._driver.low, name))
        high = _float_or_none(self._varied.value(self._driver.high, name))
        break_even = self._find_break_even(name)
        jump = _float_or_none(break_even.jump.value) if break_even.jump else None
        return Swing(name, low, high, _float_or_none(break_even.value), jump)

    def _find_break_even(self, name: str) -> ZeroSearch:
        """Search for the nearest value of the input at which the investment's NPV is 0."""
        has_npv = self._base.value(name, "npv") is not None
        if not has_npv or name not in self._varied_by_investment or name == self._base.baseline:
            return ZeroSearch()
        npv_at = partial(self._varied_by_investment[name].gap, name=name, metric="npv")
        return first_zero(npv_at, self._driver.value, self._reaches, lambda reach: self._scan(reach).gaps(name, "npv"))

    def _find_switch(self) -> Switch | None:
        """Search for the nearest value of the input at which the winner changes, if there is a sole winner."""
        winners = self._base.winners()
        if len(winners) != 1 or len(self._base.names) < 2 or not self._varied_by_investment:
            return None
        winner = winners[0]
        driver = self._driver
        reach = driver.reach if driver.value else self._reaches[-1]  # A switch at a rate far below 0 decides nothing.
        estimates = self._scan(reach).leads(winner)
        turn = nearest_turn(partial(self._lead, winner), driver.value, reach, estimates)
        if not turn:
            return None
        new_winner = self._varied.at(turn.beyond).order()[0]
        return Switch(float(turn.value), new_winner)

    def _lead(self, winner: str, point: Exact) -> Number | None:
        """Return how far the base case's winner is ahead of its best rival at the point. It is negative if behind."""
        comparison = self._varied.at(point)
        values = {name: comparison.value(name) for name in comparison.order()}
        winner_value = values.pop(winner, None)
        if winner_value is None or not values:
            return None
        best_rival_value, *_ = values.values()
        if best_rival_value is None:
            return None
        distance = abs(winner_value - best_rival_value)
        if winner in comparison.winners():
            return distance
        return -distance

    def _scan(self, reach: Reach) -> Scan:
        """Return the estimates over a reach, making them when they are first needed."""
        if reach not in self._scans:
            driver = self._driver._replace(reach=reach)
            metrics = ["npv", self._base.by]
            self._scans[reach] = Scan(self._measured, driver, self._varied, self._varied_by_investment, metrics)
        return self._scans[reach]

    def _range_searched(self) -> tuple[float, float] | None:
        """Return the range that the searches so far have covered. An input that sets a time is not searched."""
        if self._driver.sets_time:
            return None
        reaches = [self._driver.reach, *self._scans]
        low = min(reach.low for reach in reaches)
        high = max(reach.high for reach in reaches)
        return float(low), float(high)

    def _notes(self) -> tuple[str, ...]:
        """Say why any result is missing at the input's low or high, and whether the input lacks a range."""
        driver = self._driver
        notes = []
        for point in (driver.low, driver.high):
            for reason in self._explain_missing_results(point):
                note = f"with {driver.name} at {brief(point, driver.unit)}, {reason}"
                if note not in notes:
                    notes.append(note)
        if driver.lacks_range:
            if driver.low == driver.high:
                notes.append(_NO_RANGE)
            else:
                notes.append(DEFAULT_RANGE)
        return tuple(notes)

    def _explain_missing_results(self, point: Exact) -> list[str]:
        """List the reasons why results that the base case has are missing at the point."""
        comparison = self._varied.at(point)
        reasons = list(self._varied.faults[point])
        for name in comparison.names:
            if self._base.result(name).ok and not comparison.result(name).ok:
                reasons.append(f"for {name}, {comparison.result(name).reason}")
        return reasons


def _second_reach(driver: Driver) -> Reach | None:
    """Say where else to look, if the usual search says little: anywhere for an input of 0, and below 0 for a rate."""
    if not driver.lacks_range:
        return None
    if not driver.value:
        return driver.widest
    may_be_rate = driver.is_rate or 0 < driver.value < 1
    if may_be_rate and driver.widest.low < driver.reach.low:
        as_rate = driver._replace(is_rate=True)
        return as_rate.widest._replace(high=driver.reach.high)
    return None


def _float_or_none(value: Number | None) -> float | None:
    if value is None:
        return None
    return as_float(value)
