"""Columns found once each: by the names that a scenario or a layout gives, or by their headers and their cells."""

import re
from collections.abc import Callable, Collection
from typing import NamedTuple

from ror_eval.base.file_settings import NO_COLUMN, FileSettings
from ror_eval.base.problems import Place, Refused, quoted, suggestion
from ror_eval.base.words import listed
from ror_eval.datafiles.tables.cells import is_date, is_number, mostly
from ror_eval.datafiles.tables.headers import PERIOD_NAMES, header_words, words
from ror_eval.datafiles.tables.sheet import Sheet

FIELD_OF_ROLE = {
    "flows": "amount",
    "valuations": "value",
    "returns": "return",
    "levels": "level",
    "prices": "level",
    "yields": "yield",
    "numbers": "value",
}
_ESSENTIAL = ("at", *FIELD_OF_ROLE.values())

_SAY_NOTHING_OF_TIME = ("", "level", "row", "account", "fund", "quantity")
"""Headers that may stand over a first column of times."""
_PACKED_MONTH = "(?:1[89]|2[0-2])[0-9]{2}(?:0[1-9]|1[0-2])"
_PACKED_DAY = f"{_PACKED_MONTH}(?:0[1-9]|[12][0-9]|3[01])"


class Named(NamedTuple):
    columns: dict[str, tuple[int, ...]]
    """The columns of each field that was named. There are none where it was named `none`."""
    by_scenario: frozenset[str]
    """The fields that the scenario itself names."""

    def one(self, field: str) -> int | None:
        return next(iter(self.columns.get(field, ())), None)

    @property
    def taken(self) -> set[int]:
        return {column for columns in self.columns.values() for column in columns}


def named_columns(sheet: Sheet, settings: FileSettings, role: str, place: Callable[..., Place]) -> Named:
    """An export may lack a layout's lesser columns, such as a tax that was never charged."""
    own = {
        field: tuple(column for name in names for column in _required(sheet, name, place("columns", field)))
        for field, names in settings.own.columns.items()
    }
    if settings.own.column is not None:
        own[FIELD_OF_ROLE[role]] = (column_called(sheet, settings.own.column, place("column")),)

    layout = settings.layout.keys
    of_layout = {**layout.columns, **({FIELD_OF_ROLE[role]: (layout.column,)} if layout.column else {})}
    taken = {column for columns in own.values() for column in columns}
    columns = {}
    for field, names in of_layout.items():
        found = [column for name in names for column in matching(sheet, name)[:1]]
        if field not in own and field in _ESSENTIAL and not found:
            found = list(_required(sheet, names[0], place("layout")))
        columns[field] = tuple(column for column in found if column not in taken or field in ("kind", "security"))
    return Named(columns | own, frozenset(own))


def column_called(sheet: Sheet, name: str, place: Place) -> int:
    found = matching(sheet, name)
    if len(found) > 1:
        positions = " or ".join(f'"#{column + 1}"' for column in found[:4])
        message = f"there are two columns called {quoted(name)}; give its position instead: {positions}"
        raise Refused(sheet.top(found[1]).problem(message))
    if not found:
        cure = suggestion(name, filter(None, sheet.headers)) if sheet.headers else 'give its position, as in "#2"'
        raise Refused(place.problem(f"{sheet.file} has no column {quoted(name)}; {cure}"))
    return found[0]


def _required(sheet: Sheet, name: str, place: Place) -> tuple[int, ...]:
    return () if name == NO_COLUMN and name not in sheet.headers else (column_called(sheet, name, place),)


def matching(sheet: Sheet, name: str) -> list[int]:
    """The columns that `name` stands for, by the strictest reading that finds any.

    `Total` also finds `total` and `Total (GBP)`, `#9` is the ninth column, and `Wert|Value` is either.
    """
    return sheet.once(("matching", name), lambda: _matching(sheet, name))


def _matching(sheet: Sheet, name: str) -> list[int]:
    wanted, headers = " ".join(name.split()), sheet.headers
    found = [index for index, header in enumerate(headers) if header == wanted]
    if found:
        return found
    found = [index for index, header in enumerate(headers) if header.casefold() == wanted.casefold()]
    if found:
        return found
    position = re.fullmatch("#([1-9][0-9]{0,5})", wanted)
    if position:
        return [int(position[1]) - 1] if int(position[1]) <= sheet.width else []
    for choice in filter(None, map(words, wanted.split("|"))):
        for form in (words, _without_unit):
            found = [index for index, header in enumerate(headers) if form(header) == choice]
            if found:
                return found
    return []


def _without_unit(header: str) -> str:
    return words(header.partition("(")[0])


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
