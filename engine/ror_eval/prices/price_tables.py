"""One file of prices, and which of a ledger's securities is meant by each name in it."""

import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import PurePosixPath
from typing import TypeVar

from ror_eval.base.problems import Refused, quoted
from ror_eval.base.series import Listing
from ror_eval.datafiles.tables.headers import TIME_MEANINGS, words
from ror_eval.datafiles.tables.sheet import Sheet
from ror_eval.datafiles.to_series import LocatedTable

T = TypeVar("T")
_ADDED_BY_SITES = re.compile(
    r"(?i)(?: (?:stock |etf )*(?:price history|historical data)|_[a-z]{2}_[dwm]|_[dwm]|\.[a-z]{1,3})?(?: ?\([^)]*\))?$"
)
"""Investing.com, Stooq and Yahoo add these to a symbol. A currency, or the number of a copy, may follow in brackets."""

_PRICE_MEANINGS = ("level", "balance", "value")


def _normalise_name(name: str) -> str:
    """Reduce a name to its letters and digits, so that `BRK.B` is `BRK-B`, and `brkb`."""
    return words(name).replace(" ", "")


class Identifiers:
    """An index from the names of a ledger's securities to their keys."""

    def __init__(self, listings: Mapping[str, Listing]) -> None:
        self._keys: dict[str, list[str]] = {}
        for key, listing in listings.items():
            for name in {_normalise_name(name) for name in listing.names} - {""}:
                self._keys.setdefault(name, []).append(key)

    def _keys_named(self, name: str) -> list[str]:
        """Return the keys that have just this name.

        A name that several securities share, as two classes of shares may, identifies none of them.
        """
        keys = self._keys.get(_normalise_name(name), [])
        if len(keys) == 1:
            return keys
        return [key for key in keys if _normalise_name(key) == _normalise_name(name)]

    def match_names(self, names: Iterable[str]) -> dict[str, list[str]]:
        """Return the names that stand for each security, by its key. Those with nothing added come before others."""
        exact: dict[str, list[str]] = {}
        others: dict[str, list[str]] = {}
        for name in names:
            keys = self._keys_named(name)
            for key in keys:
                exact.setdefault(key, []).append(name)
            if not keys:
                symbol = _ADDED_BY_SITES.sub("", name[:200], count=1)
                for key in self._keys_named(symbol):
                    others.setdefault(key, []).append(name)
        return others | exact

    def keyed(self, by_name: Mapping[str, T]) -> dict[str, T]:
        """Take what the scenario gives by a security's name, and return it by the security's key."""
        return {key: by_name[names[0]] for key, names in self.match_names(by_name).items()}


def spelt_out(listing: Listing) -> str:
    """Name a security by all that the user could search for, as in `ACME (US0000000001, Acme Corp)`."""
    first, *others = listing.names or ("",)
    if others:
        return f"{first} ({', '.join(others)})"
    return first or "the security that it does not name"


def tables_by_security(
    located: LocatedTable, identifiers: Identifiers, only: str | None
) -> Iterator[tuple[str, LocatedTable]]:
    """Yield each security that the file has, with its share of the table.

    A download that names no security is that of the one in the file's name, or else of the `only` one that is held.
    """
    sheet = located.sheet
    in_rows: dict[str, list[int]] = {}
    for column in reversed(_naming_columns(located)):  # So the first column overrides the others.
        in_rows.update(_rows_by_security(sheet, column, identifiers))
    for key, rows in in_rows.items():
        view = sheet.view()
        view.keep(rows)
        yield key, located._replace(sheet=view)
    if in_rows or sheet.headed("security"):
        return
    is_download = "level" in located.named.columns or any(map(sheet.headed, _PRICE_MEANINGS))
    headers = [header for header, (meaning, _) in zip(sheet.headers, sheet.meanings) if meaning != TIME_MEANINGS[0]]
    in_columns = {}
    if not (is_download and _has_price_column(sheet)):
        in_columns = identifiers.match_names(headers)
    for key, (header, *others) in in_columns.items():
        column = sheet.headers.index(header)
        if others:
            message = f"{quoted(header)} and {quoted(others[0])} are prices of one security; remove one of the columns"
            raise Refused(sheet.top(column).problem(message))
        columns = {**located.named.columns, "level": (column,)}
        yield key, located._replace(named=located.named._replace(columns=columns))
    if is_download and not in_columns:
        keys = list(identifiers.match_names([PurePosixPath(sheet.file).stem]))
        if not keys and only is not None:
            keys = [only]
        for key in keys:
            yield key, located


def _has_price_column(sheet: Sheet) -> bool:
    """Tell whether the sheet has a close, or a plain price. Beside a close, `Low` and `Open` are no symbols."""
    return any(sheet.meanings[column][1] < 3 for column in sheet.headed("level"))


def _naming_columns(located: LocatedTable) -> list[int]:
    """Return the columns that may name each row's security, with the likeliest first."""
    sheet = located.sheet
    named = located.named.columns.get("security", ())
    return [*named, *sheet.headed("security"), *sheet.headed("fund"), *sheet.unknown_text_columns()]


def _rows_by_security(sheet: Sheet, column: int, identifiers: Identifiers) -> Iterator[tuple[str, list[int]]]:
    rows: dict[str, list[int]] = {}
    for row, cell in enumerate(sheet.column(column)):
        rows.setdefault(str(cell), []).append(row)
    for key, names in identifiers.match_names(rows).items():
        its_rows = []
        for name in names:
            its_rows += rows[name]
        yield key, sorted(its_rows)
