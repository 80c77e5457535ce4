"""The inputs that an analysis moves: which names are inputs, which set a time, and how far each is moved."""

import math
from collections.abc import Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from ror_eval.arithmetic.exact import ONE, ZERO, Exact, exact
from ror_eval.arithmetic.rounding import rounded
from ror_eval.base.document import FORMER, KEY, Path
from ror_eval.base.faults import Fault, faulting
from ror_eval.formula.tree import Call, Name, is_line_at, times_in, walk, with_dependencies
from ror_eval.load.scenario_data import LoadedScenario
from ror_eval.normalise.cases import Cases, Origin
from ror_eval.normalise.investment import Investment
from ror_eval.roots.turns import Reach
from ror_eval.validate.computed import Formula, placed_formulas
from ror_eval.validate.definitions import Definition, Definitions, Spread, formulas_of, key_to_set
from ror_eval.validate.overrides import AssumptionOverrides
from ror_eval.validate.records import Changes, GivenInvestment
from ror_eval.vary.spreads import NINETIETH, as_exact, bell, model_with, nearest_step, value_and_spread, whole_steps

RATE = "discount_rate"

_TIME_KEYS = (KEY, "at", "from", "to", "every", "years", "months", "start", "end")
_DEFAULT_MOVE = Exact(1, 10)
_DEVIATIONS_SEARCHED = 4
_DIGITS = 12
_LOWEST_RATE = Exact(-99, 100)
_FURTHEST_VALUE = Exact(10**15)


class Driver(NamedTuple):
    """An input that an analysis moves, with its base value and its range."""

    name: str
    path: Path
    owner: str | None
    """The investment that it belongs to. None if it is shared."""
    users: tuple[str, ...]
    """The investments whose results can depend on it."""
    value: Exact
    low: Exact
    high: Exact
    reach: Reach
    """How far a break-even, a switch or a goal is searched for."""
    has_low: bool
    has_high: bool
    """Whether the scenario gives that end of its range, which is otherwise the default move away."""
    is_rate: bool = True
    sets_time: bool = False
    file_label: str = ""
    """In a plan, the name of the file that defines it, if that is not the plan's and several investments share it."""
    repeats_override: bool = False
    """Whether it is inherited and has no spread, so that moving the input which overrides it shows the same."""
    inherited_paths: Mapping[str, Path] = MappingProxyType({})
    """Its path in each user whose file builds on it, as with `price: price * 90%`, while others use it as it is."""

    @property
    def label(self) -> str:
        if self.file_label:
            return f"{self.name} ({self.file_label})"
        return self.name

    @property
    def unit(self) -> str:
        return "rate" if self.is_rate else "ratio"

    @property
    def lacks_range(self) -> bool:
        """Whether either end of its range is only the default. An input that sets a time has no default."""
        return not (self.has_low and self.has_high) and not self.sets_time

    @property
    def widest(self) -> Reach:
        """How far to search, in steps that double, if nothing is in `reach`. An end that was given is not passed."""
        low, high = self.reach.ends
        if not self.has_low:
            floor = _LOWEST_RATE if self.is_rate and self.value > _LOWEST_RATE else -_FURTHEST_VALUE
            low = min(low, floor)
        if not self.has_high:
            high = max(high, _FURTHEST_VALUE)
        return Reach(low, high, scale=abs(self.value) or ONE, growth=ONE)

    def limited_to(self, investment: str, cases: Cases) -> "Driver":
        """Return the same input, moved only where it bears on that investment."""
        needed = {part.name for part in cases.needed_for(investment)}
        return self._replace(users=tuple(name for name in self.users if name in needed))

    def path_in(self, user: str) -> Path:
        return self.inherited_paths.get(user, self.path)

    def without_heirs(self) -> "Driver":
        """Return the same input, moved only for the investments that use it as it is."""
        return self._replace(users=tuple(name for name in self.users if name not in self.inherited_paths))

    def at(self, value: Exact) -> Changes:
        """Return the changes that set the input to `value`."""
        if self.name == RATE:
            return Changes(AssumptionOverrides(discount_rate=value), only=self.users)
        of_heirs = {name: {self.path_in(name): value} for name in self.users if name in self.inherited_paths}
        return Changes(values={self.path: value}, only=self.users, drawn=of_heirs)


