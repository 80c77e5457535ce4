"""The results of a run. Every format is drawn from these, and `evaluate` returns them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from ror_eval.base.problems import Problem
from ror_eval.results.cells import Cell, MetricInfo

if TYPE_CHECKING:
    from ror_eval.compare.period_returns import Period
    from ror_eval.features.account.accounts import Account
    from ror_eval.features.budget.choice import Choice
    from ror_eval.features.cash_table.cash_rows import CashTable
    from ror_eval.features.curves.points import Curves
    from ror_eval.features.goal_seek.seeking import GoalSeek
    from ror_eval.features.holdings.holding_returns import HoldingResult
    from ror_eval.features.inputs.listed_inputs import InputGrids
    from ror_eval.features.sensitivity.swings import Sensitivity
    from ror_eval.features.simulation.distributions import Simulation
    from ror_eval.features.tables.tabulating import TableResult
    from ror_eval.features.workbook.blueprint import Blueprint
    from ror_eval.results.blocks import Section

ScenarioStatus = Literal["ok", "failed", "invalid", "error"]
EXIT_STATUS = {"ok": 0, "failed": 1, "invalid": 2, "error": 3}


@dataclass(frozen=True)
class InvestmentResult:
    """One investment in one case."""

    name: str
    metrics: Mapping[str, Cell]
    description: str | None = field(default=None, repr=False)
    assumptions: Mapping[str, str] = field(default_factory=dict, repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False)
    curves: "Curves | None" = field(default=None, repr=False)
    parts: tuple[str, ...] = field(default=(), repr=False)
    """For a sum, which is never ranked."""
    breakdown: "tuple[Period, ...] | None" = field(default=None, repr=False)
    cash_table: "CashTable | None" = field(default=None, repr=False)
    holdings: "tuple[HoldingResult, ...] | None" = field(default=None, repr=False)
    """For a ledger that prices value, if it is split by security or given alone. The largest gain comes first."""

    _history: Mapping[str, Mapping[str, float | None]] = field(default_factory=dict, repr=False)
    """Its cash flows and its valuations by their times, from which a page is drawn. They are kept only for a diff."""

    @property
    def is_baseline(self) -> bool:
        return self.assumptions.get("baseline") == self.name

    def __getitem__(self, metric: str) -> Cell:
        return self.metrics[metric]


class Ranking(NamedTuple):
    by: str | None = None
    order: tuple[str, ...] = ()
    """The best comes first, and the unranked are left out."""


@dataclass(frozen=True, kw_only=True)
class Case:
    """The base case of a scenario, or one of its what-ifs."""

    name: str
    investments: tuple[InvestmentResult, ...] = ()
    ranking: Ranking = field(default_factory=Ranking)
    budget: "Choice | None" = None

    @property
    def winners(self) -> tuple[str, ...]:
        """The investments that rank first."""
        return tuple(each.name for each in self.investments if self.ranking.by and each[self.ranking.by].rank == 1)

    def to_frame(self) -> Any:
        """A pandas DataFrame of floats: a row for each investment, and a column for each metric.

        `attrs["reasons"][investment][metric]` says why a value is missing.
        """
        pandas = import_module("pandas")
        values = {each.name: {id: cell.value for id, cell in each.metrics.items()} for each in self.investments}
        frame = pandas.DataFrame.from_dict(values, orient="index", dtype=float).rename_axis("investment")
        frame.attrs["reasons"] = {
            each.name: {id: cell.reason for id, cell in each.metrics.items() if cell.reason}
            for each in self.investments
        }
        return frame

    def __getitem__(self, investment: str) -> InvestmentResult:
        for each in self.investments:
            if each.name == investment:
                return each
        raise KeyError(investment)


@dataclass(frozen=True, kw_only=True)
class Finding:
    """A sentence that a careful reviewer would write."""

    kind: str
    """A word for programs to match. A published plugin writes `prefix.name`."""
    message: str
    """Whole sentences, with their figures."""
    investments: Sequence[str] = ()
    figures: Mapping[str, Any] = field(default_factory=dict)
    """More fields for the JSON report: text, numbers, or lists of them."""


class Outcome(NamedTuple):
    """A check, on one investment in one case."""

    investment: str
    what_if: str | None
    actual: float | None
    passed: bool
    periods: tuple[str, str] | None = None
    """For a check of a line, the first and the last time at which it is tested."""


class CheckResult(NamedTuple):
    passed: bool
    line: int | None
    metric: str
    """The id of the metric, or the name of the line, that is checked."""
    condition: str
    """What must hold, which does not change with the results."""
    message: str
    results: tuple[Outcome, ...]
    file: str = ""
    """The one that holds the check: the scenario's own, or one that it extends."""


@dataclass(frozen=True, kw_only=True, repr=False)
class ScenarioResult(Case):
    """`result["Project A"]["irr"]` is one `Cell`. Printed, it is the text report."""

    file: str
    status: ScenarioStatus
    description: str | None = None
    currency: str | None = None
    metrics: tuple[MetricInfo, ...] = ()
    findings: tuple[Finding, ...] = ()
    what_if: tuple[Case, ...] = ()
    checks: tuple[CheckResult, ...] = ()
    errors: tuple[Problem, ...] = ()
    sensitivity: "tuple[Sensitivity, ...] | None" = None
    """The inputs that matter most come first."""
    simulation: "Simulation | None" = None
    goal_seek: "tuple[GoalSeek, ...] | None" = None
    tables: "tuple[TableResult, ...] | None" = None
    sections: "tuple[Section, ...]" = ()
    """These are the ones that other packages' plugins add."""
    _own_sections: "tuple[Section, ...]" = ()
    settings: Mapping[str, str] = field(default_factory=dict)
    """The inputs and rates that `--set` overrides, with their values as they were typed."""
    only_costs: bool = False
    """Whether every investment only costs money, so that a report speaks of the lowest cost."""
    _accounts: "tuple[Account, ...]" = ()
    _inputs: "InputGrids | None" = None
    """These two are worked out only for a format that shows them."""
    _overrides: tuple[str, ...] = ()
    """A sentence for each rate of a shared file that this scenario overrides."""
    _blueprints: "tuple[Blueprint, ...]" = ()
    """These are worked out only for a workbook."""

    def __repr__(self) -> str:
        from ror_eval.render.format import Medium
        from ror_eval.render.text import render

        return render(Report((self,)), Medium()).rstrip()

    def _repr_markdown_(self) -> str:
        from ror_eval.render.format import Medium
        from ror_eval.render.markdown import render

        return render(Report((self,)), Medium())


@dataclass(frozen=True)
class Report:
    """All the scenarios of a run."""

    scenarios: tuple[ScenarioResult, ...]
    errors: tuple[str, ...] = ()
    """Failures that belong to no one scenario, such as a plugin that did not load."""

    @property
    def exit_status(self) -> int:
        return 3 if self.errors else max((EXIT_STATUS[each.status] for each in self.scenarios), default=0)
