"""The files of a run, in this process or in a pool, with progress bars. The results are the same, in the same order."""

import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ror_eval.base.progress import in_turn, spreader, task, watcher
from ror_eval.pipeline import Pipeline
from ror_eval.results.report import ScenarioResult

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

_PATIENCE_SECONDS = 0.7

_FILES_PER_WORKER = 24
"""Fewer than this do not repay starting a process."""


class _Bars:
    def __init__(self) -> None:
        self._due = time.monotonic() + _PATIENCE_SECONDS
        self._shown: Progress | None = None

    @contextmanager
    def task(self, total: int, noun: str) -> Iterator[Callable[[int], None]]:
        done = 0
        bar: TaskID | None = None

        def advance(count: int) -> None:
            nonlocal bar, done
            done += count
            if bar is not None:
                self._progress().update(bar, completed=done)
            elif done < total and time.monotonic() > self._due:
                bar = self._progress().add_task(noun, total=total, completed=done)

        try:
            yield advance
        finally:
            if bar is not None:
                self._progress().remove_task(bar)

    def _progress(self) -> "Progress":
        if self._shown is None:
            from rich.console import Console
            from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

            columns = BarColumn(), MofNCompleteColumn(), "{task.description}", TimeRemainingColumn()
            self._shown = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
            self._shown.start()
        return self._shown

    def close(self) -> None:
        if self._shown:
            self._shown.stop()


@contextmanager
def progress_bars() -> Iterator[None]:
    """Each task in this block gets a bar."""
    if not sys.stderr.isatty():
        yield
        return
    bars = _Bars()
    token = watcher.set(bars.task)
    try:
        yield
    finally:
        watcher.reset(token)
        bars.close()


def evaluated(
    paths: Sequence[Path], pipeline: Pipeline, plugins: Sequence[str], jobs: int | None
) -> list[ScenarioResult]:
    """Where the files are not spread over the cores, the long work within each may be."""
    cores = jobs or (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)
    workers = min(cores, len(paths) if jobs else len(paths) // _FILES_PER_WORKER)
    with progress_bars(), task(len(paths), "files") as advance:
        if workers > 1:
            from ror_eval.cli.workers import in_pool

            return in_pool(paths, pipeline, plugins, workers, advance)
        can_fork = cores > 1 and sys.platform == "linux"  # On macOS, system libraries may crash a forked process.
        token = spreader.set(partial(_in_forks, cores) if can_fork else in_turn)
        try:
            return list(filter(None, in_turn(pipeline.file_if_scenario, paths, advance)))
        finally:
            spreader.reset(token)


def _in_forks(
    workers: int, work: Callable[[Any], Any], items: Sequence[Any], advance: Callable[[int], None]
) -> list[Any]:
    from ror_eval.cli.workers import in_forks  # Most runs never need multiprocessing.

    return in_forks(workers, work, items, advance)
