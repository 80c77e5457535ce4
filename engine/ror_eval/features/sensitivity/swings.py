"""The results of a sensitivity."""

from typing import NamedTuple

DEFAULT_RANGE = "its range is only the default, 10% each way"
"""The note on an input that has no spread of its own."""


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
    jump: float | None = None
    """The input's nearest value at which NPV jumps past 0, if that is nearer than any break-even."""


class Sensitivity(NamedTuple):
    input: str
    investment: str | None
    """This is None for an input of the whole scenario."""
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
