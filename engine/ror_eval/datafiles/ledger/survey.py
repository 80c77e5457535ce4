"""Whether a table is a ledger, whatever its headers and its language."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import combinations, product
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
    is_not_applicable,
    is_number,
    mostly,
)
from ror_eval.datafiles.tables.columns import named_for
from ror_eval.datafiles.tables.finder import Finder, NamedColumns
from ror_eval.datafiles.tables.headers import header_words, words
from ror_eval.datafiles.tables.sheet import Sheet

_DEPOSIT_WORDS = re.compile(
    r"\b(deposits?|top ?up|contribution|transfer in|funds received|einzahlung|einlage|versement|ingreso|storting)\b"
)
_BUY_WORDS = re.compile(r"\b(buy|bought|purchased?|kauf|wertpapierkauf|achat|compra|koop|aankoop)\b")
_SELL_WORDS = re.compile(r"\b(sell|sold|sale|verkauf|wertpapierverkauf|vente|venta|verkoop)\b")
_ISIN = re.compile(r"\b[A-Z]{2}[A-Z0-9]{9}[0-9]\b")
_MOST_COLUMNS = 10
_MOST_ROWS = 40

_SIGNED_FIELDS = ("amount", "debit", "credit")


class KindCoverage(NamedTuple):
    """A measure of how far a column holds kinds."""

    share: Exact
    """The share of the column's filled cells that are known kinds."""
    kinds: frozenset[str]

    @property
    def moves_capital(self) -> bool:
        return not self.kinds.isdisjoint(TRADES | TRANSFERS | {"transfer", "invest", "withdraw"})


class Survey:
    """A first look at the columns. What it finds also helps to pick those of a ledger."""

    def __init__(self, sheet: Sheet, named: NamedColumns, settings: FileSettings, role: str) -> None:
        self.sheet = sheet
        self._named = named
        self._settings = settings
        self._role = role
        self.finder = finder = Finder(sheet, named)
        self.time = finder.time()
        self.texts = text_columns(sheet, finder.free())
        self.signed = self._named_or_headed(_SIGNED_FIELDS) or finder.best("value")
        self.in_and_out = [] if self.signed else self._named_or_headed(("invest", "withdraw"))
        vocabulary = Vocabulary(settings)
        self.coverage = {column: _kind_coverage(sheet, column, vocabulary) for column in self.texts}

    def _named_or_headed(self, fields: tuple[str, ...]) -> list[int]:
        """Return the fields' columns: those that are named if any amounts are, and else those with their headers."""
        if any(field in self._named.columns for field in (*_SIGNED_FIELDS, "invest", "withdraw", "income")):
            return [column for _, column in named_for(self._named, fields)]
        numeric = self.finder.numeric()
        columns = []
        for field in fields:
            columns += [column for column in self.finder.best(field) if column in numeric]
        return columns

    def shows_a_ledger(self) -> bool:
        if self.trade_text_columns():
            return True
        if self.in_and_out or (self._named.by_scenario & {"income", "expense"} and not self.signed):
            return False  # Its columns are its kinds.
        if any(self._named.columns.get(field) for field in ("kind", "quantity", "security")):
            return True
        if self._role != "flows":
            return any(coverage.moves_capital and 2 * coverage.share >= 1 for coverage in self.coverage.values())
        return self.kind_by_its_words() is not None or bool(self.finder.best("kind")) or self._has_trades()

    def trade_text_columns(self) -> list[int]:
        """Return the columns of free text that speak of both deposits and trades."""
        amounts = self.signed or self.in_and_out or self.finder.numeric(("balance",))
        if not amounts:
            return []
        return [column for column in self.texts if speaks_of_deposits_and_trades(self.sheet, column, amounts)]

    def kind_by_its_words(self) -> int | None:
        """Find the column of kinds by the known words in it.

        Beside signed amounts, a note that happens to be a kind proves nothing, unless every note is one.
        """
        sheet = self.sheet
        coverage = self.coverage
        mostly_known = [column for column in coverage if 2 * coverage[column].share >= 1]
        if not mostly_known:
            return None
        # One word on every row, such as an account's name, may match a pattern that was meant for another column.
        rivals = [column for column in mostly_known if varies(sheet, column)] or mostly_known
        best = max(rivals, key=lambda column: (coverage[column].share, sheet.meanings[column][0] == "kind"))
        signs = set()
        for column in self.signed or self.finder.numeric():
            signs |= {is_negative(cell) for cell in sheet.column(column) if cell != ""}
        if len(self.signed) < 2 and len(signs) < 2:
            return best
        is_note = sheet.meanings[best] == ("note", 0)
        if coverage[best].share == 1 or self._settings.own.kinds or self._settings.own.scope:
            return best if coverage[best].moves_capital or not is_note else None
        is_sure = (
            self._has_trades() or best in self.trade_text_columns() or (not is_note and coverage[best].kinds & TRADES)
        )
        return best if is_sure else None

    def _has_trades(self) -> bool:
        """Tell whether the table shows trades, by quantities or securities beside dated amounts.

        Units and a price alone, over the years, are a plan.
        """
        sheet = self.sheet
        finder = self.finder
        if self.time is None or not _is_dated(sheet, self.time):
            return False
        quantities = [column for column in finder.best("quantity") if column in finder.numeric()]
        values = finder.best("balance") or finder.best("value")
        is_signed = any(any(map(is_negative, sheet.sample(column))) for column in (*quantities, *values))
        closes = [column for column in finder.best("level") if "close" in header_words(sheet.name(column))]
        if (values or closes) and not is_signed and not self._named_or_headed(_SIGNED_FIELDS):
            return False  # What was held at each date, and its worth.
        if quantities or (self.signed and self.securities()):
            return True
        has_categories = any(varies(sheet, column) for column in self.texts)
        numeric = finder.numeric(("balance",))
        return has_categories and bool(find_products(sheet, numeric, self.signed or numeric))

    def securities(self) -> tuple[int, ...]:
        """Return the column that identifies the security, and then one that names it."""
        if "security" in self._named.columns:
            return self._named.columns["security"]
        sheet = self.sheet
        headed = [column for column in self.finder.free() if sheet.meanings[column][0] == "security"]
        headed.sort(key=lambda column: sheet.meanings[column][1])
        if headed:
            return tuple(headed)
        for column in self.texts:
            if not sheet.meanings[column][0] and holds_isins(sheet, column):
                return (column,)
        return ()


