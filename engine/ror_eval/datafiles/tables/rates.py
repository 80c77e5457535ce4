"""A column of rates: percentages or fractions."""

import re
from collections.abc import Sequence
from datetime import date
from typing import Any

from ror_eval.arithmetic.exact import Exact, integers
from ror_eval.arithmetic.figures import brief
from ror_eval.datafiles.tables.amounts import has_percent_sign
from ror_eval.datafiles.tables.sheet import Sheet

_LARGEST_USUAL_MONTH = Exact(15, 100)


def as_fractions(
    sheet: Sheet, column: int, numbers: list[Any], times: Sequence[Any], unit: str | None, per_year: Exact, role: str
) -> list[Any]:
    cells = sheet.column(column)
    if unit == "fraction":
        return numbers
    bare = [row for row, number in enumerate(numbers) if number and not has_percent_sign(cells[row])]
    if unit == "percent":
        for row in bare:
            numbers[row] /= 100
    elif bare:
        whole, _ = integers(numbers[row] for row in bare)
        sizes = sorted(bare, key=dict(zip(bare, map(abs, whole))).__getitem__)
        median = (abs(numbers[sizes[len(sizes) // 2]]) + abs(numbers[sizes[(len(sizes) - 1) // 2]])) / 2
        if (
            abs(numbers[sizes[-1]]) >= 1
            or (median > _LARGEST_USUAL_MONTH and _monthly_or_finer(times, per_year))
            or any(map(has_percent_sign, cells))
            or re.search("(?i)%|percent|pct|prozent", sheet.heading(column))
            or _is_from_fred(sheet, column, role)
            or (role == "yields" and _move_by_whole_points(numbers) and _monthly_or_finer(times, per_year))
        ):
            largest = numbers[sizes[-1]]
            meanings = f"{brief(largest)}% (percent) or {brief(largest, 'rate')} (fraction)"
            message = f"{brief(largest)} could mean {meanings}"
            sheet.ask(sheet.place(sizes[-1], column), message, "unit", "Choose from percent or fraction.")
    return numbers


def _is_from_fred(sheet: Sheet, column: int, role: str) -> bool:
    """FRED gives rates in percent, and says so nowhere in the file. It heads each series by a code, such as DTB3."""
    is_a_code = re.fullmatch("[A-Z][A-Z0-9_]+", sheet.name(column)) and not sheet.meanings[column][0]
    # Its older downloads start with DATE, as may anyone's returns under a ticker.
    return bool(is_a_code) and (sheet.name(0) == "observation_date" or (sheet.name(0) == "DATE" and role == "yields"))


def _move_by_whole_points(numbers: Sequence[Any]) -> bool:
    """As fractions, 0.09, 0.08 and 0.05 would be a market's yields that are only ever whole percentages."""
    different = set(numbers) - {None}
    return len(different) > 2 and all((100 * number).denominator == 1 for number in different)


def _monthly_or_finer(times: Sequence[Any], per_year: Exact) -> bool:
    if not isinstance(times[0], date):
        return bool(per_year >= 12)
    return len(times) > 1 and (max(times) - min(times)).days <= 35 * (len(times) - 1)
