"""Prices and trades check each other. Prices that were adjusted for a split are adjusted back."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import date
from itertools import chain, pairwise
from statistics import median
from typing import NamedTuple

from ror_eval.arithmetic.exact import ONE, Exact
from ror_eval.arithmetic.figures import brief, figure
from ror_eval.base.currencies import MINOR_UNITS, agree
from ror_eval.base.problems import Place
from ror_eval.base.result import NoValue
from ror_eval.base.series import Series
from ror_eval.base.times import dates_in
from ror_eval.datafiles.tables.downloads import LEAST_SPLIT
from ror_eval.prices.positions import Converter, Position, Trade, is_priced_abroad, paid_per_unit

_LARGEST_GAP = 0.25
_LARGEST_DRIFT = 30
"""A lone price from another time may differ by up to this factor."""
_LARGEST_BIAS = 0.03
_DAYS_IN_WEEK = 7


class Quotes(NamedTuple):
    """The prices of one unit of a security, as it stood on each day."""

    days: Sequence[date]
    prices: Sequence[Exact]
    currency: str
    step: int
    """A price stays fresh for this many days."""

    def is_fresh_at(self, day: date) -> bool:
        """Tell whether there is a price on the day, or recently enough before it."""
        index = bisect_right(self.days, day)
        return index > 0 and (day - self.days[index - 1]).days <= self.step


class Disagreement(NamedTuple):
    """A conflict between a security's prices and its trades, which only the user can settle."""

    security: str
    place: Place
    message: str


class Reconciled(NamedTuple):
    """A security's prices once they are checked against its trades."""

    quotes: Quotes
    notes: Iterable[str] = ()
    """These are worked out only if they are read."""
    disagreement: Disagreement | None = None


def reconcile(position: Position, series: Series | None, factor: Exact | None, converter: Converter) -> Reconciled:
    """Check a security's prices against its trades. `factor` is the security's own under `price_factors`."""
    if not series or not series.entries:
        return Reconciled(Quotes((), (), _trade_currency(position), _DAYS_IN_WEEK))
    quotes = _make_quotes(position, series, factor or ONE, converter)
    trades = []
    for trade in position.trades:
        with suppress(NoValue):  # A missing rate is reported where the security is valued.
            rate = converter.rate(trade.row.currency, quotes.currency, trade.day)
            if rate != 1:
                trade = trade._replace(price=trade.price * rate)
            trades.append(trade)
    quotes, notes = _undo_split_adjustment(position, quotes, trades)
    far = [trade for trade in trades if _is_far(trade, position, quotes)]
    if factor is None and agree(quotes.currency, converter.currency) and _are_quoted_abroad(position, quotes):
        return Reconciled(quotes, disagreement=_currency_disagreement(position))
    if far and (factor is None or (factor != 1 and len(far) == len(trades))):
        return Reconciled(quotes, disagreement=_price_disagreement(position, far[0], quotes, factor or ONE))
    bias = () if factor == 1 else _bias_notes(position, quotes, trades)
    return Reconciled(quotes, chain(notes, _jump_notes(position, quotes), bias))


def _trade_currency(position: Position) -> str:
    return position.trades[0].row.currency if position.trades else ""


def _make_quotes(position: Position, series: Series, factor: Exact, converter: Converter) -> Quotes:
    """Scale a series to prices of one unit, and find their currency and how long each stays fresh."""
    days = dates_in(entry.when for entry in series.entries)
    prices = [entry.amount for entry in series.entries]
    currency = series.currency.currency if series.currency else position.listing.currency
    scale = factor * position.listing.multiplier
    if currency in MINOR_UNITS and converter.currency not in MINOR_UNITS:
        currency = MINOR_UNITS[currency]
        scale /= 100
    if scale != 1:
        prices = [price * scale for price in prices]
    step = median([(later - earlier).days for earlier, later in pairwise(days)] or [0])
    return Quotes(days, prices, currency or _trade_currency(position), max(_DAYS_IN_WEEK, round(1.1 * step)))


def _neighbours(day: date, quotes: Quotes) -> list[int]:
    """Return the index of the day's own price, or else those of the one before it and the one after it."""
    index = bisect_left(quotes.days, day)
    if index < len(quotes.days) and quotes.days[index] == day:
        return [index]
    return [near for near in (index - 1, index) if 0 <= near < len(quotes.days)]


def _split_adjusted(day: date, price: Exact, position: Position) -> float:
    """Restate a price in the final shares, so that prices from either side of a split can be compared."""
    return float(price) / float(position.splits_after(day))


def _ratios(trade: Trade, position: Position, quotes: Quotes) -> list[float]:
    """Divide the trade's price by each of its neighbours."""
    traded = _split_adjusted(trade.day, trade.price, position)
    return [
        traded / _split_adjusted(quotes.days[i], quotes.prices[i], position) for i in _neighbours(trade.day, quotes)
    ]


def _log_gap(trade: Trade, position: Position, quotes: Quotes) -> float:
    """Measure how far the trade's price is from the nearest of its neighbours, as the log of their ratio."""
    return min(abs(math.log(ratio)) for ratio in _ratios(trade, position, quotes))


