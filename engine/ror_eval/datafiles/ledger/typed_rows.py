"""A ledger's cells as typed rows."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence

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
    finished,
    is_blank,
    verdicts_of,
    where_unproven,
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
    with_bare_amounts_settled,
)
from ror_eval.datafiles.tables.finder import Named
from ror_eval.datafiles.tables.headers import speaks_of_a_fund
from ror_eval.datafiles.tables.plain_series import times_of
from ror_eval.datafiles.tables.sheet import Sheet
from ror_eval.datafiles.tables.statement import credit_less_debit, oldest_first, valuations


def ledger_in(
    sheet: Sheet, columns: LedgerColumns, named: Named, settings: FileSettings, wanted: SeriesRequest
) -> Ledger:
    reading, keys = sheet.reading, settings.keys
    found = classify_rows(sheet, columns, settings)
    if columns.kind and wanted.role == "flows":
        ask_about_unknown(sheet, columns, found)
    with reading.gathering():
        times = times_of(sheet, columns.time, keys, wanted)
    with reading.gathering():
        numbers = numbers_of(sheet, columns, found, keys.decimal)
    reading.stop_at_faults()

    first = next(column for column in (*columns.amounts, columns.price, *numbers) if column is not None)
    currency = currency_column(sheet, named, first)
    numbers = in_pounds(sheet, columns, numbers, currency, wanted)
    main = numbers[first]
    currencies = with_bare_amounts_settled(sheet, main, currencies_of(sheet, main, currency), wanted)
    drafts = _drafts(sheet, columns, found, times, numbers, currencies)
    if not columns.kind:
        _kinds_from_signs(sheet, drafts)
    _add_charges(sheet, columns, numbers, drafts, pooled=bool(settings.layout.name))
    _settle_transfers(drafts, has_names=bool(columns.security))
    multipliers = settle_prices(sheet, drafts, found.descriptions, settings, main.column)
    _ask_about_income_in_shares(sheet, drafts, found, main.column)
    _fill_amounts(sheet, drafts, main.column)
    _settle_signs(sheet, drafts, found, settings)
    _settle_charges(sheet, drafts, settings, named, main.column)

    nothing = [sheet.lines[draft.index] for draft in drafts if is_blank(draft) and draft.kind in FLOW_OF]
    reading.leave_out("a row with no amount", sorted(nothing))
    account_side = keys.deposits == "positive"
    rows = {
        draft.index: finished(
            draft, sheet.place(draft.index, main.column), found.descriptions[draft.index], account_side=account_side
        )
        for draft in drafts
    }
    shown = balance.balance_evidence(
        sheet, named, times, rows, None if columns.balance is None else numbers[columns.balance]
    )
    if columns.value_before is not None:
        before = valuations(sheet, times, "value_before", numbers[columns.value_before])
        shown = shown._replace(balances=(*shown.balances, *before))
    if currency is not None:
        reading.roles[currency] = "currency"
    has_shares = columns.quantity is not None or any(draft.kind in TRADES for draft in drafts)
    return Ledger(
        tuple(rows[draft.index] for draft in drafts if not is_blank(draft)),
        *shown,
        has_securities=has_shares or bool(columns.security),
        currency_header=None if currency is None else sheet.name(currency),
        is_fund=not has_shares and not settings.layout.name and any(map(speaks_of_a_fund, set(found.texts))),
        listings=listings_of(sheet, columns, numbers, drafts, multipliers) if wanted.is_priced else {},
    )


def _drafts(
    sheet: Sheet,
    columns: LedgerColumns,
    found: ClassifiedRows,
    times: Sequence[When],
    numbers: dict[int, Numbers],
    currencies: Sequence[str],
) -> list[Draft]:
    in_order, nothing = oldest_first(times), [None] * len(times)
    amounts, credit, debit, prices = (
        nothing if column is None else numbers[column].values
        for column in (columns.amount, columns.credit, columns.debit, columns.price)
    )
    if columns.amount is None:
        amounts = credit_less_debit(credit, debit, in_order)
    holdings = holdings_of(sheet, columns, found, numbers)
    kinds = [meaning.kind if meaning else UNKNOWN for meaning in found.meanings]
    return [
        Draft(row, times[row], found.texts[row], kinds[row], amounts[row], holdings[row], prices[row], currencies[row])
        for row in in_order
    ]


def _kinds_from_signs(sheet: Sheet, drafts: list[Draft]) -> None:
    """With no kinds, each row must be a trade, and its amount or else its quantity must say which way."""
    filled = [draft for draft in drafts if draft.amount or draft.holding.quantity]
    by_quantity = any((draft.holding.quantity or ZERO) < 0 for draft in filled)
    by_amount = any((draft.amount or ZERO) < 0 for draft in filled)
    has_quantities = any(draft.holding.quantity for draft in filled)
    are_trades = all(draft.holding.quantity if has_quantities else draft.holding.security.key for draft in filled)
    if not are_trades or not (by_quantity or by_amount):
        ask_for_kinds(sheet, text_columns(sheet, range(sheet.width)))
        return
    for draft in filled:
        is_sale = (draft.holding.quantity or ZERO) < 0 if by_quantity else (draft.amount or ZERO) > 0
        draft.kind = "sell" if is_sale else "buy"
    sheet.reading.note(
        f"no column gives kinds, so the sign of each {'quantity' if by_quantity else 'amount'} tells a buy from a "
        "sale; if these rows are no trades, set columns: {kind: none}"
    )


def _add_charges(
    sheet: Sheet, columns: LedgerColumns, numbers: dict[int, Numbers], drafts: list[Draft], *, pooled: bool
) -> None:
    """One broker signs all its charges alike, so they are `pooled` to tell a refund. A sheet kept by hand may not."""
    cells = {
        column: [(draft, value) for draft in drafts if (value := numbers[column].values[draft.index])]
        for _, column in columns.charges
    }
    for kind, column in columns.charges:
        sample = [cell for others in cells.values() for cell in others] if pooled else cells[column]
        sign = usual_sign(value for _, value in sample)
        currencies = currencies_of(sheet, numbers[column], currency_column_of(sheet, column))
        for draft, value in cells[column]:
            is_the_row_itself = draft.kind in COSTS and abs(value) == abs(draft.amount or ZERO)
            if not is_the_row_itself:
                draft.charges += (Charge(kind, sign * value, currencies[draft.index], sheet.name(column)),)


def _settle_transfers(drafts: list[Draft], *, has_names: bool) -> None:
    for draft in drafts:
        security, quantity = draft.holding
        if draft.kind in CAPITAL or draft.kind == "transfer":
            draft.in_kind = bool(quantity and (security.key or not has_names))
        if draft.kind == "transfer" and draft.in_kind:
            draft.kind = "withdrawal" if min(quantity or ZERO, draft.amount or ZERO) < 0 else "deposit"


def _ask_about_income_in_shares(sheet: Sheet, drafts: list[Draft], found: ClassifiedRows, column: int) -> None:
    """A dividend may give the shares that it was paid on, and what it paid for each. That is far below their price.

    Or it may give its whole amount as the price of a quantity of 1.
    """
    suspects = [
        draft for draft in drafts if draft.kind in INCOME and draft.holding.quantity not in (None, 0, 1) and draft.price
    ]
    trades: dict[Security, list[Draft]] = {}
    for draft in drafts if suspects else ():
        if draft.kind in TRADES and draft.price:
            trades.setdefault(draft.holding.security, []).append(draft)
    for suspect in suspects:
        (security, quantity), meaning = suspect.holding, found.meanings[suspect.index]
        own = trades.get(security)
        if not own or (meaning and meaning.source == "scenario"):
            continue
        nearest = own[max(bisect_right(own, suspect.when, key=lambda trade: trade.when) - 1, 0)]
        is_bought = nearest.when == suspect.when and nearest.kind == "buy"
        if not is_bought and 3 * abs(suspect.price or ZERO) > abs(nearest.price or ZERO):
            message = (
                f"this {suspect.kind} has the quantity and the price of a purchase, so it may have been paid in shares"
            )
            hint = f"Choose reinvest if it bought those {brief(quantity or ZERO)} shares, or {suspect.kind} if it was cash."
            sheet.ask(sheet.place(suspect.index, column), message, ("kinds", suspect.word, QUANTITY), hint)


def _fill_amounts(sheet: Sheet, drafts: list[Draft], column: int) -> None:
    """Quantity × price stands for a missing amount. A trade may also have its cash in a second row of that day."""
    cash_rows = {(d.when, d.kind, d.holding.security): d for d in drafts if d.amount and not d.price}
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
            draft.amount, cash.holding = ZERO, cash.holding._replace(quantity=None)
        elif draft.price or (draft.price is not None and not draft.in_kind):
            draft.amount, draft.derived = quantity * abs(draft.price), True
        elif draft.kind in TRADES:
            faults.append((draft.index, column, f"this {draft.kind} has neither an amount nor a price; add one"))
    sheet.refuse(sorted(faults))


def _is_cash_of(cash: Draft, quantity: Exact, price: Exact | None) -> bool:
    """Whether a row with an amount and no price is the other half of one with this quantity and no amount."""
    if cash.holding.quantity:
        return abs(cash.holding.quantity) == abs(quantity)
    size = abs(cash.amount or ZERO)
    return not price or 10 * abs(abs(quantity * price) - size) <= size


def _settle_signs(sheet: Sheet, drafts: list[Draft], found: ClassifiedRows, settings: FileSettings) -> None:
    """Turn each amount into a size."""
    written: dict[str, list[Exact]] = {}
    derived: dict[str, list[Exact]] = {}
    for draft in drafts:
        if draft.amount and draft.kind in INTO_ACCOUNT and not draft.in_kind:
            (derived if draft.derived else written).setdefault(draft.kind, []).append(draft.amount)
    forward, doubtful = forward_signs(written, account_side=settings.keys.deposits == "positive")
    derived_forward = {kind: usual_sign(amounts) for kind, amounts in derived.items()}
    if doubtful:
        cure = "if they are refunds, set deposits: positive"
        sheet.reading.note(f"each {listed(doubtful)} is positive, unlike a buy, and is read as paid; {cure}")
    for each in drafts:
        meaning = found.meanings[each.index]
        if not each.amount:
            each.kind = "deposit" if each.kind == "transfer" else each.kind
        elif each.in_kind:
            each.amount = abs(each.amount)
        elif each.kind == "transfer":
            each.kind, each.amount = "deposit" if each.amount > 0 else "withdrawal", abs(each.amount)
        elif each.kind == "amount":
            keys = settings.keys if meaning and meaning.source == "layout" else settings.own
            each.amount = -each.amount if keys.deposits == "positive" else each.amount
        elif each.kind in INTO_ACCOUNT:
            each.amount *= (derived_forward if each.derived else forward)[each.kind]


def _settle_charges(sheet: Sheet, drafts: list[Draft], settings: FileSettings, named: Named, column: int) -> None:
    charged = [draft for draft in drafts if draft.charges and draft.amount and not draft.derived]
    trades = {
        draft.index: TradeFigures(
            draft.kind, draft.amount or ZERO, draft.holding.quantity, draft.price, cost_of(draft.charges)
        )
        for draft in charged
        if draft.holding.quantity and draft.price
    }
    verdicts = verdicts_of(trades, settings)
    for row in sorted(verdicts):
        trade, said = trades[row], settings.own.amounts_of(trades[row].kind)
        if said and said != verdicts[row]:
            cure = f"so its amount is not {said}; correct amounts, or remove that key"
            sheet.refuse(
                [(row, column, f"this row's quantity × price is {brief(abs(trade.quantity * trade.price))}, {cure}")]
            )

    otherwise = {}
    for kind in dict.fromkeys(draft.kind for draft in charged):
        shown = {verdict for row, verdict in verdicts.items() if trades[row].kind == kind}
        is_told = settings.own.amounts_of(kind) or isinstance(settings.layout.keys.amounts, Mapping)
        otherwise[kind] = where_unproven(kind, shown or (set() if is_told else set(verdicts.values())), settings, named)
        if (
            verdicts
            and not shown
            and kind in INCOME
            and not settings.keys.amounts_of(kind)
            and otherwise[kind] in (NET, GROSS)
        ):
            cure = f"if not, set amounts: {{{kind}: {NET if otherwise[kind] == GROSS else GROSS}}}"
            sheet.reading.note(
                f"the amount of each {kind} is taken to be {otherwise[kind]}, as the trades' are; {cure}"
            )
    for draft in charged:
        draft.amounts = UNREAD if otherwise[draft.kind] == UNREAD else verdicts.get(draft.index, otherwise[draft.kind])
    unread = {quoted(charge.column) for each in charged if each.amounts == UNREAD for charge in each.charges}
    if unread:
        sheet.reading.note(f"the amounts stand as they are, with nothing added from {listed(sorted(unread))}")
