"""What a series holds, however it was written: a number of some kind at each time, and the ledger rows behind it."""

import os
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

from ror_eval.arithmetic.exact import Exact
from ror_eval.base.document import Node, Where
from ror_eval.base.file_settings import Keys
from ror_eval.base.problems import Place, UsageError
from ror_eval.base.times import When
from ror_eval.base.transit import Transit

FLOW_KINDS = ("invest", "withdraw", "amount", "income", "expense", "fee", "tax")
DEBT = "debt"
ROW_KINDS = (*FLOW_KINDS, DEBT)
"""A row of a scenario may have any of these. A data file has no debt."""
VALUE_KINDS = ("value", "value_before")


class Entry(NamedTuple):
    """One number of a series, with its time, its kind and where it was written."""

    when: When
    kind: str
    """The kind is one of `ROW_KINDS` or `VALUE_KINDS`, or `returns`, `levels`, `yields` or `prices`."""
    amount: Exact
    """For a flow other than `amount`, a negative number is a reversal."""
    where: Where
    currency: str = ""
    """This is set only in a series that has several currencies."""


class NamedCurrency(NamedTuple):
    """A currency, and the place where it is first named."""

    currency: str
    place: Place


class MissingValuations(NamedTuple):
    """The reasons why a ledger's flows are not the whole story. Each follows the file's name, and may be empty."""

    file: str
    closing: str
    opening: str
    from_command_line: bool = False
    """Whether the file was given alone, so that a valuation is given by `--value`."""


class Charge(NamedTuple):
    """An amount that a row holds in a column of its own, such as a fee or a tax."""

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
    """A security as a ledger describes it, by which its prices are found and understood."""

    names: tuple[str, ...]
    """These are its symbol, its ISIN, its name, and any other identifier."""
    multiplier: Exact
    """A quoted price times this is the price of one unit."""
    currency: str
    """The currency of its prices, where the ledger gives one apart from that of the amounts."""


class Transaction(NamedTuple):
    """One row of a ledger, with its kind, sign and charges settled."""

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
    """A table whose rows are of different kinds, such as a broker's export, once it is read."""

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


class ImpliedScenario(NamedTuple):
    """The scenario around a data file that was given alone."""

    name: str
    period: str
    valuations: Mapping[str, str]
    keys: Mapping[str, object]
    """The investment's other keys: its data file, and any prices."""


class Total(NamedTuple):
    """The facts that the holdings of a ledger split by security share, so that all of them end on one day."""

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
    frame: ImpliedScenario | None = None
    split: "Callable[[Total], Mapping[str, Series]] | None" = None
    """For a data file that is given alone, this gives the flows of each of its holdings."""


class Series(NamedTuple):
    """The entries of one series, and what was learnt while reading them."""

    entries: list[Entry]
    listed: bool = False
    """Whether the times are only positions in a list."""
    notes: tuple[str, ...] = ()
    currency: NamedCurrency | None = None
    needs: MissingValuations | None = None
    is_mixed: bool = False
    """Whether it is in several currencies, which its entries then name."""
    transits: tuple[Transit, ...] = ()
    is_fund: bool = False
    """Whether it holds a private fund's calls and distributions."""
    price_key: str = ""
    """For a ledger of trades that has no prices, this is how to give them: `prices`, or `--prices`."""
    ledger: ScopedLedger | None = None
    """For a ledger of trades that has prices, these are its rows."""


class SeriesRequest(NamedTuple):
    """The series that a scenario wants from a data file."""

    role: str
    """`flows`, `valuations`, `returns`, `levels`, `yields`, `prices`, or `numbers` for a line."""
    file: str
    layout: str | None
    keys: Keys
    place: Callable[..., Place]
    """This takes the keys beside `file`, and gives their place in the scenario."""
    per_year: Exact
    balances: bool = True
    """Whether a balance in a file of flows supplies the valuations."""
    key: str = ""
    """The one under which the file is named, if that is not the role."""
    whole_account: bool = False
    """Whether the valuations are known to be those of the whole account."""
    first_valued: date | None = None
    """Then, the earliest time at which it was worth anything."""
    convertible: Callable[[str], bool] = lambda currency: False
    """Whether the scenario has a rate for a currency, or is in it."""
    currency: str = ""
    """The investment's, or else the scenario's."""
    is_priced: bool = False
    """Whether prices are given for what a ledger holds."""
    folder: str = ""
    """The scenario names this folder, and not the file in it."""


class ValuationFlags(NamedTuple):
    """The command line's `--value` and `--prices`, for a data file that is given alone."""

    values: Sequence[tuple[str, str]] = ()
    """Each `--value` has a time, and what the whole account was then worth."""
    prices: str = ""
    """`--prices` names a file or a folder, or is `trades`."""

    def prices_key(self, folder: Path) -> Node:
        """Return what a scenario in `folder` would write under `prices`."""
        if self.prices == "trades":
            return self.prices
        key = "folder" if os.path.isdir(self.prices) else "file"
        return {key: Path(os.path.relpath(self.prices, folder)).as_posix()}

    def misuse(self) -> UsageError:
        """Make the error that says that the flags were given with a scenario, or with several files."""
        if self.values:
            flag, key = "--value", "valuations"
        else:
            flag, key = "--prices", "prices"
        return UsageError(f"{flag} is for one data file given alone; in a scenario, write it under {key}")


NO_FLAGS = ValuationFlags()
