import random
import zipfile
from datetime import date, datetime
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
import xlwt
from odf.element import Element
from odf.opendocument import OpenDocumentSpreadsheet
from odf.style import Style, TableProperties
from odf.table import CalculationSettings, CoveredTableCell, NullDate, Table, TableCell, TableRow
from odf.text import P


class Percent(float):
    pass


class Euros(float):
    code, format = "EUR", "#,##0.00\\ [$€-407]"


class Dollars(float):
    code, format = "USD", '_("$"* #,##0.00_);[Red]("$"#,##0.00)'


def xlsx(sheets, from_1904=False):
    book = openpyxl.Workbook()
    if from_1904:
        book.epoch = datetime(1904, 1, 1)
    book.remove(book.active)
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        page.sheet_state = "hidden" if name == "Hidden" else "visible"
        for r, row in enumerate(rows, 1):
            for c, value in enumerate(row, 1):
                cell = page.cell(r, c, value)
                if isinstance(value, Percent):
                    cell.number_format = "0.0%"
                elif isinstance(value, Euros | Dollars):
                    cell.number_format = value.format
    book.save("f.xlsx")
    return "f.xlsx"


def xls(sheets, from_1904=False):
    book = xlwt.Workbook()
    book.dates_1904 = from_1904
    for name, rows in sheets.items():
        page = book.add_sheet(name)
        page.visibility = int(name == "Hidden")
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                form = "0.0%" if isinstance(value, Percent) else "DD/MM/YY" if isinstance(value, date) else "General"
                form = value.format if isinstance(value, Euros | Dollars) else form
                page.write(r, c, value, xlwt.easyxf(num_format_str=form))
    book.save("f.xls")
    return "f.xls"


def ods(sheets, from_1904=False):
    book = OpenDocumentSpreadsheet()
    book.automaticstyles.addElement(hidden := Style(name="hidden", family="table"))
    hidden.addElement(TableProperties(display="false"))
    if from_1904:
        book.spreadsheet.addElement(settings := CalculationSettings())
        settings.addElement(NullDate(datevalue="1904-01-01", check_grammar=False))
    for name, rows in sheets.items():
        book.spreadsheet.addElement(page := Table(name=name, stylename=name.lower()))
        for row in rows:
            page.addElement(line := TableRow())
            for value in row:
                if isinstance(value, date):
                    cell = TableCell(valuetype="date", datevalue=value.isoformat())
                elif isinstance(value, Euros | Dollars):
                    cell = TableCell(valuetype="currency", currency=value.code, value=value)
                elif isinstance(value, Element):
                    cell = value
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


@each_kind
def test_a_percentage_that_is_a_whole_number(evaluate, save):
    rows = [["Year", "Return"], [2021, Percent(1)], [2022, Percent(-0.25)]]
    assert evaluate(reading(save({"S": rows}), role="returns"))["A"]["hpr"].precise == "0.5"


@each_kind
def test_the_first_visible_sheet_is_read_and_named(evaluate, save):
    file = save({"Hidden": [*CASH[:-1], [date(2022, 3, 4), 0.2]], "Cash": CASH})
    result = evaluate(reading(file))["A"]
    assert result["irr"].precise == "0.1"
    assert '"Cash" was read' in result.notes[0]
    assert evaluate(reading(file, "sheet: Hidden"))["A"]["irr"].precise == "1"


@each_kind
def test_currencies_in_cell_formats(evaluate, refusal, save):
    rows = [["Date", "Amount"], [date(2021, 3, 4), Euros(-100)], [date(2022, 3, 4), Euros(110)]]
    assert evaluate(reading(save({"S": rows})))["A"]["irr"].precise == "0.1"
    error = refusal(reading(save({"S": [*rows, [date(2022, 3, 4), Dollars(5)]]})))
    assert "S!B4" in error
    assert "one currency" in error


@each_kind
@pytest.mark.parametrize(("from_1904", "first"), [(False, "2021-01-01"), (True, "2025-01-02")])
def test_plain_serial_dates_count_from_the_workbooks_epoch(evaluate, save, from_1904, first):
    file = save({"S": [["Date", "Amount"], [44197, -100], [44562, 110]]}, from_1904)
    assert evaluate(f"discount_rate: 5%\n{reading(file)}")["A"].assumptions["as_of"] == first


def test_what_lies_under_a_merged_cell_is_not_read(evaluate):
    covered = [date(2021, 9, 1), CoveredTableCell(valuetype="float", value=-777)]
    assert evaluate(reading(ods({"S": [*CASH, covered]})))["A"]["irr"].precise == "0.1"


def by_xlsxwriter(last, number_format="General", result=0):
    with xlsxwriter.Workbook("f.xlsx") as book:
        page, form = book.add_worksheet(), book.add_format({"num_format": number_format})
        page.write_row(0, 0, ["Year", "Fund"])
        page.write_column(1, 0, [2021, 2022])
        page.write(1, 1, -1.5, form)
        page.write(2, 1, last, form, *[result] * isinstance(last, str))
    return "f.xlsx"


@pytest.mark.parametrize("number_format", ["0.0_%", "0.0*%", '0.0"%"', "0.0\\%"])
def test_a_format_that_only_shows_or_pads_for_a_percent_sign_is_no_percentage(refusal, number_format):
    assert "unit" in refusal(reading(by_xlsxwriter(2.5, number_format), role="returns"))


def test_a_placeholder_is_not_a_formulas_result(evaluate, refusal):
    assert "recalculate" in refusal(reading(by_xlsxwriter("=1+2")))
    assert evaluate(reading(by_xlsxwriter("=1+2", result=3)))["A"]["irr"].precise == "1"


@pytest.mark.parametrize(
    ("file", "part", "kind"),
    [("f.xlsx", "xl/workbook.xml", "Strict"), ("f.xlsx", "xl/workbook.bin", "binary"), ("f.xlsb", "a", "binary")],
)
def test_other_kinds_of_workbook_say_how_to_save_them(refusal, command, file, part, kind):
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(part, '<workbook xmlns="http://purl.oclc.org/ooxml/spreadsheetml/main"/>')
    for error in (refusal(reading(file)), command(file).err):
        assert kind in error
        assert "save it as an Excel Workbook (.xlsx)" in error
