"""A scenario at one revision, built again to be taken apart."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

from ror_eval.base.files import Files, Unreadable
from ror_eval.base.problems import Refused
from ror_eval.datafiles.access import Access
from ror_eval.diff.edits import Tree, mapping_of
from ror_eval.diff.renames import renamed_investments, with_new_names
from ror_eval.normalise.cases import Cases
from ror_eval.pipeline import Pipeline
from ror_eval.results.report import ScenarioResult


class ScenarioVersion(NamedTuple):
    result: ScenarioResult
    tree: Tree
    """The scenario's keys, with those of the files that it extends."""
    cases: Cases
    access: Access
    renamed: Mapping[str, str] = MappingProxyType({})
    """The name that each renamed investment has here, by the one in the file."""


def side_of(result: ScenarioResult, pipeline: Pipeline, like: ScenarioVersion | None = None) -> ScenarioVersion:
    """The scenario must have results. Its investments take the names that they have in the side that it is `like`."""
    path = Path(result.file)
    access = pipeline.access(path.parent)
    document = pipeline.read(path, access)
    assert isinstance(document.data, dict)
    if like and (names := renamed_investments(document.data, like.tree)):
        with suppress(Refused):  # A name may stand where it cannot be followed.
            renamed = with_new_names(document, names, pipeline.registry.features)
            cases, as_now = pipeline.cases(renamed, access), pipeline.results(renamed, access, path.stem)
            return ScenarioVersion(as_now, mapping_of(renamed.data), cases, access, names)
    return ScenarioVersion(result, document.data, pipeline.cases(document, access), access)


class _Either(Files):
    """A file is the first side's if that has it, unless it is the `newer` one."""

    def __init__(self, first: Files, second: Files, newer: str | None) -> None:
        self._first, self._second = first, second
        self._newer = None if newer is None else first.resolve(Path(newer))

    def resolve(self, path: Path) -> Path:
        return self._first.resolve(path)

    def read(self, path: Path, limit: int) -> bytes:
        try:
            return (self._second if self.resolve(path) == self._newer else self._first).read(path, limit)
        except Unreadable:
            return self._second.read(path, limit)

    def names_in(self, folder: Path) -> list[str]:
        try:
            return self._first.names_in(folder)
        except Unreadable:
            return self._second.names_in(folder)


def old_files_and_added(old: ScenarioVersion, new: ScenarioVersion, newer: str | None = None) -> Access:
    """An edit may name a file that the old revision lacks."""
    was = old.access
    return Access(_Either(was.files, new.access.files, newer), was.folder, was.roots, was.readers, was.layouts)
