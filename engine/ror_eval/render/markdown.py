"""The report for a pull request's comment or a job's summary."""

import html
from collections.abc import Iterator

from ror_eval.base.words import counted
from ror_eval.results.grid import Grid, GridCell
from ror_eval.results.section import Block, Bullets, Paragraph, Section
from ror_eval.results.tornado import Tornado
from ror_eval.render.format import Medium
from ror_eval.render.markup import Chapter, code_block, document, escaped, head_table, table
from ror_eval.render.outline import Outline
from ror_eval.render.overview import HEADERS, failed_first, overview, summary
from ror_eval.render.terminal import Page
from ror_eval.render.text_tornado import draw_tornado
from ror_eval.results.report import Report

_MOST_ACROSS = 6
_MOST_ACROSS_IF_LONG = 13
_MARKS = {True: "✅ ", False: "❌ **Failed:** ", None: ""}


def render(report: Report, medium: Medium) -> str:
    report = failed_first(report)
    head = [f"**{summary(report)}**"] if len(report.scenarios) > 1 else []
    if head:
        head.append(head_table(HEADERS, overview(report), medium.max_length))
    head += map(escaped, report.errors)
    chapters = []
    for scenario in report.scenarios:
        blocks = list(filter(None, _scenario(Outline(scenario))))
        short = blocks[:2]
        failed = sum(not check.passed for check in scenario.checks)
        if failed:
            short.append(f"❌ **{counted(failed, 'check')} failed.**")
        chapters.append(Chapter("\n\n".join(blocks), "\n\n".join(short), urgent=scenario.status != "ok"))
    return document(head, chapters, medium.max_length)


def _scenario(outline: Outline) -> Iterator[str]:
    scenario = outline.scenario
    yield f"## {escaped(outline.title)}"
    if not scenario.investments:
        yield f"❌ **{outline.decision}**"
    else:
        yield f"**{escaped(outline.decision)}**"
        yield escaped(outline.headline)
        yield escaped(outline.description)
        for section in outline.sections:
            yield from _section(section)
        yield "\n".join(f"{number}. {escaped(note)}" for number, note in enumerate(outline.footnotes, 1))
        described = (f"{name}: {text}" for name, text in outline.descriptions)
        yield "\\\n".join(map(escaped, [*described, *outline.small_print, f"From {scenario.file}."]))
    yield code_block(outline.errors) if outline.errors else ""


def _section(section: Section) -> list[str]:
    parts = [part for block in section.blocks for part in _block(block)]
    if not parts or not section.title:
        return parts
    if section.is_detail:  # Markdown's escapes do not work in a summary.
        return [f"<details><summary>{html.escape(section.title)}</summary>", *parts, "</details>"]
    return [f"**{escaped(section.title)}**", *parts]


def _block(block: Block) -> Iterator[str]:
    if isinstance(block, Paragraph):
        yield escaped(block.text)
    elif isinstance(block, Bullets):
        yield "\n".join(f"- {_MARKS[item.passed]}{escaped(item.text)}" for item in block.items)
    elif isinstance(block, Grid):
        yield from _tables(block)
    elif isinstance(block, Tornado):
        page = Page(Medium())
        draw_tornado(page, block)
        yield from (f"**{escaped(block.title)}**", code_block(str(page).splitlines()), escaped(block.caption))


def _cell(entry: GridCell) -> str:
    text = f"**★ {escaped(entry.text)}**" if entry.best else escaped(entry.text)
    return text + (f" \\[{','.join(map(str, entry.marks))}\\]" if entry.marks else "")


def _table(grid: Grid) -> str:
    rows = []
    for heading, section in grid.sections.items():
        if heading:
            rows.append([f"**{escaped(heading)}**", *[""] * len(grid.columns)])
        rows += [[_cell(row.title), *map(_cell, row.entries)] for row in section]
    return table(
        [escaped(": ".join(filter(None, (grid.title, grid.corner)))), *map(_cell, grid.columns)],
        rows,
        left=1 + grid.word_columns,
    )


def _tables(grid: Grid) -> Iterator[str]:
    """Many investments go down the side."""
    if grid.is_long or len(grid.columns) <= _MOST_ACROSS:
        yield from map(_table, grid.in_blocks(_MOST_ACROSS_IF_LONG))
        return
    names = list(map(_cell, grid.columns))
    for heading, section in grid.sections.items():
        rows = [[name, *(_cell(row.entries[index]) for row in section)] for index, name in enumerate(names)]
        yield table([escaped(heading or grid.title), *(_cell(row.title) for row in section)], rows)
