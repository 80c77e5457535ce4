"""Lists inside sentences."""

from collections.abc import Sequence

_MOST = 5


def joined(items: Sequence[str]) -> str:
    if len(items) > _MOST:
        items = [*items[: _MOST - 1], f"{len(items) - _MOST + 1} more"]
    return " and ".join([", ".join(items[:-1]), items[-1]]) if len(items) > 1 else items[0]
