"""Two steps: a scenario's cases are measured, and compared."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeAlias

from ror_eval.arithmetic.exact import number
from ror_eval.arithmetic.rounding import as_float, significant
from ror_eval.base.document import Document
from ror_eval.base.plugins import Catalog, FromPlugin, PluginFault, call
from ror_eval.base.problems import Place
from ror_eval.base.result import Result
from ror_eval.compare.accounts import account_span
from ror_eval.compare.comparison import Comparison, contends
from ror_eval.compare.in_force import in_force
from ror_eval.limits import DEFAULT_DIGITS
from ror_eval.measure.metric import Metric
from ror_eval.normalise.cases import Cases
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.work import WorkLimits
from ror_eval.results.cells import Cell, MetricInfo
from ror_eval.results.report import (
    Case,
    Finding,
    InvestmentResult,
    Ranking,
    ScenarioResult,
)
from ror_eval.validate.metric_options import ALL
from ror_eval.validate.models import Window
from ror_eval.validate.records import Scenario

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
            found.append(call(plugin, as_plain_data, finding))
        except PluginFault as fault:
            faults.append(str(fault))
    return tuple(found)


def as_plain_data(finding: Finding) -> Finding:
    """Check a plugin's finding, and turn its figures into what JSON can hold."""
    names = finding.investments
    names = (names,) if isinstance(names, str) else tuple(names)
    if not all(isinstance(text, str) for text in (finding.kind, finding.message, *names, *finding.figures)):
        raise TypeError("a finding's kind, message, investments and the names of its figures must be text")
    taken = {"kind", "message", "investments"} & finding.figures.keys()
    if taken:
        raise ValueError(f"a finding's figure cannot be called {min(taken)}")
    return replace(finding, investments=names, figures={key: _json(figure) for key, figure in finding.figures.items()})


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
    formats: frozenset[str] = frozenset()
    """The names of the formats that will be written. What only one of them shows is worked out only for it."""
    settings: tuple[tuple[str, str], ...] = ()
    """Each `--set` has the name of an input or a rate, and its value as it was typed."""
    histories: bool = False
    """Whether each investment's result keeps its cash flows and valuations, for a diff."""

    @property
    def is_for_people(self) -> bool:
        return not self.formats.isdisjoint(("text", "markdown", "html"))


class MeasuredScenario(NamedTuple):
    """A scenario whose results can be asked for. This is what an analysis is given."""

    cases: Cases
    comparison: Comparison
    """That of the base case, which holds those of the what-ifs. A result is worked out when it is first asked for."""
    metrics: tuple[Metric, ...]
    """The metrics to report."""
    named: frozenset[str]
    """The ids of those that were asked for by name."""
    offered: Catalog[Metric]
    request: Request
    work: WorkLimits

    @property
    def digits(self) -> int:
        return self.request.digits


def metrics_offered(of_plugins: Catalog[Metric], scenario: Scenario) -> Catalog[Metric]:
    """Give the plugins' metrics, and the scenario's outputs as metrics."""
    if not scenario.outputs:
        return of_plugins
    from ror_eval.measure.output_metrics import with_outputs

    return with_outputs(of_plugins, scenario)


def measure(
    cases: Cases, offered: Catalog[Metric], request: Request, analysed: Sequence[str], *, are_rivals: bool
) -> MeasuredScenario:
    """Choose the metrics to report: those asked for, the outputs, and those that checks test or are `analysed`."""
    scenario = cases.loaded.scenario
    chosen = request.metrics or scenario.written.metrics or ()
    outputs = () if request.metrics else tuple(scenario.outputs)
    shown = list(offered) if ALL in chosen else [*(chosen or DEFAULT_METRICS), *outputs]
    needed = [check.metric for check in scenario.checks if check.metric]
    needed += analysed
    rank_by = request.rank_by or scenario.written.rank_by
    what_ifs = {name: case.investments for name, case in cases.what_ifs.items()}
    comparison = Comparison(
        cases.base.investments,
        offered,
        request.digits,
        rank_by,
        [*shown, *needed],
        what_ifs,
        cases.at_rate,
        are_rivals=are_rivals,
    )
    work = WorkLimits(cases.base)
    comparison._with_inputs = partial(_with_inputs, cases, comparison, work)
    metrics = tuple(offered[id] for id in dict.fromkeys([*shown, comparison.by, *needed]))
    named = frozenset([*chosen, *outputs, comparison.by, *needed])
    return MeasuredScenario(cases, comparison, metrics, named, offered, request, work)


