"""What the cases of one analysis have worked out, so that a later case need not work it out again."""

from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import Any, TypeAlias

Memo: TypeAlias = Callable[[Hashable], dict[Any, Any]]
"""From all that some results rest on, to the dictionary in which they are kept."""

_STEPS_KEPT = 5_000_000


def new_memo(steps: int) -> Memo:
    """The more `steps` an investment takes, the fewer dictionaries are kept. The one longest unused goes first."""
    return lru_cache(maxsize=max(_STEPS_KEPT // steps, 1))(lambda basis: {})
