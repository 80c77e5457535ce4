"""Which metrics and investments a table for people shows, and what it says of the rest. JSON has them all."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ror_eval.base.words import listed, sentence
from ror_eval.results.report import Cell, InvestmentResult, MetricInfo, ScenarioResult

_EMPTY = ("not_applicable", "undefined")
_MOST_REASONS = 3


class MetricTable(NamedTuple):
    investments: list[InvestmentResult]
    metrics: list[MetricInfo]
    """The one that decides comes first."""
    without_figures: list[str]
    """Why each other investment is left out."""
    small_print: list[str]
    """Why other metrics are."""


def has_figure(cells: Sequence[Cell]) -> bool:
    """Whether any cell has a figure, or something else to report in its place, such as several roots."""
    return any(cell.status not in _EMPTY for cell in cells)


def metric_table(scenario: ScenarioResult, in_order: Sequence[InvestmentResult], by: MetricInfo) -> MetricTable:
    investments = [each for each in in_order if has_figure(list(each.metrics.values()))]
    names = {each.name for each in investments}
    others = [each for each in in_order if each.name not in names]
    metrics: list[MetricInfo] = []
    small_print: list[str] = []
    repeats: dict[str, list[str]] = {}
    for metric in sorted(scenario.metrics, key=lambda each: (each is not by, not each.named)):
        cells = [each[metric.id] for each in investments]
        same = next((other for other in metrics if _repeats(metric, other, investments)), None)
        if metric.named:
            metrics.append(metric)
        elif scenario.only_costs and metric.unit == "rate":
            continue
        elif not has_figure(cells):
            small_print += _why_none(metric, cells)
        elif same:
            repeats.setdefault(same.title, []).append(metric.title)
        else:
            metrics.append(metric)
    equal = [f"{listed(titles)} {'equal' if titles[1:] else 'equals'} {title}" for title, titles in repeats.items()]
    if equal:
        small_print.append(f"Here {'; '.join(equal)}.")
    metrics.sort(key=lambda each: (each is not by, scenario.metrics.index(each)))
    without_figures = list(_without_figures(others, by, is_alone=len(in_order) == 1))
    return MetricTable(investments, metrics, without_figures, small_print)


def _repeats(metric: MetricInfo, other: MetricInfo, investments: Sequence[InvestmentResult]) -> bool:
    """Whether it is a like measure that adds no figure to the other's."""
    if (metric.group, metric.unit, metric.better) != (other.group, other.unit, other.better):
        return False
    return all(
        ours.status == "not_applicable" or _essence(ours) == _essence(theirs)
        for ours, theirs in ((each[metric.id], each[other.id]) for each in investments)
    )


def _essence(cell: Cell) -> tuple[str | None, ...]:
    return cell.status, cell.basis, cell.precise, cell.reason


def _why_none(metric: MetricInfo, cells: Sequence[Cell]) -> list[str]:
    """A metric that lacks its inputs was not expected, and needs no excuse."""
    reasons = list(dict.fromkeys(cell.reason or "" for cell in cells if cell.status == "undefined"))
    return [sentence(f"No {metric.title}: {'; '.join(reasons[:_MOST_REASONS])}")] if reasons else []


def _without_figures(investments: Sequence[InvestmentResult], by: MetricInfo, *, is_alone: bool) -> Iterator[str]:
    """With one investment, the decision has given the reason already."""
    by_reason: dict[str | None, list[str]] = {}
    for each in () if is_alone else investments:
        by_reason.setdefault(each[by.id].reason, []).append(each.name)
    for reason, names in by_reason.items():
        yield sentence(f"No figures for {listed(names)}: {reason}")
    for each in investments:
        yield from (sentence(note if is_alone else f"{each.name}: {note}") for note in each.notes)
