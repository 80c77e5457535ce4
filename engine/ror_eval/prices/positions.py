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
from ror_eval.datafiles.ledger.investor_flows import day_of
from ror_eval.datafiles.ledger.kinds import CAPITAL, INTO_ACCOUNT
from ror_eval.validate.references import Exchange

_LARGEST_HIDDEN_FEE = 0.06
_ROUNDING = 0.01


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
    """One security of a ledger: how much is held from day to day, and its trades and splits."""

    key: str
    label: str
    listing: Listing
    quantities: dict[date, Exact] = field(default_factory=dict)
    """What is held at the end of each day on which that changes."""
    trades: list[Trade] = field(default_factory=list)
    splits: list[Split] = field(default_factory=list)

    @property
    def left(self) -> Exact:
        """Return how much is held at the end."""
        return next(reversed(self.quantities.values()))

    def splits_after(self, day: date) -> Exact:
        """Return how many shares there are in the end for each one of that day."""
        ratio = ONE
        for split in self.splits:
            if split.day > day:
                ratio *= split.ratio
        return ratio


def positions_in(ledger: ScopedLedger) -> list[Position]:
    positions = []
    for key, rows in changes_by_security(ledger.rows).items():
        position = Position(key, rows[0].security.label, ledger.listings[key])
        dust = dust_of(rows)
        held = ZERO
        for day, of_day in groupby(rows, day_of):
            held = _add_day(position, day, list(of_day), held)
            if abs(held) <= dust:
                held = ZERO
            position.quantities[day] = held
        positions.append(position)
    return positions


def _add_day(position: Position, day: date, rows: Sequence[Transaction], held: Exact) -> Exact:
    """Add a day's trades and split to the position, and return what is held after them.

    A trade that comes before the day's split is put in the new shares.
    """
    split_at = len(rows)
    for index, row in enumerate(rows):
        if _is_split(row):
            split_at = index
            break
    earlier, later = rows[:split_at], rows[split_at:]
    held_before = held + _total_quantity(earlier)
    ratio = ONE
    if held_before and later:
        ratio = 1 + _total_quantity(filter(_is_split, rows)) / held_before
    if ratio <= 0:
        ratio = ONE
    if ratio != 1:
        position.splits.append(Split(day, ratio))
    position.trades += _trades(day, earlier, ratio)
    position.trades += _trades(day, later, ONE)
    return held_before + _total_quantity(later)


def _is_split(row: Transaction) -> bool:
    return row.kind in ("split", "split_out", "ignore")


def _total_quantity(rows: Iterable[Transaction]) -> Exact:
    return exact_sum([row.quantity or ZERO for row in rows])


def _trades(day: date, rows: Sequence[Transaction], ratio: Exact) -> Iterator[Trade]:
    """Yield each row that gives a price, with that price divided by the `ratio` of a split."""
    for row in rows:
        price = paid_per_unit(row) if not row.price or is_priced_abroad(row) else abs(row.price)
        if price and not _is_split(row):
            yield Trade(day, price if ratio == 1 else price / ratio, row)


def paid_per_unit(row: Transaction) -> Exact | None:
    return abs(row.amount / row.quantity) if row.amount and row.quantity else None


def is_priced_abroad(row: Transaction) -> bool:
    """Tell whether the row's price seems to be in another currency than its amount, as no fee explains the gap."""
    if not (row.amount and row.quantity and row.price):
        return False
    cost = float(row.amount) / float(row.quantity) / float(row.price)
    fee = abs(cost) - 1 if row.quantity > 0 else 1 - abs(cost)
    return not -_ROUNDING <= fee <= _LARGEST_HIDDEN_FEE


class Converter(NamedTuple):
    """A converter between currencies, at each day's rates."""

    currency: str
    """The account is valued in this currency, and so is anything that names none."""
    exchange: Exchange
    at_home: Callable[[str, date], Exact]
    """This gives what 1 of a currency is worth in the scenario's."""

    def rate(self, old: str, new: str, day: date) -> Exact:
        """Return what 1 of the `old` currency is worth in the `new`. Raise `NoValue` where no rate is given."""
        old = old or self.currency
        new = new or self.currency
        if agree(old, new):
            return ONE
        if not (self.exchange.is_convertible(old) and self.exchange.is_convertible(new)):
            cure = "give the scenario a currency, and exchange_rates that cover both"
            raise NoValue(Result.not_applicable(f"it holds {old} and is valued in {new}; {cure}"))
        return self.at_home(old, day) / self.at_home(new, day)

    def total(self, amounts: Mapping[str, Exact], day: date) -> Exact:
        """Add up amounts that are given by their currencies, in the account's currency."""
        return exact_sum([amount * self.rate(currency, "", day) for currency, amount in amounts.items() if amount])


def cash_of(row: Transaction) -> Iterator[tuple[str, Exact]]:
    """Yield what the row adds to the cash in each currency."""
    if row.kind == "amount":
        yield row.currency, -(row.amount or ZERO)
    else:
        yield row.currency, row.cash
    if row.kind not in INTO_ACCOUNT or row.kind in CAPITAL:
        return
    for charge in row.charges:
        if not agree(charge.currency, row.currency):
            # The row's cash has this charge taken off already, but in the wrong currency.
            cost = cost_of([charge])
            yield row.currency, cost
            yield charge.currency, -cost


def cash_by_day(rows: Sequence[Transaction], converter: Converter) -> dict[date, dict[str, Exact]]:
    """Return the cash in each currency, at the end of each day that has a row."""
    by_day = {}
    balances: dict[str, Exact] = {}
    for day, of_day in groupby(rows, day_of):
        for row in of_day:
            for currency, amount in cash_of(row):
                if not amount:
                    continue
                if converter.currency and agree(currency, converter.currency):
                    currency = ""
                balances[currency] = balances.get(currency, ZERO) + amount
        if len(balances) > 1:
            _cover_overdrafts(balances, day, converter)
        by_day[day] = dict(balances)
    return by_day


def _cover_overdrafts(balances: dict[str, Exact], day: date, converter: Converter) -> None:
    """Buy, that day, any currency that was spent and that the account lacks, with the one that it has most of."""
    for short in [currency for currency, balance in balances.items() if balance < 0]:
        others = (currency for currency in balances if currency != short)
        source = max(others, key=lambda other: balances[other] * converter.rate(other, "", day))
        if balances[source] > 0:
            balances[source] += balances[short] * converter.rate(short, source, day)
            balances[short] = ZERO
