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

Indices: TypeAlias = NDArray[np.intp]
_InputsByInvestment: TypeAlias = Mapping[str, Mapping[Path, DrawnInput]]

_FEWEST_AT_ONCE = 10
_FEW_OUTCOMES = 64
"""So few different draws are worked out exactly, which leaves no rounding in a tie."""
_FEWEST_CHECKED = 3
_STEPS_OF_CHECKS = 20_000_000
"""The steps allowed for spot checks, for all the investments together."""
_MOST_EDGES_CHECKED = 100
_STEPS_OF_EDGE_CHECKS = 300_000
_AGREEMENT = 1e-7


class Statistic(NamedTuple):
    """A metric, or else the `lowest` or the `highest` value of a line."""

    name: str
    of_line: str | None = None


class Figure(NamedTuple):
    """A statistic's value in one draw, or NaN and the reason that it has none."""

    value: float = math.nan
    borrowing: bool = False
    cause: object = None
    """Why there is no value. Draws with the same are counted together."""
    reason: str = ""


class Figures:
    """A statistic's value in every draw, with NaN where there is none."""

    def __init__(self, draws: int) -> None:
        self.values = np.full(draws, np.nan)
        self.borrowing = np.zeros(draws, dtype=bool)
        self.has_gap = np.zeros(draws, dtype=bool)
        self._first_draw_by_cause: dict[object, int] = {}
        self.gaps: dict[object, tuple[int, str]] = {}
        """For each cause, the count of draws with no value, and the first one's reason."""

    @property
    def is_left(self) -> Flags:
        """Whether each draw is still to be worked out."""
        is_done = np.isfinite(self.values) | self.has_gap
        return np.asarray(~is_done)

    def add(self, draws: Indices, figure: Figure) -> None:
        """Record a figure for all the `draws`, which ascend. It was worked out for the first of them."""
        self.values[draws] = figure.value
        self.borrowing[draws] = figure.borrowing
        if math.isnan(figure.value):
            self.has_gap[draws] = True
            count, reason = self.gaps.get(figure.cause, (0, ""))
            if not count or draws[0] < self._first_draw_by_cause[figure.cause]:
                self._first_draw_by_cause[figure.cause] = draws[0]
                reason = figure.reason
            self.gaps[figure.cause] = (count + len(draws), reason)


class DrawSetup(NamedTuple):
    """The settings that every investment's draws are worked out with."""

    investments: int
    """How many the scenario has."""
    metrics: Catalog[Metric]
    draws: int
    work: DrawLimits
    with_irr: Collection[str]
    """The investments that have an IRR in the base case."""
    faults: list[str]
    """The faults of plugins are added to this list."""


