"""One table's header and body, and the place of each cell."""

from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from copy import copy
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple, TypeAlias, TypeVar

from ror_eval.base.files import Table
from ror_eval.base.problems import Place, Problem, Refused, quoted
from ror_eval.base.words import listed
from ror_eval.datafiles.reading import MissingKey, ReadingLog
from ror_eval.datafiles.tables.cells import HOLES, DataCell, is_data, is_not_applicable, typed
from ror_eval.datafiles.tables.headers import meaning_of

EPOCH_1900 = date(1899, 12, 30)
EPOCH_1904 = date(1904, 1, 1)

T = TypeVar("T")
_MOST_FAULTS = 20
_ROWS_SAMPLED = 50


@dataclass(frozen=True, kw_only=True)
class WorkbookTable(Table):
    """A table with the extra facts that the built-in readers know of its file."""

    epoch: date = EPOCH_1900
    """The day from which the workbook counts its serial dates."""
    other_sheets: tuple[str, ...] = ()
    encodings: tuple[str, ...] = ()
    """The code pages that a text could be in, if it is not Unicode. It was read in the first."""

    @property
    def doubt_of_text(self) -> str:
        """Say, to follow the file's name, how its text was decoded, unless it is Unicode or plainly Windows-1252."""
        if self.encodings in ((), ("cp1252",)):
            return ""
        first, *others = self.encodings
        doubt = f", though it could be {listed(others, 'or')}" if others else ""
        return f"is not UTF-8, and was read as {first}{doubt}; if its words look wrong, set encoding"


def as_workbook_table(table: Table) -> WorkbookTable:
    if isinstance(table, WorkbookTable):
        return table
    return WorkbookTable(
        rows=table.rows, lines=table.lines, sheet=table.sheet, notes=table.notes, decimal=table.decimal
    )


Spot: TypeAlias = tuple[int, int]
"""A cell's line, and its column from 0."""


class RawRow(NamedTuple):
    """A row that is not empty, as the reader gave it."""

    number: int
    cells: Sequence[object]


