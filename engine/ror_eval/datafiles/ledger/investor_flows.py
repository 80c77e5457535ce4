"""The investor's flows in a ledger, and the valuations that it still needs."""

import re
from collections.abc import Callable, Sequence
from datetime import date

from ror_eval.arithmetic.exact import ZERO, Exact, exact_sum
from ror_eval.arithmetic.figures import brief, figure
from ror_eval.base.currencies import agree
from ror_eval.base.problems import Place, Refused, quoted
from ror_eval.base.series import (
    Entry,
    Ledger,
    MissingValuations,
    NamedCurrency,
    ScopedLedger,
    Series,
    SeriesRequest,
    Transaction,
)
from ror_eval.base.times import When
from ror_eval.base.transit import Transit, paired
from ror_eval.base.words import counted, listed
from ror_eval.datafiles.ledger.holdings import cash_before, cash_left, holdings
from ror_eval.datafiles.ledger.kinds import CAPITAL, COSTS, FLOW_OF, INCOME, INTO_ACCOUNT, SPLITS, TRADES, TRANSFERS
from ror_eval.datafiles.ledger.vocabulary import Words
from ror_eval.datafiles.reading import MissingKey, ReadingLog
from ror_eval.datafiles.tables.columns import NET_OR_GROSS
from ror_eval.datafiles.tables.currency import are_to_convert, in_their_currencies, require_one_currency
from ror_eval.datafiles.tables.headers import words

_REVERSAL = re.compile(r"revers|cancel|refund|return|reject|storno|ruckbuchung|annul|anulac")
_ONE_WAY = re.compile(
    r"deposit|withdraw|storting|[ea](?:in|us)zahlung|retrait|versement|ingreso|prelievo|(?:in|out)bound"
)

_SCOPE_HINT = (
    "Choose account to measure the whole account, by its deposits and withdrawals; or holdings to measure what was "
    "bought, by all the other rows."
)
_NOUNS = {
    "sell": "sale", "invest": "investment", "withdraw": "withdrawal", "value": "valuation", "income": "income payment",
    "interest": "interest payment", "tax": "tax payment",
}  # fmt: skip


def flows_of(ledger: Ledger, reading: ReadingLog, scope: str | None, request: SeriesRequest) -> Series:
    """Take the investor's flows from a ledger, in the scope that is given or that its rows imply."""
    ledger, transits = _without_cancelling(ledger, reading)
    scope = scope or _infer_scope(ledger, reading, request)
    kept = _require_prices([row for row in ledger.rows if _is_kept(row, scope)], reading)
    _ask_about_doubtful_charges(ledger.rows if request.is_priced else kept, reading)
    if scope == "account":
        _ask_about_ignored_exchanges(ledger, reading, request)
    _ask_about_exchanges_among_transfers(kept, reading, request)
    is_mixed = are_to_convert(_currencies_named(kept), request)
    currency = None if is_mixed else _one_currency(kept, ledger, reading)

    entries = list(ledger.balances) if request.balances else []
    for row in kept:
        row_currency = row.currency if is_mixed else ""
        entries.append(Entry(row.when, FLOW_OF[row.kind], row.amount or ZERO, row.place, row_currency))
        for charge in row.charges:
            charge_currency = (charge.currency or row_currency) if row_currency else ""
            entries.append(Entry(row.when, charge.kind, charge.amount, row.place, charge_currency))
    if reading.refused:
        return Series(entries)
    if is_mixed:
        entries = in_their_currencies(entries, reading)
    _log_every_row(ledger, kept, scope, reading, is_mixed)
    needs = _missing_valuations(ledger, kept, scope, reading)
    series = Series(entries, currency=currency, needs=needs, is_mixed=is_mixed, transits=transits)
    if not any(row.kind in TRADES or row.in_kind or row.kind in SPLITS for row in ledger.rows):
        return series._replace(is_fund=ledger.is_fund)
    if request.is_priced:
        return series._replace(ledger=ScopedLedger(reading.file, ledger.rows, ledger.listings, scope == "account"))
    return series._replace(price_key="prices")


def valuations_of(ledger: Ledger, reading: ReadingLog, request: SeriesRequest, top: Place) -> Series:
    """Take the valuations from a ledger. A ledger's prices and its cash are no valuations."""
    rows = [row for row in ledger.rows if row.kind == "value"]
    entries = [*ledger.balances, *(Entry(row.when, "value", row.amount or ZERO, row.place) for row in rows)]
    if request.role != "valuations" or not entries:
        cure = "give it under flows, and what the account was worth under valuations"
        raise Refused(top.problem(f"this is a ledger, which holds no {request.role}; {cure}"))
    return Series(entries, currency=_one_currency(rows or ledger.rows, ledger, reading))


