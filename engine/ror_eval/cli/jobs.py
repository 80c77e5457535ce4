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


def evaluated(
    paths: Sequence[Path], pipeline: Pipeline, plugins: Sequence[str], jobs: int | None
) -> list[ScenarioResult]:
    """Evaluate the files, in worker processes if there are enough of them or `jobs` asks for it.

    Where the files are not spread over the cores, the long work within each may be.
    """
    if jobs:
        cores = jobs
        workers = min(cores, len(paths))
    else:
        cores = _count_cores()
        workers = min(cores, len(paths) // _FILES_PER_WORKER)
    with progress_bars(), task(len(paths), "files") as advance:
        if workers > 1:
            from ror_eval.cli.workers import in_pool

            return in_pool(paths, pipeline, plugins, workers, advance)
        can_fork = cores > 1 and sys.platform == "linux"  # On macOS, system libraries may crash a forked process.
        token = spreader.set(partial(_in_forks, cores) if can_fork else in_turn)
        try:
            results = in_turn(pipeline.file_if_scenario, paths, advance)
        finally:
            spreader.reset(token)
    return [result for result in results if result]


def _count_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _in_forks(
    workers: int, work: Callable[[Any], Any], items: Sequence[Any], advance: Callable[[int], None]
) -> list[Any]:
    from ror_eval.cli.workers import in_forks  # Most runs never need multiprocessing.

    return in_forks(workers, work, items, advance)


@contextmanager
def progress_bars() -> Iterator[None]:
    """Give each task in this block a progress bar, if standard error is a terminal."""
    if not sys.stderr.isatty():
        yield
        return
    bars = _ProgressBars()
    token = watcher.set(bars.task)
    try:
        yield
    finally:
        watcher.reset(token)
        bars.close()


class _ProgressBars:
    """The progress bars on standard error. None is shown until the run has taken a while."""

    def __init__(self) -> None:
        self._show_after = time.monotonic() + _PATIENCE_SECONDS
        self._display: Progress | None = None

    @contextmanager
    def task(self, total: int, noun: str) -> Iterator[Callable[[int], None]]:
        done = 0
        bar: TaskID | None = None

        def advance(count: int) -> None:
            nonlocal bar, done
            done += count
            if bar is not None:
                self._started_display().update(bar, completed=done)
            elif done < total and time.monotonic() > self._show_after:
                bar = self._started_display().add_task(noun, total=total, completed=done)

        try:
            yield advance
        finally:
            if bar is not None:
                self._started_display().remove_task(bar)

    def _started_display(self) -> "Progress":
        if self._display is None:
            from rich.console import Console
            from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

            columns = BarColumn(), MofNCompleteColumn(), "{task.description}", TimeRemainingColumn()
            self._display = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
            self._display.start()
        return self._display

    def close(self) -> None:
        if self._display:
            self._display.stop()
