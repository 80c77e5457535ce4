"""What gives a ledger away, whatever its headers and its language."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from ror_eval.arithmetic.exact import Exact
from ror_eval.base.numerals import written
from ror_eval.datafiles.ledger.kinds import TRADES, TRANSFERS
from ror_eval.datafiles.ledger.vocabulary import Vocabulary
from ror_eval.datafiles.tables.cells import (
    DataCell,
    MoneyCell,
    is_data,
    is_empty,
    is_negative,
    is_number,
    mostly,
    says_nothing,
)
from ror_eval.datafiles.tables.headers import words
from ror_eval.datafiles.tables.sheet import Sheet

_OF_DEPOSITS = re.compile(
    r"\b(deposits?|top ?up|contribution|transfer in|funds received|einzahlung|einlage|versement|ingreso|storting)\b"
)
_OF_BUYING = re.compile(r"\b(buy|bought|purchased?|kauf|wertpapierkauf|achat|compra|koop|aankoop)\b")
_OF_SELLING = re.compile(r"\b(sell|sold|sale|verkauf|wertpapierverkauf|vente|venta|verkoop)\b")
_ISIN = re.compile(r"\b[A-Z]{2}[A-Z0-9]{9}[0-9]\b")
_MOST_COLUMNS, _MOST_ROWS = 10, 40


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
        telling = [(xs, ys, zs) for xs, ys, zs in filled if not any(20 * abs(each - 1) < 1 for each in xs + ys)]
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
