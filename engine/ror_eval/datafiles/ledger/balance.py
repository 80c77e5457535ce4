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
from ror_eval.datafiles.tables.finder import Named
from ror_eval.datafiles.tables.headers import words
from ror_eval.datafiles.tables.selection import require_one_account
from ror_eval.datafiles.tables.sheet import Sheet

_CENT = Exact(101, 10_000)
_OF_THE_WHOLE = ("portfolio", "account", "depot")


class BalanceEvidence(NamedTuple):
    """What a balance shows. These fields mean the same as those of a `Ledger`."""

    balances: tuple[Entry, ...] = ()
    opening_cash: Exact | None = None
    held_by_balance: Place | None = None
    has_cash_balance: bool = False


def balance_evidence(
    sheet: Sheet, named: Named, times: Sequence[When], rows: Mapping[int, Transaction], balance: Numbers | None
) -> BalanceEvidence:
    """`rows` are by their index in the sheet, oldest first."""
    valued = [index for index, row in rows.items() if row.kind == "value"]
    require_one_account(sheet, valued, times, ("account", "fund", "security"))
    if balance is None:
        return BalanceEvidence(has_cash_balance=any("cash balance" in words(header) for header in sheet.headers))
    header, moves = sheet.name(balance.column), dict(statement.balance_moves(balance.values, list(rows)))
    is_cash = _is_cash(header, rows, moves, has_names="security" in sheet.reading.roles.values())
    other = "only the cash" if is_cash else _no_worth(rows, balance)
    if other:
        sheet.reading.note(f"{quoted(header)} is {other}, so it is not used as the valuation")
        sheet.reading.roles[balance.column] = "cash" if is_cash else "not used"
        return BalanceEvidence(opening_cash=_opening_cash(rows, balance) if is_cash else None, has_cash_balance=is_cash)

    is_of_the_whole = "value" in named.by_scenario or any(word in words(header) for word in _OF_THE_WHOLE)
    require_one_account(sheet, list(moves), times, ("account",) if is_of_the_whole else ("account", "fund", "security"))
    held = (
        row.place
        for index, row in rows.items()
        if row.kind in INCOME | COSTS and row.cash and abs(moves.get(index, ZERO)) == abs(row.cash)
    )
    return BalanceEvidence(tuple(statement.valuations(sheet, times, "value", balance)), None, next(held, None))


def _is_cash(header: str, rows: Mapping[int, Transaction], moves: Mapping[int, Exact], *, has_names: bool) -> bool:
    """A buy lowers a cash balance by what it costs. It never lowers the worth of the account."""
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


def _no_worth(rows: Mapping[int, Transaction], balance: Numbers) -> str | None:
    """What else a column with a balance's header turns out to be."""
    filled = [(row, value) for index, row in rows.items() if (value := balance.values[index]) is not None]
    trades = [(row, value) for row, value in filled if row.kind in TRADES]
    if len(trades) > 1 and all(20 * abs(abs(value) - abs(row.cash)) <= abs(value) for row, value in trades):
        return "each row's own worth"
    if trades and all(row.price == value for row, value in trades):
        return "the price"
    held: dict[str, Exact] = {}
    counts = []
    for row, value in filled:
        if row.quantity:
            held[row.security.key] = held.get(row.security.key, ZERO) + row.quantity
            counts.append(held[row.security.key] == value != abs(row.amount or ZERO) or not value)
    return "the number of shares" if counts and all(counts) else None


def _opening_cash(rows: Mapping[int, Transaction], balance: Numbers) -> Exact | None:
    """The rows of one day may come in any order, so any of the first day's may be the one that starts from nothing."""
    first_day = next(iter(rows.values())).when
    before = [
        value - row.cash
        for index, row in rows.items()
        if row.when == first_day and row.cash and (value := balance.values[index]) is not None
    ]
    return before[0] if before and all(abs(number) > _CENT for number in before) else None