def _without_cancelling(ledger: Ledger, reading: ReadingLog) -> tuple[Ledger, tuple[Transit, ...]]:
    """Return the ledger without the rows that cancel, and what was in transit meanwhile.

    A private fund's calls and distributions stay gross.
    """
    if ledger.is_fund:
        return ledger, ()
    moves = [row for row in ledger.rows if row.kind in CAPITAL and isinstance(row.when, date) and not row.charges]
    cash = [row for row in moves if row.amount and not row.in_kind]
    shares = [row for row in moves if row.in_kind]
    pairs = paired(*_outs_and_ins(cash), day_of, lambda row: (row.currency, abs(row.amount or ZERO)), _do_cancel)
    pairs += paired(
        *_outs_and_ins(shares), day_of, lambda row: (row.security.key, abs(row.quantity or ZERO)), lambda *_: True
    )
    cancelled = []
    transits = []
    for out, back in pairs:
        cancelled += [out, back]
        if day_of(out) != day_of(back):
            transits.append(Transit(day_of(out), day_of(back), abs(out.amount or back.amount or ZERO)))
    reading.leave_out("money or shares that went out and came back", sorted(row.place.line or 0 for row in cancelled))
    cancelled_ids = set(map(id, cancelled))
    rest = tuple(row for row in ledger.rows if id(row) not in cancelled_ids)
    return ledger._replace(rows=rest), tuple(transits)


def _outs_and_ins(rows: Sequence[Transaction]) -> tuple[list[Transaction], list[Transaction]]:
    return [row for row in rows if _is_out(row)], [row for row in rows if not _is_out(row)]


def day_of(row: Transaction) -> date:
    """Return the day of a row that is known to be dated."""
    assert isinstance(row.when, date)
    return row.when


def _is_out(row: Transaction) -> bool:
    if row.in_kind:
        return (row.quantity or ZERO) < 0
    return INTO_ACCOUNT[row.kind] * (row.amount or ZERO) < 0


def _do_cancel(out: Transaction, back: Transaction) -> bool:
    """Tell whether two equal and opposite rows cancel.

    On different days, one must reverse the other. A withdrawal and a later deposit did leave the account.
    """
    if out.when == back.when or out.kind == back.kind:
        return True
    if words(out.word) == words(back.word) and _ONE_WAY.search(words(out.word)):
        return True
    return any(_REVERSAL.search(words(f"{row.word} {row.description}"[:300])) for row in (out, back))


def _currencies_named(rows: Sequence[Transaction]) -> list[NamedCurrency]:
    """List each currency of the rows' amounts and charges once."""
    places = {row.currency: row.place for row in rows if row.amount}
    for row in rows:
        for charge in row.charges:
            places[charge.currency] = row.place
    return [NamedCurrency(currency, place) for currency, place in places.items()]


def _first_row(rows: Sequence[Transaction], test: Callable[[Transaction], object]) -> Transaction | None:
    for row in rows:
        if test(row):
            return row
    return None


def _is_cash_transfer(row: Transaction) -> bool:
    return row.kind in TRANSFERS and not row.in_kind


def _is_kept(row: Transaction, scope: str | None) -> bool:
    """Tell whether the row is a flow or a valuation in this scope."""
    if row.kind not in FLOW_OF:
        return False
    if scope == "account":
        return row.kind in CAPITAL or row.kind in ("amount", "value")
    return scope is None or not _is_cash_transfer(row)


def _infer_scope(ledger: Ledger, reading: ReadingLog, request: SeriesRequest) -> str | None:
    """Infer the scope.

    There is no scope where every row is a flow. If some would count twice, ask, and go on with the account.
    """
    transfers = [row for row in ledger.rows if _is_cash_transfer(row)]
    first = _first_row(ledger.rows, lambda row: row.cash and row.kind not in CAPITAL)
    opened = request.first_valued
    is_opened = first and opened and isinstance(first.when, date) and opened <= first.when and ledger.has_securities
    if request.whole_account and (transfers or (is_opened and ledger.has_cash_balance)):
        reading.implied_scope = "account"
        return "account"
    trade = _first_row(ledger.rows, lambda row: row.kind in TRADES)
    earning = _first_row(ledger.rows, lambda row: row.kind in INCOME | COSTS and row.cash)
    if transfers and trade:
        place = max(trade.place, transfers[0].place)
        cause = "the file has both deposits and trades, which would count the money twice"
    elif first and is_opened:
        place = first.place
        cause = "the file has no deposits, so the values may be with or without the account's cash"
    elif ledger.held_by_balance and request.balances:
        place = ledger.held_by_balance
        cause = "the balance already holds this row, which would count it twice"
    elif transfers and earning and (reading.layout or not exact_sum(row.cash for row in ledger.rows)):
        place = earning.place
        cause = "this row's money stayed in the account, so it would count twice"
    else:
        if transfers and earning:
            reading.note("income and costs count as received and paid by you; scope: account leaves them inside")
        return None
    reading.ask(place, cause, MissingKey(("scope",), _SCOPE_HINT))
    return "account"


