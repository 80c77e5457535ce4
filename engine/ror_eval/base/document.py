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
    __slots__ = ("marks",)
    marks: dict[str, tuple[int, int]]
    """The positions at which each key and its value start. A mark is line << COLUMN_BITS | column, both from 0."""


class Seq(list[Node]):
    __slots__ = ("marks",)
    marks: list[int]


def label_of_key(key: str) -> str:
    """The key as a report names it.

    A tree holds an inherited input that is still in use under its name and `FORMER`.
    """
    return f"{key.rstrip(FORMER)} (inherited)" if key.endswith(FORMER) else key


def names_under(key: str, data: Node) -> dict[str, None]:
    """The names under a key of the scenario and of its investments, as they were typed.

    So a faulty definition does not make its name unknown too.
    """
    investments = data.get("investments") if isinstance(data, dict) else None
    holders = [data, *(investments.values() if isinstance(investments, dict) else ())]
    named = (holder.get(key) for holder in holders if isinstance(holder, dict))
    return {name: None for each in named if isinstance(each, dict) for name in each}


def marked(file: str, mark: int) -> Place:
    return Place(file, (mark >> COLUMN_BITS) + 1, (mark & (1 << COLUMN_BITS) - 1) + 1)


class Document(NamedTuple):
    """Every scalar in `data` is the text that was typed, so that nothing is converted before its meaning is known."""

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
        """The place of a value, or of the nearest thing around it that was written."""
        if isinstance(where, Place):
            return where
        node, mark = self.data, self.mark
        for index, step in enumerate(where):
            if isinstance(node, Map) and isinstance(step, str) and step in node and step in node.marks:
                key_mark, value_mark = node.marks[step]
                node = node[step]
                on_key = where[index + 1 :] == (KEY,) or not isinstance(node, str) or not node
                mark = key_mark if on_key else value_mark
            elif isinstance(node, Map) and step == 0:
                continue  # One mapping may stand for a list of them.
            elif isinstance(node, Seq) and isinstance(step, int) and step < len(node.marks):
                mark, node = node.marks[step], node[step]
            else:
                break
        if mark is None:
            return Place(self.file)
        file, mark = divmod(mark, 1 << FILE_BITS)
        return marked((self.file, *self.extended)[file], mark)

    def problem(self, where: Where, message: str) -> Problem:
        """Its message starts with the key that it concerns."""
        if str(where[0] if where else "").startswith("--") and not isinstance(where, Place):  # It was given by a flag.
            name = [str(step) for step in where[1:] if step not in ("inputs", KEY)][:1]
            return Place(self.file).problem(f"{' '.join([str(where[0]), *name])}: {message}")
        subject = "" if isinstance(where, Place) else " ".join(self._subject(where).split())[:80]
        return self.place(where).problem(f"{subject}: {message}" if subject else message)

    def _subject(self, path: Path) -> str:
        steps = path[:-2] if path[-1:] == (KEY,) else path
        if self.mark is None:
            return ".".join(map(str, steps))
        return next(
            (label_of_key(step) for step in reversed(steps) if isinstance(step, str) and not step[:1].isdigit()), ""
        )


def text_of(node: Node) -> str:
    if isinstance(node, str):
        return " ".join(node.split())
    if len(node) > _MOST_LISTED:
        inner = node if isinstance(node, list) else list(node.values())
        return counted(len(node), "number" if isinstance(inner[0], str) else "row")
    if isinstance(node, list):
        return f"[{', '.join(map(_nested, node))}]"
    return ", ".join(f"{key}: {_nested(value)}" for key, value in node.items())


def _nested(node: Node) -> str:
    return f"{{{text_of(node)}}}" if isinstance(node, dict) else text_of(node)
