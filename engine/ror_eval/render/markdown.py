"""The report for a pull request's comment or a job's summary."""

from collections.abc import Iterator

from ror_eval.analyses.sensitivity.sensitivity_section import Certainty
from ror_eval.blocks.grid import Entry, Grid
from ror_eval.core.words import counted
from ror_eval.render.format import Medium
from ror_eval.render.markup import Section, code_block, document, escaped, head_table, table
from ror_eval.render.outline import View, place_of
from ror_eval.render.overview import HEADERS, overview, summary
from ror_eval.render.terminal import Page
from ror_eval.render.text_cash_table import caption, cash_grid
from ror_eval.render.text_tornado import draw_tornado
from ror_eval.report import CheckResult, Report

_MOST_ACROSS = 6
_MOST_PERIODS_ACROSS = 13


def render(report: Report, medium: Medium) -> str:
    head = [f"**{summary(report)}**"] if len(report.scenarios) > 1 else []
    if head:
        head.append(head_table(HEADERS, overview(report)))
    head += map(escaped, report.errors)
    sections = []
    for scenario in report.scenarios:
        blocks = list(filter(None, _scenario(View(scenario))))
        short = blocks[:2]
        failed = sum(not check.passed for check in scenario.checks)
        if failed:
            short.append(f"❌ **{counted(failed, 'check')} failed.**")
        sections.append(Section("\n\n".join(blocks), "\n\n".join(short), urgent=scenario.status != "ok"))
    return document(head, sections)


def _scenario(view: View) -> Iterator[str]:
    scenario = view.scenario
    yield f"## {escaped(view.title)}"
    if not scenario.investments:
        yield f"❌ **{view.decision}**"
    else:
        yield f"**{escaped(view.decision)}**"
        yield escaped(view.certainty.lead) if view.certainty else ""
        yield escaped(view.description)
        if view.grid:
            yield from _tables(view.grid, "")
        yield from map(escaped, view.without_figures)
        if view.what_ifs:
            yield from _tables(view.what_ifs, f"What if ({view.by.title})")
        for title, grid in view.breakdowns:
            for block in grid.in_blocks(_MOST_ACROSS):
                yield from _tables(block, title)
        if view.certainty:
            yield from _certainty(view.certainty, len(view.investments) > 1)
        yield "\n".join(f"- {escaped(finding)}" for finding in view.findings)
        if scenario.checks:
            yield "**Checks**"
            yield "\n".join(_check(check, view) for check in scenario.checks)
        yield from _cash_flows(view)
        yield "\n".join(f"{number}. {escaped(note)}" for number, note in enumerate(view.footnotes, 1))
        small_print = [
            *(f"{name}: {text}" for name, text in view.descriptions),
            *view.small_print,
            f"From {scenario.file}.",
        ]
        yield "\\\n".join(map(escaped, small_print))
    yield code_block(view.errors) if view.errors else ""


def _cash_flows(view: View) -> Iterator[str]:
    """Folded. A name stays out of the summary, in which Markdown's escapes would not work."""
    tables = [(each.name, each.cash_table) for each in view.investments if each.cash_table]
    if not tables:
        return
    yield "<details><summary>Cash flows</summary>"
    for name, cash_table in tables:
        for block in cash_grid(cash_table).in_blocks(_MOST_PERIODS_ACROSS):
            yield _table(block, name)
        yield escaped(caption(cash_table))
    yield "</details>"


def _certainty(certainty: Certainty, has_rivals: bool) -> Iterator[str]:
    if certainty.simulation:
        yield from _tables(certainty.simulation, certainty.simulation_title)
    if certainty.tornado:
        page = Page(Medium())
        draw_tornado(page, certainty.tornado, with_names=has_rivals)
        yield f"**{escaped(certainty.tornado_title)}**"
        yield code_block(str(page).splitlines())
    yield escaped(certainty.rest)
    if certainty.turns:
        yield from _tables(certainty.turns, "Turning points")


def _check(check: CheckResult, view: View) -> str:
    if check.passed:
        return f"- ✅ {escaped(check.message)}"
    return f"- ❌ **Failed:** {escaped(check.message + place_of(check, view.scenario))}"


def _cell(entry: Entry) -> str:
    text = f"**★ {escaped(entry.text)}**" if entry.best else escaped(entry.text)
    return text + (f" \\[{','.join(map(str, entry.marks))}\\]" if entry.marks else "")


def _table(grid: Grid, corner: str) -> str:
    rows = []
    for heading, section in grid.sections.items():
        if heading:
            rows.append([f"**{escaped(heading)}**", *[""] * len(grid.columns)])
        rows += [[_cell(row.title), *map(_cell, row.entries)] for row in section]
    return table([escaped(corner), *map(_cell, grid.columns)], rows)


def _tables(grid: Grid, corner: str) -> Iterator[str]:
    """Many investments go down the side."""
    if len(grid.columns) <= _MOST_ACROSS:
        yield _table(grid, corner)
        return
    names = list(map(_cell, grid.columns))
    for heading, section in grid.sections.items():
        rows = [[name, *(_cell(row.entries[index]) for row in section)] for index, name in enumerate(names)]
        yield table([escaped(heading or corner), *(_cell(row.title) for row in section)], rows)