def _with_inputs(cases: Cases, base: Comparison, work: WorkLimits, values: Mapping[str, object]) -> Comparison:
    from ror_eval.compare.with_inputs import compare_with_inputs

    return compare_with_inputs(cases, base, work, {}, values)


def compare(measured: MeasuredScenario, document: Document, name: str, find: Find) -> ScenarioResult:
    """Rank the investments in each case, and gather the findings. `name` is the scenario's, unless it gives its own."""
    cases, comparison = measured.cases, measured.comparison
    written = cases.loaded.scenario.written
    faults: list[str] = []
    found = findings(comparison, find, faults)
    base = _case(name, comparison, cases.base.investments, measured)
    what_ifs = []
    for title, what_if in comparison.what_ifs.items():
        what_ifs.append(_case(title, what_if, cases.what_ifs[title].investments, measured))
    faults += _errors_in([base, *what_ifs])
    return ScenarioResult(
        file=document.file,
        name=written.name or name,
        status="ok",
        description=written.description,
        currency=written.currency,
        metrics=tuple(_metric_info(metric, measured) for metric in measured.metrics),
        investments=base.investments,
        ranking=base.ranking,
        findings=found,
        what_if=tuple(what_ifs),
        errors=tuple(map(Place(document.file).problem, faults)),
        settings=dict(measured.request.settings),
        only_costs=comparison.only_costs,
        _overrides=cases.own.document.overrides,
    )


def _metric_info(metric: Metric, measured: MeasuredScenario) -> MetricInfo:
    is_named = metric.id in measured.named
    return MetricInfo(
        metric.id, metric.title, metric.unit, metric.better, metric.group, is_named, metric.label, metric.basis
    )


def _errors_in(cases: Sequence[Case]) -> list[str]:
    return [
        f"{id}: {cell.reason}"
        for case in cases
        for investment in case.investments
        for id, cell in investment.metrics.items()
        if cell.status == "error"
    ]


def _case(name: str, comparison: Comparison, investments: Sequence[Investment], measured: MeasuredScenario) -> Case:
    ranks = {metric.id: comparison.ranks(metric.id) for metric in measured.metrics}
    is_base_case = comparison is measured.comparison
    results = []
    for investment in investments:
        cells = {}
        for metric in measured.metrics:
            rank = ranks[metric.id].get(investment.name)
            cells[metric.id] = _cell(comparison, investment, metric, measured.digits, rank)
        result = InvestmentResult(
            investment.name,
            cells,
            investment.description,
            in_force(investment, taxed="after_tax" in ranks),
            investment.notes,
            parts=investment.parts,
            _account_span=account_span(investment) if comparison.are_rivals else None,
            _history=_history_of(investment) if measured.request.histories and is_base_case else {},
        )
        results.append(result)
    return Case(name=name, investments=tuple(results), ranking=Ranking(comparison.by, comparison.order()))


def _history_of(investment: Investment) -> dict[str, dict[str, float | None]]:
    """Keep each cash flow and valuation for a diff. One may move a chart or an account's history, and no metric."""
    events = investment.timeline.events if investment.timeline else ()
    flows = {str(event.when): as_float(event.cash) for event in events if event.cash}
    values = {str(event.when): as_float(event.value_after) for event in events if event.value_after is not None}
    return {"flows": flows, "valuations": values}


def _cell(comparison: Comparison, investment: Investment, metric: Metric, digits: int, rank: int | None) -> Cell:
    result = comparison.result(investment.name, metric.id)
    if result.ok and rank is None and metric.better and not investment.parts:
        is_borrowing = contends(investment, metric)
        result = result.noting(_UNRANKED if is_borrowing else f"this is in {investment.currency}, so it is not ranked")
    return cell_of(result, metric, digits, rank)
