"""One investment's figures in every draw: all at once where that is sure, and else exactly, draw by draw."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ror_eval.analyses.simulation.draw_results import Asked, Figure, Figures, exact_figure
from ror_eval.analyses.simulation.drawn_inputs import DrawnInput
from ror_eval.analyses.varying.timing import time_setters
from ror_eval.analyses.varying.vectorised.vectorised_flows import AtOnce
from ror_eval.analyses.work import Work
from ror_eval.core.catalog import Catalog
from ror_eval.core.document import Path
from ror_eval.core.faults import Fault
from ror_eval.core.plugin_calls import call
from ror_eval.core.progress import task
from ror_eval.core.result import NoValue
from ror_eval.formula.draw_arithmetic import Floats, OneByOne, for_each_draw
from ror_eval.load.scenario_data import Loaded
from ror_eval.measure.context import Context
from ror_eval.measure.metric import Metric
from ror_eval.measure.subject import Subject
from ror_eval.measure.working import MetricNotes
from ror_eval.normalise.case import BuiltCase, build_case
from ror_eval.normalise.investment import Investment
from ror_eval.validate.records import Changes, GivenInvestment, Scenario

Indices: TypeAlias = NDArray[np.intp]

_FEWEST_AT_ONCE = 10
_FEW_OUTCOMES = 64
"""So few different draws are worked out exactly, which leaves no rounding in a tie."""
_STEPS_IN_MEMORY = 30_000_000
"""Draws times steps in one batch."""
_FEWEST_CHECKED, _STEPS_OF_CHECKS = 3, 20_000_000
"""The steps are those of all the investments together."""
_AGREEMENT = 1e-7


class Setting(NamedTuple):
    """What every investment's draws are worked out with."""

    loaded: Loaded
    base: BuiltCase
    metrics: Catalog[Metric]
    draws: int
    work: Work
    with_irr: Collection[str]
    """The investments that have an IRR in the base case."""
    faults: list[str]
    """The faults of plugins are added to this list."""


def _family_of(given: GivenInvestment, scenario: Scenario) -> tuple[GivenInvestment, ...]:
    """The baseline and all that it is the sum of, and then itself."""
    family, investments = [given], scenario.investments
    for each in family:
        family += (other for other in investments if other.name in each.parts) if each.parts else ()
    family += (each for each in investments if each.name == scenario.written.baseline and each not in family)
    return tuple(reversed(family))