def _is_far(trade: Trade, position: Position, quotes: Quotes) -> bool:
    """Tell whether the trade's price is too far from the prices around it for both to be right."""
    ratios = _ratios(trade, position, quotes)
    days_outside = max((quotes.days[0] - trade.day).days, (trade.day - quotes.days[-1]).days)
    if days_outside > quotes.step:
        return not 1 / _LARGEST_DRIFT < ratios[0] < _LARGEST_DRIFT
    return all(abs(ratio - 1) > _LARGEST_GAP for ratio in ratios)


def _undo_split_adjustment(position: Position, quotes: Quotes, trades: Sequence[Trade]) -> tuple[Quotes, list[str]]:
    """Undo any adjustment of the prices for splits, and return them with a note of it.

    A download is adjusted for all the splits up to some day. The day that fits the trades far best is taken.
    """
    best = candidate = quotes
    notes = []
    for count, split in enumerate(position.splits, 1):
        first = bisect_left(quotes.days, split.day)
        earlier = [price * split.ratio for price in candidate.prices[:first]]
        candidate = candidate._replace(prices=[*earlier, *candidate.prices[first:]])
        if 2 * _misfit(position, candidate, trades) < _misfit(position, best, trades):
            days = " and ".join(str(undone.day) for undone in position.splits[:count])
            best = candidate
            notes = [f"the prices of {position.label} were adjusted for its split at {days}, and are adjusted back"]
    return best, notes


def _misfit(position: Position, quotes: Quotes, trades: Sequence[Trade]) -> float:
    """Measure how far the prices are from the trades among them, and how far they jump at the splits."""
    gaps = []
    for trade in trades:
        if quotes.days[0] <= trade.day <= quotes.days[-1] or quotes.is_fresh_at(trade.day):
            gaps.append(_log_gap(trade, position, quotes))
    for index in {bisect_left(quotes.days, split.day) for split in position.splits} - {0, len(quotes.days)}:
        old = _split_adjusted(quotes.days[index - 1], quotes.prices[index - 1], position)
        new = _split_adjusted(quotes.days[index], quotes.prices[index], position)
        gaps.append(abs(math.log(new / old)))
    return sum(gaps)


def _are_quoted_abroad(position: Position, quotes: Quotes) -> bool:
    """Tell whether the prices follow a ledger's column of prices, which is in another currency than its amounts."""
    if not all(is_priced_abroad(trade.row) for trade in position.trades):
        return False
    from_written = []
    from_paid = []
    for day, _, row in position.trades:
        from_written.append(_log_gap(Trade(day, abs(row.price or ONE), row), position, quotes))
        from_paid.append(_log_gap(Trade(day, abs(paid_per_unit(row) or ONE), row), position, quotes))
    return sum(from_written) < sum(from_paid)


def _currency_disagreement(position: Position) -> Disagreement:
    trade = position.trades[0]
    message = (
        f"{position.label} has a price of {brief(abs(trade.row.price or ONE), digits=6)} here but cost "
        f"{brief(trade.price, digits=6)} a unit, so its prices may be in another currency; set currency beside the "
        "prices, with exchange_rates, or else price_factors"
    )
    return Disagreement(position.label, trade.row.place, message)


def _price_disagreement(position: Position, trade: Trade, quotes: Quotes, factor: Exact) -> Disagreement:
    near = " and ".join(
        f"{brief(quotes.prices[i] / factor, digits=6)} at {quotes.days[i]}" for i in _neighbours(trade.day, quotes)
    )
    message = f"{position.label} is traded here at {brief(trade.price, digits=6)}, but its price is {near}"
    cure = "set price_factors" if factor == 1 else f"its factor of {brief(factor)} does not explain that"
    return Disagreement(position.label, trade.row.place, f"{message}; {cure}")


def _jump_notes(position: Position, quotes: Quotes) -> Iterator[str]:
    """Yield a note of the first jump that looks like a split.

    Jumps are noted only among daily prices, where no market moves so far, and once the security is held.
    """
    start = bisect_left(quotes.days, min(position.quantities))
    stop = len(quotes.days) if position.left else bisect_right(quotes.days, max(position.quantities))
    days = quotes.days[start:stop]
    prices = [above / below for above, below in map(Exact.as_integer_ratio, quotes.prices[start:stop])]
    steps = {bisect_left(days, split.day): float(split.ratio) for split in position.splits}
    for index, (old, new) in enumerate(pairwise(prices), 1):
        change = new / old * steps.get(index, 1)
        if not 1 / LEAST_SPLIT < change < LEAST_SPLIT and (days[index] - days[index - 1]).days < 5:
            yield (
                f"the price of {position.label} goes from {brief(old, digits=6)} to {brief(new, digits=6)} at "
                f"{days[index]}; if that is a split, the ledger must have it on that day"
            )
            return


def _bias_notes(position: Position, quotes: Quotes, trades: Sequence[Trade]) -> Iterator[str]:
    """Yield a note if all the trades are well to one side of their days' prices.

    A day's close is as often above its trades as below them.
    """
    days = set(quotes.days)
    gaps = [_ratios(trade, position, quotes)[0] - 1 for trade in trades if trade.day in days]
    if len(gaps) > 2 and min(gaps) * max(gaps) > 0 and abs(median(gaps)) > _LARGEST_BIAS:
        side = "above" if gaps[0] > 0 else "below"
        yield (
            f"every trade in {position.label} is {side} that day's price, typically by "
            f"{figure(abs(median(gaps)), 'rate', 0)}; the prices may be adjusted for dividends, or in another currency"
        )
