"""The attributes under which programs read the analyses' results, such as `result.simulation`.

An attribute is None where its analysis did not run, and a new analysis needs no entry here. These classes only declare
fields. The records that inherit them make the methods, and the types are not imported, since both slow the start-up.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, TypeVar

from ror_eval.results.cells import Cell

if TYPE_CHECKING:
    from ror_eval.results.released import (
        CashTable,
        Choice,
        Curves,
        GoalSeek,
        HoldingResult,
        Period,
        Sensitivity,
        Simulation,
        TableResult,
    )


@dataclass(frozen=True, init=False, repr=False, eq=False)
class InvestmentAttributes:
    """The fields of an `InvestmentResult`. Programs may pass them by position, so all stand here in their order."""

    name: str
    metrics: Mapping[str, Cell]
    description: str | None = field(default=None, repr=False)
    assumptions: Mapping[str, str] = field(default_factory=dict, repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False)
    curves: Curves | None = field(default=None, repr=False)
    """The points of its charts, if a format asked for them."""
    parts: tuple[str, ...] = field(default=(), repr=False)
    """For a sum, which is never ranked, the investments that it adds up."""
    breakdown: tuple[Period, ...] | None = field(default=None, repr=False)
    """Its returns by calendar period."""
    cash_table: CashTable | None = field(default=None, repr=False)
    """Its cash flows as a table, if a format asked for that."""
    holdings: tuple[HoldingResult, ...] | None = field(default=None, repr=False)
    """The holdings of a priced ledger that is split by security or given alone. The largest gain comes first."""


@dataclass(frozen=True, kw_only=True, init=False, repr=False, eq=False)
class CaseAttributes:
    budget: Choice | None = None
    """The set that a budget chooses in this case."""


@dataclass(frozen=True, kw_only=True, init=False, repr=False, eq=False)
class ScenarioAttributes:
    goal_seek: tuple[GoalSeek, ...] | None = None
    """The values that meet each goal."""
    sensitivity: tuple[Sensitivity, ...] | None = None
    """The effect of each input. Those that matter most come first."""
    simulation: Simulation | None = None
    """How the deciding metric is spread over the draws."""
    tables: tuple[TableResult, ...] | None = None
    """The figures of each table."""


_ANALYSIS_KEYS = {
    "breakdown",
    "budget",
    "cash_table",
    "curves",
    "goal_seek",
    "holdings",
    "sensitivity",
    "simulation",
    "tables",
}
_Record = TypeVar("_Record", bound=InvestmentAttributes | CaseAttributes)


def with_attribute(record: _Record, key: str, result: Any) -> _Record:
    """Return the record with an analysis's result, if it has one of these attributes for that analysis's key."""
    if key in _ANALYSIS_KEYS and hasattr(record, key):
        return replace(record, **{key: result})
    return record
