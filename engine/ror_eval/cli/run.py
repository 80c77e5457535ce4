"""`ror-eval PATH...`"""

from argparse import Namespace
from itertools import chain
from pathlib import Path

from ror_eval.base.files import display_path
from ror_eval.base.plugins import PluginFault, call
from ror_eval.base.problems import Place, UsageError, quoted, suggestion
from ror_eval.cli import console
from ror_eval.cli.jobs import evaluated
from ror_eval.cli.outputs import chosen_by_extension, medium_for, refuse_inputs, write_whole
from ror_eval.cli.paths import distinct, expanded, is_glob
from ror_eval.cli.setup import pipeline_from, registry_from, with_valuations
from ror_eval.pipeline import Pipeline, PrintableResult
from ror_eval.plugin.registry import Registry
from ror_eval.render.format import Format, Medium
from ror_eval.results.report import Report, ScenarioResult


def command(options: Namespace) -> int:
    if not options.paths and not options.affected:
        raise UsageError(
            "name a scenario, as in `ror-eval scenarios/*.yaml`; `ror-eval init` writes one, and --help has more"
        )
    if options.jobs is not None and options.jobs < 1:
        raise UsageError("--jobs must be 1 or more")
    registry = registry_from(options)
    format = registry.formats.get(options.format)
    if format is None:
        error = f"unknown format {quoted(options.format)}; {suggestion(options.format, registry.formats)}"
        if registry.faults:
            raise PluginFault(error)
        raise UsageError(error)
    paths_by_argument = {argument: expanded(argument) for argument in options.paths}
    paths = distinct(chain.from_iterable(paths_by_argument.values()))
    outputs = _output_formats(options, registry)
    pipeline = pipeline_from(options, registry, [format, *outputs.values()])
    named = paths
    if options.since is not None or options.affected:
        paths = _select_paths(paths, options, pipeline)
    refuse_inputs(outputs, distinct([*named, *paths]), options, pipeline)
    pipeline = with_valuations(pipeline, options, paths)

    results = evaluated(paths, pipeline, options.plugin, options.jobs)
    pipeline.require_known_metrics(results)
    for argument, matches in paths_by_argument.items():
        if not matches:
            results.append(_no_files_result(argument))
    report = Report(tuple(results), tuple(registry.faults))
    if not (format.name in ("text", "markdown") and console.streams_meet()):  # Or they would show twice.
        for scenario in results:
            console.report_problems(scenario.errors)
    writing_status = _write_reports(report, format, outputs, registry, options)
    return max(report.exit_status, writing_status)


def _select_paths(paths: list[Path], options: Namespace, pipeline: Pipeline) -> list[Path]:
    """Apply `--affected` and `--since` to the paths."""
    from ror_eval.cli.affected import affected_by, changed_among

    if options.affected:
        paths = affected_by(paths, options, pipeline)
    if options.since is not None:
        paths = changed_among(paths, options, pipeline)
    return paths


def _output_formats(options: Namespace, registry: Registry) -> dict[Path, Format]:
    """Map each file under `--output` to its format."""
    by_extension = {}
    for format in registry.formats.values():
        for extension in format.extensions:
            by_extension[extension.lower()] = format
    return {Path(output): chosen_by_extension(Path(output), by_extension) for output in options.output}


def _no_files_result(text: str) -> ScenarioResult:
    """Make the invalid result that stands for a glob or a folder with no files."""
    message = "no file matches this pattern" if is_glob(text) else "there is no .yaml or .yml file in this folder"
    file = display_path(Path(text))
    return PrintableResult(file=file, name=file, status="invalid", errors=(Place(file).problem(message),))


def _write_reports(
    report: Report, stdout_format: Format, outputs: dict[Path, Format], registry: Registry, options: Namespace
) -> int:
    """Write the report to each file and to standard output, and return an exit status.

    Files come first, so that a closed pipe loses none. One that fails stops no other.
    """
    status = 0
    for output, format in (*outputs.items(), (None, stdout_format)):
        try:
            medium = medium_for(output, options)
            content = call(registry.formats.plugin_of(format.name), _render, format, report, medium)
            if output:
                write_whole(output, content)
            elif isinstance(content, bytes):
                console.write_bytes(content)
            elif format.name == "text":
                console.write(content, encoding=medium.encoding)
            else:
                console.write(content)
        except PluginFault as fault:
            console.complain(str(fault))
            status = 3
        except UsageError as error:
            console.complain(str(error))
            status = max(status, 2)
    return status


def _render(format: Format, report: Report, medium: Medium) -> str | bytes:
    text = format.render(report, medium)
    if not isinstance(text, str | bytes):
        raise TypeError(f"the format {format.name} must return text or bytes, not {type(text).__name__}")
    return text
