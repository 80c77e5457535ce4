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
from ror_eval.datafiles.tables.downloads import blank_holes, date_bars_at_close, keep_finest, note_jumps
from ror_eval.datafiles.tables.finder import NamedColumns
from ror_eval.datafiles.tables.headers import PERIOD_NAMES, speaks_of_a_fund
from ror_eval.datafiles.tables.selection import require_one_account
from ror_eval.datafiles.tables.sheet import Sheet
from ror_eval.datafiles.tables.time_column import times_in

_RATES = ("returns", "yields")


def series_in(sheet: Sheet, columns: Columns, named: NamedColumns, keys: Keys, request: SeriesRequest) -> Series:
    """Read the times and the numbers of a plain table as a series."""
    role = request.role
    reading = sheet.reading
    if role != "flows":
        if columns.time is not None:
            keep_finest(sheet, columns.time)
        for _, column in columns.numbers:
            blank_holes(sheet, column, role)

    _, first = columns.numbers[0]
    are_rates = role in _RATES
    if role == "numbers":
        are_rates = bool(keys.unit) or any(map(has_percent_sign, sheet.column(first)))
    are_balances = sheet.meanings[first][0] in ("balance", "value")
    are_prices = role in ("levels", "prices") or (role == "valuations" and not are_balances)
    with reading.gathering():
        times = times_of(sheet, columns.time, keys, request)
        if are_prices or role == "returns":
            times = date_bars_at_close(sheet, times, first)
    with reading.gathering():
        by_column = numbers_in(sheet, [column for _, column in columns.numbers], keys.decimal, rates=are_rates)
    reading.stop_at_faults()

    currency_index = None
    if not are_rates:
        currency_index = currency_column(sheet, named, first)
        if role != "numbers":
            for column, numbers in by_column.items():
                by_column[column] = in_major_units(sheet, numbers, currency_index, request)
    fields = [(field, by_column[column]) for field, column in columns.numbers]
    if are_prices and role != "prices" and sheet.meanings[first][0] not in FLOW_FIELDS and columns.time is not None:
        note_jumps(sheet, times, by_column[first])
    require_one_account(sheet, _valued_rows(fields, role), times, ("account", "fund", "security"))

    currency = None
    by_cell: dict[Where, str] = {}
    if are_rates:
        fields = [(field, _as_rates(sheet, times, numbers, keys, request)) for field, numbers in fields]
    else:
        currency, by_cell = _find_currencies(sheet, currency_index, [numbers for _, numbers in fields], request)
    entries = _all_entries(sheet, times, fields, keys, role)
    if not entries and role != "prices":
        raise Refused(sheet.top().problem(f"there are no {role} in this file; check the column"))
    if by_cell:
        entries = [entry._replace(currency=by_cell.get(entry.where, "")) for entry in entries]
        entries = in_their_currencies(entries, reading)
    is_fund = role == "flows" and any(speaks_of_a_fund(sheet.name(column)) for _, column in columns.numbers)
    return Series(entries, columns.time is None, currency=currency, is_mixed=bool(by_cell), is_fund=is_fund)


def _valued_rows(fields: Sequence[tuple[str, Numbers]], role: str) -> list[int]:
    """Return the rows that hold any number but a flow."""
    rows: set[int] = set()
    for field, numbers in fields:
        if role != "flows" or field in VALUE_KINDS:
            rows.update(row for row, value in enumerate(numbers.values) if value is not None)
    return sorted(rows)


def _all_entries(
    sheet: Sheet, times: Sequence[When], fields: Sequence[tuple[str, Numbers]], keys: Keys, role: str
) -> list[Entry]:
    if role == "flows":
        return _flow_entries(sheet, times, fields, keys)
    has_flows = any(meaning in FLOW_FIELDS for meaning, _ in sheet.meanings)
    is_running_balance = role == "valuations" and has_flows and sheet.width > 2
    entries = []
    for field, numbers in fields:
        if is_running_balance:
            entries += statement.valuations(sheet, times, field, numbers)
        else:
            entries += _column_entries(sheet, times, field, numbers, role)
    return entries


