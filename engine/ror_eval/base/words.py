"""Sentences, and users' text made safe to print."""

import re
import unicodedata
from collections.abc import Sequence

_BREAKS = r" ?[\t\n\r\x0b\x0c\x85\u2028\u2029][\s]*"
_CONTROLS = r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
_CI_COMMANDS = r"(?m)^([^\S\n]*):(?=:)|#(?=#(?:vso)?\[)"


def printable(text: str) -> str:
    """Put `text` on one line, with whatever could drive a terminal or reorder its neighbours spelt out."""
    if text.isprintable():
        return text
    one_line = re.sub(_BREAKS, " ", text).rstrip(" ")
    return re.sub(_CONTROLS, lambda match: ascii(match[0])[1:-1], one_line)


def without_ci_commands(output: str) -> str:
    """Escape each `::command` and `##[command]` that a CI runner would obey on seeing it in its log."""
    if "::" not in output and "##" not in output:
        return output
    return re.sub(_CI_COMMANDS, lambda match: match[0] + "\\", output)


def listed(items: Sequence[str], last: str = "and", most: int = 6) -> str:
    """Join the items as `a`, `a and b` or `a, b and c`. A long list ends in how many more there are."""
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    if len(items) <= 1:
        return "".join(items)
    return f"{', '.join(items[:-1])} {last} {items[-1]}"


def plural(noun: str, count: object) -> str:
    return noun if count == 1 else f"{noun}s"


def counted(count: int, noun: str) -> str:
    """Write a count with its noun, as in `1 row` or `1,200 rows`."""
    return f"{count:,} {plural(noun, count)}"


def sentence(clause: str) -> str:
    """End the clause with a full stop, unless it already ends as a sentence does."""
    return clause if clause.endswith((".", "?", "!")) else clause + "."


def alike(name: str) -> str:
    """Make a key that is the same for names that differ only in letter case, width, or how an accent is encoded."""
    if name.isascii():
        return name.lower()
    return unicodedata.normalize("NFKC", name).casefold()
