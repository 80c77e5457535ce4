"""Columns that a scenario or a layout names, by header or by position."""

import re
from collections.abc import Callable
from typing import NamedTuple

from ror_eval.base.file_settings import NO_COLUMN, FileSettings
from ror_eval.base.problems import Place, Refused, quoted, suggestion
from ror_eval.datafiles.tables.headers import words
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
