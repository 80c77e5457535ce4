"""The column of times: dates in one order, or numbers."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise
from typing import Any

from ror_eval.arithmetic.exact import Exact
from ror_eval.base.problems import Refused, quoted
from ror_eval.base.times import Year, add_days, as_year, iso_dates, month_of
from ror_eval.base.words import listed
from ror_eval.datafiles.tables.amounts import numbers_in
from ror_eval.datafiles.tables.cells import AmbiguousDate, DataCell, UnambiguousDate, is_number, parse_date
from ror_eval.datafiles.tables.sheet import Sheet

_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


def times_in(sheet: Sheet, column: int, order: str | None, decimal: str | None) -> list[Any]:
    """Read a column of times. `order` is that of day, month and year, if the scenario gives it."""
    cells: list[Any] = sheet.column(column)
    plain_dates = sheet.once(("ISO dates", column), lambda: iso_dates(cells))
    if plain_dates:
        return plain_dates
    if all(isinstance(cell, str) and re.fullmatch("(?i)(?:year|period) ?[0-9]+", cell) for cell in cells):
        cells = [re.sub("[^0-9]", "", cell) for cell in cells]
    if all(isinstance(cell, str) and re.fullmatch(r"[01][0-9]\.(?:19|20)[0-9]{2}", cell) for cell in cells):
        cells = [cell.replace(".", "/") for cell in cells]
    spelt = list(map(_parse_cell, cells))
    numeric = 2 * sum(map(bool, spelt)) < len(cells) and 2 * sum(map(is_number, cells)) >= len(cells)
    expected = "a number of periods, as the others are" if numeric else "a date; write one like 2024-03-15"

    def faults() -> Iterator[tuple[int, int, str]]:
        for row, cell in enumerate(cells):
            is_time = is_number(cell) if numeric else bool(spelt[row])
            if cell == "":
                yield row, column, "this row has no time; add one, or delete the row"
            elif not is_time:
                yield row, column, f"{quoted(cell)} is not {expected}"

    sheet.refuse(faults())
    if numeric:
        sheet.rewrite(column, cells)
        numbers = numbers_in(sheet, [column], decimal)[column].values
        return _times_from_numbers(sheet, column, [number for number in numbers if number is not None])

    unordered = {row: parsed for row, parsed in enumerate(spelt) if isinstance(parsed, AmbiguousDate)}
    if unordered:
        _require_unswapped(sheet, column, spelt, min(unordered))
        order = order or _infer_order(sheet, column, unordered)
    days = []
    for parsed_date in spelt:
        if isinstance(parsed_date, AmbiguousDate):
            parsed_date = parsed_date.read(order or "")
        days.append(_to_date(parsed_date))
    read_so = f", read {_ORDER_NAMES[order]} like the others," if unordered and order else ""
    sheet.refuse(
        (row, column, f"the date {quoted(cells[row])}{read_so} does not exist")
        for row, day in enumerate(days)
        if not day
    )
    return days


def _parse_cell(cell: DataCell) -> date | UnambiguousDate | AmbiguousDate | None:
    if isinstance(cell, str):
        return parse_date(cell)
    return cell if isinstance(cell, date) else None


def _to_date(parsed: Any) -> date | None:
    """Turn a parsed date into a day or a month. Return None if it does not exist."""
    if not isinstance(parsed, UnambiguousDate):
        return parsed if isinstance(parsed, date) else None
    try:
        if parsed.day is None:
            return month_of(parsed.year, parsed.month)
        return date(parsed.year, parsed.month, parsed.day)
    except ValueError:
        return None


def _infer_order(sheet: Sheet, column: int, unordered: dict[int, AmbiguousDate]) -> str:
    """Choose the order in which most of the dates exist. If two orders give different dates as well, ask which."""
    first = next(iter(unordered.values()))
    readings = {}
    for order in _ORDER_NAMES:
        readings[order] = [_to_date(parsed.read(order)) for parsed in unordered.values()]
    misses = {order: days.count(None) for order, days in readings.items()}
    best = [order for order in readings if misses[order] == min(misses.values())]
    if best != ["ymd"] and first.separator != "-":  # 21/01/15 is hardly ever year first, but 21-01-15 may be.
        best = [order for order in best if order != "ymd"]
    elif best == ["ymd"] and first.separator != "-" and min(misses["dmy"], misses["mdy"]) < len(unordered):
        best = [min(("dmy", "mdy"), key=misses.__getitem__)]
    best_readings = [readings[order] for order in best]
    differing = [(row, days) for row, *days in zip(unordered, *best_readings) if len(set(days)) > 1]
    if not differing or misses[best[0]]:
        return best[0]
    shown = _order_from_all_rows(sheet, column, best)
    if shown:
        return shown
    if first.separator == ".":
        sheet.reading.note("dates with dots are read day first; if they are not, set dates: mdy")
        return "dmy"
    row, days = differing[0]
    options = " or ".join(f"{day} ({order})" for day, order in zip(days, best))
    choices = [f"{order} ({_ORDER_NAMES[order]})" for order in best]
    hint = f"Choose from {listed(choices, 'or')}."
    sheet.ask(sheet.place(row, column), f"{quoted(sheet.column(column)[row])} could be {options}", "dates", hint)
    return best[0]


def _order_from_all_rows(sheet: Sheet, column: int, orders: list[str]) -> str | None:
    """Return the only one of `orders` in which the dates exist in the rows that were left out as well."""
    spelt = [parse_date(cell) for cell in sheet.whole.column(column) if isinstance(cell, str)]
    unordered = {parsed for parsed in spelt if isinstance(parsed, AmbiguousDate)}
    possible = [order for order in orders if all(_to_date(parsed.read(order)) for parsed in unordered)]
    return possible[0] if len(possible) == 1 else None


def _require_unswapped(sheet: Sheet, column: int, spelt: Sequence[Any], row: int) -> None:
    """Refuse a column whose days and months may have been swapped.

    A spreadsheet set to the other order converts the dates up to the 12th, wrongly, and leaves the rest as text.
    """
    typed = [day for day in spelt if isinstance(day, date)]
    if typed and all(day.day <= 12 for day in typed):
        message = "this date is text while others are not, so their days and months may be swapped; import them again"
        sheet.refuse([(row, column, message)])


def _months_as_decimals(sheet: Sheet, column: int, numbers: list[Exact]) -> list[date]:
    """Read numbers such as `2019.03` as a year and its month.

    `2019.1` is October where a spreadsheet has dropped a 0, and else January. Only a run of months tells which.
    """
    hundredths = [Exact(100 * (number % 1)) for number in numbers]
    as_written = [Exact(int(re.split("[^0-9]", str(cell))[-1][:3] or 0)) for cell in sheet.column(column)]
    for months in (hundredths, as_written):
        counts = [12 * int(year) + month for year, month in zip(numbers, months)]
        may_be_quarters = months is as_written and max(months) <= 4
        are_months = all(month in range(1, 13) for month in months) and not may_be_quarters
        if are_months and {later - earlier for earlier, later in pairwise(counts)} in ({1}, {-1}):
            sheet.reading.note(f"times such as {sheet.column(column)[0]} are read as a year and its month")
            return [month_of(int(year), int(month)) for year, month in zip(numbers, months)]
    row = next(row for row, number in enumerate(numbers) if number % 1)
    message = "may be a month, a quarter or a fraction of a year; write it like 2024-03 or 2024-Q1"
    raise Refused(sheet.place(row, column).problem(f"{quoted(sheet.column(column)[row])} {message}"))


def _times_from_numbers(sheet: Sheet, column: int, numbers: list[Exact]) -> list[Any]:
    """Read numbers as packed dates, packed months, serial dates, years or months, or else as periods."""
    low, high = min(numbers), max(numbers)
    meaning = sheet.meanings[column][0]
    least_serial = 10_000 if meaning == "at" else 20_000
    days: list[Any] = numbers
    if 1800_00_00 < low <= high < 2300_00_00:
        days = [
            _to_date(UnambiguousDate(int(number) // 10000, int(number) // 100 % 100, int(number) % 100))
            for number in numbers
        ]
    elif 1800_00 < low <= high < 2300_00:
        days = [_to_date(UnambiguousDate(int(number) // 100, int(number) % 100)) for number in numbers]
    elif least_serial < low <= high < 110_000:
        sheet.reading.note(f"times such as {int(low)} are read as a spreadsheet's serial dates")
        days = [add_days(sheet.table.epoch, int(number)) for number in numbers]
    elif meaning in ("year", "at") and all(isinstance(as_year(number), Year) for number in numbers):
        days = list(map(as_year, numbers))
    elif 1700 < low <= high < 2300 and any(number.denominator != 1 for number in numbers):
        days = _months_as_decimals(sheet, column, numbers)
    sheet.refuse(
        (row, column, f"{quoted(sheet.column(column)[row])} is not a time: a date, or a number of periods from 0")
        for row, day in enumerate(days)
        if day is None or (isinstance(day, Exact) and day < 0)
    )
    return days
