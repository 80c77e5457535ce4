import random
from datetime import date, datetime
from pathlib import Path

import openpyxl
import pytest
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P


class Percent(float):
    pass


def xlsx(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for r, row in enumerate(rows, 1):
            for c, value in enumerate(row, 1):
                cell = page.cell(r, c, value)
                if isinstance(value, Percent):
                    cell.number_format = "0.0%"
    book.save("f.xlsx")
    return "f.xlsx"


def xls(sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        page = book.add_sheet(name)
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                form = "0.0%" if isinstance(value, Percent) else "DD/MM/YY" if isinstance(value, date) else "General"
                page.write(r, c, value, xlwt.easyxf(num_format_str=form))
    book.save("f.xls")
    return "f.xls"


def ods(sheets):
    book = OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(page := Table(name=name))
        for row in rows:
            page.addElement(line := TableRow())
            for value in row:
                if isinstance(value, date):
                    cell = TableCell(valuetype="date", datevalue=value.isoformat())
                elif isinstance(value, str):
                    (cell := TableCell(valuetype="string")).addElement(P(text=value))
                else:
                    cell = TableCell(valuetype="percentage" if isinstance(value, Percent) else "float", value=value)
                line.addElement(cell)
            line.addElement(TableCell(numbercolumnsrepeated=16000))
        page.addElement(TableRow(numberrowsrepeated=1_000_000))
    book.save("f.ods")
    return "f.ods"


each_kind = pytest.mark.parametrize("save", [xlsx, xls, ods])
CASH = [["My fund"], [], ["Date", "Amount"], [date(2021, 3, 4), -0.1], [datetime(2022, 3, 4, 15, 30), 0.11]]


def reading(file, keys="", role="flows"):
    return f"investments: {{A: {{{role}: {{file: {file}, {keys}}}}}}}"


@each_kind
def test_dates_are_dates_and_numbers_their_shortest_decimals(evaluate, save):
    result = evaluate(reading(save({"Cover": [["Nothing here"]], "Cash": CASH}), "sheet: cash"))
    assert result["A"]["irr"].precise == "0.1"
    assert "another sheet" in evaluate(reading(f"f.{save.__name__}")).errors[0].message


@each_kind
def test_percentages_need_no_unit(evaluate, save):
    rows = [["Month", "Return"], [date(2024, 1, 31), Percent(1.5)], [date(2024, 2, 29), Percent(-0.2)]]
    for keys in ("", "unit: percent"):
        assert evaluate(reading(save({"S": rows}), keys, "returns"))["A"]["hpr"].precise == "1"


@each_kind
def test_errors_name_the_sheet_and_cell(refusal, save):
    file = save({"Cash": [*CASH, [date(2023, 1, 1), "#DIV/0!"]]})
    assert refusal(reading(file)).startswith(f"{file}:6:2: Cash!B6: ")
    assert "did you mean Cash?" in refusal(reading(file, "sheet: Cashh"))


def test_a_formula_that_was_never_calculated_is_not_an_empty_cell(refusal):
    assert "no saved result" in refusal(reading(xlsx({"S": [*CASH, [date(2023, 1, 1), "=B5*2"]]})))


def test_dates_that_a_spreadsheet_half_converted(refusal):
    assert "swapped" in refusal(reading(xlsx({"S": [*CASH, ["25/03/2023", 1]]})))


def test_text_that_a_bank_calls_a_workbook(write, evaluate):
    file = write("f.xls", "Date\tAmount\n2021-01-01\t-100\n2022-01-01\t110\n")
    assert evaluate(reading(file))["A"]["irr"].precise == "0.1"


@each_kind
def test_a_damaged_workbook_is_refused_or_read(write, evaluate, save):
    file, rng = save({"Cash": CASH}), random.Random(0)
    sound = Path(file).read_bytes()
    for _ in range(25):
        start = rng.randrange(len(sound))
        write(file, sound[:start] + rng.randbytes(4) + sound[start + 4 :] * rng.randint(0, 1))
        assert evaluate(reading(file)).status in ("ok", "invalid")
