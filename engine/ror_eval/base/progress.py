"""Long work says how far it has come, to whoever is watching."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from contextvars import ContextVar
from typing import TypeAlias

Task: TypeAlias = AbstractContextManager[Callable[[int], None]]
"""Yields the function to call with the number of things just finished."""


def unwatched(total: int, noun: str) -> Task:
    return nullcontext(lambda count: None)


watcher: ContextVar[Callable[[int, str], Task]] = ContextVar("watcher", default=unwatched)


def task(total: int, noun: str) -> Task:
    return watcher.get()(total, noun)
