"""`ror-eval diff REF [PATH...]`"""

import glob
import os
from argparse import Namespace
from fnmatch import fnmatchcase
from itertools import takewhile
from pathlib import Path

from ror_eval.base.files import YAML_SUFFIXES, Files, display_path
from ror_eval.base.problems import UsageError
from ror_eval.cli import console
from ror_eval.cli.affected import users_of
from ror_eval.cli.jobs import evaluated, progress_bars
from ror_eval.cli.outputs import chosen_by_extension, medium_for, refuse_inputs, write_whole
from ror_eval.cli.paths import distinct, expanded, is_glob, is_scenario
from ror_eval.cli.setup import pipeline_from, registry_from
from ror_eval.diff.causes import reviewed
from ror_eval.diff.changes import Diff, changes
from ror_eval.diff.formats import FORMATS
from ror_eval.diff.git import GitFiles, sides_of
from ror_eval.diff.renames import renames
from ror_eval.pipeline import Pipeline
from ror_eval.results.report import Report

_EXTENSIONS = {
    ".txt": "text",
    ".md": "markdown",
    ".markdown": "markdown",
    ".json": "json",
    ".html": "html",
    ".htm": "html",
}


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
    if gone := [file for file in files if not os.path.lexists(file)]:
        users = users_of(gone, _then(".", then.files), then) | users
    kept = [text for text in texts if Path(text) not in users or Path(text).suffix.lower() in YAML_SUFFIXES]
    return [*kept, *(display_path(user) for of_file in users.values() for user in of_file)]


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


def command(options: Namespace) -> int:
    then, now = sides_of(options.revision)
    registry = registry_from(options)
    pipeline = pipeline_from(options, registry)
    pipeline = pipeline._replace(request=pipeline.request._replace(histories=True))
    pipelines = pipeline._replace(files=then), pipeline._replace(files=now)
    old_paths, new_paths = paths_of(with_users(options.paths, *pipelines), then, now)
    outputs = {output: chosen_by_extension(output, _EXTENSIONS) for output in map(Path, options.output)}
    refuse_inputs(outputs, old_paths, options, pipelines[0])
    refuse_inputs(outputs, [*new_paths, *map(Path, options.paths)], options, pipeline)
    moved = renamed(old_paths, new_paths, then, now)
    old = evaluated(distinct([*old_paths, *moved.values()]), pipelines[0], options.plugin, None)
    new = evaluated(new_paths, pipelines[1], options.plugin, None)
    pipeline.require_known_metrics(new)
    if not (options.format in ("text", "markdown") and console.streams_meet()):
        console.report_problems(error for scenario in new for error in scenario.errors)

    present_names = {display_path(source): display_path(target) for target, source in moved.items()}
    before = {present_names.get(scenario.file, scenario.file): scenario for scenario in old}
    after = {scenario.file: scenario for scenario in new}
    with progress_bars():
        diff = Diff(reviewed(changes(before, after), *pipelines), len(before | after), options.revision)
    for output, format in outputs.items():
        write_whole(output, FORMATS[format](diff, medium_for(output, options)))
    medium = medium_for(None, options)
    text = FORMATS[options.format](diff, medium)
    console.write(text, encoding=medium.encoding if options.format == "text" else "utf-8")
    return Report(tuple(new), tuple(registry.faults)).exit_status
