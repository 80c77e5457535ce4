"""What a simulation's draws come to: their distributions, a finding on the means, and the checks with a `chance`."""

import math
from collections.abc import Iterator

import numpy as np

from ror_eval.arithmetic.exact import ZERO, Exact
from ror_eval.arithmetic.figures import figure
from ror_eval.base.problems import Place
from ror_eval.compare.checks import cases_named, condition_of, result_of
from ror_eval.compare.comparison import Comparison
from ror_eval.compare.conclusion import evaluate_check
from ror_eval.compare.results import MeasuredScenario
from ror_eval.features.simulation.drawing import Figures, Statistic
from ror_eval.features.simulation.simulation_section import SimulationOutcome
from ror_eval.features.simulation.simulator import Simulator, noise_in
from ror_eval.formula.draw_arithmetic import Flags, Floats
from ror_eval.measure.metric import Metric
from ror_eval.results.released import Distribution, Gap, Simulation
from ror_eval.results.report import CheckResult, Finding, Outcome
from ror_eval.validate.check_bounds import Check

_STEPS = 40
_TAIL = 0.005
"""The share at each end that a histogram leaves out."""
_DIGITS = 10
"""Any further digits could differ between machines."""


def summarise(simulator: Simulator, measured: MeasuredScenario, file: str) -> SimulationOutcome:
    """Gather the distributions, the finding on the means, and the results of the checks with a `chance`."""
    simulation = _distributions(simulator)
    base = measured.comparison
    checks = {}
    for check in measured.cases.loaded.scenario.checks:
        if check.written.chance:
            checks[check.path] = checked_by_chance(check, evaluate_check(check, measured), simulator)
    investments = measured.cases.base.investments
    return SimulationOutcome(
        result=simulation,
        leading_findings=tuple(expected_value_differs(simulation, base, measured.offered[base.by])),
        checks=checks,
        notes={investment.name: tuple(simulator.notes_of(investment)) for investment in investments},
        errors=tuple(map(Place(file).problem, simulator.faults)),
    )


def _distributions(simulator: Simulator) -> Simulation:
    figures = simulator.figures(Statistic(simulator.by))
    winners = simulator.winners(simulator.by)
    winners_per_draw = np.maximum(np.sum(list(winners.values()), axis=0), 1)
    ascending = {}
    ends = []
    for name, drawn in figures.items():
        values = np.sort(drawn.values[~np.isnan(drawn.values)])
        ascending[name] = values
        if len(values):
            ends += [_percentile(values, _TAIL), _percentile(values, 1 - _TAIL)]
    span = min(ends, default=0.0), max(ends, default=0.0)
    distributions = []
    for name, drawn in figures.items():
        chance_first = _round_to_digits((winners[name] / winners_per_draw).mean())
        distributions.append(_distribution(name, drawn, ascending[name], chance_first, span))
    return Simulation(simulator.draws, simulator.seed, simulator.by, tuple(distributions), span)


def _round_to_digits(value: float | np.float64) -> float:
    return float(f"{value:.{_DIGITS}g}")


def _percentile(ascending: Floats, share: float) -> float:
    """Find the least of the draws that has that share of them at or below it."""
    return _round_to_digits(ascending[max(math.ceil(share * len(ascending)) - 1, 0)])


def _distribution(
    name: str, figures: Figures, values: Floats, chance_first: float, span: tuple[float, float]
) -> Distribution:
    """Summarise one investment's draws. `values` are those that have a value, in ascending order."""
    draws = len(figures.values)
    gaps = tuple(sorted((Gap(*cause) for cause in figures.gaps.values()), key=lambda gap: -gap.draws))
    if not len(values):
        return Distribution(name, None, None, None, None, None, 0.0, 0.0, draws, gaps, ())
    scale = float(abs(values).max()) or 1.0  # Squares of the largest floats would overflow.
    is_certain = values[0] == values[-1]
    edges = np.linspace(*span, _STEPS + 1)
    edges[[0, -1]] += np.array([-1, 1]) * (span[1] - span[0]) / 1e6  # The span's ends have been rounded.
    below = np.searchsorted(values, edges)
    return Distribution(
        name=name,
        mean=_round_to_digits((values / scale).mean() * scale),
        sd=0.0 if is_certain else _round_to_digits((values / scale).std(ddof=1) * scale),
        p10=_percentile(values, 0.1),
        p50=_percentile(values, 0.5),
        p90=_percentile(values, 0.9),
        chance_first=chance_first,
        chance_below_zero=int((values < -noise_in(values)).sum()) / draws,
        no_value=draws - len(values),
        gaps=gaps,
        histogram=tuple((np.diff(below) / draws).tolist()) if span[0] < span[1] else (),
    )