def drivers_of(cases: Cases, names: Sequence[str]) -> list[Driver]:
    """Make a driver for each input of those names, however many investments share it.

    Call this once the base case has been measured, so that it is known which inputs each investment uses.
    """
    by_origin: dict[Origin, list[Driver]] = {}
    for file in cases.files:
        steps = whole_steps(file.loaded, file.base)
        for given, built in zip(file.loaded.scenario.investments, file.base.investments):
            for driver in _investment_drivers(file.loaded, given, built, names, steps):
                by_origin.setdefault(cases.origin(file, driver.path), []).append(driver)

    drivers = []
    for origin, same_input in by_origin.items():
        if all(driver.repeats_override for driver in same_input):
            continue
        for driver in _merge_shared(same_input, origin):
            is_scenarios_own = cases.origin(cases.own, driver.path).file == origin.file
            if not is_scenarios_own:
                driver = _label_with_proposal(driver, origin.file, cases)
            drivers.append(driver)
    return drivers


def _investment_drivers(
    loaded: LoadedScenario, given: GivenInvestment, built: Investment, names: Sequence[str], steps: Mapping[Path, Exact]
) -> Iterator[Driver]:
    """Yield a driver for each of one investment's inputs that is in `names`, and last for its discount rate."""
    time_paths = time_setters(given, built)
    model = model_with(built, loaded, {})
    for key, definition in built.definitions.items():
        is_named = "all" in names or key.rstrip(FORMER) in names
        if definition.is_line or not is_named:
            continue
        try:
            model.input(key)
        except Fault:
            continue  # Nothing uses it here, or the scenario would have been refused.
        value, spread = value_and_spread(model, key, as_exact)
        path = definition.path
        repeats_override = definition.label != definition.name and not spread.shape
        with faulting(path):
            spread.require_sound(value)
        low, high = _range_from_spread(value, spread, steps.get(path))
        users = (built.name,) if built.values.has_used(key) else ()
        driver = _make_driver(definition.label, path, built.name, users, value, low, high, sets_time=path in time_paths)
        if spread.is_bell:
            low_tail = _value_at_score(value, spread, -_DEVIATIONS_SEARCHED)
            high_tail = _value_at_score(value, spread, _DEVIATIONS_SEARCHED)
            driver = driver._replace(reach=_reach_covering(value, *driver.reach.ends, low_tail, high_tail))
        yield driver._replace(is_rate=definition.is_rate, repeats_override=repeats_override)

    rate = built.assumptions.discount_rate
    if RATE in names and rate is not None:
        path = (RATE,) if given.written.discount_rate is None else (*given.path, RATE)
        yield _make_driver(RATE, path, built.name, (built.name,), rate, None, None, sets_time=False)


