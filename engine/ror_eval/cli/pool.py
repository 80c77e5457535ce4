"""Files spread over worker processes. Each loads the plugins for itself, so any start method will do."""

from collections.abc import Callable, Sequence
from concurrent.futures import as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from pathlib import Path
from typing import Any

from ror_eval.base.files import display_path
from ror_eval.base.plugins import show_tracebacks
from ror_eval.cli.workers import deaf_to_ctrl_c, worker_pool
from ror_eval.pipeline import Pipeline, failure
from ror_eval.plugin.registry import Registry
from ror_eval.results.report import ScenarioResult

_LARGEST_BATCH = 16

_pipeline: Pipeline
"""A worker keeps here the pipeline that `_start` made."""


def _start(plugins: Sequence[str], settings: tuple[Any, ...], tracebacks: bool) -> None:
    global _pipeline
    _pipeline = Pipeline(Registry(plugins), *settings)
    show_tracebacks.set(tracebacks)


def _evaluate(paths: Sequence[Path]) -> list[ScenarioResult | None]:
    return [_pipeline.file_if_scenario(path) for path in paths]


def in_pool(
    paths: Sequence[Path], pipeline: Pipeline, plugins: Sequence[str], workers: int, advance: Callable[[int], None]
) -> list[ScenarioResult]:
    results: dict[Path, ScenarioResult | None] = {}

    def run(batches: list[Sequence[Path]], workers: int) -> None:
        """Run until all the batches are done, or a worker dies."""
        with worker_pool(workers, _start, plugins, pipeline[1:], show_tracebacks.get()) as pool:
            futures = {}
            with deaf_to_ctrl_c(), suppress(BrokenProcessPool):
                for batch in batches:
                    futures[pool.submit(_evaluate, batch)] = batch
            for future in as_completed(futures):
                with suppress(BrokenProcessPool):
                    results.update(zip(futures[future], future.result()))
                    advance(len(futures[future]))

    size = max(1, min(_LARGEST_BATCH, len(paths) // (4 * workers)))
    run([paths[start : start + size] for start in range(0, len(paths), size)], workers)
    while not results.keys() >= set(paths):
        left = [path for path in paths if path not in results]
        # With one worker taking one file at a time, the first that is left without a result is the one that killed it.
        run([[path] for path in left], 1)
        fatal = next((path for path in left if path not in results), None)
        if fatal:
            message = "the worker process died on this file; a plugin may have crashed it, or memory ran out"
            results[fatal] = failure(display_path(fatal), fatal.stem, message)
            advance(1)
    return list(filter(None, (results[path] for path in paths)))
