"""What a simulation's draws of the deciding metric come to."""

import math

import numpy as np

from ror_eval.features.simulation.distributions import Distribution, Gap, Simulation
from ror_eval.features.simulation.draw_results import Figures, Statistic
from ror_eval.features.simulation.simulator import Simulator, noise_in
from ror_eval.formula.draw_arithmetic import Floats

_STEPS = 40
_TAIL = 0.005
"""The share at each end that a histogram leaves out."""
_DIGITS = 10
"""Any further digits could differ between machines."""


def summary(simulator: Simulator) -> Simulation:
    figures, winners = simulator.figures(Statistic(simulator.by)), simulator.winners(simulator.by)
    sharing = np.maximum(np.sum(list(winners.values()), axis=0), 1)
    ascending = {name: np.sort(each.values[~np.isnan(each.values)]) for name, each in figures.items()}
    ends = [_percentile(values, share) for values in ascending.values() if len(values) for share in (_TAIL, 1 - _TAIL)]
    span = min(ends, default=0.0), max(ends, default=0.0)
    investments = tuple(
        _distribution(name, each, ascending[name], _tidy((winners[name] / sharing).mean()), span)
        for name, each in figures.items()
    )
    return Simulation(simulator.draws, simulator.seed, simulator.by, investments, span)


def _tidy(value: float | np.float64) -> float:
    return float(f"{value:.{_DIGITS}g}")


def _percentile(ascending: Floats, share: float) -> float:
    """A percentile is one of the draws: the least that has that share of them at or below it."""
    return _tidy(ascending[max(math.ceil(share * len(ascending)) - 1, 0)])


def _distribution(
    name: str, figures: Figures, values: Floats, chance_first: float, span: tuple[float, float]
) -> Distribution:
    draws = len(figures.values)
    gaps = tuple(sorted((Gap(*each) for each in figures.gaps.values()), key=lambda gap: -gap.draws))
    if not len(values):
        return Distribution(name, None, None, None, None, None, 0.0, 0.0, draws, gaps, ())
    scale = float(abs(values).max()) or 1.0  # Squares of the largest floats would overflow.
    is_certain = values[0] == values[-1]
    edges = np.linspace(*span, _STEPS + 1)
    edges[[0, -1]] += np.array([-1, 1]) * (span[1] - span[0]) / 1e6  # The span's ends have been rounded.
    below = np.searchsorted(values, edges)
    return Distribution(
        name=name,
        mean=_tidy((values / scale).mean() * scale),
        sd=0.0 if is_certain else _tidy((values / scale).std(ddof=1) * scale),
        p10=_percentile(values, 0.1),
        p50=_percentile(values, 0.5),
        p90=_percentile(values, 0.9),
        chance_first=chance_first,
        chance_below_zero=int((values < -noise_in(values)).sum()) / draws,
        no_value=draws - len(values),
        gaps=gaps,
        histogram=tuple((np.diff(below) / draws).tolist()) if span[0] < span[1] else (),
    )