def _make_driver(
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
    """Make a driver. A missing `low` or `high` is 10% from the value, or the value itself if the input sets a time."""
    has_low = low is not None
    has_high = high is not None
    move = ZERO if sets_time else abs(value) * _DEFAULT_MOVE
    if low is None:
        low = value - move
    if high is None:
        high = value + move
    reach = _reach_covering(value, ZERO, 10 * value, low, high)
    return Driver(name, path, owner, users, value, low, high, reach, has_low, has_high, sets_time=sets_time)


def _reach_covering(value: Exact, *points: Exact) -> Reach:
    """Return the narrowest reach for a search from `value` that covers all the points."""
    low = min(points)
    high = max(points)
    return Reach(low, high, scale=abs(value) or high - low)


def _range_from_spread(value: Exact, spread: Spread[Exact], step: Exact | None) -> tuple[Exact | None, Exact | None]:
    """Return the low and the high that an input's spread gives, with None for an end that it does not give."""
    if spread.is_bell:
        return _bell_range(value, spread, step)
    low, high = spread.low, spread.high
    outcomes = spread.outcomes or ()
    if low is None:
        low = min(outcomes, default=None)
    if high is None:
        high = max(outcomes, default=None)
    return low, high


def _bell_range(value: Exact, spread: Spread[Exact], step: Exact | None) -> tuple[Exact, Exact]:
    """Return the 10th and 90th percentiles of a bell-shaped spread, rounded to the `step` if there is one."""
    low, high = spread.p10, spread.p90
    if low is None:
        low = _value_at_score(value, spread, -NINETIETH)
    if high is None:
        high = _value_at_score(value, spread, NINETIETH)
    if step:
        return nearest_step(low, value, step), nearest_step(high, value, step)
    return low, high


def _value_at_score(value: Exact, spread: Spread[Exact], score: float) -> Exact:
    """Return the value of a bell-shaped spread at a standard normal score, rounded."""
    quantile = bell(float(value), spread.map(float), score, math)
    return exact(rounded(exact(quantile), _DIGITS))


def _merge_shared(drivers: list[Driver], origin: Origin) -> list[Driver]:
    """Merge the investments' drivers for a shared input into one.

    They stay apart if the input is a formula that comes to another value for each investment.
    """
    if drivers[0].path[0] == "investments":
        return drivers
    ranges = {(driver.value, driver.low, driver.high) for driver in drivers}
    if len(ranges) > 1:
        return drivers
    users: list[str] = []
    for driver in drivers:
        users.extend(driver.users)
    direct = [driver for driver in drivers if driver.path == origin.path] or drivers
    setting_time = [driver for driver in direct if driver.sets_time]
    merged = (setting_time or direct)[0]
    inherited_paths = {}
    for driver in drivers:
        if driver.path != merged.path:
            inherited_paths.update(dict.fromkeys(driver.users, driver.path))
    sets_time = any(driver.sets_time for driver in drivers)
    return [merged._replace(owner=None, users=tuple(users), sets_time=sets_time, inherited_paths=inherited_paths)]


def _label_with_proposal(driver: Driver, defined_in: str, cases: Cases) -> Driver:
    """Say whose a proposal's input is, since another proposal may have one of the same name."""
    if driver.owner is not None:
        return driver
    users = [investment.name for investment in cases.base.investments if investment.name in driver.users]
    if len(users) == 1:
        return driver._replace(owner=users[0])
    return driver._replace(file_label=cases.short_name(defined_in))


def time_setters(given: GivenInvestment, built: Investment) -> set[Path]:
    """Find the inputs that set a time, directly or through others. Return the path at which each is defined."""
    definitions = built.definitions
    formulas = list(placed_formulas(given.written, given.path))
    value_paths = set()  # An input or an output may be called `years`, and not be a time for that.
    for definition in definitions.values():
        formulas.extend(formulas_of(definition))
        value_paths.add(definition.value_path)
    for output in given.outputs.values():
        if isinstance(output, Formula):
            formulas.append(output)
            value_paths.add(output.path)

    names: list[str] = []
    for formula in formulas:
        if formula.path[-1] in _TIME_KEYS and formula.path not in value_paths:
            names.extend(formula.parsed.names)
        else:
            names.extend(_names_in_times(formula, definitions))
    all_names = with_dependencies(names, built.values.model.sources.uses)
    return {definitions[name].path for name in all_names if name in definitions}


def _names_in_times(formula: Formula, definitions: Definitions) -> Iterator[str]:
    """Yield the names that set a time, such as `lag` in `sales(t - lag)` and `life` in `sum(sales, 1, life)`."""
    for call in walk(formula.parsed.tree):
        if not isinstance(call, Call):
            continue
        is_line = call.name in definitions and definitions[call.name].is_line
        for time in times_in(call, is_line=is_line and is_line_at(call)):
            for node in walk(time):
                if isinstance(node, Name | Call):
                    yield node.name


def inputs_to_set(cases: Cases, name: str) -> list[Definition]:
    """List the input of each investment that a what-if's new value for `name` would replace."""
    definitions = []
    for investment in cases.base.unplaced.values():
        definition = investment.definitions.get(key_to_set(investment.definitions, name))
        if definition and not definition.is_line:
            definitions.append(definition)
    return definitions
