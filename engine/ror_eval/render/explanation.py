"""A metric's formula, and each investment's working."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ror_eval.base.words import printable, sentence
from ror_eval.measure.metric import Metric
from ror_eval.render.format import Medium
from ror_eval.render.layout import grid_layout
from ror_eval.render.terminal import Page
from ror_eval.render.text_grid import draw_listing
from ror_eval.results.blocks import Grid
from ror_eval.results.cells import Cell, cell_text


class Explained(NamedTuple):
    investment: str
    working: Sequence[str | Grid]
    cell: Cell
    notes: tuple[str, ...]


def render(metric: Metric, explained: Sequence[Explained], medium: Medium) -> str:
    page = Page(medium)
    page.paragraph(printable(metric.title), "bold")
    if metric.description != metric.title:
        page.paragraph(printable(metric.description))
    if metric.formula:
        page.paragraph(printable(f"{metric.id} = {metric.formula}"))
    for investment, working, cell, notes in explained:
        page.gap()
        page.paragraph(printable(investment), "bold")
        draw_working(page, working)
        if cell.status == "ok":
            page.paragraph(printable(f"{metric.title} = {cell_text(cell)}, or {cell.precise}"), "best", lead="  ")
        else:
            state = "in error" if cell.status == "error" else cell.status.replace("_", " ")
            page.paragraph(printable(sentence(f"{metric.title} is {state}: {cell.reason}")), lead="  ")
        roots = cell.roots or ()
        if cell.status != "ok" or len(roots) > 1:
            for root in roots:
                page.paragraph(root, lead="  root: ")
        for note in (*cell.notes, *notes):
            page.paragraph(printable(sentence(note)), "dim", lead="  note: ")
    return str(page)


def draw_working(page: Page, working: Iterable[str | Grid]) -> None:
    for step in working:
        if isinstance(step, str):
            page.paragraph(printable(step), lead="  ")
        else:
            draw_listing(page, grid_layout(step), indent="    ")
