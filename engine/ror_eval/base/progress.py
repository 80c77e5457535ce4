"""Long work on many items: it says how far it has come, and the command spreads it over the cores."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from contextvars import ContextVar
from typing import Any, TypeAlias, TypeVar

Task: TypeAlias = AbstractContextManager[Callable[[int], None]]
"""Yields the function to call with the number of things just finished."""

_STEPS_WORTH_SPREADING = 100_000


def unwatched(total: int, noun: str) -> Task:
    """Start a task whose progress is not shown."""
    return nullcontext(lambda count: None)


watcher: ContextVar[Callable[[int, str], Task]] = ContextVar("watcher", default=unwatched)


def task(total: int, noun: str) -> Task:
    """Start a task of `total` things, whose progress goes to the current watcher."""
    return watcher.get()(total, noun)


Item = TypeVar("Item")
Found = TypeVar("Found")
Spreader: TypeAlias = Callable[[Callable[[Any], Any], Sequence[Any], Callable[[int], None]], list[Any]]
"""It takes the work, the items and the function that advances the progress bar, and gives the results in order."""


def in_turn(work: Callable[[Item], Found], items: Sequence[Item], advance: Callable[[int], None]) -> list[Found]:
    """Do the work for each item in this process, and return the results in order."""
    results = []
    for item in items:
        results.append(work(item))
        advance(1)
    return results


spreader: ContextVar[Spreader] = ContextVar("spreader", default=in_turn)


def map_with_progress(work: Callable[[Item], Found], items: Sequence[Item], noun: str, steps: int) -> list[Found]:
    """Do the work for each item, showing progress, and spread it over the cores if it is long.

    `work` may run in another process, so it must change nothing. `steps` is about what it takes for one item.
    """
    is_long = len(items) > 1 and steps * len(items) >= _STEPS_WORTH_SPREADING
    run = spreader.get() if is_long else in_turn
    with task(len(items), noun) as advance:
        return run(work, items, advance)
