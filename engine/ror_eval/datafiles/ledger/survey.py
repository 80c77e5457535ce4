"""Whether a table is a ledger, whatever its headers and its language."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from ror_eval.arithmetic.exact import Exact
from ror_eval.base.file_settings import FileSettings
from ror_eval.base.numerals import written
from ror_eval.datafiles.ledger.kinds import TRADES, TRANSFERS
from ror_eval.datafiles.ledger.vocabulary import Vocabulary
from ror_eval.datafiles.tables.cells import (
    DataCell,
    MoneyCell,
    is_data,
    is_date,
    is_empty,
    is_negative,
    is_number,
    mostly,
    says_nothing,
)
from ror_eval.datafiles.tables.finder import Finder, Named
from ror_eval.datafiles.tables.headers import header_words, words
from ror_eval.datafiles.tables.sheet import Sheet

_OF_DEPOSITS = re.compile(
    r"\b(deposits?|top ?up|contribution|transfer in|funds received|einzahlung|einlage|versement|ingreso|storting)\b"
)
_OF_BUYING = re.compile(r"\b(buy|bought|purchased?|kauf|wertpapierkauf|achat|compra|koop|aankoop)\b")
_OF_SELLING = re.compile(r"\b(sell|sold|sale|verkauf|wertpapierverkauf|vente|venta|verkoop)\b")
_ISIN = re.compile(r"\b[A-Z]{2}[A-Z0-9]{9}[0-9]\b")
_MOST_COLUMNS, _MOST_ROWS = 10, 40

_SIGNED_FIELDS = ("amount", "debit", "credit")


class KindCoverage(NamedTuple):
    """How far a column holds kinds."""

    share: Exact
    """The share of the column's filled cells that are known kinds."""
    kinds: frozenset[str]

    @property
    def moves_capital(self) -> bool:
        return not self.kinds.isdisjoint(TRADES | TRANSFERS | {"transfer", "invest", "withdraw"})


def text_columns(sheet: Sheet, columns: Sequence[int]) -> list[int]:
    """The columns that could hold kinds."""
    texts = sheet.once("texts", lambda: {column for column in range(sheet.width) if _holds_text(sheet, column)})
    return [column for column in columns if column in texts]


def _holds_text(sheet: Sheet, column: int) -> bool:
    if sheet.meanings[column][0] not in ("", "note", "kind"):
        return False
    return mostly(lambda cell: not is_data(cell), [cell for cell in sheet.sample(column) if not says_nothing(cell)])


def known_in(sheet: Sheet, column: int, vocabulary: Vocabulary) -> KindCoverage:
    counts = Counter(filter(None, sheet.texts(column)))
    kinds = {text: meaning.kind for text in counts if (meaning := vocabulary.meaning(text))}
    return KindCoverage(Exact(sum(counts[text] for text in kinds), counts.total() or 1), frozenset(kinds.values()))


def speaks_of_deposits_and_trades(sheet: Sheet, column: int, amounts: Sequence[int]) -> bool:
    """Free text that does, unless the signs show that a deposit is paid like a purchase: a deposit on a flat."""
    deposits, buys, has_sales = [], [], False
    for row, text in enumerate(sheet.texts(column)):
        text = words(text[:300])
        if _OF_DEPOSITS.search(text):
            deposits.append(row)
        elif _OF_BUYING.search(text):
            buys.append(row)
        else:
            has_sales = has_sales or bool(_OF_SELLING.search(text))
    if not deposits or not (buys or has_sales):
        return False
    is_paid = len(amounts) == 1 and all(is_negative(sheet.column(amounts[0])[row]) for row in deposits)
    return not is_paid


def speaks_of_trading(text: str) -> bool:
    return "@" in text or any(each.search(words(text[:300])) for each in (_OF_BUYING, _OF_SELLING))


def holds_isins(sheet: Sheet, column: int) -> bool:
    cells = [cell for cell in sheet.sample(column) if not is_empty(cell)]
    return mostly(lambda cell: isinstance(cell, str) and bool(_ISIN.search(cell)), cells)


def varies(sheet: Sheet, column: int) -> bool:
    return len(set(sheet.sample(column))) > 1


