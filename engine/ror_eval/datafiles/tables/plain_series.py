"""A table that is not a ledger, as the series that a scenario asks for."""

from collections.abc import Sequence
from itertools import pairwise

from ror_eval.arithmetic.exact import Exact
from ror_eval.base.document import Where
from ror_eval.base.file_settings import Keys
from ror_eval.base.problems import Refused, quoted
from ror_eval.base.series import VALUE_KINDS, Entry, NamedCurrency, Series, SeriesRequest
from ror_eval.base.times import When
from ror_eval.datafiles.tables import statement
from ror_eval.datafiles.tables.amounts import Numbers, as_fractions, has_percent_sign, numbers_in
from ror_eval.datafiles.tables.cells import is_negative, is_number
from ror_eval.datafiles.tables.columns import FLOW_FIELDS, Columns
from ror_eval.datafiles.tables.currency import (
    are_to_convert,
    currencies_of,
    currency_column,
    in_major_units,
    in_their_currencies,
    require_one_currency,
)
from ror_eval.datafiles.tables.downloads import at_their_close, blank_holes, keep_finest, note_jumps
from ror_eval.datafiles.tables.finder import Named
from ror_eval.datafiles.tables.headers import PERIOD_NAMES, speaks_of_a_fund
from ror_eval.datafiles.tables.selection import require_one_account
from ror_eval.datafiles.tables.sheet import Sheet
from ror_eval.datafiles.tables.time_column import times_in

_RATES = ("returns", "yields")


def series_in(sheet: Sheet, columns: Columns, named: Named, keys: Keys, wanted: SeriesRequest) -> Series:
    role, reading = wanted.role, sheet.reading
    if role != "flows":
        if columns.time is not None:
            keep_finest(sheet, columns.time)
        for _, column in columns.numbers:
            blank_holes(sheet, column, role)

    are_rates = role in _RATES
    if role == "numbers":
        are_rates = bool(keys.unit) or any(map(has_percent_sign, sheet.column(columns.numbers[0][1])))
    first = columns.numbers[0][1]
    are_balances = sheet.meanings[first][0] in ("balance", "value")
    are_prices = role in ("levels", "prices") or (role == "valuations" and not are_balances)
    with reading.gathering():
        times = times_of(sheet, columns.time, keys, wanted)
        times = at_their_close(sheet, times, first) if are_prices or role == "returns" else times
    with reading.gathering():
        found = numbers_in(sheet, [column for _, column in columns.numbers], keys.decimal, rates=are_rates)
    reading.stop_at_faults()
    of_currencies = None if are_rates else currency_column(sheet, named, first)
    if not are_rates and role != "numbers":
        found = {column: in_major_units(sheet, each, of_currencies, wanted) for column, each in found.items()}
    numbers = [(field, found[column]) for field, column in columns.numbers]

    if are_prices and role != "prices" and sheet.meanings[first][0] not in FLOW_FIELDS and columns.time is not None:
        note_jumps(sheet, times, found[first])

    valued = [each for field, each in numbers if role != "flows" or field in VALUE_KINDS]
    valued_rows = sorted({row for each in valued for row, value in enumerate(each.values) if value is not None})
    require_one_account(sheet, valued_rows, times, ("account", "fund", "security"))
    currency, by_cell = (
        (None, {}) if are_rates else _currencies(sheet, of_currencies, [each for _, each in numbers], wanted)
    )
    if role == "flows":
        entries = _flows(sheet, times, numbers, keys)
    elif role == "valuations" and any(meaning in FLOW_FIELDS for meaning, _ in sheet.meanings) and sheet.width > 2:
        entries = [entry for field, each in numbers for entry in statement.valuations(sheet, times, field, each)]
    else:
        if are_rates:
            numbers = [(field, _as_rates(sheet, times, each, keys, wanted)) for field, each in numbers]
        entries = [entry for field, each in numbers for entry in _entries(sheet, times, field, each, role)]
    if not entries and role != "prices":
        raise Refused(sheet.top().problem(f"there are no {role} in this file; check the column"))
    if by_cell:
        entries = in_their_currencies(
            [entry._replace(currency=by_cell.get(entry.where, "")) for entry in entries], reading
        )
    is_fund = role == "flows" and any(speaks_of_a_fund(sheet.name(column)) for _, column in columns.numbers)
    return Series(entries, columns.time is None, currency=currency, is_mixed=bool(by_cell), is_fund=is_fund)


