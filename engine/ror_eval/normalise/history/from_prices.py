"""A ledger's valuations from its prices, at the scenario's exchange rates."""

from collections.abc import Sequence
from datetime import date

from ror_eval.base.source import Entry, Series
from ror_eval.normalise.accounts.conversion import Rates
from ror_eval.normalise.assumptions import Assumptions
from ror_eval.normalise.calendar.clock import require_one_clock
from ror_eval.normalise.history.timeline_builder import Money
from ror_eval.prices.cash import Converter
from ror_eval.prices.valuation import Prices, Valuation
from ror_eval.prices.valuing import valued


def valuation_of(
    flows: Series,
    entries: Sequence[Entry],
    prices: Prices,
    currency: str,
    money: Money,
    assumed: Assumptions,
    *,
    asks: bool,
) -> Valuation:
    """The valuations are in the `currency`, or else in the scenario's."""
    if entries:
        require_one_clock(entries)
    rates = Rates(*money, min((each.when for each in entries), default=date.min), assumed)
    converter = Converter(currency or money.exchange.home, money.exchange, rates.at)
    found = valued(flows, entries, prices, converter, asks=asks)
    return found._replace(notes=(*found.notes, *dict.fromkeys(rates.notes)))
