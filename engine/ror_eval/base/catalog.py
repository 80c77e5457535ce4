"""What the plugins offer of one kind, such as metrics. A stage is handed this, and knows nothing of hooks."""

from collections.abc import Iterator, Mapping
from typing import Generic, NamedTuple, TypeVar

T = TypeVar("T", covariant=True)


class FromPlugin(NamedTuple, Generic[T]):
    plugin: str
    """The plugin's name, to which a fault is attributed."""
    item: T


class Catalog(Mapping[str, T]):
    """Each item is found by its name."""

    def __init__(self, items: Mapping[str, FromPlugin[T]]) -> None:
        self._items = items

    def __getitem__(self, name: str) -> T:
        return self._items[name].item

    def __contains__(self, name: object) -> bool:
        return name in self._items

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def plugin_of(self, name: str) -> str:
        return self._items[name].plugin

    def including(self, name: str, offer: FromPlugin[T]) -> "Catalog[T]":
        """These, with `offer` in place of any of that name."""
        return Catalog({**self._items, name: offer})
