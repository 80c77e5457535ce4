"""A scenario at one revision, built again to be taken apart."""

import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

from ror_eval import limits
from ror_eval.base.document import Blank, Node
from ror_eval.base.files import Files, Unreadable
from ror_eval.base.problems import Refused
from ror_eval.datafiles.access import Access
from ror_eval.diff.edits import Tree, mapping_of
from ror_eval.diff.renames import renamed_investments, with_new_names
from ror_eval.normalise.cases import Cases
from ror_eval.pipeline import Pipeline
from ror_eval.read.yaml_text import read_yaml
from ror_eval.results.report import ScenarioResult


class ScenarioVersion(NamedTuple):
    """A scenario at one revision: its results, its keys as they were written, and its built cases."""

    result: ScenarioResult
    tree: Tree
    """The scenario's keys, with those of the files that it extends."""
    cases: Cases
    access: Access
    renamed: Mapping[str, str] = MappingProxyType({})
    """The name that each renamed investment has here, by the one in the file."""

    def tree_of(self, file: str) -> Tree:
        """Read the keys of one of the files that the scenario uses."""
        return mapping_of(read_yaml(file, self.access.files.read(Path(file), limits.SCENARIO_BYTES)).data)


def version_of(result: ScenarioResult, pipeline: Pipeline, named_as: ScenarioVersion | None = None) -> ScenarioVersion:
    """Build a scenario again. It must have results.

    Its investments take the names that they have in the version `named_as`.
    """
    path = Path(result.file)
    access = pipeline.access(path.parent)
    document = pipeline.read(path, access)
    assert isinstance(document.data, dict)
    if named_as and (names := renamed_investments(document.data, named_as.tree)):
        with suppress(Refused):  # A name may stand where it cannot be followed.
            renamed = with_new_names(document, names, pipeline.registry.features)
            cases = pipeline.cases(renamed, access)
            renamed_result = pipeline.results(renamed, access, path.stem)
            return ScenarioVersion(renamed_result, mapping_of(renamed.data), cases, access, names)
    return ScenarioVersion(result, document.data, pipeline.cases(document, access), access)


class _EditedFiles(Files):
    """The old files, some of them with other contents. A file that the old revision lacks is the new one's."""

    def __init__(self, old: Files, new: Files, contents: Mapping[str, bytes]) -> None:
        self._old = old
        self._new = new
        self._contents = {old.resolve(Path(file)): content for file, content in contents.items()}

    def resolve(self, path: Path) -> Path:
        return self._old.resolve(path)

    def read(self, path: Path, limit: int) -> bytes:
        if self.resolve(path) in self._contents:
            return self._contents[self.resolve(path)]
        try:
            return self._old.read(path, limit)
        except Unreadable:
            return self._new.read(path, limit)

    def names_in(self, folder: Path) -> list[str]:
        try:
            return self._old.names_in(folder)
        except Unreadable:
            return self._new.names_in(folder)


def old_files_with(old: ScenarioVersion, new: ScenarioVersion, contents: Mapping[str, bytes]) -> Access:
    """Give access to the old files with those `contents` in their place, and to any that an edit names anew."""
    access = old.access
    files = _EditedFiles(access.files, new.access.files, contents)
    return Access(files, access.folder, access.roots, access.readers, access.layouts)


def as_yaml(tree: Tree) -> bytes:
    """Write a tree so that it is read back the same. JSON is YAML, and every value in a tree is text."""

    def with_nulls(node: Node) -> object:
        if isinstance(node, dict):
            return {key: with_nulls(value) for key, value in node.items()}
        if isinstance(node, list):
            return list(map(with_nulls, node))
        return None if isinstance(node, Blank) else node

    return json.dumps(with_nulls(dict(tree)), ensure_ascii=False).encode()
