"""`--affected` and `--since`: the scenarios that some files bear on."""

import os
from argparse import Namespace
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path

from ror_eval.base.files import YAML_SUFFIXES, Files, display_path
from ror_eval.base.words import counted, listed
from ror_eval.cli import console
from ror_eval.cli.paths import distinct, expanded, is_scenario
from ror_eval.diff.git import changed_since, removed_since, top_of_repository
from ror_eval.pipeline import Pipeline
from ror_eval.used_files import UsedFiles


def affected_by(named: list[Path], options: Namespace, pipeline: Pipeline) -> list[Path]:
    """List the scenarios among the named files, and those that use one of them or a file that was removed.

    pre-commit never names a removed file, or the old name of a renamed one, so git is asked for those.
    """
    candidates = expanded(".")
    removed = removed_since(os.environ.get("PRE_COMMIT_FROM_REF", "HEAD"))
    users = users_of([*named, *removed], candidates, pipeline)
    used_by_all = _places_in_use(_files_named_by_flags(options), pipeline.files)
    for file in named:
        if _changed_places([file]).overlap(used_by_all):
            users[file] = [
                candidate for candidate in candidates if _has_investments(pipeline.files_used_by(candidate), pipeline)
            ]

    gone = {display_path(file) for file in removed if not os.path.lexists(file)}
    scenarios = []
    unused = []
    for file in named:
        if display_path(file) in gone:
            continue
        if file.suffix.lower() in YAML_SUFFIXES:
            scenarios.append(file)
        elif file not in users:
            unused.append(file)
    _complain_of_unused(unused)

    for users_of_file in users.values():
        scenarios += [Path(display_path(user)) for user in users_of_file]
    return distinct(scenarios)


def changed_among(paths: list[Path], options: Namespace, pipeline: Pipeline) -> list[Path]:
    """List the scenarios that differ from the revision under `--since`, or use a file that does."""
    top = top_of_repository("--since")
    changed = _changed_places(changed_since(options.since, top))

    def has_changed(used: UsedFiles) -> bool:
        """Say whether any of the files may have changed.

        A file that cannot be read is run so that its fault is seen. One outside the repository has no history.
        """
        is_outside = any(
            os.path.exists(file) and top not in pipeline.files.resolve(file).parents for file in used.files
        )
        return not used.is_complete or is_outside or changed.overlap(_places_in_use(used, pipeline.files))

    kept = paths
    if not has_changed(_files_named_by_flags(options)):
        kept = [path for path in paths if not os.path.lexists(path) or has_changed(pipeline.files_used_by(path))]
    passed_over = f"{len(paths) - len(kept):,} of {counted(len(paths), 'file')}"
    console.complain(f"passed over {passed_over}, unchanged since {options.since}")
    return kept


def users_of(files: Collection[Path], candidates: Iterable[Path], pipeline: Pipeline) -> dict[Path, list[Path]]:
    """Map each of the `files` that is in use to those of the `candidates` that use it."""
    changes = {file: _changed_places([file]) for file in files}
    users: dict[Path, list[Path]] = {}
    for candidate in candidates:
        used = pipeline.files_used_by(candidate)
        del used.files[candidate]
        if (used.files or used.folders) and _has_investments(used, pipeline):
            in_use = _places_in_use(used, pipeline.files)
            for file, change in changes.items():
                if change.overlap(in_use):
                    users.setdefault(file, []).append(candidate)
    return users


class _Places:
    """A set of files and folders, by their real paths. A folder stands for all that is in it."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self._paths = set(paths)
        self._with_their_folders = self._paths.union(*(path.parents for path in self._paths))

    def overlap(self, other: "_Places") -> bool:
        return bool(self._paths & other._with_their_folders or other._paths & self._with_their_folders)


def _changed_places(paths: Iterable[Path]) -> _Places:
    """Find the real paths of the changed files. A symlink that is named as changed stands for its target too."""
    places: list[Path] = []
    for path in paths:
        with suppress(ValueError):  # No file has a null in its name.
            link = Path(os.path.realpath(path.parent), path.name)
            target = Path(os.path.realpath(path))
            places += [link, target]
    return _Places(places)


def _places_in_use(used: UsedFiles, files: Files) -> _Places:
    """Find the real paths at which a change would alter one of the used files.

    A file changes when its text does, and when any symlink on the way to it is pointed elsewhere.
    """
    places: list[Path] = []
    for route in used.routes(files):
        places += route
    return _Places(places)


def _has_investments(used: UsedFiles, pipeline: Pipeline) -> bool:
    """Tell a scenario from a repository's other YAML. All its investments may be in a file that it extends."""
    return any(is_scenario(file, pipeline.files) for file in used.scenarios)


def _complain_of_unused(files: list[Path]) -> None:
    if not files:
        return
    message = f"no scenario below this folder uses {listed(list(map(display_path, files)), 'or')}"
    if any(file.suffix == ".py" for file in files):
        message += "; name a plugin under --plugin too, and it runs them all"
    console.complain(message)


def _files_named_by_flags(options: Namespace) -> UsedFiles:
    """List the files that every scenario of the run uses."""
    names = [*options.plugin, options.prices]
    return UsedFiles({Path(name): None for name in names if name not in (None, "trades")})
