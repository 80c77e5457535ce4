"""What a ledger's balance is: the worth of the account, or only its cash."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ror_eval.arithmetic.exact import ZERO, Exact
from ror_eval.base.problems import Place, quoted
from ror_eval.base.series import Entry, Transaction
from ror_eval.base.times import When
from ror_eval.datafiles.ledger.kinds import COSTS, INCOME, TRADES
from ror_eval.datafiles.tables import statement
from ror_eval.datafiles.tables.amounts import Numbers
from ror_eval.datafiles.tables.finder import NamedColumns
from ror_eval.datafiles.tables.headers import words
from ror_eval.datafiles.tables.selection import require_one_account
from ror_eval.datafiles.tables.sheet import Sheet

_CENT = Exact(101, 10_000)
_WHOLE_ACCOUNT_WORDS = ("portfolio", "account", "depot")


class BalanceEvidence(NamedTuple):
    """The facts that a balance shows. These fields mean the same as those of a `Ledger`."""

    balances: tuple[Entry, ...] = ()
    opening_cash: Exact | None = None
    held_by_balance: Place | None = None
    has_cash_balance: bool = False


def balance_evidence(
    sheet: Sheet, named: NamedColumns, times: Sequence[When], rows: Mapping[int, Transaction], balance: Numbers | None
) -> BalanceEvidence:
    """Work out what a ledger's balance is, and take valuations from it if it is the account's worth.

    `rows` are by their index in the sheet, oldest first.
    """
    valued = [index for index, row in rows.items() if row.kind == "value"]
    require_one_account(sheet, valued, times, ("account", "fund", "security"))
    if balance is None:
        return BalanceEvidence(has_cash_balance=any("cash balance" in words(header) for header in sheet.headers))
    header = sheet.name(balance.column)
    moves = dict(statement.balance_moves(balance.values, list(rows)))
    if _is_cash(header, rows, moves, has_names="security" in sheet.reading.roles.values()):
        sheet.reading.note(f"{quoted(header)} is only the cash, so it is not used as the valuation")
        sheet.reading.roles[balance.column] = "cash"
        return BalanceEvidence(opening_cash=_opening_cash(rows, balance), has_cash_balance=True)
    other = _other_meaning(rows, balance)
    if other:
        sheet.reading.note(f"{quoted(header)} is {other}, so it is not used as the valuation")
        sheet.reading.roles[balance.column] = "not used"
        return BalanceEvidence()

    is_of_the_whole = "value" in named.by_scenario or any(word in words(header) for word in _WHOLE_ACCOUNT_WORDS)
    meanings = ("account",) if is_of_the_whole else ("account", "fund", "security")
    require_one_account(sheet, list(moves), times, meanings)
    valuations = tuple(statement.valuations(sheet, times, "value", balance))
    return BalanceEvidence(valuations, held_by_balance=_first_earning_in_balance(rows, moves))


def _first_earning_in_balance(rows: Mapping[int, Transaction], moves: Mapping[int, Exact]) -> Place | None:
    """Find the first row of income or costs that moves the balance by just its amount."""
    for index, row in rows.items():
        if row.kind in INCOME | COSTS and row.cash and abs(moves.get(index, ZERO)) == abs(row.cash):
            return row.place
    return None


def _is_cash(header: str, rows: Mapping[int, Transaction], moves: Mapping[int, Exact], *, has_names: bool) -> bool:
    """Tell whether the balance is only the account's cash.

    A buy lowers a cash balance by what it costs. It never lowers the worth of the account.
    """
    trades = [
        (row.cash, moves[index]) for index, row in rows.items() if row.kind in TRADES and row.cash and index in moves
    ]
    holds_shares = bool(trades) or any(row.quantity or row.security.key for row in rows.values())
    if not holds_shares and not has_names:
        return False
    if "cash" in words(header).split() or any(abs(move - cash) <= _CENT for cash, move in trades):
        return True
    if trades:
        return 2 * sum(2 * abs(move - cash) < abs(cash) for cash, move in trades) >= len(trades)
    # No trade shows what it is. One that only ever moves by the cash cannot hold shares, whose prices move too.
    return all(abs(moves[index] - rows[index].cash) <= _CENT for index in list(moves)[1:])


def _other_meaning(rows: Mapping[int, Transaction], balance: Numbers) -> str | None:
    """Say what else a column with a balance's header turns out to be. Return None if it may be the worth."""
    filled = [(row, value) for index, row in rows.items() if (value := balance.values[index]) is not None]
    trades = [(row, value) for row, value in filled if row.kind in TRADES]
    if len(trades) > 1 and all(20 * abs(abs(value) - abs(row.cash)) <= abs(value) for row, value in trades):
        return "each row's own worth"
    if trades and all(row.price == value for row, value in trades):
        return "the price"
    held: dict[str, Exact] = {}
    are_counts = []
    for row, value in filled:
        if row.quantity:
            held[row.security.key] = held.get(row.security.key, ZERO) + row.quantity
            is_count = value == held[row.security.key] and value != abs(row.amount or ZERO)
            are_counts.append(is_count or not value)
    if are_counts and all(are_counts):
        return "the number of shares"
    return None


def _opening_cash(rows: Mapping[int, Transaction], balance: Numbers) -> Exact | None:
    """Return the cash that was there before the first row, if there was any.

    The rows of one day may come in any order, so any of the first day's may be the one that starts from nothing.
    """
    first_day = next(iter(rows.values())).when
    openings: list[Exact] = []
    for index, row in rows.items():
        value = balance.values[index]
        if row.when == first_day and row.cash and value is not None:
            openings.append(value - row.cash)
    if openings and all(abs(opening) > _CENT for opening in openings):
        return openings[0]
    return None
