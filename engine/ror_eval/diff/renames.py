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
"""The share of their text that two files must have in common, line by line. It is git's too.

Two investments must have the same share of their values in common.
"""
_MOST_PAIRS = 250_000
"""Past it, only a file that moved unchanged is followed."""

_MOST_PAIRS_OF_INVESTMENTS = 10_000
_KEYS_THAT_NAME_INVESTMENTS = ("winner", "investment", "only", "sum", "baseline")


def renames(removed: Iterable[Path], then: Files, added: Iterable[Path], now: Files) -> dict[Path, Path]:
    """Map the new path of each renamed file to its old one."""
    old = {path: _count_lines(path, then) for path in removed}
    new = {path: _count_lines(path, now) for path in added}
    old_paths: dict[Path, Path] = {}
    taken = set()
    for likeness, source, target in sorted(_scored_pairs(old, new), key=_best_pair_first):
        if likeness >= _LEAST_LIKENESS and target not in old_paths and source not in taken:
            old_paths[target] = source
            taken.add(source)
    return old_paths


def _scored_pairs(
    old: Mapping[Path, Counter[bytes]], new: Mapping[Path, Counter[bytes]]
) -> Iterator[tuple[float, Path, Path]]:
    """Yield the likeness of each old file and each new one. If there are too many pairs, yield only equal files."""
    if len(old) * len(new) <= _MOST_PAIRS:
        for source, old_lines in old.items():
            for target, new_lines in new.items():
                yield _likeness(old_lines, new_lines), source, target
        return
    by_text = {frozenset(lines.items()): path for path, lines in old.items() if lines}
    for target, new_lines in new.items():
        text = frozenset(new_lines.items())
        if text in by_text:
            yield 1.0, by_text[text], target


def _best_pair_first(pair: tuple[float, Path, Path]) -> tuple[float, bool, Path, Path]:
    """Make a sort key that puts the most alike first, and among those a file that kept its name."""
    likeness, source, target = pair
    return -likeness, source.name != target.name, source, target


def _count_lines(path: Path, files: Files) -> Counter[bytes]:
    try:
        return Counter(files.read(path, limits.SCENARIO_BYTES).splitlines())
    except Unreadable:
        return Counter()


def _likeness(old: Counter[bytes], new: Counter[bytes]) -> float:
    """Measure the share of the longer file's text that is in lines which both files have."""

    def size(lines: Counter[bytes]) -> int:
        return sum(len(line) * count for line, count in lines.items())

    return size(old & new) / max(size(old), size(new), 1)


def renamed_investments(old: Tree, new: Tree) -> dict[str, str]:
    """Map the old name of each renamed investment to its new one."""
    before = mapping_of(old.get("investments"))
    after = mapping_of(new.get("investments"))
    gone = {name: Counter(_leaves(node, ())) for name, node in before.items() if name not in after}
    added = {name: Counter(_leaves(node, ())) for name, node in after.items() if name not in before}
    if len(gone) * len(added) > _MOST_PAIRS_OF_INVESTMENTS:
        return {}
    pairs = []
    for source, old_values in gone.items():
        for target, new_values in added.items():
            in_common = (old_values & new_values).total()
            likeness = 2 * in_common / max(1, old_values.total() + new_values.total())
            pairs.append((likeness, source, target))
    new_names: dict[str, str] = {}
    for likeness, source, target in sorted(pairs, key=lambda pair: -pair[0]):
        if likeness >= _LEAST_LIKENESS and source not in new_names and target not in new_names.values():
            new_names[source] = target
    return new_names


def _leaves(node: Node, path: tuple[str | int, ...]) -> Iterator[tuple[tuple[str | int, ...], str]]:
    """Yield each value under the node, with its path.

    A row's place in its list does not count, so that one more row leaves the rest alike.
    """
    if isinstance(node, str):
        yield path, node
    elif isinstance(node, dict):
        for key, value in node.items():
            yield from _leaves(value, (*path, key))
    else:
        for item in node:
            yield from _leaves(item, (*path, 0))


def with_new_names(document: Document, names: Mapping[str, str], features: Sequence[Feature[Any]]) -> Document:
    """Return the scenario as if its investments had always had their new `names`."""
    keys_of_names = set(_KEYS_THAT_NAME_INVESTMENTS)
    for feature in features:
        keys_of_names.update(feature.check_keys, feature.keys_of_names)

    def renamed(node: Node, *, holds_names: bool) -> Node:
        if isinstance(node, str):
            return names.get(node, node) if holds_names else node
        if isinstance(node, list):
            return [renamed(item, holds_names=holds_names) for item in node]
        mapping = {}
        for key, value in node.items():
            new_key = names.get(key, key) if holds_names else key
            mapping[new_key] = renamed(value, holds_names=holds_names or key in keys_of_names)
        return mapping

    data = dict(mapping_of(renamed(document.data, holds_names=False)))
    investments = mapping_of(data["investments"])
    data["investments"] = {names.get(name, name): investment for name, investment in investments.items()}
    return document._replace(data=data)