def times_of(sheet: Sheet, column: int | None, keys: Keys, wanted: SeriesRequest) -> list[When]:
    if column is None:
        gaps = [later - earlier for earlier, later in pairwise(sheet.lines)]
        message = (
            "a gap comes before this row, and with no column of times it shifts all that follow; fill or delete it"
        )
        least = min(gaps, default=0)
        sheet.refuse((row, 0, message) for row, gap in enumerate(gaps, 1) if gap > least)
        return [Exact(row + (wanted.role == "returns")) for row in range(len(sheet.rows))]
    times = times_in(sheet, column, keys.dates, keys.decimal)
    period = sheet.meanings[column][0]
    if period in PERIOD_NAMES[1:] and type(times[0]) is Exact and wanted.per_year == 1:
        message = f"these times count each {period}, but the period is a year; add period: {period} to the scenario"
        raise Refused(sheet.top(column).problem(message))
    return times


def _currencies(
    sheet: Sheet, column: int | None, numbers: Sequence[Numbers], wanted: SeriesRequest
) -> tuple[NamedCurrency | None, dict[Where, str]]:
    """The one currency; or else, for flows that can all be converted, that of each cell."""
    first_of: dict[str, NamedCurrency] = {}
    currencies = {number.column: currencies_of(sheet, number, column) for number in numbers}
    for number in numbers:
        for row, currency in enumerate(currencies[number.column]):
            if currency and currency not in first_of and number.values[row]:
                first_of[currency] = NamedCurrency(
                    currency, sheet.place(row, number.column if column is None else column)
                )
    if column is not None:
        sheet.reading.roles[column] = "currency"
    if wanted.role == "flows" and are_to_convert(list(first_of.values()), wanted):
        cells = ((row, index, each) for index, every in currencies.items() for row, each in enumerate(every))
        return None, {sheet.place(row, index): currency for row, index, currency in cells}
    require_one_currency(sheet.reading, list(first_of.values()), None if column is None else sheet.name(column))
    return next(iter(first_of.values()), None), {}


def _flows(sheet: Sheet, times: Sequence[When], numbers: Sequence[tuple[str, Numbers]], keys: Keys) -> list[Entry]:
    # A flow that was left out by mistake changes every result.
    rows = zip(sheet.lines, *(each.values for _, each in numbers))
    blank = [line for line, *values in rows if all(value is None for value in values)]
    if len(numbers) > 1 or sheet.meanings[numbers[0][1].column][0] or sheet.width <= 2:
        sheet.reading.leave_out("a row with no amount", blank)
    entries = statement.flows(sheet, times, numbers, keys.deposits)
    for field, each in numbers:
        if field in VALUE_KINDS:
            entries += statement.valuations(sheet, times, field, each)
        if field == "value" and all(value is None for value in each.values):
            sheet.reading.note(f"{quoted(sheet.name(each.column))} is empty, so it values nothing")
    return entries


def _as_rates(sheet: Sheet, times: Sequence[When], numbers: Numbers, keys: Keys, wanted: SeriesRequest) -> Numbers:
    return numbers._replace(
        values=as_fractions(sheet, numbers.column, numbers.values, times, keys.unit, wanted.per_year, wanted.role)
    )


def _entries(sheet: Sheet, times: Sequence[When], field: str, numbers: Numbers, role: str) -> list[Entry]:
    column, values = numbers.column, numbers.values
    if role == "returns" and any(value is None for value in values):
        in_order = statement.oldest_first(times)
        filled = [place for place, row in enumerate(in_order) if values[row] is not None]
        holes = [row for row in in_order[min(filled, default=0) : max(filled, default=0)] if values[row] is None]
        sheet.refuse((row, column, "there is a hole in the returns; fill it, with 0 if that is right") for row in holes)
    kind = field if role == "valuations" else role
    return [
        Entry(when, kind, value, place)
        for when, value, place in zip(times, values, sheet.places(column))
        if value is not None
    ]


def likely_role(sheet: Sheet) -> str:
    """What a table holds that is given with no scenario, and is not a ledger."""
    meanings = {meaning for meaning, _ in sheet.meanings}
    cells = [cell for cell in sheet.sample(sheet.width - 1) if is_number(cell)]
    if meanings & {"amount", "invest", "withdraw", "debit", "credit"}:
        return "flows"
    if "balance" in meanings and meanings & set(FLOW_FIELDS):
        return "flows"
    if "balance" in meanings or (meanings & {"level", "value"} and not any(map(is_negative, cells))):
        return "valuations"
    return "returns" if "return" in meanings or any(map(has_percent_sign, cells)) else "flows"
