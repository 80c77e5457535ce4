"""Values that depend on each other, each worked out once, with no recursion however long the chain."""

from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")
T = TypeVar("T")


class _Lacking(Exception):
    """Abandons the work in hand, which starts again once the cell that it needs is known."""


class Cells(Generic[K, V]):
    def __init__(self, work_out: Callable[[K], V], on_cycle: Callable[[list[K]], Exception]) -> None:
        self._work_out, self._on_cycle = work_out, on_cycle
        self.known: dict[K, V] = {}
        self._waiting: list[K] = []

    def get(self, cell: K) -> V:
        """Call this only inside `settle`."""
        if cell not in self.known:
            self._waiting.append(cell)
            raise _Lacking
        return self.known[cell]

    def settle(self, work: Callable[[], T]) -> T:
        """What `work` gives, once all the cells that it asks for are known."""
        waiting = self._waiting = []
        begun: set[K] = set()
        while True:
            try:
                if not waiting:
                    return work()
                self.known[waiting[-1]] = self._work_out(waiting[-1])
                begun.remove(waiting.pop())
            except _Lacking:
                if waiting[-1] in begun:
                    raise self._on_cycle(waiting[waiting.index(waiting[-1]) :]) from None
                begun.add(waiting[-1])
