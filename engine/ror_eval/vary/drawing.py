"""One investment's figures in every draw: all at once where that is sure, and else exactly, draw by draw."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ror_eval.arithmetic.exact import exact, real
from ror_eval.formula.over_draws import Floats, OneByOne, for_each_draw
from ror_eval.guard import call
from ror_eval.load.scenario_data import Loaded
from ror_eval.measure.context import Context
from ror_eval.measure.metric import Metric
from ror_eval.measure.subject import Subject
from ror_eval.measure.working import Remarks
from ror_eval.normalise.case import Case, build_case
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.lines import line_over_span
from ror_eval.offers import Offers
from ror_eval.read.document import Path
from ror_eval.read.faults import Fault
from ror_eval.result import NoValue
from ror_eval.validate.records import Changes, GivenInvestment
from ror_eval.vary.at_once import AtOnce
from ror_eval.vary.timing import time_setters
from ror_eval.vary.work import Work
from ror_eval.waiting import task

Indices: TypeAlias = NDArray[np.intp]

_FEWEST_AT_ONCE = 10
_FEW_OUTCOMES = 64
"""So few different draws are worked out exactly, which leaves no rounding in a tie."""
_STEPS_IN_MEMORY = 30_000_000
"""Draws times steps in one batch."""


class Asked(NamedTuple):
    """A metric, or else the `lowest` or the `highest` value of a line."""

    name: str
    of_line: str | None = None


class Figures:
    """One for each draw, and NaN where there is none."""

    def __init__(self, draws: int) -> None:
        self.values = np.full(draws, np.nan)
        self.borrowing = np.zeros(draws, dtype=bool)
        self.gaps: dict[object, tuple[int, str]] = {}
        """For each cause, the count of draws with no value, and the first one's reason."""

    def lack(self, draws: int, cause: object, reason: str) -> None:
        count, first = self.gaps.get(cause, (0, reason))
        self.gaps[cause] = count + draws, first


class Setting(NamedTuple):
    """What every investment's draws are worked out with."""

    loaded: Loaded
    base: Case
    metrics: Offers[Metric]
    draws: int
    work: Work
    faults: list[str]
    """Those of plugins are added to it."""


def family_of(given: GivenInvestment, investments: Sequence[GivenInvestment]) -> tuple[GivenInvestment, ...]:
    """All that it is the sum of, and then itself."""
    family = [given]
    for each in family:
        family += (other for other in investments if other.name in each.parts) if each.parts else ()
    return tuple(reversed(family))


