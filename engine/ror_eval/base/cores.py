"""Long work on many items, which the command spreads over the cores. The results are the same either way."""

from collections.abc import Callable, Sequence
from contextvars import ContextVar
from typing import Any, TypeAlias, TypeVar

from ror_eval.base.progress import task

Item = TypeVar("Item")
Found = TypeVar("Found")
Spreader: TypeAlias = Callable[[Callable[[Any], Any], Sequence[Any], Callable[[int], None]], list[Any]]
"""It takes the work, the items and the function that advances the progress bar, and gives the results in order."""

_STEPS_WORTH_SPREADING = 100_000


def in_turn(work: Callable[[Item], Found], items: Sequence[Item], advance: Callable[[int], None]) -> list[Found]:
    found = []
    for item in items:
        found.append(work(item))
        advance(1)
    return found


spreader: ContextVar[Spreader] = ContextVar("spreader", default=in_turn)


def map_with_progress(work: Callable[[Item], Found], items: Sequence[Item], noun: str, steps: int) -> list[Found]:
    """`work` may run in another process, so it must change nothing. `steps` is about what it takes for one item."""
    is_long = len(items) > 1 and steps * len(items) >= _STEPS_WORTH_SPREADING
    with task(len(items), noun) as advance:
        return (spreader.get() if is_long else in_turn)(work, items, advance)
