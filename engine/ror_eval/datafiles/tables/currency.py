"""The currency of each amount in a table: from its cell, its header, or a column of currencies."""

import re
from collections.abc import Sequence

from ror_eval.base.currencies import CODES, MINOR_UNITS, first_clash, major_in, named_in
from ror_eval.base.file_settings import NO_COLUMN
from ror_eval.base.problems import Place, Refused, quoted
from ror_eval.base.series import VALUE_KINDS, Entry, NamedCurrency, SeriesRequest
from ror_eval.base.words import listed
from ror_eval.datafiles.reading import MissingKey, ReadingLog
from ror_eval.datafiles.tables.amounts import Numbers
from ror_eval.datafiles.tables.cells import mostly
from ror_eval.datafiles.tables.finder import NamedColumns
from ror_eval.datafiles.tables.headers import header_words, words
from ror_eval.datafiles.tables.sheet import Sheet


def currency_column(sheet: Sheet, named: NamedColumns, amount: int) -> int | None:
    """Find the column that gives the currency of the `amount` column.

    A broker may also give that of a price or a fee.
    """
    if "currency" in named.columns:
        return named.one("currency")
    dedicated = currency_column_of(sheet, amount)
    if dedicated is not None:
        return dedicated
    if named_in(sheet.name(amount)) or re.search("(base|account) currency", words(sheet.name(amount))):
        return None
    headed = sheet.headed("currency")
    if len(headed) == 1:
        return headed[0]
    candidates = headed or sheet.columns_where("currencies", lambda column: _holds_currencies(sheet, column))
    varying = [column for column in candidates if len(set(sheet.texts(column)) - {""}) > 1]
    if varying:
        seen = listed(sorted(set(sheet.texts(varying[0])) - {""}))
        message = f"{quoted(sheet.name(varying[0]))} holds {seen}, which may be the currencies of the amounts"
        hint = f"Choose from {sheet.choices(candidates)}, or {NO_COLUMN} if all the amounts are in one currency."
        sheet.ask(sheet.top(varying[0]), message, ("columns", "currency"), hint)
    return None


def currency_column_of(sheet: Sheet, column: int) -> int | None:
    """Find a column whose header names this column's, as `Commission currency` and `Currency (Commission)` do."""
    name = header_words(sheet.name(column))
    headers = sheet.once("header words", lambda: list(map(header_words, sheet.headers[: sheet.width])))
    positions = [headers.index(header) for header in (f"{name} currency", f"currency {name}") if header in headers]
    return min(positions, default=None)


def _holds_currencies(sheet: Sheet, column: int) -> bool:
    return mostly(
        lambda cell: isinstance(cell, str) and (cell in MINOR_UNITS or bool(re.fullmatch(CODES, cell))),
        sheet.sample(column),
    )


def in_major_units(sheet: Sheet, numbers: Numbers, column: int | None, request: SeriesRequest) -> Numbers:
    """Convert pence to pounds, where the header or the `column` of currencies says so.

    Leave them as they are if the scenario is in pence too.
    """
    heading = sheet.heading(numbers.column)
    of_header = major_in(heading)
    has_column = (
        column is not None and not named_in(heading) and not MINOR_UNITS.keys().isdisjoint(sheet.column(column))
    )
    if request.currency in MINOR_UNITS or not (of_header or has_column):
        return numbers
    values = list(numbers.values)
    signs = dict(numbers.signs)
    for row, value in enumerate(values):
        major = of_header or MINOR_UNITS.get(str(sheet.column(column or 0)[row]))
        if major and value is not None and row not in signs:
            values[row] = value / 100
            signs[row] = major
    return numbers._replace(values=values, signs=signs)


def fill_missing_currencies(sheet: Sheet, numbers: Numbers, currencies: list[str], request: SeriesRequest) -> list[str]:
    """Give the scenario's currency to the amounts that name none, if others have a code.

    Some exports mark only their foreign amounts. A mark on the first row alone is only a style.
    """
    coded = [
        row for row, sign in numbers.signs.items() if row and re.fullmatch("[A-Z]{3}", sign) and numbers.values[row]
    ]
    if not coded or all(currency for currency, value in zip(currencies, numbers.values) if value):
        return currencies
    if not request.currency:
        message = f"this is in {currencies[coded[0]]}, and other amounts name no currency"
        hint = (
            "The code of those that name none. If it is another, give the scenario a currency and exchange_rates too."
        )
        sheet.ask(sheet.place(coded[0], numbers.column), message, "currency", hint)
    return [currency or request.currency for currency in currencies]


def currencies_of(sheet: Sheet, numbers: Numbers, column: int | None) -> list[str]:
    """Return each row's currency, or `""`. Where a cell's own sign contradicts the column, the sign stands."""
    in_header = named_in(sheet.heading(numbers.column))
    if column is None:
        currencies = [in_header] * len(numbers.values)
    else:
        currencies = [text.upper() or in_header for text in sheet.texts(column)]
    for row, sign in numbers.signs.items():
        if not currencies[row] or first_clash([(currencies[row], row), (sign, row)]):
            currencies[row] = sign
    return currencies


def are_to_convert(amounts: Sequence[NamedCurrency], request: SeriesRequest) -> bool:
    """Tell whether the amounts are in several currencies, and the scenario has a rate for each."""
    if not first_clash(amounts):
        return False
    return all(request.convertible(amount.currency) for amount in amounts if amount.currency)


def in_their_currencies(entries: list[Entry], reading: ReadingLog) -> list[Entry]:
    """Return the entries of a table in several currencies, after checking that each says which."""
    valued = {entry.currency for entry in entries if entry.kind in VALUE_KINDS}
    for entry in entries:
        if entry.kind in VALUE_KINDS and (len(valued) > 1 or not entry.currency):
            message = "a balance in one currency does not value them all; give the whole value under valuations"
        elif entry.amount and not entry.currency:
            message = "this names no currency, and the others are in several; add it"
        else:
            continue
        place = entry.where if isinstance(entry.where, Place) else Place(reading.file)
        raise Refused(place.problem(message))
    return entries


def require_one_currency(reading: ReadingLog, amounts: Sequence[NamedCurrency], header: str | None) -> None:
    """Refuse amounts in several currencies, or ask which to keep.

    `header` is that of the column of currencies, by which the rows of one can be kept.
    """
    clash = first_clash(amounts)
    if not clash:
        return
    one, other, place = clash
    message = f"this is in {other}, and others are in {one}"
    if header is None:
        raise Refused(place.problem(f"{message}; convert them to one currency, or set currency and exchange_rates"))
    choices = listed(list(dict.fromkeys(amount.currency for amount in amounts if amount.currency)), "or", 12)
    hint = (
        f"To measure one currency's rows alone, choose from {choices}. To measure them all, give the scenario a "
        "currency and exchange_rates in place of where. "
        f"If this is only the currency of a price, write columns: {{currency: {NO_COLUMN}}} in place of where."
    )
    reading.ask(place, f"{message}, but amounts must be in one currency", MissingKey(("where", header), hint))
