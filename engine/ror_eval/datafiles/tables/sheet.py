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
from ror_eval.datafiles.tables.cells import HOLES, DataCell, is_data, says_nothing, typed
from ror_eval.datafiles.tables.headers import meaning_of

EPOCH_1900, EPOCH_1904 = date(1899, 12, 30), date(1904, 1, 1)

T = TypeVar("T")
_MOST_FAULTS = 20
_ROWS_SAMPLED = 50


@dataclass(frozen=True, kw_only=True)
class WorkbookTable(Table):
    epoch: date = EPOCH_1900
    """The day from which the workbook counts its serial dates."""
    other_sheets: tuple[str, ...] = ()
    encodings: tuple[str, ...] = ()
    """The code pages that a text could be in, if it is not Unicode. It was read in the first."""

    @property
    def doubt_of_text(self) -> str:
        """What to say after the file's name, unless it is Unicode or plainly Windows-1252."""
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
    """Steps that leave rows out work on a `view` of it, so that one sheet serves every investment that names it."""

    def __init__(
        self,
        file: str,
        table: WorkbookTable,
        header: RawRow | None,
        body: Sequence[RawRow],
        titles: Sequence[RawRow] = (),
        spots: Sequence[tuple[Spot, ...]] = (),
    ) -> None:
        """`spots` say where each cell came from, in a table that was made by turning or unrolling another."""
        self.file, self.table, self.titles = file, table, titles
        self.header_line = header.number if header else None
        self.headers = [text_of(typed(cell)) for cell in header.cells] if header else []
        self.lines = [line.number for line in body]
        self.rows = [line.cells for line in body]
        self.width = used(self.headers) or _usual_width(self.rows[: 2 * _ROWS_SAMPLED])
        self.meanings = [meaning_of(header) for header in self.headers[: self.width]] or [("", 0)] * self.width
        self.reading = ReadingLog(file, table.sheet is not None, headers=[self.name(i) for i in range(self.width)])
        self.units: dict[int, str] = {}
        """What a row under the header gives for each column."""
        self.is_turned = bool(spots)
        self.whole = self
        """The sheet before any row was left out."""
        self._spots, self._kept = spots, list(range(len(body)))
        self._columns: dict[int, list[DataCell]] = {}
        self._known: dict[Hashable, Any] = {}
        """Shared by the views that have the same rows."""

    def once(self, key: Hashable, work_out: Callable[[], T]) -> T:
        """What follows from the headers and rows alone. A wide sheet is read again for each of its columns."""
        if key not in self._known:
            self._known[key] = work_out()
        known: T = self._known[key]
        return known

    def view(self) -> "Sheet":
        other = copy(self)
        other.reading, other._columns = self.reading.continued(), dict(self._columns)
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
            every = self.whole.column(index)
            cells = every if len(every) == len(self._kept) else [every[row] for row in self._kept]
        self._columns[index] = cells
        return cells

    def texts(self, index: int) -> list[str]:
        return [text_of(cell) for cell in self.column(index)]

    def rewrite(self, index: int, cells: list[DataCell]) -> None:
        self._columns[index] = cells

    def sample(self, index: int) -> list[DataCell]:
        """Some of a column's cells that are not empty."""
        return self.once(("sample", index), lambda: self._sampled(index))

    def _sampled(self, index: int) -> list[DataCell]:
        cells = [cell for cell in _cells_at(index, _spread_over(self.rows)) if cell != ""]
        if not any(map(_is_filled, cells)):  # The few cells that a column does have may all be in other rows.
            cells = _spread_over(list(filter(_is_filled, _cells_at(index, self.rows)))) or cells
        return cells

    def name(self, index: int) -> str:
        """The column as a key would name it: by its header, or by its position where that is empty or repeated."""
        header = self.headers[index] if self.headers else ""
        return header if header and self.headers.count(header) == 1 else f"#{index + 1}"

    def heading(self, index: int) -> str:
        """All that stands above the column, where a unit or a currency may be."""
        return f"{self.name(index)} ({self.units[index]})" if self.units.get(index) else self.name(index)

    def headed(self, meaning: str) -> list[int]:
        """The columns whose headers mean this."""
        return self.once(("headed", meaning), lambda: [i for i, each in enumerate(self.meanings) if each[0] == meaning])

    def choices(self, columns: Sequence[int]) -> str:
        """Columns to choose from, each with a cell of its own."""
        shown = [quoted(self.name(i)) + "".join(f" ({text_of(c)[:20]})" for c in self.sample(i)[:1]) for i in columns]
        return listed(shown, "or", 12)

    def drop(self, rows: Collection[int], what: str, *, noted: bool = True) -> None:
        """Leave rows out, with a note of `what` they are."""
        if not rows:
            return
        self.reading.leave_out(what, sorted({self.lines[row] for row in rows}), noted=noted)
        self.keep([row for row in range(len(self.rows)) if row not in rows])

    def keep(self, kept: Sequence[int]) -> None:
        """Leave all the other rows out, with no note."""
        self.rows, self.lines = [self.rows[row] for row in kept], [self.lines[row] for row in kept]
        self._kept = [self._kept[row] for row in kept]
        self._known = self.once(tuple(kept), dict)
        self._columns = {index: [cells[row] for row in kept] for index, cells in self._columns.items()}

    def at(self, line: int | None, column: int = 0) -> Place:
        return place_in(self.file, self.table, line, column)

    def place(self, row: int, column: int) -> Place:
        return self.at(*self._spots[self._kept[row]][column]) if self._spots else self.at(self.lines[row], column)

    def places(self, column: int) -> list[Place]:
        """The places of all the column's cells."""
        if self._spots or self.table.sheet is not None:
            return [self.place(row, column) for row in range(len(self.lines))]
        return [Place(self.file, line, column + 1) for line in self.lines]

    def top(self, column: int = 0) -> Place:
        return self.at(self.header_line or self.lines[0], column)

    def ask(self, place: Place, message: str, key: str | tuple[str, ...], hint: str) -> None:
        self.reading.ask(place, message, MissingKey((key,) if isinstance(key, str) else key, hint))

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
    if table.sheet is None or line is None:
        return Place(file, line, line and column + 1)
    letters, rest = "", column + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return Place(file, line, column + 1, f"{table.sheet}!{letters}{line}")


def text_of(cell: DataCell) -> str:
    return " ".join(str(cell).split())


def used(cells: Sequence[object]) -> int:
    """How many cells there are up to the last that is not empty."""
    return next((index + 1 for index in reversed(range(len(cells))) if typed(cells[index]) != ""), 0)


def _usual_width(rows: Sequence[Sequence[object]]) -> int:
    """With no header, a row that is longer than another of data has a cell too many."""
    return min(
        (used(row) for row in rows if sum(is_data(typed(cell)) for cell in row[:30]) > 1),
        default=max(map(used, rows), default=0),
    )


def _spread_over(items: list[T]) -> list[T]:
    """Some at even steps, and the last few."""
    step = len(items) // _ROWS_SAMPLED
    return items[::step] + items[-3:] if step > 1 else items


def _cells_at(index: int, rows: Iterable[Sequence[object]]) -> list[DataCell]:
    return [typed(row[index]) if index < len(row) else "" for row in rows]


def _is_filled(cell: DataCell) -> bool:
    return not says_nothing(cell) and cell not in HOLES
