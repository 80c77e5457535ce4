"""Worker processes, for many files or for one scenario's long work.

They leave the terminal and Ctrl-C to their parent, and never outlive it.
"""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ror_eval.base.files import display_path
from ror_eval.base.plugins import PluginFault, show_tracebacks
from ror_eval.base.progress import unwatched, watcher
from ror_eval.pipeline import Pipeline, failure
from ror_eval.plugin.registry import Registry
from ror_eval.results.report import ScenarioResult

_MOST_WORKERS = 61
"""What Windows allows."""

_BATCHES_PER_WORKER = 5
_MOST_ITEMS_IN_BATCH = 100
_MOST_FILES_IN_BATCH = 16


def _start_worker(initializer: Callable[..., None], arguments: tuple[object, ...]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    watcher.set(unwatched)
    initializer(*arguments)


def _exit_with_parent() -> None:
    """Wait for the parent to end, and then exit. A parent that is killed cannot stop its workers itself."""
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)


@contextmanager
def worker_pool(
    workers: int, initializer: Callable[..., None], *arguments: object, start_method: str | None = None
) -> Iterator[ProcessPoolExecutor]:
    """Open a pool of worker processes.

    Any exception in this block stops the workers. Submit their work inside `deaf_to_ctrl_c`.
    """
    context = multiprocessing.get_context(start_method)
    pool = ProcessPoolExecutor(min(workers, _MOST_WORKERS), context, _start_worker, (initializer, arguments))
    try:
        yield pool
    except BaseException:
        for child in multiprocessing.active_children():
            child.kill()
        raise
    finally:
        pool.shutdown()


@contextmanager
def deaf_to_ctrl_c() -> Iterator[None]:
    """Block Ctrl-C, so that workers started in here cannot be interrupted while they import.

    A Ctrl-C meanwhile arrives on leaving.
    """
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


_work: Callable[[int], object]
"""A worker keeps here what it does for the index of an item."""


def _start_fork(work: Callable[[int], object]) -> None:
    global _work
    _work = work


def _run_batch(indices: range) -> list[object]:
    return list(map(_work, indices))


def in_forks(
    workers: int, work: Callable[[Any], Any], items: Sequence[Any], advance: Callable[[int], None]
) -> list[Any]:
    """Do the work for each item in forked processes, and return the results in order."""

    def work_at(index: int) -> object:
        return work(items[index])

    size = max(1, min(_MOST_ITEMS_IN_BATCH, len(items) // (_BATCHES_PER_WORKER * workers)))
    indices = range(len(items))
    batches = [indices[start : start + size] for start in range(0, len(items), size)]
    results: list[Any] = []
    try:
        with worker_pool(min(workers, len(batches)), _start_fork, work_at, start_method="fork") as pool:
            with deaf_to_ctrl_c():
                futures = [pool.submit(_run_batch, batch) for batch in batches]
            for future, batch in zip(futures, batches):
                results += future.result()
                advance(len(batch))
    except BrokenProcessPool:
        raise PluginFault("a worker process died; a plugin may have crashed it, or memory ran out") from None
    return results


_pipeline: Pipeline
"""A worker keeps here the pipeline that `_start_file_worker` made."""


def _start_file_worker(plugins: Sequence[str], settings: tuple[Any, ...], tracebacks: bool) -> None:
    global _pipeline
    _pipeline = Pipeline(Registry(plugins), *settings)
    show_tracebacks.set(tracebacks)


def _evaluate_files(paths: Sequence[Path]) -> list[ScenarioResult | None]:
    return [_pipeline.file_if_scenario(path) for path in paths]


def in_pool(
    paths: Sequence[Path], pipeline: Pipeline, plugins: Sequence[str], workers: int, advance: Callable[[int], None]
) -> list[ScenarioResult]:
    """Evaluate the files in worker processes, and return the results in order.

    A file that kills its worker gets a failure as its result, and the others still run.
    """
    results: dict[Path, ScenarioResult | None] = {}

    def run(batches: list[Sequence[Path]], workers: int) -> None:
        """Run until all the batches are done, or a worker dies."""
        with worker_pool(workers, _start_file_worker, plugins, pipeline[1:], show_tracebacks.get()) as pool:
            futures = {}
            with deaf_to_ctrl_c(), suppress(BrokenProcessPool):
                for batch in batches:
                    futures[pool.submit(_evaluate_files, batch)] = batch
            for future in as_completed(futures):
                batch = futures[future]
                with suppress(BrokenProcessPool):
                    results.update(zip(batch, future.result()))
                    advance(len(batch))

    def unfinished() -> list[Path]:
        return [path for path in paths if path not in results]

    size = max(1, min(_MOST_FILES_IN_BATCH, len(paths) // (4 * workers)))
    run([paths[start : start + size] for start in range(0, len(paths), size)], workers)
    while unfinished():
        # With one worker taking one file at a time, the first that is left without a result is the one that killed it.
        run([[path] for path in unfinished()], 1)
        left = unfinished()
        if left:
            fatal = left[0]
            message = "the worker process died on this file; a plugin may have crashed it, or memory ran out"
            results[fatal] = failure(display_path(fatal), fatal.stem, message)
            advance(1)
    in_order = [results[path] for path in paths]
    return [result for result in in_order if result]
