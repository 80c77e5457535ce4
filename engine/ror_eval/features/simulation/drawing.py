"""One investment's figures in every draw: all at once where that is sure, and else exactly, draw by draw."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ror_eval.arithmetic.exact import ZERO, real
from ror_eval.base.document import Path
from ror_eval.base.faults import Fault
from ror_eval.base.plugins import Catalog
from ror_eval.base.progress import map_with_progress
from ror_eval.base.result import NoValue
from ror_eval.features.simulation.drawn_inputs import DrawLimits, DrawnInput
from ror_eval.formula.draw_arithmetic import Flags, Floats, NotVectorisable
from ror_eval.measure.metric import Metric
from ror_eval.measure.subject import InvestmentMetrics
from ror_eval.normalise.accounts.side_by_side import valued_on
from ror_eval.normalise.file_cases import BuiltCase, FileCases, build_case
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.lines import line_over_span
from ror_eval.normalise.timeline import with_cash
from ror_eval.validate.records import NO_CHANGES, Changes, GivenInvestment
from ror_eval.vary.drivers import time_setters
from ror_eval.vary.vectorised.vectorised_flows import Batch, VectorisedInvestment, batch_size

_FEWEST_AT_ONCE = 10
_FEW_OUTCOMES = 64
"""So few different draws are worked out exactly, which leaves no rounding in a tie."""
_FEWEST_CHECKED, _STEPS_OF_CHECKS = 3, 20_000_000
"""The steps are those of all the investments together."""
_MOST_EDGES_CHECKED, _STEPS_OF_EDGE_CHECKS = 100, 300_000
_AGREEMENT = 1e-7


class Statistic(NamedTuple):
    """A metric, or else the `lowest` or the `highest` value of a line."""

    name: str
    of_line: str | None = None


class Figure(NamedTuple):
    value: float = math.nan
    borrowing: bool = False
    cause: object = None
    """Why there is no value. Draws with the same are counted together."""
    reason: str = ""


class Figures:
    """One for each draw, and NaN where there is none."""

    def __init__(self, draws: int) -> None:
        self.values = np.full(draws, np.nan)
        self.borrowing = np.zeros(draws, dtype=bool)
        self.has_gap = np.zeros(draws, dtype=bool)
        self._first_of_gap: dict[object, int] = {}
        self.gaps: dict[object, tuple[int, str]] = {}
        """For each cause, the count of draws with no value, and the first one's reason."""

    @property
    def is_left(self) -> Flags:
        """Whether each draw is still to be worked out."""
        return np.asarray(~(np.isfinite(self.values) | self.has_gap))

    def add(self, draws: NDArray[np.intp], figure: Figure) -> None:
        """The figure is that of the first of the ascending `draws`."""
        self.values[draws], self.borrowing[draws] = figure.value, figure.borrowing
        if math.isnan(figure.value):
            self.has_gap[draws] = True
            count, reason = self.gaps.get(figure.cause, (0, ""))
            if not count or draws[0] < self._first_of_gap[figure.cause]:
                self._first_of_gap[figure.cause], reason = draws[0], figure.reason
            self.gaps[figure.cause] = count + len(draws), reason


def exact_figure(
    subject: InvestmentMetrics, asked: Statistic, metrics: Catalog[Metric], *, counts_loss: bool
) -> Figure:
    """With `counts_loss`, a draw in which nothing comes back is a total loss, and not one that lacks a rate."""
    if asked.of_line:
        return _of_line(subject.investment, asked)
    result = subject.result(asked.name)
    lost = _as_total_loss(subject.investment) if counts_loss and result.status == "undefined" else None
    if lost and (of_loss := InvestmentMetrics(lost, metrics).result(asked.name)).ok:
        result = of_loss
    value = math.nan if result.value is None else float(real(result.value))
    if math.isfinite(value):
        return Figure(value, result.borrowing)
    return Figure(cause=result.status, reason=result.reason or "the value is too large for a float")


