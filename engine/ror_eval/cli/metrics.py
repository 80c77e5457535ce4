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
    registry = registry_from(options)
    medium = console.medium()
    if options.format == "json":
        console.write(_render_json(registry), encoding=medium.encoding)
    else:
        console.write(_render_text(registry, medium), encoding=medium.encoding)
    return 3 if registry.faults else 0


def _render_json(registry: Registry) -> str:
    fields = ("id", "title", "unit", "better", "description", "formula", "group")
    entries = []
    for id, metric in registry.metrics.items():
        entry = {field: getattr(metric, field) for field in fields}
        entry["package"] = registry.metrics.plugin_of(id)
        entries.append(entry)
    return dumps({"format": FORMAT, "metrics": entries})


def _render_text(registry: Registry, medium: Medium) -> str:
    groups: dict[str, list[Metric]] = {}
    for metric in registry.metrics.values():
        groups.setdefault(metric.group, []).append(metric)
    page = Page(medium)
    id_width = max(map(len, registry.metrics), default=0) + 2
    for group, metrics in groups.items():
        page.gap()
        page.paragraph(printable(group), "bold")
        for metric in metrics:
            better = f"{metric.better} is better" if metric.better else "not ranked"
            plugin = printable(registry.metrics.plugin_of(metric.id))
            facts = pad(metric.unit, 7) + pad(better, 18) + plugin
            page.line(page.encodable(f"  {pad(metric.id, id_width)}{facts}"))
            page.paragraph(printable(metric.description), "dim", lead="      ")
    return str(page)