def _require_prices(rows: list[Transaction], reading: ReadingLog) -> list[Transaction]:
    """Return the rows that have an amount, and ask about shares that move without one.

    Shares that come in or go out are capital, so they need a price, unless as many go the other way that day.
    """
    moved: dict[tuple[When, str], list[Transaction]] = {}
    for row in rows:
        if row.amount is None:
            moved.setdefault((row.when, row.security.key), []).append(row)
    by_word: dict[str, list[Transaction]] = {}
    for group in moved.values():
        if exact_sum(row.quantity or ZERO for row in group):
            for row in group:
                by_word.setdefault(row.word, []).append(row)
    for word, unpriced in by_word.items():
        first = unpriced[0]
        lines = reading.at(sorted(row.place.line or 0 for row in unpriced))
        quantity = first.quantity or ZERO
        direction = "in" if quantity > 0 else "out"
        shares = f"{brief(abs(quantity))} {first.security.label or 'units'} {direction}"
        message = f"this row moves {shares}, with no price"
        cure = f"write that day's price in {lines}"
        if any(row.word == word and row.amount for row in rows):  # The word also moves money, so it is no split.
            reading.faults.append(first.place.problem(f"{message}; {cure}"))
        else:
            hint = f"Choose split if the shares were a gift or an exchange. If they are capital, drop this, and {cure}."
            reading.ask(first.place, message, MissingKey(("kinds", word), hint))
    return [row for row in rows if row.amount is not None]


def _ask_about_ignored_exchanges(ledger: Ledger, reading: ReadingLog, request: SeriesRequest) -> None:
    """Ask about ignored rows with an amount, if `where` keeps one currency.

    To the rows of one currency, an exchange is money that comes in or goes out.
    """
    if not any(header.casefold() == (ledger.currency_header or "").casefold() for header in request.keys.where):
        return
    scenario_words = Words(request.keys.kinds, "scenario")
    first_of = {row.word: row for row in reversed(ledger.rows) if row.kind == "ignore" and row.amount}
    for word, row in first_of.items():
        if scenario_words.meaning(word) is None:
            hint = "Choose transfer if it moves money to or from another currency, and ignore if it does not."
            message = f"only one currency is kept, and {quoted(word)} may move money to or from another"
            reading.ask(row.place, message, MissingKey(("kinds", word), hint))


def _ask_about_exchanges_among_transfers(
    rows: Sequence[Transaction], reading: ReadingLog, request: SeriesRequest
) -> None:
    """Ask about the first pair of transfers that could be a currency exchange.

    Money that goes out in one currency, and comes in in another on that day, may never have left.
    """
    scenario_words = Words(request.keys.kinds, "scenario")
    transfers = [
        row for row in rows if _is_cash_transfer(row) and row.currency and scenario_words.meaning(row.word) is None
    ]
    outs = {row.when: row for row in transfers if row.cash < 0}
    for back in transfers:
        out = outs.get(back.when)
        if out is None or back.cash <= 0 or agree(out.currency, back.currency):
            continue
        message = f"{out.currency} goes out and {back.currency} comes in on one day, which may be an exchange"
        kinds = {out.word: out.kind, back.word: back.kind}
        if out.word == back.word:
            kinds[out.word] = "transfer"
        hint = "Choose ignore if every such row is an exchange, or else {}."
        gaps = [MissingKey(("kinds", word), hint.format(kind)) for word, kind in kinds.items()]
        reading.ask(back.place, message, *gaps)
        return


def _ask_about_doubtful_charges(rows: Sequence[Transaction], reading: ReadingLog) -> None:
    """Ask whether amounts are net or gross, if that is in doubt for any row."""
    doubtful = [row for row in rows if row.charges_in_doubt]
    if not doubtful:
        return
    columns = []
    for row in doubtful:
        for charge in row.charges:
            columns.append(quoted(charge.column))
    names = listed(list(dict.fromkeys(columns)))
    hint = f"{NET_OR_GROSS} If kinds differ, write it like {{buy: gross, dividend: net}}."
    reading.ask(doubtful[0].place, f"this amount may already include {names}", MissingKey(("amounts",), hint))


