"""Every file that a scenario uses.

The list is made from the scenario's text alone, so a scenario that is too broken to run has one too. Where it errs, it
lists too much: a data file that only an overridden key of a shared file names is in it.
"""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from ror_eval import limits
from ror_eval.base.document import Node
from ror_eval.base.encoding import decode
from ror_eval.base.files import YAML_SUFFIXES, BadContent, Files, Unreadable, named_from
from ror_eval.base.problems import Refused
from ror_eval.datafiles.access import Access
from ror_eval.load.scenario_file import is_data_file
from ror_eval.proposals.matching import matches
from ror_eval.read.yaml_text import read_yaml

_SIGNS_OF_A_PATH = re.compile(rb"extends|file|folder|proposals|\.[A-Za-z]|\0|\\")
"""Most scenarios have none of these, and need not be parsed. The last two could hide one, in UTF-16 or an escape."""
_KEYS_OF_FREE_TEXT = ("name", "note", "description", "title")
_KEY_OR_VALUE = re.compile(r"(\w+)[\"']?[ \t]*:(?=[\s\"'\[{])|([^\s:,\[\]{}\"'#-][^\n:,\[\]{}\"'#]*)")


@dataclass
class UsedFiles:
    """The files and folders that a scenario uses."""

    files: dict[Path, None] = field(default_factory=dict)
    """The scenario comes first. Each path is as it was named, whether or not the file exists."""
    folders: dict[Path, None] = field(default_factory=dict)
    """The folders that are searched for proposals or for prices."""
    scenarios: list[Path] = field(default_factory=list)
    """Those of the files whose keys count: the scenario, what it extends, and its proposals."""
    is_complete: bool = True
    """False if one of the scenario files cannot be read, and so may name any other."""

    def routes(self, files: Files) -> Iterator[list[Path]]:
        """For each file and folder, give the symlinks that lead to it, and then the file or the folder itself."""
        for path in (*self.files, *self.folders):
            with suppress(OSError):  # A loop of symlinks leads to no file.
                yield files.route(path)


def files_used_by(scenario: Path, access: Access) -> UsedFiles:
    """List the scenario, the files that it extends, its proposals, and the layouts, data and prices of them all."""
    used = UsedFiles(scenarios=[scenario])
    already_read: set[Path] = set()
    for path in used.scenarios:
        used.files[path] = None
        if is_data_file(path, access.readers):
            continue
        try:
            if path != scenario:
                access.files.confined(path, access.roots)
            place = access.files.resolve(path.parent) / path.name
            if place not in already_read:
                already_read.add(place)
                used.scenarios += _add_named_files(path, access.from_folder(path.parent), used)
        except (Unreadable, BadContent, OSError):
            used.is_complete = False
    return used


def _add_named_files(scenario: Path, access: Access, used: UsedFiles) -> list[Path]:
    """Add one file's data to `used`, and return the other scenario files that it names."""
    scenarios = []
    for key, name in _values_in_file(scenario, access, used):
        if "\0" in name or not name:
            continue
        path = named_from(access.folder, name)
        try:
            if key == "extends":
                scenarios.append(path)
            elif key == "proposals":
                proposals = matches(name, access)
                used.folders |= dict.fromkeys(proposals.folders)
                scenarios += proposals.files
            elif key == "folder":
                used.folders[path] = None
                used.files |= dict.fromkeys(path / file for file in access.data_files_in(path))
            elif _names_a_file(key, path, access.readers):
                used.files[path] = None
        except Unreadable:
            used.is_complete = False
    return scenarios


def _names_a_file(key: str, path: Path, extensions: Collection[str]) -> bool:
    """Say whether a value is the name of a file.

    A name under the wrong key, as in `flows: flows.csv`, is that of the user's data all the same.
    """
    if key in _KEYS_OF_FREE_TEXT:
        return False
    return key == "file" or path.suffix.lower() in (*extensions, *YAML_SUFFIXES)


def _values_in_file(scenario: Path, access: Access, used: UsedFiles) -> Iterator[tuple[str, str]]:
    """Give each piece of text in the file, with the key that it stands under."""
    data = access.files.read(scenario, limits.SCENARIO_BYTES)
    if not _SIGNS_OF_A_PATH.search(data):
        return iter(())
    try:
        return _values_in_tree(read_yaml("", data).data, "", set())
    except Refused:
        used.is_complete = False
        return _values_in_text(decode(data)[0])


def _values_in_tree(node: Node, key: str, seen: set[int]) -> Iterator[tuple[str, str]]:
    """Give each piece of text in the tree, with its key. `seen` has the ids of the mappings already visited."""
    if isinstance(node, str):
        yield key, node
    elif isinstance(node, list):
        for item in node:
            yield from _values_in_tree(item, key, seen)
    elif id(node) not in seen:
        seen.add(id(node))
        for inner_key, inner in node.items():
            yield from _values_in_tree(inner, inner_key, seen)


def _values_in_text(text: str) -> Iterator[tuple[str, str]]:
    """Give each value in the text, with its key.

    In text that is no valid YAML, a value is taken to stand under the last key before it.
    """
    key = ""
    for match in _KEY_OR_VALUE.finditer(text):
        if match[1]:
            key = match[1]
        else:
            yield key, match[2].strip()
