"""The inputs that an analysis moves: which names are inputs, which set a time, and how far each is moved."""

import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

from ror_eval.arithmetic.exact import ONE, ZERO, Exact, exact
from ror_eval.arithmetic.rounding import rounded
from ror_eval.base.document import FORMER, KEY, Path
from ror_eval.base.faults import Fault, faulting
from ror_eval.formula.tree import Call, Name, is_line_at, times_in, walk, with_dependencies
from ror_eval.load.scenario_data import LoadedScenario
from ror_eval.normalise.cases import Cases
from ror_eval.normalise.investment import Investment
from ror_eval.roots.turns import Reach
from ror_eval.validate.computed import Formula, placed_formulas
from ror_eval.validate.definitions import Definition, Definitions, Spread, formulas_of, key_to_set
from ror_eval.validate.overrides import AssumptionOverrides
from ror_eval.validate.records import Changes, GivenInvestment
from ror_eval.vary.spreads import NINETIETH, as_exact, bell, model_with, nearest_step, value_and_spread, whole_steps

_TIME_KEYS = (KEY, "at", "from", "to", "every", "years", "months", "start", "end")
RATE = "discount_rate"
_USUAL_MOVE = Exact(1, 10)
_DEVIATIONS_SEARCHED = 4
_DIGITS = 12
_LOWEST_RATE, _FURTHEST = Exact(-99, 100), Exact(10**15)


def time_setters(given: GivenInvestment, built: Investment) -> set[Path]:
    """Where each is defined."""
    definitions = built.definitions
    of_definitions = (formula for definition in definitions.values() for formula in formulas_of(definition))
    of_outputs = [output for output in given.outputs.values() if isinstance(output, Formula)]
    values = {*(definition.value_path for definition in definitions.values()), *(each.path for each in of_outputs)}
    names: list[str] = []
    for formula in (*placed_formulas(given.written, given.path), *of_definitions, *of_outputs):
        is_time = formula.path[-1] in _TIME_KEYS and formula.path not in values
        names += formula.parsed.names if is_time else _names_in_times(formula, definitions)
    return {
        definitions[name].path
        for name in with_dependencies(names, built.values.model.sources.uses)
        if name in definitions
    }


def _names_in_times(formula: Formula, definitions: Definitions) -> Iterator[str]:
    """The names that set a time, such as `lag` in `sales(t - lag)` and `life` in `sum(sales, 1, life)`."""
    for node in walk(formula.parsed.tree):
        if isinstance(node, Call):
            is_line = node.name in definitions and definitions[node.name].is_line
            times = times_in(node, is_line=is_line and is_line_at(node))
            yield from (each.name for time in times for each in walk(time) if isinstance(each, Name | Call))


class Driver(NamedTuple):
    name: str
    path: Path
    owner: str | None
    """The investment whose own it is."""
    users: tuple[str, ...]
    """The investments whose results can depend on it."""
    value: Exact
    low: Exact
    high: Exact
    reach: Reach
    """How far a break-even, a switch or a goal is searched for."""
    has_low: bool
    has_high: bool
    """Whether the scenario gives that end of its range, which is otherwise the usual move."""
    is_rate: bool = True
    sets_time: bool = False
    file_label: str = ""
    """In a plan, the stem of the file that defines it, if that is not the plan's and several investments share it."""

    @property
    def label(self) -> str:
        return f"{self.name} ({self.file_label})" if self.file_label else self.name

    @property
    def unit(self) -> str:
        return "rate" if self.is_rate else "ratio"

    @property
    def lacks_range(self) -> bool:
        return not (self.has_low and self.has_high) and not self.sets_time

    @property
    def widest(self) -> Reach:
        """How far to search, in steps that double, if nothing is in `reach`. An end that was given is not passed."""
        floor = _LOWEST_RATE if self.is_rate and self.value > _LOWEST_RATE else -_FURTHEST
        low = self.reach.low if self.has_low else min(self.reach.low, floor)
        high = self.reach.high if self.has_high else max(self.reach.high, _FURTHEST)
        return Reach(low, high, scale=abs(self.value) or ONE, growth=ONE)

    def limited_to(self, investment: str, cases: Cases) -> "Driver":
        """Give the same input, moved only where it bears on that investment."""
        needed = {given.name for given in cases.needed_for(investment)}
        return self._replace(users=tuple(name for name in self.users if name in needed))

    def at(self, value: Exact) -> Changes:
        if self.name == RATE:
            return Changes(AssumptionOverrides(discount_rate=value), only=self.users)
        return Changes(values={self.path: value}, only=self.users)


