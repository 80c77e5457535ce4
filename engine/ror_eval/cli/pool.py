"""Worker processes. Each loads the plugins for itself, so any start method will do."""

import multiprocessing
import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ror_eval.core.files import display_path
from ror_eval.core.plugin_calls import show_tracebacks
from ror_eval.core.progress import unwatched, watcher
from ror_eval.pipeline import Pipeline, failure
from ror_eval.plugin.registry import Registry
from ror_eval.report import ScenarioResult

_LARGEST_BATCH = 16
_MOST_WORKERS = 61
"""What Windows allows."""

_pipeline: Pipeline
"""A worker keeps here the pipeline that `_start` made."""


def _start(plugins: Sequence[str], settings: tuple[Any, ...], tracebacks: bool) -> None:
    global _pipeline
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent hears Ctrl-C, and stops the workers.
    _pipeline = Pipeline(Registry(plugins), *settings)
    show_tracebacks.set(tracebacks)
    watcher.set(unwatched)  # The terminal is the parent's.


def _evaluate(paths: Sequence[Path]) -> list[ScenarioResult | None]:
    return [_pipeline.file_if_scenario(path) for path in paths]


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """Workers started in here cannot be interrupted while they import. A Ctrl-C meanwhile arrives on leaving."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def in_pool(
    paths: Sequence[Path], pipeline: Pipeline, plugins: Sequence[str], workers: int, advance: Callable[[int], None]
) -> list[ScenarioResult]:
    results: dict[Path, ScenarioResult | None] = {}

    def run(batches: list[Sequence[Path]], workers: int) -> None:
        """Run until all the batches are done, or a worker dies."""
        pool = ProcessPoolExecutor(workers, initializer=_start, initargs=(plugins, pipeline[1:], show_tracebacks.get()))
        try:
            futures = {}
            with _deaf_to_ctrl_c(), suppress(BrokenProcessPool):
                for batch in batches:
                    futures[pool.submit(_evaluate, batch)] = batch
            for future in as_completed(futures):
                with suppress(BrokenProcessPool):
                    results.update(zip(futures[future], future.result()))
                    advance(len(futures[future]))
        except BaseException:
            for child in multiprocessing.active_children():
                child.kill()
            raise
        finally:
            pool.shutdown()

    size = max(1, min(_LARGEST_BATCH, len(paths) // (4 * workers)))
    run([paths[start : start + size] for start in range(0, len(paths), size)], min(workers, _MOST_WORKERS))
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
