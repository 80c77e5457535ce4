"""The terminal report: the decision, then the table, then the caveats."""

from collections.abc import Iterable

from ror_eval.base.words import printable
from ror_eval.render.decision import HEADERS, failed_first, overview, summary
from ror_eval.render.format import Medium
from ror_eval.render.layout import DrawableBlock, GridLayout, drawable_blocks
from ror_eval.render.outline import Outline
from ror_eval.render.terminal import Page
from ror_eval.render.text_grid import draw, draw_listing, draw_tornado
from ror_eval.results.blocks import Bullets, Paragraph, Section, Tornado
from ror_eval.results.report import Report


def render(report: Report, medium: Medium) -> str:
    page, report = Page(medium), failed_first(report)
    several = len(report.scenarios) > 1
    if several:
        page.columns([HEADERS, *overview(report)], left=len(HEADERS), indent="")
        _rule(page)
    for scenario in report.scenarios:
        _scenario(page, Outline(scenario), several)
        page.gap()
        if several:
            _rule(page)
    for error in report.errors:
        page.paragraph(printable(error), "bad")
    if several:
        page.paragraph(summary(report), "bad" if report.exit_status else "good")
    return str(page)


def _rule(page: Page) -> None:
    page.gap()
    page.line(page.styled("-" * min(page.width, 80), "dim"))
    page.line()


def _scenario(page: Page, outline: Outline, with_file: bool) -> None:
    scenario = outline.scenario
    page.paragraph(f"{outline.title} ({printable(scenario.file)})" if with_file else outline.title, "bold")
    page.paragraph(outline.decision)
    if scenario.investments:
        _results(page, outline)
    page.gap()
    for error in outline.errors:
        page.problem(error)


def _results(page: Page, outline: Outline) -> None:
    if outline.headline:
        page.paragraph(outline.headline)
    if outline.description:
        page.paragraph(outline.description, "dim")
    page.gap()
    draw_sections(page, outline.sections)
    page.gap()
    for number, footnote in enumerate(outline.footnotes, 1):
        page.paragraph(footnote, "dim", f"[{number}] ")
    for line in (*(f"{name}: {text}" for name, text in outline.descriptions), *outline.small_print):
        page.paragraph(line, "dim")


def draw_sections(page: Page, sections: Iterable[Section]) -> None:
    """Draw the sections that are not details."""
    for section in sections:
        if section.is_detail:
            continue
        if section.title and section._has_title_in_terminal:
            page.gap()
            page.paragraph(section.title, "bold")
        for block in drawable_blocks(section.blocks):
            _draw_block(page, block)


def _draw_block(page: Page, block: DrawableBlock) -> None:
    if isinstance(block, Paragraph):
        page.paragraph(block.text, "dim" if block._is_small_print else "")
        return
    page.gap()
    if isinstance(block, GridLayout) and block.word_columns:
        draw_listing(page, block)
    elif isinstance(block, GridLayout):
        draw(page, block)
    elif isinstance(block, Bullets):
        dash = "- " if len(block.items) > 1 else ""
        styles_and_marks = {True: ("good", "pass  "), False: ("bad", "FAIL  "), None: ("", dash)}
        for item in block.items:
            page.paragraph(item.text, *styles_and_marks[item.passed])
    elif isinstance(block, Tornado):
        page.paragraph(block.title, "bold")
        draw_tornado(page, block)
        if block.caption:
            page.paragraph(block.caption, "dim", lead="  ")
    page.gap()
