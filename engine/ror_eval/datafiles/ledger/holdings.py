"""What a ledger leaves in the account, and what it shows to have been there before it starts."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby
from typing import NamedTuple

from ror_eval.arithmetic.exact import ZERO, Exact, exact_sum
from ror_eval.arithmetic.figures import brief, figure
from ror_eval.base.currencies import first_clash
from ror_eval.base.series import Ledger, Transaction
from ror_eval.base.times import When, precedes
from ror_eval.datafiles.ledger.drafts import cost_of
from ror_eval.datafiles.ledger.kinds import CAPITAL, FLOW_OF, INCOME, SPLITS, TRADES

_SHORT_SALE = re.compile(r"(?i)\bshort\b(?![ -]?(?:term|dur|mat))|\bopen(?:ing)?\b|\bsto\b|leerverkauf")
_DUST = Exact(1, 100_000)
"""The share of a position that rounded quantities may leave over."""
_HALF_CENT = Exact(1, 200)
_DAYS_TO_SETTLE = 14
_SMALL_OVERDRAFT = Exact(1, 100)


class Holdings(NamedTuple):
    """The securities of a ledger, by what it shows of them. Each item is ready for a sentence, as `80 ACME` is."""

    held: list[str]
    sold_unbought: list[str]
    earning_unbought: list[str]
    """Securities that only ever pay income."""
    sold_first: list[str]
    """Sold and then bought back, which is either a short sale or the sign of an earlier holding."""
    uncounted: list[str]
    """Taken to be all sold, since the last trade is a sale and no quantity is given."""


@dataclass
class _Position:
    """The rows of one security."""

    label: str
    trades: list[Transaction] = field(default_factory=list)
    splits: list[Transaction] = field(default_factory=list)
    ignored: Exact = ZERO
    earns: bool = False


def holdings(rows: Sequence[Transaction]) -> Holdings:
    """Work out which securities a ledger still holds, and which it must have held before it starts."""
    summary = Holdings([], [], [], [], [])
    has_rent = any(row.kind == "income" for row in rows)
    for position in _group_positions(rows):
        if any(row.quantity is not None for row in position.trades + position.splits):
            _add_by_quantity(position, summary)
        elif not position.trades:
            if position.earns and position.label:
                summary.earning_unbought.append(position.label)
        elif position.label or not has_rent:  # An unnamed purchase that earns rent may be a machine that wears out.
            _add_by_last_trade(position, summary)
    return summary


def _group_positions(rows: Sequence[Transaction]) -> list[_Position]:
    positions: dict[str, _Position] = {}
    for row in rows:
        position = positions.setdefault(row.security.key, _Position(row.security.label))
        if row.kind in TRADES or row.in_kind:
            position.trades.append(row)
        elif row.kind in SPLITS:
            position.splits.append(row)
        elif row.kind == "ignore":
            position.ignored += row.quantity or ZERO
        position.earns |= row.kind in INCOME
    return list(positions.values())


def dust_of(moves: Sequence[Transaction]) -> Exact:
    """Return how much of a security may be left over after its moves, and still count as none."""
    return _DUST * max(abs(row.quantity or ZERO) for row in moves)


def is_closed(moves: Sequence[Transaction]) -> bool:
    """Tell whether the moves leave nothing of a security but dust."""
    return abs(exact_sum(row.quantity or ZERO for row in moves)) <= dust_of(moves)


def changes_by_security(rows: Sequence[Transaction]) -> dict[str, list[Transaction]]:
    """Group the rows that change how much of each security is held.

    Ignored rows count where they explain a full sale.
    """
    changes: dict[str, list[Transaction]] = {}
    for row in rows:
        if row.quantity:
            changes.setdefault(row.security.key, []).append(row)
    for key, moves in changes.items():
        counted = [row for row in moves if row.kind != "ignore"]
        if not counted or is_closed(counted) or not is_closed(moves):
            changes[key] = counted
    return {key: change for key, change in changes.items() if change}


def _add_by_quantity(position: _Position, summary: Holdings) -> None:
    """Add a position to the summary, by the running total of its quantities."""
    moves = sorted(position.trades + position.splits, key=lambda row: row.when)
    left = lowest = ZERO
    for _, day in groupby(moves, key=lambda row: row.when):
        left += exact_sum(row.quantity or ZERO for row in day)
        lowest = min(lowest, left)
    dust = dust_of(moves)
    sales = [row for row in position.trades if (row.quantity or ZERO) < 0]
    name = position.label or "units"
    is_empty = abs(left) <= dust or (bool(sales) and abs(left + position.ignored) <= dust)
    # Brokers count a split in different ways, so one that does not add up says nothing of an earlier holding.
    has_splits = any(row.kind != "reinvest" for row in position.splits)
    sold_early = lowest < -dust and bool(sales) and not has_splits and not position.ignored
    shorted = exact_sum(row.quantity or ZERO for row in sales if _SHORT_SALE.search(row.word))
    is_short = lowest >= shorted - dust
    if sold_early and not is_short:
        if is_empty:
            summary.sold_first.append(name)
        else:
            summary.sold_unbought.append(f"{brief(-lowest)} {name}")
    if is_empty:
        return
    if left > 0:
        summary.held.append(f"{brief(left)} {name}")
    elif shorted and is_short:
        summary.held.append(f"{brief(-left)} {name} sold short")
    elif sales and not sold_early:
        summary.held.append(f"an unknown number of {name}")


def _add_by_last_trade(position: _Position, summary: Holdings) -> None:
    """Add a position that has no quantities to the summary, by the direction of its first and last trades."""
    flows = [FLOW_OF[row.kind] for row in position.trades if (row.amount or ZERO) >= 0]
    name = position.label or "what it buys"
    if "invest" not in flows:
        summary.sold_unbought.append(position.label or "something")
    elif flows[0] == flows[-1] == "invest":
        summary.held.append(name)
    else:
        summary.uncounted.append(name)


def cash_left(rows: Sequence[Transaction]) -> str | None:
    """Describe the cash that the rows leave, beyond what rounding could explain. Return None if there is none."""
    rows = [row for row in rows if row.cash]
    if _in_several_currencies(rows):
        return "perhaps cash, in several currencies"
    cash = exact_sum(row.cash for row in rows)
    at_most = cash + exact_sum(abs(cost_of(row.charges)) for row in rows if row.charges_in_doubt)
    rounding = _HALF_CENT * sum(100 % row.cash.denominator != 0 for row in rows)
    if at_most <= rounding or abs(cash) <= rounding:
        return None
    return f"{figure(cash if cash > 0 else at_most, 'money')} in cash"


def _in_several_currencies(rows: Sequence[Transaction]) -> bool:
    return first_clash((row.currency, row) for row in rows) is not None


def cash_before(ledger: Ledger, *, is_brokers: bool) -> str | None:
    """Describe what shows that the account held cash before the file starts.

    That is its balance, or its spending money that it had not been paid.
    """
    if ledger.opening_cash:
        return f"starts with {figure(ledger.opening_cash, 'money')} in cash"
    rows = [row for row in ledger.rows if row.cash]
    capital = [row for row in rows if row.kind in CAPITAL]
    if is_brokers and capital:
        first = capital[0]
        until_then = [row for row in rows if not precedes(first.when, row.when)]
        is_funded = any(row.kind in CAPITAL and row.cash > 0 for row in until_then)
        if not is_funded and exact_sum(row.cash for row in until_then) < 0:
            return f"pays out {figure(-first.cash, 'money')} before anything is paid in"
    if not any(row.kind in TRADES for row in rows) or _in_several_currencies(rows):
        return None
    overdraft = _lasting_overdraft(rows)
    if overdraft is None:
        return None
    return f"pays out {figure(overdraft, 'money')} more than it took in"


def _lasting_overdraft(rows: Sequence[Transaction]) -> Exact | None:
    """Return the first overdraft that is not small, and lasts longer than trades take to settle or to the end."""
    paid_in = exact_sum(row.cash for row in rows if row.cash > 0 and row.kind in ("deposit", "invest"))
    allowed = max(_SMALL_OVERDRAFT * paid_in, _HALF_CENT * len(rows))
    cash = ZERO
    since: When | None = None
    for when, day in groupby(rows, key=lambda row: row.when):
        if isinstance(since, date) and isinstance(when, date) and (when - since).days > _DAYS_TO_SETTLE:
            break
        cash += exact_sum(row.cash for row in day)
        if cash >= -allowed:
            since = None
        elif not since:
            since = when
    return None if since is None else -cash
