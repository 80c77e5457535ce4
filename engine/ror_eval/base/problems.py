"""What is wrong with an input, and where."""

from collections.abc import Iterable
from difflib import SequenceMatcher, get_close_matches
from typing import NamedTuple

from ror_eval.base.words import listed, printable


class Place(NamedTuple):
    file: str
    line: int | None = None
    column: int | None = None
    cell: str | None = None
    """The sheet and cell in a workbook, such as `Cash!B7`."""

    def problem(self, message: str) -> "Problem":
        return Problem(self.file, self.line, self.column, f"{self.cell}: {message}" if self.cell else message)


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
    """Nothing is wrong with the file, but only the user can say what it means."""


class Refused(Exception):
    """The input cannot be used, for these reasons."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__("\n".join(map(str, problems)))
        self.problems = problems


class UsageError(ValueError):
    """The command, or a call's arguments, make no sense."""


def quoted(text: object) -> str:
    """A user's text inside a message: on one line, and cut short if it is long."""
    text = printable(str(text))
    return f'"{text[:57]}..."' if len(text) > 60 else f'"{text}"'


def closest(word: str, known: Iterable[str]) -> str | None:
    """The one of `known` that `word` may be a misspelling of."""
    by_lower_case = {choice.lower(): choice for choice in known}
    word = word[:100].lower()
    close = get_close_matches(word, by_lower_case, n=3, cutoff=0.6)
    return next((by_lower_case[each] for each in close if _is_near(word, each)), None)


def _is_near(word: str, other: str) -> bool:
    """Whether a slip of the hand, or a shortening, could turn one into the other."""
    if word.startswith(other) or other.startswith(word) or sorted(word) == sorted(other):
        return True
    changes = (each for each in SequenceMatcher(None, word, other).get_opcodes() if each[0] != "equal")
    slips = sum(max(end - start, other_end - other_start) for _, start, end, other_start, other_end in changes)
    return slips <= (len(word) + 3) // 5 and len(word) > 2


def suggestion(word: str, known: Iterable[str], most: int = 12, rest: str = "") -> str:
    """The cure for an unknown `word`: the nearest of `known`, or else the choices.

    `rest` says where to find those that a long list leaves out. By default, they are names in the user's own file.
    """
    known = list(known)
    meant = closest(word, known)
    if meant is not None:
        return f"did you mean {printable(meant)}?"
    if not known:
        return "there are none"
    choices = f"choose from {listed([printable(choice) for choice in known], 'or', most)}"
    return choices if len(known) <= most else f"{choices}; {rest}" if rest else f"{choices} in the file"
