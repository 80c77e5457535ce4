"""Which column of a ledger holds what."""

import re
from typing import NamedTuple

from ror_eval.base.file_settings import NO_COLUMN, FileSettings
from ror_eval.base.problems import Refused, quoted
from ror_eval.base.words import listed
from ror_eval.datafiles.ledger.survey import Survey, find_products, text_columns, varies
from ror_eval.datafiles.tables.columns import named_for, take_lone_numbers
from ror_eval.datafiles.tables.finder import NamedColumns
from ror_eval.datafiles.tables.headers import header_words
from ror_eval.datafiles.tables.sheet import Sheet

_CHARGES = {
    "tax": r"\b(tax|taxes|withholding|stamp duty|\w*steuern?|impots?|impuestos?|belasting)\b",
    "fee": r"\b(fees?|comm|commissions?|brokerage|courtage|charges|costs|\w*gebue?hr(en)?|\w*kosten|frais|provision)\b",
}
_NOT_AN_AMOUNT = r"%|\b(rate|percent|percentage|bps|before|after|year|lot)\b"


class LedgerColumns(NamedTuple):
    """The column of each field of a ledger, by its index. A field that the ledger lacks is None or empty."""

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
    def effective(self) -> list[int]:
        """Return the columns through which a row has an effect. A row with nothing in these changes nothing."""
        columns = self.amounts + [column for _, column in self.charges]
        if self.quantity is not None:
            columns.append(self.quantity)
        return columns

    @property
    def roles(self) -> dict[int, str]:
        """Say what each column that is used holds."""
        roles = dict.fromkeys(self.security, "security")
        roles |= dict.fromkeys(self.kind, "kind")
        for kind, column in self.charges:
            roles[column] = kind
        for field in ("time", "amount", "credit", "debit", "quantity", "price", "balance", "value_before", "status"):
            if getattr(self, field) is not None:
                roles[getattr(self, field)] = field
        return roles


def ledger_columns(sheet: Sheet, named: NamedColumns, settings: FileSettings, role: str) -> LedgerColumns | None:
    """Find the columns of a ledger. Return None if the table is no ledger."""
    if named.columns.get("kind") == () or (role not in ("flows", "valuations") and named.by_scenario - {"at"}):
        return None
    survey = Survey(sheet, named, settings, role)
    if not survey.shows_a_ledger():
        return None
    return _ColumnPicker(survey, named, settings).columns()


