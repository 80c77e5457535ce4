"""The terminal report: the decision, then the table, then the caveats."""

from typing import TYPE_CHECKING

from ror_eval.core.words import plain
from ror_eval.render.format import Medium
from ror_eval.render.outline import View, place_of
from ror_eval.render.overview import HEADERS, overview, summary
from ror_eval.render.terminal import Page
from ror_eval.render.text_grid import draw
from ror_eval.report import Report

if TYPE_CHECKING:
    from ror_eval.analyses.sensitivity.sensitivity_section import Certainty


def render(report: Report, medium: Medium) -> str:
    page = Page(medium)
    several = len(report.scenarios) > 1
    if several:
        page.columns([HEADERS, *overview(report)], left=len(HEADERS), indent="")
        _rule(page)
    for scenario in report.scenarios:
        _scenario(page, View(scenario), several)
        page.gap()
        if several:
            _rule(page)
    for error in report.errors:
        page.paragraph(plain(error), "bad")
    if several:
        page.paragraph(summary(report), "bad" if report.exit_status else "good")
    return str(page)


def _rule(page: Page) -> None:
    page.gap()
    page.line(page.styled("-" * min(page.width, 80), "dim"))
    page.line()


def _scenario(page: Page, view: View, with_file: bool) -> None:
    scenario = view.scenario
    page.paragraph(f"{view.title} ({plain(scenario.file)})" if with_file else view.title, "bold")
    page.paragraph(view.decision)
    if scenario.investments:
        if view.certainty and view.certainty.lead:
            page.paragraph(view.certainty.lead)
        if view.description:
            page.paragraph(view.description, "dim")
        _results(page, view)
    page.gap()
    for error in view.errors:
        page.problem(error)


def _results(page: Page, view: View) -> None:
    if view.grid:
        page.gap()
        draw(page, view.grid)
    page.gap()
    for line in view.without_figures:
        page.paragraph(line)
    if view.what_ifs:
        page.gap()
        draw(page, view.what_ifs, f"What if ({plain(view.by.title)})")
    for title, grid in view.breakdowns:
        page.gap()
        draw(page, grid, title)
    if view.certainty:
        _certainty(page, view.certainty, len(view.investments) > 1)
    page.gap()
    for finding in view.findings:
        page.paragraph(finding, lead="- " if len(view.findings) > 1 else "")
    page.gap()
    for check in view.scenario.checks:
        where = "" if check.passed else place_of(check, view.scenario)
        lead, style = ("pass  ", "good") if check.passed else ("FAIL  ", "bad")
        page.paragraph(plain(check.message) + where, style, lead)
    page.gap()
    for number, footnote in enumerate(view.footnotes, 1):
        page.paragraph(footnote, "dim", f"[{number}] ")
    for line in (*(f"{name}: {text}" for name, text in view.descriptions), *view.small_print):
        page.paragraph(line, "dim")


def _certainty(page: Page, certainty: "Certainty", has_rivals: bool) -> None:
    from ror_eval.render.text_tornado import draw_tornado

    if certainty.simulation:
        page.gap()
        draw(page, certainty.simulation, certainty.simulation_title)
    if certainty.tornado:
        page.gap()
        page.paragraph(certainty.tornado_title, "bold")
        draw_tornado(page, certainty.tornado, with_names=has_rivals)
    if certainty.rest:
        page.paragraph(certainty.rest, "dim", lead="  ")
    if certainty.turns:
        page.gap()
        draw(page, certainty.turns, "Turning points")
