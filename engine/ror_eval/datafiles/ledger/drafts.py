"""A row while it is being typed: whether its amount is net of its charges, and the `Transaction` that it ends as."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ror_eval.arithmetic.exact import ZERO, Exact, exact_sum
from ror_eval.base.currencies import first_clash
from ror_eval.base.file_settings import FileSettings
from ror_eval.base.problems import Place
from ror_eval.base.series import Charge, Transaction
from ror_eval.base.times import When
from ror_eval.datafiles.ledger.kinds import CAPITAL, FLOW_OF, INTO_ACCOUNT, PAID, SPLITS, TRADES, TRANSFERS, UNKNOWN
from ror_eval.datafiles.ledger.number_columns import SecurityCells
from ror_eval.datafiles.tables.finder import NamedColumns

NET = "net"
GROSS = "gross"
UNREAD = "unread"
"""The amounts stand as they are, and the charges beside them are not read."""
_CENT = Exact(101, 10_000)
_PRICE_ROUNDING = Exact(1, 20_000)


class TradeFigures(NamedTuple):
    """The numbers of a trade that show whether its amount is net or gross."""

    kind: str
    size: Exact
    quantity: Exact
    price: Exact
    cost: Exact


def cost_of(charges: Iterable[Charge]) -> Exact:
    """Add up what the charges cost the investor. Any that is received counts against the rest."""
    return exact_sum(charge.amount if charge.kind in PAID else -charge.amount for charge in charges)


def before_charges(kind: str, size: Exact, cost: Exact) -> Exact:
    """Return the part of a net amount that is the row's own."""
    amount: Exact = size - cost if FLOW_OF.get(kind) in PAID else size + cost
    return amount


def verdicts_of(trades: Mapping[int, TradeFigures], settings: FileSettings) -> dict[int, str]:
    """Decide from quantity × price whether each row is net or gross.

    A rounded price does not set one row against the rest, or against the key.
    """
    verdicts = {row: verdict for row, trade in trades.items() if (verdict := _proven_verdict(trade))}
    counts = Counter(verdicts.values())
    usual = None
    if counts[NET] != counts[GROSS]:
        usual = max(counts, key=counts.__getitem__)
    for row in verdicts:
        trade = trades[row]
        expected = settings.own.amounts_of(trade.kind) or usual
        if expected and _discrepancy(trade, expected) <= _CENT + abs(trade.quantity) * _half_place(trade.price):
            verdicts[row] = expected
    return verdicts


def _proven_verdict(trade: TradeFigures) -> str | None:
    """Return net or gross, if one trade's own figures prove it.

    This allows for a price that is rounded a little. It shows nothing if the price is in another currency.
    """
    allowed = min(_CENT + abs(trade.quantity) * _PRICE_ROUNDING, abs(trade.cost) / 4)
    for verdict in (GROSS, NET):
        if _discrepancy(trade, verdict) <= allowed:
            return verdict
    return None


def _discrepancy(trade: TradeFigures, amounts: str) -> Exact:
    """Measure how far the trade's amount is from quantity × price, if it is read as net or as gross."""
    amount = trade.size if amounts == GROSS else before_charges(trade.kind, trade.size, trade.cost)
    return abs(amount - abs(trade.quantity * trade.price))


def _half_place(price: Exact) -> Exact:
    """Return half a unit of the price's last digit. A price in whole units is taken to be exact."""
    is_in_cents = price.denominator > 1 and 100 % price.denominator == 0
    return Exact(1, 200) if is_in_cents else _PRICE_ROUNDING


def default_verdict(kind: str, shown: Collection[str], settings: FileSettings, named: NamedColumns) -> str | None:
    """Decide between net and gross for rows with no arithmetic of their own.

    Go by the scenario's key, what other rows have `shown`, the named columns, and then the layout.
    """
    if settings.own.amounts_of(kind):
        return settings.own.amounts_of(kind)
    if shown == {GROSS}:
        return GROSS
    names_charges = any(named.columns.get(field) for field in named.by_scenario & {"income", *PAID})
    if "amount" in named.by_scenario and not names_charges and GROSS not in shown:
        return UNREAD
    if shown == {NET}:
        return NET
    if names_charges and not shown:
        return GROSS
    if settings.layout.keys.amounts_of(kind):
        return settings.layout.keys.amounts_of(kind)
    if named.columns.get("amount") and not _names_any_charge(named) and not shown:
        return UNREAD
    return None


def _names_any_charge(named: NamedColumns) -> bool:
    return any(named.columns.get(kind) for kind in ("income", *PAID))


@dataclass(slots=True)
class Draft:
    """A row that is not yet a `Transaction`. Each step of `typed_rows` settles one thing about it."""

    index: int
    when: When
    word: str
    kind: str
    amount: Exact | None
    holding: SecurityCells
    price: Exact | None
    currency: str
    charges: tuple[Charge, ...] = ()
    amounts: str | None = GROSS
    in_kind: bool = False
    derived: bool = False
    """Whether the amount is quantity × price."""


def is_blank(draft: Draft) -> bool:
    """Tell whether the row has no amount and no charges, and moves no shares."""
    moves_shares = draft.holding.quantity and (draft.in_kind or draft.kind in ("ignore", UNKNOWN))
    return draft.amount is None and not (draft.charges or moves_shares or draft.kind in SPLITS)


def to_transaction(draft: Draft, place: Place, description: str, *, account_side: bool) -> Transaction:
    """Make a `Transaction` of a draft: take its charges out of a net amount, and work out the cash that it moves."""
    kind = draft.kind
    amount = draft.amount
    charges = draft.charges
    if amount is None and not draft.in_kind:
        amount = ZERO
    is_net = draft.amounts == NET
    is_foreign = first_clash([(draft.currency, 0), *((charge.currency, 0) for charge in charges)])
    if draft.amounts == UNREAD or (is_net and (is_foreign or kind == "amount")):
        charges = ()
    cost = cost_of(charges) if charges else ZERO
    direction = INTO_ACCOUNT.get(kind, 0)
    cash = ZERO
    if amount is not None and kind in TRANSFERS and account_side and not draft.in_kind:
        # The amount is the account's, and the charge is taken there: the investor paid or received the rest.
        if is_net:
            amount += direction * cost
        cash = direction * amount - cost
        charges = ()
    elif amount is not None:
        if is_net:
            amount = before_charges(kind, amount, cost)
        cash = direction * amount
        if direction and kind not in CAPITAL:
            cash -= cost
    return Transaction(
        place=place,
        when=draft.when,
        word=draft.word,
        description=description,
        kind=kind,
        amount=amount,
        charges=charges,
        charges_in_doubt=draft.amounts is None,
        cash=ZERO if draft.in_kind else cash,
        currency=draft.currency,
        security=draft.holding.security,
        quantity=_change_in_holding(draft),
        price=draft.price,
        in_kind=draft.in_kind,
    )


def _change_in_holding(draft: Draft) -> Exact | None:
    """Return what the row adds to its holding.

    Return None for income and costs, whose quantity is only what they were worked out on.
    """
    quantity = draft.holding.quantity
    if quantity is None or draft.kind in ("split", "reinvest", "ignore", UNKNOWN):
        return quantity
    if draft.kind == "split_out":
        return -abs(quantity)
    if draft.kind not in TRADES and not draft.in_kind:
        return None
    is_reversal = (draft.amount or ZERO) < 0
    adds = (FLOW_OF[draft.kind] == "invest") != is_reversal
    return abs(quantity) if adds else -abs(quantity)