def expected_value_differs(simulation: Simulation, base: Comparison, by: Metric) -> Iterator[Finding]:
    """Yield a finding if another investment has a better mean than the base case's winner.

    The means are compared among the investments that the base case ranks, and in the same direction.
    """
    means = {drawn.name: drawn.mean for drawn in simulation.investments if drawn.mean is not None}
    ranked = [name for name in base.order() if name in means]
    winners = base.winners()
    if not ranked or ranked[0] not in winners:
        return
    is_higher_better = (by.better == "higher") != base.result(ranked[0]).borrowing
    sign = 1 if is_higher_better else -1
    best = max(ranked, key=lambda name: sign * means[name])
    if best not in winners:
        yield Finding(
            kind="expected_value_differs",
            message=f"By its mean {by.title} over the draws, {best} ranks first instead.",
            investments=(best, ranked[0]),
            figures={"means": (means[best], means[ranked[0]])},
        )


def checked_by_chance(check: Check, without_draws: CheckResult, simulator: Simulator) -> CheckResult:
    """Test whether the check is met in as large a share of the draws as its `chance` demands."""
    periods = {(outcome.investment, outcome.what_if): outcome.periods for outcome in without_draws.results}
    written = check.written
    assert written.chance is not None
    subject = written.line or check.metric or simulator.by
    outcomes = []
    faults = []
    for what_if in cases_named(check, simulator.what_ifs):
        for name, meets in _draws_meeting(check, subject, simulator, what_if):
            count = int(meets.sum())
            share = Exact(count, simulator.draws)
            outcomes.append(Outcome(name, what_if, float(share), share >= written.chance, periods.get((name, what_if))))
            if share < written.chance:
                if written.winner:
                    who_meets = "it does"
                elif written.investment or name == "it":
                    who_meets = "it is"
                else:
                    who_meets = f"{name} meets that"
                fault = f"{who_meets} in {count:,} of {simulator.draws:,} ({figure(share, 'rate', 1)})"
                if what_if and written.what_if == "all":
                    fault += f' under "{what_if}"'
                faults.append(fault)
    if not outcomes:
        faults.append("no investment has that line")
    title = written.line or simulator.metrics[subject].title
    return result_of(check, subject, condition_of(check, title), faults[:4], len(faults), outcomes)


def _draws_meeting(
    check: Check, subject: str, simulator: Simulator, what_if: str | None
) -> Iterator[tuple[str, Flags]]:
    """Yield each investment that is tested, with the draws in which it meets the check."""
    written = check.written
    if written.winner:
        winners = simulator.winners(subject, what_if)
        has_one_winner = np.sum(list(winners.values()), axis=0) == 1
        yield written.winner, winners[written.winner] & has_one_winner
        return
    if written.line:
        lowest = simulator.figures(Statistic(subject, "lowest"), what_if)
        highest = simulator.figures(Statistic(subject, "highest"), what_if)
    else:
        lowest = highest = simulator.figures(Statistic(subject), what_if)
    least, most = _bounds(check)
    for name in lowest:
        if written.investment:
            is_tested = name == written.investment
        else:
            is_tested = bool(written.line) or name != simulator.baseline
        if is_tested:
            low, high = lowest[name].values, highest[name].values
            yield name, (low >= least - noise_in(low)) & (high <= most + noise_in(high))


def _bounds(check: Check) -> tuple[float, float]:
    """Return the least and the greatest value that meet the check."""
    bounds = check.bounds
    if "equals" in bounds:
        within = bounds.get("within", (check.last_place or ZERO) / 2)
        return float(bounds["equals"] - within), float(bounds["equals"] + within)
    return float(bounds.get("min", -np.inf)), float(bounds.get("max", np.inf))
