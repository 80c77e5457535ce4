"""Where plugins come from: the installed entry points, and those that a run is given."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from importlib import import_module
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from pkgutil import iter_modules
from types import ModuleType
from typing import NamedTuple

from ror_eval.base.plugins import OWN_PACKAGE
from ror_eval.base.problems import UsageError
from ror_eval.plugin.spec import GROUP


class PluginSource(NamedTuple):
    name: str
    load: Callable[[], object]


def installed() -> list[PluginSource]:
    """List the built-in plugins and features first, and then the other packages' plugins by name."""

    def order(point: EntryPoint) -> tuple[bool, str, str]:
        package = _package_of(point)
        return package != OWN_PACKAGE, package, point.name

    points = sorted(entry_points(group=GROUP), key=order)
    sources = [PluginSource(_package_of(point), point.load) for point in points]
    built_in = sum(source.name == OWN_PACKAGE for source in sources)
    features = [PluginSource(OWN_PACKAGE, partial(import_module, module)) for module in _feature_modules()]
    return [*sources[:built_in], *features, *sources[built_in:]]


@cache
def _feature_modules() -> list[str]:
    """Name whatever lies in the folder of features. No list of them is kept, so one can be added or deleted alone."""
    folder = Path(__file__).parents[1] / "features"
    return [f"ror_eval.features.{module.name}" for module in iter_modules([str(folder)])]


def _package_of(point: EntryPoint) -> str:
    if point.module.partition(".")[0] in ("ror_eval", "ror_eval_plugins"):
        return OWN_PACKAGE
    return point.dist.name if point.dist else point.name


def given(plugins: Iterable[object]) -> Iterator[PluginSource]:
    """Each is the path of a Python file, a module, or another object with hooks."""
    seen = set()
    for plugin in plugins:
        if not isinstance(plugin, str | os.PathLike):
            yield PluginSource(getattr(plugin, "__name__", type(plugin).__name__), partial(_loaded_already, plugin))
        elif not os.path.isfile(plugin):
            raise UsageError(f"the plugin file {plugin} does not exist")
        elif os.path.realpath(plugin) not in seen:
            seen.add(os.path.realpath(plugin))
            yield PluginSource(Path(plugin).name, partial(_run_file, Path(plugin)))


def _loaded_already(plugin: object) -> object:
    return plugin


def _run_file(path: Path) -> object:
    """Compiled here, not imported, so that no `__pycache__` is left beside the user's file."""
    module = ModuleType(f"ror_eval_file_plugin_{path.stem}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # pydantic and dataclasses look for a class's module there.
    exec(compile(path.read_bytes(), str(path), "exec"), vars(module))
    return module
