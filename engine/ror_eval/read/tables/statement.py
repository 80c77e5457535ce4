"""A file of flows: signed amounts, columns for each kind, or a kind column; and perhaps a balance."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ror_eval.arithmetic.exact import ZERO, Exact
from ror_eval.problems import quoted
from ror_eval.read.source import FLOW_KINDS, VALUE_KINDS, Entry
from ror_eval.read.tables.columns import Layout
from ror_eval.read.tables.kinds import TRADES, TRANSFERS, all_known, in_scope, kinds_in, scope_doubt
from ror_eval.read.tables.sheet import Doubt, Sheet


class Statement:
    def __init__(self, sheet: Sheet, layout: Layout, times: Sequence[Any], numbers: dict[str, list[Any]]) -> None:
        self._sheet, self._layout, self._times, self._numbers = sheet, layout, times, numbers
        rows = range(len(times))
        self._in_order = sorted(reversed(rows) if times[0] > times[-1] else rows, key=times.__getitem__)
        """Oldest first, also within a day of a file that is newest first."""

    def flows(self, spec: Mapping[str, Any]) -> list[Entry]:
        sheet, columns = self._sheet, self._layout.numbers
        if not (spec["column"] or spec["columns"]):
            self._require_one_currency()
        amounts = self._signed_amounts()
        kind_column = self._kind_column(amounts)
        if kind_column is None and (key := next((key for key in ("scope", "kinds") if spec[key]), None)):
            raise Doubt(sheet.top(), f"{key} needs a kind column, and none was found", "columns: {kind: Type}")
        kinds = ["amount"] * len(amounts)
        if kind_column is not None and amounts:
            words = kinds_in(sheet, kind_column, spec["kinds"] or {}, [bool(amount) for amount in amounts])
            kinds = in_scope(sheet, kind_column, words, spec["scope"])
            self._check_balance(amounts, words, kind_column, spec["scope"])
        elif amounts and spec["deposits"] is None:
            self._require_pocket_side(amounts)

        entries = list(self._of_amounts(amounts, kinds, kind_column, flip=spec["deposits"] == "positive"))
        for kind in FLOW_KINDS:
            if kind != "amount" and kind in columns:
                entries += [
                    self._entry(row, kind, size, columns[kind]) for row, size in self._sizes(self._numbers[kind])
                ]
        return entries

    def valuations(self) -> list[Entry]:
        """A running balance has several rows to a day: the last holds its `value`, and the first its `value_before`."""
        entries = []
        for kind, rows in zip(VALUE_KINDS, (self._in_order, self._in_order[::-1])):
            if values := self._numbers.get(kind):
                kept = {self._times[row]: row for row in rows if values[row] is not None}.values()
                entries += [self._entry(row, kind, values[row], self._layout.numbers[kind]) for row in kept]
        return entries

    def _entry(self, row: int, kind: str, amount: Exact, column: int) -> Entry:
        return Entry(self._times[row], kind, amount, self._sheet.place(row, column))

    def _sizes(self, amounts: Sequence[Any], words: Sequence[Any] | None = None) -> Iterator[tuple[int, Exact]]:
        """The earliest row of each word sets its sign, and a row with the other sign is a reversal."""
        negative: dict[Any, bool] = {}
        for row in self._in_order:
            if (amount := amounts[row]) is not None:
                yield row, -amount if amount and negative.setdefault(words and words[row], amount < 0) else amount

    def _signed_amounts(self) -> list[Any]:
        if "amount" in self._numbers or not self._numbers.keys() & {"debit", "credit"}:
            return self._numbers.get("amount", [])
        amounts: list[Any] = [None] * len(self._times)
        for field, sign in (("debit", -1), ("credit", 1)):
            for row, size in self._sizes(self._numbers[field]) if field in self._numbers else ():
                amounts[row] = (amounts[row] or ZERO) + sign * size
        return amounts

    def _kind_column(self, amounts: list[Any]) -> int | None:
        """Where no header names it and no amount has a sign, a column that holds only kinds is it."""
        if self._layout.kind is not None or not amounts or len({each.numerator < 0 for each in amounts if each}) > 1:
            return self._layout.kind
        return next((index for index in range(self._sheet.width) if all_known(self._sheet, index)), None)

    def _of_amounts(
        self, amounts: list[Any], kinds: list[str], kind_column: int | None, *, flip: bool
    ) -> Iterator[Entry]:
        if not amounts:
            return
        column = next(self._layout.numbers[key] for key in ("amount", "debit", "credit") if key in self._layout.numbers)
        words = [] if kind_column is None else [str(cell).casefold() for cell in self._sheet.column(kind_column)]
        sizes = dict(self._sizes(amounts, words)) if words else {}
        for row, (amount, kind) in enumerate(zip(amounts, kinds)):
            if amount is not None and kind != "ignore":
                signed = -amount if flip and kind == "amount" else amount
                yield self._entry(row, kind, signed if kind in ("amount", "value") else sizes[row], column)

    def _balance_moves(self, amounts: list[Any]) -> Iterator[tuple[int, Exact, Exact]]:
        """Each row with an amount and a balance: the amount, and how far the balance moved."""
        balances, before = self._numbers.get("value"), ZERO
        for row in self._in_order if balances else ():
            if balances and balances[row] is not None:
                if amounts[row]:
                    yield row, amounts[row], balances[row] - before
                before = balances[row]

    def _require_pocket_side(self, amounts: list[Any]) -> None:
        moves = list(self._balance_moves(amounts))
        alike = [row for row, amount, move in moves if 2 * abs(move - amount) < abs(amount)]
        if 2 * len(alike) > len(moves):
            message = "the balance rises with positive amounts, so they look like deposits, not money received"
            raise Doubt(self._sheet.place(alike[0], self._layout.numbers["value"]), message, "deposits: positive")

    def _check_balance(self, amounts: list[Any], words: list[str], column: int, scope: str | None) -> None:
        """A balance that moves by exactly each trade is only the cash. One that moves by income already holds it."""
        follows = {row: abs(move) == abs(amount) for row, amount, move in self._balance_moves(amounts)}
        trades = [exact for row, exact in follows.items() if words[row] in TRADES]
        if trades and all(trades) and TRANSFERS.intersection(words):
            name = quoted(self._sheet.name(self._layout.numbers["value"]))
            self._sheet.notes.append(f"{self._sheet.file}: {name} is only the cash, so it is not used as the valuation")
            del self._numbers["value"]
        elif scope is None and (
            held := [row for row in follows if follows[row] and words[row] in ("income", "fee", "tax")]
        ):
            raise scope_doubt(
                self._sheet, held[0], column, "the balance already holds this row, which would count it twice"
            )

    def _require_one_currency(self) -> None:
        sheet = self._sheet
        columns = [index for index, (meaning, _) in enumerate(sheet.meanings) if meaning == "currency"]
        for column in columns[:1]:
            rows = {
                str(cell).upper(): row for row, cell in reversed(list(enumerate(sheet.column(column)))) if cell != ""
            }
            if len(rows) > 1:
                name = sheet.name(next(iter(self._layout.numbers.values())))
                message = f"the rows are in {' and '.join(sorted(rows)[:3])}, but amounts must be in one currency"
                raise Doubt(sheet.place(max(rows.values()), column), message, f"column: {name}")