def products(sheet: Sheet, factors: Sequence[int], totals: Sequence[int]) -> list[tuple[int, int, int]]:
    """The columns (a, b, total) in which a × b is about the total: a quantity and a price, in either order."""
    factors, totals = factors[:_MOST_COLUMNS], totals[:_MOST_COLUMNS]
    rows = range(0, len(sheet.rows), len(sheet.rows) // _MOST_ROWS + 1)
    sizes = {column: [_sizes(sheet.column(column)[row]) for row in rows] for column in {*factors, *totals}}

    def multiply(a: int, b: int, total: int) -> bool:
        filled = [cells for cells in zip(sizes[a], sizes[b], sizes[total]) if all(cells)]
        telling = [(xs, ys, zs) for xs, ys, zs in filled if not any(20 * abs(number - 1) < 1 for number in xs + ys)]
        near = [any(20 * abs(x * y - z) <= z for x in xs for y in ys for z in zs) for xs, ys, zs in telling]
        return mostly(bool, near) and 2 * len(telling) >= len(filled)

    pairs = list(combinations(factors, 2))
    return [(a, b, total) for total in totals for a, b in pairs if total not in (a, b) and multiply(a, b, total)]


def _sizes(cell: DataCell) -> list[Exact]:
    """What a cell could be worth under either decimal mark, without its sign. Nothing for 0."""
    if isinstance(cell, Exact | MoneyCell):
        values = [cell if isinstance(cell, Exact) else cell.value]
    elif isinstance(cell, str) and len(cell) < 40 and is_number(cell) and "e" not in cell.lower().replace("eur", ""):
        parts = written(cell)
        values = [value for mark in ".," if parts and (value := parts.value(mark)) is not None]
    else:
        values = []
    return [abs(value) for value in set(values) if value]


class Survey:
    """A first look at the columns. What it finds also helps to pick those of a ledger."""

    def __init__(self, sheet: Sheet, named: Named, settings: FileSettings, role: str) -> None:
        self.sheet, self._named, self._settings, self._role = sheet, named, settings, role
        self.finder = finder = Finder(sheet, named)
        self.time = finder.time()
        self.texts = text_columns(sheet, finder.free())
        self.signed = self._named_or_headed(_SIGNED_FIELDS) or finder.best("value")
        self.in_and_out = [] if self.signed else self._named_or_headed(("invest", "withdraw"))
        vocabulary = Vocabulary(settings)
        self.known = {column: known_in(sheet, column, vocabulary) for column in self.texts}

    def _named_or_headed(self, fields: tuple[str, ...]) -> list[int]:
        if any(field in self._named.columns for field in (*_SIGNED_FIELDS, "invest", "withdraw", "income")):
            return [column for field in fields for column in self._named.columns.get(field, ())]
        numeric = self.finder.numeric()
        return [column for field in fields for column in self.finder.best(field) if column in numeric]

    def shows_a_ledger(self) -> bool:
        if self.speaking():
            return True
        if self.in_and_out or (self._named.by_scenario & {"income", "expense"} and not self.signed):
            return False  # Its columns are its kinds.
        if any(self._named.columns.get(field) for field in ("kind", "quantity", "security")):
            return True
        if self._role != "flows":
            return any(known.moves_capital and 2 * known.share >= 1 for known in self.known.values())
        return self.kind_by_its_words() is not None or bool(self.finder.best("kind")) or self._has_trades()

    def speaking(self) -> list[int]:
        amounts = self.signed or self.in_and_out or self.finder.numeric(("balance",))
        texts = self.texts if amounts else []
        return [column for column in texts if speaks_of_deposits_and_trades(self.sheet, column, amounts)]

    def kind_by_its_words(self) -> int | None:
        """Beside signed amounts, a note that happens to be a kind proves nothing, unless every note is one."""
        sheet, known = self.sheet, self.known
        mostly_known = [column for column in known if 2 * known[column].share >= 1]
        if not mostly_known:
            return None
        # One word on every row, such as an account's name, may match a pattern that was meant for another column.
        rivals = [column for column in mostly_known if varies(sheet, column)] or mostly_known
        best = max(rivals, key=lambda column: (known[column].share, sheet.meanings[column][0] == "kind"))
        cells = [cell for column in self.signed or self.finder.numeric() for cell in sheet.column(column)]
        signs = {is_negative(cell) for cell in cells if cell != ""}
        if len(self.signed) < 2 and len(signs) < 2:
            return best
        is_note = sheet.meanings[best] == ("note", 0)
        if known[best].share == 1 or self._settings.own.kinds or self._settings.own.scope:
            return best if known[best].moves_capital or not is_note else None
        is_sure = self._has_trades() or best in self.speaking() or (not is_note and known[best].kinds & TRADES)
        return best if is_sure else None

    def _has_trades(self) -> bool:
        """Trades show themselves by quantities or securities beside dated amounts.

        Units and a price alone, over the years, are a plan.
        """
        sheet, finder = self.sheet, self.finder
        if self.time is None or not _is_dated(sheet, self.time):
            return False
        quantities = [column for column in finder.best("quantity") if column in finder.numeric()]
        values = finder.best("balance") or finder.best("value")
        is_signed = any(is_negative(cell) for column in (*quantities, *values) for cell in sheet.sample(column))
        closes = [column for column in finder.best("level") if "close" in header_words(sheet.name(column))]
        if (values or closes) and not is_signed and not self._named_or_headed(_SIGNED_FIELDS):
            return False  # What was held at each date, and its worth.
        if quantities or (self.signed and self.securities()):
            return True
        has_categories = any(varies(sheet, column) for column in self.texts)
        numeric = finder.numeric(("balance",))
        return has_categories and bool(products(sheet, numeric, self.signed or numeric))

    def securities(self) -> tuple[int, ...]:
        """The one that identifies it, and then one that names it."""
        if "security" in self._named.columns:
            return self._named.columns["security"]
        sheet = self.sheet
        headed = [column for column in self.finder.free() if sheet.meanings[column][0] == "security"]
        headed.sort(key=lambda column: sheet.meanings[column][1])
        unnamed = [column for column in self.texts if not sheet.meanings[column][0]]
        return tuple(headed or [column for column in unnamed if holds_isins(sheet, column)][:1])


def _is_dated(sheet: Sheet, time: int) -> bool:
    """Dates may be written as numbers, such as 20240315 or a spreadsheet's 45366."""
    return mostly(lambda cell: is_date(cell) or (is_number(cell) and len(str(cell)) > 4), sheet.sample(time))
