"""Markdown's building blocks, in which users' text stays text."""

import re
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import NamedTuple

from ror_eval.base.words import counted, listed, printable, without_ci_commands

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