def _one_currency(rows: Sequence[Transaction], ledger: Ledger, reading: ReadingLog) -> NamedCurrency | None:
    """Return the one currency of the rows, if they name any. Ask or refuse if they or their charges have several."""
    first_of: dict[str, NamedCurrency] = {}
    for row in rows:
        if row.amount and row.currency and row.currency not in first_of:
            first_of[row.currency] = NamedCurrency(row.currency, row.place)
    if not reading.asks_for("where"):
        require_one_currency(reading, list(first_of.values()), ledger.currency_header)
    if not reading.asks_for("where"):
        with_charges = list(first_of.values())
        for row in rows:
            for charge in row.charges:
                with_charges.append(NamedCurrency(charge.currency, row.place))
        require_one_currency(reading, with_charges, None)
    return next(iter(first_of.values()), None)


def _log_every_row(
    ledger: Ledger, kept: Sequence[Transaction], scope: str | None, reading: ReadingLog, is_mixed: bool
) -> None:
    """Account for every row: either in the one line that says what was taken, or among those left out."""
    sums: dict[tuple[str, str], list[Exact]] = {}
    for row in kept:
        noun = _NOUNS.get(row.kind, row.kind)
        if row.in_kind and row.kind in TRANSFERS:
            noun = f"{row.kind} of shares"
        currency = row.currency if is_mixed else ""
        sums.setdefault((noun, currency), []).append(row.amount or ZERO)
    taken = [_describe_taken(noun, currency, amounts) for (noun, currency), amounts in sums.items()]
    costs = []
    for row in kept:
        for charge in row.charges:
            if charge.kind in COSTS:
                costs.append(charge.amount)
    total_cost = exact_sum(costs)
    if total_cost and is_mixed:
        taken.append("the fees and taxes on them")
    elif total_cost:
        taken.append(f"{figure(total_cost, 'money')} of fees and taxes on them")

    lines_of: dict[str, list[int]] = {}
    places = {row.place for row in kept}
    for row in ledger.rows:
        if row.place not in places:
            lines_of.setdefault(_why_left_out(row, scope), []).append(row.place.line or 0)
    left_out = []
    for why, lines in lines_of.items():
        reading.leave_out(why, sorted(lines), noted=False)
        left_out.append(f"{counted(len(lines), 'row')} {why}")
    name = f"{reading.file} ({reading.layout})" if reading.layout else reading.file
    remark = f"{name}: took {listed(taken, most=12) or 'no flows'}"
    if left_out:
        remark += f"; left out {listed(left_out)}"
    reading.remarks.insert(0, remark)


def _describe_taken(noun: str, currency: str, amounts: Sequence[Exact]) -> str:
    """Describe the rows of one kind, as in `3 deposits (1,200 EUR)`."""
    first, of, rest = noun.partition(" of ")
    count = counted(len(amounts), first) + of + rest
    whole = f"{figure(exact_sum(amounts), 'money')} {currency}".rstrip()
    return count if noun == "valuation" else f"{count} ({whole})"


def _why_left_out(row: Transaction, scope: str | None) -> str:
    if row.kind not in FLOW_OF or row.amount is None:
        return "with no effect on capital"
    return "inside the account" if scope == "account" else "of deposits and withdrawals"


def _missing_valuations(
    ledger: Ledger, kept: Sequence[Transaction], scope: str | None, reading: ReadingLog
) -> MissingValuations | None:
    """Say why the ledger needs a closing or an opening valuation. Return None if its flows are the whole story."""
    summary = holdings(ledger.rows)
    kinds = {row.kind for row in ledger.rows}
    held = list(summary.held)
    earlier = []
    if summary.sold_unbought:
        earlier.append(f"sells {listed(summary.sold_unbought)} that it never buys")
    if kinds.isdisjoint(CAPITAL | TRADES | {"amount"}):
        names = listed(summary.earning_unbought) or "something bought before"
        earlier.append(f"has only the income and costs of {names}")
    elif summary.earning_unbought:
        names = listed(summary.earning_unbought)
        reading.note(f"it has income from {names} but no buy; what was held before it starts needs an opening value")
    if summary.sold_first:
        reading.note(f"{listed(summary.sold_first)} is sold before it is bought, which is taken for a short sale")
    if summary.uncounted and not held:
        reading.note(f"with no quantities, the last sale is taken to leave nothing of {listed(summary.uncounted)}")

    is_account = scope == "account" or (scope is None and any(map(_is_cash_transfer, ledger.rows)))
    # Without trades, less coming out than went in is a loss, and not cash that is left; but nothing at all is no loss.
    nothing_comes_back = not any(FLOW_OF[row.kind] in ("withdraw", "income", "amount") for row in kept)
    if is_account and (ledger.has_securities or nothing_comes_back):
        cash = cash_left(ledger.rows)
        if cash:
            held.append(cash)
    if is_account:
        before = cash_before(ledger, is_brokers=ledger.has_securities or bool(reading.layout))
        if before:
            earlier.append(before)
    if not held and not earlier:
        return None
    closing = f"still holds {listed(held)}" if held else ""
    return MissingValuations(reading.file, closing, listed(earlier))
