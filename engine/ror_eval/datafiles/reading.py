"""The log of how one data file was read, and the refusal that its faults and open questions come to.

Each open value is a `?`, which will not run. Nothing in it is guessed.
"""

import json
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ror_eval.arithmetic.exact import Exact
from ror_eval.base.problems import OpenQuestion, Place, Problem, Refused
from ror_eval.base.series import ImpliedScenario, SeriesRequest
from ror_eval.base.words import listed

_WIDTH = 76


class MissingKey(NamedTuple):
    """A key whose value only the user knows."""

    keys: tuple[str, ...]
    """The way to it from beside `file`, such as `("kinds", "Sparplan")`."""
    hint: str
    """The choices, and what the file shows."""
    choices: str = ""
    """Choices that it shares with the gaps beside it, which are given once for all."""


class Question(NamedTuple):
    """Something that the file cannot tell, and a key can."""

    place: Place
    message: str
    gaps: tuple[MissingKey, ...]


class LeftOut(NamedTuple):
    """Some lines that were left out, and what they are."""

    what: str
    lines: Sequence[int]
    noted: bool = True
    """False where another note speaks of these rows."""


@dataclass
class ReadingLog:
    """The log of one reading of a file: its notes, the rows left out, its questions and its faults.

    The steps of reading add to it. A step that asks goes on as if answered, so that all is asked at once.
    """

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
        """Make a copy to add to, since one reading may be the start of several."""
        other = copy(self)
        other.roles = dict(self.roles)
        other.remarks = list(self.remarks)
        other.left_out = list(self.left_out)
        other.questions = list(self.questions)
        other.faults = list(self.faults)
        return other

    @property
    def missing_keys(self) -> list[MissingKey]:
        """Return the keys that all the open questions ask for."""
        missing: list[MissingKey] = []
        for question in self.questions:
            missing += question.gaps
        return missing

    @property
    def refused(self) -> bool:
        return bool(self.questions or self.faults)

    @property
    def notes(self) -> tuple[str, ...]:
        skipped = [f"{self.file}: skipped {out.what} at {self.at(out.lines)}" for out in self.left_out if out.noted]
        return tuple(dict.fromkeys(self.remarks + skipped))

    def at(self, lines: Sequence[int]) -> str:
        """Name some lines, as in `line 4`, or `rows 4, 5 and 9` in a workbook."""
        unit = "row" if self.in_workbook else "line"
        if len(lines) > 1:
            unit += "s"
        return f"{unit} {listed([str(line) for line in lines])}"

    def note(self, text: str) -> None:
        self.remarks.append(f"{self.file}: {text}")

    def leave_out(self, what: str, lines: Sequence[int], *, noted: bool = True) -> None:
        if lines:
            self.left_out.append(LeftOut(what, lines, noted))

    def ask(self, place: Place, message: str, *gaps: MissingKey) -> None:
        """Add a question, unless all its keys have been asked for already."""
        if not all(self.asks_for(*gap.keys) for gap in gaps):
            self.questions.append(Question(place, message, gaps))

    def asks_for(self, *keys: str) -> bool:
        """Tell whether any open question is about this key, or about one under it."""
        return any(gap.keys[: len(keys)] == keys for gap in self.missing_keys)

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Let a refusal end only this block, and keep it among the faults."""
        try:
            yield
        except Refused as refused:
            self.faults += refused.problems

    def stop_at_faults(self) -> None:
        """Raise an empty `Refused` if there are faults, which the log holds already."""
        if self.faults:
            raise Refused()


def problems_of(reading: ReadingLog, request: SeriesRequest, frame: ImpliedScenario | None) -> list[Problem]:
    """Turn a refused reading's faults and questions into problems. The last one shows the keys to fill in."""
    # While a column is in question, the cells of the one that stood in for it may be faulted wrongly.
    stood_in = any(reading.asks_for(key) for key in ("column", "columns", "row", "table", "layout"))
    problems = [] if stood_in else list(reading.faults)
    for place, message, gaps in reading.questions:
        keys = listed(list(dict.fromkeys(gap.keys[0] for gap in gaps)))
        problems.append(OpenQuestion(*place.problem(f"{message}; set {keys}")))
    problems.sort(key=lambda problem: (problem.file == reading.file, problem.line or 0, problem.column or 0))
    last = problems[-1]
    if reading.doubt_of_text:
        doubt = textwrap.wrap(f"{reading.file} {reading.doubt_of_text}.", _WIDTH)
        last = last._replace(message="\n".join([last.message, *doubt]))
    if reading.questions:
        last = last._replace(message="\n".join([last.message, *_lines_to_complete(reading, request, frame)]))
    return [*problems[:-1], last]


