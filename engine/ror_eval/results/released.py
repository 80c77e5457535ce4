"""The types of the analyses' results that programs read as attributes, such as `result.simulation`.

They are a promise to users, so they stand apart from the features that fill them in.
"""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple, TypeAlias, TypeVar

from ror_eval.results.cells import Cell

T = TypeVar("T")
Points = tuple[tuple[float, float], ...]


class Selection(NamedTuple):
    chosen: tuple[str, ...]
    """These are in the order of the files and their investments."""
    npv: float


class LimitUse(NamedTuple):
    at: int | None
    limit: float
    used: float


class Candidate(NamedTuple):
    investment: str
    outlay: float
    """The deepest point of its cumulative cash flow."""
    takes: tuple[float, ...]
    """What it takes from each limit."""


class Choice(NamedTuple):
    chosen: tuple[str, ...]
    npv: float | None
    """This is None if no set fits."""
    used: tuple[LimitUse, ...]
    candidates: tuple[Candidate, ...]
    period: str
    """What the limits' `at` counts."""
    next_best: Selection | None = None
    by_profitability_index: Selection | None = None
    """The set that comes of taking each investment in that order, if it still fits."""
    gap: float = 0.0
    """Where the search was cut short, the best set may be worth this much more."""
    reason: str | None = None
    """Why no set fits."""
    checked: bool = True
    """Whether a search in exact arithmetic has confirmed that no better set fits."""

    def limit_name(self, at: int | None) -> str:
        return limit_name(at, self.period)


def limit_name(at: int | None, period: str) -> str:
    return "the budget" if at is None else f"the budget for {period} {at}".replace("  ", " ")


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


class Solution(NamedTuple):
    investment: str
    value: float | None
    assumed: float | None
    """This is the input's value in the base case."""
    reason: str | None = None
    """Why no value was found."""
    jump: float | None = None
    """The nearest value at which the metric jumps past its target, if that is nearer than any which meets it."""


class GoalSeek(NamedTuple):
    input: str
    unit: str
    """The input's unit is `rate`, or else `ratio`."""
    metric: str
    equals: float
    results: tuple[Solution, ...]


Matrix: TypeAlias = tuple[tuple[T, ...], ...]
"""It has a row for each value of `rows`. With no `columns`, each row has one entry."""


class Side(NamedTuple):
    input: str
    values: tuple[float, ...]
    unit: str
    """This is `rate`, or else `ratio`."""


class Tabulated(NamedTuple):
    investment: str
    values: Matrix[float | None]
    reasons: Matrix[str | None] | None
    """Why each missing value is. This is None where none is missing."""


class TableResult(NamedTuple):
    metric: str
    rows: Side
    columns: Side | None
    results: tuple[Tabulated, ...]
    winners: Matrix[str | None]
    """There is no winner in a tie, or where nothing is ranked."""


class Period(NamedTuple):
    """One row of a breakdown. Returns are totals up to a year, and yearly beyond."""

    label: str
    kind: str
    """`years`, `quarters`, `months` or `trailing`."""
    start: date
    end: date
    partial: bool
    twrr: Cell
    mwrr: Cell
    benchmark: Cell


class HoldingResult(NamedTuple):
    name: str
    cells: Mapping[str, Cell]
    """These are `value`, `share`, `gain`, `irr` and `twrr`."""


class CashRow(NamedTuple):
    title: str
    unit: str
    values: tuple[float | None, ...]


class CashTable(NamedTuple):
    """A row for each part of the cash flows, and a column for each time or year."""

    columns: tuple[str, ...]
    by_year: bool
    """If so, flows are each year's sums, and lines are as they stand in its last period."""
    lines: tuple[CashRow, ...]
    flows: tuple[CashRow, ...]
    totals: tuple[CashRow, ...]
    present_values: tuple[tuple[str, float], ...] = ()
    """The present value of each row of flows, for an investment that names some and has an NPV."""


class Curves(NamedTuple):
    """Floats for charts, as (x, y). A time is in years; for dated investments, it is the year itself."""

    dated: bool = False
    npv: Points = ()
    """NPV against the discount rate."""
    roots: tuple[float, ...] = ()
    cumulative: Points = ()
    growth: Points = ()
    benchmark: Points = ()
    benchmark_name: str | None = None
    drawdown: Points = ()
