"""The investor's flows in a ledger, and the valuations that it still needs."""

import re
from collections import Counter
from collections.abc import Sequence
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

_SCOPES = (
    "Choose account to measure the whole account, by its deposits and withdrawals; or holdings to measure what was "
    "bought, by all the other rows."
)
_NOUNS = {
    "sell": "sale", "invest": "investment", "withdraw": "withdrawal", "value": "valuation", "income": "income payment",
    "interest": "interest payment", "tax": "tax payment",
}  # fmt: skip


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
    return ledger._replace(rows=rest), tuple(transit for transit in transits if transit.left != transit.arrived)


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


def flows_of(ledger: Ledger, reading: ReadingLog, scope: str | None, wanted: SeriesRequest) -> Series:
    ledger, transits = without_cancelling(ledger, reading)
    scope = scope or _scope(ledger, reading, wanted)
    kept = _priced([row for row in ledger.rows if _is_kept(row, scope)], reading)
    _require_settled_charges(ledger.rows if wanted.is_priced else kept, reading)
    if scope == "account":
        _require_known_exchanges(ledger, reading, wanted)
    _require_no_exchange_as_transfers(kept, reading, wanted)
    named = {row.currency: row.place for row in kept if row.amount}
    named |= {charge.currency: row.place for row in kept for charge in row.charges}
    is_mixed = are_to_convert([NamedCurrency(*each) for each in named.items()], wanted)
    currency = None if is_mixed else _one_currency(kept, ledger, reading)

    entries = list(ledger.balances) if wanted.balances else []
    for row in kept:
        own = row.currency if is_mixed else ""
        entries.append(Entry(row.when, FLOW_OF[row.kind], row.amount or ZERO, row.place, own))
        for charge in row.charges:
            entries.append(Entry(row.when, charge.kind, charge.amount, row.place, own and (charge.currency or own)))
    if reading.refused:
        return Series(entries)
    if is_mixed:
        entries = in_their_currencies(entries, reading)
    _account_for(ledger, kept, scope, reading, is_mixed)
    needs = _needs(ledger, kept, scope, reading)
    series = Series(entries, currency=currency, needs=needs, is_mixed=is_mixed, transits=transits)
    if not any(row.kind in TRADES or row.in_kind or row.kind in SPLITS for row in ledger.rows):
        return series._replace(is_fund=ledger.is_fund)
    if wanted.is_priced:
        return series._replace(ledger=ScopedLedger(reading.file, ledger.rows, ledger.listings, scope == "account"))
    return series._replace(price_key="prices")


def valuations_of(ledger: Ledger, reading: ReadingLog, wanted: SeriesRequest, top: Place) -> Series:
    """A ledger's prices and its cash are no valuations."""
    rows = [row for row in ledger.rows if row.kind == "value"]
    entries = [*ledger.balances, *(Entry(row.when, "value", row.amount or ZERO, row.place) for row in rows)]
    if wanted.role != "valuations" or not entries:
        cure = "give it under flows, and what the account was worth under valuations"
        raise Refused(top.problem(f"this is a ledger, which holds no {wanted.role}; {cure}"))
    return Series(entries, currency=_one_currency(rows or ledger.rows, ledger, reading))


def _is_cash_transfer(row: Transaction) -> bool:
    return row.kind in TRANSFERS and not row.in_kind


def _is_kept(row: Transaction, scope: str | None) -> bool:
    if row.kind not in FLOW_OF:
        return False
    if scope == "account":
        return row.kind in CAPITAL or row.kind in ("amount", "value")
    return scope is None or not _is_cash_transfer(row)


def _scope(ledger: Ledger, reading: ReadingLog, wanted: SeriesRequest) -> str | None:
    """There is no scope where every row is a flow. If some would count twice it asks, and goes on with the account."""
    transfers = [row for row in ledger.rows if _is_cash_transfer(row)]
    first = next((row for row in ledger.rows if row.cash and row.kind not in CAPITAL), None)
    opened = wanted.first_valued
    is_opened = first and opened and isinstance(first.when, date) and opened <= first.when and ledger.has_securities
    if wanted.whole_account and (transfers or (is_opened and ledger.has_cash_balance)):
        reading.implied_scope = "account"
        return "account"
    trade = next((row for row in ledger.rows if row.kind in TRADES), None)
    earning = next((row for row in ledger.rows if row.kind in INCOME | COSTS and row.cash), None)
    if transfers and trade:
        place = max(trade.place, transfers[0].place)
        cause = "the file has both deposits and trades, which would count the money twice"
    elif first and is_opened:
        place, cause = first.place, "the file has no deposits, so the values may be with or without the account's cash"
    elif ledger.held_by_balance and wanted.balances:
        place, cause = ledger.held_by_balance, "the balance already holds this row, which would count it twice"
    elif transfers and earning and (reading.layout or not exact_sum(row.cash for row in ledger.rows)):
        place, cause = earning.place, "this row's money stayed in the account, so it would count twice"
    else:
        if transfers and earning:
            reading.note("income and costs count as received and paid by you; scope: account leaves them inside")
        return None
    reading.ask(place, cause, MissingKey(("scope",), _SCOPES))
    return "account"


