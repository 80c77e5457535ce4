"""An account's cash from day to day, and the currencies in which it and the securities are counted."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from itertools import groupby
from typing import NamedTuple

from ror_eval.arithmetic.exact import ONE, ZERO, Exact, exact_sum
from ror_eval.base.currencies import agree
from ror_eval.base.result import NoValue, Result
from ror_eval.base.series import Transaction
from ror_eval.datafiles.ledger.charges import cost_of
from ror_eval.datafiles.ledger.kinds import CAPITAL, INTO_ACCOUNT
from ror_eval.prices.positions import day_of
from ror_eval.validate.references import Exchange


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
        return exact_sum([each * self.rate(currency, "", day) for currency, each in amounts.items() if each])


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
