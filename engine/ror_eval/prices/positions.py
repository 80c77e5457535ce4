"""What a ledger holds from day to day: each security, and its cash in each currency."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby
from typing import NamedTuple

from ror_eval.arithmetic.exact import ONE, ZERO, Exact, exact_sum
from ror_eval.base.currencies import agree
from ror_eval.base.result import NoValue, Result
from ror_eval.base.series import Listing, ScopedLedger, Transaction
from ror_eval.datafiles.ledger.drafts import cost_of
from ror_eval.datafiles.ledger.holdings import changes_by_security, dust_of
from ror_eval.datafiles.ledger.kinds import CAPITAL, INTO_ACCOUNT
from ror_eval.validate.references import Exchange

_LARGEST_HIDDEN_FEE, _ROUNDING = 0.06, 0.01


class Trade(NamedTuple):
    day: date
    price: Exact
    """This is the price of one unit, in the currency of the row's amount."""
    row: Transaction


class Split(NamedTuple):
    day: date
    ratio: Exact
    """This many shares stand for each old one."""


@dataclass
class Position:
    key: str
    label: str
    listing: Listing
    quantities: dict[date, Exact] = field(default_factory=dict)
    """What is held at the end of each day on which that changes."""
    trades: list[Trade] = field(default_factory=list)
    splits: list[Split] = field(default_factory=list)

    @property
    def left(self) -> Exact:
        return next(reversed(self.quantities.values()))

    def splits_after(self, day: date) -> Exact:
        """How many shares there are in the end for each one of that day."""
        ratio = ONE
        for split in self.splits:
            ratio *= split.ratio if split.day > day else ONE
        return ratio


def day_of(row: Transaction) -> date:
    assert isinstance(row.when, date)
    return row.when


def positions_in(ledger: ScopedLedger) -> list[Position]:
    positions = []
    for key, rows in changes_by_security(ledger.rows).items():
        position, held, dust = Position(key, rows[0].security.label, ledger.listings[key]), ZERO, dust_of(rows)
        for day, of_day in groupby(rows, day_of):
            held = _add_day(position, day, list(of_day), held)
            position.quantities[day] = held = held if abs(held) > dust else ZERO
        positions.append(position)
    return positions


def _add_day(position: Position, day: date, rows: Sequence[Transaction], held: Exact) -> Exact:
    """This returns what is held after the rows. A trade that comes before the day's split is put in the new shares."""
    split_at = next((index for index, row in enumerate(rows) if _is_split(row)), len(rows))
    before = held + _sum(rows[:split_at])
    ratio = 1 + _sum(filter(_is_split, rows)) / before if before and split_at < len(rows) else ONE
    if ratio > 0 and ratio != 1:
        position.splits.append(Split(day, ratio))
    position.trades += _trades(day, rows[:split_at], ratio if ratio > 0 else ONE)
    position.trades += _trades(day, rows[split_at:], ONE)
    return before + _sum(rows[split_at:])


def _is_split(row: Transaction) -> bool:
    return row.kind in ("split", "split_out", "ignore")


def _sum(rows: Iterable[Transaction]) -> Exact:
    return exact_sum([row.quantity or ZERO for row in rows])


def _trades(day: date, rows: Sequence[Transaction], ratio: Exact) -> Iterator[Trade]:
    for row in rows:
        price = paid_per_unit(row) if not row.price or is_priced_abroad(row) else abs(row.price)
        if price and not _is_split(row):
            yield Trade(day, price if ratio == 1 else price / ratio, row)


def paid_per_unit(row: Transaction) -> Exact | None:
    return abs(row.amount / row.quantity) if row.amount and row.quantity else None


def is_priced_abroad(row: Transaction) -> bool:
    """Whether the row's price seems to be in another currency than its amount, since no fee could explain the gap."""
    if not (row.amount and row.quantity and row.price):
        return False
    cost = float(row.amount) / float(row.quantity) / float(row.price)
    fee = (abs(cost) - 1) * (1 if row.quantity > 0 else -1)
    return not -_ROUNDING <= fee <= _LARGEST_HIDDEN_FEE


class Converter(NamedTuple):
    currency: str
    """The account is valued in this currency, and so is anything that names none."""
    exchange: Exchange
    at_home: Callable[[str, date], Exact]
    """This gives what 1 of a currency is worth in the scenario's."""

    def rate(self, old: str, new: str, day: date) -> Exact:
        """What 1 of the `old` currency is worth in the `new`. Raises `NoValue` where no rate is given."""
        old, new = old or self.currency, new or self.currency
        if agree(old, new):
            return ONE
        if not (self.exchange.is_convertible(old) and self.exchange.is_convertible(new)):
            cure = "give the scenario a currency, and exchange_rates that cover both"
            raise NoValue(Result.not_applicable(f"it holds {old} and is valued in {new}; {cure}"))
        return self.at_home(old, day) / self.at_home(new, day)

    def total(self, amounts: Mapping[str, Exact], day: date) -> Exact:
        """The amounts are given by their currencies."""
        return exact_sum([amount * self.rate(currency, "", day) for currency, amount in amounts.items() if amount])


def cash_of(row: Transaction) -> Iterator[tuple[str, Exact]]:
    """What the row adds to the cash in each currency."""
    yield row.currency, -(row.amount or ZERO) if row.kind == "amount" else row.cash
    for charge in row.charges if row.kind in INTO_ACCOUNT and row.kind not in CAPITAL else ():
        if not agree(charge.currency, row.currency):
            yield from ((row.currency, cost_of([charge])), (charge.currency, -cost_of([charge])))


def cash_by_day(rows: Sequence[Transaction], converter: Converter) -> dict[date, dict[str, Exact]]:
    """The cash in each currency, at the end of each day that has a row."""
    found, balances = {}, dict[str, Exact]()
    for day, of_day in groupby(rows, day_of):
        for currency, amount in (each for row in of_day for each in cash_of(row) if each[1]):
            currency = "" if agree(currency, converter.currency) and converter.currency else currency
            balances[currency] = balances.get(currency, ZERO) + amount
        if len(balances) > 1:
            _exchange(balances, day, converter)
        found[day] = dict(balances)
    return found


def _exchange(balances: dict[str, Exact], day: date, converter: Converter) -> None:
    """Money that is spent in a currency that the account lacks is bought that day, with the one that it has most of."""
    for short in [currency for currency, balance in balances.items() if balance < 0]:
        others = (currency for currency in balances if currency != short)
        source = max(others, key=lambda each: balances[each] * converter.rate(each, "", day))
        if balances[source] > 0:
            balances[source] += balances[short] * converter.rate(short, source, day)
            balances[short] = ZERO
