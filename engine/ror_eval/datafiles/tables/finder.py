"""Columns found once each: by the names that a scenario or a layout gives, or by their headers and their cells."""

import re
from collections.abc import Callable, Collection, Iterable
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

_VAGUE_MEANINGS = ("", "level", "row", "account", "fund", "quantity")
"""Headers that may stand over a first column of times."""
_PACKED_MONTH = "(?:1[89]|2[0-2])[0-9]{2}(?:0[1-9]|1[0-2])"
_PACKED_DAY = f"{_PACKED_MONTH}(?:0[1-9]|[12][0-9]|3[01])"


class NamedColumns(NamedTuple):
    """The columns that a scenario or its layout names."""

    columns: dict[str, tuple[int, ...]]
    """The columns of each field that was named. There are none where it was named `none`."""
    by_scenario: frozenset[str]
    """The fields that the scenario itself names."""

    def one(self, field: str) -> int | None:
        """Return the first column that was named for the field, if any."""
        columns = self.columns.get(field)
        return columns[0] if columns else None

    @property
    def taken(self) -> set[int]:
        return set().union(*self.columns.values())


def named_columns(sheet: Sheet, settings: FileSettings, role: str, place: Callable[..., Place]) -> NamedColumns:
    """Find the columns that the scenario and its layout name.

    An export may lack a layout's lesser columns, such as a tax that was never charged.
    """
    from_scenario: dict[str, tuple[int, ...]] = {}
    for field, names in settings.own.columns.items():
        from_scenario[field] = ()
        for name in names:
            from_scenario[field] += _require_column(sheet, name, place("columns", field))
    if settings.own.column is not None:
        from_scenario[FIELD_OF_ROLE[role]] = (column_called(sheet, settings.own.column, place("column")),)
    taken = set[int]().union(*from_scenario.values())

    layout = settings.layout.keys
    layout_names = dict(layout.columns)
    if layout.column:
        layout_names[FIELD_OF_ROLE[role]] = (layout.column,)
    from_layout = {}
    for field, names in layout_names.items():
        columns = first_matches(sheet, names)
        if field not in from_scenario and field in _ESSENTIAL and not columns:
            columns = list(_require_column(sheet, names[0], place("layout")))
        if field not in ("kind", "security"):
            columns = [column for column in columns if column not in taken]
        from_layout[field] = tuple(columns)
    return NamedColumns(from_layout | from_scenario, frozenset(from_scenario))


def column_called(sheet: Sheet, name: str, place: Place) -> int:
    """Return the one column that `name` stands for. Raise `Refused` if there is none, or if there are several."""
    columns = matching(sheet, name)
    if len(columns) > 1:
        positions = " or ".join(f'"#{column + 1}"' for column in columns[:4])
        message = f"there are two columns called {quoted(name)}; give its position instead: {positions}"
        raise Refused(sheet.top(columns[1]).problem(message))
    if not columns:
        cure = suggestion(name, filter(None, sheet.headers)) if sheet.headers else 'give its position, as in "#2"'
        raise Refused(place.problem(f"{sheet.file} has no column {quoted(name)}; {cure}"))
    return columns[0]


def _require_column(sheet: Sheet, name: str, place: Place) -> tuple[int, ...]:
    if name == NO_COLUMN and name not in sheet.headers:
        return ()
    return (column_called(sheet, name, place),)


def first_matches(sheet: Sheet, names: Iterable[str]) -> list[int]:
    """Return the first column that each name stands for. Skip a name that stands for none."""
    columns = []
    for name in names:
        columns += matching(sheet, name)[:1]
    return columns


def matching(sheet: Sheet, name: str) -> list[int]:
    """Return the columns that `name` stands for, by the strictest reading that finds any.

    `Total` also finds `total` and `Total (GBP)`, `#9` is the ninth column, and `Wert|Value` is either.
    """
    return sheet.once(("matching", name), lambda: _find_matching(sheet, name))


def _find_matching(sheet: Sheet, name: str) -> list[int]:
    target = " ".join(name.split())
    headers = sheet.headers
    columns = [index for index, header in enumerate(headers) if header == target]
    if columns:
        return columns
    columns = [index for index, header in enumerate(headers) if header.casefold() == target.casefold()]
    if columns:
        return columns
    position = re.fullmatch("#([1-9][0-9]{0,5})", target)
    if position:
        number = int(position[1])
        return [number - 1] if number <= sheet.width else []
    for choice in filter(None, map(words, target.split("|"))):
        for form in (words, _without_unit):
            columns = [index for index, header in enumerate(headers) if form(header) == choice]
            if columns:
                return columns
    return []


def _without_unit(header: str) -> str:
    return words(header.partition("(")[0])


