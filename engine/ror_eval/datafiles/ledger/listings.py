"""What a ledger says about each security: its identifiers, the currency of its prices, and whether it is an option."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

from ror_eval.arithmetic.exact import ONE, Exact
from ror_eval.base.series import Listing, Security
from ror_eval.datafiles.ledger.drafts import Draft
from ror_eval.datafiles.ledger.ledger_columns import LedgerColumns
from ror_eval.datafiles.tables.amounts import Numbers
from ror_eval.datafiles.tables.cells import is_empty
from ror_eval.datafiles.tables.currency import currencies_of, currency_column_of
from ror_eval.datafiles.tables.headers import words
from ror_eval.datafiles.tables.sheet import Sheet

_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_DAY = (
    r"[0-9]{1,2}/[0-9]{1,2}/[0-9]{2,4}|[0-9]{4}-[0-9]{2}-[0-9]{2}"
    rf"|[0-9]{{1,2}} ?{_MONTH} ?[0-9]{{2,4}}|{_MONTH} [0-9]{{1,2}},? '?[0-9]{{2,4}}"
)
_STRIKE, _RIGHT = r"[$€£]?[0-9][0-9.,]*", r"\b(?:call|put|c|p)\b"
_CONTRACT = re.compile(
    rf"(?i)(?<![0-9])[0-9]{{6}}[cp][0-9.]+|\b(?:{_DAY}) (?:{_RIGHT} {_STRIKE}|{_STRIKE} {_RIGHT})"
    rf"|\b(?:call|put)\b.{{0,60}}?\b(?:{_DAY})(?: {_STRIKE})?"
)
"""The OCC's symbol, or an expiry beside a strike and a right."""


def is_option(text: str) -> bool:
    return _CONTRACT.search(text) is not None


@lru_cache(maxsize=4096)
def with_contract(security: Security, description: str) -> Security:
    found = _CONTRACT.search(description[:300])
    if not found or is_option(security.label):
        return security
    return Security(f"{security.key} {words(found[0])}", f"{security.label} {found[0]}".strip())


def naming_columns(sheet: Sheet, columns: LedgerColumns) -> list[int]:
    """The columns that identify or name a security."""
    names = [column for column in range(sheet.width) if words(sheet.name(column)) in ("name", "product")]
    return list(dict.fromkeys([*columns.security, *sheet.headed("security"), *names]))


def listings_of(
    sheet: Sheet,
    columns: LedgerColumns,
    numbers: Mapping[int, Numbers],
    drafts: Sequence[Draft],
    multipliers: Mapping[str, Exact],
) -> dict[str, Listing]:
    """An option is known by its contract alone, since its other names are those of its shares."""
    texts = [sheet.texts(column) for column in naming_columns(sheet, columns)]
    price = columns.price
    quoted_in = None if price is None else currencies_of(sheet, numbers[price], currency_column_of(sheet, price))
    names: dict[str, dict[str, None]] = {}
    currencies: dict[str, str] = {}
    for each in drafts:
        (key, label), row = each.holding.security, each.index
        if each.holding.quantity:
            names.setdefault(key, {label: None}).update({column[row]: None for column in texts})
            if quoted_in and quoted_in[row] and each.price:
                currencies[key] = quoted_in[row]
    return {
        key: Listing(_identifiers(*found), multipliers.get(key, ONE), currencies.get(key, ""))
        for key, found in names.items()
    }


def _identifiers(label: str, *cells: str) -> tuple[str, ...]:
    """A label such as `Acme (US0000000001)` only repeats two cells."""
    filled = tuple(cell for cell in cells if not is_empty(cell))
    is_made_of_cells = any(label.endswith(f" ({cell})") for cell in filled)
    return (
        (label,)
        if is_option(label)
        else filled
        if is_made_of_cells
        else tuple(dict.fromkeys(filter(None, (label, *filled))))
    )