class _ColumnPicker:
    """A picker of a ledger's columns. The order of its steps matters, since each takes columns from the rest."""

    def __init__(self, survey: Survey, named: NamedColumns, settings: FileSettings) -> None:
        self._survey = survey
        self._named = named
        self._settings = settings
        self.sheet = survey.sheet
        self._finder = survey.finder

    def columns(self) -> LedgerColumns:
        finder = self._finder
        named = self._named
        if self._survey.time is None and "at" not in named.columns and self._survey.securities():
            hint = f"Choose from {self.sheet.choices(finder.free())}, or {NO_COLUMN} if rows are one period apart."
            finder.ask(0, "no column is clearly the time", "at", hint)
        security = self._survey.securities()
        kind = named.columns.get("kind") or self._pick_kind(security)
        finder.taken |= {*kind, *security}
        security = security or tuple(finder.best("fund"))
        price = self._pick_price()
        quantity = finder.take("quantity")
        charges = self._pick_charges()
        balance = finder.take("balance", "value")
        before = finder.take("value_before")
        status = finder.take("status")
        amount, credit, debit = self._pick_amounts(quantity, price)
        if balance is None and "value" not in named.columns and finder.best("value"):
            balance = finder.take("value")
        if quantity is None and "quantity" not in named.columns:
            quantity = self._pick_quantity(price, [column for column in (amount, credit, debit) if column is not None])
        if not self._settings.layout.name:
            unused = [quoted(self.sheet.name(column)) for column in finder.numeric(("at",))]
            if unused:
                self.sheet.reading.note(f"did not use the numbers in {listed(unused)}")
        return LedgerColumns(
            self._survey.time, kind, amount, credit, debit, charges, quantity, price, security, balance, before, status
        )

    def _pick_kind(self, security: tuple[int, ...]) -> tuple[int, ...]:
        """Find the column of kinds: by its known words, by its header, or by free text that speaks of trades."""
        sheet = self.sheet
        finder = self._finder
        coverage = self._survey.coverage
        by_words = self._survey.kind_by_its_words()
        headed = finder.best("kind")
        if by_words is not None:
            rivals = [column for column in headed if column != by_words and varies(sheet, column)]
            is_sure = by_words in headed or coverage[by_words].share == 1
            candidates = [by_words] if is_sure else [by_words, *rivals]
            return (finder.only(candidates, "the kind", "kind"),)
        if headed:
            best = max((coverage[column].share for column in headed if column in coverage), default=0)
            headed = [column for column in headed if column not in coverage or coverage[column].share == best]
            return (finder.only(headed, "the kind", "kind"),)
        trade_texts = self._survey.trade_text_columns()
        if trade_texts:
            return (finder.only(trade_texts, "the kind", "kind"),)
        others = [column for column in self._survey.texts if column not in security]
        if any(varies(sheet, column) and sheet.meanings[column] != ("note", 0) for column in others):
            ask_for_kinds(sheet, others)
        return ()

    def _pick_price(self) -> int | None:
        finder = self._finder
        if "price" in self._named.columns:
            return self._named.one("price")
        for column in finder.numeric():
            if self.sheet.meanings[column][0] == "level":
                finder.taken.add(column)
                return column
        return None

    def _pick_charges(self) -> list[tuple[str, int]]:
        """Find the columns of charges beside the amount, and pair each with its kind."""
        named = self._named
        beside = ["fee", "tax", "expense", "income"]
        if self._survey.signed:
            beside += ["invest", "withdraw"]
        charges = named_for(named, beside)
        for column in self._finder.numeric():
            kind = _kind_of_charge(self.sheet, column)
            if kind and kind not in named.columns:
                charges.append((kind, column))
                self._finder.taken.add(column)
        return charges

    def _pick_amounts(self, quantity: int | None, price: int | None) -> tuple[int | None, int | None, int | None]:
        """Find the amount, or else the credit and the debit. With none of them, quantity × price is the amount."""
        finder = self._finder
        if self._survey.in_and_out:
            return None, finder.take("invest"), finder.take("withdraw")
        amount = finder.take("amount")
        if amount is not None:
            return amount, None, None
        credit = finder.take("credit")
        debit = finder.take("debit")
        if credit is not None or debit is not None or "amount" in self._named.columns:
            return None, credit, debit
        if finder.best("value"):
            return finder.take("value", "amount"), None, None
        if quantity is None or price is None:
            return take_lone_numbers(finder, "flows"), None, None
        others = finder.numeric(("at", "account"))
        proven = find_products(self.sheet, [quantity, price], others)
        if len(proven) == 1:
            _, _, total = proven[0]
            return finder.only([total], "the amount", "amount"), None, None
        if others:
            hint = f"Choose from {self.sheet.choices(others)}, or {NO_COLUMN} for quantity × price."
            finder.ask(others[0], "no header says which column holds the amount", "amount", hint)
        return None, None, None

    def _pick_quantity(self, price: int | None, amounts: list[int]) -> int | None:
        """Find a column of quantities that no header names.

        Without it, a sale of a part would pass for a sale of all.
        """
        sheet = self.sheet
        finder = self._finder
        others = finder.numeric(("at", "account"))
        factors = others if price is None else [price, *others]
        triples = find_products(sheet, factors, amounts)
        proven = {second for first, second, _ in triples if first == price}
        if len(proven) == 1:
            return finder.only(list(proven), "the quantity", "quantity")
        if others and (triples or price is not None):
            hint = f"The number of shares or units. Choose from {sheet.choices(others)}, or {NO_COLUMN}."
            finder.ask(others[0], "no header says which column holds the quantity", "quantity", hint)
        return None


def _kind_of_charge(sheet: Sheet, column: int) -> str | None:
    """Return the kind of charge that a column's header names, if it names one."""
    meaning, _ = sheet.meanings[column]
    if meaning in ("fee", "tax", "expense", "income"):
        return meaning
    header = header_words(sheet.name(column))
    if meaning or re.search(_NOT_AN_AMOUNT, header + sheet.name(column)):
        return None
    for kind, pattern in _CHARGES.items():
        if re.search(pattern, header):
            return kind
    return None


def ask_for_kinds(sheet: Sheet, candidates: list[int]) -> None:
    plain = f"{NO_COLUMN} if each amount is money that you paid or received, and nothing is still held"
    hint = f"Choose from {sheet.choices(candidates)}; or {plain}." if candidates else f"Add one, or write {plain}."
    message = "this is a ledger of trades, and no column is clearly the kind of each row"
    sheet.ask(sheet.top(), message, ("columns", "kind"), hint)


def require_kinds_for(sheet: Sheet, settings: FileSettings) -> None:
    """Refuse `scope` or `kinds` for a table that is no ledger, where they would do nothing, or ask for its kinds."""
    if not settings.own.scope and not settings.own.kinds:
        return
    key = "scope" if settings.own.scope else "kinds"
    candidates = text_columns(sheet, range(sheet.width))
    message = f"{key} needs a column of kinds, and none was found"
    if not candidates or settings.own.columns.get("kind") == (NO_COLUMN,):
        raise Refused(sheet.top().problem(f"{message}; remove {key}"))
    sheet.ask(sheet.top(), message, ("columns", "kind"), f"Choose from {sheet.choices(candidates)}.")
