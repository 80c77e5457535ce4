"""What each position, and the whole account, is worth at the end of a day."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Generic, TypeVar

from ror_eval.arithmetic.exact import ZERO, Exact, sum_of_products
from ror_eval.base.result import NoValue, Result
from ror_eval.base.series import ScopedLedger, Transaction
from ror_eval.datafiles.ledger.drafts import cost_of
from ror_eval.datafiles.ledger.investor_flows import day_of
from ror_eval.datafiles.ledger.kinds import CAPITAL, TRADES
from ror_eval.prices.positions import Converter, Position, cash_by_day, cash_of
from ror_eval.prices.price_tables import spelt_out
from ror_eval.prices.reconciling import Quotes

T = TypeVar("T")


class StepSeries(Generic[T]):
    """Values that each hold from their day until the next one's."""

    def __init__(self, values: Mapping[date, T], before: T) -> None:
        self._days = sorted(values)
        self._values = [before, *map(values.__getitem__, self._days)]

    def at(self, day: date) -> T:
        return self._values[bisect_right(self._days, day)]


class PricedPosition:
    """A position with its prices. A trade's price stands in until the next close, but never for that day's."""

    def __init__(self, position: Position, quotes: Quotes, converter: Converter) -> None:
        self.position = position
        self.quotes = quotes
        self.closes = dict(zip(quotes.days, quotes.prices))
        prices = dict(self.closes)
        for day, price, row in position.trades:
            if day not in self.closes:
                prices[day] = price * converter.rate(row.currency, quotes.currency, day)
        for day, ratio in position.splits:
            last = max((priced_day for priced_day in prices if priced_day <= day), default=day)
            if last < day:
                prices[day] = prices[last] / ratio
        self.quantities = StepSeries(position.quantities, ZERO)
        self._prices = StepSeries[Exact | None](prices, None)

    def price_at(self, day: date) -> Exact:
        """Return the latest price on or before the day. Raise `NoValue` if there is none."""
        price = self._prices.at(day)
        if price is None:
            reason = f"{spelt_out(self.position.listing)} has no price on or before {day}, and no trade gives one"
            raise NoValue(Result.not_applicable(f"{reason}; add its prices"))
        return price


class PricedAccount:
    """A ledger's priced positions and its cash, which can be valued on any day."""

    def __init__(self, ledger: ScopedLedger, holdings: Sequence[PricedPosition], converter: Converter) -> None:
        self.holdings = holdings
        self._converter = converter
        self._has_cash = ledger.has_cash
        self._by_key = {holding.position.key: holding for holding in holdings}
        cash = cash_by_day(ledger.rows, converter) if ledger.has_cash else {}
        self._cash = StepSeries(cash, {})
        self._rows: dict[date, list[Transaction]] = {}
        for row in ledger.rows:
            self._rows.setdefault(day_of(row), []).append(row)
        held: dict[date, dict[PricedPosition, Exact]] = {}
        quantities: dict[PricedPosition, Exact] = {}
        for day, rows in self._rows.items():
            for row in rows:
                if row.quantity and row.security.key in self._by_key:
                    holding = self._by_key[row.security.key]
                    quantities[holding] = holding.quantities.at(day)
            quantities = {holding: quantity for holding, quantity in quantities.items() if quantity.numerator}
            held[day] = dict(quantities)
        self._held = StepSeries(held, {})

    def held_at(self, day: date) -> Mapping[PricedPosition, Exact]:
        return self._held.at(day)

    def cash_at(self, day: date) -> Exact:
        return self._converter.total(self._cash.at(day), day)

    def worth_of(self, quantities: Mapping[PricedPosition, Exact], day: date) -> Exact:
        pairs: dict[str, list[tuple[Exact, Exact]]] = {}
        for holding, quantity in quantities.items():
            pairs.setdefault(holding.quotes.currency, []).append((quantity, holding.price_at(day)))
        return self._converter.total({currency: sum_of_products(terms) for currency, terms in pairs.items()}, day)

    def worth_at(self, day: date) -> Exact:
        return self.worth_of(self.held_at(day), day) + self.cash_at(day)

    def added_at(self, day: date) -> Exact:
        """Return how much of the day's closing value came with its trades and transfers, less their fees."""
        quantities: dict[PricedPosition, Exact] = {}
        cash: dict[str, Exact] = {}
        for row in self._rows.get(day, ()):
            if row.kind not in TRADES | CAPITAL and row.kind != "amount":
                continue
            if row.quantity and row.security.key in self._by_key:
                holding = self._by_key[row.security.key]
                quantities[holding] = quantities.get(holding, ZERO) + row.quantity
            if self._has_cash:
                changes = list(cash_of(row))
            else:
                changes = [(charge.currency or row.currency, -cost_of([charge])) for charge in row.charges]
            for currency, amount in changes:
                cash[currency] = cash.get(currency, ZERO) + amount
        moved = {holding: quantity for holding, quantity in quantities.items() if quantity}
        return self.worth_of(moved, day) + self._converter.total(cash, day)
