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
        index = bisect_right(self.days, day)
        return index > 0 and (day - self.days[index - 1]).days <= self.step


class Disagreement(NamedTuple):
    """Only the user can settle it."""

    security: str
    place: Place
    message: str


class Reconciled(NamedTuple):
    quotes: Quotes
    notes: Iterable[str] = ()
    """These are worked out only if they are read."""
    disagreement: Disagreement | None = None


def reconciled(position: Position, given: Series | None, factor: Exact | None, converter: Converter) -> Reconciled:
    """`factor` is the security's own under `price_factors`."""
    if not given or not given.entries:
        currency = position.trades[0].row.currency if position.trades else ""
        return Reconciled(Quotes((), (), currency, _DAYS_IN_WEEK))
    quotes = _quotes(position, given, factor or ONE, converter)
    trades = []
    for trade in position.trades:
        with suppress(NoValue):  # A missing rate is reported where the security is valued.
            rate = converter.rate(trade.row.currency, quotes.currency, trade.day)
            trades.append(trade if rate == 1 else trade._replace(price=trade.price * rate))
    quotes, notes = _adjusted_back(position, quotes, trades)
    far = [trade for trade in trades if _is_far(trade, position, quotes)]
    if factor is None and agree(quotes.currency, converter.currency) and _are_quoted_abroad(position, quotes):
        return Reconciled(quotes, disagreement=_in_another_currency(position))
    if far and (factor is None or (factor != 1 and len(far) == len(trades))):
        return Reconciled(quotes, disagreement=_too_far(position, far[0], quotes, factor or ONE))
    bias = () if factor == 1 else _bias(position, quotes, trades)
    return Reconciled(quotes, chain(notes, _jumps(position, quotes), bias))


def _quotes(position: Position, given: Series, factor: Exact, converter: Converter) -> Quotes:
    days, prices = dates_in(entry.when for entry in given.entries), [entry.amount for entry in given.entries]
    currency = given.currency.currency if given.currency else position.listing.currency
    scale = factor * position.listing.multiplier
    if currency in MINOR_UNITS and converter.currency not in MINOR_UNITS:
        currency, scale = MINOR_UNITS[currency], scale / 100
    currency = currency or (position.trades[0].row.currency if position.trades else "")
    step = median([(later - earlier).days for earlier, later in pairwise(days)] or [0])
    prices = prices if scale == 1 else [price * scale for price in prices]
    return Quotes(days, prices, currency, max(_DAYS_IN_WEEK, round(1.1 * step)))


def _neighbours(day: date, quotes: Quotes) -> list[int]:
    """The day's own price, or else the one before it and the one after it."""
    index = bisect_left(quotes.days, day)
    if index < len(quotes.days) and quotes.days[index] == day:
        return [index]
    return [each for each in (index - 1, index) if 0 <= each < len(quotes.days)]


def _comparable(day: date, price: Exact, position: Position) -> float:
    """Prices from either side of a split can be compared once they are for the same shares."""
    return float(price) / float(position.splits_after(day))


def _ratios(trade: Trade, position: Position, quotes: Quotes) -> list[float]:
    """The trade's price over each of its neighbours."""
    own = _comparable(trade.day, trade.price, position)
    return [own / _comparable(quotes.days[i], quotes.prices[i], position) for i in _neighbours(trade.day, quotes)]


def _is_far(trade: Trade, position: Position, quotes: Quotes) -> bool:
    ratios = _ratios(trade, position, quotes)
    days_outside = max((quotes.days[0] - trade.day).days, (trade.day - quotes.days[-1]).days)
    if days_outside > quotes.step:
        return not 1 / _LARGEST_DRIFT < ratios[0] < _LARGEST_DRIFT
    return all(abs(ratio - 1) > _LARGEST_GAP for ratio in ratios)


def _adjusted_back(position: Position, quotes: Quotes, trades: Sequence[Trade]) -> tuple[Quotes, list[str]]:
    """A download is adjusted for all the splits up to some day. The day that fits the trades far best is taken."""
    best, notes, candidate = quotes, [], quotes
    for count, split in enumerate(position.splits, 1):
        first = bisect_left(quotes.days, split.day)
        earlier = [price * split.ratio for price in candidate.prices[:first]]
        candidate = candidate._replace(prices=[*earlier, *candidate.prices[first:]])
        if 2 * _misfit(position, candidate, trades) < _misfit(position, best, trades):
            days = " and ".join(str(each.day) for each in position.splits[:count])
            best = candidate
            notes = [f"the prices of {position.label} were adjusted for its split at {days}, and are adjusted back"]
    return best, notes


