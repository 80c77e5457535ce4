"""A ledger's columns of numbers, read. Only the amounts and the charges must be readable in every row."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ror_eval.arithmetic.exact import Exact
from ror_eval.base.numerals import written
from ror_eval.base.series import NO_SECURITY, Security
from ror_eval.datafiles.ledger.contracts import with_contract
from ror_eval.datafiles.ledger.kinds import CAPITAL, SPLITS, TRADES
from ror_eval.datafiles.ledger.ledger_columns import LedgerColumns
from ror_eval.datafiles.ledger.row_kinds import ClassifiedRows
from ror_eval.datafiles.tables.amounts import Numbers, has_percent_sign, numbers_in
from ror_eval.datafiles.tables.cells import DataCell, is_empty, is_nonzero, is_not_applicable, is_number
from ror_eval.datafiles.tables.headers import words
from ror_eval.datafiles.tables.sheet import Sheet

_MOVE_SHARES = TRADES | CAPITAL | SPLITS | {"transfer"}
_QUANTITY_IN_TEXT = re.compile(r"[.,]?[0-9](?:[0-9.,']*[0-9])?")


class SecurityCells(NamedTuple):
    """The security and the quantity that a row gives, as they were written."""

    security: Security
    quantity: Exact | None


def numbers_of(
    sheet: Sheet, columns: LedgerColumns, classified: ClassifiedRows, decimal: str | None
) -> dict[int, Numbers]:
    """Read all of a ledger's columns of numbers.

    A quantity must be readable where shares move, and a price where they move with no amount.
    """
    lesser = [column for _, column in columns.charges]
    lesser += [column for column in (columns.balance, columns.value_before) if column is not None]
    for column in lesser:
        sheet.rewrite(column, ["" if is_not_applicable(cell) else cell for cell in sheet.column(column)])

    moves_shares = [
        not columns.kind or (meaning is not None and meaning.kind in _MOVE_SHARES) for meaning in classified.meanings
    ]
    amounts = [sheet.column(column) for column in columns.amounts]
    needs_price = [
        moves and not any(is_nonzero(amount[row]) for amount in amounts) for row, moves in enumerate(moves_shares)
    ]
    for optional, needed in ((columns.quantity, moves_shares), (columns.price, needs_price)):
        if optional is not None:
            sheet.rewrite(optional, list(map(_tidy_cell, sheet.column(optional), needed)))
            lesser.append(optional)
    return numbers_in(sheet, [*columns.amounts, *lesser], decimal)


def _tidy_cell(cell: DataCell, is_needed: bool) -> DataCell:
    """Tidy the cell of a quantity or a price. Empty it if it cannot be read and is not needed."""
    if not isinstance(cell, str) or not cell or cell.isdigit():
        return cell if is_needed or not has_percent_sign(cell) else ""
    if re.fullmatch("[0-9][0-9.,]*S", cell):  # Shares surrendered.
        cell = f"-{cell[:-1]}"
    fraction = re.fullmatch("(-?[0-9]{1,40})[.,]([0-9]{4,40})", cell)
    if fraction:  # Whichever mark the amounts have.
        return Exact(f"{fraction[1]}.{fraction[2]}")
    if is_not_applicable(cell) or (not is_needed and (has_percent_sign(cell) or not is_number(cell))):
        return ""
    return cell


def holdings_of(
    sheet: Sheet, columns: LedgerColumns, classified: ClassifiedRows, numbers: dict[int, Numbers]
) -> list[SecurityCells]:
    """Read each row's security and quantity: from their columns, or from a text such as `Bought 99 Acme Index Fund`."""
    count = len(sheet.rows)
    quantities: Sequence[Exact | None] = [None] * count
    if columns.quantity is not None:
        quantities = numbers[columns.quantity].values
    names = list(zip(*map(sheet.texts, columns.security))) or [()] * count
    securities = {cells: _make_security(cells) for cells in set(names)}
    mark = numbers[columns.amounts[0]].mark if columns.amounts else "."
    other_mark = "," if mark == "." else "."
    holdings = []
    rows = zip(names, quantities, classified.texts, classified.meanings, classified.descriptions)
    for cells, quantity, text, meaning, description in rows:
        security = securities[cells]
        may_be_in_text = quantity is None and meaning and meaning.holds_quantity
        if may_be_in_text and (digits := _QUANTITY_IN_TEXT.search(text[:300])):
            parts = written(digits[0][:40])
            if parts:
                quantity = parts.value(mark) or parts.value(other_mark)
            if not security.key:
                name = re.split("@| at ", text[digits.end() :])[0].strip()
                security = _make_security([name])
        if quantity:
            security = with_contract(security, description)
        holdings.append(SecurityCells(security, quantity))
    return holdings


def _make_security(cells: Sequence[str]) -> Security:
    """Make a security from a row's cells. The first cell that is filled identifies it, and the last names it."""
    filled = [cell for cell in cells if not is_empty(cell)]
    if not filled:
        return NO_SECURITY
    is_code = len(filled[0]) >= 9 and " " not in filled[0]  # An ISIN or a CUSIP says little to a reader.
    label = f"{filled[-1]} ({filled[0]})" if is_code and filled[-1] != filled[0] else filled[0]
    return Security(words(filled[0]) or filled[0], label)