class Sheet:
    """One table's header and body, with the log of its reading.

    Steps that leave rows out work on a `view` of it, so that one sheet serves every investment that names it.
    """

    def __init__(
        self,
        file: str,
        table: WorkbookTable,
        header: RawRow | None,
        body: Sequence[RawRow],
        titles: Sequence[RawRow] = (),
        spots: Sequence[tuple[Spot, ...]] = (),
    ) -> None:
        """Make a sheet of a table's rows.

        `spots` say where each cell came from, in a table that was made by transposing or unpivoting another.
        """
        self.file = file
        self.table = table
        self.titles = titles
        self.header_line = None
        self.headers = []
        if header:
            self.header_line = header.number
            self.headers = [text_of(typed(cell)) for cell in header.cells]
        self.lines = [line.number for line in body]
        self.rows = [line.cells for line in body]
        self.width = used_width(self.headers) or _usual_width(self.rows[: 2 * _ROWS_SAMPLED])
        self.meanings = [meaning_of(header) for header in self.headers[: self.width]] or [("", 0)] * self.width
        names = [self.name(index) for index in range(self.width)]
        self.reading = ReadingLog(file, table.sheet is not None, headers=names)
        self.units: dict[int, str] = {}
        """What a row under the header gives for each column."""
        self.is_turned = bool(spots)
        self.whole = self
        """The sheet before any row was left out."""
        self._spots = spots
        self._kept = list(range(len(body)))
        self._columns: dict[int, list[DataCell]] = {}
        self._cache: dict[Hashable, Any] = {}
        """Shared by the views that have the same rows."""

    def once(self, key: Hashable, work_out: Callable[[], T]) -> T:
        """Cache what follows from the headers and rows alone. A wide sheet is read again for each of its columns."""
        if key not in self._cache:
            self._cache[key] = work_out()
        known: T = self._cache[key]
        return known

    def columns_where(self, key: Hashable, test: Callable[[int], bool]) -> list[int]:
        """Return the columns that pass the test, and cache them under `key`."""
        return self.once(key, lambda: list(filter(test, range(self.width))))

    def view(self) -> "Sheet":
        """Make a copy whose rows, columns and log can be changed without changing this sheet's."""
        other = copy(self)
        other.reading = self.reading.continued()
        other._columns = dict(self._columns)
        return other

    def require_rows(self) -> None:
        if not self.rows:
            cure = "a row holds a time and a number, with a comma, semicolon or tab between them"
            raise Refused(self.at(self.header_line or 1).problem(f"there are no rows of data; {cure}"))

    def column(self, index: int) -> list[DataCell]:
        if index in self._columns:
            return self._columns[index]
        if self.whole is self:
            cells = _cells_at(index, self.rows)
        else:
            cells = self.whole.column(index)
            if len(cells) != len(self._kept):
                cells = [cells[row] for row in self._kept]
        self._columns[index] = cells
        return cells

    def texts(self, index: int) -> list[str]:
        return [text_of(cell) for cell in self.column(index)]

    def rewrite(self, index: int, cells: list[DataCell]) -> None:
        """Replace the cells of a column."""
        self._columns[index] = cells

    def sample(self, index: int) -> list[DataCell]:
        """Return some of a column's cells that are not empty."""
        return self.once(("sample", index), lambda: self._take_sample(index))

    def _take_sample(self, index: int) -> list[DataCell]:
        cells = [cell for cell in _cells_at(index, _pick_evenly(self.rows)) if cell != ""]
        if not any(map(_is_filled, cells)):  # The few cells that a column does have may all be in other rows.
            cells = _pick_evenly(list(filter(_is_filled, _cells_at(index, self.rows)))) or cells
        return cells

    def name(self, index: int) -> str:
        """Name the column as a key would: by its header, or by its position where that is empty or repeated."""
        header = self.headers[index] if self.headers else ""
        if header and self.headers.count(header) == 1:
            return header
        return f"#{index + 1}"

    def heading(self, index: int) -> str:
        """Return all that stands above the column, where a unit or a currency may be."""
        if self.units.get(index):
            return f"{self.name(index)} ({self.units[index]})"
        return self.name(index)

    def headed(self, meaning: str) -> list[int]:
        """Return the columns whose headers mean this."""
        return self.columns_where(("headed", meaning), lambda index: self.meanings[index][0] == meaning)

    def unknown_text_columns(self) -> list[int]:
        """Return the columns whose headers mean nothing known, and that hold no dates or numbers."""
        return self.once("names", lambda: [i for i in self.headed("") if not any(map(is_data, self.sample(i)))])

    def choices(self, columns: Sequence[int]) -> str:
        """List columns to choose from, each with a cell of its own."""
        shown = []
        for column in columns:
            choice = quoted(self.name(column))
            sample = self.sample(column)
            if sample:
                choice += f" ({text_of(sample[0])[:20]})"
            shown.append(choice)
        return listed(shown, "or", 12)

    def drop(self, rows: Collection[int], what: str, *, noted: bool = True) -> None:
        """Leave rows out, with a note of `what` they are."""
        if not rows:
            return
        self.reading.leave_out(what, sorted({self.lines[row] for row in rows}), noted=noted)
        self.keep([row for row in range(len(self.rows)) if row not in rows])

    def keep(self, kept: Sequence[int]) -> None:
        """Leave all the other rows out, with no note."""
        self.rows = [self.rows[row] for row in kept]
        self.lines = [self.lines[row] for row in kept]
        self._kept = [self._kept[row] for row in kept]
        self._cache = self.once(tuple(kept), dict)
        for index, cells in self._columns.items():
            self._columns[index] = [cells[row] for row in kept]

    def at(self, line: int | None, column: int = 0) -> Place:
        return place_in(self.file, self.table, line, column)

    def place(self, row: int, column: int) -> Place:
        """Return the place in the file of a cell of the body."""
        if self._spots:
            return self.at(*self._spots[self._kept[row]][column])
        return self.at(self.lines[row], column)

    def places(self, column: int) -> list[Place]:
        """Return the places of all the column's cells."""
        if self._spots or self.table.sheet is not None:
            return [self.place(row, column) for row in range(len(self.lines))]
        return [Place(self.file, line, column + 1) for line in self.lines]

    def top(self, column: int = 0) -> Place:
        """Return the place of a column's header, or else of its first cell."""
        return self.at(self.header_line or self.lines[0], column)

    def ask(self, place: Place, message: str, key: str | tuple[str, ...], hint: str) -> None:
        """Ask the user to set a key. A tuple is the way to a key under another."""
        keys = (key,) if isinstance(key, str) else key
        self.reading.ask(place, message, MissingKey(keys, hint))

    def refuse(self, faults: Iterable[tuple[int, int, str]]) -> None:
        """Raise `Refused` for the first few of any faults, each a row, a column and a message."""
        problems: list[Problem] = []
        for row, column, message in faults:
            if len(problems) == _MOST_FAULTS:
                problems.append(self.place(row, column).problem("there are more faults like these from here on"))
                break
            problems.append(self.place(row, column).problem(message))
        if problems:
            raise Refused(*problems)


def place_in(file: str, table: WorkbookTable, line: int | None, column: int = 0) -> Place:
    """Return the place of a cell, which in a workbook has a name such as `Cash!B7`."""
    if table.sheet is None or line is None:
        return Place(file, line, line and column + 1)
    letters = ""
    rest = column + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return Place(file, line, column + 1, f"{table.sheet}!{letters}{line}")


def text_of(cell: DataCell) -> str:
    return " ".join(str(cell).split())


def used_width(cells: Sequence[object]) -> int:
    """Count the cells up to the last that is not empty."""
    for index in reversed(range(len(cells))):
        if typed(cells[index]) != "":
            return index + 1
    return 0


def _usual_width(rows: Sequence[Sequence[object]]) -> int:
    """Find the width of a table with no header. A row that is longer than another of data has a cell too many."""
    data_widths = []
    for row in rows:
        if sum(is_data(typed(cell)) for cell in row[:30]) > 1:
            data_widths.append(used_width(row))
    if data_widths:
        return min(data_widths)
    return max(map(used_width, rows), default=0)


def _pick_evenly(items: list[T]) -> list[T]:
    """Pick some items at even steps, and the last few."""
    step = len(items) // _ROWS_SAMPLED
    return items[::step] + items[-3:] if step > 1 else items


def _cells_at(index: int, rows: Iterable[Sequence[object]]) -> list[DataCell]:
    return [typed(row[index]) if index < len(row) else "" for row in rows]


def _is_filled(cell: DataCell) -> bool:
    return not is_not_applicable(cell) and cell not in HOLES
