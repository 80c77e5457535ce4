"""Which added file is a removed one under another name. Unlike git, it needs nothing to be staged."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from ror_eval import limits
from ror_eval.base.files import Files, Unreadable

_LEAST_LIKENESS = 0.5
"""The share of their text that two files must have in common, line by line. It is git's too."""
_MOST_PAIRS = 250_000
"""Past it, only a file that moved unchanged is followed."""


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
