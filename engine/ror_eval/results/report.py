"""The results of a run. Every format is drawn from these, and `evaluate` returns them."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import date
from importlib import import_module
from typing import Any, Literal, NamedTuple

from ror_eval.base.problems import Problem
from ror_eval.results.attributes import CaseAttributes, InvestmentAttributes, ScenarioAttributes
from ror_eval.results.blocks import Section
from ror_eval.results.cells import Cell, MetricInfo

ScenarioStatus = Literal["ok", "failed", "invalid", "error"]
EXIT_STATUS = {"ok": 0, "failed": 1, "invalid": 2, "error": 3}


@dataclass(frozen=True)
class InvestmentResult(InvestmentAttributes):
    """One investment in one case."""

    _: KW_ONLY
    _account_span: tuple[date, date] | None = field(default=None, repr=False)
    """For an account among rivals, its first and its last date."""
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
class Case(CaseAttributes):
    """The base case of a scenario, or one of its what-ifs."""

    name: str
    investments: tuple[InvestmentResult, ...] = ()
    ranking: Ranking = field(default_factory=Ranking)

    @property
    def winners(self) -> tuple[str, ...]:
        """The investments that rank first."""
        return tuple(
            investment.name
            for investment in self.investments
            if self.ranking.by and investment[self.ranking.by].rank == 1
        )

    def to_frame(self) -> Any:
        """A pandas DataFrame of floats: a row for each investment, and a column for each metric.

        `attrs["reasons"][investment][metric]` says why a value is missing.
        """
        pandas = import_module("pandas")
        values = {
            investment.name: {id: cell.value for id, cell in investment.metrics.items()}
            for investment in self.investments
        }
        frame = pandas.DataFrame.from_dict(values, orient="index", dtype=float).rename_axis("investment")
        frame.attrs["reasons"] = {
            investment.name: {id: cell.reason for id, cell in investment.metrics.items() if cell.reason}
            for investment in self.investments
        }
        return frame

    def __getitem__(self, investment: str) -> InvestmentResult:
        for result in self.investments:
            if result.name == investment:
                return result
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
class ScenarioResult(Case, ScenarioAttributes):
    """All the results of one scenario. `result["Project A"]["irr"]` is one `Cell`."""

    file: str
    status: ScenarioStatus
    description: str | None = None
    currency: str | None = None
    metrics: tuple[MetricInfo, ...] = ()
    findings: tuple[Finding, ...] = ()
    what_if: tuple[Case, ...] = ()
    checks: tuple[CheckResult, ...] = ()
    errors: tuple[Problem, ...] = ()
    sections: tuple[Section, ...] = ()
    """The sections that other packages' plugins add."""
    settings: Mapping[str, str] = field(default_factory=dict)
    """The inputs and rates that `--set` overrides, with their values as they were typed."""
    only_costs: bool = False
    """Whether every investment only costs money, so that a report speaks of the lowest cost."""
    _overrides: tuple[str, ...] = ()
    """A sentence for each rate of a shared file that this scenario overrides."""
    _outcomes: tuple[Any, ...] = ()
    """The outcome of each analysis that ran. `outcomes_of` gives them with their type."""


@dataclass(frozen=True)
class Report:
    """All the scenarios of a run."""

    scenarios: tuple[ScenarioResult, ...]
    errors: tuple[str, ...] = ()
    """Failures that belong to no one scenario, such as a plugin that did not load."""

    @property
    def exit_status(self) -> int:
        return 3 if self.errors else max((EXIT_STATUS[scenario.status] for scenario in self.scenarios), default=0)
