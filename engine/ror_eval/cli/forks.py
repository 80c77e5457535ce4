"""One scenario's draws or cases, spread over copies of this process, which have it and its plugins already."""

from collections.abc import Callable, Sequence
from concurrent.futures.process import BrokenProcessPool
from typing import Any

from ror_eval.base.plugins import PluginFault
from ror_eval.cli.workers import deaf_to_ctrl_c, worker_pool

_BATCHES_PER_WORKER, _LARGEST_BATCH = 5, 100

_work: Callable[[int], object]
"""A worker keeps here what it does for the index of an item."""


def _start(work: Callable[[int], object]) -> None:
    global _work
    _work = work


def _batch(indices: range) -> list[object]:
    return list(map(_work, indices))


def in_forks(
    workers: int, work: Callable[[Any], Any], items: Sequence[Any], advance: Callable[[int], None]
) -> list[Any]:
    size = max(1, min(_LARGEST_BATCH, len(items) // (_BATCHES_PER_WORKER * workers)))
    batches = [range(len(items))[start : start + size] for start in range(0, len(items), size)]
    found: list[Any] = []
    try:
        with worker_pool(min(workers, len(batches)), _start, lambda at: work(items[at]), start_method="fork") as pool:
            with deaf_to_ctrl_c():
                futures = [pool.submit(_batch, batch) for batch in batches]
            for future, batch in zip(futures, batches):
                found += future.result()
                advance(len(batch))
    except BrokenProcessPool:
        raise PluginFault("a worker process died; a plugin may have crashed it, or memory ran out") from None
    return found
