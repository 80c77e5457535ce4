"""Rows that cancel: money or shares that went out and came back, and so were neither withdrawn nor paid in."""

import re
from collections.abc import Sequence
from datetime import date

from ror_eval.arithmetic.exact import ZERO
from ror_eval.base.series import Ledger, Transaction
from ror_eval.base.transit import Transit, paired
from ror_eval.datafiles.ledger.kinds import CAPITAL, INTO_ACCOUNT
from ror_eval.datafiles.reading import ReadingLog
from ror_eval.datafiles.tables.headers import words

_REVERSAL = re.compile(r"revers|cancel|refund|return|reject|storno|ruckbuchung|annul|anulac")
_ONE_WAY = re.compile(
    r"deposit|withdraw|storting|[ea](?:in|us)zahlung|retrait|versement|ingreso|prelievo|(?:in|out)bound"
)


def without_cancelling(ledger: Ledger, reading: ReadingLog) -> tuple[Ledger, tuple[Transit, ...]]:
    """The ledger without the rows that cancel, and what was in transit meanwhile.

    A private fund's calls and distributions stay gross.
    """
    moves = [row for row in ledger.rows if row.kind in CAPITAL and isinstance(row.when, date) and not row.charges]
    if ledger.is_fund:
        moves = []
    cash, shares = [row for row in moves if row.amount and not row.in_kind], [row for row in moves if row.in_kind]
    pairs = paired(*_outs_and_ins(cash), _day, lambda row: (row.currency, abs(row.amount or ZERO)), _cancel)
    pairs += paired(
        *_outs_and_ins(shares), _day, lambda row: (row.security.key, abs(row.quantity or ZERO)), lambda *_: True
    )
    gone = {id(row) for pair in pairs for row in pair}
    lines = sorted(row.place.line or 0 for pair in pairs for row in pair)
    reading.leave_out("money or shares that went out and came back", lines)
    transits = (Transit(_day(out), _day(back), abs(out.amount or back.amount or ZERO)) for out, back in pairs)
    rest = tuple(row for row in ledger.rows if id(row) not in gone)
    return ledger._replace(rows=rest), tuple(each for each in transits if each.left != each.arrived)


def _outs_and_ins(rows: Sequence[Transaction]) -> tuple[list[Transaction], list[Transaction]]:
    return [row for row in rows if _is_out(row)], [row for row in rows if not _is_out(row)]


def _day(row: Transaction) -> date:
    assert isinstance(row.when, date)
    return row.when


def _is_out(row: Transaction) -> bool:
    return ((row.quantity or ZERO) if row.in_kind else INTO_ACCOUNT[row.kind] * (row.amount or ZERO)) < 0


def _cancel(out: Transaction, back: Transaction) -> bool:
    """On different days, one must reverse the other. A withdrawal and a later deposit did leave the account."""
    if out.when == back.when or out.kind == back.kind:
        return True
    is_one_way = words(out.word) == words(back.word) and _ONE_WAY.search(words(out.word))
    return bool(is_one_way) or any(
        _REVERSAL.search(words(f"{row.word} {row.description}"[:300])) for row in (out, back)
    )
