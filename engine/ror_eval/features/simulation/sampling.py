"""The draws of one input, as a Latin hypercube sample: one draw from each of many equally likely slices."""

import math
from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from ror_eval.formula.draw_arithmetic import Floats
from ror_eval.validate.definitions import Spread
from ror_eval.vary.spreads import bell

_PERT_POINTS = 20_001
_PERT_MODES = 64


def shares(seed: int, stream: str, draws: int) -> Floats:
    """Draw shares between 0 and 1, one from each of `draws` equal slices, in random order.

    Only PCG64's raw bits are used, which numpy keeps the same in every release.
    """
    bits = np.random.PCG64([seed, *stream.encode("utf-8", "backslashreplace")])
    slices = np.argsort(bits.random_raw(draws))
    within = ((bits.random_raw(draws) >> np.uint64(40)) + 0.5) / 2**24
    return np.asarray((slices + within) / draws)


def correlated(independent: Sequence[Floats], weights: Sequence[float]) -> Floats:
    """Reorder the last of the shares by a weighted sum of all their normal scores. This is a Gaussian copula."""
    mixed = sum(weight * _normal_scores(input_shares) for weight, input_shares in zip(weights, independent) if weight)
    ranks = np.argsort(np.argsort(mixed, kind="stable"), kind="stable")
    return np.asarray(np.sort(independent[-1])[ranks])


def _normal_scores(shares: Floats) -> Floats:
    return np.fromiter(map(NormalDist().inv_cdf, shares.tolist()), float, len(shares))


def quantiles(spread: Spread[Floats], value: Floats, shares: Floats) -> Floats:
    """Find the values below which those `shares` of the distribution lie. Its figures may differ for each share."""
    if spread.outcomes:
        edges = np.cumsum([float(chance) for chance in spread.outcomes.values()])
        outcomes = np.array([float(outcome) for outcome in spread.outcomes])
        return outcomes[np.searchsorted(edges[:-1], shares, side="right")]
    if spread.is_bell:
        return np.asarray(bell(value, spread, _normal_scores(shares), np))
    assert spread.low is not None and spread.high is not None
    width = spread.high - spread.low
    mode = np.clip(np.nan_to_num((value - spread.low) / width), 0, 1)
    if spread.shape == "triangular":
        shares = np.where(shares < mode, np.sqrt(shares * mode), 1 - np.sqrt((1 - shares) * (1 - mode)))
    elif spread.shape == "pert":
        shares = _pert_quantiles_by_draw(mode, shares) if mode.ndim else _pert_quantiles(float(mode), shares)
    return np.asarray(spread.low + width * shares)


def _pert_quantiles_by_draw(modes: Floats, shares: Floats) -> Floats:
    """Invert PERT distributions whose mode differs from draw to draw.

    This interpolates between the tables of the two nearest of a few modes. A table for each draw would take too long.
    """
    places = modes * _PERT_MODES
    values = np.zeros(len(shares))
    for place in range(math.floor(places.min()), math.ceil(places.max()) + 1):
        weights = 1 - abs(places - place)
        is_near = weights > 0
        values[is_near] += weights[is_near] * _pert_quantiles(place / _PERT_MODES, shares[is_near])
    return values


def _pert_quantiles(mode: float, shares: Floats) -> Floats:
    """Invert the beta distribution with α = 1 + 4 × mode and β = 5 − 4 × mode, from a table of its density."""
    edges = np.linspace(0, 1, _PERT_POINTS)
    middles = (edges[1:] + edges[:-1]) / 2
    below = np.cumsum(middles ** (4 * mode) * (1 - middles) ** (4 - 4 * mode))
    return np.asarray(np.interp(shares, np.concatenate(([0], below / below[-1])), edges))
