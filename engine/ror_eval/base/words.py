"""Sentences, and users' text made safe to print."""

import re
import unicodedata
from collections.abc import Sequence

_BREAKS = r" ?[\t\n\r\x0b\x0c\x85\u2028\u2029][\s]*"
_CONTROLS = r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
_CI_COMMANDS = r"(?m)^([^\S\n]*):(?=:)|#(?=#(?:vso)?\[)"


def printable(text: str) -> str:
    """`text` on one line, with whatever could drive a terminal or reorder its neighbours spelt out."""
    if text.isprintable():
        return text
    return re.sub(_CONTROLS, lambda found: ascii(found[0])[1:-1], re.sub(_BREAKS, " ", text).rstrip(" "))


def without_ci_commands(output: str) -> str:
    """`output` without the `::command` and `##[command]` that a CI runner would obey on seeing them in its log."""
    return re.sub(_CI_COMMANDS, lambda found: found[0] + "\\", output) if "::" in output or "##" in output else output


def listed(items: Sequence[str], last: str = "and", most: int = 6) -> str:
    """`a`, `a and b`, `a, b and c`; a long list ends in how many more there are."""
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return f" {last} ".join([", ".join(items[:-1]), items[-1]]) if len(items) > 1 else "".join(items)


def plural(noun: str, count: object) -> str:
    return noun if count == 1 else f"{noun}s"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {plural(noun, count)}"


def sentence(clause: str) -> str:
    return clause if clause.endswith((".", "?", "!")) else clause + "."


def alike(name: str) -> str:
    """The same for names that differ only in letter case, in width, or in how an accent is encoded."""
    return name.lower() if name.isascii() else unicodedata.normalize("NFKC", name).casefold()
