"""One file of prices, and which of a ledger's securities is meant by each name in it."""

import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import PurePosixPath
from typing import TypeVar

from ror_eval.base.problems import Refused, quoted
from ror_eval.base.series import Listing
from ror_eval.datafiles.tables.cells import is_data
from ror_eval.datafiles.tables.headers import TIME_MEANINGS, words
from ror_eval.datafiles.tables.sheet import Sheet
from ror_eval.datafiles.to_series import LocatedTable

T = TypeVar("T")
_ADDED_BY_SITES = re.compile(
    r"(?i)(?: (?:stock |etf )*(?:price history|historical data)|_[a-z]{2}_[dwm]|_[dwm]|\.[a-z]{1,3})?(?: ?\([^)]*\))?$"
)
"""Investing.com, Stooq and Yahoo add these to a symbol. A currency, or the number of a copy, may follow in brackets."""

_PRICES = ("level", "balance", "value")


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


def tables_by_security(
    found: LocatedTable, identifiers: Identifiers, only: str | None
) -> Iterator[tuple[str, LocatedTable]]:
    """Each security that the file has, with its share of the table.

    A download that names no security is that of the one in the file's name, or else of the `only` one that is held.
    """
    sheet = found.sheet
    naming = _naming_columns(found)
    in_rows = {key: rows for column in reversed(naming) for key, rows in _rows_by_security(sheet, column, identifiers)}
    for key, rows in in_rows.items():
        view = sheet.view()
        view.keep(rows)
        yield key, found._replace(sheet=view)
    if in_rows or sheet.headed("security"):
        return
    is_download = "level" in found.named.columns or any(map(sheet.headed, _PRICES))
    headers = [header for header, (meaning, _) in zip(sheet.headers, sheet.meanings) if meaning != TIME_MEANINGS[0]]
    in_columns = {} if is_download and _is_of_bars(sheet) else identifiers.match_names(headers)
    for key, (header, *others) in in_columns.items():
        column = sheet.headers.index(header)
        if others:
            message = f"{quoted(header)} and {quoted(others[0])} are prices of one security; remove one of the columns"
            raise Refused(sheet.top(column).problem(message))
        yield key, found._replace(named=found.named._replace(columns={**found.named.columns, "level": (column,)}))
    if is_download and not in_columns:
        named = identifiers.match_names([PurePosixPath(sheet.file).stem])
        yield from ((key, found) for key in named or ([] if only is None else [only]))


def _is_of_bars(sheet: Sheet) -> bool:
    """Beside a close, `Low` and `Open` are no symbols."""
    return any(sheet.meanings[column][1] < 3 for column in sheet.headed("level"))


def _naming_columns(found: LocatedTable) -> list[int]:
    sheet = found.sheet
    of_text = [column for column in sheet.headed("") if not any(map(is_data, sheet.sample(column)))]
    return [*found.named.columns.get("security", ()), *sheet.headed("security"), *sheet.headed("fund"), *of_text]


def _rows_by_security(sheet: Sheet, column: int, identifiers: Identifiers) -> Iterator[tuple[str, list[int]]]:
    rows: dict[str, list[int]] = {}
    for row, cell in enumerate(sheet.column(column)):
        rows.setdefault(str(cell), []).append(row)
    for key, names in identifiers.match_names(rows).items():
        yield key, sorted(row for name in names for row in rows[name])
