"""A tornado: how far each input moves a result, with the inputs that matter most at the top."""

from typing import NamedTuple

from ror_eval.results.grid import GridCell


class Bar(NamedTuple):
    """One investment under one input. `left` and `right` are its reach from the base case, the longest being 1."""

    investment: str
    style: str
    left: float
    right: float
    least: str
    most: str


class Blade(NamedTuple):
    """One input in a tornado."""

    title: GridCell
    range: str
    """The range runs from the value that gives the first bar's least to the one that gives its most."""
    bars: list[Bar]


class Tornado(NamedTuple):
    title: str
    blades: list[Blade]
    has_names: bool
    """Whether the bars are labelled, as they are where there are several investments."""
    caption: str
