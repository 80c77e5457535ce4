"""Which column of a ledger holds what."""

import re
from typing import NamedTuple

from ror_eval.base.file_settings import NO_COLUMN, FileSettings
from ror_eval.base.problems import Refused, quoted
from ror_eval.base.words import listed
from ror_eval.datafiles.ledger.survey import Survey, products, text_columns, varies
from ror_eval.datafiles.tables.columns import the_numbers
from ror_eval.datafiles.tables.finder import Named
from ror_eval.datafiles.tables.headers import header_words
from ror_eval.datafiles.tables.sheet import Sheet

_CHARGES = {
    "tax": r"\b(tax|taxes|withholding|stamp duty|\w*steuern?|impots?|impuestos?|belasting)\b",
    "fee": r"\b(fees?|comm|commissions?|brokerage|courtage|charges|costs|\w*gebue?hr(en)?|\w*kosten|frais|provision)\b",
}
_NOT_AN_AMOUNT = r"%|\b(rate|percent|percentage|bps|before|after|year|lot)\b"


class LedgerColumns(NamedTuple):
    time: int | None
    kind: tuple[int, ...]
    """This is empty where the signs tell a buy from a sale."""
    amount: int | None
    credit: int | None
    debit: int | None
    charges: list[tuple[str, int]]
    """Each column of charges beside the amount is paired with its kind."""
    quantity: int | None
    price: int | None
    security: tuple[int, ...]
    balance: int | None
    value_before: int | None
    status: int | None

    @property
    def amounts(self) -> list[int]:
        return [column for column in (self.amount, self.credit, self.debit) if column is not None]

    @property
    def telling(self) -> list[int]:
        """A row with nothing in these changes nothing."""
        quantity = [] if self.quantity is None else [self.quantity]
        return [*self.amounts, *(column for _, column in self.charges), *quantity]

    @property
    def roles(self) -> dict[int, str]:
        fields = ("time", "amount", "credit", "debit", "quantity", "price", "balance", "value_before", "status")
        return {
            **dict.fromkeys(self.security, "security"),
            **dict.fromkeys(self.kind, "kind"),
            **{column: kind for kind, column in self.charges},
            **{getattr(self, field): field for field in fields if getattr(self, field) is not None},
        }


def ledger_columns(sheet: Sheet, named: Named, settings: FileSettings, role: str) -> LedgerColumns | None:
    """This gives None if the table is no ledger."""
    if named.columns.get("kind") == () or (role not in ("flows", "valuations") and named.by_scenario - {"at"}):
        return None
    survey = Survey(sheet, named, settings, role)
    return _Picker(survey, named, settings).columns() if survey.shows_a_ledger() else None


