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
    files: list[Path]
    folders: list[Path]
    """The folders that were searched. A file that is added to one, or removed from it, may change the matches."""


def matches(pattern: str, access: Access) -> Matches:
    """A folder stands for every YAML file below it, and hidden names match no wildcard. Raises `Unreadable`."""
    path = named_from(access.folder, pattern)
    written = len(named_from(Path(), pattern).parts)
    fixed = next((i for i, part in enumerate(path.parts) if i >= len(path.parts) - written and has_magic(part)), None)
    start, rest = (path, ()) if fixed is None else (Path(*path.parts[:fixed]), path.parts[fixed:])
    access.files.confined(start, access.roots)
    if fixed is None and _is_yaml(path):
        return Matches([path], [])
    found: dict[Path, None] = {}
    searched: dict[tuple[Path, int], Path] = {}
    for each in _below(start, rest, access, searched):
        found[each] = None
        if len(found) > limits.PROPOSALS:
            raise Unreadable(f"matches more than the limit of {limits.PROPOSALS:,} files")
    return Matches(sorted(found), list(dict.fromkeys([start, *searched.values()])))


def _is_yaml(path: Path) -> bool:
    return path.suffix.lower() in YAML_SUFFIXES


def _below(path: Path, parts: Sequence[str], access: Access, searched: dict[tuple[Path, int], Path]) -> Iterator[Path]:
    """Add each folder to `searched`, which keeps a link to a folder above from being followed for ever."""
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
        yield from _below(path, rest, access, searched)
    for name in (each for each in names if not each.startswith(".") or part.startswith(".")):
        if part == _ALL_BELOW:
            yield from _below(path / name, parts if rest else (), access, searched)
        elif fnmatchcase(name, part):
            yield from _below(path / name, rest, access, searched)
