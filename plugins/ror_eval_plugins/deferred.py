"""Functions over a simulation's draws, which are imported only by one, since they need numpy."""

from collections.abc import Callable
from importlib import import_module


def deferred(module: str, name: str) -> Callable[..., object]:
    return lambda *arguments: getattr(import_module(f"ror_eval_plugins.{module}"), name)(*arguments)


def over_draws(name: str) -> Callable[..., object]:
    return deferred("metrics.vectorised_metrics", name)
