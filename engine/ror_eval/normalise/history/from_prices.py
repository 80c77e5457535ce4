"""A ledger's valuations from its prices, at the scenario's exchange rates."""

from collections.abc import Callable, Sequence
from datetime import date

from ror_eval.base.series import Entry, Series
from ror_eval.normalise.assumptions import Assumptions
from ror_eval.normalise.calendar.spacing import require_one_clock
from ror_eval.normalise.history.currencies import Rates
from ror_eval.normalise.references.reference_series import Source
from ror_eval.prices.positions import Converter
from ror_eval.prices.valuation import Prices, Valuation
from ror_eval.prices.valuing import valued
from ror_eval.validate.overrides import GivenReference
from ror_eval.validate.references import Exchange


def valuation_of(
    flows: Series,
    entries: Sequence[Entry],
    prices: Prices,
    currency: str,
    exchange: Exchange,
    source_of: Callable[[GivenReference], Source],
    assumed: Assumptions,
    *,
    asks: bool,
) -> Valuation:
    """Value a ledger at its prices, in the `currency`, or else in the scenario's."""
    if entries:
        require_one_clock(entries)
    origin = min((entry.when for entry in entries), default=date.min)
    rates = Rates(exchange, source_of, origin, assumed)
    converter = Converter(currency or exchange.home, exchange, rates.at)
    valuation = valued(flows, entries, prices, converter, asks=asks)
    return valuation._replace(notes=(*valuation.notes, *dict.fromkeys(rates.notes)))
