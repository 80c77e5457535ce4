"""How sure the winner is: the results of a sensitivity and of a simulation."""

from typing import NamedTuple

DEFAULT_RANGE = "its range is only the default, 10% each way"
"""The note on an input that has no spread of its own."""
MEAN_DIFFERS = "expected_value_differs"
"""The kind of the finding that a headline tells."""


class Switch(NamedTuple):
    value: float
    winner: str
    """Who ranks first beyond it."""


class Swing(NamedTuple):
    """One investment's deciding metric at an input's low and high. Each is None where it has no value."""

    investment: str
    low: float | None
    high: float | None
    break_even: float | None
    """The input's nearest value at which NPV is 0."""


class Sensitivity(NamedTuple):
    input: str
    investment: str | None
    """None for the scenario's input."""
    value: float
    low: float
    high: float
    unit: str
    """`rate`, or else `ratio`."""
    searched: tuple[float, float] | None
    """Where the break-evens and the switch were looked for. None for an input that sets a time."""
    switch: Switch | None
    results: tuple[Swing, ...]
    notes: tuple[str, ...]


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
