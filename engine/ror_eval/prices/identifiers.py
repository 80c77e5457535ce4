"""Which of a ledger's securities is meant by the name of a file, a column or a key."""

import re
from collections.abc import Iterable, Mapping
from typing import TypeVar

from ror_eval.base.series import Listing
from ror_eval.datafiles.tables.headers import words

T = TypeVar("T")
_ADDED_BY_SITES = re.compile(
    r"(?i)(?: (?:stock |etf )*(?:price history|historical data)|_[a-z]{2}_[dwm]|_[dwm]|\.[a-z]{1,3})?(?: ?\([^)]*\))?$"
)
"""Investing.com, Stooq and Yahoo add these to a symbol. A currency, or the number of a copy, may follow in brackets."""


def _essence(name: str) -> str:
    """`BRK.B` is `BRK-B`, and `brkb`."""
    return words(name).replace(" ", "")


class Identifiers:
    def __init__(self, listings: Mapping[str, Listing]) -> None:
        self._keys: dict[str, list[str]] = {}
        for key, listing in listings.items():
            for name in {_essence(name) for name in listing.names} - {""}:
                self._keys.setdefault(name, []).append(key)

    def _exactly(self, name: str) -> list[str]:
        """A name that several securities share, as two classes of shares may, identifies none of them."""
        keys = self._keys.get(_essence(name), [])
        return keys if len(keys) == 1 else [key for key in keys if _essence(key) == _essence(name)]

    def match_names(self, names: Iterable[str]) -> dict[str, list[str]]:
        """The names that stand for each security, by its key. Those with nothing added to them come before others."""
        exact: dict[str, list[str]] = {}
        others: dict[str, list[str]] = {}
        for name in names:
            keys = self._exactly(name)
            for key in keys or self._exactly(_ADDED_BY_SITES.sub("", name[:200], count=1)):
                (exact if keys else others).setdefault(key, []).append(name)
        return others | exact

    def keyed(self, given: Mapping[str, T]) -> dict[str, T]:
        """What the scenario gives by a security's name, now by its key."""
        return {key: given[names[0]] for key, names in self.match_names(given).items()}


def spelt_out(listing: Listing) -> str:
    """`ACME (US0000000001, Acme Corp)` has all that the user could search for."""
    first, *others = listing.names or ("",)
    return f"{first} ({', '.join(others)})" if others else first or "the security that it does not name"
