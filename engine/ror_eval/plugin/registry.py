"""All that the loaded plugins offer."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import pluggy

from ror_eval.base.files import Reader
from ror_eval.base.plugins import OWN_PACKAGE, RESERVED, Catalog, FromPlugin, PluginFault, call
from ror_eval.base.problems import Place, suggestion
from ror_eval.base.result import NoValue, Result
from ror_eval.compare.comparison import Comparison
from ror_eval.measure.context import Context
from ror_eval.measure.metric import Metric
from ror_eval.plugin import sources
from ror_eval.plugin.analysis import PluginSections
from ror_eval.plugin.feature import Feature, scenario_format
from ror_eval.plugin.spec import GROUP, Hooks
from ror_eval.render.format import Format
from ror_eval.results.blocks import Section, require_public_blocks
from ror_eval.results.report import Finding
from ror_eval.validate.models import ScenarioFormat

if TYPE_CHECKING:
    from ror_eval.formula.function import Function

T = TypeVar("T")

_HOOKS = [name for name in vars(Hooks) if name.startswith("ror_")]


class Registry:
    """Loads the installed plugins and then `extra`: paths of Python files, modules, or other objects with hooks.

    A plugin that fails is left out, and its message kept in `faults`. One that makes the run's meaning uncertain, by a
    taken id or a misspelt hook, raises `PluginFault`.
    """

    def __init__(self, extra: Iterable[object] = ()) -> None:
        self._manager = pluggy.PluginManager(GROUP)
        self._manager.add_hookspecs(Hooks)
        self._names: dict[str, str] = {}
        self.faults: list[str] = []
        for name, load in (*sources.installed(), *sources.given(extra)):
            try:
                plugin = call(name, load)
            except PluginFault as fault:
                self.faults.append(str(fault))
            else:
                self._register(name, plugin)

        self.metrics = self._by_name("metric", Metric, lambda metric: [metric.id], self.faults, _noting_replacement)
        self.formats = self._by_name("format", Format, lambda format: [format.name], self.faults)
        self.readers = self._by_name("reader", Reader, lambda reader: map(str.lower, reader.extensions), self.faults)
        """Each reader is found by a file's extension."""
        features = [offer.item for offer in self._answers("ror_analyses", (Feature,), self.faults)]
        self.features: tuple[Feature[Any], ...] = tuple(sorted(features, key=lambda feature: feature.order))

    @property
    def scenario_format(self) -> ScenarioFormat:
        return scenario_format(self.features)

    def layouts(self) -> tuple[FromPlugin[object], ...]:
        """The layouts, each as its plugin gave it. The hook is called when they are first asked for."""
        return self._layouts

    def functions(self) -> "Catalog[Function]":
        """Each function is found by its name in lower case. The hook is called when they are first asked for."""
        return self._functions

    def findings(self, comparison: Comparison, faults: list[str]) -> Iterator[FromPlugin[Finding]]:
        return self._answers("ror_findings", (Finding,), faults, comparison=comparison)

    def sections(self, comparison: Comparison, file: str, with_details: bool) -> PluginSections | None:
        """Gather the plugins' sections on one scenario. The built-in ones are details, which only a page shows."""
        built_in: list[Section] = []
        added: list[Section] = []
        faults = []
        for hook in self._hooks("ror_sections"):
            plugin = self._names[hook.plugin_name]
            if plugin != OWN_PACKAGE or with_details:
                arguments: list[object] = [comparison] * len(hook.argnames)
                try:
                    call(
                        plugin,
                        _add_items,
                        built_in if plugin == OWN_PACKAGE else added,
                        hook.function,
                        arguments,
                        (Section,),
                    )
                except PluginFault as fault:
                    faults.append(Place(file).problem(str(fault)))
        if not (built_in or added or faults):
            return None
        return PluginSections(result=[*built_in, *added], plugin_sections=added, errors=faults)

    def _hooks(self, name: str) -> list[pluggy.HookImpl]:
        implementations: list[pluggy.HookImpl] = getattr(self._manager.hook, name).get_hookimpls()
        return implementations

    @cached_property
    def _layouts(self) -> tuple[FromPlugin[object], ...]:
        faults: list[str] = []
        kinds: tuple[type[object], ...] = (os.PathLike, Mapping, str)
        layouts = tuple(self._answers("ror_layouts", kinds, faults))
        if faults:
            raise PluginFault(faults[0])
        return layouts

    @cached_property
    def _functions(self) -> "Catalog[Function]":
        from ror_eval.formula.function import Function

        faults: list[str] = []
        functions = self._by_name("function", Function, lambda function: [function.name.lower()], faults)
        if faults:
            raise PluginFault(faults[0])
        return functions

    def _by_name(
        self,
        noun: str,
        kind: type[T],
        names_of: Callable[[T], Iterable[str]],
        faults: list[str],
        replacing: Callable[[FromPlugin[T]], FromPlugin[T]] = lambda offer: offer,
    ) -> Catalog[T]:
        """Gather what the plugins offer of one kind. An offer that a built-in gives way to goes through `replacing`."""
        offers: dict[str, FromPlugin[T]] = {}
        for offer in self._answers(f"ror_{noun}s", (kind,), faults):
            for name in names_of(offer.item):
                if name in offers and not _gives_way(noun, name, offers[name].plugin):
                    raise PluginFault(
                        f"the plugin {offer.plugin} offers the {noun} {name}, which {offers[name].plugin} has; "
                        "rename it"
                    )
                offers[name] = replacing(offer) if name in offers else offer
        return Catalog(offers)

    def _answers(
        self, hook: str, kinds: tuple[type[T], ...], faults: list[str], **arguments: object
    ) -> Iterator[FromPlugin[T]]:
        """What each plugin returns from `hook`. Failures are added to `faults`."""
        for implementation in self._hooks(hook):
            plugin = self._names[implementation.plugin_name]
            wanted = [arguments[name] for name in implementation.argnames]
            items: list[T] = []
            try:
                call(plugin, _add_items, items, implementation.function, wanted, kinds)
            except PluginFault as fault:
                faults.append(str(fault))
            else:
                yield from (FromPlugin(plugin, item) for item in items)

    def _register(self, name: str, plugin: object) -> None:
        if self._manager.is_registered(plugin):
            return
        key = str(len(self._names))
        self._names[key] = name
        try:
            self._manager.register(plugin, key)
        except pluggy.PluginValidationError as error:
            raise PluginFault(f"the plugin {name} does not fit a hook: {str(error).splitlines()[-1]}") from None
        hooks = [caller.name for caller in self._manager.get_hookcallers(plugin) or ()]
        try:
            self._manager.check_pending()
        except pluggy.PluginValidationError:
            hook = next(hook for hook in hooks if hook not in _HOOKS)
            raise PluginFault(f"the plugin {name} has an unknown hook, {hook}; {suggestion(hook, _HOOKS)}") from None
        bare = [hook for hook in _HOOKS if hook not in hooks and callable(getattr(plugin, hook, None))]
        if bare:
            raise PluginFault(f"the plugin {name} has {bare[0]} without @hookimpl above it; add that")
        if not hooks:
            self.faults.append(f"the plugin {name} has no hooks; put @hookimpl above one of {', '.join(_HOOKS)}")


def _noting_replacement(offer: FromPlugin[Metric]) -> FromPlugin[Metric]:
    plugin, metric = offer

    def compute(ctx: Context) -> Result:
        ctx.note(f"this is the {metric.id} of the plugin {plugin}, in place of the built-in one")
        return metric.compute(ctx)

    return FromPlugin(plugin, replace(metric, compute=compute))


def _gives_way(noun: str, name: str, plugin: str) -> bool:
    return plugin == OWN_PACKAGE and noun in RESERVED and name not in RESERVED[noun]


def _add_items(items: list[Any], hook: Callable[..., Any], arguments: list[object], kinds: tuple[type, ...]) -> None:
    """A hook may return one item, several or none. Those that it gave before it failed stay among the `items`."""
    with suppress(NoValue):  # A finding that lacks an input is not made.
        answer = hook(*arguments)
        for item in [answer] if isinstance(answer, kinds) else answer or ():
            if not isinstance(item, kinds):
                wanted = " or ".join(kind.__name__ for kind in kinds)
                raise TypeError(f"{hook.__name__} must return a list of {wanted}, not of {type(item).__name__}")
            if isinstance(item, Section):
                require_public_blocks(item)
            items.append(item)
