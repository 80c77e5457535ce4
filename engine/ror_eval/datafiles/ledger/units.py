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

_USUAL_MULTIPLIERS = (ONE, Exact(100), Exact(1, 100))
_BOND = re.compile(r"(?i)\b(?:bonds?|treasury|t-bill|gilt|notes? due|\w*anleihe|obligation|912[0-9a-z]{6})\b|[0-9] ?%")
_FUND = re.compile(r"(?i)\b(?:etfs?|funds?|fonds|index|trust|ucits|ishares|vanguard|spdr)\b")
_MULTIPLIER_HINT = "What quantity × price is multiplied by: 100 for most options, 0.01 for a bond or pence, or else 1."


def in_pounds(
    sheet: Sheet, columns: LedgerColumns, numbers: Mapping[int, Numbers], currency: int | None, request: SeriesRequest
) -> dict[int, Numbers]:
    """Convert each column of money that is in pence, or another minor unit, to its major unit.

    `currency` is the column of the amounts' currencies. It may turn out to be that of the prices alone.
    """
    is_of_prices = currency is not None and _is_of_prices_alone(sheet, columns, numbers, currency)
    converted = dict(numbers)
    for column in numbers.keys() - {columns.quantity}:
        its_currency = currency_column_of(sheet, column)
        if its_currency is None and (column == columns.price or not is_of_prices):
            its_currency = currency
        converted[column] = in_major_units(sheet, numbers[column], its_currency, request)
    if is_of_prices and currency is not None:
        sheet.rewrite(currency, [MINOR_UNITS.get(text, text) for text in sheet.texts(currency)])
    return converted


def _is_of_prices_alone(sheet: Sheet, columns: LedgerColumns, numbers: Mapping[int, Numbers], currency: int) -> bool:
    """Tell whether a row that is marked as pence has an amount in pounds, so that only its price is in pence."""
    if columns.amount is None or columns.quantity is None or columns.price is None:
        return False
    amounts = numbers[columns.amount].values
    quantities = numbers[columns.quantity].values
    prices = numbers[columns.price].values
    for unit, amount, quantity, price in zip(sheet.column(currency), amounts, quantities, prices):
        if unit in MINOR_UNITS and _shown_multiplier(amount, quantity, price) == Exact(1, 100):
            return True
    return False


def _shown_multiplier(amount: Exact | None, quantity: Exact | None, price: Exact | None) -> Exact | None:
    """Return the usual multiplier that a row's own figures show, give or take its fees."""
    if not (amount and quantity and price):
        return None
    ratio = abs(float(amount) / float(quantity) / float(price))
    for multiplier in _USUAL_MULTIPLIERS:
        if 0.8 < ratio / float(multiplier) < 1.25:
            return multiplier
    return None


def settle_prices(
    sheet: Sheet, drafts: Sequence[Draft], descriptions: Sequence[str], settings: FileSettings, column: int
) -> dict[str, Exact]:
    """Make each price one per unit: by the scenario's key, else the security's own rows, else the layout.

    Return the multiplier of each security, by its key.
    """
    priced: dict[Security, list[Draft]] = {}
    for draft in drafts:
        if draft.holding.quantity and (draft.kind in TRADES or draft.in_kind):
            rows = priced.setdefault(draft.holding.security, [])
            if draft.price:
                rows.append(draft)
    shown: dict[Security, Counter[Exact]] = {}
    for security, rows in priced.items():
        shown[security] = Counter(
            filter(None, (_shown_multiplier(row.amount, row.holding.quantity, row.price) for row in rows))
        )
    are_others_scaled = any(counts.keys() - {ONE} for counts in shown.values())
    multipliers = {}
    for security, rows in priced.items():
        most_shown = max(shown[security], key=shown[security].__getitem__, default=None)
        multiplier = (
            _stated_multiplier(settings.own, security)
            or most_shown
            or _stated_multiplier(settings.layout.keys, security)
        )
        without_amount = list(filter(_lacks_amount, rows))
        if multiplier is None and without_amount:
            first = without_amount[0]
            if are_others_scaled or _may_be_scaled(first, descriptions[first.index]):
                message = "this row has no amount, and its price may not be for one unit"
                sheet.ask(
                    sheet.place(first.index, column), message, ("multiplier", security.label or "*"), _MULTIPLIER_HINT
                )
        if multiplier and multiplier != ONE:
            multipliers[security.key] = multiplier
            for row in rows:
                row.price = row.price and row.price * multiplier
    return multipliers


def _lacks_amount(draft: Draft) -> bool:
    return draft.amount is None or (draft.in_kind and not draft.amount)


def _stated_multiplier(keys: Keys, security: Security) -> Exact | None:
    """Return the multiplier that the keys give for a security, if any."""
    if not isinstance(keys.multiplier, Mapping):
        return keys.multiplier
    words = Words({name: name for name in keys.multiplier if name != "*"}, "")
    match = words.meaning(security.label) or words.meaning(security.key)
    return keys.multiplier[match.kind] if match else keys.multiplier.get("*")


def _may_be_scaled(draft: Draft, description: str) -> bool:
    """Tell whether the row looks like a trade in an option or a bond.

    A bond is bought in hundreds of its face value, at a price near 100. A fund of bonds is priced per share.
    """
    text = f"{draft.holding.security.label} {description}"[:300]
    if is_option(text) or re.search(r"(?i)\bto (?:open|close)\b", draft.word):
        return True
    is_near_par = 20 <= abs(float(draft.price or 0)) <= 200 and not (draft.holding.quantity or 0) % 100
    return is_near_par and bool(_BOND.search(text)) and not _FUND.search(text)
