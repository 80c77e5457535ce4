"""Flows that need no kinds: signed amounts, or a column for each kind; and perhaps a balance."""

from collections.abc import Iterator, Sequence

from ror_eval.arithmetic.exact import ZERO, Exact
from ror_eval.base.series import FLOW_KINDS, Entry
from ror_eval.base.times import When, precedes
from ror_eval.datafiles.tables.amounts import Numbers
from ror_eval.datafiles.tables.sheet import Sheet

Values = Sequence[Exact | None]


def oldest_first(times: Sequence[When]) -> list[int]:
    """Return the rows in order of time, also within a day of a file that is newest first."""
    rows = list(range(len(times)))
    if precedes(times[-1], times[0]):
        rows.reverse()
    return sorted(rows, key=times.__getitem__)


def sizes(values: Values, in_order: Sequence[int]) -> list[Exact | None]:
    """Turn a column of one kind of flow into sizes.

    Its earliest number sets its sign, and one with the other sign is a reversal.
    """
    earliest = ZERO
    for row in in_order:
        earliest = values[row] or ZERO
        if earliest:
            break
    if earliest < 0:
        return _negated(values)
    return list(values)


def _negated(values: Values) -> list[Exact | None]:
    return [value and -value for value in values]


def credit_less_debit(credit: Values | None, debit: Values | None, in_order: Sequence[int]) -> list[Exact | None]:
    amounts: list[Exact | None] = [None] * len(in_order)
    for values, sign in ((debit, -1), (credit, 1)):
        if not values:
            continue
        for row, size in enumerate(sizes(values, in_order)):
            if size is not None:
                amounts[row] = (amounts[row] or ZERO) + sign * size
    return amounts


def balance_moves(balances: Values, in_order: Sequence[int]) -> Iterator[tuple[int, Exact]]:
    """Yield each row that has a balance, and how far it moved since the last."""
    before = ZERO
    for row in in_order:
        balance = balances[row]
        if balance is not None:
            yield row, balance - before
            before = balance


def valuations(sheet: Sheet, times: Sequence[When], kind: str, numbers: Numbers) -> list[Entry]:
    """Make one entry for each time in a column of balances.

    A running balance has several rows to a day: the last holds its `value`, and the first its `value_before`.
    """
    rows = oldest_first(times)
    if kind == "value_before":
        rows.reverse()
    last = {}
    for row in rows:
        value = numbers.values[row]
        if value is not None:
            last[times[row]] = (row, value)
    return [Entry(when, kind, value, sheet.place(row, numbers.column)) for when, (row, value) in last.items()]


def flows(
    sheet: Sheet, times: Sequence[When], numbers: Sequence[tuple[str, Numbers]], deposits: str | None
) -> list[Entry]:
    """Make an entry of each flow: first the signed amounts, and then the column of each kind."""
    in_order = oldest_first(times)
    by_field = dict(numbers)
    columns: list[tuple[str, int, Values]] = []
    signed = by_field.get("amount") or by_field.get("debit") or by_field.get("credit")
    if signed:
        amounts = signed.values
        if "amount" not in by_field:
            values = {field: field_numbers.values for field, field_numbers in by_field.items()}
            amounts = credit_less_debit(values.get("credit"), values.get("debit"), in_order)
        if deposits is None and "value" in by_field:
            _ask_about_deposit_sign(sheet, amounts, by_field["value"], in_order)
        if deposits == "positive":
            amounts = _negated(amounts)
        columns.append(("amount", signed.column, amounts))
    for field, field_numbers in numbers:
        if field in FLOW_KINDS and field != "amount":
            columns.append((field, field_numbers.column, sizes(field_numbers.values, in_order)))

    entries = []
    for kind, column, column_amounts in columns:
        for row, amount in enumerate(column_amounts):
            if amount is not None:
                entries.append(Entry(times[row], kind, amount, sheet.place(row, column)))
    return entries


def _ask_about_deposit_sign(sheet: Sheet, amounts: Values, balances: Numbers, in_order: Sequence[int]) -> None:
    """Ask what a positive amount means, if the balance mostly moves with the amounts."""
    moves = 0
    alike = []
    for row, move in balance_moves(balances.values, in_order):
        amount = amounts[row]
        if amount:
            moves += 1
            if 2 * abs(move - amount) < abs(amount):
                alike.append(row)
    if 2 * len(alike) > moves:
        message = "the balance rises with positive amounts, so they look like deposits, not money received"
        hint = "Choose positive if a positive amount is money that you paid in, or negative if you received it."
        sheet.ask(sheet.place(alike[0], balances.column), message, "deposits", hint)
