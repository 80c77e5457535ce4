"""What a series holds, however it was written: a number of some kind at each time."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from ror_eval.arithmetic.exact import Exact
from ror_eval.problems import Place
from ror_eval.read.document import Where
from ror_eval.times import When

FLOW_KINDS = ("invest", "withdraw", "amount", "income", "expense", "fee", "tax")
VALUE_KINDS = ("value", "value_before")


class Entry(NamedTuple):
    when: When
    kind: str
    """One of `FLOW_KINDS` or `VALUE_KINDS`, or `returns`, `levels` or `yields`."""
    amount: Exact
    """For a flow other than `amount`, a negative number is a reversal."""
    where: Where


class Series(NamedTuple):
    entries: list[Entry]
    listed: bool = False
    """Whether the times are only positions in a list."""
    notes: tuple[str, ...] = ()


class Wanted(NamedTuple):
    """The series that a scenario wants from a data file."""

    role: str
    """`flows`, `valuations`, `returns`, `levels` or `yields`."""
    spec: Mapping[str, Any]
    """The keys beside `file`."""
    place: Callable[..., Place]
    """From those keys to where they stand in the scenario."""
    per_year: Exact
    balances: bool = True
    """Whether a balance in a file of flows supplies the valuations."""
