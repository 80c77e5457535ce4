"""The files that the paths on a command line stand for."""

import glob
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from ror_eval import limits
from ror_eval.base.encoding import decode
from ror_eval.base.files import YAML_SUFFIXES, BadContent, Files, Unreadable


def is_glob(text: str) -> bool:
    return glob.has_magic(text) and not os.path.lexists(text)


def expanded(text: str) -> list[Path]:
    """Expand a file name, a glob or a folder into files.

    A file is itself, whether or not it exists. A glob or a folder may come to nothing.
    """
    matches = sorted(glob.glob(text, recursive=True)) if is_glob(text) else [text]
    paths: list[Path] = []
    for match in matches:
        if os.path.isdir(match):
            paths += _yaml_files_below(match)
        else:
            paths.append(Path(match))
    return paths


def _yaml_files_below(folder: str) -> Iterator[Path]:
    """Find the YAML files in a folder and its subfolders.

    Hidden files and folders, such as `.github`, and virtual environments hold other YAML, and are skipped.
    """
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(name for name in folders if not _is_skipped_folder(parent, name))
        for name in sorted(names):
            if not name.startswith(".") and name.lower().endswith(YAML_SUFFIXES):
                yield Path(parent, name)


def _is_skipped_folder(parent: str, name: str) -> bool:
    return name.startswith(".") or os.path.exists(os.path.join(parent, name, "pyvenv.cfg"))


def distinct(paths: Iterable[Path]) -> list[Path]:
    """Keep one of the paths for each absolute path."""
    return list({os.path.abspath(path): path for path in paths}.values())


def is_scenario(path: Path, files: Files) -> bool:
    """Tell a scenario, even a broken one, from a repository's other YAML."""
    try:
        text = decode(files.read(path, limits.SCENARIO_BYTES))[0]
    except (Unreadable, BadContent):
        return False
    if re.search(r"(?m)^extends\s*:", text):  # Other tools have that key too.
        return bool(re.search(r"(?m)^(?:investments|proposals|inputs|lines|discount_rate|what_if|checks)\s*:", text))
    return bool(re.search(r"""(?:^|[\r\n{,])\s*["']?(?:investments|proposals)["']?\s*:""", text))