class Drawing:
    def __init__(
        self,
        setting: Setting,
        given: GivenInvestment,
        changes: Changes,
        built: Investment,
        drawn: Mapping[Path, Floats],
    ) -> None:
        """`built` is the investment under the `changes`, and `drawn` has the draws of its inputs."""
        loaded, base = setting.loaded, setting.base
        self._setting, self._given, self._drawn = setting, given, drawn
        family = family_of(given, loaded.scenario.investments)
        self._loaded = loaded._replace(scenario=loaded.scenario._replace(investments=family, window=base.window))
        self._base = base._replace(investments=tuple(base.unplaced[each.name] for each in family))
        # Every draw is valued on one date, so that a later start is not a later date of valuation too.
        self._changes = changes._replace(default_as_of=built.assumptions.as_of)
        self._timing = [path for path in drawn if path in time_setters(given, built.definitions)]

    def figures(self, asked: Sequence[Asked]) -> dict[Asked, Figures]:
        setting = self._setting
        found = {each: Figures(setting.draws) for each in asked}
        quick = [each for each in asked if each.of_line or setting.metrics[each.name].over_draws]
        everything = np.arange(setting.draws)
        if quick and not self._has_few_outcomes():
            setting.work.spend_over_draws(setting.draws)
            for group in self._alike(everything, self._timing):
                if len(group) >= _FEWEST_AT_ONCE:
                    self._at_once(group, {each: found[each] for each in quick})
        left = np.logical_or.reduce([~np.isfinite(each.values) for each in found.values()])
        groups = list(self._alike(everything[left], list(self._drawn)))
        setting.work.spend_one_by_one(len(groups), "simulation", f", as {len(groups):,} draws must be")
        with task(len(groups), "draws") as advance:
            for group in groups:
                self._exactly(group, found)
                advance(1)
        return found

    def _has_few_outcomes(self) -> bool:
        outcomes = 1
        for draws in self._drawn.values():
            outcomes *= len(set(draws[: 20 * _FEW_OUTCOMES].tolist()))
        return outcomes <= _FEW_OUTCOMES

    def _alike(self, draws: Indices, inputs: Sequence[Path]) -> Iterator[Indices]:
        """The draws in groups, each with one value of each of the inputs, in the order of their first draws."""
        if not len(draws):
            return
        if not inputs:
            yield draws
            return
        table = np.array([self._drawn[path][draws] for path in inputs])
        order = np.lexsort(table)
        starts = np.flatnonzero((np.diff(table[:, order]) != 0).any(axis=0)) + 1
        yield from sorted(np.split(draws[order], starts), key=lambda group: int(group[0]))

    def _built(self, draw: int, inputs: Sequence[Path]) -> tuple[Changes, Investment]:
        """With those inputs as they are in the draw. Raises `Fault`."""
        values = {path: exact(float(self._drawn[path][draw])) for path in inputs}
        changes = self._changes._replace(drawn={each.name: values for each in self._loaded.scenario.investments})
        case = build_case(self._loaded, changes, self._base)
        if case.faults:
            raise case.faults[0]
        return changes.for_investment(self._given.name), case.investments[-1]

    def _at_once(self, group: Indices, found: Mapping[Asked, Figures]) -> None:
        """What this leaves as NaN is worked out exactly."""
        others = [path for path in self._drawn if path not in self._timing]
        size = max(_FEWEST_AT_ONCE, _STEPS_IN_MEMORY // self._setting.work.of_investment)
        try:
            changes, built = self._built(group[0], self._timing)
            for start in range(0, len(group) if others else 0, size):
                batch = group[start : start + size]
                drawn = {path: self._drawn[path][batch] for path in others}
                with np.errstate(all="ignore"):
                    at_once = AtOnce(self._loaded, self._given, changes, built, drawn)
                    for asked, values in self._of_batch(at_once, built, list(found)).items():
                        found[asked].values[batch] = np.where(at_once.doubt, np.nan, values)
        except (OneByOne, Fault, NoValue):
            return

    def _of_batch(self, at_once: AtOnce, built: Investment, asked: Sequence[Asked]) -> dict[Asked, Floats]:
        metrics = self._setting.metrics
        subject, found = Subject(built, metrics), {}
        draws = at_once.draws(Context(subject, Remarks()))
        for each in asked:
            if each.of_line:
                table = at_once.line(each.name)
                found[each] = table.min(axis=0) if each.of_line == "lowest" else table.max(axis=0)
                continue
            over_draws = metrics[each.name].over_draws
            assert over_draws is not None
            plugin = metrics.plugin_of(each.name)
            found[each] = call(
                plugin, for_each_draw, call(plugin, over_draws, draws, passing=NoValue), len(at_once.doubt)
            )
        return found

    def _exactly(self, group: Indices, found: Mapping[Asked, Figures]) -> None:
        wanted = {asked: each for asked, each in found.items() if not np.isfinite(each.values[group[0]])}
        for figures in wanted.values():
            figures.values[group] = np.nan
        try:
            _, built = self._built(group[0], list(self._drawn))
        except Fault as fault:
            for figures in wanted.values():
                figures.lack(len(group), fault.where, fault.message)
            return
        subject = Subject(built, self._setting.metrics)
        for asked, figures in wanted.items():
            if asked.of_line:
                _line_exactly(built, asked, group, figures)
                continue
            result = subject.result(asked.name)
            if result.status == "error" and "error" not in figures.gaps:
                self._setting.faults.append(f"{asked.name}: {result.reason}")
            value = np.nan if result.value is None else float(real(result.value))
            if np.isfinite(value):
                figures.values[group], figures.borrowing[group] = value, result.borrowing
            else:
                figures.lack(len(group), result.status, result.reason or "the value is too large for a float")


def _line_exactly(built: Investment, asked: Asked, group: Indices, figures: Figures) -> None:
    try:
        values = [flow.amount for flow in line_over_span(built, asked.name, within_range=True)]
    except Fault as fault:
        figures.lack(len(group), fault.where, fault.message)
        return
    if values:
        figures.values[group] = float(min(values) if asked.of_line == "lowest" else max(values))
    else:
        figures.lack(len(group), None, "there is no period at which to test it")