def _of_line(built: Investment, asked: Statistic) -> Figure:
    try:
        values = [flow.amount for flow in line_over_span(built, asked.name, within_range=True)]
    except Fault as fault:
        return Figure(cause=fault.where, reason=fault.message)
    if not values:
        return Figure(reason="there is no period at which to test it")
    return Figure(float(min(values) if asked.of_line == "lowest" else max(values)))


def _as_total_loss(built: Investment) -> Investment | None:
    """The investment gets a closing value of 0, by which metrics know a total loss.

    None unless every net flow is a payment.
    """
    timeline = built.timeline
    flows = timeline.for_discounting.cash_flows if timeline else ()
    if timeline is None or not flows or any(flow.amount > 0 for flow in flows):
        return None
    end = timeline.end
    end = with_cash(end._replace(withdraw=end.withdraw + (timeline.closing or ZERO), value=ZERO, value_before=None))
    return built._replace(timeline=replace(timeline, events=(*timeline.events[:-1], end), closing=ZERO))


Indices: TypeAlias = NDArray[np.intp]


class DrawSetup(NamedTuple):
    """What every investment's draws are worked out with."""

    investments: int
    """How many the scenario has."""
    metrics: Catalog[Metric]
    draws: int
    work: DrawLimits
    with_irr: Collection[str]
    """The investments that have an IRR in the base case."""
    faults: list[str]
    """The faults of plugins are added to this list."""


def _timing(given: GivenInvestment, built: Investment, drawn: Mapping[Path, DrawnInput]) -> dict[Path, DrawnInput]:
    """Those of the drawn inputs that set a time."""
    setters = time_setters(given, built) if drawn else set()
    return {path: drawn_input for path, drawn_input in drawn.items() if path in setters}


