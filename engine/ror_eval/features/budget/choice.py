"""What a budget comes to in one case."""

from typing import NamedTuple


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
