"""Two steps: a scenario's cases are measured, and compared."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from ror_eval.arithmetic.exact import number
from ror_eval.arithmetic.rounding import as_float, significant
from ror_eval.base.plugins import Catalog, FromPlugin, PluginFault, call
from ror_eval.base.problems import Problem
from ror_eval.base.result import Result
from ror_eval.compare.checks import checked
from ror_eval.compare.comparison import Comparison, contends
from ror_eval.compare.in_force import in_force
from ror_eval.limits import DEFAULT_DIGITS
from ror_eval.measure.metric import Metric
from ror_eval.normalise.cases import Cases
from ror_eval.normalise.investment import Investment
from ror_eval.results.cells import Cell, MetricInfo
from ror_eval.results.report import (
    Case,
    CheckResult,
    Finding,
    InvestmentResult,
    Ranking,
    ScenarioResult,
    ScenarioStatus,
)
from ror_eval.validate.check_bounds import Check
from ror_eval.validate.metric_options import ALL
from ror_eval.validate.models import Window

DEFAULT_METRICS = ("npv", "irr", "mwrr", "twrr", "real", "cagr", "hpr", "simple", "sharpe", "treynor", "alpha")
_UNRANKED = "a borrowing is not ranked among investments"


def cell_of(result: Result, metric: Metric, digits: int, rank: int | None = None) -> Cell:
    basis = metric.basis if metric.unit == "rate" else None
    roots = None if result.roots is None else tuple(str(significant(root, digits)) for root in result.roots)
    if result.value is None:
        return Cell(
            result.status, metric.unit, basis, roots=roots, reason=result.reason, notes=result.notes, label=metric.label
        )
    precise = significant(result.value, digits)
    return Cell(
        "ok",
        metric.unit,
        basis,
        precise.nearest_float,
        str(precise),
        rank,
        roots,
        notes=result.notes,
        label=metric.label,
        _number=precise if digits >= DEFAULT_DIGITS else significant(result.value, DEFAULT_DIGITS),
        _places=metric.places,
        _total=None if result.total is None or basis != "year" else significant(result.total, DEFAULT_DIGITS),
    )


Find: TypeAlias = Callable[[Comparison, list[str]], Iterable[FromPlugin[Finding]]]
"""Asks the plugins for their findings, and adds their failures to the list."""


def findings(comparison: Comparison, find: Find, faults: list[str]) -> tuple[Finding, ...]:
    found = []
    for plugin, finding in find(comparison, faults):
        try:
            found.append(call(plugin, _plain_data, finding))
        except PluginFault as fault:
            faults.append(str(fault))
    return tuple(found)


def _plain_data(finding: Finding) -> Finding:
    names = finding.investments
    names = (names,) if isinstance(names, str) else tuple(names)
    if not all(isinstance(text, str) for text in (finding.kind, finding.message, *names, *finding.figures)):
        raise TypeError("a finding's kind, message, investments and the names of its figures must be text")
    taken = {"kind", "message", "investments"} & finding.figures.keys()
    if taken:
        raise ValueError(f"a finding's figure cannot be called {min(taken)}")
    return replace(finding, investments=names, figures={key: _json(each) for key, each in finding.figures.items()})


def _json(value: object) -> object:
    if isinstance(value, list | tuple):
        return tuple(map(_json, value))
    return value if value is None or isinstance(value, str | int) else as_float(number(value))


class Request(NamedTuple):
    """What the command line asks for, over the scenario's own choices."""

    metrics: Sequence[str] | None = None
    rank_by: str | None = None
    digits: int = DEFAULT_DIGITS
    curves: bool = False
    window: Window = Window()
    cash_tables: bool = False
    blueprints: bool = False
    is_for_people: bool = False
    settings: tuple[tuple[str, str], ...] = ()
    """Each `--set` has the name of an input or a rate, and its value as it was typed."""
    histories: bool = False
    """Whether each investment's result keeps its cash flows and valuations, for a diff."""


class MeasuredScenario(NamedTuple):
    cases: Cases
    comparison: Comparison
    """The comparison of the base case, which holds those of the what-ifs.

    Each result is worked out when it is first asked for.
    """
    metrics: tuple[Metric, ...]
    """The metrics to report."""
    named: frozenset[str]
    """The ids of those that were asked for by name."""
    offered: Catalog[Metric]
    digits: int