class Drawing:
    """It counts the work that is known as it is made. Call `run_at_once`, which counts the rest, and then `finish`."""

    def __init__(
        self,
        setting: DrawSetup,
        file: FileCases,
        name: str,
        what_if: str | None,
        drawn: Mapping[str, Mapping[Path, DrawnInput]],
        asked: Sequence[Statistic],
    ) -> None:
        """The investment of that `name` is written in the `file`. `drawn` has the inputs of each investment."""
        loaded, base = file.loaded, file.base
        given = file.given(name)
        case = file.named(what_if)
        changes = NO_CHANGES if what_if is None else loaded.scenario.what_ifs[what_if]
        family, built = loaded.scenario.investments_needed_for(given.name), case.named(given.name)
        self._setting, self._given = setting, given
        self._loaded = loaded._replace(scenario=loaded.scenario._replace(investments=family, window=base.window))
        self._base = base._replace(investments=tuple(base.unplaced[investment.name] for investment in family))
        # Every draw is valued on one date, so that a later start is not a later date of valuation too.
        self._changes = changes._replace(default_as_of=built.assumptions.as_of)
        self._drawn = {investment.name: drawn[investment.name] for investment in family}
        self._inputs = list(
            {id(drawn_input): drawn_input for own in self._drawn.values() for drawn_input in own.values()}.values()
        )
        self._timing = {
            investment.name: _timing(investment, case.unplaced[investment.name], drawn[investment.name])
            for investment in family
        }
        self._counts_loss = given.name in setting.with_irr

        setting.work.keep(len(asked) * setting.draws)
        self._found = {statistic: Figures(setting.draws) for statistic in asked}
        self._quick = [
            statistic for statistic in asked if statistic.of_line or setting.metrics[statistic.name].over_draws
        ]
        self._lacking = {statistic: np.zeros(setting.draws, dtype=bool) for statistic in asked}
        self._on_edge = np.zeros(setting.draws, dtype=bool)
        if built.timeline is None or built.timeline.returns or built.window or self._has_few_outcomes():
            self._quick = []
        setting.work.spend_over_draws(setting.draws if self._quick else 0)
        self._counted = 0
        if len(self._quick) < len(asked):
            self._count_what_is_left()

    def run_at_once(self) -> None:
        if not self._quick:
            return
        timing = [drawn_input for own in self._timing.values() for drawn_input in own.values()]
        for group in _alike(np.arange(self._setting.draws), timing):
            if len(group) >= _FEWEST_AT_ONCE:
                self._at_once(group)
        self._check_edges()
        self._check()
        self._count_what_is_left()

    def finish(self) -> dict[Statistic, Figures]:
        groups, is_left = list(self._left()), {asked: each.is_left for asked, each in self._found.items()}

        def figures_of(group: Indices) -> dict[Statistic, Figure]:
            return self._exactly(group[0], [asked for asked, each in is_left.items() if each[group[0]]])

        for group, figures in zip(
            groups, map_with_progress(figures_of, groups, "draws", self._setting.work.of_investment)
        ):
            for asked, figure in figures.items():
                if figure.cause == "error" and "error" not in self._found[asked].gaps:
                    self._setting.faults.append(f"{asked.name}: {figure.reason}")
                self._found[asked].add(group, figure)
        return self._found

    def _has_few_outcomes(self) -> bool:
        return math.prod(map(_count_outcomes, self._inputs)) <= _FEW_OUTCOMES

    def _left(self) -> Iterator[Indices]:
        """The draws that lack a figure, in groups that have the same inputs."""
        is_left = np.logical_or.reduce([figures.is_left for figures in self._found.values()])
        return _alike(np.flatnonzero(is_left), self._inputs)

    def _count_what_is_left(self) -> None:
        if not self._counted:
            self._counted = sum(1 for _ in self._left())
            self._setting.work.spend_on_draws(self._counted)

    def _built(self, draw: int, inputs: Mapping[str, Mapping[Path, DrawnInput]]) -> tuple[Changes, BuiltCase]:
        """Build the case with those inputs as they are in the draw. Raises `Fault`."""
        drawn = {
            name: {path: drawn_input.exactly(draw) for path, drawn_input in own.items()} for name, own in inputs.items()
        }
        changes = self._changes._replace(drawn=drawn)
        case = build_case(self._loaded, changes, self._base)
        if case.faults:
            raise case.faults[0]
        investments = list(case.investments)
        investments[-1] = valued_on(investments[-1], changes.default_as_of)  # A plan's date overrides a proposal's own.
        return changes, case._replace(investments=tuple(investments))

    def _exactly(self, draw: int, asked: Sequence[Statistic]) -> dict[Statistic, Figure]:
        try:
            _, case = self._built(draw, self._drawn)
        except Fault as fault:
            return dict.fromkeys(asked, Figure(cause=fault.where, reason=fault.message))
        metrics = self._setting.metrics
        subject = InvestmentMetrics(case.named(self._given.name), metrics)
        return {
            statistic: exact_figure(subject, statistic, metrics, counts_loss=self._counts_loss) for statistic in asked
        }

    def _at_once(self, group: Indices) -> None:
        """What this leaves as NaN is worked out exactly."""
        others = {
            name: {path: drawn_input for path, drawn_input in own.items() if path not in self._timing[name]}
            for name, own in self._drawn.items()
        }
        size = max(_FEWEST_AT_ONCE, batch_size(self._setting.work.of_investment * len(others)))
        with suppress(NotVectorisable, Fault, NoValue), np.errstate(all="ignore"):
            changes, case = self._built(group[0], self._timing)
            for start in range(0, len(group) if any(others.values()) else 0, size):
                draws = group[start : start + size]
                drawn = {
                    name: {path: drawn_input.values[draws] for path, drawn_input in own.items()}
                    for name, own in others.items()
                }
                with closing(Batch(self._loaded, case, changes, drawn, len(draws))) as batch:
                    self._fill(draws, batch)

    def _fill(self, draws: Indices, batch: Batch) -> None:
        self._on_edge[draws] = True  # This stands if a metric fails after another has given its values.
        vectorised = VectorisedInvestment(batch, self._given.name, self._setting.metrics, counts_loss=self._counts_loss)
        for statistic in self._quick:
            values = self._found[statistic].values
            if statistic.of_line:
                table = vectorised.line(statistic.name)
                values[draws] = table.min(axis=0) if statistic.of_line == "lowest" else table.max(axis=0)
            else:
                values[draws], self._lacking[statistic][draws] = vectorised.metric(statistic.name)
        self._on_edge[draws] = batch.on_edge

    def _check_edges(self) -> None:
        """Work out exactly the draws that lie within rounding of an edge.

        Where there are many, as when a loan is paid off in every draw, a sample is. It has each mix of the inputs that
        have few outcomes. If floats were wrong in any of the sample, all the draws on an edge are left to `finish`.
        """
        has_figure = np.logical_or.reduce([np.isfinite(self._found[statistic].values) for statistic in self._quick])
        has_figure |= np.logical_or.reduce([self._lacking[statistic] for statistic in self._quick])
        draws = np.flatnonzero(self._on_edge & has_figure)
        most = min(_MOST_EDGES_CHECKED, _STEPS_OF_EDGE_CHECKS // self._setting.work.of_investment + _FEWEST_CHECKED)
        discrete = [drawn_input for drawn_input in self._inputs if _count_outcomes(drawn_input) <= _FEW_OUTCOMES]
        sample = list(dict.fromkeys([*(group[0] for group in _alike(draws, discrete)), *draws[:most]]))[:most]
        for draw in sample:
            figures = self._exactly(draw, self._quick)
            if not all(self._is_confirmed(asked, draw, figures[asked]) for asked in self._quick):
                for asked in self._quick:
                    self._found[asked].values[draws], self._lacking[asked][draws] = np.nan, False
                return

    def _is_confirmed(self, asked: Statistic, draw: int, exact: Figure) -> bool:
        estimate = self._found[asked].values[draw]
        if self._lacking[asked][draw]:
            return math.isnan(exact.value)
        return not math.isfinite(estimate) or _agrees(exact, estimate, typical=0)

    def _check(self) -> None:
        """A few draws are worked out exactly too. If one differs, all that was found at once for it is dropped."""
        setting, inputs = self._setting, [drawn_input.values for drawn_input in self._inputs]
        most = max(_FEWEST_CHECKED, _STEPS_OF_CHECKS // (setting.work.of_investment * setting.investments))
        exactly = cache(lambda draw: self._exactly(draw, self._quick))
        for asked in self._quick:
            values, lacking = self._found[asked].values, np.flatnonzero(self._lacking[asked])
            known = np.flatnonzero(np.isfinite(values))
            typical = np.sort(abs(values[known]))[len(known) // 2] if len(known) else 0
            checked = _extremes(known, [values, *inputs])[:most]
            gaps = [exactly(draw)[asked] for draw in _extremes(lacking, inputs)[:most]]
            have_values = all(_agrees(exactly(draw)[asked], values[draw], typical) for draw in checked)
            if not have_values or {gap.cause for gap in gaps} not in (set(), {"undefined"}, {"not_applicable"}):
                values[:] = np.nan
            elif gaps:
                self._found[asked].add(lacking, gaps[0])


def _count_outcomes(drawn: DrawnInput) -> int:
    """Count the values that an input takes in its first draws."""
    return len(set(drawn.values[: 20 * _FEW_OUTCOMES].tolist()))


def _agrees(figure: Figure, estimate: float, typical: float) -> bool:
    return not figure.borrowing and abs(figure.value - estimate) <= _AGREEMENT * (abs(estimate) + typical)


def _alike(draws: Indices, inputs: Collection[DrawnInput]) -> Iterator[Indices]:
    """The draws in groups, each with one value of each of the inputs, in the order of their first draws."""
    if not len(draws):
        return
    if not inputs:
        yield draws
        return
    table = np.array([drawn_input.values[draws] for drawn_input in inputs])
    order = np.lexsort(table)
    starts = np.flatnonzero((np.diff(table[:, order]) != 0).any(axis=0)) + 1
    yield from sorted(np.split(draws[order], starts), key=lambda group: int(group[0]))


def _extremes(draws: Indices, series: Sequence[Floats]) -> list[int]:
    """The first of the draws, and those in which each of the series is least and greatest."""
    if not len(draws):
        return []
    ends = (draws[pick(each[draws])] for each in series for pick in (np.argmin, np.argmax))
    return list(dict.fromkeys(map(int, (draws[0], *ends))))
