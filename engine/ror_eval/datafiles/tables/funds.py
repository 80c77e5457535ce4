"""A sheet that is given with no scenario, and has a column of returns or of prices for each fund."""

import re
from typing import NamedTuple

from ror_eval.arithmetic.exact import Exact
from ror_eval.datafiles.tables.amounts import has_percent_sign
from ror_eval.datafiles.tables.cells import DataCell, is_date, is_negative, is_number, is_something, mostly
from ror_eval.datafiles.tables.headers import TIME_MEANINGS, words
from ror_eval.datafiles.tables.sheet import Sheet

_NAME_NO_ROLE = ("", "fund", "account")
_PARTS_OF_ONE_PRICE = frozenset(("open", "high", "low", "volume", "bid", "ask"))
_FEWEST_BARE_PERCENTAGES = 12


class Funds(NamedTuple):
    role: str
    columns: list[str]


def funds_in(sheet: Sheet) -> Funds | None:
    """None unless its headers name no role, and every column's numbers are of the same one."""
    if not sheet.headers or sheet.width < 3:
        return None
    meanings = [meaning for meaning, _ in sheet.meanings]
    times = (i for i in range(sheet.width) if meanings[i] in TIME_MEANINGS or mostly(is_date, sheet.sample(i)))
    time = next(times, None)
    if time is None:
        return None
    samples = {index: list(filter(is_number, sheet.sample(index))) for index in range(sheet.width) if index != time}
    samples = {index: cells for index, cells in samples.items() if cells}
    funds = [index for index in samples if meanings[index] in _NAME_NO_ROLE]
    are_all_funds = all(index in funds or words(sheet.name(index)) == "index" for index in samples)
    if len(funds) < 2 or not are_all_funds or any(words(sheet.name(i)) in _PARTS_OF_ONE_PRICE for i in funds):
        return None
    roles = set(map(_role, samples.values()))
    role = roles.pop() if len(roles) == 1 else "returns" if roles == {"returns", "small"} else None
    return Funds(role, list(map(sheet.name, samples))) if role in ("returns", "valuations") else None


def column_that_may_be_returns(sheet: Sheet) -> int | None:
    """Find a lone column of numbers that are as small as returns, under a header that does not say what they are."""
    meanings = [meaning for meaning, _ in sheet.meanings]
    columns = [
        index
        for index in range(sheet.width)
        if meanings[index] not in (*TIME_MEANINGS, "row") and mostly(is_number, sheet.sample(index))
        if not mostly(is_date, sheet.sample(index))
    ]
    if not sheet.headers:
        columns = columns[-1:]  # Of two columns with no headers, the first is the time.
    if len(columns) != 1 or meanings[columns[0]] not in (*_NAME_NO_ROLE, "value"):
        return None
    cells = list(filter(is_number, sheet.sample(columns[0])))
    could_be_percentages = max(map(_whole_digits, cells)) == 1 and any(map(is_negative, cells[2:]))
    return columns[0] if could_be_percentages or _role(cells) in ("returns", "small") else None


def _role(cells: list[DataCell]) -> str | None:
    """`small` numbers are all from 0 to 1, as both the returns of cash and the prices of some shares are."""
    if any(map(has_percent_sign, cells)):
        return "returns"
    sizes = list(map(_whole_digits, cells))
    if not any(map(is_negative, cells)):
        return "small" if not max(sizes) else "valuations" if all(map(is_something, cells)) else None
    # With no % sign, the reader asks for the unit of any that could be percentages.
    is_mixed = any(map(is_negative, cells[2:])) and len(cells) >= _FEWEST_BARE_PERCENTAGES
    return "returns" if not max(sizes) or (is_mixed and max(sizes) <= 2 and mostly(lambda n: n < 2, sizes)) else None


def _whole_digits(cell: DataCell) -> int:
    if isinstance(cell, Exact):
        return len(str(abs(int(cell))).lstrip("0"))
    digits = re.search(r"[0-9]*(?=[.,]|$)", re.sub(r"(?i)e-[0-9]+$|[^0-9.,]", "", str(cell)))
    return 0 if "e-" in str(cell).lower() or not digits else len(digits[0].lstrip("0"))
