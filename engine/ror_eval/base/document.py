"""A scenario as a tree of text: the place of each part, and a part as one short line."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple, TypeAlias

from ror_eval.base.problems import Place, Problem
from ror_eval.base.words import counted

Node: TypeAlias = str | list["Node"] | dict[str, "Node"]

Path: TypeAlias = tuple[str | int, ...]
"""The keys and indexes that lead to a value. One that ends in `KEY` means the key itself."""

Where: TypeAlias = Path | Place

KEY = "[key]"
FORMER = "′"
"""After a name, it means the input that was overridden. No formula can hold it."""
COLUMN_BITS = 32
FILE_BITS = 64
"""Above these, a mark has the number of its file. The scenario's own is 0."""

_MOST_LISTED = 6


class Blank(str):
    """A value left empty, or written `null` or `~`. It keeps its text, since `null` can be a name."""

    __slots__ = ()


class Map(dict[str, Node]):
    """A mapping that knows where its keys and values were typed."""

    __slots__ = ("marks",)
    marks: dict[str, tuple[int, int]]
    """The positions at which each key and its value start. A mark is line << COLUMN_BITS | column, both from 0."""


class Seq(list[Node]):
    """A list that knows where its items were typed."""

    __slots__ = ("marks",)
    marks: list[int]


def label_of_key(key: str) -> str:
    """Return the key as a report names it.

    A tree holds an inherited input that is still in use under its name and `FORMER`.
    """
    return f"{key.rstrip(FORMER)} (inherited)" if key.endswith(FORMER) else key


def names_under(key: str, data: Node) -> dict[str, None]:
    """Collect the names under a key of the scenario and of its investments, as they were typed.

    So a faulty definition does not make its name unknown too.
    """
    if not isinstance(data, dict):
        return {}
    holders: list[Node] = [data]
    investments = data.get("investments")
    if isinstance(investments, dict):
        holders += investments.values()
    names: dict[str, None] = {}
    for holder in holders:
        if isinstance(holder, dict):
            entries = holder.get(key)
            if isinstance(entries, dict):
                names |= dict.fromkeys(entries)
    return names


def marked(file: str, mark: int) -> Place:
    """Turn a mark into a place, whose line and column count from 1."""
    line, column = divmod(mark, 1 << COLUMN_BITS)
    return Place(file, line + 1, column + 1)


class Document(NamedTuple):
    """A file's tree of text.

    Every scalar in `data` is the text that was typed, so that nothing is converted before its meaning is known.
    """

    file: str
    data: Node
    mark: int | None = None
    """The position at which `data` starts. None for data that was never text."""
    flaws: tuple[Problem, ...] = ()
    """What was wrong with the text, such as a repeated key, and still left a tree."""
    extended: tuple[str, ...] = ()
    """The other files whose keys are in `data`."""
    notes: Mapping[Path, str] = MappingProxyType({})
    """Notes on what merging those files dropped, by the place of what was kept."""
    overrides: tuple[str, ...] = ()
    """A sentence for each rate of a shared file that the scenario overrides."""

    def place(self, where: Where) -> Place:
        """Find the place of a value, or of the nearest thing around it that was written."""
        if isinstance(where, Place):
            return where
        node = self.data
        mark = self.mark
        for index, step in enumerate(where):
            if isinstance(node, Map) and isinstance(step, str) and step in node and step in node.marks:
                key_mark, value_mark = node.marks[step]
                node = node[step]
                on_key = where[index + 1 :] == (KEY,) or not isinstance(node, str) or not node
                mark = key_mark if on_key else value_mark
            elif isinstance(node, Map) and step == 0:
                continue  # One mapping may stand for a list of them.
            elif isinstance(node, Seq) and isinstance(step, int) and step < len(node.marks):
                mark = node.marks[step]
                node = node[step]
            else:
                break
        if mark is None:
            return Place(self.file)
        file_number, mark = divmod(mark, 1 << FILE_BITS)
        files = (self.file, *self.extended)
        return marked(files[file_number], mark)

    def file_with(self, path: Path) -> str:
        """Name the file in which the last key of a path was written, even if Python's data overrides those above it."""
        holder = self.data
        for step in path[:-1]:
            holder = holder.get(str(step), {}) if isinstance(holder, dict) else {}
        return self._replace(data=holder, mark=None).place(path[-1:]).file

    def problem(self, where: Where, message: str) -> Problem:
        """Make a problem at a place. Its message starts with the key, or the flag, that it concerns."""
        if isinstance(where, Place):
            return where.problem(message)
        if where and str(where[0]).startswith("--"):  # It was given by a flag.
            return Place(self.file).problem(f"{_flag_subject(where)}: {message}")
        subject = " ".join(self._subject(where).split())[:80]
        if subject:
            message = f"{subject}: {message}"
        return self.place(where).problem(message)

    def _subject(self, path: Path) -> str:
        """Name what a path leads to: by its last key that is no time, or by all of it if there are no lines."""
        if path and path[-1] == KEY:
            path = path[:-2]
        if self.mark is None:
            return ".".join(map(str, path))
        for step in reversed(path):
            if isinstance(step, str) and not step[:1].isdigit():
                return label_of_key(step)
        return ""


def _flag_subject(path: Path) -> str:
    """Name the flag that a path starts with, and what it sets, as in `--set price`."""
    flag = str(path[0])
    for step in path[1:]:
        if step not in ("inputs", KEY):
            return f"{flag} {step}"
    return flag


def text_of(node: Node) -> str:
    """Write a node as one short line. A long list or mapping is only counted."""
    if isinstance(node, str):
        return " ".join(node.split())
    if len(node) > _MOST_LISTED:
        first = node[0] if isinstance(node, list) else next(iter(node.values()))
        noun = "number" if isinstance(first, str) else "row"
        return counted(len(node), noun)
    if isinstance(node, list):
        return f"[{', '.join(map(_nested_text, node))}]"
    return ", ".join(f"{key}: {_nested_text(value)}" for key, value in node.items())


def _nested_text(node: Node) -> str:
    if isinstance(node, dict):
        return "{" + text_of(node) + "}"
    return text_of(node)
