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
    sheet: Sheet, column: int, numbers: list[Any], times: Sequence[Any], unit: str | None, per_year: Exact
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
        ):
            largest = numbers[sizes[-1]]
            meanings = f"{brief(largest)}% (percent) or {brief(largest, 'rate')} (fraction)"
            message = f"{brief(largest)} could mean {meanings}"
            sheet.ask(sheet.place(sizes[-1], column), message, "unit", "Choose from percent or fraction.")
    return numbers


def _monthly_or_finer(times: Sequence[Any], per_year: Exact) -> bool:
    if not isinstance(times[0], date):
        return bool(per_year >= 12)
    return len(times) > 1 and (max(times) - min(times)).days <= 35 * (len(times) - 1)
