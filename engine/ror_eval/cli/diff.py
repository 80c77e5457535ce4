"""`ror-eval diff REF [PATH...]`"""

from argparse import Namespace
from importlib import import_module
from pathlib import Path

from ror_eval.base.files import display_path
from ror_eval.cli import console
from ror_eval.cli.jobs import evaluated
from ror_eval.cli.outputs import chosen_by_extension, medium_for, refuse_inputs, write_whole
from ror_eval.cli.paths import distinct
from ror_eval.cli.progress_bars import progress_bars
from ror_eval.cli.revision_paths import paths_of, renamed, with_users
from ror_eval.cli.setup import pipeline_from, registry_from
from ror_eval.diff.changes import Diff, changes
from ror_eval.diff.git import sides_of
from ror_eval.diff.review import reviewed
from ror_eval.render.format import Medium
from ror_eval.results.report import Report

_EXTENSIONS = {
    ".txt": "text",
    ".md": "markdown",
    ".markdown": "markdown",
    ".json": "json",
    ".html": "html",
    ".htm": "html",
}


def command(options: Namespace) -> int:
    then, now = sides_of(options.revision)
    registry = registry_from(options)
    pipeline = pipeline_from(options, registry)
    pipeline = pipeline._replace(request=pipeline.request._replace(histories=True))
    pipelines = pipeline._replace(files=then), pipeline._replace(files=now)
    old_paths, new_paths = paths_of(with_users(options.paths, *pipelines), then, now)
    outputs = {Path(each): chosen_by_extension(Path(each), _EXTENSIONS) for each in options.output}
    refuse_inputs(outputs, old_paths, options, pipelines[0])
    refuse_inputs(outputs, [*new_paths, *map(Path, options.paths)], options, pipeline)
    moved = renamed(old_paths, new_paths, then, now)
    old = evaluated(distinct([*old_paths, *moved.values()]), pipelines[0], options.plugin, None)
    new = evaluated(new_paths, pipelines[1], options.plugin, None)
    pipeline.require_known_metrics(new)
    if not (options.format in ("text", "markdown") and console.streams_meet()):
        console.report_problems(error for scenario in new for error in scenario.errors)

    present_names = {display_path(source): display_path(target) for target, source in moved.items()}
    before = {present_names.get(each.file, each.file): each for each in old}
    after = {each.file: each for each in new}
    with progress_bars():
        diff = Diff(reviewed(changes(before, after), *pipelines), len(before | after), options.revision)
    for output, format in outputs.items():
        write_whole(output, _rendered(diff, format, medium_for(output, options)))
    medium = medium_for(None, options)
    text = _rendered(diff, options.format, medium)
    console.write(text, encoding=medium.encoding if options.format == "text" else "utf-8")
    return Report(tuple(new), tuple(registry.faults)).exit_status


def _rendered(diff: Diff, format: str, medium: Medium) -> str:
    text: str = import_module(f"ror_eval.diff.formats.diff_{format}").render(diff, medium)
    return text
