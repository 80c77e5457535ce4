"""The results of a simulation."""

from typing import NamedTuple

MEAN_DIFFERS = "expected_value_differs"
"""This kind of finding is told in the headline."""


class Gap(NamedTuple):
    """Draws that have no value for one cause. `reason` is that of the first of them."""

    draws: int
    reason: str


class Distribution(NamedTuple):
    """Chances are shares of all the draws. The other figures are of those with a value, and None without any."""

    name: str
    mean: float | None
    sd: float | None
    p10: float | None
    p50: float | None
    p90: float | None
    chance_first: float
    chance_below_zero: float
    no_value: int
    gaps: tuple[Gap, ...]
    histogram: tuple[float, ...]
    """The share of the draws in each of equal steps over the simulation's `span`."""


class Simulation(NamedTuple):
    draws: int
    seed: int
    metric: str
    investments: tuple[Distribution, ...]
    span: tuple[float, float]