def _misfit(position: Position, quotes: Quotes, trades: Sequence[Trade]) -> float:
    """How far the prices are from the trades among them, and how far they jump at the splits."""
    among = [
        trade for trade in trades if quotes.days[0] <= trade.day <= quotes.days[-1] or quotes.is_fresh_at(trade.day)
    ]
    gaps = [min(abs(math.log(ratio)) for ratio in _ratios(trade, position, quotes)) for trade in among]
    for index in {bisect_left(quotes.days, split.day) for split in position.splits} - {0, len(quotes.days)}:
        old, new = (_comparable(quotes.days[i], quotes.prices[i], position) for i in (index - 1, index))
        gaps.append(abs(math.log(new / old)))
    return sum(gaps)


def _are_quoted_abroad(position: Position, quotes: Quotes) -> bool:
    """Whether the prices follow a ledger's column of prices, which is in another currency than its amounts."""
    rows = [trade.row for trade in position.trades]
    if not all(map(is_priced_abroad, rows)):
        return False
    written, paid = (
        sum(
            min(abs(math.log(r)) for r in _ratios(Trade(day, abs(price(row) or ONE), row), position, quotes))
            for day, _, row in position.trades
        )
        for price in (lambda row: row.price, paid_per_unit)
    )
    return written < paid


def _in_another_currency(position: Position) -> Disagreement:
    trade = position.trades[0]
    message = (
        f"{position.label} has a price of {brief(abs(trade.row.price or ONE), digits=6)} here but cost "
        f"{brief(trade.price, digits=6)} a unit, so its prices may be in another currency; set currency beside the "
        "prices, with exchange_rates, or else price_factors"
    )
    return Disagreement(position.label, trade.row.place, message)


def _too_far(position: Position, trade: Trade, quotes: Quotes, factor: Exact) -> Disagreement:
    near = " and ".join(
        f"{brief(quotes.prices[i] / factor, digits=6)} at {quotes.days[i]}" for i in _neighbours(trade.day, quotes)
    )
    message = f"{position.label} is traded here at {brief(trade.price, digits=6)}, but its price is {near}"
    cure = "set price_factors" if factor == 1 else f"its factor of {brief(factor)} does not explain that"
    return Disagreement(position.label, trade.row.place, f"{message}; {cure}")


def _jumps(position: Position, quotes: Quotes) -> Iterator[str]:
    """Jumps are noted only among daily prices, where no market moves so far, and once the security is held."""
    start = bisect_left(quotes.days, min(position.quantities))
    stop = len(quotes.days) if position.left else bisect_right(quotes.days, max(position.quantities))
    days, prices = (
        quotes.days[start:stop],
        [above / below for above, below in map(Exact.as_integer_ratio, quotes.prices[start:stop])],
    )
    steps = {bisect_left(days, split.day): float(split.ratio) for split in position.splits}
    for index, (old, new) in enumerate(pairwise(prices), 1):
        if (
            not 1 / LEAST_SPLIT < new / old * steps.get(index, 1) < LEAST_SPLIT
            and (days[index] - days[index - 1]).days < 5
        ):
            yield (
                f"the price of {position.label} goes from {brief(old, digits=6)} to {brief(new, digits=6)} at "
                f"{days[index]}; if that is a split, the ledger must have it on that day"
            )
            return


def _bias(position: Position, quotes: Quotes, trades: Sequence[Trade]) -> Iterator[str]:
    """A day's close is as often above its trades as below them."""
    days = set(quotes.days)
    gaps = [_ratios(trade, position, quotes)[0] - 1 for trade in trades if trade.day in days]
    if len(gaps) > 2 and min(gaps) * max(gaps) > 0 and abs(median(gaps)) > _LARGEST_BIAS:
        yield (
            f"every trade in {position.label} is {'above' if gaps[0] > 0 else 'below'} that day's price, typically by "
            f"{figure(abs(median(gaps)), 'rate', 0)}; the prices may be adjusted for dividends, or in another currency"
        )
