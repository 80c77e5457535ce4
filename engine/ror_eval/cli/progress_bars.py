"""Progress bars on standard error: only on a terminal, and only once a run has proved long."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ror_eval.base.progress import watcher

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

_PATIENCE_SECONDS = 0.7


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
