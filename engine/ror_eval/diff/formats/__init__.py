"""A diff in each format. `diff_view.py` says what changed, and the blocks are drawn as a report's are."""

from ror_eval.diff.changes import Diff
from ror_eval.diff.formats import diff_json
from ror_eval.diff.formats.diff_view import DiffView, ScenarioView
from ror_eval.render import markdown
from ror_eval.render.format import Medium
from ror_eval.render.layout import grid_layout
from ror_eval.render.terminal import Page
from ror_eval.render.text import draw_sections
from ror_eval.render.text_grid import draw_listing


def _as_text(diff: Diff, medium: Medium) -> str:
    view = DiffView(diff)
    page = Page(medium)
    page.paragraph(view.summary)
    draw_sections(page, view.alerts)
    if view.overview:
        page.gap()
        draw_listing(page, grid_layout(view.overview))
    for scenario in view.scenarios:
        page.gap()
        page.paragraph(scenario.title, "bold")
        for headline in scenario.headlines:
            page.paragraph(headline)
        draw_sections(page, scenario.sections)
        page.gap()
        for error in scenario.errors:
            page.problem(error)
    return str(page)


def _as_markdown(diff: Diff, medium: Medium) -> str:
    view = DiffView(diff)
    head = [f"**{markdown.escaped(view.summary)}**"]
    for section in view.alerts:
        head += markdown.section_parts(section)
    if view.overview:
        rows = [list(map(str, row)) for row in view.overview.rows]
        head.append(markdown.head_table(list(map(str, view.overview.columns)), rows, medium.max_length))
    return markdown.document(head, list(map(_chapter, view.scenarios)), medium.max_length)


def _chapter(scenario: ScenarioView) -> markdown.Chapter:
    short = [f"## {markdown.escaped(scenario.title)}"]
    short += [f"**{markdown.escaped(headline)}**" for headline in scenario.headlines]
    whole = list(short)
    for section in scenario.sections:
        whole += markdown.section_parts(section)
    if scenario.errors:
        whole.append(markdown.code_block(scenario.errors))
    return markdown.Chapter("\n\n".join(whole), "\n\n".join(short), scenario.is_urgent)


def _as_html(diff: Diff, medium: Medium) -> str:
    from ror_eval.render.html import page  # Only this format needs Jinja.

    return page("diff.html.jinja", view=DiffView(diff))


FORMATS = {"text": _as_text, "markdown": _as_markdown, "html": _as_html, "json": diff_json.render}
