"""A sheet that is given with no scenario, and has a column of returns or of prices for each fund."""

import re
from typing import NamedTuple

from ror_eval.arithmetic.exact import Exact
from ror_eval.datafiles.tables.amounts import has_percent_sign
from ror_eval.datafiles.tables.cells import DataCell, is_date, is_negative, is_nonzero, is_number, mostly
from ror_eval.datafiles.tables.headers import TIME_MEANINGS, words
from ror_eval.datafiles.tables.sheet import Sheet

_MEANINGS_WITHOUT_ROLE = ("", "fund", "account")
_PARTS_OF_ONE_PRICE = frozenset(("open", "high", "low", "volume", "bid", "ask"))
_FEWEST_BARE_PERCENTAGES = 12


class Funds(NamedTuple):
    """The headers of a sheet's funds, and the role that all their numbers have."""

    role: str
    columns: list[str]


def funds_in(sheet: Sheet) -> Funds | None:
    """Find the column of each fund. Return None unless the headers name no role, and all the numbers have one."""
    if not sheet.headers or sheet.width < 3:
        return None
    meanings = [meaning for meaning, _ in sheet.meanings]
    time = _first_time_column(sheet)
    if time is None:
        return None
    samples = {}
    for index in range(sheet.width):
        numbers = list(filter(is_number, sheet.sample(index)))
        if numbers and index != time:
            samples[index] = numbers
    funds = [index for index in samples if meanings[index] in _MEANINGS_WITHOUT_ROLE]
    are_all_funds = all(index in funds or words(sheet.name(index)) == "index" for index in samples)
    if len(funds) < 2 or not are_all_funds or any(words(sheet.name(index)) in _PARTS_OF_ONE_PRICE for index in funds):
        return None
    roles = set(map(_guess_role, samples.values()))
    headers = list(map(sheet.name, samples))
    if roles in ({"returns"}, {"returns", "small"}):
        return Funds("returns", headers)
    if roles == {"valuations"}:
        return Funds("valuations", headers)
    return None


def _first_time_column(sheet: Sheet) -> int | None:
    for index in range(sheet.width):
        if sheet.meanings[index][0] in TIME_MEANINGS or mostly(is_date, sheet.sample(index)):
            return index
    return None


def column_that_may_be_returns(sheet: Sheet) -> int | None:
    """Find a lone column of numbers that are as small as returns, under a header that does not say what they are."""
    meanings = [meaning for meaning, _ in sheet.meanings]
    columns = []
    for index in range(sheet.width):
        if meanings[index] in (*TIME_MEANINGS, "row"):
            continue
        sample = sheet.sample(index)
        if mostly(is_number, sample) and not mostly(is_date, sample):
            columns.append(index)
    if not sheet.headers:
        columns = columns[-1:]  # Of two columns with no headers, the first is the time.
    if len(columns) != 1 or meanings[columns[0]] not in (*_MEANINGS_WITHOUT_ROLE, "value"):
        return None
    cells = list(filter(is_number, sheet.sample(columns[0])))
    could_be_percentages = max(map(_whole_digits, cells)) == 1 and any(map(is_negative, cells[2:]))
    if could_be_percentages or _guess_role(cells) in ("returns", "small"):
        return columns[0]
    return None


def _guess_role(cells: list[DataCell]) -> str | None:
    """Guess whether a column's numbers are `returns`, `valuations` or `small`.

    Return None if they are none. `small` numbers are all from 0 to 1, as both the returns of cash and the prices of
    some shares are.
    """
    if any(map(has_percent_sign, cells)):
        return "returns"
    sizes = list(map(_whole_digits, cells))
    if not any(map(is_negative, cells)):
        if max(sizes) == 0:
            return "small"
        return "valuations" if all(map(is_nonzero, cells)) else None
    if max(sizes) == 0:
        return "returns"
    # With no % sign, the reader asks for the unit of any that could be percentages.
    is_mixed = any(map(is_negative, cells[2:])) and len(cells) >= _FEWEST_BARE_PERCENTAGES
    if is_mixed and max(sizes) <= 2 and mostly(lambda size: size < 2, sizes):
        return "returns"
    return None


def _whole_digits(cell: DataCell) -> int:
    """Count the digits before the decimal mark, without leading zeros."""
    if isinstance(cell, Exact):
        return len(str(abs(int(cell))).lstrip("0"))
    digits = re.search(r"[0-9]*(?=[.,]|$)", re.sub(r"(?i)e-[0-9]+$|[^0-9.,]", "", str(cell)))
    if "e-" in str(cell).lower() or not digits:
        return 0
    return len(digits[0].lstrip("0"))
