"""Excel 97-2003 workbooks, through xlrd."""

import io
from typing import Any

import xlrd

from ror_eval.base.files import Table
from ror_eval.datafiles.formats import spreadsheets
from ror_eval.datafiles.tables.sheet import EPOCH_1900, EPOCH_1904


def read(data: bytes, sheet: str | None) -> Table:
    with spreadsheets.refusing_damage():
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
        )
        # The public way to ask would load every sheet.
        visible = dict(zip(book.sheet_names(), (not hidden for hidden in book._sheet_visibility)))
        choice = spreadsheets.choose_sheet(sheet, visible)
        rows = ([_cell_value(book, cell) for cell in row] for row in book.sheet_by_name(choice.name).get_rows())
        epoch = EPOCH_1904 if book.datemode else EPOCH_1900
        return spreadsheets.make_table(choice, enumerate(rows, 1), epoch)


def _cell_value(book: Any, cell: Any) -> Any:
    if cell.ctype == xlrd.XL_CELL_DATE:
        return xlrd.xldate_as_datetime(cell.value, book.datemode)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code[cell.value]
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    number_format = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
    return spreadsheets.with_number_format(cell.value, number_format)