def drivers_of(cases: Cases, names: Sequence[str]) -> list[Driver]:
    """Make a driver for each input of those names. Inputs are one only if they are defined at one place in one file.

    Call this once the base case has been measured, so that it is known which inputs each investment uses.
    """
    by_definition: dict[tuple[str, Path], list[Driver]] = {}
    for file in cases.files:
        steps = whole_steps(file.loaded, file.base)
        for given, built in zip(file.loaded.scenario.investments, file.base.investments):
            for driver in _of_investment(file.loaded, given, built, names, steps):
                defined_in = file.document.place(driver.path).file
                by_definition.setdefault((defined_in, driver.path), []).append(driver)
    drivers = []
    for (defined_in, _), of_investments in by_definition.items():
        for driver in _shared(of_investments):
            drivers.append(driver if cases.is_own_file(defined_in) else _labelled(driver, defined_in, cases))
    return drivers


def _labelled(driver: Driver, defined_in: str, cases: Cases) -> Driver:
    """Say whose a proposal's input is, since another proposal may have one of the same name."""
    if driver.owner is not None:
        return driver
    users = [investment.name for investment in cases.base.investments if investment.name in driver.users]
    if len(users) == 1:
        return driver._replace(owner=users[0])
    return driver._replace(file_label=PurePosixPath(defined_in).stem)


def _shared(drivers: list[Driver]) -> list[Driver]:
    """One for all, unless it is a formula that comes to another value for each investment."""
    if drivers[0].path[0] == "investments" or len({(driver.value, driver.low, driver.high) for driver in drivers}) > 1:
        return drivers
    first = next((driver for driver in drivers if driver.sets_time), drivers[0])
    return [first._replace(owner=None, users=tuple(name for driver in drivers for name in driver.users))]


def _of_investment(
    loaded: LoadedScenario, given: GivenInvestment, built: Investment, names: Sequence[str], steps: Mapping[Path, Exact]
) -> Iterator[Driver]:
    inputs = {key: each for key, each in built.definitions.items() if not each.is_line}
    chosen = {key: each for key, each in inputs.items() if "all" in names or key.rstrip(FORMER) in names}
    timing, model = time_setters(given, built), model_with(built, loaded, {})
    for key, definition in chosen.items():
        try:
            model.input(key)
        except Fault:
            continue  # Nothing uses it here, or the scenario would have been refused.
        name, path, sets_time = definition.label, definition.path, definition.path in timing
        value, spread = value_and_spread(model, key, as_exact)
        if name != definition.name and not spread.shape:
            continue  # It is inherited, and moving the input that overrides it shows the same.
        with faulting(path):
            spread.require_sound(value)
        low, high = _range(value, spread, steps.get(path))
        users = (built.name,) if built.values.has_used(key) else ()
        driver = _driver(name, path, built.name, users, value, low, high, sets_time=sets_time)
        if spread.is_bell:
            tails = (_at_score(value, spread, sign * _DEVIATIONS_SEARCHED) for sign in (-1, 1))
            driver = driver._replace(reach=_reach(value, *driver.reach.ends, *tails))
        yield driver._replace(is_rate=definition.is_rate)
    rate = built.assumptions.discount_rate
    if RATE in names and rate is not None:
        path = (RATE,) if given.written.discount_rate is None else (*given.path, RATE)
        yield _driver(RATE, path, built.name, (built.name,), rate, None, None, sets_time=False)


def _driver(
    name: str,
    path: Path,
    owner: str,
    users: tuple[str, ...],
    value: Exact,
    low: Exact | None,
    high: Exact | None,
    *,
    sets_time: bool,
) -> Driver:
    move = ZERO if sets_time else abs(value) * _USUAL_MOVE
    least, most = value - move if low is None else low, value + move if high is None else high
    reach = _reach(value, ZERO, 10 * value, least, most)
    return Driver(
        name, path, owner, users, value, least, most, reach, low is not None, high is not None, sets_time=sets_time
    )


def _reach(value: Exact, *within: Exact) -> Reach:
    low, high = min(within), max(within)
    return Reach(low, high, scale=abs(value) or high - low)


def _range(value: Exact, spread: Spread[Exact], step: Exact | None) -> tuple[Exact | None, Exact | None]:
    """What its spread gives for its low and its high."""
    if spread.is_bell:
        low = _at_score(value, spread, -NINETIETH) if spread.p10 is None else spread.p10
        high = _at_score(value, spread, NINETIETH) if spread.p90 is None else spread.p90
        return (nearest_step(low, value, step), nearest_step(high, value, step)) if step else (low, high)
    outcomes = spread.outcomes or ()
    return (
        min(outcomes, default=None) if spread.low is None else spread.low,
        max(outcomes, default=None) if spread.high is None else spread.high,
    )


def _at_score(value: Exact, spread: Spread[Exact], score: float) -> Exact:
    found = bell(float(value), spread.map(float), score, math)
    return exact(rounded(exact(found), _DIGITS))


def inputs_to_set(cases: Cases, name: str) -> list[Definition]:
    """List the input of each investment that a what-if's new value for `name` would replace."""
    definitions = []
    for investment in cases.base.unplaced.values():
        definition = investment.definitions.get(key_to_set(investment.definitions, name))
        if definition and not definition.is_line:
            definitions.append(definition)
    return definitions
