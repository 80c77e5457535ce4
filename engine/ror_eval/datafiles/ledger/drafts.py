"""A row while it is being typed, and the `Transaction` that it ends as."""

from dataclasses import dataclass

from ror_eval.arithmetic.exact import ZERO, Exact
from ror_eval.base.currencies import first_clash
from ror_eval.base.problems import Place
from ror_eval.base.series import Charge, Transaction
from ror_eval.base.times import When
from ror_eval.datafiles.ledger.charges import GROSS, NET, UNREAD, before_charges, cost_of
from ror_eval.datafiles.ledger.kinds import CAPITAL, FLOW_OF, INTO_ACCOUNT, SPLITS, TRADES, TRANSFERS, UNKNOWN
from ror_eval.datafiles.ledger.number_columns import SecurityCells


@dataclass(slots=True)
class Draft:
    """A row on its way. Each step of `typed_rows` settles one thing about it."""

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
    moves_shares = draft.holding.quantity and (draft.in_kind or draft.kind in ("ignore", UNKNOWN))
    return draft.amount is None and not (draft.charges or moves_shares or draft.kind in SPLITS)


def finished(draft: Draft, place: Place, description: str, *, account_side: bool) -> Transaction:
    kind, amount, charges = draft.kind, draft.amount, draft.charges
    if amount is None and not draft.in_kind:
        amount = ZERO
    is_foreign = first_clash([(draft.currency, 0), *((charge.currency, 0) for charge in charges)])
    if draft.amounts == UNREAD or (draft.amounts == NET and is_foreign) or (draft.amounts == NET and kind == "amount"):
        charges = ()
    cost, way, cash = cost_of(charges) if charges else ZERO, INTO_ACCOUNT.get(kind, 0), ZERO
    if amount is not None and kind in TRANSFERS and account_side and not draft.in_kind:
        # The amount is the account's, and the charge is taken there: the investor paid or received the rest.
        if draft.amounts == NET:
            amount += way * cost
        cash, charges = way * amount - cost, ()
    elif amount is not None:
        if draft.amounts == NET:
            amount = before_charges(kind, amount, cost)
        cash = way * amount - (cost if way and kind not in CAPITAL else ZERO)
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
    """None for income and costs, whose quantity is only what they were worked out on."""
    quantity = draft.holding.quantity
    if quantity is None or draft.kind in ("split", "reinvest", "ignore", UNKNOWN):
        return quantity
    if draft.kind == "split_out":
        return -abs(quantity)
    if draft.kind not in TRADES and not draft.in_kind:
        return None
    adds = (FLOW_OF[draft.kind] == "invest") != ((draft.amount or ZERO) < 0)
    return abs(quantity) if adds else -abs(quantity)