class Drawing:
    """The calculation of one investment's statistics in every draw of one case.

    Making it counts the work that is already known. Call `run_at_once`, which counts the rest, and then `finish`.
    """

    def __init__(
        self,
        setting: DrawSetup,
        file: FileCases,
        name: str,
        what_if: str | None,
        drawn: _InputsByInvestment,
        asked: Sequence[Statistic],
    ) -> None:
        """Prepare for the investment `name`, which is written in the `file`. `drawn` has every investment's inputs."""
        self._setup = setting
        self._given = file.given(name)
        self._counts_loss = self._given.name in setting.with_irr

        # A draw builds only this investment and those that it needs.
        case = file.named(what_if)
        scenario = file.loaded.scenario
        needed = scenario.investments_needed_for(self._given.name)
        built = case.named(self._given.name)
        self._loaded = file.loaded._replace(scenario=scenario._replace(investments=needed, window=file.base.window))
        unplaced = tuple(file.base.unplaced[investment.name] for investment in needed)
        self._base = file.base._replace(investments=unplaced)
        changes = NO_CHANGES if what_if is None else scenario.what_ifs[what_if]
        # Every draw is valued on one date, so that a later start is not a later date of valuation too.
        self._changes = changes._replace(default_as_of=built.assumptions.as_of)

        self._drawn = {investment.name: drawn[investment.name] for investment in needed}
        self._inputs = _distinct_inputs(self._drawn)
        self._time_inputs: dict[str, dict[Path, DrawnInput]] = {}
        for investment in needed:
            self._time_inputs[investment.name] = _inputs_setting_times(
                investment, case.unplaced[investment.name], drawn[investment.name]
            )

        setting.work.keep(len(asked) * setting.draws)
        self._figures = {statistic: Figures(setting.draws) for statistic in asked}
        self._lacks_value = {statistic: np.zeros(setting.draws, dtype=bool) for statistic in asked}
        self._on_edge = np.zeros(setting.draws, dtype=bool)
        self._vectorised = self._choose_vectorised(built, asked)
        setting.work.spend_over_draws(setting.draws if self._vectorised else 0)
        self._exact_draws_counted = 0
        if len(self._vectorised) < len(asked):
            self._count_exact_draws()

    def run_at_once(self) -> None:
        """Estimate what can be vectorised, check the estimates, and count the draws that are left to `finish`."""
        if not self._vectorised:
            return
        time_inputs: list[DrawnInput] = []
        for inputs in self._time_inputs.values():
            time_inputs.extend(inputs.values())
        for group in _group_draws(np.arange(self._setup.draws), time_inputs):
            if len(group) >= _FEWEST_AT_ONCE:
                self._estimate_group(group)
        self._check_edges()
        self._spot_check()
        self._count_exact_draws()

    def finish(self) -> dict[Statistic, Figures]:
        """Work out exactly the draws that still lack a figure, and return all the figures."""
        groups = list(self._unfinished_groups())
        is_left = {statistic: figures.is_left for statistic, figures in self._figures.items()}

        def compute_group(group: Indices) -> dict[Statistic, Figure]:
            draw = group[0]
            missing = [statistic for statistic in is_left if is_left[statistic][draw]]
            return self._compute_exactly(draw, missing)

        results = map_with_progress(compute_group, groups, "draws", self._setup.work.of_investment)
        for group, result in zip(groups, results):
            for statistic, figure in result.items():
                figures = self._figures[statistic]
                if figure.cause == "error" and "error" not in figures.gaps:
                    self._setup.faults.append(f"{statistic.name}: {figure.reason}")
                figures.add(group, figure)
        return self._figures

    def _choose_vectorised(self, built: Investment, asked: Sequence[Statistic]) -> list[Statistic]:
        """Choose the statistics to estimate for many draws at once."""
        if built.timeline is None or built.timeline.returns or built.window:
            return []
        if math.prod(map(_count_outcomes, self._inputs)) <= _FEW_OUTCOMES:
            return []
        metrics = self._setup.metrics
        return [statistic for statistic in asked if statistic.of_line or metrics[statistic.name].over_draws]

    def _unfinished_groups(self) -> Iterator[Indices]:
        """Group the draws that lack a figure, so that those in a group have the same inputs."""
        is_left = np.logical_or.reduce([figures.is_left for figures in self._figures.values()])
        return _group_draws(np.flatnonzero(is_left), self._inputs)

    def _count_exact_draws(self) -> None:
        """Count the draws that are left against the limit on work, unless they have been counted."""
        if not self._exact_draws_counted:
            self._exact_draws_counted = len(list(self._unfinished_groups()))
            self._setup.work.spend_on_draws(self._exact_draws_counted)

    def _build_draw(self, draw: int, inputs_by_investment: _InputsByInvestment) -> tuple[Changes, BuiltCase]:
        """Build the case with those inputs as they are in the draw. Raise `Fault` if that makes it invalid."""
        drawn = {}
        for name, inputs in inputs_by_investment.items():
            drawn[name] = {path: drawn_input.exactly(draw) for path, drawn_input in inputs.items()}
        changes = self._changes._replace(drawn=drawn)
        case = build_case(self._loaded, changes, self._base)
        if case.faults:
            raise case.faults[0]
        investments = list(case.investments)
        investments[-1] = valued_on(investments[-1], changes.default_as_of)  # A plan's date overrides a proposal's own.
        return changes, case._replace(investments=tuple(investments))

    def _compute_exactly(self, draw: int, statistics: Sequence[Statistic]) -> dict[Statistic, Figure]:
        """Work out the statistics in one draw, in exact arithmetic."""
        try:
            _, case = self._build_draw(draw, self._drawn)
        except Fault as fault:
            return dict.fromkeys(statistics, Figure(cause=fault.where, reason=fault.message))
        metrics = self._setup.metrics
        subject = InvestmentMetrics(case.named(self._given.name), metrics)
        figures = {}
        for statistic in statistics:
            figures[statistic] = exact_figure(subject, statistic, metrics, counts_loss=self._counts_loss)
        return figures

    def _estimate_group(self, group: Indices) -> None:
        """Estimate, in batches, draws that have the same times. What this leaves as NaN is worked out exactly."""
        varying = {}
        for name, inputs in self._drawn.items():
            varying[name] = {path: inputs[path] for path in inputs if path not in self._time_inputs[name]}
        size = max(_FEWEST_AT_ONCE, batch_size(self._setup.work.of_investment * len(varying)))
        with suppress(NotVectorisable, Fault, NoValue), np.errstate(all="ignore"):
            changes, case = self._build_draw(group[0], self._time_inputs)
            if not any(varying.values()):
                return
            for start in range(0, len(group), size):
                draws = group[start : start + size]
                drawn = {}
                for name, inputs in varying.items():
                    drawn[name] = {path: drawn_input.values[draws] for path, drawn_input in inputs.items()}
                with closing(Batch(self._loaded, case, changes, drawn, len(draws))) as batch:
                    self._estimate_batch(draws, batch)

    def _estimate_batch(self, draws: Indices, batch: Batch) -> None:
        """Fill in the estimates for one batch of draws, and mark the draws that lie on an edge."""
        self._on_edge[draws] = True  # This stands if a metric fails after another has given its values.
        investment = VectorisedInvestment(batch, self._given.name, self._setup.metrics, counts_loss=self._counts_loss)
        for statistic in self._vectorised:
            values = self._figures[statistic].values
            if statistic.of_line == "lowest":
                values[draws] = investment.line(statistic.name).min(axis=0)
            elif statistic.of_line:
                values[draws] = investment.line(statistic.name).max(axis=0)
            else:
                estimates, lacks_value = investment.metric(statistic.name)
                values[draws] = estimates
                self._lacks_value[statistic][draws] = lacks_value
        self._on_edge[draws] = batch.on_edge

    def _check_edges(self) -> None:
        """Work out exactly the draws that lie within rounding of an edge.

        Where there are many, as when a loan is paid off in every draw, a sample is. If floats were wrong in any of the
        sample, all the draws on an edge are left to `finish`.
        """
        is_estimated = np.zeros(self._setup.draws, dtype=bool)
        for statistic in self._vectorised:
            is_estimated |= np.isfinite(self._figures[statistic].values)
            is_estimated |= self._lacks_value[statistic]
        draws = np.flatnonzero(self._on_edge & is_estimated)
        if all(map(self._is_confirmed, self._sample_edges(draws))):
            return
        for statistic in self._vectorised:
            self._figures[statistic].values[draws] = np.nan
            self._lacks_value[statistic][draws] = False

    def _sample_edges(self, draws: Indices) -> list[int]:
        """Choose the draws on an edge to check, starting with one for each mix of the inputs that have few outcomes."""
        affordable = _STEPS_OF_EDGE_CHECKS // self._setup.work.of_investment
        limit = min(_MOST_EDGES_CHECKED, affordable + _FEWEST_CHECKED)
        discrete = [drawn_input for drawn_input in self._inputs if _count_outcomes(drawn_input) <= _FEW_OUTCOMES]
        sample = [group[0] for group in _group_draws(draws, discrete)]
        sample.extend(draws[:limit])
        distinct = list(dict.fromkeys(sample))
        return distinct[:limit]

    def _is_confirmed(self, draw: int) -> bool:
        """Work out one draw exactly, and return whether that confirms every estimate for it."""
        for statistic, figure in self._compute_exactly(draw, self._vectorised).items():
            estimate = self._figures[statistic].values[draw]
            if self._lacks_value[statistic][draw]:
                if not math.isnan(figure.value):
                    return False
            elif math.isfinite(estimate) and not _agrees(figure, estimate, typical=0):
                return False
        return True

    def _spot_check(self) -> None:
        """Work out a few extreme draws exactly. If a statistic differs in one, drop all its estimates."""
        input_values = [drawn_input.values for drawn_input in self._inputs]
        steps_per_draw = self._setup.work.of_investment * self._setup.investments
        limit = max(_FEWEST_CHECKED, _STEPS_OF_CHECKS // steps_per_draw)

        @cache
        def exact_figures(draw: int) -> dict[Statistic, Figure]:
            return self._compute_exactly(draw, self._vectorised)

        for statistic in self._vectorised:
            values = self._figures[statistic].values
            with_value = np.flatnonzero(np.isfinite(values))
            without_value = np.flatnonzero(self._lacks_value[statistic])
            typical = _median_size(values[with_value])
            value_sample = _extreme_draws(with_value, [values, *input_values])[:limit]
            gap_sample = _extreme_draws(without_value, input_values)[:limit]

            gaps = [exact_figures(draw)[statistic] for draw in gap_sample]
            causes = {gap.cause for gap in gaps}
            gaps_agree = not causes or causes in ({"undefined"}, {"not_applicable"})
            values_agree = all(_agrees(exact_figures(draw)[statistic], values[draw], typical) for draw in value_sample)
            if not (values_agree and gaps_agree):
                values[:] = np.nan
            elif gaps:
                self._figures[statistic].add(without_value, gaps[0])


def exact_figure(
    subject: InvestmentMetrics, asked: Statistic, metrics: Catalog[Metric], *, counts_loss: bool
) -> Figure:
    """Work out one statistic of an investment exactly.

    With `counts_loss`, a draw in which nothing comes back is a total loss, and not one that lacks a rate.
    """
    if asked.of_line:
        return _line_figure(subject.investment, asked)
    result = subject.result(asked.name)
    if counts_loss and result.status == "undefined":
        total_loss = _as_total_loss(subject.investment)
        if total_loss:
            loss_result = InvestmentMetrics(total_loss, metrics).result(asked.name)
            if loss_result.ok:
                result = loss_result
    if result.value is not None:
        value = float(real(result.value))
        if math.isfinite(value):
            return Figure(value, result.borrowing)
    return Figure(cause=result.status, reason=result.reason or "the value is too large for a float")


def _line_figure(built: Investment, statistic: Statistic) -> Figure:
    """Find the lowest or the highest value of a line."""
    try:
        values = [flow.amount for flow in line_over_span(built, statistic.name, within_range=True)]
    except Fault as fault:
        return Figure(cause=fault.where, reason=fault.message)
    if not values:
        return Figure(reason="there is no period at which to test it")
    if statistic.of_line == "lowest":
        return Figure(float(min(values)))
    return Figure(float(max(values)))


def _as_total_loss(built: Investment) -> Investment | None:
    """Give the investment a closing value of 0, by which metrics know a total loss.

    Return None unless every net flow is a payment.
    """
    timeline = built.timeline
    if timeline is None:
        return None
    flows = timeline.for_discounting.cash_flows
    if not flows or any(flow.amount > 0 for flow in flows):
        return None
    end = timeline.end
    withdrawn = end.withdraw + (timeline.closing or ZERO)
    end = with_cash(end._replace(withdraw=withdrawn, value=ZERO, value_before=None))
    events = (*timeline.events[:-1], end)
    return built._replace(timeline=replace(timeline, events=events, closing=ZERO))


def _distinct_inputs(inputs_by_investment: _InputsByInvestment) -> list[DrawnInput]:
    """List the drawn inputs, with one that several investments share only once."""
    by_identity = {}
    for inputs in inputs_by_investment.values():
        for drawn_input in inputs.values():
            by_identity[id(drawn_input)] = drawn_input
    return list(by_identity.values())


def _inputs_setting_times(
    given: GivenInvestment, built: Investment, drawn: Mapping[Path, DrawnInput]
) -> dict[Path, DrawnInput]:
    """Select those of the drawn inputs that set a time."""
    if not drawn:
        return {}
    setters = time_setters(given, built)
    return {path: drawn_input for path, drawn_input in drawn.items() if path in setters}


def _count_outcomes(drawn: DrawnInput) -> int:
    """Count the values that an input takes in its first draws."""
    first_values = drawn.values[: 20 * _FEW_OUTCOMES]
    return len(set(first_values.tolist()))


def _median_size(values: Floats) -> float:
    """Return the middle one of the absolute values, or 0 if there are none."""
    if len(values) == 0:
        return 0
    sizes = np.sort(abs(values))
    return float(sizes[len(sizes) // 2])


def _agrees(figure: Figure, estimate: float, typical: float) -> bool:
    """Return whether an estimate is close to the exact figure. It never is if that figure is a rate of borrowing."""
    return not figure.borrowing and abs(figure.value - estimate) <= _AGREEMENT * (abs(estimate) + typical)


def _group_draws(draws: Indices, inputs: Collection[DrawnInput]) -> Iterator[Indices]:
    """Group the draws in which every input has the same value. Yield the groups in the order of their first draws."""
    if len(draws) == 0:
        return
    if not inputs:
        yield draws
        return
    table = np.array([drawn_input.values[draws] for drawn_input in inputs])
    order = np.lexsort(table)
    differs_from_next = (np.diff(table[:, order]) != 0).any(axis=0)
    starts = np.flatnonzero(differs_from_next) + 1
    groups = np.split(draws[order], starts)
    yield from sorted(groups, key=lambda group: int(group[0]))


def _extreme_draws(draws: Indices, series: Sequence[Floats]) -> list[int]:
    """List the first of the draws, and those in which each of the series is least and greatest."""
    if len(draws) == 0:
        return []
    extremes = [int(draws[0])]
    for values in series:
        extremes.append(int(draws[np.argmin(values[draws])]))
        extremes.append(int(draws[np.argmax(values[draws])]))
    return list(dict.fromkeys(extremes))
