"""What a series holds, however it was written: a number of some kind at each time."""

from collections.abc import Callable
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from ror_eval.arithmetic.exact import Exact
from ror_eval.base.document import Where
from ror_eval.base.file_settings import Keys
from ror_eval.base.problems import Place
from ror_eval.base.times import When
from ror_eval.base.transit import Transit

if TYPE_CHECKING:
    from ror_eval.datafiles.ledger.transactions import ScopedLedger

FLOW_KINDS = ("invest", "withdraw", "amount", "income", "expense", "fee", "tax")
DEBT = "debt"
ROW_KINDS = (*FLOW_KINDS, DEBT)
"""A row of a scenario may have any of these. A data file has no debt."""
VALUE_KINDS = ("value", "value_before")


class Entry(NamedTuple):
    when: When
    kind: str
    """The kind is one of `ROW_KINDS` or `VALUE_KINDS`, or `returns`, `levels`, `yields` or `prices`."""
    amount: Exact
    """For a flow other than `amount`, a negative number is a reversal."""
    where: Where
    currency: str = ""
    """This is set only in a series that has several currencies."""


class Denominated(NamedTuple):
    """Where a currency is first named."""

    currency: str
    place: Place


class Needs(NamedTuple):
    """Why a ledger's flows are not the whole story. Each reason follows the file's name, and may be empty."""

    file: str
    closing: str
    opening: str
    from_command_line: bool = False
    """Whether the file was given alone, so that a valuation is given by `--value`."""


class Series(NamedTuple):
    entries: list[Entry]
    listed: bool = False
    """Whether the times are only positions in a list."""
    notes: tuple[str, ...] = ()
    currency: Denominated | None = None
    needs: Needs | None = None
    is_mixed: bool = False
    """Whether it is in several currencies, which its entries then name."""
    transits: tuple[Transit, ...] = ()
    is_fund: bool = False
    """Whether it holds a private fund's calls and distributions."""
    price_key: str = ""
    """For a ledger of trades that has no prices, this is how to give them: `prices`, or `--prices`."""
    ledger: "ScopedLedger | None" = None
    """For a ledger of trades that has prices, these are its rows."""


class Wanted(NamedTuple):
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
