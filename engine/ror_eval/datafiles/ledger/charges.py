"""Whether a row's amount is net of its fees and taxes, or they come on top."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from ror_eval.arithmetic.exact import Exact, exact_sum
from ror_eval.base.file_settings import FileSettings
from ror_eval.base.series import Charge
from ror_eval.datafiles.ledger.kinds import FLOW_OF, PAID
from ror_eval.datafiles.tables.named import Named

NET, GROSS, UNREAD = "net", "gross", "unread"
_CENT, _PRICE_ROUNDING = Exact(101, 10_000), Exact(1, 20_000)


class TradeFigures(NamedTuple):
    kind: str
    size: Exact
    quantity: Exact
    price: Exact
    cost: Exact


def cost_of(charges: Iterable[Charge]) -> Exact:
    return exact_sum(charge.amount if charge.kind in PAID else -charge.amount for charge in charges)


def before_charges(kind: str, size: Exact, cost: Exact) -> Exact:
    """The part of a net amount that is the row's own."""
    own: Exact = size - cost if FLOW_OF.get(kind) in PAID else size + cost
    return own


def verdicts_of(trades: Mapping[int, TradeFigures], settings: FileSettings) -> dict[int, str]:
    """What quantity × price shows of each row. A rounded price does not set one row against the rest, or the key."""
    verdicts = {row: verdict for row, trade in trades.items() if (verdict := _proven(trade))}
    counts = Counter(verdicts.values())
    usual = None if counts[NET] == counts[GROSS] else max(counts, key=counts.__getitem__)
    for row, trade in trades.items():
        expected = settings.own.amounts_of(trade.kind) or usual
        if (
            row in verdicts
            and expected
            and _miss(trade, expected) <= _CENT + abs(trade.quantity) * _half_place(trade.price)
        ):
            verdicts[row] = expected
    return verdicts


def _proven(trade: TradeFigures) -> str | None:
    """It allows for a price that is rounded a little. It shows nothing if the price is in another currency."""
    allowed = min(_CENT + abs(trade.quantity) * _PRICE_ROUNDING, abs(trade.cost) / 4)
    return next((each for each in (GROSS, NET) if _miss(trade, each) <= allowed), None)


def _miss(trade: TradeFigures, amounts: str) -> Exact:
    own = trade.size if amounts == GROSS else before_charges(trade.kind, trade.size, trade.cost)
    return abs(own - abs(trade.quantity * trade.price))


def _half_place(price: Exact) -> Exact:
    """Half a unit of the price's last digit. A price in whole units is taken to be exact."""
    return Exact(1, 200) if price.denominator > 1 and 100 % price.denominator == 0 else _PRICE_ROUNDING


def where_unproven(kind: str, shown: Collection[str], settings: FileSettings, named: Named) -> str | None:
    """Net or gross, for rows with no arithmetic of their own: the scenario's key, what other rows have `shown`, the
    named columns, and then the layout.
    """
    if settings.own.amounts_of(kind):
        return settings.own.amounts_of(kind)
    if shown == {GROSS}:
        return GROSS
    names_charges = any(named.columns.get(each) for each in named.by_scenario & {"income", *PAID})
    if "amount" in named.by_scenario and not names_charges and GROSS not in shown:
        return UNREAD
    if shown == {NET}:
        return NET
    if names_charges and not shown:
        return GROSS
    if settings.layout.keys.amounts_of(kind):
        return settings.layout.keys.amounts_of(kind)
    return UNREAD if named.columns.get("amount") and not _names_any_charge(named) and not shown else None


def _names_any_charge(named: Named) -> bool:
    return any(named.columns.get(kind) for kind in ("income", *PAID))
