"""Which added file, or added investment, is a removed one under another name. Unlike git, it needs nothing staged."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from ror_eval import limits
from ror_eval.base.document import Document, Node
from ror_eval.base.files import Files, Unreadable
from ror_eval.diff.edits import Tree, mapping_of
from ror_eval.plugin.feature import Feature

_LEAST_LIKENESS = 0.5
"""The share of their text that two files must have in common, line by line. It is git's too."""
_MOST_PAIRS = 250_000
"""Past it, only a file that moved unchanged is followed."""

_MOST_PAIRS_OF_INVESTMENTS = 10_000
_HOLD_NAMES = ("winner", "investment", "only", "sum", "baseline")


def renames(removed: Iterable[Path], then: Files, added: Iterable[Path], now: Files) -> dict[Path, Path]:
    """The old path of each renamed file, by its new one."""
    old, new = ({path: _lines(path, files) for path in paths} for paths, files in ((removed, then), (added, now)))
    if len(old) * len(new) <= _MOST_PAIRS:
        pairs = [
            (_likeness(was, lines), source, target) for source, was in old.items() for target, lines in new.items()
        ]
    else:
        by_text = {frozenset(lines.items()): path for path, lines in old.items() if lines}
        same = ((by_text.get(frozenset(lines.items())), target) for target, lines in new.items())
        pairs = [(1.0, source, target) for source, target in same if source]
    found: dict[Path, Path] = {}
    taken = set()
    for likeness, source, target in sorted(pairs, key=lambda each: (-each[0], each[1].name != each[2].name, *each[1:])):
        if likeness >= _LEAST_LIKENESS and target not in found and source not in taken:
            found[target] = source
            taken.add(source)
    return found


def _lines(path: Path, files: Files) -> Counter[bytes]:
    try:
        return Counter(files.read(path, limits.SCENARIO_BYTES).splitlines())
    except Unreadable:
        return Counter()


def _likeness(old: Counter[bytes], new: Counter[bytes]) -> float:
    def size(lines: Counter[bytes]) -> int:
        return sum(len(line) * count for line, count in lines.items())

    return size(old & new) / max(size(old), size(new), 1)


"""The share of their values that the two must have in common."""


def renamed_investments(old: Tree, new: Tree) -> dict[str, str]:
    """The new name of each, by its old one."""
    before, after = (mapping_of(side.get("investments")) for side in (old, new))
    gone = {name: Counter(_leaves(each, ())) for name, each in before.items() if name not in after}
    added = {name: Counter(_leaves(each, ())) for name, each in after.items() if name not in before}
    if len(gone) * len(added) > _MOST_PAIRS_OF_INVESTMENTS:
        return {}
    pairs = [
        (2 * (was & now).total() / max(1, was.total() + now.total()), source, target)
        for source, was in gone.items()
        for target, now in added.items()
    ]
    found: dict[str, str] = {}
    for likeness, source, target in sorted(pairs, key=lambda each: -each[0]):
        if likeness >= _LEAST_LIKENESS and source not in found and target not in found.values():
            found[source] = target
    return found


def _leaves(node: Node, path: tuple[str | int, ...]) -> Iterator[tuple[tuple[str | int, ...], str]]:
    """A row's place in its list does not count, so that one more row leaves the rest alike."""
    if isinstance(node, str):
        yield path, node
        return
    for key, inner in node.items() if isinstance(node, dict) else ((0, each) for each in node):
        yield from _leaves(inner, (*path, key))


def with_new_names(document: Document, names: Mapping[str, str], features: Sequence[Feature[Any]]) -> Document:
    """The scenario, as if it had always called its investments so."""

    keys_of_names = set(_HOLD_NAMES)
    for feature in features:
        keys_of_names.update(feature.check_keys, feature.keys_of_names)

    def renamed(node: Node, *, holds_names: bool) -> Node:
        if isinstance(node, str):
            return names.get(node, node) if holds_names else node
        if isinstance(node, list):
            return [renamed(each, holds_names=holds_names) for each in node]
        return {
            names.get(key, key) if holds_names else key: renamed(each, holds_names=holds_names or key in keys_of_names)
            for key, each in node.items()
        }

    data = dict(mapping_of(renamed(document.data, holds_names=False)))
    data["investments"] = {names.get(name, name): each for name, each in mapping_of(data["investments"]).items()}
    return document._replace(data=data)
