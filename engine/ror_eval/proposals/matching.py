"""The files that a plan's `proposals` stand for. They are confined like data files."""

from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from glob import has_magic
from pathlib import Path
from typing import NamedTuple

from ror_eval import limits
from ror_eval.base.files import YAML_SUFFIXES, Unreadable, named_from
from ror_eval.datafiles.access import Access

_ALL_BELOW = "**"


class Matches(NamedTuple):
    """The files that one pattern matches, and where they were looked for."""

    files: list[Path]
    folders: list[Path]
    """The folders that were searched. A file that is added to one, or removed from it, may change the matches."""


def matches(pattern: str, access: Access) -> Matches:
    """Find the files that a path or glob pattern matches. Raise `Unreadable` if it is out of bounds or too broad.

    A folder stands for every YAML file below it, and hidden names match no wildcard.
    """
    start, pattern_parts = _split_at_first_wildcard(pattern, access.folder)
    access.files.confined(start, access.roots)
    if not pattern_parts and _is_yaml(start):
        return Matches([start], [])
    files: dict[Path, None] = {}
    searched: dict[tuple[Path, int], Path] = {}
    for file in _search(start, pattern_parts, access, searched):
        files[file] = None
        if len(files) > limits.PROPOSALS:
            raise Unreadable(f"matches more than the limit of {limits.PROPOSALS:,} files")
    folders = list(dict.fromkeys([start, *searched.values()]))
    return Matches(sorted(files), folders)


def _split_at_first_wildcard(pattern: str, folder: Path) -> tuple[Path, tuple[str, ...]]:
    """Return the path before the pattern's first wildcard, and the parts from there on.

    The folder's own name holds no wildcard, whatever its characters.
    """
    path = named_from(folder, pattern)
    pattern_start = len(path.parts) - len(named_from(Path(), pattern).parts)
    for index, part in enumerate(path.parts):
        if index >= pattern_start and has_magic(part):
            return Path(*path.parts[:index]), path.parts[index:]
    return path, ()


def _is_yaml(path: Path) -> bool:
    return path.suffix.lower() in YAML_SUFFIXES


def _search(path: Path, parts: Sequence[str], access: Access, searched: dict[tuple[Path, int], Path]) -> Iterator[Path]:
    """Yield the YAML files at or below the path that match the remaining `parts` of a pattern.

    Each folder is added to `searched`, which keeps a link to a folder above from being followed for ever.
    """
    if not parts and _is_yaml(path):
        yield path
        return
    visit = access.files.resolve(path), len(parts)
    if visit in searched:
        return
    try:
        names = access.files.names_in(access.files.confined(path, access.roots))
    except Unreadable:
        return
    searched[visit] = path
    part, *rest = parts or [_ALL_BELOW]
    if part == _ALL_BELOW and rest:
        yield from _search(path, rest, access, searched)
    for name in names:
        if name.startswith(".") and not part.startswith("."):
            continue
        if part == _ALL_BELOW:
            yield from _search(path / name, parts if rest else (), access, searched)
        elif fnmatchcase(name, part):
            yield from _search(path / name, rest, access, searched)
