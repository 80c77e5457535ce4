"""A diff for a terminal."""

from ror_eval.diff.changes import Diff
from ror_eval.diff.formats.diff_view import DiffView, Table
from ror_eval.render.format import Medium
from ror_eval.render.terminal import Page


def render(diff: Diff, medium: Medium) -> str:
    page, view = Page(medium), DiffView(diff)
    page.paragraph(view.summary)
    for alert in view.alerts:
        page.paragraph(alert, lead="- ")
    _table(page, view.overview)
    for scenario in view.scenarios:
        page.gap()
        page.paragraph(scenario.title, "bold")
        for line in scenario.headlines:
            page.paragraph(line)
        _table(page, scenario.causes, scenario.causes_title)
        if scenario.causes_note:
            page.paragraph(scenario.causes_note, "dim", lead="  ")
        _table(page, scenario.values)
        page.gap()
        for line in scenario.remarks:
            page.paragraph(line, lead="- ")
        for error in scenario.errors:
            page.problem(error)
    return str(page)


def _table(page: Page, table: Table | None, title: str = "") -> None:
    if table:
        page.gap()
        if title:
            page.paragraph(title, "bold", lead="  ")
        page.columns([table.headers, *table.rows], left=table.left)
