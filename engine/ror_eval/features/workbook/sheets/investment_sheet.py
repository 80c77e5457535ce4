"""An investment's sheet: time across the columns, and its lines, cash flows and discounting down the rows."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from ror_eval.base.times import Month, Year
from ror_eval.features.workbook.blueprint import DATE, ModelSheet, SheetCell, SheetRow, day_number
from ror_eval.features.workbook.sheets.formulas import FIRST_COLUMN, LAST_COLUMN, START, Addresses, NoFormula, Writer
from ror_eval.features.workbook.sheets.input_sheet import VALUE_REMARK
from ror_eval.features.workbook.sheets.tab import NO_VALUE, Tab
from ror_eval.formula.tree import (
    TIME,
    Call,
    Expression,
    Literal,
    is_line_at,
    names_in,
    offset_of,
    times_in,
    walk,
    with_dependencies,
)


def _sections(sheet: ModelSheet) -> Iterator[tuple[str, Sequence[SheetRow]]]:
    sections = {"Lines": sheet.lines, "Cash flows": sheet.flows, "Discounting": sheet.discounting}
    return ((title, rows) for title, rows in sections.items() if rows)


def layout_of(sheet: ModelSheet, tab: Tab, names: Mapping[str, str]) -> Addresses:
    """Give each row its place. A date stands above its `t`. Each section follows an empty row and its heading."""
    is_dated = isinstance(sheet.axis.whens[0], date)
    rows = {DATE: 0, TIME: 1} if is_dated else {TIME: 0}
    for _, section in _sections(sheet):
        first_row = max(rows.values()) + 3
        for number, row in enumerate(section, first_row):
            rows[row.name] = number
    columns = {t: column for column, t in enumerate(sheet.axis.counts)}
    return Addresses(sheet.axis, tab.prefix, rows, names, columns, _fallible_lines(sheet), sheet.functions)


def _fallible_lines(sheet: ModelSheet) -> set[str]:
    """Find the lines that lack a value somewhere, or may need a column that is not there, and those that use them."""
    lines = {row.name: row for row in sheet.lines}
    users: dict[str, list[str]] = {}
    for row in sheet.lines:
        for tree in row.trees:
            for name in names_in(tree):
                users.setdefault(name, []).append(row.name)

    def may_miss_column(node: Expression) -> bool:
        if not isinstance(node, Call):
            return False
        for time in times_in(node, is_line=node.name in lines and is_line_at(node)):
            if isinstance(time, Literal):
                continue
            offset = offset_of(time)
            if offset is None or offset > 0 or offset.denominator != 1 or not sheet.axis.is_regular:
                return True
        return False

    def may_fail(row: SheetRow) -> bool:
        if any(cell.value is None for cell in row.cells.values()):
            return True
        return any(any(map(may_miss_column, walk(tree))) for tree in row.trees)

    return with_dependencies((row.name for row in sheet.lines if may_fail(row)), users)


class RowWriter:
    """A writer of the headers and rows of one investment's sheet."""

    def __init__(self, sheet: ModelSheet, tab: Tab, layout: Addresses) -> None:
        self._sheet = sheet
        self._tab = tab
        self._layout = layout
        self.held = set(sheet.held)
        """The sheet's held names, and those in each formula that had to be a value."""

    def write(self, investment: str) -> None:
        self._write_headers(investment)
        for title, rows in _sections(self._sheet):
            self._tab.text(self._layout.rows[rows[0].name] - 1, 0, title, "bold")
            for row in rows:
                self._write_row(row, self._number_format(row), is_line=rows is self._sheet.lines)
        frozen = self._layout.rows[TIME] + 1, 1
        self._tab.arrange([26, 36, 6, 6, 2, 14], frozen=frozen, last=START + max(len(self._sheet.axis.whens), 12))

    def _write_headers(self, investment: str) -> None:
        tab = self._tab
        axis = self._sheet.axis
        last = self._layout.rows[TIME]
        for row in range(last + 1):
            texts = ["", "", "", "", ""]
            if row == 0:
                texts[0] = investment
            if row == last:
                texts[1:] = ["As written", "From", "To", "t"]
            for column, text in enumerate(texts):
                tab.text(row, column, text, "header", is_right=column >= FIRST_COLUMN)
        for column, (when, t) in enumerate(zip(axis.whens, axis.counts), START):
            if isinstance(when, date):
                self._write_date(column, when)
            if t is None:
                tab.text(last, column, "", "header")
            else:
                tab.number(last, column, float(t), "header", "general")

    def _write_date(self, column: int, day: date) -> None:
        if isinstance(day, Year) or not day_number(day):
            self._tab.text(0, column, str(day), "header", is_right=True)
        else:
            self._tab.number(0, column, day_number(day), "header", "month" if isinstance(day, Month) else "date")

    def _number_format(self, row: SheetRow) -> str:
        """Choose the row's number format. All money on a sheet has cents, or none has."""
        if row.kind in ("rate", "factor"):
            return row.kind
        rows: Sequence[SheetRow] = [row]
        least = 1_000
        if row.kind == "money":
            rows = self._sheet.flows
            least = 10_000
        for sheet_row in rows:
            if any(abs(cell.value or 0) >= least for cell in sheet_row.cells.values()):
                return "whole"
        return "cents"

    def _write_row(self, row: SheetRow, number: str, *, is_line: bool) -> None:
        place = self._layout.rows[row.name]
        look = "total" if row.is_total else "formula"
        can_miss = row.name in self._layout.fallible
        looks = set()
        for column, cell in row.cells.items():
            writer = Writer(self._layout, place, column)
            looks.add(self._write_cell(place, START + column, cell, writer, look, number, can_miss))
        if is_line:  # MIN, MAX, AND and OR pass over an empty cell, where a line is 0.
            for column in {-1, *range(len(self._sheet.axis.whens))} - row.cells.keys():
                self._tab.number(place, START + column, 0.0, "quiet", number if column >= 0 else "hidden")
        for column, edge in ((FIRST_COLUMN, row.first), (LAST_COLUMN, row.last)):
            if edge:
                self._write_cell(place, column, edge, Writer(self._layout, place), look, "general", False)
        self._tab.text(place, 0, row.title, "bold" if row.is_total else "plain")
        remarks = []
        if looks == {"value"}:
            remarks.append(VALUE_REMARK)
        if row.remark:
            remarks.append(row.remark)
        self._tab.text(place, 1, "; ".join(remarks), "quiet")

    def _write_cell(
        self, row: int, column: int, cell: SheetCell, writer: Writer, look: str, number: str, can_miss: bool
    ) -> str:
        """Write a cell, and return its look. A line with no value where nothing needs it says so, with no error."""
        if cell.tree:
            try:
                text = writer.formula(cell.tree)
                if can_miss:
                    text = f'IFERROR({text},"{NO_VALUE}")'
                self._tab.formula(row, column, text, cell.value, look, number)
                return look
            except NoFormula:
                self.held |= names_in(cell.tree)
        look = "input" if cell.is_typed else "value"
        self._tab.number(row, column, cell.value, look, number)
        return look
