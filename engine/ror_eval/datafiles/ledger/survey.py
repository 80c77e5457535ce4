"""Whether a table is a ledger."""

from ror_eval.base.file_settings import FileSettings
from ror_eval.datafiles.ledger import evidence
from ror_eval.datafiles.ledger.kinds import TRADES
from ror_eval.datafiles.ledger.vocabulary import Vocabulary
from ror_eval.datafiles.tables.cells import is_date, is_negative, is_number, mostly
from ror_eval.datafiles.tables.finder import Finder
from ror_eval.datafiles.tables.headers import header_words
from ror_eval.datafiles.tables.named import Named
from ror_eval.datafiles.tables.sheet import Sheet

_SIGNED_FIELDS = ("amount", "debit", "credit")


class Survey:
    """A first look at the columns. What it finds also helps to pick those of a ledger."""

    def __init__(self, sheet: Sheet, named: Named, settings: FileSettings, role: str) -> None:
        self.sheet, self._named, self._settings, self._role = sheet, named, settings, role
        self.finder = finder = Finder(sheet, named)
        self.time = finder.time()
        self.texts = evidence.text_columns(sheet, finder.free())
        self.signed = self._named_or_headed(_SIGNED_FIELDS) or finder.best("value")
        self.in_and_out = [] if self.signed else self._named_or_headed(("invest", "withdraw"))
        vocabulary = Vocabulary(settings)
        self.known = {column: evidence.known_in(sheet, column, vocabulary) for column in self.texts}

    def _named_or_headed(self, fields: tuple[str, ...]) -> list[int]:
        if any(field in self._named.columns for field in (*_SIGNED_FIELDS, "invest", "withdraw", "income")):
            return [column for field in fields for column in self._named.columns.get(field, ())]
        numeric = self.finder.numeric()
        return [column for field in fields for column in self.finder.best(field) if column in numeric]

    def shows_a_ledger(self) -> bool:
        if self.speaking():
            return True
        if self.in_and_out or (self._named.by_scenario & {"income", "expense"} and not self.signed):
            return False  # Its columns are its kinds.
        if any(self._named.columns.get(field) for field in ("kind", "quantity", "security")):
            return True
        if self._role != "flows":
            return any(known.moves_capital and 2 * known.share >= 1 for known in self.known.values())
        return self.kind_by_its_words() is not None or bool(self.finder.best("kind")) or self._has_trades()

    def speaking(self) -> list[int]:
        amounts = self.signed or self.in_and_out or self.finder.numeric(("balance",))
        texts = self.texts if amounts else []
        return [column for column in texts if evidence.speaks_of_deposits_and_trades(self.sheet, column, amounts)]

    def kind_by_its_words(self) -> int | None:
        """Beside signed amounts, a note that happens to be a kind proves nothing, unless every note is one."""
        sheet, known = self.sheet, self.known
        mostly_known = [column for column in known if 2 * known[column].share >= 1]
        if not mostly_known:
            return None
        # One word on every row, such as an account's name, may match a pattern that was meant for another column.
        rivals = [column for column in mostly_known if evidence.varies(sheet, column)] or mostly_known
        best = max(rivals, key=lambda column: (known[column].share, sheet.meanings[column][0] == "kind"))
        cells = [cell for column in self.signed or self.finder.numeric() for cell in sheet.column(column)]
        signs = {is_negative(cell) for cell in cells if cell != ""}
        if len(self.signed) < 2 and len(signs) < 2:
            return best
        is_note = sheet.meanings[best] == ("note", 0)
        if known[best].share == 1 or self._settings.own.kinds or self._settings.own.scope:
            return best if known[best].moves_capital or not is_note else None
        is_sure = self._has_trades() or best in self.speaking() or (not is_note and known[best].kinds & TRADES)
        return best if is_sure else None

    def _has_trades(self) -> bool:
        """Trades show themselves by quantities or securities beside dated amounts.

        Units and a price alone, over the years, are a plan.
        """
        sheet, finder = self.sheet, self.finder
        if self.time is None or not _is_dated(sheet, self.time):
            return False
        quantities = [column for column in finder.best("quantity") if column in finder.numeric()]
        values = finder.best("balance") or finder.best("value")
        is_signed = any(is_negative(cell) for column in (*quantities, *values) for cell in sheet.sample(column))
        closes = [column for column in finder.best("level") if "close" in header_words(sheet.name(column))]
        if (values or closes) and not is_signed and not self._named_or_headed(_SIGNED_FIELDS):
            return False  # What was held at each date, and its worth.
        if quantities or (self.signed and self.securities()):
            return True
        has_categories = any(evidence.varies(sheet, column) for column in self.texts)
        numeric = finder.numeric(("balance",))
        return has_categories and bool(evidence.products(sheet, numeric, self.signed or numeric))

    def securities(self) -> tuple[int, ...]:
        """The one that identifies it, and then one that names it."""
        if "security" in self._named.columns:
            return self._named.columns["security"]
        sheet = self.sheet
        headed = [column for column in self.finder.free() if sheet.meanings[column][0] == "security"]
        headed.sort(key=lambda column: sheet.meanings[column][1])
        unnamed = [column for column in self.texts if not sheet.meanings[column][0]]
        return tuple(headed or [column for column in unnamed if evidence.holds_isins(sheet, column)][:1])


def _is_dated(sheet: Sheet, time: int) -> bool:
    """Dates may be written as numbers, such as 20240315 or a spreadsheet's 45366."""
    return mostly(lambda cell: is_date(cell) or (is_number(cell) and len(str(cell)) > 4), sheet.sample(time))
