"""The tables of metrics and of what-ifs: which rows and columns they show, and what is said of the rest."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ror_eval.base.words import listed, sentence
from ror_eval.measure.subject import IS_THE_BASELINE
from ror_eval.results.blocks import Grid, GridCell, RowHeading
from ror_eval.results.cells import Cell, MetricInfo, cell_text, title_of
from ror_eval.results.outcome import ExtraColumn, View, heading, outcomes_of
from ror_eval.results.report import InvestmentResult, ScenarioResult

_EMPTY = ("not_applicable", "undefined")
_MOST_REASONS = 3

_FEWEST_TO_GROUP = 13


class MetricTable(NamedTuple):
    """The investments and metrics that the table of results shows, and sentences about those it leaves out."""

    investments: list[InvestmentResult]
    metrics: list[MetricInfo]
    """The one that decides comes first."""
    without_figures: list[str]
    """Why each other investment is left out."""
    small_print: list[str]
    """Why other metrics are left out."""


def has_figure(cells: Sequence[Cell]) -> bool:
    """Return whether any cell has a figure, or something else to report in its place, such as several roots."""
    return any(cell.status not in _EMPTY for cell in cells)


def metric_table(scenario: ScenarioResult, in_order: Sequence[InvestmentResult], by: MetricInfo) -> MetricTable:
    """Choose what the table shows. A metric that was not asked for is left out if it is empty or repeats another."""
    investments = [investment for investment in in_order if has_figure(list(investment.metrics.values()))]
    names = {investment.name for investment in investments}
    others = [investment for investment in in_order if investment.name not in names]
    metrics: list[MetricInfo] = []
    small_print: list[str] = []
    repeats: dict[str, list[str]] = {}
    for metric in sorted(scenario.metrics, key=lambda metric: (metric is not by, not metric.named)):
        cells = [investment[metric.id] for investment in investments]
        if metric.named:
            metrics.append(metric)
        elif scenario.only_costs and metric.unit == "rate":
            continue
        elif not has_figure(cells):
            small_print += _why_metric_is_empty(metric, cells)
        elif same := _find_repeated(metric, metrics, investments):
            repeats.setdefault(same.title, []).append(metric.title)
        else:
            metrics.append(metric)
    equal = []
    for title, titles in repeats.items():
        verb = "equal" if len(titles) > 1 else "equals"
        equal.append(f"{listed(titles)} {verb} {title}")
    if equal:
        small_print.append(f"Here {'; '.join(equal)}.")
    metrics.sort(key=lambda metric: (metric is not by, scenario.metrics.index(metric)))
    without_figures = list(_why_no_figures(others, by, is_alone=len(in_order) == 1))
    return MetricTable(investments, metrics, without_figures, small_print)


def _find_repeated(
    metric: MetricInfo, shown: Sequence[MetricInfo], investments: Sequence[InvestmentResult]
) -> MetricInfo | None:
    """Find the first of the `shown` metrics that this one repeats."""
    for other in shown:
        if _repeats(metric, other, investments):
            return other
    return None


def _repeats(metric: MetricInfo, other: MetricInfo, investments: Sequence[InvestmentResult]) -> bool:
    """Return whether `metric` is a like measure that adds no figure to those of `other`."""
    if (metric.group, metric.unit, metric.better) != (other.group, other.unit, other.better):
        return False
    for investment in investments:
        cell = investment[metric.id]
        if cell.status != "not_applicable" and _comparable_fields(cell) != _comparable_fields(investment[other.id]):
            return False
    return True


def _comparable_fields(cell: Cell) -> tuple[str | None, ...]:
    return cell.status, cell.basis, cell.precise, cell.reason


def _why_metric_is_empty(metric: MetricInfo, cells: Sequence[Cell]) -> list[str]:
    """Say why a metric has no figure. One that lacks its inputs was not expected, and needs no excuse."""
    reasons = list(dict.fromkeys(cell.reason or "" for cell in cells if cell.status == "undefined"))
    if not reasons:
        return []
    return [sentence(f"No {metric.title}: {'; '.join(reasons[:_MOST_REASONS])}")]


def _why_no_figures(investments: Sequence[InvestmentResult], by: MetricInfo, *, is_alone: bool) -> Iterator[str]:
    """Say why those investments have no figures, and give their notes.

    With one investment, the decision has given the reason already.
    """
    if is_alone:
        for investment in investments:
            yield from map(sentence, investment.notes)
        return
    by_reason: dict[str | None, list[str]] = {}
    for investment in investments:
        by_reason.setdefault(investment[by.id].reason, []).append(investment.name)
    for reason, names in by_reason.items():
        yield sentence(f"No figures for {listed(names)}: {reason}")
    for investment in investments:
        for note in investment.notes:
            yield sentence(f"{investment.name}: {note}")


def _reasons(view: View, cell: Cell) -> list[str]:
    """List the cell's reason for having no figure, unless the report gives it elsewhere."""
    if len(view.investments) == 1 and cell is view.investments[0][view.by.id]:
        return []  # The decision has given it.
    if not cell.reason or cell.reason == IS_THE_BASELINE:  # The baseline's heading says so.
        return []
    return [cell.reason]


