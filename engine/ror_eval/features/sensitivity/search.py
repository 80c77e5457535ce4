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
    """The inputs to move, once the work is known to be within its limit."""
    base = measured.comparison
    for name in base.names:
        base.result(name)
        base.result(name, "npv")
    drivers = drivers_of(measured.cases, names)
    for index, name in enumerate(names):
        own = [driver for driver in drivers if driver.name == name]
        if name == RATE and not own:
            raise Fault(("sensitivity", index), "only a constant discount_rate can be moved; set one, or remove this")
        if own and all(map(_is_stuck, own)):
            raise Fault(("sensitivity", index), f"{name} sets a time, so it is not moved by 10%; give it low and high")
    drivers = [driver for driver in drivers if not _is_stuck(driver)]
    tries = sum(len(driver.users) * (2 if driver.sets_time else MOST_TRIES) + len(base.names) for driver in drivers)
    measured.work.spend(tries, ("sensitivity",), "name fewer inputs")
    return drivers


def _is_stuck(driver: Driver) -> bool:
    return driver.sets_time and driver.low == driver.high


def move_each(drivers: Sequence[Driver], measured: MeasuredScenario) -> SensitivityOutcome:
    """Move each input alone, and put those with the largest effect first."""
    base = measured.comparison
    if not drivers:
        return SensitivityOutcome(result=(), notes={name: [_NOTHING_TO_MOVE] for name in base.names})
    steps = FEWEST_TRIES * measured.work.of_investment * len(base.names)
    inputs = map_with_progress(lambda driver: _Moved(driver, measured).sensitivity(), drivers, "inputs", steps)
    inputs.sort(key=lambda moved: -max(_effect(swing, base) for swing in moved.results))
    return SensitivityOutcome(result=tuple(inputs))


def _effect(swing: Swing, base: Comparison) -> float:
    values = [each for each in (swing.low, swing.high, _float(base.value(swing.investment))) if each is not None]
    return max(values, default=0) - min(values, default=0)


def _float(value: Number | None) -> float | None:
    return None if value is None else as_float(value)


def _second_reach(driver: Driver) -> Reach | None:
    """Say where else to look, if the usual search says little: anywhere for an input of 0, and below 0 for a rate."""
    if not driver.lacks_range:
        return None
    if not driver.value:
        return driver.widest
    if (driver.is_rate or 0 < driver.value < 1) and driver.widest.low < driver.reach.low:
        return driver._replace(is_rate=True).widest._replace(high=driver.reach.high)
    return None


class _Moved:
    """The scenario at any value of one input."""

    def __init__(self, driver: Driver, measured: MeasuredScenario) -> None:
        self._driver, self._measured, self._base = driver, measured, measured.comparison
        self._varied = VariedScenario(measured, driver.at, driver.value)
        self._at, self._value = self._varied.at, self._varied.value
        drivers = {name: driver.limited_to(name, measured.cases) for name in self._base.names}
        self._searched = {
            name: VariedScenario(measured, each.at, each.value)
            for name, each in drivers.items()
            if each.users and not each.sets_time
        }
        """Each investment that the input moves, with cases that build only what lies behind it."""
        self._reaches = [reach for reach in (driver.reach, _second_reach(driver)) if reach]
        self._scans: dict[Reach, Scan] = {}

    def _scan(self, reach: Reach) -> Scan:
        if reach not in self._scans:
            driver, metrics = self._driver._replace(reach=reach), ["npv", self._base.by]
            self._scans[reach] = Scan(self._measured, driver, self._varied, self._searched, metrics)
        return self._scans[reach]

    def sensitivity(self) -> Sensitivity:
        driver = self._driver
        results, switch = tuple(map(self._swing, self._base.names)), self._switch()
        searched = [float(end) for reach in (driver.reach, *self._scans) for end in reach.ends]
        notes = (
            f"with {driver.name} at {brief(at, driver.unit)}, {why}"
            for at in (driver.low, driver.high)
            for why in self._gaps(at)
        )
        return Sensitivity(
            input=driver.label,
            investment=driver.owner,
            value=float(driver.value),
            low=float(driver.low),
            high=float(driver.high),
            unit=driver.unit,
            searched=None if driver.sets_time else (min(searched), max(searched)),
            switch=switch,
            results=results,
            notes=(*dict.fromkeys(notes), *self._notes_on_range()),
        )

    def _notes_on_range(self) -> list[str]:
        if not self._driver.lacks_range:
            return []
        return [DEFAULT_RANGE if self._driver.low != self._driver.high else _NO_RANGE]

    def _gaps(self, at: Exact) -> list[str]:
        """Why results that the base case has are missing."""
        comparison = self._at(at)
        lost = [name for name in comparison.names if self._base.result(name).ok and not comparison.result(name).ok]
        return [*self._varied.faults[at], *(f"for {name}, {comparison.result(name).reason}" for name in lost)]

    def _swing(self, name: str) -> Swing:
        low, high = (_float(self._value(at, name)) for at in (self._driver.low, self._driver.high))
        break_even, jump = self._break_even(name)
        return Swing(name, low, high, _float(break_even), _float(jump.value) if jump else None)

    def _break_even(self, name: str) -> ZeroSearch:
        if self._base.value(name, "npv") is None or name not in self._searched or name == self._base.baseline:
            return ZeroSearch()
        npv = partial(self._searched[name].gap, name=name, metric="npv")
        return first_zero(npv, self._driver.value, self._reaches, lambda reach: self._scan(reach).gaps(name, "npv"))

    def _switch(self) -> Switch | None:
        driver, winners = self._driver, self._base.winners()
        if len(winners) != 1 or len(self._base.names) < 2 or not self._searched:
            return None

        def lead(at: Exact) -> Number | None:
            comparison = self._at(at)
            values = {name: comparison.value(name) for name in comparison.order()}
            ours, best_rival = values.pop(winners[0], None), next(iter(values.values()), None)
            if ours is None or best_rival is None:
                return None
            return abs(ours - best_rival) if winners[0] in comparison.winners() else -abs(ours - best_rival)

        reach = driver.reach if driver.value else self._reaches[-1]  # A switch at a rate far below 0 decides nothing.
        turn = nearest_turn(lead, driver.value, reach, self._scan(reach).leads(winners[0]))
        return Switch(float(turn.value), self._at(turn.beyond).order()[0]) if turn else None
