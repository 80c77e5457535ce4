"""Calling a hook through pluggy, so that a faulty plugin spoils only its own answer.

pluggy orders the calls, and runs wrappers, as its manual says. It calls the plugin that was registered last first, so
the plugins are registered in reverse.
"""

from collections.abc import Callable, Generator, Iterator, Sequence
from functools import partial
from typing import Any, TypeVar

import pluggy

from ror_eval.base.plugins import FromPlugin, PluginFault, call
from ror_eval.base.problems import suggestion
from ror_eval.base.result import NoValue
from ror_eval.measure.modelled import MissingName
from ror_eval.plugin.feature import Feature
from ror_eval.plugin.spec import GROUP, Hooks
from ror_eval.results.blocks import Section, require_public_blocks

T = TypeVar("T")

_HOOKS = [name for name in vars(Hooks) if name.startswith("ror_")]


class _Call:
    """What is gathered during one call of a hook."""

    def __init__(self, hook: str, kinds: tuple[type, ...], faults: list[str], skipped_plugin: str | None) -> None:
        self.hook = hook
        self.kinds = kinds
        self.faults = faults
        self.skipped_plugin = skipped_plugin
        self.offers: dict[int, FromPlugin[Any]] = {}
        """Each item, with the plugin that first gave it, by its id."""

    def items_in(self, answer: Any, plugin: str) -> Iterator[Any]:
        """Check and credit what a plugin answered, which may be one item, several or none."""
        for item in [answer] if isinstance(answer, self.kinds) else answer or ():
            if not isinstance(item, self.kinds):
                wanted = " or ".join(kind.__name__ for kind in self.kinds if kind is not Feature)
                raise TypeError(f"{self.hook} must return a list of {wanted}, not of {type(item).__name__}")
            if isinstance(item, Section):
                require_public_blocks(item)
            self.offers.setdefault(id(item), FromPlugin(plugin, item))
            yield item


class HookCaller:
    def __init__(self, plugins: Sequence[FromPlugin[object]], faults: list[str]) -> None:
        """Plugins are called in this order, unless they ask for another. Raise `PluginFault` for a misspelt hook."""
        self._manager = pluggy.PluginManager(GROUP)
        self._manager.add_hookspecs(Hooks)
        self._calls: dict[str, _Call] = {}
        distinct: dict[int, FromPlugin[object]] = {}
        for plugin in plugins:
            distinct.setdefault(id(plugin.item), plugin)
        names = {str(key): plugin.plugin for key, plugin in distinct.items()}
        for key, (name, module) in reversed(distinct.items()):
            self._register(name, module, str(key), faults)
        for hook in _HOOKS:
            for implementation in getattr(self._manager.hook, hook).get_hookimpls():
                is_wrapper = implementation.wrapper or implementation.hookwrapper
                guard = self._run_wrapper if is_wrapper else self._run_plain
                implementation.function = partial(
                    guard, hook, names[implementation.plugin_name], implementation.function
                )

    def answers(
        self,
        hook: str,
        kinds: tuple[type[T], ...],
        faults: list[str],
        *,
        skipped_plugin: str | None = None,
        **arguments: object,
    ) -> list[FromPlugin[T]]:
        """Call the hook, and give the items that the plugins return. Their failures are added to `faults`."""
        current = self._calls[hook] = _Call(hook, kinds, faults, skipped_plugin)
        try:
            answers = getattr(self._manager.hook, hook)(**arguments)
        finally:
            del self._calls[hook]
        return [current.offers[id(item)] for answer in answers for item in answer]

    def _register(self, name: str, plugin: object, key: str, faults: list[str]) -> None:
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
        for hook in _HOOKS:
            if hook not in hooks and callable(getattr(plugin, hook, None)):
                raise PluginFault(f"the plugin {name} has {hook} without @hookimpl above it; add that")
        if not hooks:
            faults.append(f"the plugin {name} has no hooks; put @hookimpl above one of {', '.join(_HOOKS)}")

    def _run_plain(
        self, hook: str, plugin: str, function: Callable[..., Any], *arguments: Any, **keywords: Any
    ) -> list[Any]:
        """Call one plugin, and give its items as a list. Of one that fails, only the sections that it had made stay."""
        current = self._calls[hook]
        items: list[Any] = []

        def gather() -> None:
            try:
                for item in current.items_in(function(*arguments, **keywords), plugin):
                    items.append(item)
            except NoValue as missing:
                # A finding or a section that lacks an input is not made, unless it has only misspelt the name.
                if hook == "ror_sections" and isinstance(missing, MissingName) and missing.meant:
                    raise PluginFault(f"the plugin {plugin} {missing}; did you mean {missing.meant}?") from None

        try:
            if plugin != current.skipped_plugin:
                call(plugin, gather)
        except PluginFault as fault:
            current.faults.append(str(fault))
            return items if hook == "ror_sections" else []
        return items

    def _run_wrapper(
        self, hook: str, plugin: str, function: Callable[..., Any], *arguments: Any, **keywords: Any
    ) -> Generator[None, Any, list[list[Any]]]:
        """Run a wrapper around the other plugins. If it fails, their answers stand as they were."""
        current = self._calls[hook]
        wrapper = function(*arguments, **keywords)
        try:
            call(plugin, _start_wrapper, wrapper)
        except PluginFault as fault:
            current.faults.append(str(fault))
            wrapper = None

        sent = yield
        is_old_style = isinstance(sent, pluggy.Result)  # Then the answers are inside, and are replaced there.
        answers = [list(answer) for answer in (sent.get_result() if is_old_style else sent)]

        def finish() -> list[list[Any]]:
            returned = _finish_wrapper(wrapper, sent)
            changed = sent.get_result() if is_old_style else returned
            if changed is None:
                raise TypeError("a wrapper must return the list that its yield gave, or another in its place")
            return [list(current.items_in(answer, plugin)) for answer in changed]

        try:
            if wrapper is not None:
                answers = call(plugin, finish)
        except PluginFault as fault:
            current.faults.append(str(fault))
        if is_old_style:
            sent.force_result(answers)
        return answers


def _start_wrapper(wrapper: Generator[None, Any, Any]) -> None:
    try:
        next(wrapper)
    except StopIteration:
        raise TypeError("a wrapper must yield once, and this one did not yield") from None


def _finish_wrapper(wrapper: Generator[None, Any, Any], sent: object) -> Any:
    try:
        wrapper.send(sent)
    except StopIteration as stop:
        return stop.value
    raise TypeError("a wrapper must yield once, and this one has a second yield")