def _lines_to_complete(reading: ReadingLog, request: SeriesRequest, frame: ImpliedScenario | None) -> list[str]:
    """Return the lines that repeat the file's keys, with a `?` for each one that is missing."""
    keys: dict[str, object] = {}
    if request.folder:
        keys["folder"] = request.folder
    else:
        keys["file"] = request.file
    if request.layout:
        keys["layout"] = request.layout
    keys |= request.keys.given()
    keys.pop("part", None)
    keys.pop("holding", None)
    if "among" in keys:
        keys["column"] = keys.pop("among")
    if reading.implied_scope:
        keys["scope"] = reading.implied_scope
    for gap in reading.missing_keys:
        keys = _with_gap(keys, gap.keys, gap)
    investment: dict[str, object] = {}
    if "currency" in keys:
        investment["currency"] = keys.pop("currency")
    investment[request.key or request.role] = keys
    return to_paste(investment, frame, reading)


def to_paste(investment: Mapping[str, object], frame: ImpliedScenario | None, reading: ReadingLog) -> list[str]:
    """Return the lines that give some keys of an investment, or all of the scenario that a data file stood for."""
    if frame is None:
        return ["Replace each ?, and put these keys in place of those in the scenario:", *_yaml_lines(investment)]

    investment = dict(investment)
    for key, value in frame.keys.items():
        investment.setdefault(key, value)
    is_valued = bool(frame.valuations) or "prices" in investment
    if frame.valuations:
        investment["valuations"] = frame.valuations
    scenario: dict[str, object] = {}
    if frame.period != "year":
        scenario["period"] = frame.period
    scenario["investments"] = {frame.name: investment}
    lines = list(_yaml_lines(scenario))
    if reading.is_ledger and not is_valued:
        lines += ["    # If anything is still held, add what it was worth:", "    # valuations: {DATE: AMOUNT}"]
    if reading.asks_for("scope") and len(reading.questions) == 1 and not is_valued:
        shortcut = "For the whole account, add --value DATE=AMOUNT with its worth, or --prices."
        return [shortcut, "Or else replace the ?, save this beside the file, and run that:", *lines]
    return ["Replace each ?, save this beside the file, and run that:", *lines]


def keys_to_choose(path: Path, choices: str, *, has_times: bool) -> list[str]:
    """Give the lines of a scenario for a file that was given alone, with a `?` for the key that says what it holds."""
    scenario: dict[str, object] = {"investments": {path.stem: {"?": {"file": path.name}}}}
    if not has_times:
        scenario["period"] = MissingKey(("period",), "And this with the time from row to row, such as month or year.")
    return [f"Replace the ? with {choices}, save this by the file, and run that:", *_yaml_lines(scenario)]


def _with_gap(mapping: object, path: tuple[str, ...], gap: MissingKey) -> dict[str, object]:
    """Return a copy of nested mappings, with the gap set at the end of `path`."""
    changed = dict(mapping) if isinstance(mapping, Mapping) else {}
    key = path[0]
    if len(path) > 1:
        changed[key] = _with_gap(changed.get(key), path[1:], gap)
    else:
        changed[key] = gap
    return changed


def _yaml_lines(mapping: Mapping[str, object], indent: str = "") -> Iterator[str]:
    """Write a mapping as lines of YAML. A missing key is a `?` under a comment with its hint."""
    for key, value in mapping.items():
        if isinstance(value, MissingKey):
            yield from _yaml_comment(value.hint, indent)
            yield f"{indent}{_yaml_scalar(key)}: ?"
        elif isinstance(value, Mapping):
            yield f"{indent}{_yaml_scalar(key)}:"
            shared_choices = [gap.choices for gap in value.values() if isinstance(gap, MissingKey)]
            for choices in dict.fromkeys(shared_choices):
                yield from _yaml_comment(choices, f"{indent}  ")
            yield from _yaml_lines(value, f"{indent}  ")
        else:
            yield f"{indent}{_yaml_scalar(key)}: {_yaml_value(value)}"


def _yaml_value(value: object) -> str:
    if isinstance(value, tuple):
        items = [_yaml_scalar(str(item)) for item in value]
        return items[0] if len(items) == 1 else f"[{', '.join(items)}]"
    if isinstance(value, Exact):
        return _yaml_scalar(repr(float(value)).removesuffix(".0"))
    return _yaml_scalar(str(value))


def _yaml_comment(text: str, indent: str) -> list[str]:
    return textwrap.wrap(text, _WIDTH, initial_indent=f"{indent}# ", subsequent_indent=f"{indent}# ")


def _yaml_scalar(text: str) -> str:
    is_plain = re.fullmatch(r"\w(?:[\w ./()-]*[\w)])?", text) and text.lower() != "null"
    return text if is_plain else json.dumps(text, ensure_ascii=False)
