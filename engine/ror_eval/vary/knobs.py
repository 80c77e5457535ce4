"""The inputs that a sensitivity moves, and how far."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ror_eval.arithmetic.exact import ZERO, Exact
from ror_eval.normalise.cases import Cases
from ror_eval.normalise.investment import Investment
from ror_eval.read.document import Path
from ror_eval.read.faults import Fault, faulting
from ror_eval.validate.definitions import FORMER
from ror_eval.validate.layers import Layer
from ror_eval.validate.records import Changes, GivenInvestment
from ror_eval.vary.spreads import as_exact, value_and_spread
from ror_eval.vary.timing import time_setters

RATE = "discount_rate"
_USUAL_MOVE = Exact(1, 10)


class Knob(NamedTuple):
    name: str
    path: Path
    owner: str | None
    """The investment whose own it is."""
    users: tuple[str, ...]
    """The investments whose results can depend on it."""
    value: Exact
    low: Exact
    high: Exact
    is_rate: bool
    sets_time: bool

    def at(self, value: Exact) -> Changes:
        if self.name == RATE:
            return Changes(Layer(discount_rate=value), only=self.users)
        return Changes(values={self.path: value}, only=self.users)

    @property
    def reach(self) -> tuple[Exact, Exact]:
        """Of the search for a break-even or a switch."""
        ends = ZERO, 10 * self.value, self.low, self.high
        return min(ends), max(ends)


def knobs_of(cases: Cases, names: Sequence[str]) -> list[Knob]:
    """Call it once the base case has been measured, so that it is known which inputs each investment uses."""
    pairs = list(zip(cases.loaded.scenario.investments, cases.base.investments))
    found = [knob for given, built in pairs for knob in _of_investment(given, built, names)]
    for index, name in enumerate(names):
        own = [knob for knob in found if knob.name == name]
        if name == RATE and not own:
            raise Fault(("sensitivity", index), "only a constant discount_rate can be moved; set one, or remove this")
        if own and all(map(_is_stuck, own)):
            raise Fault(("sensitivity", index), f"{name} sets a time, so it is not moved by 10%; give it low and high")
    by_path: dict[Path, list[Knob]] = {}
    for knob in found:
        by_path.setdefault(knob.path, []).append(knob)
    return [knob for each in by_path.values() for knob in _shared(each) if not _is_stuck(knob)]


def _is_stuck(knob: Knob) -> bool:
    return knob.sets_time and knob.low == knob.high


def _shared(knobs: list[Knob]) -> list[Knob]:
    """One for all, unless it is a formula that comes to another value for each investment."""
    if knobs[0].path[0] == "investments" or len({(knob.value, knob.low, knob.high) for knob in knobs}) > 1:
        return knobs
    first = next((knob for knob in knobs if knob.sets_time), knobs[0])
    return [first._replace(owner=None, users=tuple(name for knob in knobs for name in knob.users))]


def _of_investment(given: GivenInvestment, built: Investment, names: Sequence[str]) -> Iterator[Knob]:
    inputs = {key: each for key, each in built.definitions.items() if not each.is_line}
    chosen = {key: each for key, each in inputs.items() if "all" in names or key.rstrip(FORMER) in names}
    used = {key for key in chosen if built.values.model.has_used(key)}
    timing = time_setters(given, built) if chosen else set()
    for key, definition in chosen.items():
        try:
            built.values.model.input(key)
        except Fault:
            continue  # Nothing uses it here, or the scenario would have been refused.
        users = (built.name,) if key in used else ()
        yield _knob(built, key, users, definition.path in timing)
    rate = built.assumptions.discount_rate
    if RATE in names and rate is not None:
        path = (RATE,) if given.written.discount_rate is None else (*given.path, RATE)
        move = abs(rate) * _USUAL_MOVE
        yield Knob(RATE, path, built.name, (built.name,), rate, rate - move, rate + move, True, False)


def _knob(built: Investment, key: str, users: tuple[str, ...], sets_time: bool) -> Knob:
    definition = built.definitions[key]
    value, spread = value_and_spread(built.values.model, key, as_exact)
    with faulting(definition.path):
        spread.require_sound(value)
    move = ZERO if sets_time else abs(value) * _USUAL_MOVE
    low = value - move if spread.low is None else spread.low
    high = value + move if spread.high is None else spread.high
    return Knob(definition.name, definition.path, built.name, users, value, low, high, definition.is_rate, sets_time)
