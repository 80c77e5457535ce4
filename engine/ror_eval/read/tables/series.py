"""A sheet as the series that a scenario asks for."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from ror_eval import limits
from ror_eval.arithmetic.exact import Exact
from ror_eval.problems import Place, Refused, quoted
from ror_eval.read.source import VALUE_KINDS, Entry, Series, Wanted
from ror_eval.read.tables.amounts import has_percent_sign, numbers_in
from ror_eval.read.tables.cells import is_number
from ror_eval.read.tables.columns import FLOW_FIELDS, Layout, layout
from ror_eval.read.tables.headers import PERIOD_NAMES
from ror_eval.read.tables.rates import as_fractions
from ror_eval.read.tables.sheet import Doubt, Several, Sheet
from ror_eval.read.tables.statement import Statement
from ror_eval.read.tables.stray_rows import drop_stray_rows
from ror_eval.read.tables.time_column import times_in

_NOT_YET = ("NA", "N/A", "#N/A", "NaN", "null")


def series_in(sheet: Sheet, wanted: Wanted) -> Series:
    role, spec = wanted.role, wanted.spec
    found = layout(sheet, role, spec, wanted.place, balances=wanted.balances)
    drop_stray_rows(sheet, found, spec["decimal"])
    if role == "flows" and len(sheet.rows) > limits.FLOWS:
        raise Refused(sheet.top().problem(f"the file is past the limit of {limits.FLOWS:,} flows in an investment"))
    if role != "flows":
        _blank_until_start(sheet, found)

    faults: list[Doubt | Refused] = []
    try:
        times = _times(sheet, found, wanted)
    except (Doubt, Refused) as fault:
        faults.append(fault)
    try:
        by_column = numbers_in(
            sheet, list(found.numbers.values()), spec["decimal"], rates=role in ("returns", "yields")
        )
    except (Doubt, Refused) as fault:
        faults.append(fault)
    if faults:
        raise Several(faults)

    entries = _entries(sheet, found, wanted, times, {field: by_column[index] for field, index in found.numbers.items()})
    if not entries:
        raise Refused(sheet.top().problem(f"there are no {role} in this file; check the column"))
    for entry in entries:
        if entry.kind in VALUE_KINDS and entry.amount.numerator < 0 and isinstance(entry.where, Place):
            raise Refused(entry.where.problem("a valuation cannot be negative; check the column"))
    return Series(entries, found.time is None, tuple(sheet.notes))


def _blank_until_start(sheet: Sheet, found: Layout) -> None:
    """R and spreadsheets fill the cells before a series starts with NA."""
    for cells in map(sheet.column, found.numbers.values()):
        for row, cell in enumerate(cells):
            if cell != "" and cell not in _NOT_YET:
                break
            cells[row] = ""


def _times(sheet: Sheet, found: Layout, wanted: Wanted) -> Sequence[Any]:
    if found.time is None:
        gaps = [later - earlier for earlier, later in pairwise(sheet.lines)]
        message = (
            "a gap comes before this row, and with no column of times it shifts all that follow; fill or delete it"
        )
        least = min(gaps, default=0)
        sheet.refuse((row, 0, message) for row, gap in enumerate(gaps, 1) if gap > least)
        return [Exact(row + (wanted.role == "returns")) for row in range(len(sheet.rows))]
    times = times_in(sheet, found.time, wanted.spec["dates"], wanted.spec["decimal"])
    period = sheet.meanings[found.time][0]
    if period in PERIOD_NAMES[1:] and type(times[0]) is Exact and wanted.per_year == 1:
        message = f"these times count each {period}, but the period is a year; add period: {period} to the scenario"
        raise Refused(sheet.top(found.time).problem(message))
    return times


def _entries(
    sheet: Sheet, found: Layout, wanted: Wanted, times: Sequence[Any], numbers: dict[str, list[Any]]
) -> list[Entry]:
    role = wanted.role
    if role == "flows":
        _note_blanks(sheet, found, numbers)
        statement = Statement(sheet, found, times, numbers)
        return statement.flows(wanted.spec) + statement.valuations()
    if role == "valuations" and any(meaning in FLOW_FIELDS for meaning, _ in sheet.meanings) and sheet.width > 2:
        return Statement(sheet, found, times, numbers).valuations()
    entries = []
    for field, column in found.numbers.items():
        values = numbers[field]
        if role in ("returns", "yields"):
            values = as_fractions(sheet, column, values, times, wanted.spec["unit"], wanted.per_year)
        rows = [row for row, value in enumerate(values) if value is not None]
        if role == "returns" and rows:
            first, last = min(times[row] for row in rows), max(times[row] for row in rows)
            holes = (row for row, value in enumerate(values) if value is None and first < times[row] < last)
            sheet.refuse(
                (row, column, "there is a hole in the returns; fill it, with 0 if that is right") for row in holes
            )
        kind = field if role == "valuations" else role
        entries += [Entry(times[row], kind, values[row], sheet.place(row, column)) for row in rows]
    return entries


def _note_blanks(sheet: Sheet, found: Layout, numbers: dict[str, list[Any]]) -> None:
    """A flow that was left out by mistake changes every result."""
    blank = [line for line, *cells in zip(sheet.lines, *numbers.values()) if all(cell is None for cell in cells)]
    if blank and (len(numbers) > 1 or sheet.meanings[next(iter(found.numbers.values()))][0] or sheet.width <= 2):
        sheet.note_skipped(blank, "a row with no amount")
    if "value" in numbers and all(value is None for value in numbers["value"]):
        sheet.notes.append(f"{sheet.file}: {quoted(sheet.name(found.numbers['value']))} is empty, so it values nothing")


def likely_role(sheet: Sheet) -> str:
    """What a file given with no scenario holds."""
    meanings = {meaning for meaning, _ in sheet.meanings}
    cells = [cell for cell in sheet.sample(sheet.width - 1) if is_number(cell)]
    if meanings & {"amount", "invest", "withdraw", "debit", "credit", "kind"}:
        return "flows"
    if "balance" in meanings and meanings & set(FLOW_FIELDS):
        return "flows"
    signed = any(str(cell).lstrip("$€£ ")[:1] in "-−(" or str(cell).endswith("-") for cell in cells)
    if "balance" in meanings or (meanings & {"level", "value"} and not signed):
        return "valuations"
    return "returns" if "return" in meanings or any(map(has_percent_sign, cells)) else "flows"
