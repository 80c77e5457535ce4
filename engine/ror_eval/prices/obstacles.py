"""Why prices cannot value a ledger, or cannot tell where its history ends. Each reason is raised as a `NoValue`."""

from collections.abc import Collection, Sequence
from datetime import date

from ror_eval.arithmetic.exact import Exact
from ror_eval.base.result import NoValue, Result
from ror_eval.base.series import VALUE_KINDS, Entry, MissingValuations, ScopedLedger
from ror_eval.base.words import listed
from ror_eval.datafiles.ledger.holdings import holdings
from ror_eval.datafiles.ledger.kinds import CAPITAL, TRADES, TRANSFERS
from ror_eval.prices.positions import Position
from ror_eval.prices.price_tables import spelt_out
from ror_eval.prices.reconciling import Quotes


def _obstacle(reason: str) -> NoValue:
    return NoValue(Result.not_applicable(reason))


def require_dates_and_quantities(ledger: ScopedLedger) -> None:
    """Require every row to have a date, and every trade a quantity.

    A trade may have its cash in one row and its quantity in another.
    """
    if not all(isinstance(row.when, date) for row in ledger.rows):
        raise _obstacle(f"{ledger.file} has no dates, so prices cannot value it; date its rows")
    kinds = TRADES
    if not ledger.has_cash:
        kinds = TRADES | (CAPITAL - TRANSFERS) | {"amount"}
    without_cash = {(row.when, row.security.key) for row in ledger.rows if row.quantity and not row.amount}
    for row in ledger.rows:
        if row.kind in kinds and row.amount and not row.quantity and (row.when, row.security.key) not in without_cash:
            cause = f"{ledger.file} does not say how many units change hands at line {row.place.line}"
            raise _obstacle(f"{cause}, so prices cannot value it; add the quantity")


def require_whole_history(ledger: ScopedLedger, needs: MissingValuations | None, entries: Sequence[Entry]) -> None:
    """Require the ledger to start when the account does.

    An opening valuation of 0 settles every doubt but that of shares which are sold and never bought.
    """
    flow_times = [entry.when for entry in entries if entry.kind not in VALUE_KINDS]
    start = min(ledger.rows[0].when, *flow_times, date.max)
    # On the first day, only a value_before is an opening valuation.
    openings = [
        entry
        for entry in entries
        if entry.kind in VALUE_KINDS and (entry.when, entry.kind == "value") <= (start, False)
    ]
    moved = {row.security.key for row in ledger.rows if row.quantity}
    payers: dict[str, None] = {}
    for row in ledger.rows:
        if row.kind == "dividend" and row.security.label and row.security.key not in moved:
            payers[row.security.label] = None
    cure = "export its whole history, or give its valuations"
    if any(opening.amount for opening in openings):
        sign = "has an opening valuation"
    elif needs and needs.opening and (not openings or holdings(ledger.rows).sold_unbought):
        sign = needs.opening
    elif payers and not openings:
        sign = f"has dividends from {listed(list(payers))} and no purchase"
        cure = "export its whole history, or give an opening valuation of 0 if nothing was held"
    else:
        return
    raise _obstacle(f"{ledger.file} {sign}, so it starts after the account does, and prices cannot value it; {cure}")


def require_mostly_long(worths: Collection[Exact]) -> None:
    """Require that no more than half of the worths that are not 0 are negative."""
    negative = sum(worth.numerator < 0 for worth in worths)
    nonzero = sum(worth.numerator != 0 for worth in worths)
    if 2 * negative > nonzero:
        raise _obstacle("it is mostly worth less than nothing, as a short position is, so it has no return of its own")


def closing_day(last_row: date, held: Sequence[tuple[Position, Quotes]], cure: str) -> date:
    """Return the last day with prices of all that is `held`. That must not be before the ledger's last row."""
    lacking = []
    for position, quotes in held:
        if not quotes.days or (quotes.days[-1] < last_row and not quotes.is_fresh_at(last_row)):
            since = max([min(position.quantities), *quotes.days[-1:]])
            lacking.append(f"{spelt_out(position.listing)} from {since}")
    if lacking:
        raise _obstacle(f"needs prices up to {last_row} or later for {listed(lacking, most=12)}; {cure}")
    return max(last_row, min((quotes.days[-1] for _, quotes in held), default=last_row))
