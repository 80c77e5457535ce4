"""A ledger's cells as typed rows."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from itertools import chain

from ror_eval.arithmetic.exact import ZERO, Exact
from ror_eval.arithmetic.figures import brief
from ror_eval.base.file_settings import QUANTITY, FileSettings
from ror_eval.base.problems import quoted
from ror_eval.base.series import Charge, Ledger, Security, SeriesRequest
from ror_eval.base.times import When
from ror_eval.base.words import listed
from ror_eval.datafiles.ledger import balance
from ror_eval.datafiles.ledger.drafts import (
    GROSS,
    NET,
    UNREAD,
    Draft,
    TradeFigures,
    cost_of,
    default_verdict,
    is_blank,
    to_transaction,
    verdicts_of,
)
from ror_eval.datafiles.ledger.kinds import (
    CAPITAL,
    COSTS,
    FLOW_OF,
    INCOME,
    INTO_ACCOUNT,
    SPLITS,
    TRADES,
    UNKNOWN,
    forward_signs,
    usual_sign,
)
from ror_eval.datafiles.ledger.ledger_columns import LedgerColumns, ask_for_kinds
from ror_eval.datafiles.ledger.listings import listings_of
from ror_eval.datafiles.ledger.number_columns import holdings_of, numbers_of
from ror_eval.datafiles.ledger.row_kinds import ClassifiedRows, ask_about_unknown, classify_rows
from ror_eval.datafiles.ledger.survey import text_columns
from ror_eval.datafiles.ledger.units import in_pounds, settle_prices
from ror_eval.datafiles.tables.amounts import Numbers
from ror_eval.datafiles.tables.currency import (
    currencies_of,
    currency_column,
    currency_column_of,
    fill_missing_currencies,
)
from ror_eval.datafiles.tables.finder import NamedColumns
from ror_eval.datafiles.tables.headers import speaks_of_a_fund
from ror_eval.datafiles.tables.plain_series import times_of
from ror_eval.datafiles.tables.sheet import Sheet
from ror_eval.datafiles.tables.statement import credit_less_debit, oldest_first, valuations


def ledger_in(
    sheet: Sheet, columns: LedgerColumns, named: NamedColumns, settings: FileSettings, request: SeriesRequest
) -> Ledger:
    """Read a ledger: make a draft of each row, settle its kind, amount, sign and charges, and finish it."""
    reading = sheet.reading
    keys = settings.keys
    classified = classify_rows(sheet, columns, settings)
    if columns.kind and request.role == "flows":
        ask_about_unknown(sheet, columns, classified)
    with reading.gathering():
        times = times_of(sheet, columns.time, keys, request)
    with reading.gathering():
        numbers = numbers_of(sheet, columns, classified, keys.decimal)
    reading.stop_at_faults()

    first = next(column for column in (*columns.amounts, columns.price, *numbers) if column is not None)
    currency = currency_column(sheet, named, first)
    numbers = in_pounds(sheet, columns, numbers, currency, request)
    main = numbers[first]
    currencies = fill_missing_currencies(sheet, main, currencies_of(sheet, main, currency), request)
    drafts = _make_drafts(sheet, columns, classified, times, numbers, currencies)
    if not columns.kind:
        _kinds_from_signs(sheet, drafts)
    _add_charges(sheet, columns, numbers, drafts, pooled=bool(settings.layout.name))
    _settle_transfers(drafts, has_names=bool(columns.security))
    multipliers = settle_prices(sheet, drafts, classified.descriptions, settings, main.column)
    _ask_about_income_in_shares(sheet, drafts, classified, main.column)
    _fill_amounts(sheet, drafts, main.column)
    _settle_signs(sheet, drafts, classified, settings)
    _settle_charges(sheet, drafts, settings, named, main.column)

    blank_lines = [sheet.lines[draft.index] for draft in drafts if is_blank(draft) and draft.kind in FLOW_OF]
    reading.leave_out("a row with no amount", sorted(blank_lines))
    account_side = keys.deposits == "positive"
    rows = {}
    for draft in drafts:
        place = sheet.place(draft.index, main.column)
        rows[draft.index] = to_transaction(
            draft, place, classified.descriptions[draft.index], account_side=account_side
        )
    balances = None if columns.balance is None else numbers[columns.balance]
    evidence = balance.balance_evidence(sheet, named, times, rows, balances)
    if columns.value_before is not None:
        before = valuations(sheet, times, "value_before", numbers[columns.value_before])
        evidence = evidence._replace(balances=(*evidence.balances, *before))
    if currency is not None:
        reading.roles[currency] = "currency"
    has_shares = columns.quantity is not None or any(draft.kind in TRADES for draft in drafts)
    return Ledger(
        tuple(rows[draft.index] for draft in drafts if not is_blank(draft)),
        *evidence,
        has_securities=has_shares or bool(columns.security),
        currency_header=None if currency is None else sheet.name(currency),
        is_fund=not has_shares and not settings.layout.name and any(map(speaks_of_a_fund, set(classified.texts))),
        listings=listings_of(sheet, columns, numbers, drafts, multipliers) if request.is_priced else {},
    )


def _make_drafts(
    sheet: Sheet,
    columns: LedgerColumns,
    classified: ClassifiedRows,
    times: Sequence[When],
    numbers: dict[int, Numbers],
    currencies: Sequence[str],
) -> list[Draft]:
    """Make a draft of each row, oldest first."""

    def values_in(column: int | None) -> list[Exact | None]:
        if column is None:
            return [None] * len(times)
        return numbers[column].values

    in_order = oldest_first(times)
    if columns.amount is None:
        amounts = credit_less_debit(values_in(columns.credit), values_in(columns.debit), in_order)
    else:
        amounts = values_in(columns.amount)
    prices = values_in(columns.price)
    holdings = holdings_of(sheet, columns, classified, numbers)
    kinds = [meaning.kind if meaning else UNKNOWN for meaning in classified.meanings]
    return [
        Draft(
            row,
            times[row],
            classified.texts[row],
            kinds[row],
            amounts[row],
            holdings[row],
            prices[row],
            currencies[row],
        )
        for row in in_order
    ]


def _kinds_from_signs(sheet: Sheet, drafts: list[Draft]) -> None:
    """Tell buys from sales by their signs.

    With no kinds, each row must be a trade, and its amount or else its quantity must say which way.
    """
    filled = [draft for draft in drafts if draft.amount or draft.holding.quantity]
    by_quantity = any((draft.holding.quantity or ZERO) < 0 for draft in filled)
    by_amount = any((draft.amount or ZERO) < 0 for draft in filled)
    has_quantities = any(draft.holding.quantity for draft in filled)
    if has_quantities:
        are_trades = all(draft.holding.quantity for draft in filled)
    else:
        are_trades = all(draft.holding.security.key for draft in filled)
    if not are_trades or not (by_quantity or by_amount):
        ask_for_kinds(sheet, text_columns(sheet, range(sheet.width)))
        return
    for draft in filled:
        has_negative_quantity = (draft.holding.quantity or ZERO) < 0
        has_positive_amount = (draft.amount or ZERO) > 0
        is_sale = has_negative_quantity if by_quantity else has_positive_amount
        draft.kind = "sell" if is_sale else "buy"
    signed = "quantity" if by_quantity else "amount"
    sheet.reading.note(
        f"no column gives kinds, so the sign of each {signed} tells a buy from a "
        "sale; if these rows are no trades, set columns: {kind: none}"
    )


def _add_charges(
    sheet: Sheet, columns: LedgerColumns, numbers: dict[int, Numbers], drafts: list[Draft], *, pooled: bool
) -> None:
    """Add to each draft the charges in the columns beside its amount.

    One broker signs all its charges alike, so they are `pooled` to tell a refund. A sheet kept by hand may not.
    """
    cells = {}
    for _, column in columns.charges:
        cells[column] = [(draft, value) for draft in drafts if (value := numbers[column].values[draft.index])]
    for kind, column in columns.charges:
        sample = chain.from_iterable(cells.values()) if pooled else cells[column]
        sign = usual_sign(value for _, value in sample)
        currencies = currencies_of(sheet, numbers[column], currency_column_of(sheet, column))
        for draft, value in cells[column]:
            is_the_row_itself = draft.kind in COSTS and abs(value) == abs(draft.amount or ZERO)
            if not is_the_row_itself:
                draft.charges += (Charge(kind, sign * value, currencies[draft.index], sheet.name(column)),)


def _settle_transfers(drafts: list[Draft], *, has_names: bool) -> None:
    """Mark the transfers that move shares and not cash, and settle which way those go."""
    for draft in drafts:
        security, quantity = draft.holding
        if draft.kind in CAPITAL or draft.kind == "transfer":
            draft.in_kind = bool(quantity and (security.key or not has_names))
        if draft.kind == "transfer" and draft.in_kind:
            is_outgoing = min(quantity or ZERO, draft.amount or ZERO) < 0
            draft.kind = "withdrawal" if is_outgoing else "deposit"


def _ask_about_income_in_shares(sheet: Sheet, drafts: list[Draft], classified: ClassifiedRows, column: int) -> None:
    """Ask about income that has the quantity and the price of a purchase.

    A dividend may give the shares that it was paid on, and what it paid for each. That is far below their price.
    Or it may give its whole amount as the price of a quantity of 1.
    """
    suspects = [
        draft for draft in drafts if draft.kind in INCOME and draft.holding.quantity not in (None, 0, 1) and draft.price
    ]
    if not suspects:
        return
    trades: dict[Security, list[Draft]] = {}
    for draft in drafts:
        if draft.kind in TRADES and draft.price:
            trades.setdefault(draft.holding.security, []).append(draft)
    for suspect in suspects:
        security, quantity = suspect.holding
        meaning = classified.meanings[suspect.index]
        its_trades = trades.get(security)
        if not its_trades or (meaning and meaning.source == "scenario"):
            continue
        trades_so_far = bisect_right(its_trades, suspect.when, key=lambda trade: trade.when)
        nearest = its_trades[max(trades_so_far - 1, 0)]
        is_bought = nearest.when == suspect.when and nearest.kind == "buy"
        if not is_bought and 3 * abs(suspect.price or ZERO) > abs(nearest.price or ZERO):
            message = (
                f"this {suspect.kind} has the quantity and the price of a purchase, so it may have been paid in shares"
            )
            shares = brief(quantity or ZERO)
            hint = f"Choose reinvest if it bought those {shares} shares, or {suspect.kind} if it was cash."
            sheet.ask(sheet.place(suspect.index, column), message, ("kinds", suspect.word, QUANTITY), hint)


def _fill_amounts(sheet: Sheet, drafts: list[Draft], column: int) -> None:
    """Use quantity × price for a missing amount. A trade may also have its cash in a second row of that day."""
    cash_rows = {(row.when, row.kind, row.holding.security): row for row in drafts if row.amount and not row.price}
    faults = []
    for draft in drafts:
        security, quantity = draft.holding
        if draft.in_kind and not draft.amount:
            draft.amount = None
        if draft.kind == "reinvest" and not quantity and draft.amount and draft.price:
            draft.holding = draft.holding._replace(quantity=abs(draft.amount / draft.price))
        elif draft.kind in SPLITS - {"reinvest"} and draft.amount and not quantity:
            message = (
                f"{quoted(draft.word)} is a split, but this row has an amount and no quantity; give it another kind"
            )
            faults.append((draft.index, column, message))
        if draft.amount is not None or not quantity or draft.kind not in FLOW_OF:
            continue
        cash = cash_rows.get((draft.when, draft.kind, security)) if draft.kind in TRADES else None
        if cash and _is_cash_of(cash, quantity, draft.price):
            draft.amount = ZERO
            cash.holding = cash.holding._replace(quantity=None)
        elif draft.price or (draft.price is not None and not draft.in_kind):
            draft.amount = quantity * abs(draft.price)
            draft.derived = True
        elif draft.kind in TRADES:
            faults.append((draft.index, column, f"this {draft.kind} has neither an amount nor a price; add one"))
    sheet.refuse(sorted(faults))


def _is_cash_of(cash: Draft, quantity: Exact, price: Exact | None) -> bool:
    """Tell whether a row with an amount and no price is the other half of one with this quantity and no amount."""
    if cash.holding.quantity:
        return abs(cash.holding.quantity) == abs(quantity)
    size = abs(cash.amount or ZERO)
    return not price or 10 * abs(abs(quantity * price) - size) <= size


def _settle_signs(sheet: Sheet, drafts: list[Draft], classified: ClassifiedRows, settings: FileSettings) -> None:
    """Turn each amount into a size."""
    written: dict[str, list[Exact]] = {}
    derived: dict[str, list[Exact]] = {}
    for draft in drafts:
        if draft.amount and draft.kind in INTO_ACCOUNT and not draft.in_kind:
            by_kind = derived if draft.derived else written
            by_kind.setdefault(draft.kind, []).append(draft.amount)
    forward, doubtful = forward_signs(written, account_side=settings.keys.deposits == "positive")
    derived_forward = {kind: usual_sign(amounts) for kind, amounts in derived.items()}
    if doubtful:
        cure = "if they are refunds, set deposits: positive"
        sheet.reading.note(f"each {listed(doubtful)} is positive, unlike a buy, and is read as paid; {cure}")
    for draft in drafts:
        meaning = classified.meanings[draft.index]
        if not draft.amount:
            if draft.kind == "transfer":
                draft.kind = "deposit"
        elif draft.in_kind:
            draft.amount = abs(draft.amount)
        elif draft.kind == "transfer":
            draft.kind = "deposit" if draft.amount > 0 else "withdrawal"
            draft.amount = abs(draft.amount)
        elif draft.kind == "amount":
            keys = settings.keys if meaning and meaning.source == "layout" else settings.own
            if keys.deposits == "positive":
                draft.amount = -draft.amount
        elif draft.kind in INTO_ACCOUNT:
            signs = derived_forward if draft.derived else forward
            draft.amount *= signs[draft.kind]


def _settle_charges(
    sheet: Sheet, drafts: list[Draft], settings: FileSettings, named: NamedColumns, column: int
) -> None:
    """Decide for each row with charges whether its amount is net or gross. Refuse a key that a trade contradicts."""
    charged = [draft for draft in drafts if draft.charges and draft.amount and not draft.derived]
    trades = {}
    for draft in charged:
        if draft.holding.quantity and draft.price:
            trades[draft.index] = TradeFigures(
                draft.kind, draft.amount or ZERO, draft.holding.quantity, draft.price, cost_of(draft.charges)
            )
    verdicts = verdicts_of(trades, settings)
    for row in sorted(verdicts):
        trade = trades[row]
        stated = settings.own.amounts_of(trade.kind)
        if stated and stated != verdicts[row]:
            product = brief(abs(trade.quantity * trade.price))
            cure = f"so its amount is not {stated}; correct amounts, or remove that key"
            sheet.refuse([(row, column, f"this row's quantity × price is {product}, {cure}")])

    defaults = {}
    for kind in dict.fromkeys(draft.kind for draft in charged):
        shown = {verdict for row, verdict in verdicts.items() if trades[row].kind == kind}
        is_told = settings.own.amounts_of(kind) or isinstance(settings.layout.keys.amounts, Mapping)
        evidence = shown if shown or is_told else set(verdicts.values())
        default = defaults[kind] = default_verdict(kind, evidence, settings, named)
        follows_trades = verdicts and not shown and not settings.keys.amounts_of(kind)
        if follows_trades and kind in INCOME and default in (NET, GROSS):
            other = NET if default == GROSS else GROSS
            cure = f"if not, set amounts: {{{kind}: {other}}}"
            sheet.reading.note(f"the amount of each {kind} is taken to be {default}, as the trades' are; {cure}")

    unread: set[str] = set()
    for draft in charged:
        if defaults[draft.kind] == UNREAD:
            draft.amounts = UNREAD
        else:
            draft.amounts = verdicts.get(draft.index, defaults[draft.kind])
        if draft.amounts == UNREAD:
            unread.update(quoted(charge.column) for charge in draft.charges)
    if unread:
        sheet.reading.note(f"the amounts stand as they are, with nothing added from {listed(sorted(unread))}")
