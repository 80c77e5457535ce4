"""What a ledger's numbers count: pounds or pence, and a price per unit, per hundred or per share of a contract."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from ror_eval.arithmetic.exact import ONE, Exact
from ror_eval.base.currencies import MINOR_UNITS
from ror_eval.base.file_settings import FileSettings, Keys
from ror_eval.base.series import Security, SeriesRequest
from ror_eval.datafiles.ledger.contracts import is_option
from ror_eval.datafiles.ledger.drafts import Draft
from ror_eval.datafiles.ledger.kinds import TRADES
from ror_eval.datafiles.ledger.ledger_columns import LedgerColumns
from ror_eval.datafiles.ledger.vocabulary import Words
from ror_eval.datafiles.tables.amounts import Numbers
from ror_eval.datafiles.tables.currency import currency_column_of, in_major_units
from ror_eval.datafiles.tables.sheet import Sheet

_USUAL = (ONE, Exact(100), Exact(1, 100))
_BOND = re.compile(r"(?i)\b(?:bonds?|treasury|t-bill|gilt|notes? due|\w*anleihe|obligation|912[0-9a-z]{6})\b|[0-9] ?%")
_FUND = re.compile(r"(?i)\b(?:etfs?|funds?|fonds|index|trust|ucits|ishares|vanguard|spdr)\b")
_HINT = "What quantity × price is multiplied by: 100 for most options, 0.01 for a bond or pence, or else 1."


def in_pounds(
    sheet: Sheet, columns: LedgerColumns, numbers: Mapping[int, Numbers], currency: int | None, wanted: SeriesRequest
) -> dict[int, Numbers]:
    """`currency` is the column of the amounts' currencies. It may turn out to be that of the prices alone."""
    is_of_prices = currency is not None and _is_of_prices_alone(sheet, columns, numbers, currency)
    found = dict(numbers)
    for column in numbers.keys() - {columns.quantity}:
        own = currency_column_of(sheet, column)
        shared = None if is_of_prices and column != columns.price else currency
        found[column] = in_major_units(sheet, numbers[column], shared if own is None else own, wanted)
    if is_of_prices and currency is not None:
        sheet.rewrite(currency, [MINOR_UNITS.get(text, text) for text in sheet.texts(currency)])
    return found


def _is_of_prices_alone(sheet: Sheet, columns: LedgerColumns, numbers: Mapping[int, Numbers], currency: int) -> bool:
    if columns.amount is None or columns.quantity is None or columns.price is None:
        return False
    rows = zip(
        sheet.column(currency), *(numbers[each].values for each in (columns.amount, columns.quantity, columns.price))
    )
    return any(unit in MINOR_UNITS and _shown(*figures) == Exact(1, 100) for unit, *figures in rows)


def _shown(amount: Exact | None, quantity: Exact | None, price: Exact | None) -> Exact | None:
    """The usual multiplier that a row's own figures show, give or take its fees."""
    if not (amount and quantity and price):
        return None
    ratio = abs(float(amount) / float(quantity) / float(price))
    return next((number for number in _USUAL if 0.8 < ratio / float(number) < 1.25), None)


def settle_prices(
    sheet: Sheet, drafts: Sequence[Draft], descriptions: Sequence[str], settings: FileSettings, column: int
) -> dict[str, Exact]:
    """Each price becomes one per unit: by the scenario's key, else the security's own rows, else the layout.

    This returns the multiplier of each security, by its key.
    """
    priced: dict[Security, list[Draft]] = {}
    for draft in drafts:
        if draft.holding.quantity and (draft.kind in TRADES or draft.in_kind):
            priced.setdefault(draft.holding.security, []).extend([draft] if draft.price else [])
    shown = {
        security: Counter(filter(None, (_shown(row.amount, row.holding.quantity, row.price) for row in rows)))
        for security, rows in priced.items()
    }
    are_others_scaled = any(count != ONE for counts in shown.values() for count in counts)
    multipliers = {}
    for security, rows in priced.items():
        own = max(shown[security], key=shown[security].__getitem__, default=None)
        multiplier = _said(settings.own, security) or own or _said(settings.layout.keys, security)
        bare = next((row for row in rows if _lacks_amount(row)), None)
        if multiplier is None and bare and (are_others_scaled or _may_be_scaled(bare, descriptions[bare.index])):
            message = "this row has no amount, and its price may not be for one unit"
            sheet.ask(sheet.place(bare.index, column), message, ("multiplier", security.label or "*"), _HINT)
        if multiplier and multiplier != ONE:
            multipliers[security.key] = multiplier
            for row in rows:
                row.price = row.price and row.price * multiplier
    return multipliers


def _lacks_amount(draft: Draft) -> bool:
    return draft.amount is None or (draft.in_kind and not draft.amount)


def _said(keys: Keys, security: Security) -> Exact | None:
    if not isinstance(keys.multiplier, Mapping):
        return keys.multiplier
    words = Words({name: name for name in keys.multiplier if name != "*"}, "")
    found = words.meaning(security.label) or words.meaning(security.key)
    return keys.multiplier[found.kind] if found else keys.multiplier.get("*")


def _may_be_scaled(draft: Draft, description: str) -> bool:
    """A bond is bought in hundreds of its face value, at a price near 100. A fund of bonds is priced per share."""
    text = f"{draft.holding.security.label} {description}"[:300]
    if is_option(text) or re.search(r"(?i)\bto (?:open|close)\b", draft.word):
        return True
    is_near_par = 20 <= abs(float(draft.price or 0)) <= 200 and not (draft.holding.quantity or 0) % 100
    return is_near_par and bool(_BOND.search(text)) and not _FUND.search(text)
