"""`ror-eval PATH...`"""

from argparse import Namespace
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
        raise PluginFault(error) if registry.faults else UsageError(error)
    found = {text: expanded(text) for text in options.paths}
    paths = distinct(path for each in found.values() for path in each)
    outputs = _outputs(options, registry)
    pipeline = pipeline_from(options, registry, [format, *outputs.values()])
    named = paths
    if options.since is not None or options.affected:
        paths = _chosen(paths, options, pipeline)
    refuse_inputs(outputs, distinct([*named, *paths]), options, pipeline)
    pipeline = with_valuations(pipeline, options, paths)

    results = evaluated(paths, pipeline, options.plugin, options.jobs)
    pipeline.require_known_metrics(results)
    results += [_nothing_at(text) for text, each in found.items() if not each]
    report = Report(tuple(results), tuple(registry.faults))
    if not (format.name in ("text", "markdown") and console.streams_meet()):  # Or they would show twice.
        console.report_problems(error for scenario in results for error in scenario.errors)
    return max(report.exit_status, _deliver(report, format, outputs, registry, options))


def _chosen(paths: list[Path], options: Namespace, pipeline: Pipeline) -> list[Path]:
    from ror_eval.cli.affected import affected_by, changed_among

    if options.affected:
        paths = affected_by(paths, options, pipeline)
    if options.since is not None:
        paths = changed_among(paths, options, pipeline)
    return paths


def _outputs(options: Namespace, registry: Registry) -> dict[Path, Format]:
    formats = {extension.lower(): format for format in registry.formats.values() for extension in format.extensions}
    return {Path(output): chosen_by_extension(Path(output), formats) for output in options.output}


def _nothing_at(text: str) -> ScenarioResult:
    message = "no file matches this pattern" if is_glob(text) else "there is no .yaml or .yml file in this folder"
    file = display_path(Path(text))
    return PrintableResult(file=file, name=file, status="invalid", errors=(Place(file).problem(message),))


def _deliver(
    report: Report, format: Format, outputs: dict[Path, Format], registry: Registry, options: Namespace
) -> int:
    """Files come first, so that a closed pipe loses none. One that fails stops no other."""
    status = 0
    for output, each in (*outputs.items(), (None, format)):
        try:
            medium = medium_for(output, options)
            text = call(registry.formats.plugin_of(each.name), _rendered, each, report, medium)
            if output:
                write_whole(output, text)
            elif isinstance(text, bytes):
                console.write_bytes(text)
            else:
                console.write(text, encoding=medium.encoding if each.name == "text" else "utf-8")
        except (PluginFault, UsageError) as error:
            console.complain(str(error))
            status = max(status, 3 if isinstance(error, PluginFault) else 2)
    return status


def _rendered(format: Format, report: Report, medium: Medium) -> str | bytes:
    text = format.render(report, medium)
    if not isinstance(text, str | bytes):
        raise TypeError(f"the format {format.name} must return text or bytes, not {type(text).__name__}")
    return text
