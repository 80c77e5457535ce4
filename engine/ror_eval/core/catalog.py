"""What the plugins offer of one kind, such as metrics. A stage is handed this, and knows nothing of hooks."""

from collections.abc import Iterator, Mapping
from typing import Generic, NamedTuple, TypeVar

T = TypeVar("T", covariant=True)


class Offer(NamedTuple, Generic[T]):
    plugin: str
    """The plugin's name, to which a fault is attributed."""
    item: T


class Offers(Mapping[str, T]):
    """Each item is found by its name."""

    def __init__(self, offers: Mapping[str, Offer[T]]) -> None:
        self._offers = offers

    def __getitem__(self, name: str) -> T:
        return self._offers[name].item

    def __contains__(self, name: object) -> bool:
        return name in self._offers

    def __iter__(self) -> Iterator[str]:
        return iter(self._offers)

    def __len__(self) -> int:
        return len(self._offers)

    def plugin_of(self, name: str) -> str:
        return self._offers[name].plugin

    def including(self, name: str, offer: Offer[T]) -> "Offers[T]":
        """These, with `offer` in place of any of that name."""
        return Offers({**self._offers, name: offer})
