"""The work that formulas take: it is counted against a limit, and kept so that no later case need repeat it."""

from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import Any, TypeAlias

_STEPS_KEPT = 5_000_000


class Steps:
    """A count of the steps that formulas have taken."""

    def __init__(self) -> None:
        self.taken = 0


Memo: TypeAlias = Callable[[Hashable], dict[Any, Any]]
"""From all that some results rest on, to the dictionary in which they are kept."""


def new_memo(steps: int) -> Memo:
    """Make an empty memo.

    The more `steps` an investment takes, the fewer dictionaries are kept. The one longest unused goes first.
    """

    @lru_cache(maxsize=max(_STEPS_KEPT // steps, 1))
    def results_for(basis: Hashable) -> dict[Any, Any]:
        return {}

    return results_for
