"""A ledger's rows, typed. Rows that never took place are not among them."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from ror_eval.arithmetic.exact import Exact
from ror_eval.base.problems import Place
from ror_eval.base.source import Entry, Series
from ror_eval.base.times import When
from ror_eval.datafiles.refusal import Frame


class Charge(NamedTuple):
    """What a row holds in a column of its own, such as a fee or a tax."""

    kind: str
    amount: Exact
    """A size, so a refund is negative."""
    currency: str
    column: str


class Security(NamedTuple):
    key: str
    """What identifies it. Empty where the row names none."""
    label: str


NO_SECURITY = Security("", "")


class Listing(NamedTuple):
    """What a ledger says about a security, by which its prices are found and understood."""

    names: tuple[str, ...]
    """These are its symbol, its ISIN, its name, and any other identifier."""
    multiplier: Exact
    """A quoted price times this is the price of one unit."""
    currency: str
    """The currency of its prices, where the ledger gives one apart from that of the amounts."""


class Transaction(NamedTuple):
    place: Place
    when: When
    word: str
    """What the file calls it."""
    description: str
    kind: str
    amount: Exact | None
    """The amount is a size before `charges`, so a reversal is negative.

    None for shares that were moved with no price.
    """
    charges: tuple[Charge, ...]
    charges_in_doubt: bool
    """Whether nothing says if the file's amount holds the charges already."""
    cash: Exact
    """What it adds to the account's cash."""
    currency: str
    security: Security
    quantity: Exact | None
    """What it adds to the holding."""
    price: Exact | None
    in_kind: bool
    """Whether it moves shares in or out, and not cash."""


class Ledger(NamedTuple):
    rows: tuple[Transaction, ...]
    """The oldest row comes first."""
    balances: tuple[Entry, ...]
    """The valuations that a balance supplies."""
    opening_cash: Exact | None
    """What a cash balance shows to have been there before the first row."""
    held_by_balance: Place | None
    """A row of income or costs that the valuations already hold."""
    has_cash_balance: bool
    has_securities: bool
    """Whether it is a broker's, even if the rows that were kept hold no trade."""
    currency_header: str | None
    is_fund: bool
    """Whether it is a private fund's, of calls and distributions."""
    listings: Mapping[str, Listing]
    """Each security is found by its key."""


class Total(NamedTuple):
    """What one holding knows of the ledger that was split by security, so that all of them end on one day."""

    held: tuple[str, ...]
    """The keys of the securities that are still held."""
    last: When
    """None of them ends before this."""
    needs_every_day: bool = True
    """Otherwise a holding is valued only where money moves, which is enough for its returns but not for risk."""


class ScopedLedger(NamedTuple):
    """The rows that one investment is made of, as prices value them."""

    file: str
    rows: tuple[Transaction, ...]
    listings: Mapping[str, Listing]
    has_cash: bool
    """Whether the cash is a part of the value, as it is in `account` scope."""
    total: Total | None = None
    frame: Frame | None = None
    split: "Callable[[Total], Mapping[str, Series]] | None" = None
    """For a data file that is given alone, this gives the flows of each of its holdings."""