def _priced(rows: list[Transaction], reading: ReadingLog) -> list[Transaction]:
    """Shares that come in or go out are capital, so they need a price, unless as many go the other way that day."""
    moved: dict[tuple[When, str], list[Transaction]] = {}
    for row in rows:
        if row.amount is None:
            moved.setdefault((row.when, row.security.key), []).append(row)
    by_word: dict[str, list[Transaction]] = {}
    for group in moved.values():
        for row in group if exact_sum(row.quantity or ZERO for row in group) else ():
            by_word.setdefault(row.word, []).append(row)
    for word, unpriced in by_word.items():
        first, lines = unpriced[0], reading.at(sorted(row.place.line or 0 for row in unpriced))
        quantity = first.quantity or ZERO
        shares = f"{brief(abs(quantity))} {first.security.label or 'units'} {'in' if quantity > 0 else 'out'}"
        message, cure = f"this row moves {shares}, with no price", f"write that day's price in {lines}"
        if any(row.word == word and row.amount for row in rows):  # The word also moves money, so it is no split.
            reading.faults.append(first.place.problem(f"{message}; {cure}"))
        else:
            hint = f"Choose split if the shares were a gift or an exchange. If they are capital, drop this, and {cure}."
            reading.ask(first.place, message, MissingKey(("kinds", word), hint))
    return [row for row in rows if row.amount is not None]


def _require_known_exchanges(ledger: Ledger, reading: ReadingLog, wanted: SeriesRequest) -> None:
    """To the rows of one currency, an exchange is money that comes in or goes out."""
    if not any(header.casefold() == (ledger.currency_header or "").casefold() for header in wanted.keys.where):
        return
    said = Words(wanted.keys.kinds, "scenario")
    first_of = {row.word: row for row in reversed(ledger.rows) if row.kind == "ignore" and row.amount}
    for word, row in first_of.items():
        if said.meaning(word) is None:
            hint = "Choose transfer if it moves money to or from another currency, and ignore if it does not."
            message = f"only one currency is kept, and {quoted(word)} may move money to or from another"
            reading.ask(row.place, message, MissingKey(("kinds", word), hint))


def _require_no_exchange_as_transfers(rows: Sequence[Transaction], reading: ReadingLog, wanted: SeriesRequest) -> None:
    """Money that goes out in one currency, and comes in in another on that day, may never have left."""
    said = Words(wanted.keys.kinds, "scenario")
    transfers = [row for row in rows if _is_cash_transfer(row) and row.currency and said.meaning(row.word) is None]
    outs = {row.when: row for row in transfers if row.cash < 0}
    back = next(
        (row for row in transfers if row.cash > 0 and not agree(outs.get(row.when, row).currency, row.currency)), None
    )
    if back:
        out = outs[back.when]
        message = f"{out.currency} goes out and {back.currency} comes in on one day, which may be an exchange"
        hint = "Choose ignore if every such row is an exchange, or else {}."
        kinds = {out.word: out.kind, back.word: back.kind} if out.word != back.word else {out.word: "transfer"}
        reading.ask(
            back.place, message, *(MissingKey(("kinds", word), hint.format(kind)) for word, kind in kinds.items())
        )


def _require_settled_charges(rows: Sequence[Transaction], reading: ReadingLog) -> None:
    doubtful = [row for row in rows if row.charges_in_doubt]
    if doubtful:
        names = listed(list({quoted(charge.column): None for row in doubtful for charge in row.charges}))
        hint = f"{NET_OR_GROSS} If kinds differ, write it like {{buy: gross, dividend: net}}."
        reading.ask(doubtful[0].place, f"this amount may already include {names}", MissingKey(("amounts",), hint))


