"""The report for a pull request's comment or a job's summary, in Markdown in which users' text stays text."""

import html
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from ror_eval.base.words import counted, listed, printable, without_ci_commands
from ror_eval.render.decision import HEADERS, failed_first, overview, summary
from ror_eval.render.format import Medium
from ror_eval.render.layout import DrawableBlock, GridLayout, drawable_blocks
from ror_eval.render.outline import Outline
from ror_eval.render.terminal import Page
from ror_eval.render.text_grid import draw_tornado
from ror_eval.results.blocks import Bullets, GridCell, Paragraph, Section, Tornado
from ror_eval.results.report import Report

_ENTITIES = {"<": "&lt;", ">": "&gt;", "&": "&amp;"}
_SPECIAL = re.compile(
    r"[\\`*\[\]|~$#<>]|&(?=#?\w+;)|(?<![^\W_])_|_(?![^\W_])"  # Markup anywhere.
    r"|^[-+](?![0-9])|^[=:]"  # The start of a block.
    r"|:(?=//|\w+:)|(?<=www)\."  # Bare links and emoji.
)
_REFERENCES = re.compile(r"@(?=\w)|(?:#|\b[Gg][Hh]-)(?=[0-9])")
"""GitHub makes these into links to a person or an issue.

No escape stops GitHub from linking one, but an invisible joiner does.
"""
_ROOM_FOR_NOTICE = 300

_MOST_ACROSS = 6
_MOST_ACROSS_IF_LONG = 13
_MARKS = {True: "✅ ", False: "❌ **Failed:** ", None: ""}


class Chapter(NamedTuple):
    whole: str
    short: str
    urgent: bool


def escaped(text: str) -> str:
    text = _SPECIAL.sub(lambda found: _ENTITIES.get(found[0], "\\" + found[0]), printable(text).strip())
    text = re.sub(r"^([0-9]+)([.)])(?= |$)", r"\1\\\2", text)
    return _REFERENCES.sub("\\g<0>\u2060", text)


def table(headers: Sequence[str], rows: Iterable[Sequence[str]], *, left: int = 1) -> str:
    """The cells must be escaped already. The first `left` columns are flush left, and the others flush right."""
    rule = [":--"] * left + ["--:"] * (len(headers) - left)
    return "\n".join(f"| {' | '.join(row)} |" for row in (headers, rule, *rows))


def head_table(headers: Sequence[str], rows: Sequence[Sequence[str]], max_length: int) -> str:
    """The table has a row of plain text for each scenario. It takes at most a fifth of a document's room."""
    cells = [list(map(escaped, row)) for row in rows]
    sizes = accumulate(_size(" | ".join(row)) + 3 for row in cells)
    kept = [row for row, size in zip(cells, sizes) if size <= max_length // 5]
    if len(kept) < len(rows):
        kept.append([f"and {len(rows) - len(kept):,} more", *[""] * (len(headers) - 1)])
    return table(headers, kept, left=len(headers))


def code_block(lines: Iterable[str]) -> str:
    text = without_ci_commands("\n".join(lines))
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}text\n{text}\n{fence}"


def document(head: Sequence[str], chapters: Sequence[Chapter], max_length: int) -> str:
    """Join the head and a chapter for each scenario, in at most `max_length` bytes.

    If that is too few, the head comes first, then every short form, and then each whole, the urgent ones first.
    """
    blocks = [*head, *(chapter.whole for chapter in chapters)]
    if sum(map(_size, blocks)) <= max_length:
        return "\n\n".join(blocks) + "\n"
    room, kept_head = max_length - _ROOM_FOR_NOTICE, []
    for block in head:
        if _size(block) <= room:
            kept_head.append(block)
            room -= _size(block)
    kept = [""] * len(chapters)
    by_urgency = sorted(enumerate(chapters), key=lambda pair: not pair[1].urgent)
    shorts = [(index, chapter.short) for index, chapter in by_urgency]
    wholes = [(index, chapter.whole) for index, chapter in by_urgency]
    for index, text in (*shorts, *wholes):
        more = _size(text) - _size(kept[index])
        if more <= room:
            kept[index], room = text, room - more

    shortened = sum(text not in ("", chapter.whole) for text, chapter in zip(kept, chapters))
    left_out = [f"the details of {counted(shortened, 'scenario')}"] if shortened else []
    dropped = kept.count("")
    if dropped:
        left_out.append(f"all of {counted(dropped, 'scenario')}")
    if len(kept_head) < len(head):
        left_out.append("some of the summary")
    notice = f"To fit in {max_length:,} characters, this leaves out {listed(left_out)}. The other formats have all."
    return "\n\n".join([*kept_head, notice, *filter(None, kept)]) + "\n"


def _size(block: str) -> int:
    return len(block.encode("utf-8", "backslashreplace")) + 2 if block else 0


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
            yield from section_parts(section)
        yield "\n".join(f"{number}. {escaped(note)}" for number, note in enumerate(outline.footnotes, 1))
        described = (f"{name}: {text}" for name, text in outline.descriptions)
        yield "\\\n".join(map(escaped, [*described, *outline.small_print, f"From {scenario.file}."]))
    yield code_block(outline.errors) if outline.errors else ""


def section_parts(section: Section) -> list[str]:
    """Write a section as paragraphs, lists and tables. A detail is folded."""
    parts = [part for block in drawable_blocks(section.blocks) for part in _block(block)]
    if not parts or not section.title:
        return parts
    if section.is_detail:  # Markdown's escapes do not work in a summary.
        return [f"<details><summary>{html.escape(section.title)}</summary>", *parts, "</details>"]
    return [f"**{escaped(section.title)}**", *parts]


def _block(block: DrawableBlock) -> Iterator[str]:
    if isinstance(block, Paragraph):
        yield escaped(block.text)
    elif isinstance(block, Bullets):
        yield "\n".join(f"- {_MARKS[item.passed]}{escaped(item.text)}" for item in block.items)
    elif isinstance(block, GridLayout):
        yield from _tables(block)
    elif isinstance(block, Tornado):
        page = Page(Medium())
        draw_tornado(page, block)
        yield from (f"**{escaped(block.title)}**", code_block(str(page).splitlines()), escaped(block.caption))


def _cell(entry: GridCell) -> str:
    text = f"**★ {escaped(entry.text)}**" if entry.best else escaped(entry.text)
    return text + (f" \\[{','.join(map(str, entry.marks))}\\]" if entry.marks else "")


def _table(grid: GridLayout) -> str:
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


def _tables(grid: GridLayout) -> Iterator[str]:
    """Many investments go down the side."""
    if grid.is_long or len(grid.columns) <= _MOST_ACROSS:
        yield from map(_table, grid.in_blocks(_MOST_ACROSS_IF_LONG))
        return
    names = list(map(_cell, grid.columns))
    for heading, section in grid.sections.items():
        rows = [[name, *(_cell(row.entries[index]) for row in section)] for index, name in enumerate(names)]
        yield table([escaped(heading or grid.title), *(_cell(row.title) for row in section)], rows)
