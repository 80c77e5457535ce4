"""What the step from a ledger to valuations takes, and what it gives."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from ror_eval.arithmetic.exact import Exact
from ror_eval.base.result import Result
from ror_eval.base.series import Entry, Listing, Series


class Prices(NamedTuple):
    """The prices with which one investment is valued."""

    of: Callable[[str], Series | None]
    """This gives a security's prices by its key."""
    factors: Mapping[str, Exact]
    are_of_trades: bool


class ValuationGap(NamedTuple):
    """A valuation that is given, and differs from the one that was worked out."""

    day: date
    given: Exact
    worked_out: Exact


class HoldingSummary(NamedTuple):
    """The facts about one security of an account that was valued from prices."""

    label: str
    listing: Listing
    source: str | None
    """This is the file that its prices come from, or `the scenario`."""
    priced: tuple[date, date] | None
    """These are the days of its first price and its last."""
    held: tuple[date, date | None]
    """The security is held from the first day to the second, or else to the end."""
    quantity: Exact
    """This much is held at the end."""
    value: Exact | None = None
    """This is its closing value, if the account could be valued."""


class Valuation(NamedTuple):
    """The valuations that prices gave a ledger, or the reason why they gave none."""

    entries: Sequence[Entry] = ()
    notes: Sequence[str] = ()
    obstacle: Result | None = None
    """Why prices could not value the ledger."""
    holdings: Sequence[HoldingSummary] = ()
    gaps: Sequence[ValuationGap] = ()
    is_estimate: bool = False
