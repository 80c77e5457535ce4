"""The identifiers that a ledger gives each security, and the currency of its prices."""

from collections.abc import Mapping, Sequence

from ror_eval.arithmetic.exact import ONE, Exact
from ror_eval.base.series import Listing
from ror_eval.datafiles.ledger.contracts import is_option
from ror_eval.datafiles.ledger.drafts import Draft
from ror_eval.datafiles.ledger.ledger_columns import LedgerColumns
from ror_eval.datafiles.tables.amounts import Numbers
from ror_eval.datafiles.tables.cells import is_empty
from ror_eval.datafiles.tables.currency import currencies_of, currency_column_of
from ror_eval.datafiles.tables.headers import words
from ror_eval.datafiles.tables.sheet import Sheet


def naming_columns(sheet: Sheet, columns: LedgerColumns) -> list[int]:
    """Return the columns that identify or name a security."""
    names = [column for column in range(sheet.width) if words(sheet.name(column)) in ("name", "product")]
    return list(dict.fromkeys([*columns.security, *sheet.headed("security"), *names]))


def listings_of(
    sheet: Sheet,
    columns: LedgerColumns,
    numbers: Mapping[int, Numbers],
    drafts: Sequence[Draft],
    multipliers: Mapping[str, Exact],
) -> dict[str, Listing]:
    """Gather the listing of each security, by its key.

    An option is known by its contract alone, since its other names are those of its shares.
    """
    texts = [sheet.texts(column) for column in naming_columns(sheet, columns)]
    price = columns.price
    quoted_in = None
    if price is not None:
        quoted_in = currencies_of(sheet, numbers[price], currency_column_of(sheet, price))
    names: dict[str, dict[str, None]] = {}
    currencies: dict[str, str] = {}
    for draft in drafts:
        key, label = draft.holding.security
        row = draft.index
        if draft.holding.quantity:
            names.setdefault(key, {label: None}).update({column[row]: None for column in texts})
            if quoted_in and quoted_in[row] and draft.price:
                currencies[key] = quoted_in[row]
    return {
        key: Listing(_identifiers(*spellings), multipliers.get(key, ONE), currencies.get(key, ""))
        for key, spellings in names.items()
    }


def _identifiers(label: str, *cells: str) -> tuple[str, ...]:
    """List a security's different identifiers. A label such as `Acme (US0000000001)` only repeats two cells."""
    if is_option(label):
        return (label,)
    filled = tuple(cell for cell in cells if not is_empty(cell))
    if any(label.endswith(f" ({cell})") for cell in filled):
        return filled
    return tuple(dict.fromkeys(filter(None, (label, *filled))))
