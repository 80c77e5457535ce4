"""Markdown's building blocks, in which users' text stays text."""

import re
from collections.abc import Iterable, Sequence

from ror_eval.words import inert, plain

_ENTITIES = {"<": "&lt;", ">": "&gt;", "&": "&amp;"}
_SPECIAL = re.compile(
    r"[\\`*\[\]|~$#<>]|&(?=#?\w+;)|(?<![^\W_])_|_(?![^\W_])"  # Markup anywhere.
    r"|^[-+](?![0-9])|^[=:]"  # The start of a block.
    r"|:(?=//|\w+:)|(?<=www)\."  # Bare links and emoji.
)


def escaped(text: str) -> str:
    text = _SPECIAL.sub(lambda found: _ENTITIES.get(found[0], "\\" + found[0]), plain(text).strip())
    text = re.sub(r"^([0-9]+)([.)])(?= |$)", r"\1\\\2", text)
    return re.sub(r"@(?=\w)", "@\u2060", text)  # No escape stops a mention, but an invisible joiner does.


def table(headers: Sequence[str], rows: Iterable[Sequence[str]], *, left: int = 1) -> str:
    """Of cells that are escaped already. The first `left` columns are flush left, and the others flush right."""
    rule = [":--"] * left + ["--:"] * (len(headers) - left)
    return "\n".join(f"| {' | '.join(row)} |" for row in (headers, rule, *rows))


def code_block(lines: Iterable[str]) -> str:
    text = inert("\n".join(lines))
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}text\n{text}\n{fence}"
