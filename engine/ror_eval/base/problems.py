"""What is wrong with an input, and where."""

from collections.abc import Iterable
from difflib import SequenceMatcher, get_close_matches
from typing import NamedTuple

from ror_eval.base.words import listed, printable


class Place(NamedTuple):
    """A position in a file."""

    file: str
    line: int | None = None
    column: int | None = None
    cell: str | None = None
    """The sheet and cell in a workbook, such as `Cash!B7`."""

    def problem(self, message: str) -> "Problem":
        if self.cell:
            message = f"{self.cell}: {message}"
        return Problem(self.file, self.line, self.column, message)


class Problem(NamedTuple):
    """One error. `line` and `column` count from 1, and are None where the input has none."""

    file: str
    line: int | None
    column: int | None
    message: str

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line, self.column) if part is not None)
        first, *rest = self.message.split("\n")
        return "\n    ".join(map(printable, [f"{place}: {first}", *rest]))


class OpenQuestion(Problem):
    """A problem where nothing is wrong with the file, but only the user can say what it means."""


class Refused(Exception):
    """The input cannot be used, for these reasons."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__("\n".join(map(str, problems)))
        self.problems = problems


class UsageError(ValueError):
    """The command, or a call's arguments, make no sense."""


def quoted(text: object) -> str:
    """Quote a user's text for a message: on one line, and cut short if it is long."""
    text = printable(str(text))
    if len(text) > 60:
        text = text[:57] + "..."
    return f'"{text}"'


def closest(word: str, known: Iterable[str]) -> str | None:
    """Find the one of `known` that `word` may be a misspelling of. Return None if none is near."""
    by_lower_case = {choice.lower(): choice for choice in known}
    word = word[:100].lower()
    for match in get_close_matches(word, by_lower_case, n=3, cutoff=0.6):
        if _is_near(word, match):
            return by_lower_case[match]
    return None


def _is_near(word: str, other: str) -> bool:
    """Say whether a slip of the hand, or a shortening, could turn one into the other."""
    if word.startswith(other) or other.startswith(word) or sorted(word) == sorted(other):
        return True
    slips = 0
    for operation, start, end, other_start, other_end in SequenceMatcher(None, word, other).get_opcodes():
        if operation != "equal":
            slips += max(end - start, other_end - other_start)
    return slips <= (len(word) + 3) // 5 and len(word) > 2


def suggestion(word: str, known: Iterable[str], most: int = 12, rest: str = "") -> str:
    """Suggest a cure for an unknown `word`: the nearest of `known`, or else the choices.

    `rest` says where to find those that a long list leaves out. By default, they are names in the user's own file.
    """
    known = list(known)
    meant = closest(word, known)
    if meant is not None:
        return f"did you mean {printable(meant)}?"
    if not known:
        return "there are none"
    choices = listed([printable(choice) for choice in known], "or", most)
    if len(known) <= most:
        return f"choose from {choices}"
    if rest:
        return f"choose from {choices}; {rest}"
    return f"choose from {choices} in the file"