def _one_currency(rows: Sequence[Transaction], ledger: Ledger, reading: ReadingLog) -> NamedCurrency | None:
    first_of: dict[str, NamedCurrency] = {}
    for row in rows:
        if row.amount and row.currency and row.currency not in first_of:
            first_of[row.currency] = NamedCurrency(row.currency, row.place)
    if not reading.asks_for("where"):
        require_one_currency(reading, list(first_of.values()), ledger.currency_header)
    if not reading.asks_for("where"):
        charges = [NamedCurrency(charge.currency, row.place) for row in rows for charge in row.charges]
        require_one_currency(reading, [*first_of.values(), *charges], None)
    return next(iter(first_of.values()), None)


def _account_for(
    ledger: Ledger, kept: Sequence[Transaction], scope: str | None, reading: ReadingLog, is_mixed: bool
) -> None:
    """Every row is either in the one line that says what was taken, or among those left out."""
    sums: dict[tuple[str, str], list[Exact]] = {}
    for row in kept:
        noun = f"{row.kind} of shares" if row.in_kind and row.kind in TRANSFERS else _NOUNS.get(row.kind, row.kind)
        sums.setdefault((noun, row.currency if is_mixed else ""), []).append(row.amount or ZERO)
    taken = [_taken(noun, currency, amounts) for (noun, currency), amounts in sums.items()]
    charges = exact_sum(charge.amount for row in kept for charge in row.charges if charge.kind in COSTS)
    if charges:
        taken.append(f"{'the' if is_mixed else figure(charges, 'money') + ' of'} fees and taxes on them")

    lines_of: dict[str, list[int]] = {}
    places = {row.place for row in kept}
    for row in ledger.rows:
        if row.place not in places:
            lines_of.setdefault(_why_left_out(row, scope), []).append(row.place.line or 0)
    for why, lines in lines_of.items():
        reading.leave_out(why, sorted(lines), noted=False)
    others = Counter({why: len(lines) for why, lines in lines_of.items()})
    left_out = "; left out " + listed([f"{counted(n, 'row')} {why}" for why, n in others.items()]) if others else ""
    name = f"{reading.file} ({reading.layout})" if reading.layout else reading.file
    reading.remarks.insert(0, f"{name}: took {listed(taken, most=12) or 'no flows'}{left_out}")


def _taken(noun: str, currency: str, amounts: Sequence[Exact]) -> str:
    first, of, rest = noun.partition(" of ")
    count = counted(len(amounts), first) + of + rest
    whole = f"{figure(exact_sum(amounts), 'money')} {currency}".rstrip()
    return count if noun == "valuation" else f"{count} ({whole})"


def _why_left_out(row: Transaction, scope: str | None) -> str:
    if row.kind not in FLOW_OF or row.amount is None:
        return "with no effect on capital"
    return "inside the account" if scope == "account" else "of deposits and withdrawals"


def _needs(
    ledger: Ledger, kept: Sequence[Transaction], scope: str | None, reading: ReadingLog
) -> MissingValuations | None:
    found = holdings(ledger.rows)
    kinds = {row.kind for row in ledger.rows}
    held, earlier = list(found.held), []
    if found.sold_unbought:
        earlier.append(f"sells {listed(found.sold_unbought)} that it never buys")
    if kinds.isdisjoint(CAPITAL | TRADES | {"amount"}):
        earlier.append(
            f"has only the income and costs of {listed(found.earning_unbought) or 'something bought before'}"
        )
    elif found.earning_unbought:
        names = listed(found.earning_unbought)
        reading.note(f"it has income from {names} but no buy; what was held before it starts needs an opening value")
    if found.sold_first:
        reading.note(f"{listed(found.sold_first)} is sold before it is bought, which is taken for a short sale")
    if found.uncounted and not held:
        reading.note(f"with no quantities, the last sale is taken to leave nothing of {listed(found.uncounted)}")

    is_account = scope == "account" or (scope is None and any(map(_is_cash_transfer, ledger.rows)))
    # Without trades, less coming out than went in is a loss, and not cash that is left; but nothing at all is no loss.
    nothing_comes_back = not any(FLOW_OF[row.kind] in ("withdraw", "income", "amount") for row in kept)
    cash = cash_left(ledger.rows) if is_account and (ledger.has_securities or nothing_comes_back) else None
    if cash:
        held.append(cash)
    before = cash_before(ledger, is_brokers=ledger.has_securities or bool(reading.layout)) if is_account else None
    if before:
        earlier.append(before)
    if not held and not earlier:
        return None
    return MissingValuations(reading.file, f"still holds {listed(held)}" if held else "", listed(earlier))