class Drawing:
    """It counts the work that is known as it is made. Call `run_at_once`, which counts the rest, and then `finish`."""

    def __init__(
        self,
        setting: Setting,
        given: GivenInvestment,
        changes: Changes,
        built: Investment,
        drawn: Mapping[str, Mapping[Path, DrawnInput]],
        asked: Sequence[Asked],
    ) -> None:
        """`built` is the investment under the `changes`, and `drawn` has the inputs of each investment."""
        loaded, base = setting.loaded, setting.base
        family = _family_of(given, loaded.scenario)
        self._setting, self._given = setting, given
        self._loaded = loaded._replace(scenario=loaded.scenario._replace(investments=family, window=base.window))
        self._base = base._replace(investments=tuple(base.unplaced[each.name] for each in family))
        # Every draw is valued on one date, so that a later start is not a later date of valuation too.
        self._changes = changes._replace(default_as_of=built.assumptions.as_of)
        self._drawn = {each.name: drawn[each.name] for each in family}
        self._inputs = list({id(each): each for own in self._drawn.values() for each in own.values()}.values())
        setters = time_setters(given, built) if drawn[given.name] else set()
        self._timing = {path: each for path, each in drawn[given.name].items() if path in setters}
        self._counts_loss = given.name in setting.with_irr

        setting.work.keep(len(asked) * setting.draws)
        self._found = {each: Figures(setting.draws) for each in asked}
        self._quick = [each for each in asked if each.of_line or setting.metrics[each.name].over_draws]
        if not built.is_as_written or self._has_few_outcomes():
            self._quick = []
        setting.work.spend_over_draws(setting.draws if self._quick else 0)
        self._counted = 0
        if len(self._quick) < len(asked):
            self._count_what_is_left()

    def run_at_once(self) -> None:
        if not self._quick:
            return
        for group in _alike(np.arange(self._setting.draws), self._timing.values()):
            if len(group) >= _FEWEST_AT_ONCE:
                self._at_once(group)
        self._check()
        self._count_what_is_left()

    def finish(self) -> dict[Asked, Figures]:
        groups = list(self._left())
        with task(len(groups), "draws") as advance:
            for group in groups:
                wanted = [asked for asked, each in self._found.items() if not np.isfinite(each.values[group[0]])]
                for asked, figure in self._exactly(group[0], wanted).items():
                    if figure.cause == "error" and "error" not in self._found[asked].gaps:
                        self._setting.faults.append(f"{asked.name}: {figure.reason}")
                    self._found[asked].add(group, figure)
                advance(1)
        return self._found

    def _has_few_outcomes(self) -> bool:
        counts = (len(set(each.values[: 20 * _FEW_OUTCOMES].tolist())) for each in self._inputs)
        return math.prod(counts) <= _FEW_OUTCOMES

    def _left(self) -> Iterator[Indices]:
        """The draws that lack a figure, in groups that have the same inputs."""
        is_left = np.logical_or.reduce([~np.isfinite(each.values) for each in self._found.values()])
        return _alike(np.flatnonzero(is_left), self._inputs)

    def _count_what_is_left(self) -> None:
        if not self._counted:
            self._counted = sum(1 for _ in self._left())
            self._setting.work.spend_on_draws(self._counted)

    def _built(self, draw: int, inputs: Mapping[str, Mapping[Path, DrawnInput]]) -> tuple[Changes, Investment]:
        """Build the investment with those inputs as they are in the draw. Raises `Fault`."""
        drawn = {name: {path: each.exactly(draw) for path, each in own.items()} for name, own in inputs.items()}
        changes = self._changes._replace(drawn=drawn)
        case = build_case(self._loaded, changes, self._base)
        if case.faults:
            raise case.faults[0]
        return changes.for_investment(self._given.name), case.investments[-1]

    def _exactly(self, draw: int, asked: Sequence[Asked]) -> dict[Asked, Figure]:
        try:
            _, built = self._built(draw, self._drawn)
        except Fault as fault:
            return dict.fromkeys(asked, Figure(cause=fault.where, reason=fault.message))
        metrics = self._setting.metrics
        subject = Subject(built, metrics)
        return {each: exact_figure(subject, each, metrics, counts_loss=self._counts_loss) for each in asked}

    def _at_once(self, group: Indices) -> None:
        """What this leaves as NaN is worked out exactly."""
        name = self._given.name
        others = {path: each for path, each in self._drawn[name].items() if path not in self._timing}
        size = max(_FEWEST_AT_ONCE, _STEPS_IN_MEMORY // self._setting.work.of_investment)
        try:
            changes, built = self._built(group[0], {name: self._timing})
            for start in range(0, len(group) if others else 0, size):
                batch = group[start : start + size]
                drawn = {path: each.values[batch] for path, each in others.items()}
                with np.errstate(all="ignore"):
                    at_once = AtOnce(self._loaded, self._given, changes, built, drawn)
                    for asked, values in self._of_batch(at_once, built).items():
                        self._found[asked].values[batch] = np.where(at_once.doubt, np.nan, values)
        except (OneByOne, Fault, NoValue):
            return

    def _of_batch(self, at_once: AtOnce, built: Investment) -> dict[Asked, Floats]:
        metrics, found = self._setting.metrics, {}
        draws = at_once.draws(Context(Subject(built, metrics), MetricNotes()), counts_loss=self._counts_loss)
        for each in self._quick:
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

    def _check(self) -> None:
        """A few draws are worked out exactly too. If one differs, all that was found at once for it is dropped."""
        setting, exact = self._setting, dict[int, dict[Asked, Figure]]()
        most = max(_FEWEST_CHECKED, _STEPS_OF_CHECKS // (setting.work.of_investment * len(setting.base.investments)))
        for asked in self._quick:
            values = self._found[asked].values
            known = np.flatnonzero(np.isfinite(values))
            typical = np.median(abs(values[known])) if len(known) else 0
            for draw in _extremes(known, [values, *(each.values for each in self._inputs)])[:most]:
                if draw not in exact:
                    exact[draw] = self._exactly(draw, self._quick)
                figure, scale = exact[draw][asked], abs(values[draw]) + typical
                if figure.borrowing or not abs(figure.value - values[draw]) <= _AGREEMENT * scale:
                    values[:] = np.nan
                    break


def _alike(draws: Indices, inputs: Collection[DrawnInput]) -> Iterator[Indices]:
    """The draws in groups, each with one value of each of the inputs, in the order of their first draws."""
    if not len(draws):
        return
    if not inputs:
        yield draws
        return
    table = np.array([each.values[draws] for each in inputs])
    order = np.lexsort(table)
    starts = np.flatnonzero((np.diff(table[:, order]) != 0).any(axis=0)) + 1
    yield from sorted(np.split(draws[order], starts), key=lambda group: int(group[0]))


def _extremes(draws: Indices, series: Sequence[Floats]) -> list[int]:
    """The first of the draws, and those in which each of the series is least and greatest."""
    if not len(draws):
        return []
    ends = (draws[pick(each[draws])] for each in series for pick in (np.argmin, np.argmax))
    return list(dict.fromkeys(map(int, (draws[0], *ends))))