def _extra_places(cells: Sequence[Cell]) -> int:
    """Count the further decimal places that set the best figure apart. Return 0 if three are too few."""
    for more_places in range(4):
        if not _hides_the_best(cells, more_places):
            return more_places
    return 0


def _hides_the_best(cells: Sequence[Cell], more_places: int) -> bool:
    """Return whether the cell with the star reads the same as one without. A metric's own `places` are left alone."""
    best = {cell_text(cell, more_places) for cell in cells if cell.rank == 1 and cell._places is None}
    return any(cell_text(cell, more_places) in best for cell in cells if cell.rank not in (1, None))


def _row(view: View, title: str, cells: Sequence[Cell]) -> list[GridCell]:
    """Write one row of results, with a star on the best. A note that the whole row shares is marked on its title."""
    notes = [(*_reasons(view, cell), *cell.notes) for cell in cells]
    shared = []
    if sum(cell.status == "ok" for cell in cells) > 1:
        shared = [note for note in notes[0] if all(note in cell_notes for cell_notes in notes)]
    is_contest = len({cell.rank for cell in cells} - {None}) > 1
    more_places = _extra_places(cells)
    row = [view.noted(title, shared)]
    for cell, cell_notes in zip(cells, notes):
        entry = view.noted(cell_text(cell, more_places), [note for note in cell_notes if note not in shared])
        row.append(entry._replace(best=is_contest and cell.rank == 1))
    return row


def results_grid(view: View, table: MetricTable) -> Grid:
    """Lay out a row for each metric and a column for each investment. Many metrics are put in their groups."""
    columns = [view.noted(heading(investment), investment.notes) for investment in table.investments]
    groups: dict[str, list[MetricInfo]] = {}
    is_grouped = len(table.metrics) >= _FEWEST_TO_GROUP
    for metric in table.metrics:
        group = metric.group if is_grouped else ""
        groups.setdefault(group, []).append(metric)
    rows: list[Sequence[object]] = []
    row_of_metric = {}
    for group, metrics in groups.items():
        rows.append(RowHeading(group))
        for metric in metrics:
            cells = [investment[metric.id] for investment in table.investments]
            row_of_metric[metric.id] = _row(view, title_of(metric), cells)
            rows.append(row_of_metric[metric.id])
    for extra in _extra_columns(view):
        if any(extra.cells[id].number is not None for id in row_of_metric):
            columns.append(view.noted(extra.title, [extra.note]))
            for id, row in row_of_metric.items():
                cell = extra.cells[id]
                row.append(GridCell("" if cell.number is None else cell_text(cell)))
    return Grid(["", *columns], rows, _may_turn=True)


def _extra_columns(view: View) -> Iterator[ExtraColumn]:
    for outcome in outcomes_of(view.scenario):
        yield from outcome.extra_columns(view)


def what_if_grids(view: View) -> list[Grid]:
    """Lay out the deciding metric in each case. With no what-ifs, or no figures, there is no grid."""
    if not view.scenario.what_if:
        return []
    titles = ["Base case", *(case.name for case in view.scenario.what_if)]
    cells_by_case = []
    for case in (view.scenario, *view.scenario.what_if):
        cells_by_case.append({investment.name: investment[view.by.id] for investment in case.investments})
    shown = []
    for investment in view.investments:
        if has_figure([cells[investment.name] for cells in cells_by_case]):
            shown.append(investment)
    if not shown:
        return []
    rows = []
    for title, cells in zip(titles, cells_by_case):
        rows.append(_row(view, title, [cells[investment.name] for investment in shown]))
    return [Grid(["", *map(heading, shown)], rows, f"What if ({view.by.title})", _may_turn=True)]
