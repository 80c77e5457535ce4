"""Flows that need no kinds: signed amounts, or a column for each kind; and perhaps a balance."""

from collections.abc import Iterator, Sequence

from ror_eval.arithmetic.exact import ZERO, Exact
from ror_eval.base.series import FLOW_KINDS, Entry
from ror_eval.base.times import When
from ror_eval.datafiles.tables.amounts import Numbers
from ror_eval.datafiles.tables.sheet import Sheet

Values = Sequence[Exact | None]


def oldest_first(times: Sequence[When]) -> list[int]:
    """The rows in order of time, also within a day of a file that is newest first."""
    rows = range(len(times))
    newest_first = sorted((times[0], times[-1]))[0] != times[0]
    return sorted(reversed(rows) if newest_first else rows, key=times.__getitem__)


def sizes(values: Values, in_order: Sequence[int]) -> list[Exact | None]:
    """A column of one kind of flow. Its earliest number sets its sign, and one with the other sign is a reversal."""
    first = next(filter(None, (values[row] for row in in_order)), ZERO)
    return [value and -value for value in values] if first < 0 else list(values)


def credit_less_debit(credit: Values | None, debit: Values | None, in_order: Sequence[int]) -> list[Exact | None]:
    amounts: list[Exact | None] = [None] * len(in_order)
    for values, sign in ((debit, -1), (credit, 1)):
        for row, size in enumerate(sizes(values, in_order) if values else ()):
            if size is not None:
                amounts[row] = (amounts[row] or ZERO) + sign * size
    return amounts


def balance_moves(balances: Values, in_order: Sequence[int]) -> Iterator[tuple[int, Exact]]:
    """Each row that has a balance, and how far it moved since the last."""
    before = ZERO
    for row in in_order:
        balance = balances[row]
        if balance is not None:
            yield row, balance - before
            before = balance


def valuations(sheet: Sheet, times: Sequence[When], kind: str, numbers: Numbers) -> list[Entry]:
    """A running balance has several rows to a day: the last holds its `value`, and the first its `value_before`."""
    rows = oldest_first(times)
    if kind == "value_before":
        rows.reverse()
    last = {times[row]: (row, value) for row in rows if (value := numbers.values[row]) is not None}
    return [Entry(when, kind, value, sheet.place(row, numbers.column)) for when, (row, value) in last.items()]


def flows(
    sheet: Sheet, times: Sequence[When], numbers: Sequence[tuple[str, Numbers]], deposits: str | None
) -> list[Entry]:
    in_order, by_field = oldest_first(times), dict(numbers)
    columns = [
        (field, each.column, sizes(each.values, in_order))
        for field, each in numbers
        if field in FLOW_KINDS and field != "amount"
    ]
    signed = by_field.get("amount") or by_field.get("debit") or by_field.get("credit")
    if signed:
        credit, debit = (by_field[field].values if field in by_field else None for field in ("credit", "debit"))
        amounts = signed.values if "amount" in by_field else credit_less_debit(credit, debit, in_order)
        if deposits is None and "value" in by_field:
            _require_pocket_side(sheet, amounts, by_field["value"], in_order)
        if deposits == "positive":
            amounts = [amount and -amount for amount in amounts]
        columns.insert(0, ("amount", signed.column, amounts))
    return [
        Entry(times[row], kind, amount, sheet.place(row, column))
        for kind, column, amounts in columns
        for row, amount in enumerate(amounts)
        if amount is not None
    ]


def _require_pocket_side(sheet: Sheet, amounts: Values, balances: Numbers, in_order: Sequence[int]) -> None:
    moves = [(row, amount, move) for row, move in balance_moves(balances.values, in_order) if (amount := amounts[row])]
    alike = [row for row, amount, move in moves if 2 * abs(move - amount) < abs(amount)]
    if 2 * len(alike) > len(moves):
        message = "the balance rises with positive amounts, so they look like deposits, not money received"
        hint = "Choose positive if a positive amount is money that you paid in, or negative if you received it."
        sheet.ask(sheet.place(alike[0], balances.column), message, "deposits", hint)
