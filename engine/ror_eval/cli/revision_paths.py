"""The scenarios that the paths of a diff stand for, at each of its two revisions."""

import glob
import os
from fnmatch import fnmatchcase
from itertools import takewhile
from pathlib import Path

from ror_eval.base.files import YAML_SUFFIXES, Files, display_path
from ror_eval.base.problems import UsageError
from ror_eval.cli.affected import users_of
from ror_eval.cli.paths import distinct, expanded, is_glob, is_scenario
from ror_eval.diff.git import GitFiles
from ror_eval.diff.renames import renames
from ror_eval.pipeline import Pipeline


def paths_of(texts: list[str], then: GitFiles, now: Files) -> tuple[list[Path], list[Path]]:
    old: list[Path] = []
    new: list[Path] = []
    for text in texts or ["."]:
        if isinstance(now, GitFiles):
            present = _then(text, now)
        else:
            present = [path for path in expanded(text) if os.path.lexists(path)]
        was = [*_then(text, then), *filter(then.had, present)]
        if not was and not present:
            raise UsageError(f"there is no scenario at {text}, now or in that revision")
        old += [Path(display_path(path)) for path in was]
        new += [Path(display_path(path)) for path in present]
    if not texts:
        scenarios = {path for side, files in ((old, then), (new, now)) for path in side if is_scenario(path, files)}
        old, new = ([path for path in side if path in scenarios] for side in (old, new))
    return distinct(old), distinct(new)


def with_users(texts: list[str], then: Pipeline, now: Pipeline) -> list[str]:
    """A file that is named stands for the scenarios that use it too. A data file that is used stands for no more."""
    assert isinstance(then.files, GitFiles)
    files = [Path(text) for text in texts if not is_glob(text) and (os.path.isfile(text) or then.files.had(Path(text)))]
    if not files:
        return texts
    present = _then(".", now.files) if isinstance(now.files, GitFiles) else expanded(".")
    users = users_of(files, present, now)
    if gone := [each for each in files if not os.path.lexists(each)]:
        users = users_of(gone, _then(".", then.files), then) | users
    kept = [text for text in texts if Path(text) not in users or Path(text).suffix.lower() in YAML_SUFFIXES]
    return [*kept, *(display_path(user) for each in users.values() for user in each)]


def renamed(old: list[Path], new: list[Path], then: GitFiles, now: Files) -> dict[Path, Path]:
    """A file may have come from anywhere below the working directory."""
    added = sorted(set(new) - set(old))
    if not added:
        return {}
    is_there = now.had if isinstance(now, GitFiles) else os.path.lexists
    gone = [path for path in distinct([*old, *_then(".", then)]) if not is_there(path)]
    return renames(gone, then, added, now)


def _then(text: str, git: GitFiles) -> list[Path]:
    """What `text` stood for in the revision."""
    target = Path(text)
    if git.had(target):
        return [target]
    if is_glob(text):
        fixed = list(takewhile(lambda part: not glob.has_magic(part), target.parts))
        folder, pattern = Path(*fixed), target.parts[len(fixed) :]
        return [folder / path for path in git.below(folder) if _matches(path.parts, pattern)]
    scenarios = (path for path in git.below(target) if path.suffix.lower() in YAML_SUFFIXES)
    return [target / path for path in scenarios if not any(part.startswith(".") for part in path.parts)]


def _matches(parts: tuple[str, ...], pattern: tuple[str, ...]) -> bool:
    if not pattern or not parts:
        return not pattern and not parts
    if parts[0].startswith(".") and not pattern[0].startswith("."):
        return pattern[0] == "**" and _matches(parts, pattern[1:])
    if pattern[0] == "**":
        return _matches(parts, pattern[1:]) or _matches(parts[1:], pattern)
    return fnmatchcase(parts[0], pattern[0]) and _matches(parts[1:], pattern[1:])
