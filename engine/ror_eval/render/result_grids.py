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
    investments = [investment for investment in in_order if has_figure(list(investment.metrics.values()))]
    names = {investment.name for investment in investments}
    others = [investment for investment in in_order if investment.name not in names]
    metrics: list[MetricInfo] = []
    small_print: list[str] = []
    repeats: dict[str, list[str]] = {}
    for metric in sorted(scenario.metrics, key=lambda each: (each is not by, not each.named)):
        cells = [investment[metric.id] for investment in investments]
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
        for ours, theirs in ((investment[metric.id], investment[other.id]) for investment in investments)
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
    for investment in () if is_alone else investments:
        by_reason.setdefault(investment[by.id].reason, []).append(investment.name)
    for reason, names in by_reason.items():
        yield sentence(f"No figures for {listed(names)}: {reason}")
    for each in investments:
        yield from (sentence(note if is_alone else f"{each.name}: {note}") for note in each.notes)


def _reasons(view: View, cell: Cell) -> list[str]:
    """With one investment, the decision has given the deciding metric's reason already."""
    is_given = len(view.investments) == 1 and cell is view.investments[0][view.by.id]
    is_given |= cell.reason == IS_THE_BASELINE  # Its heading says so.
    return [cell.reason] if cell.reason and not is_given else []


def _hides_the_best(cells: Sequence[Cell], more_places: int) -> bool:
    """Whether the one with the star reads the same as one without. A metric's own `places` are left as they are."""
    best = {cell_text(cell, more_places) for cell in cells if cell.rank == 1 and cell._places is None}
    return any(cell_text(cell, more_places) in best for cell in cells if cell.rank not in (1, None))


def _row(view: View, title: str, cells: Sequence[Cell]) -> list[GridCell]:
    """Write one row of results, with a star on the best. A note that the whole row shares is marked on its title."""
    notes = [(*_reasons(view, cell), *cell.notes) for cell in cells]
    shared = []
    if sum(cell.status == "ok" for cell in cells) > 1:
        shared = [note for note in notes[0] if all(note in of_cell for of_cell in notes)]
    is_contest = len({cell.rank for cell in cells} - {None}) > 1
    more_places = next((more for more in range(4) if not _hides_the_best(cells, more)), 0)
    row = [view.noted(title, shared)]
    for cell, of_cell in zip(cells, notes):
        entry = view.noted(cell_text(cell, more_places), [note for note in of_cell if note not in shared])
        row.append(entry._replace(best=is_contest and cell.rank == 1))
    return row


def results_grid(view: View, table: MetricTable) -> Grid:
    """Lay out a row for each metric and a column for each investment. Many metrics are put in their groups."""
    columns = [view.noted(heading(investment), investment.notes) for investment in table.investments]
    groups: dict[str, list[MetricInfo]] = {}
    for metric in table.metrics:
        groups.setdefault(metric.group if len(table.metrics) >= _FEWEST_TO_GROUP else "", []).append(metric)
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
                row.append(GridCell("" if extra.cells[id].number is None else cell_text(extra.cells[id])))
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
    shown = [
        investment for investment in view.investments if has_figure([cells[investment.name] for cells in cells_by_case])
    ]
    if not shown:
        return []
    rows = []
    for title, cells in zip(titles, cells_by_case):
        rows.append(_row(view, title, [cells[investment.name] for investment in shown]))
    return [Grid(["", *map(heading, shown)], rows, f"What if ({view.by.title})", _may_turn=True)]