class _Picker:
    def __init__(self, survey: Survey, named: Named, settings: FileSettings) -> None:
        self._survey, self._named, self._settings = survey, named, settings
        self.sheet, self._finder = survey.sheet, survey.finder

    def columns(self) -> LedgerColumns:
        finder, named = self._finder, self._named
        if self._survey.time is None and "at" not in named.columns and self._survey.securities():
            hint = f"Choose from {self.sheet.choices(finder.free())}, or {NO_COLUMN} if rows are one period apart."
            finder.ask(0, "no column is clearly the time", "at", hint)
        security = self._survey.securities()
        kind = named.columns.get("kind") or self._kind(security)
        finder.taken |= {*kind, *security}
        security = security or tuple(finder.best("fund"))
        price, quantity = self._price(), finder.take("quantity")
        charges, balance = self._charges(), finder.take("balance", "value")
        before, status = finder.take("value_before"), finder.take("status")
        amount, credit, debit = self._amounts(quantity, price)
        if balance is None and "value" not in named.columns and finder.best("value"):
            balance = finder.take("value")
        if quantity is None and "quantity" not in named.columns:
            quantity = self._quantity(price, [column for column in (amount, credit, debit) if column is not None])
        unused = [] if self._settings.layout.name else [quoted(self.sheet.name(c)) for c in finder.numeric(("at",))]
        if unused:
            self.sheet.reading.note(f"did not use the numbers in {listed(unused)}")
        return LedgerColumns(
            self._survey.time, kind, amount, credit, debit, charges, quantity, price, security, balance, before, status
        )

    def _kind(self, security: tuple[int, ...]) -> tuple[int, ...]:
        sheet, finder = self.sheet, self._finder
        known = self._survey.known
        by_words, headed = self._survey.kind_by_its_words(), finder.best("kind")
        if by_words is not None:
            rivals = [column for column in headed if column != by_words and varies(sheet, column)]
            is_sure = by_words in headed or known[by_words].share == 1
            return (finder.only([by_words] if is_sure else [by_words, *rivals], "the kind", "kind"),)
        if headed:
            best = max(known[column].share if column in known else 0 for column in headed)
            headed = [column for column in headed if column not in known or known[column].share == best]
            return (finder.only(headed, "the kind", "kind"),)
        speaking = self._survey.speaking()
        if speaking:
            return (finder.only(speaking, "the kind", "kind"),)
        others = [column for column in self._survey.texts if column not in security]
        if any(varies(sheet, column) and sheet.meanings[column] != ("note", 0) for column in others):
            ask_for_kinds(sheet, others)
        return ()

    def _price(self) -> int | None:
        finder = self._finder
        if "price" in self._named.columns:
            return self._named.one("price")
        found = [column for column in finder.numeric() if self.sheet.meanings[column][0] == "level"]
        finder.taken.update(found[:1])
        return found[0] if found else None

    def _charges(self) -> list[tuple[str, int]]:
        sheet, named = self.sheet, self._named
        beside = ("fee", "tax", "expense", "income", *(("invest", "withdraw") if self._survey.signed else ()))
        charges = [(kind, column) for kind in beside for column in named.columns.get(kind, ())]
        for column in self._finder.numeric():
            header, (meaning, _) = header_words(sheet.name(column)), sheet.meanings[column]
            kind = meaning if meaning in ("fee", "tax", "expense", "income") else None
            if not meaning and not re.search(_NOT_AN_AMOUNT, header + sheet.name(column)):
                kind = next((kind for kind, pattern in _CHARGES.items() if re.search(pattern, header)), None)
            if kind and kind not in named.columns:
                charges.append((kind, column))
                self._finder.taken.add(column)
        return charges

    def _amounts(self, quantity: int | None, price: int | None) -> tuple[int | None, int | None, int | None]:
        """The amount, or else the credit and the debit. With none of them, quantity × price is the amount."""
        finder = self._finder
        if self._survey.in_and_out:
            return None, finder.take("invest"), finder.take("withdraw")
        amount = finder.take("amount")
        if amount is not None:
            return amount, None, None
        credit, debit = finder.take("credit"), finder.take("debit")
        if credit is not None or debit is not None or "amount" in self._named.columns:
            return None, credit, debit
        if finder.best("value"):
            return finder.take("value", "amount"), None, None
        if quantity is None or price is None:
            return the_numbers(finder, "flows"), None, None
        others = finder.numeric(("at", "account"))
        proven = products(self.sheet, [quantity, price], others)
        if len(proven) == 1:
            return finder.only([proven[0][2]], "the amount", "amount"), None, None
        if others:
            hint = f"Choose from {self.sheet.choices(others)}, or {NO_COLUMN} for quantity × price."
            finder.ask(others[0], "no header says which column holds the amount", "amount", hint)
        return None, None, None

    def _quantity(self, price: int | None, amounts: list[int]) -> int | None:
        """Without it, a sale of a part would pass for a sale of all."""
        sheet, finder = self.sheet, self._finder
        others = finder.numeric(("at", "account"))
        found = products(sheet, others if price is None else [price, *others], amounts)
        proven = {b for a, b, _ in found if a == price}
        if len(proven) == 1:
            return finder.only(list(proven), "the quantity", "quantity")
        if others and (found or price is not None):
            hint = f"The number of shares or units. Choose from {sheet.choices(others)}, or {NO_COLUMN}."
            finder.ask(others[0], "no header says which column holds the quantity", "quantity", hint)
        return None


def ask_for_kinds(sheet: Sheet, candidates: list[int]) -> None:
    plain = f"{NO_COLUMN} if each amount is money that you paid or received, and nothing is still held"
    hint = f"Choose from {sheet.choices(candidates)}; or {plain}." if candidates else f"Add one, or write {plain}."
    message = "this is a ledger of trades, and no column is clearly the kind of each row"
    sheet.ask(sheet.top(), message, ("columns", "kind"), hint)


def require_kinds_for(sheet: Sheet, settings: FileSettings) -> None:
    """In a table that is no ledger, these keys would do nothing."""
    key = next((key for key in ("scope", "kinds") if getattr(settings.own, key)), None)
    if key:
        candidates = text_columns(sheet, range(sheet.width))
        message = f"{key} needs a column of kinds, and none was found"
        if not candidates or settings.own.columns.get("kind") == (NO_COLUMN,):
            raise Refused(sheet.top().problem(f"{message}; remove {key}"))
        sheet.ask(sheet.top(), message, ("columns", "kind"), f"Choose from {sheet.choices(candidates)}.")
