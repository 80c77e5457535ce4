"""From the options that commands share to a pipeline."""

from argparse import Namespace
from pathlib import Path

from ror_eval.cli.console import complain
from ror_eval.compare.results import Request
from ror_eval.pipeline import Pipeline
from ror_eval.plugin.guard import PluginFault
from ror_eval.plugin.registry import Registry
from ror_eval.problems import UsageError


def registry_from(options: Namespace) -> Registry:
    registry = Registry(options.plugin)
    for fault in registry.faults:
        complain(fault)
    return registry


def pipeline_from(options: Namespace, registry: Registry, *, curves: bool = False) -> Pipeline:
    metrics = None
    if (given := getattr(options, "metrics", None)) is not None and not (metrics := given.replace(",", " ").split()):
        raise UsageError("--metrics is empty; give ids such as irr,npv, or all")
    request = Request(metrics, getattr(options, "rank_by", None), options.digits, curves)
    try:
        return Pipeline(registry, request, tuple(map(Path, options.data_root))).checked()
    except UsageError as error:
        if registry.faults:  # The plugin that failed may be the one with the metric.
            raise PluginFault(str(error)) from None
        raise