def measure(cases: Cases, offered: Catalog[Metric], request: Request, analysed: Sequence[str] = ()) -> MeasuredScenario:
    """Outputs are reported beside the scenario's own choice of metrics, and so are those that are `analysed`."""
    scenario = cases.loaded.scenario
    chosen = request.metrics or scenario.written.metrics or ()
    outputs = () if request.metrics else tuple(scenario.outputs)
    shown = list(offered) if ALL in chosen else [*(chosen or DEFAULT_METRICS), *outputs]
    needed = [*(check.metric for check in scenario.checks if check.metric), *analysed]
    rank_by = request.rank_by or scenario.written.rank_by
    what_ifs = {name: case.investments for name, case in cases.what_ifs.items()}
    reported = [*shown, *needed]
    base, are_rivals = cases.base.investments, "budget" not in scenario.written.model_fields_set
    comparison = Comparison(
        base, offered, request.digits, rank_by, reported, what_ifs, cases.at_rate, are_rivals=are_rivals
    )
    metrics = tuple(offered[id] for id in dict.fromkeys([*shown, comparison.by, *needed]))
    return MeasuredScenario(
        cases, comparison, metrics, frozenset([*chosen, *outputs, comparison.by, *needed]), offered, request.digits
    )


def compare(measured: MeasuredScenario, file: str, name: str, find: Find) -> ScenarioResult:
    """`name` is the scenario's, unless it gives its own."""
    cases, comparison, metrics, named, _, digits = measured
    scenario = cases.loaded.scenario
    faults: list[str] = []
    found = tuple(findings(comparison, find, faults))
    base = _case(name, comparison, cases.base.investments, metrics, digits)
    what_ifs = tuple(
        _case(title, each, cases.what_ifs[title].investments, metrics, digits)
        for title, each in comparison.what_ifs.items()
    )
    result = ScenarioResult(
        file=file,
        name=scenario.written.name or name,
        status="ok",
        description=scenario.written.description,
        currency=scenario.written.currency,
        metrics=tuple(
            MetricInfo(m.id, m.title, m.unit, m.better, m.group, m.id in named, m.label, m.basis) for m in metrics
        ),
        investments=base.investments,
        ranking=base.ranking,
        findings=found,
        what_if=what_ifs,
        checks=tuple(_checked(check, measured) for check in scenario.checks),
        only_costs=comparison.only_costs,
    )
    return with_status(result, [*faults, *_errors_in([base, *what_ifs])])


def with_status(result: ScenarioResult, faults: Sequence[str]) -> ScenarioResult:
    """The status follows from the checks, and from the faults of plugins, which become the result's errors."""
    status: ScenarioStatus = "ok" if all(check.passed for check in result.checks) else "failed"
    errors = tuple(Problem(result.file, None, None, fault) for fault in dict.fromkeys(faults))
    return replace(result, status="error" if errors else status, errors=errors)


def keeping_histories(result: ScenarioResult, cases: Cases) -> ScenarioResult:
    """Keep each cash flow and valuation, since one may move a chart or an account's history and no metric."""
    investments = []
    for built, done in zip(cases.base.investments, result.investments):
        events = built.timeline.events if built.timeline else ()
        flows = {str(event.when): as_float(event.cash) for event in events if event.cash}
        values = {str(event.when): as_float(value) for event in events if (value := event.value_after) is not None}
        investments.append(replace(done, _history={"flows": flows, "valuations": values}))
    return replace(result, investments=tuple(investments))


def _checked(check: Check, measured: MeasuredScenario) -> CheckResult:
    if check.written.line:
        from ror_eval.compare.checks import checked_line

        return checked_line(check, check.written.line, measured.cases, measured.digits)
    id = check.metric or measured.comparison.by
    return checked(check, measured.comparison, next(metric for metric in measured.metrics if metric.id == id))


def _errors_in(cases: Sequence[Case]) -> list[str]:
    return [
        f"{id}: {cell.reason}"
        for case in cases
        for investment in case.investments
        for id, cell in investment.metrics.items()
        if cell.status == "error"
    ]


def _case(
    name: str, comparison: Comparison, investments: Sequence[Investment], metrics: Sequence[Metric], digits: int
) -> Case:
    ranks = {metric.id: comparison.ranks(metric.id) for metric in metrics}
    taxed = "after_tax" in ranks
    results = []
    for each in investments:
        cells = {m.id: _cell(comparison, each, m, digits, ranks[m.id].get(each.name)) for m in metrics}
        assumed = in_force(each, taxed=taxed)
        results.append(InvestmentResult(each.name, cells, each.description, assumed, each.notes, parts=each.parts))
    return Case(name=name, investments=tuple(results), ranking=Ranking(comparison.by, comparison.order()))


def _cell(comparison: Comparison, investment: Investment, metric: Metric, digits: int, rank: int | None) -> Cell:
    result = comparison.result(investment.name, metric.id)
    if result.ok and rank is None and metric.better and not investment.parts:
        is_borrowing = contends(investment, metric)
        result = result.noting(_UNRANKED if is_borrowing else f"this is in {investment.currency}, so it is not ranked")
    return cell_of(result, metric, digits, rank)
