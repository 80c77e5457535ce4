"""All that the loaded plugins offer."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

from ror_eval.base.files import Reader
from ror_eval.base.plugins import OWN_PACKAGE, RESERVED, Catalog, FromPlugin, PluginFault, call
from ror_eval.base.problems import Place
from ror_eval.base.result import Result
from ror_eval.compare.comparison import Comparison
from ror_eval.measure.context import Context
from ror_eval.measure.metric import Metric
from ror_eval.plugin import sources
from ror_eval.plugin.analysis import Analysis, PluginAnalysis, PluginSections
from ror_eval.plugin.feature import Feature, scenario_format
from ror_eval.plugin.hook_calls import HookCaller
from ror_eval.render.format import Format
from ror_eval.results.blocks import Section
from ror_eval.results.report import Finding
from ror_eval.validate.models import ScenarioFormat, WrittenScenario

if TYPE_CHECKING:
    from ror_eval.formula.function import Function

T = TypeVar("T")


class Registry:
    """Loads the installed plugins and then `extra`: paths of Python files, modules, or other objects with hooks.

    A plugin that fails is left out, and its message kept in `faults`. One that makes the run's meaning uncertain, by a
    taken id or a misspelt hook, raises `PluginFault`.
    """

    def __init__(self, extra: Iterable[object] = ()) -> None:
        self.faults: list[str] = []
        plugins = []
        for name, load in (*sources.installed(), *sources.given(extra)):
            try:
                plugins.append(FromPlugin(name, call(name, load)))
            except PluginFault as fault:
                self.faults.append(str(fault))
        self._hooks = HookCaller(plugins, self.faults)

        metrics = self._hooks.answers("ror_metrics", (Metric,), self.faults)
        self.metrics = _catalog("metric", metrics, lambda metric: [metric.id], _noting_replacement)
        formats = self._hooks.answers("ror_formats", (Format,), self.faults)
        self.formats = _catalog("format", formats, lambda format: [format.name])
        readers = self._hooks.answers("ror_readers", (Reader,), self.faults)
        self.readers = _catalog("reader", readers, lambda reader: map(str.lower, reader.extensions))
        """Each reader is found by a file's extension."""
        self.features = self._features()
        """The built-in features and the plugins' analyses, in the order in which they run."""

    @property
    def scenario_format(self) -> ScenarioFormat:
        return scenario_format(self.features)

    def layouts(self) -> tuple[FromPlugin[object], ...]:
        """Give the layouts, each as its plugin gave it. The hook is called when they are first asked for."""
        return self._layouts

    def functions(self) -> "Catalog[Function]":
        """Give the functions by their names in lower case. The hook is called when they are first asked for."""
        return self._functions

    def findings(self, comparison: Comparison, faults: list[str]) -> list[FromPlugin[Finding]]:
        return self._hooks.answers("ror_findings", (Finding,), faults, comparison=comparison)

    def sections(self, comparison: Comparison, file: str, with_details: bool) -> PluginSections | None:
        """Gather the plugins' sections on one scenario. The built-in ones are details, which only a page shows."""
        faults: list[str] = []
        skipped = None if with_details else OWN_PACKAGE
        offers = self._hooks.answers("ror_sections", (Section,), faults, skipped_plugin=skipped, comparison=comparison)
        if not offers and not faults:
            return None
        return PluginSections(
            result=[section for _, section in offers],
            plugin_sections=[section for plugin, section in offers if plugin != OWN_PACKAGE],
            errors=[Place(file).problem(fault) for fault in faults],
        )

    def _features(self) -> tuple[Feature[Any], ...]:
        kinds: tuple[type[Any], ...] = (Analysis, Feature)
        offers = self._hooks.answers("ror_analyses", kinds, self.faults)
        with_keys = _catalog("analysis", [offer for offer in offers if offer.item.key], lambda analysis: [analysis.key])
        features = [offer.item for offer in offers if not offer.item.key]
        for key, analysis in with_keys.items():
            plugin = with_keys.plugin_of(key)
            if key in WrittenScenario.model_fields:
                raise PluginFault(f"the plugin {plugin} offers the analysis {key}, which is a key already; rename it")
            try:
                features.append(analysis if isinstance(analysis, Feature) else PluginAnalysis(analysis, plugin))
            except PluginFault as fault:
                self.faults.append(str(fault))
        return tuple(sorted(features, key=lambda feature: feature.order))

    @cached_property
    def _layouts(self) -> tuple[FromPlugin[object], ...]:
        kinds: tuple[type[object], ...] = (os.PathLike, Mapping, str)
        return tuple(self._all_or_nothing("ror_layouts", kinds))

    @cached_property
    def _functions(self) -> "Catalog[Function]":
        from ror_eval.formula.function import Function

        functions = self._all_or_nothing("ror_functions", (Function,))
        return _catalog("function", functions, lambda function: [function.name.lower()])

    def _all_or_nothing(self, hook: str, kinds: tuple[type[T], ...]) -> list[FromPlugin[T]]:
        """Call a hook whose answers must be complete, since a missing one could change what a file means."""
        faults: list[str] = []
        offers = self._hooks.answers(hook, kinds, faults)
        if faults:
            raise PluginFault(faults[0])
        return offers


def _catalog(
    noun: str,
    offers: Iterable[FromPlugin[T]],
    names_of: Callable[[T], Iterable[str]],
    replacing: Callable[[FromPlugin[T]], FromPlugin[T]] = lambda offer: offer,
) -> Catalog[T]:
    """Index the plugins' offers of one kind by name. Raise `PluginFault` if two have the same name.

    A plugin may take the name of a built-in that is not reserved. Its offer is then passed through `replacing`.
    """
    by_name: dict[str, FromPlugin[T]] = {}
    for offer in offers:
        for name in names_of(offer.item):
            if name not in by_name:
                by_name[name] = offer
                continue
            holder, newcomer = sorted([by_name[name], offer], key=lambda rival: rival.plugin != OWN_PACKAGE)
            if not _gives_way(noun, name, holder.plugin):
                clash = f"the plugin {newcomer.plugin} offers the {noun} {name}, which {holder.plugin} has"
                raise PluginFault(f"{clash}; rename it")
            by_name[name] = replacing(newcomer)
    return Catalog(by_name)


def _gives_way(noun: str, name: str, plugin: str) -> bool:
    return plugin == OWN_PACKAGE and noun in RESERVED and name not in RESERVED[noun]


def _noting_replacement(offer: FromPlugin[Metric]) -> FromPlugin[Metric]:
    plugin, metric = offer

    def compute(ctx: Context) -> Result:
        ctx.note(f"this is the {metric.id} of the plugin {plugin}, in place of the built-in one")
        return metric.compute(ctx)

    return FromPlugin(plugin, replace(metric, compute=compute))
