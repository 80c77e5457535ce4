"""`ror-eval metrics`"""

from argparse import Namespace

from ror_eval.base.words import printable
from ror_eval.cli import console
from ror_eval.cli.setup import registry_from
from ror_eval.measure.metric import Metric
from ror_eval.plugin.registry import Registry
from ror_eval.render.format import Medium
from ror_eval.render.json import FORMAT, dumps
from ror_eval.render.terminal import Page, pad


def command(options: Namespace) -> int:
    registry, medium = registry_from(options), console.medium()
    console.write(_json(registry) if options.format == "json" else _text(registry, medium), encoding=medium.encoding)
    return 3 if registry.faults else 0


def _json(registry: Registry) -> str:
    fields = ("id", "title", "unit", "better", "description", "formula", "group")
    metrics = [
        {field: getattr(metric, field) for field in fields} | {"package": registry.metrics.plugin_of(id)}
        for id, metric in registry.metrics.items()
    ]
    return dumps({"format": FORMAT, "metrics": metrics})


def _text(registry: Registry, medium: Medium) -> str:
    groups: dict[str, list[Metric]] = {}
    for metric in registry.metrics.values():
        groups.setdefault(metric.group, []).append(metric)
    page, size = Page(medium), max(map(len, registry.metrics), default=0) + 2
    for group, metrics in groups.items():
        page.gap()
        page.paragraph(printable(group), "bold")
        for metric in metrics:
            better, plugin = (
                f"{metric.better} is better" if metric.better else "not ranked",
                printable(registry.metrics.plugin_of(metric.id)),
            )
            facts = pad(metric.unit, 7) + pad(better, 18) + plugin
            page.line(page.encodable(f"  {pad(metric.id, size)}{facts}"))
            page.paragraph(printable(metric.description), "dim", lead="      ")
    return str(page)
