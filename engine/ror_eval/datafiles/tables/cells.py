"""One cell: text, or a number or date that a workbook has typed."""

import math
import re
from collections.abc import Callable, Sequence
from datetime import date
from typing import NamedTuple, TypeAlias, TypeVar

from ror_eval import limits
from ror_eval.arithmetic.exact import Exact, exact
from ror_eval.base.currencies import CODE_OR_SIGN
from ror_eval.base.numerals import BARE, written
from ror_eval.datafiles.tables.date_spellings import spelling

T = TypeVar("T")

_DASHES = ("-", "–", "—", "--")
HOLES = frozenset((".", "..", "NA", "N/A", "#N/A", "NaN", "ND", "null"))
"""How downloads write a number that they lack."""
_UNIT = (
    rf"(?i:in )?(?:(?:{CODE_OR_SIGN}|%|(?i:p|pence|percent|per cent|pct|bps|index|points|units?|shares|date|[dmy]+"
    r"(?:[-/.][dmy]+)+|k|m|mn|mio|bn|thousands?|millions?|p\.? ?a\.?)) ?)+"
)
UNSAVED = "a formula with no saved result"
"""What a reader gives for a formula that was never worked out."""


class Percent(NamedTuple):
    """A number shown as a percentage: 0.015 for 1.5%."""

    value: Exact


class MoneyCell(NamedTuple):
    """A number that its cell's format shows in a currency."""

    value: Exact
    currency: str

    def __str__(self) -> str:
        return str(self.value)


DataCell: TypeAlias = str | Exact | Percent | MoneyCell | date


def typed(value: object) -> DataCell:
    """Whatever a reader gave, as a `DataCell`. An empty one is `""`."""
    if isinstance(value, str):
        return value.strip().strip("\ufeff\u200b\u200e\u200f")
    if isinstance(value, Percent | MoneyCell | Exact):
        return value
    if isinstance(value, date):
        return date(value.year, value.month, value.day)
    if (
        isinstance(value, float)
        and math.isfinite(value)
        and (not value or abs(math.log10(abs(value))) <= limits.EXPONENT)
    ):
        return exact(value)
    return "" if value is None else str(value)


def is_date(cell: DataCell) -> bool:
    return isinstance(cell, date) or (isinstance(cell, str) and spelling(cell) is not None)


def is_number(cell: DataCell) -> bool:
    if not isinstance(cell, str):
        return not isinstance(cell, date)
    if BARE(cell):
        return True
    try:
        parts = written(cell)
    except ValueError:  # A number past a limit, which is refused where it is read.
        return True
    return parts is not None and bool(parts.digits(".") or parts.digits(","))


def is_data(cell: DataCell) -> bool:
    return cell != "" and (is_number(cell) or is_date(cell))


def is_empty(cell: DataCell) -> bool:
    """A lone dash is how statements write nothing."""
    return cell == "" or (isinstance(cell, str) and cell.strip("$€£ ") in _DASHES)


def says_nothing(cell: DataCell) -> bool:
    """Whether the cell holds what brokers put in a column that does not apply to a row. An amount may not say so."""
    return is_empty(cell) or (isinstance(cell, str) and cell.lower() in ("n/a", "na", "not available", "free"))


def is_unit(cell: DataCell) -> bool:
    """Whether the cell is a unit, such as a row under the header may give for each column."""
    return says_nothing(cell) or (
        isinstance(cell, str) and len(cell) < 16 and bool(re.fullmatch(_UNIT, cell.strip("()[] ")))
    )


def is_something(cell: DataCell) -> bool:
    """Whether it is written as a number that is not 0, whatever its decimal mark."""
    return bool(re.search("[1-9]", str(cell)))


def is_negative(cell: DataCell) -> bool:
    """Whether it is written as a negative number, whatever its decimal mark."""
    return str(cell).lstrip("$€£ ")[:1] in ("-", "−", "(") or str(cell).endswith("-")


def mostly(test: Callable[[T], bool], items: Sequence[T]) -> bool:
    return 2 * sum(map(test, items)) >= len(items) > 0
