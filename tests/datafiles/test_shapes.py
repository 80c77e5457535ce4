"""Tables that are not one header over one column: time across, grids, several tables, and reference downloads."""

import pytest

MONTHS = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"


def reading(keys="", role="flows"):
    return f"investments: {{P: {{{role}: {{file: f.csv, {keys}}}}}}}"


@pytest.mark.parametrize(
    ("times", "whens"),
    [
        ("Year,0,1,2", ["0", "1", "2"]),
        (",Year 0,Year 1,Year 2", ["0", "1", "2"]),
        ("$ thousands,2025A,2026E,2027E", ["2025", "2026", "2027"]),
        ("Item,FY25,FY26,FY27", ["2025", "2026", "2027"]),
        ("Item,Mar-2025,Jun-2025,Sep-2025", ["2025-03", "2025-06", "2025-09"]),
        ("Date,31.01.2025,30.06.2025,31.07.2025", ["2025-01-31", "2025-06-30", "2025-07-31"]),
    ],
)
def test_time_across_the_columns(write, flows_of, times, whens):
    rows = 'Staff,1,2,3,6\nTotal cash flow,"(10,000)","5,250","7,000","2,250"\n'
    write("f.csv", f"The plant\n\n{times},Total\n{rows}")
    assert flows_of(reading("row: total cash flow")) == dict(zip(whens, (-10_000, 5_250, 7_000)))


@pytest.mark.parametrize(
    ("content", "row", "error"),
    [
        ("Year,0,1\nA,-1,2\nB,-1,x\n", "B", "f.csv:3:3: "),
        ("Year,0,1\nNet,-1,2\nSales,1,2\n", "Nett", "did you mean Net?"),
        ("Year,0,1\nNet,-1,2\nNet,1,2\n", "Net", '"#2" or "#3"'),
        ("Year,1,2,Terminal\nNet,-1,2,9\n", "Net", 'under "Terminal"'),
        ("Date,Amount\n2021-01-01,-1\n", "Net", "times across the columns"),
    ],
)
def test_a_row_that_cannot_be_read(write, refusal, content, row, error):
    write("f.csv", content)
    assert error in refusal(reading(f"row: {row}"))


def test_given_bare_such_a_sheet_lists_its_rows(write, command):
    assert '"Cost" or "Net"' in command(write("f.csv", "Item,2025,2026\nCost,-100,\nNet,-100,110\n")).err


def test_years_over_columns_of_numbers_are_not_time_across(write, flows_of):
    write("f.csv", "Period,2025,2026\n0,-100,-5\n1,110,6\n")
    assert flows_of(reading("column: 2026")) == {"0": -5, "1": 6}


TWO = "Fund A\nDate,Amount\n2021-01-01,-100\n2022-01-01,110\n\nFund B\nDate,Amount\n2021-01-01,-5\n2022-01-01,6\n"


@pytest.mark.parametrize("table", ["2", "fund b"])
def test_one_of_several_tables(write, flows_of, refusal, table):
    write("f.csv", TWO)
    assert flows_of(reading(f"table: {table}")) == {"2021-01-01": -5, "2022-01-01": 6}
    assert '1 ("Fund A") or 2 ("Fund B")' in refusal(reading())
    assert "give its number" in refusal(reading("table: 3"))


@pytest.mark.parametrize(
    "content",
    [
        "Page 1\nDate,Amount\n2021-01-01,-100\n\nPage 2\nDate,Amount\n2022-01-01,110\n",
        "Date,Balance\n2022-12-31,5\n\nDate,Amount\n2021-01-01,-100\n2022-01-01,110\n",
        "Date,Amount\n2021-01-01,-100\n2022-01-01,110\n\nHolding,Shares,Worth\nX,1,2\nY,3,4\n",
    ],
)
def test_pages_are_one_table_and_particulars_are_none(write, flows_of, content):
    write("f.csv", content)
    assert flows_of(reading()) == {"2021-01-01": -100, "2022-01-01": 110}


@pytest.mark.parametrize(
    "content",
    [
        "DATE,INDEX\n2021-12-31,100\n2022-06-30,.\n2022-12-31,110\n",
        "A preamble.\n\n,Index\n202112,100\n202212,110\n\n Annual\n,Index\n2021,7\n2022,8\n",
        '"Title","CPI"\n"Base year","2015"\n"2021","9"\n"2021 Q4","9"\n"2021 DEC","100"\n"2022 DEC","110"\n',
        f"Series Id:,X\n\nYear,{MONTHS},Annual\n2021,{',' * 11}100,9\n2022,{',' * 11}110,9\n2023,{',' * 12}\n",
        "Year,Q1,Q2,Q3,Q4\n2021,1,2,3,100\n2022,4,5,6,110\n",
    ],
)
def test_reference_downloads(write, evaluate, content):
    write("f.csv", content)
    result = evaluate(
        "benchmarks: {I: {levels: {file: f.csv}}}\ninvestments: {P: {valuations: {2021-12: 1, 2022-12: 2}}}",
        metrics="benchmark_return",
    )
    assert not result.errors
    assert result["P"]["benchmark_return"].precise == "0.1"


def test_a_grid_of_returns_alone(write, command):
    file = write("f.csv", f"Year,{MONTHS},YTD\n2022,10%,{',' * 11}10%\n2021,{',' * 10}0%,10%,10%\n")
    assert command(file, "--format", "json").cell("hpr")["precise"] == "0.21"


def test_a_missing_return_is_not_a_loss_of_nearly_all(write, refusal):
    write("f.csv", ",Mom\n202101,1.0\n202102,-99.99\n202103,1.0\n")
    assert "hole" in refusal(reading("unit: percent", "returns"))


def test_a_bad_cell_in_a_row_across_is_pointed_at(write, command):
    done = command(write("f.csv", "Line,2025,2026,2027,2028\nCash flow,-100,about 50,40,30\n"))
    assert done.err.startswith('f.csv:2:3: "about 50" is not a number')


@pytest.mark.parametrize(
    "text",
    [
        "Date,Amount,Status\n2021-03-31,-100,Approved\n2022-03-31,110,Approved\n",
        "Date,Amount,Status\n2021-03-31,-100,Actual\n2022-03-31,110,Planned\n",
        "Date,Close,Units\n2021-03-31,100,29\n2022-03-31,110,19\n",
    ],
)
def test_a_plan_or_a_price_history_is_no_ledger(write, command, text):
    assert command(write("f.csv", text), "--format", "json").cell("irr")["precise"] == "0.1"
