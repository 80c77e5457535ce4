"""Columns found by their headers and their cells, each once. Where two could be the one, that is a question."""

import re
from collections.abc import Collection

from ror_eval.base.file_settings import NO_COLUMN
from ror_eval.base.problems import quoted
from ror_eval.base.words import listed
from ror_eval.datafiles.tables.cells import is_date, is_number, mostly
from ror_eval.datafiles.tables.headers import PERIOD_NAMES, header_words
from ror_eval.datafiles.tables.named import FIELD_OF_ROLE, Named
from ror_eval.datafiles.tables.sheet import Sheet

_SAY_NOTHING_OF_TIME = ("", "level", "row", "account", "fund", "quantity")
"""Headers that may stand over a first column of times."""
_PACKED_MONTH = "(?:1[89]|2[0-2])[0-9]{2}(?:0[1-9]|1[0-2])"
_PACKED_DAY = f"{_PACKED_MONTH}(?:0[1-9]|[12][0-9]|3[01])"


class Finder:
    def __init__(self, sheet: Sheet, named: Named) -> None:
        self.sheet, self._named, self.taken = sheet, named, named.taken

    def free(self) -> list[int]:
        return [index for index in range(self.sheet.width) if index not in self.taken]

    def only(self, found: list[int], what: str, field: str) -> int:
        """The one that was found. Of several it asks, and goes on with the first."""
        sheet = self.sheet
        if len(found) > 1:
            names = listed([quoted(sheet.name(index)) for index in found], "or", 8)
            self.ask(found[1], f"{what} could be in {names}", field, f"Choose from {sheet.choices(found)}.")
        self.taken.add(found[0])
        return found[0]

    def ask(self, column: int, message: str, field: str, hint: str) -> None:
        is_the_numbers = field in FIELD_OF_ROLE.values() and field not in ("amount", "value")
        self.sheet.ask(self.sheet.top(column), message, "column" if is_the_numbers else ("columns", field), hint)

    def best(self, meaning: str) -> list[int]:
        """The free columns whose headers mean this most surely."""
        tiers = {
            index: self.sheet.meanings[index][1] for index in self.sheet.headed(meaning) if index not in self.taken
        }
        return [index for index, tier in tiers.items() if tier == min(tiers.values())]

    def take(self, meaning: str, field: str | None = None) -> int | None:
        """The column that was named for the field, or else the one whose header has this meaning."""
        field = field or meaning
        if field in self._named.columns:
            return self._named.one(field)
        best = self.best(meaning)
        return self.only(best, "the time" if meaning == "at" else f"the {meaning}", field) if best else None

    def numeric(self, passed_over: Collection[str] = ()) -> list[int]:
        """The free columns that hold numbers, but for notes, row numbers and headers with those meanings."""
        sheet = self.sheet
        numeric = sheet.once("numeric", lambda: [i for i in range(sheet.width) if any(map(is_number, sheet.sample(i)))])
        unwanted = {"row", "note", *passed_over}
        return [index for index in numeric if index not in self.taken and sheet.meanings[index][0] not in unwanted]

    def time(self) -> int | None:
        """There is no column of times where the rows are simply one period apart. An index column is set aside."""
        sheet = self.sheet
        time = self.take("at")
        if "at" not in self._named.columns and time is None:
            time = self._time_by_its_cells()
            if time is None or not self._holds_dates(time):
                self._require_no_unread_dates(time)
        if time is not None:
            self.taken.add(time)
        if sheet.width > 1 and sheet.meanings[0][0] in ("", "level", "row") and self._counts_rows(0):
            self.taken.add(0)
        return time

    def _time_by_its_cells(self) -> int | None:
        sheet, free = self.sheet, self.free()
        dated = sheet.once("dated", lambda: {index for index in range(sheet.width) if self._holds_dates(index)})
        dates = [index for index in free if index in dated]
        periods = [index for index in free if sheet.meanings[index][0] in ("period", *PERIOD_NAMES)]
        found = [index for index in periods if index in dates] or dates or periods
        if found:
            return self.only(found, "the time", "at")
        if not free or free[0] or sheet.width < 2 or sheet.meanings[0][0] not in _SAY_NOTHING_OF_TIME:
            return None
        if sheet.headers and sheet.headers[0] in ("", "Unnamed: 0") and self._counts_rows(0):
            return None
        if sheet.width == 2 and not self.taken:
            # Under a header, two funds' returns must not pass for a time and a number.
            cells = [str(cell) for cell in sheet.sample(0)]
            fractional = any(is_number(cell) and not cell.isdigit() for cell in cells)
            return None if sheet.headers and fractional and cells[0].strip("0.,") else 0
        years = all(str(cell).isdigit() and 1900 <= int(str(cell)[:5]) <= 2200 for cell in sheet.sample(0))
        return 0 if years or self._counts_rows(0) else None

    def _holds_dates(self, column: int) -> bool:
        sheet = self.sheet
        cells = sheet.sample(column)
        if mostly(is_date, cells):
            return True
        if sheet.width < 2 or sheet.meanings[column][0] not in ("", "period", "month", "day"):
            return False
        digits = [str(cell) for cell in cells if is_number(cell)]
        packed = _PACKED_DAY if column else f"{_PACKED_DAY}|{_PACKED_MONTH}"
        return 2 * len(digits) > len(cells) and all(re.fullmatch(packed, cell) for cell in digits)

    def _require_no_unread_dates(self, time: int | None) -> None:
        """Rows must not become periods while a column may hold their dates."""
        sheet = self.sheet
        suspects = [column for column in self.free() if column != time and self._may_hold_times(column, time)]
        if suspects:
            choices = sheet.choices([*suspects, *([] if time is None else [time])])
            hint = f"Choose from {choices}, or {NO_COLUMN} if the rows are one period apart."
            self.ask(suspects[0], f"{quoted(sheet.name(suspects[0]))} may hold the times of the rows", "at", hint)

    def _may_hold_times(self, column: int, time: int | None) -> bool:
        sheet = self.sheet
        cells = [] if sheet.meanings[column][0] else sheet.sample(column)
        if not cells:
            return False
        if re.search(r"\b(date|datum|fecha|timestamp)\b", header_words(sheet.name(column))):
            return True
        if mostly(lambda cell: bool(re.search(r"[0-9]{1,4}([-/.])\w{1,9}\1[0-9]{2}", str(cell))), cells):
            return not all(map(is_number, cells))
        if time is not None or sheet.width < 2:
            return False
        has_digits = not is_number(cells[0]) and any(map(str.isdigit, str(cells[0])))
        serials = [int(str(cell)) for cell in cells if re.fullmatch("[34][0-9]{4}", str(cell))]
        return not column and (has_digits or (len(serials) == len(cells) > 1 and serials == sorted(serials)))

    def _counts_rows(self, column: int) -> bool:
        """Whether it holds 0, 1, 2… or 1, 2, 3…, as the index that pandas or R writes."""
        cells = [str(cell) for cell in self.sheet.column(column)[:50] if is_number(cell)]
        return any(cells == [str(start + index) for index in range(len(cells))] for start in (0, 1)) and bool(cells)
