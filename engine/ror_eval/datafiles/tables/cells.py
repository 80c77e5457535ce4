"""One cell: text, or a number or date that a workbook has typed, and the ways in which a date is spelt."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from datetime import date
from functools import lru_cache
from typing import NamedTuple, TypeAlias, TypeVar

from ror_eval import limits
from ror_eval.arithmetic.exact import Exact, exact
from ror_eval.base.currencies import CODE_OR_SIGN
from ror_eval.base.numerals import BARE, written

_MONTHS = (
    "january januar janner janvier enero janv jan ene",
    "february februar fevrier febrero fevr feb fev",
    "march marz maerz mars marzo mar mrz",
    "april avril abril apr avr abr",
    "may mai mayo",
    "june juni juin junio jun",
    "july juli juillet julio juil jul",
    "august aout agosto aug ago aou",
    "september septembre septiembre setiembre sept sep set",
    "october oktober octobre octubre oct okt",
    "november novembre noviembre nov",
    "december dezember decembre diciembre dec dez dic",
)
_MONTH_NUMBERS = {name: number for number, names in enumerate(_MONTHS, 1) for name in names.split()}
_FILLERS = {"de", "del", "of", "st", "nd", "rd", "th", "er"}
_WEEKDAY = r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +|(?:mo|di|mi|do|fr|sa|so)(?:[a-z]*(?:tag|woch))?\.?,? +"
_TIME_OF_DAY = r"(?:t|,? +|, ?)[0-9]{1,2}:[0-9]{2}[0-9:.,]* ?(?:[ap]\.?m\.?)? ?(?:[a-z]{1,4})? ?(?:[-+][0-9:]{2,5})?$"
_LONGEST = 60
_PIVOT = 69
"""As POSIX has it, a two-digit year from 69 is in the 1900s, and one below that in the 2000s."""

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


class UnambiguousDate(NamedTuple):
    """A date whose order is plain. With no day, it is a month."""

    year: int
    month: int
    day: int | None = None


class AmbiguousDate(NamedTuple):
    """Three numbers, such as 03/04/2024, whose order only the whole column can tell."""

    parts: tuple[str, str, str]
    separator: str

    def read(self, order: str) -> UnambiguousDate | None:
        """Read the parts in an order such as `dmy`. Return None if their lengths do not allow it."""
        year, month, day = (self.parts[order.index(letter)] for letter in "ymd")
        if len(year) not in (2, 4) or len(day) > 2:
            return None
        return UnambiguousDate(_full_year(year), int(month), int(day))


def folded(text: str) -> str:
    """Put the text in lower case, and take off its accents."""
    if text.isascii():
        return text.lower()
    decomposed = unicodedata.normalize("NFKD", text.casefold())
    return "".join(character for character in decomposed if not unicodedata.combining(character))


def month_named(word: str) -> int | None:
    return _MONTH_NUMBERS.get(word)


def _full_year(text: str) -> int:
    year = int(text)
    if len(text) > 2:
        return year
    if year >= _PIVOT:
        return 1900 + year
    return 2000 + year


@lru_cache(maxsize=4096)
def parse_date(text: str) -> UnambiguousDate | AmbiguousDate | None:
    """Parse `text` as a date. Return None if it is spelt as no date. The date that it spells may still not exist."""
    if not 5 <= len(text) <= _LONGEST:
        return None
    text = folded(text).partition(" as of ")[0]  # The day on which it was booked comes first.
    if ":" in text:
        text = re.sub(_TIME_OF_DAY, "", text)
    match = re.fullmatch(r"([0-9]{1,4})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{1,4})\.?", text)
    if match:
        first, separator, second, third = match.groups()
        if len(first) == 4 and len(third) <= 2:
            return UnambiguousDate(int(first), int(second), int(third))
        if len(first) <= 2 and len(third) in (2, 4):
            return AmbiguousDate((first, second, third), separator)
        return None
    match = re.fullmatch(r"([0-9]{4})(?:[-/m]|-m|年)([0-9]{1,2})(?:月(?:([0-9]{1,2})日)?)?", text)
    if match:
        day = int(match[3]) if match[3] else None
        return UnambiguousDate(int(match[1]), int(match[2]), day)
    match = re.fullmatch(r"([0-9]{1,2})[-/]([0-9]{4})", text)
    if match:
        return UnambiguousDate(int(match[2]), int(match[1]))
    match = re.fullmatch(r"([0-9]{4})[- /]?q([1-4])|q([1-4])[- /]?([0-9]{4})", text)
    if match:
        return UnambiguousDate(int(match[1] or match[4]), 3 * int(match[2] or match[3]))
    weekday = re.match(_WEEKDAY, text)
    if weekday:
        return parse_date(text[weekday.end() :])
    if re.fullmatch(r"[-a-z0-9 ,./']+", text):
        return _parse_with_month_name(text)
    return None


def _parse_with_month_name(text: str) -> UnambiguousDate | None:
    """Parse a date such as `15 March 2024` or `Mar-24`."""
    words = [word for word in re.findall("[a-z]+|[0-9]+", text) if word not in _FILLERS]
    numbers = [word for word in words if word.isdigit()]
    names = [word for word in words if not word.isdigit()]
    if len(names) != 1 or names[0] not in _MONTH_NUMBERS or not 1 <= len(numbers) <= 2:
        return None
    month = _MONTH_NUMBERS[names[0]]
    if len(numbers[0]) != 4:
        numbers.reverse()
    year = numbers[0]
    if len(year) not in (2, 4):
        return None
    if len(numbers) == 1:
        may_be_a_day = len(year) == 2 and words[0] == year  # As in 15 March.
        return None if may_be_a_day else UnambiguousDate(_full_year(year), month)
    day = numbers[1]
    if len(day) > 2:
        return None
    return UnambiguousDate(_full_year(year), month, int(day))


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
    """Turn whatever a reader gave into a `DataCell`. An empty one is `""`."""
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
    return isinstance(cell, date) or (isinstance(cell, str) and parse_date(cell) is not None)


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
    """Tell whether the cell is a number or a date."""
    return cell != "" and (is_number(cell) or is_date(cell))


def is_empty(cell: DataCell) -> bool:
    """Tell whether the cell is empty, or holds a lone dash, which is how statements write nothing."""
    return cell == "" or (isinstance(cell, str) and cell.strip("$€£ ") in _DASHES)


def is_not_applicable(cell: DataCell) -> bool:
    """Tell whether the cell holds what brokers put in a column that does not apply to a row.

    An amount may not say so.
    """
    return is_empty(cell) or (isinstance(cell, str) and cell.lower() in ("n/a", "na", "not available", "free"))


def is_unit(cell: DataCell) -> bool:
    """Tell whether the cell is a unit, such as a row under the header may give for each column."""
    return is_not_applicable(cell) or (
        isinstance(cell, str) and len(cell) < 16 and bool(re.fullmatch(_UNIT, cell.strip("()[] ")))
    )


def is_nonzero(cell: DataCell) -> bool:
    """Tell whether the cell is written as a number that is not 0, whatever its decimal mark."""
    return bool(re.search("[1-9]", str(cell)))


def is_negative(cell: DataCell) -> bool:
    """Tell whether the cell is written as a negative number, whatever its decimal mark."""
    return str(cell).lstrip("$€£ ")[:1] in ("-", "−", "(") or str(cell).endswith("-")


def mostly(test: Callable[[T], bool], items: Sequence[T]) -> bool:
    """Tell whether there are items, and at least half of them pass the test."""
    return 2 * sum(map(test, items)) >= len(items) > 0