class Finder:
    """A search for a sheet's columns, which gives each column to one field only."""

    def __init__(self, sheet: Sheet, named: NamedColumns) -> None:
        self.sheet = sheet
        self.taken = named.taken
        self._named = named

    def free(self) -> list[int]:
        """Return the columns that are not taken yet."""
        return [index for index in range(self.sheet.width) if index not in self.taken]

    def only(self, candidates: list[int], what: str, field: str) -> int:
        """Take the only candidate. If there are several, ask which, and go on with the first."""
        sheet = self.sheet
        if len(candidates) > 1:
            names = listed([quoted(sheet.name(index)) for index in candidates], "or", 8)
            self.ask(candidates[1], f"{what} could be in {names}", field, f"Choose from {sheet.choices(candidates)}.")
        self.taken.add(candidates[0])
        return candidates[0]

    def ask(self, column: int, message: str, field: str, hint: str) -> None:
        """Ask which column holds the field."""
        is_the_series = field in FIELD_OF_ROLE.values() and field not in ("amount", "value")
        key = "column" if is_the_series else ("columns", field)
        self.sheet.ask(self.sheet.top(column), message, key, hint)

    def best(self, meaning: str) -> list[int]:
        """Return the free columns whose headers mean this most surely."""
        tiers = {
            index: self.sheet.meanings[index][1] for index in self.sheet.headed(meaning) if index not in self.taken
        }
        return [index for index, tier in tiers.items() if tier == min(tiers.values())]

    def take(self, meaning: str, field: str | None = None) -> int | None:
        """Take the column that was named for the field, or else the one whose header has this meaning."""
        field = field or meaning
        if field in self._named.columns:
            return self._named.one(field)
        best = self.best(meaning)
        if not best:
            return None
        what = "the time" if meaning == "at" else f"the {meaning}"
        return self.only(best, what, field)

    def numeric(self, passed_over: Collection[str] = ()) -> list[int]:
        """Return the free columns that hold numbers, but for notes, row numbers and headers with those meanings."""
        sheet = self.sheet
        numeric = sheet.columns_where("numeric", lambda index: any(map(is_number, sheet.sample(index))))
        unwanted = {"row", "note", *passed_over}
        return [index for index in numeric if index not in self.taken and sheet.meanings[index][0] not in unwanted]

    def time(self) -> int | None:
        """Take the column of times.

        Return None where the rows are simply one period apart. Set an index column aside.
        """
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
        """Find the column of times where no header plainly names it: by dates, a period's header, or coming first."""
        sheet = self.sheet
        free = self.free()
        dated = set(sheet.columns_where("dated", self._holds_dates))
        dates = [index for index in free if index in dated]
        periods = [index for index in free if sheet.meanings[index][0] in ("period", *PERIOD_NAMES)]
        candidates = [index for index in periods if index in dates] or dates or periods
        if candidates:
            return self.only(candidates, "the time", "at")
        if 0 not in free or sheet.width < 2 or sheet.meanings[0][0] not in _VAGUE_MEANINGS:
            return None
        if sheet.headers and sheet.headers[0] in ("", "Unnamed: 0") and self._counts_rows(0):
            return None
        if sheet.width == 2 and not self.taken:
            # Under a header, two funds' returns must not pass for a time and a number.
            cells = [str(cell) for cell in sheet.sample(0)]
            fractional = any(is_number(cell) and not cell.isdigit() for cell in cells)
            if sheet.headers and fractional and cells[0].strip("0.,"):
                return None
            return 0
        are_years = all(str(cell).isdigit() and 1900 <= int(str(cell)[:5]) <= 2200 for cell in sheet.sample(0))
        if are_years or self._counts_rows(0):
            return 0
        return None

    def _holds_dates(self, column: int) -> bool:
        """Tell whether the column holds dates, even as digits alone such as 20240315."""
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
        """Ask if another column may hold the dates of the rows, which must not then become periods."""
        sheet = self.sheet
        suspects = [column for column in self.free() if column != time and self._may_hold_times(column, time)]
        if suspects:
            choices = sheet.choices(suspects if time is None else [*suspects, time])
            hint = f"Choose from {choices}, or {NO_COLUMN} if the rows are one period apart."
            self.ask(suspects[0], f"{quoted(sheet.name(suspects[0]))} may hold the times of the rows", "at", hint)

    def _may_hold_times(self, column: int, time: int | None) -> bool:
        sheet = self.sheet
        if sheet.meanings[column][0]:
            return False
        cells = sheet.sample(column)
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
        are_serial_dates = len(serials) == len(cells) > 1 and serials == sorted(serials)
        return column == 0 and (has_digits or are_serial_dates)

    def _counts_rows(self, column: int) -> bool:
        """Tell whether the column holds 0, 1, 2… or 1, 2, 3…, as the index that pandas or R writes."""
        cells = [str(cell) for cell in self.sheet.column(column)[:50] if is_number(cell)]
        if not cells:
            return False
        numbers = [str(number) for number in range(len(cells) + 1)]
        return cells in (numbers[:-1], numbers[1:])
