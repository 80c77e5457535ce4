"""What a reader should know about the prices behind a valuation."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date

from ror_eval.arithmetic.exact import Exact
from ror_eval.arithmetic.figures import figure
from ror_eval.base.problems import Place
from ror_eval.base.series import Series
from ror_eval.base.words import listed
from ror_eval.prices.identifiers import spelt_out
from ror_eval.prices.marks import PricedAccount, PricedPosition


def source_of(prices: Series) -> str:
    place = prices.entries[0].where
    return place.file if isinstance(place, Place) else "the scenario"


def of_price_files(prices: Sequence[Series]) -> list[str]:
    """What was noted alike in several downloads is said once."""
    files: dict[str, dict[str, None]] = {}
    for series in (each for each in prices if each.entries):
        file = source_of(series)
        for note in series.notes:
            files.setdefault(note.removeprefix(file), {})[file] = None
    return [listed(list(each), most=2) + note for note, each in files.items()]


def carried(account: PricedAccount, worths: Mapping[date, Exact], given: Collection[date]) -> Iterator[str]:
    """This names each security that is valued at a stale price, with its largest share of the account meanwhile."""
    stale: dict[PricedPosition, list[date]] = {}
    for day in (each for each in worths if each not in given):
        for holding in account.held_at(day):
            if day not in holding.closes and not holding.quotes.is_fresh_at(day):
                stale.setdefault(holding, []).append(day)
    for holding, days in stale.items():
        shares = (
            account.worth_of({holding: holding.quantities.at(day)}, day) / worths[day] for day in days if worths[day]
        )
        share = max(map(abs, shares), default=None)
        size = "" if share is None else f"; it is then at most {figure(share, 'rate', 1)} of the account"
        span = f"at {days[0]}" if len(days) == 1 else f"on {len(days):,} dates from {days[0]} to {days[-1]}"
        yield f"{spelt_out(holding.position.listing)} has no price {span}, and is carried at its last{size}"
