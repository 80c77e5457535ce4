"""The account of how one data file was read: what was assumed, what was left out, and what is still open."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field
from typing import NamedTuple

from ror_eval.base.problems import Place, Problem, Refused
from ror_eval.base.words import listed


class MissingKey(NamedTuple):
    """A key whose value only the user knows."""

    keys: tuple[str, ...]
    """The way to it from beside `file`, such as `("kinds", "Sparplan")`."""
    hint: str
    """The choices, and what the file shows."""
    choices: str = ""
    """Choices that it shares with the gaps beside it, which are given once for all."""


class Question(NamedTuple):
    """The file cannot tell, and a key can."""

    place: Place
    message: str
    gaps: tuple[MissingKey, ...]


class LeftOut(NamedTuple):
    what: str
    lines: Sequence[int]
    noted: bool = True
    """False where another note speaks of these rows."""


@dataclass
class ReadingLog:
    """The steps of reading add to it. A step that asks goes on as if answered, so that all is asked at once."""

    file: str
    in_workbook: bool = False
    is_ledger: bool = False
    layout: str = ""
    implied_scope: str = ""
    doubt_of_text: str = ""
    roles: dict[int, str] = field(default_factory=dict)
    """What each column that was used holds."""
    headers: Sequence[str] = ()
    remarks: list[str] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    faults: list[Problem] = field(default_factory=list)

    def continued(self) -> "ReadingLog":
        """A copy to add to, since one reading may be the start of several."""
        other = copy(self)
        other.roles, other.remarks, other.left_out = dict(self.roles), list(self.remarks), list(self.left_out)
        other.questions, other.faults = list(self.questions), list(self.faults)
        return other

    @property
    def refused(self) -> bool:
        return bool(self.questions or self.faults)

    @property
    def notes(self) -> tuple[str, ...]:
        skipped = [f"{self.file}: skipped {each.what} at {self.at(each.lines)}" for each in self.left_out if each.noted]
        return tuple(dict.fromkeys(self.remarks + skipped))

    def at(self, lines: Sequence[int]) -> str:
        """`line 4`, or `rows 4, 5 and 9` in a workbook."""
        unit = "row" if self.in_workbook else "line"
        return f"{unit}{'s' if len(lines) > 1 else ''} {listed([str(line) for line in lines])}"

    def note(self, text: str) -> None:
        self.remarks.append(f"{self.file}: {text}")

    def leave_out(self, what: str, lines: Sequence[int], *, noted: bool = True) -> None:
        if lines:
            self.left_out.append(LeftOut(what, lines, noted))

    def ask(self, place: Place, message: str, *gaps: MissingKey) -> None:
        """Each key is asked for once."""
        if not all(self.asks_for(*gap.keys) for gap in gaps):
            self.questions.append(Question(place, message, gaps))

    def asks_for(self, *keys: str) -> bool:
        """Whether any open question is about this key, or about one under it."""
        return any(gap.keys[: len(keys)] == keys for question in self.questions for gap in question.gaps)

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """A refusal ends only this block, and is kept among the faults."""
        try:
            yield
        except Refused as refused:
            self.faults += refused.problems

    def stop_at_faults(self) -> None:
        if self.faults:
            raise Refused()