def _is_dated(sheet: Sheet, time: int) -> bool:
    """Tell whether the times are dates, which may be written as numbers such as 20240315 or a spreadsheet's 45366."""
    return mostly(lambda cell: is_date(cell) or (is_number(cell) and len(str(cell)) > 4), sheet.sample(time))


def text_columns(sheet: Sheet, columns: Sequence[int]) -> list[int]:
    """Return those of the columns that could hold kinds."""
    texts = set(sheet.columns_where("texts", lambda column: _holds_text(sheet, column)))
    return [column for column in columns if column in texts]


def _holds_text(sheet: Sheet, column: int) -> bool:
    if sheet.meanings[column][0] not in ("", "note", "kind"):
        return False
    return mostly(
        lambda cell: not is_data(cell), [cell for cell in sheet.sample(column) if not is_not_applicable(cell)]
    )


def _kind_coverage(sheet: Sheet, column: int, vocabulary: Vocabulary) -> KindCoverage:
    counts = Counter(filter(None, sheet.texts(column)))
    kinds = {text: meaning.kind for text in counts if (meaning := vocabulary.meaning(text))}
    known_cells = sum(counts[text] for text in kinds)
    return KindCoverage(Exact(known_cells, counts.total() or 1), frozenset(kinds.values()))


def speaks_of_deposits_and_trades(sheet: Sheet, column: int, amounts: Sequence[int]) -> bool:
    """Tell whether a column of free text speaks of both deposits and trades.

    It does not if the signs show that a deposit is paid like a purchase, as a deposit on a flat is.
    """
    deposits = []
    has_trades = False
    for row, text in enumerate(sheet.texts(column)):
        text = words(text[:300])
        if _DEPOSIT_WORDS.search(text):
            deposits.append(row)
        elif not has_trades:
            has_trades = bool(_BUY_WORDS.search(text) or _SELL_WORDS.search(text))
    if not deposits or not has_trades:
        return False
    is_paid = len(amounts) == 1 and all(is_negative(sheet.column(amounts[0])[row]) for row in deposits)
    return not is_paid


def speaks_of_trading(text: str) -> bool:
    return "@" in text or any(pattern.search(words(text[:300])) for pattern in (_BUY_WORDS, _SELL_WORDS))


def holds_isins(sheet: Sheet, column: int) -> bool:
    cells = [cell for cell in sheet.sample(column) if not is_empty(cell)]
    return mostly(lambda cell: isinstance(cell, str) and bool(_ISIN.search(cell)), cells)


def varies(sheet: Sheet, column: int) -> bool:
    return len(set(sheet.sample(column))) > 1


def find_products(sheet: Sheet, factors: Sequence[int], totals: Sequence[int]) -> list[tuple[int, int, int]]:
    """Find the columns (a, b, total) in which a × b is about the total: a quantity and a price, in either order."""
    factors = factors[:_MOST_COLUMNS]
    totals = totals[:_MOST_COLUMNS]
    rows = range(0, len(sheet.rows), len(sheet.rows) // _MOST_ROWS + 1)
    sizes = {}
    for column in {*factors, *totals}:
        sizes[column] = [_possible_sizes(sheet.column(column)[row]) for row in rows]
    triples = []
    for total in totals:
        for first, second in combinations(factors, 2):
            if total not in (first, second) and _is_product(sizes[first], sizes[second], sizes[total]):
                triples.append((first, second, total))
    return triples


def _is_product(firsts: list[list[Exact]], seconds: list[list[Exact]], totals: list[list[Exact]]) -> bool:
    """Tell whether, in most rows, two cells multiply to within 5% of a third. Each cell is its possible sizes."""
    filled = [cells for cells in zip(firsts, seconds, totals) if all(cells)]
    are_near = []
    for first, second, total in filled:
        if any(20 * abs(factor - 1) < 1 for factor in first + second):
            continue  # A factor of about 1 proves nothing.
        are_near.append(any(20 * abs(x * y - z) <= z for x, y, z in product(first, second, total)))
    return mostly(bool, are_near) and 2 * len(are_near) >= len(filled)


def _possible_sizes(cell: DataCell) -> list[Exact]:
    """Return what a cell could be worth under either decimal mark, without its sign. Return nothing for 0."""
    if isinstance(cell, Exact):
        values = [cell]
    elif isinstance(cell, MoneyCell):
        values = [cell.value]
    elif isinstance(cell, str) and len(cell) < 40 and is_number(cell) and "e" not in cell.lower().replace("eur", ""):
        parts = written(cell)
        readings = [parts.value(mark) for mark in ".,"] if parts else []
        values = list(filter(None, readings))
    else:
        values = []
    return [abs(value) for value in set(values) if value]
