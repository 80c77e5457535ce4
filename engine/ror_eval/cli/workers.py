"""Worker processes that leave the terminal and Ctrl-C to their parent, and never outlive it."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager

from ror_eval.base.progress import unwatched, watcher

_MOST_WORKERS = 61
"""What Windows allows."""


def _start(initializer: Callable[..., None], arguments: tuple[object, ...]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    watcher.set(unwatched)
    initializer(*arguments)


def _exit_with_parent() -> None:
    """A parent that is killed cannot stop its workers, so each watches for that itself."""
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)


@contextmanager
def worker_pool(
    workers: int, initializer: Callable[..., None], *arguments: object, start_method: str | None = None
) -> Iterator[ProcessPoolExecutor]:
    """Any exception in this block stops the workers. Submit their work inside `deaf_to_ctrl_c`."""
    context = multiprocessing.get_context(start_method)
    pool = ProcessPoolExecutor(min(workers, _MOST_WORKERS), context, _start, (initializer, arguments))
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
    """Workers started in here cannot be interrupted while they import. A Ctrl-C meanwhile arrives on leaving."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
