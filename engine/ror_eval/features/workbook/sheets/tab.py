"""One sheet of the workbook: how each kind of cell looks, and users' words as the names of cells and sheets.

The names follow the rules of [MS-XLSB] 2.5.166 and of Excel's sheet tabs.
"""

import math
import re
from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from ror_eval.base.words import printable

NO_VALUE = "n/a"
_LONGEST_TEXT = 32_000
_LOOKS: dict[str, dict[str, object]] = {
    "plain": {},
    "formula": {},
    "input": {"font_color": "#0000FF", "bg_color": "#FFF9DB"},
    "value": {"font_color": "#444444", "bg_color": "#E4E4E4", "italic": True},
    "total": {"bold": True, "top": 1},
    "bold": {"bold": True},
    "title": {"bold": True, "font_size": 14},
    "header": {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1C2430"},
    "quiet": {"font_color": "#566070"},
    "aside": {"font_color": "#566070", "indent": 1},
}
_NUMBERS = {
    "general": "General",
    "hidden": ";;;",
    "whole": '#,##0;-#,##0;"-"',
    "cents": '#,##0.00;-#,##0.00;"-"',
    "money": "#,##0.00",
    "ratio": "0.00",
    "years": '0.00" years"',
    "rate": "0.00%",
    "factor": "0.0000",
    "count": "#,##0",
    "typed": "#,##0.00########",
    "date": "yyyy-mm-dd",
    "month": "mmm yyyy",
}

_LONGEST_NAME = 100
_LONGEST_TAB = 31
_RESERVED = (
    r"(?i)true|false|[a-z]{1,3}\d+|r|c|rc|(?:r|c|rc)\d.*|_xl.*|excel_builtin_.*|print_(?:area|titles)|criteria|database"
    r"|extract|consolidate_area|sheet_title|_filterdatabase|auto_(?:open|close|(?:de)?activate).*|recorder|data_form"
)
"""A truth value, what is or starts like an address, and the spreadsheet's own."""


class Book:
    """An XlsxWriter workbook, which makes each cell format once."""

    def __init__(self, workbook: Any) -> None:
        self._workbook = workbook
        self._formats: dict[tuple[str, str, bool], object] = {}

    def tab(self, name: str) -> "Tab":
        return Tab(self, name, self._workbook.add_worksheet(name))

    def define(self, name: str, reference: str) -> None:
        self._workbook.define_name(name, f"={reference}")

    def format(self, look: str, number: str, is_right: bool) -> object:
        key = look, number, is_right
        if key not in self._formats:
            properties = {**_LOOKS[look], "num_format": _NUMBERS[number]}
            if is_right:
                properties["align"] = "right"
            self._formats[key] = self._workbook.add_format(properties)
        return self._formats[key]


class Tab:
    """One sheet. Rows and columns count from 0."""

    def __init__(self, book: Book, name: str, sheet: Any) -> None:
        self._book = book
        self._sheet = sheet
        self.prefix = f"'{name}'!"
        sheet.hide_gridlines(2)
        sheet.set_landscape()

    def arrange(self, widths: list[int], *, frozen: tuple[int, int], last: int = 0) -> None:
        """Set the columns' widths, and freeze the panes. The last width holds up to the column `last`."""
        for column, width in enumerate(widths):
            up_to = max(column, last) if column == len(widths) - 1 else column
            self._sheet.set_column(column, up_to, width)
        self._sheet.freeze_panes(*frozen)
        if frozen[1]:  # Repeating the header row too would take LibreOffice minutes to open a hundred sheets.
            self._sheet.repeat_columns(0, frozen[1] - 1)

    def text(self, row: int, column: int, text: str, look: str = "plain", *, is_right: bool = False) -> None:
        text = printable(text)[:_LONGEST_TEXT]
        if text.startswith("<r>"):
            text += " "  # XlsxWriter would take text between <r> and </r> for its own markup.
        format = self._book.format(look, "general", is_right)
        if look == "title":
            self._sheet.set_row(row, 24)
        if text:
            self._sheet.write_string(row, column, text, format)
        elif look == "header":
            self._sheet.write_blank(row, column, None, format)

    def number(self, row: int, column: int, value: float | None, look: str, number: str) -> None:
        if value is None or not math.isfinite(value):
            self.text(row, column, NO_VALUE, look, is_right=True)
        else:
            self._sheet.write_number(row, column, value, self._book.format(look, number, True))

    def formula(self, row: int, column: int, text: str, value: float | str | None, look: str, number: str) -> None:
        is_missing = value is None or (isinstance(value, float) and not math.isfinite(value))
        format = self._book.format(look, number, True)
        self._sheet.write_formula(row, column, f"={text}", format, NO_VALUE if is_missing else value)


def address(row: int, column: int, *, fixed_row: bool = False, fixed_column: bool = False) -> str:
    text: str = xl_rowcol_to_cell(row, column, fixed_row, fixed_column)
    return text


def fixed(row: int, column: int) -> str:
    return address(row, column, fixed_row=True, fixed_column=True)


class DefinedNames:
    """The names of cells and sheets, each handed out once. A spreadsheet ignores letter case."""

    def __init__(self) -> None:
        self._cells: set[str] = set()
        self._tabs = {"history"}

    def of_cell(self, *words: str) -> str:
        """Make a new and valid name for a cell from those words."""
        stem = "_".join(re.sub(r"\W+", "_", word) for word in words)[:_LONGEST_NAME]
        if not re.match(r"[^\W\d]", stem) or re.fullmatch(_RESERVED, stem):
            stem = f"in_{stem}"
        name = stem
        number = 1
        while name.casefold() in self._cells:
            number += 1
            name = f"{stem}_{number}"
        self._cells.add(name.casefold())
        return name

    def of_tab(self, title: str) -> str:
        """Make a new and valid name for a sheet from that title."""
        stem = " ".join(re.sub(r"[\[\]:*?/\\'\U00010000-\U0010ffff]", " ", printable(title)).split()) or "Sheet"
        name = stem[:_LONGEST_TAB].rstrip()
        number = 1
        while name.casefold() in self._tabs:
            number += 1
            ending = f" ({number})"
            name = stem[: _LONGEST_TAB - len(ending)].rstrip() + ending
        self._tabs.add(name.casefold())
        return name