def times_of(sheet: Sheet, column: int | None, keys: Keys, request: SeriesRequest) -> list[When]:
    """Read each row's time. With no column of times, the rows are one period apart."""
    if column is None:
        gaps = [later - earlier for earlier, later in pairwise(sheet.lines)]
        message = (
            "a gap comes before this row, and with no column of times it shifts all that follow; fill or delete it"
        )
        least = min(gaps, default=0)
        sheet.refuse((row, 0, message) for row, gap in enumerate(gaps, 1) if gap > least)
        start = 1 if request.role == "returns" else 0
        return [Exact(start + row) for row in range(len(sheet.rows))]
    times = times_in(sheet, column, keys.dates, keys.decimal)
    period = sheet.meanings[column][0]
    if period in PERIOD_NAMES[1:] and type(times[0]) is Exact and request.per_year == 1:
        message = f"these times count each {period}, but the period is a year; add period: {period} to the scenario"
        raise Refused(sheet.top(column).problem(message))
    return times


def _find_currencies(
    sheet: Sheet, column: int | None, numbers: Sequence[Numbers], request: SeriesRequest
) -> tuple[NamedCurrency | None, dict[Where, str]]:
    """Return the one currency; or else, for flows that can all be converted, that of each cell."""
    first_of: dict[str, NamedCurrency] = {}
    currencies = {number.column: currencies_of(sheet, number, column) for number in numbers}
    for number in numbers:
        for row, currency in enumerate(currencies[number.column]):
            if currency and currency not in first_of and number.values[row]:
                place = sheet.place(row, number.column if column is None else column)
                first_of[currency] = NamedCurrency(currency, place)
    if column is not None:
        sheet.reading.roles[column] = "currency"
    if request.role == "flows" and are_to_convert(list(first_of.values()), request):
        by_cell: dict[Where, str] = {}
        for index, column_currencies in currencies.items():
            for row, currency in enumerate(column_currencies):
                by_cell[sheet.place(row, index)] = currency
        return None, by_cell
    header = None if column is None else sheet.name(column)
    require_one_currency(sheet.reading, list(first_of.values()), header)
    return next(iter(first_of.values()), None), {}


def _flow_entries(
    sheet: Sheet, times: Sequence[When], fields: Sequence[tuple[str, Numbers]], keys: Keys
) -> list[Entry]:
    # A flow that was left out by mistake changes every result.
    rows = zip(sheet.lines, *(numbers.values for _, numbers in fields))
    blank = [line for line, *values in rows if all(value is None for value in values)]
    if len(fields) > 1 or sheet.meanings[fields[0][1].column][0] or sheet.width <= 2:
        sheet.reading.leave_out("a row with no amount", blank)
    entries = statement.flows(sheet, times, fields, keys.deposits)
    for field, numbers in fields:
        if field in VALUE_KINDS:
            entries += statement.valuations(sheet, times, field, numbers)
        if field == "value" and all(value is None for value in numbers.values):
            sheet.reading.note(f"{quoted(sheet.name(numbers.column))} is empty, so it values nothing")
    return entries


def _as_rates(sheet: Sheet, times: Sequence[When], numbers: Numbers, keys: Keys, request: SeriesRequest) -> Numbers:
    values = as_fractions(sheet, numbers.column, numbers.values, times, keys.unit, request.per_year, request.role)
    return numbers._replace(values=values)


def _column_entries(sheet: Sheet, times: Sequence[When], field: str, numbers: Numbers, role: str) -> list[Entry]:
    """Make an entry of each number in one column. Refuse a hole between returns."""
    column = numbers.column
    values = numbers.values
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
    """Guess what a table holds that is given with no scenario, and is not a ledger."""
    meanings = {meaning for meaning, _ in sheet.meanings}
    cells = [cell for cell in sheet.sample(sheet.width - 1) if is_number(cell)]
    if meanings & {"amount", "invest", "withdraw", "debit", "credit"}:
        return "flows"
    if "balance" in meanings and meanings & set(FLOW_FIELDS):
        return "flows"
    if "balance" in meanings or (meanings & {"level", "value"} and not any(map(is_negative, cells))):
        return "valuations"
    if "return" in meanings or any(map(has_percent_sign, cells)):
        return "returns"
    return "flows"
