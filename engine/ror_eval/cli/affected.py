"""The scenarios that some files bear on: those files themselves, and the scenarios that use them."""

import glob
import os
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import takewhile
from pathlib import Path

from ror_eval import limits
from ror_eval.core.document import Document, Node
from ror_eval.core.files import YAML_SUFFIXES, Unreadable, named_from
from ror_eval.core.problems import Refused
from ror_eval.load.scenario_file import NoScenario
from ror_eval.pipeline import Pipeline
from ror_eval.proposals.matching import matches
from ror_eval.validate import fields

_SIGNS_OF_OTHER_FILES = (b"extends", b"file", b"folder", b"prices", b"proposals", b"\0", b"\\")
"""Most scenarios have none of these, and need not be parsed. The last two could hide one, in UTF-16 or an escape."""
_KEYS_OF_PATHS = ("file", "folder", "layout", "prices")


class Changed:
    """Some files and folders. A folder stands for all that is in it."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self._paths = {way for path in paths for way in _ways(path)}
        self._folders = {str(parent) for path in self._paths for parent in Path(path).parents}

    def touches(self, path: Path) -> bool:
        def is_within(way: str) -> bool:
            while way not in self._paths and way != (parent := os.path.dirname(way)):
                way = parent
            return way in self._paths

        return any(way in self._folders or is_within(way) for way in _ways(path))

    def is_used_by(self, scenario: Path, pipeline: Pipeline) -> bool:
        return any(map(self.touches, _used_by(scenario, pipeline)))

    def bears_on(self, scenario: Path, pipeline: Pipeline) -> bool:
        """A file that cannot be read may use anything, and should be run so that its fault is seen."""
        try:
            return self.touches(scenario) or self.is_used_by(scenario, pipeline)
        except (Refused, Unreadable):
            return True


def _ways(path: Path) -> set[str]:
    """A link changes when it is pointed elsewhere, and when its target changes."""
    with suppress(ValueError):
        return {os.path.abspath(path), os.path.realpath(path)}
    return set()


def _used_by(path: Path, pipeline: Pipeline, *, is_proposal: bool = False) -> Iterator[Path]:
    """Each file or folder that the scenario names. Raises `Refused` or `Unreadable`."""
    access = pipeline.access(path.parent)
    if path.suffix.lower() not in (*YAML_SUFFIXES, ".json"):
        return
    text = access.files.read(path, limits.SCENARIO_BYTES)
    if not any(sign in text for sign in _SIGNS_OF_OTHER_FILES):
        return
    with suppress(NoScenario):
        document = pipeline.read(path, access)
        yield from map(Path, document.extended)
        yield from (named_from(path.parent, name) for name in _paths_in(document.data, set()))
        for pattern in () if is_proposal else _patterns(document):
            parts = named_from(Path(), pattern).parts
            yield path.parent.joinpath(*takewhile(lambda part: not glob.has_magic(part), parts))
            for proposal in matches(pattern, access).files:
                yield from _used_by(proposal, pipeline, is_proposal=True)


def _paths_in(node: Node, seen: set[int]) -> Iterator[str]:
    if isinstance(node, str) or id(node) in seen:
        return
    seen.add(id(node))
    for key, inner in node.items() if isinstance(node, dict) else enumerate(node):
        if key in _KEYS_OF_PATHS and isinstance(inner, str) and inner:
            yield inner
        yield from _paths_in(inner, seen)


def _patterns(document: Document) -> Sequence[str]:
    with suppress(ValueError):
        if isinstance(document.data, dict) and "proposals" in document.data:
            return fields.names(document.data["proposals"])
    return ()


def users_of(files: Collection[Path], candidates: Iterable[Path], pipeline: Pipeline) -> dict[Path, list[Path]]:
    """Each of the `files` that some of the `candidates` use is mapped to those."""
    each_alone, found = {file: Changed([file]) for file in files}, dict[Path, list[Path]]()
    for candidate in candidates:
        with suppress(Refused, Unreadable):
            used = list(_used_by(candidate, pipeline))
            for file in (file for file, changed in each_alone.items() if used and any(map(changed.touches, used))):
                found.setdefault(file, []).append(candidate)
    return found
