"""Ordinary sheets and downloads that are easy to misread."""

import textwrap
from datetime import date, timedelta

import pytest

import ror_eval

PRICES = "2023-01-31,100,50\n2023-02-28,105,40\n2023-03-31,110,60\n"


@pytest.mark.parametrize(
    "head",
    [
        "Date,Alpha,Beta\n,-,-",
        "Date,Alpha,Beta\n,USD,USD",
        "Date,Alpha,Beta\nUnit,(EUR),(EUR)",
        "Date,Alpha,Beta\nyyyy-mm-dd,Index,Index",
        "Date,Price,Price\n,Alpha,Beta",
        ",Price,Value\nDate,Alpha,Beta",
        "Date,NAV,\n,Alpha,Beta\n,EUR,EUR",
    ],
)
def test_units_under_a_header_and_a_header_in_two_rows(write, head):
    result = ror_eval.evaluate(write("f.csv", f"{head}\n{PRICES}"), metrics=["hpr"])
    assert {each.name: each["hpr"].value for each in result.investments} == {"Alpha": 0.1, "Beta": 0.2}
    assert "f.csv: skipped a " in " ".join(result["Alpha"].notes)


def test_a_unit_of_per_cent_is_not_lost(write, refusal):
    write("f.csv", "Date,Return\n,%\n2023-01-31,0.1\n2023-02-28,0.05\n")
    assert "0.1% (percent) or 10% (fraction)" in refusal("investments: {P: {returns: {file: f.csv}}}")


@pytest.mark.parametrize(
    ("header", "cells"), [("Fund", "1% 2% -1%"), ("Portfolio", "0.01 0.02 0.01"), ("Fund", "1 2 3")]
)
def test_figures_under_a_header_for_names(write, evaluate, header, cells):
    rows = zip(("2024-01", "2024-02", "2024-03"), cells.split(), ("10%", "0%", "10%"))
    write("f.csv", f"Date,{header},Index\n" + "\n".join(map(",".join, rows)))
    result = evaluate("investments: {P: {returns: {file: f.csv, column: Index}}}", metrics=["twrr_total"])
    assert result["P"]["twrr_total"].value == 0.21


@pytest.mark.parametrize(
    ("times", "months"),
    [("2019.09 2019.1 2019.11", "2019-09 to 2019-11"), ("2020.1 2019.12 2019.11", "2019-11 to 2020-01")],
)
def test_years_with_the_month_as_a_decimal(write, evaluate, times, months):
    write("f.csv", "Date,CPI\n" + "".join(f"{time},100\n" for time in times.split()))
    result = evaluate("inflation: {levels: {file: f.csv}}\ninvestments: {P: {valuations: {2019-11: 1, 2019-12: 2}}}")
    assert result["P"].assumptions["inflation"] == f"3 levels, {months}"


@pytest.mark.parametrize("times", ["2019.1 2019.2 2019.3", "2019.25 2019.5 2019.75"])
def test_other_decimals_after_a_year_are_refused(write, refusal, times):
    write("f.csv", "Date,Value\n" + "".join(f"{time},100\n" for time in times.split()))
    assert "f.csv:2:1: " in (error := refusal("investments: {P: {valuations: {file: f.csv}}}")) and "2024-Q1" in error


@pytest.mark.parametrize(
    ("others", "days", "closes"),
    [
        ("Open,High", "2024-01-01 2024-02-01 2024-03-01", "2024-01-31 2024-03-31"),
        ("Hoch,Tief", "2024-03-01 2024-02-01 2024-01-02", "2024-01-31 2024-03-31"),
        ("Open,Low", "2024-01-01 2024-02-01 2024-03-01 2024-03-15", "2024-01-31 2024-03-15"),
        ("Open,Low", "2024-01-01 2024-04-01 2024-07-01", "2024-03-31 2024-09-30"),
        ("Open,Low", "2024-01-08 2024-01-16 2024-01-22", "2024-01-12 2024-01-26"),
        ("Open,Low", "2024-01-07 2024-01-14 2024-01-21", "2024-01-12 2024-01-26"),
        ("Open,Low", "2024-01-31 2024-02-29 2024-03-28", "2024-01-31 2024-03-28"),
        ("Open,Low", "2024-01-05 2024-01-12 2024-01-19", "2024-01-05 2024-01-19"),
        ("Open,Low", "2024-04-01 2024-04-02 2024-04-03", "2024-04-01 2024-04-03"),
        ("Volume,Trades", "2024-01-01 2024-02-01 2024-03-01", "2024-01-01 2024-03-01"),
    ],
)
def test_a_bar_that_is_dated_at_its_start_closes_at_its_end(write, flows_of, others, days, closes):
    write("f.csv", f"Date,Close,{others}\n" + "".join(f"{day},100,1,1\n" for day in days.split()))
    assert list(flows_of("investments: {P: {valuations: {file: f.csv}}}")) == closes.split()


@pytest.mark.parametrize(
    ("after", "step", "is_noted"), [(25, 1, True), (10000, 1, True), (80, 1, False), (25, 30, False)]
)
def test_a_jump_in_a_daily_price_is_noted(write, evaluate, after, step, is_noted):
    days = (date(2024, 1, 10) + timedelta(step * count) for count in range(4))
    write("f.csv", "Date,Close\n" + "".join(f"{day},{price}\n" for day, price in zip(days, (101, 100, after, after))))
    notes = evaluate("investments: {P: {valuations: {file: f.csv}}}")["P"].notes
    assert ["jumps in a day at line 4, first from 100 to" in note for note in notes] == [True] * is_noted


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("f.ofx", "OFXHEADER:100\n<OFX></OFX>", "OFX"),
        ("f.QIF", "!Type:Invst\nD1/2/2024\n^", "QIF"),
        ("f.xml", "<FlexQueryResponse/>", "XML"),
        ("f.pdf", b"%PDF-1.7\n\xff\xfe", "PDF"),
        ("f.csv", b"%PDF-1.7\n\xff\xfe", "PDF"),
        ("f.json", '{"BrokerageTransactions": [{"Date": "01/02/2024"}], "name": "x"}', "JSON"),
        ("f.json", '[{"Date": "01/02/2024"}]', "JSON"),
    ],
)
def test_a_format_that_is_not_read_is_named(write, command, refusal, name, content, kind):
    write(name, content)
    for error in (
        command(name).err,
        command(name, "--value", "2024-01-02=1").err,
        refusal(f"investments: {{P: {{flows: {{file: {name}}}}}}}"),
    ):
        assert f"is {kind}" in error and "as CSV" in error


def test_json_may_be_a_scenario(write, command):
    write("s.json", '{"investments": {"P": {"flows": [-1, 2]}}}')
    assert command("s.json").status == 0
    assert "--value is for one data file" in command("s.json", "--value", "1=2").err


def test_a_monthly_bars_change_is_that_months(evaluate, write):
    rows = [
        "2023-02-01,1260,1200,1270,990,5.00%",
        "2023-01-01,1200,1000,1210,990,20.00%",
        "2022-12-01,1000,990,1210,990,1%",
    ]
    write("f.csv", "\n".join(["Date,Price,Open,High,Low,Change %", *rows]))
    result = evaluate("breakdown: years\ninvestments: {A: {returns: {file: f.csv, column: Change %}}}")
    assert {each.label: each.twrr.value for each in result["A"].breakdown} == pytest.approx(
        {"2022": 0.01, "2023": 0.26}
    )


@pytest.mark.parametrize(
    ("header", "yields", "is_asked"),
    [
        ("observation_date,DTB3", (0.05, 0.05, 0.05), True),
        ("DATE,DGS1MO", (0.05, 0.043, 0.05), True),
        ("Date,3 Mo", (0.09, 0.08, 0.05), True),
        ("Date,Rate", (0.05, 0.05, 0.05), False),
        ("DATE,RATE", (0.0525, 0.05, 0.0475), False),
    ],
)
def test_published_yields_near_zero_are_not_taken_for_fractions(evaluate, write, header, yields, is_asked):
    write("rf.csv", "\n".join([header, *(f"2021-0{month}-01,{each}" for month, each in enumerate(yields, 1))]))
    text = (
        "risk_free: {yields: {file: rf.csv%s}}\ninvestments: {A: {returns: {2021-01: 1%%, 2021-02: 2%%, 2021-03: 0}}}"
    )
    assert ["set unit" in error.message for error in evaluate(text % "").errors] == [True] * is_asked
    assert not evaluate(text % ", unit: percent").errors


MONTHS = ["2023-01-31", "2023-02-28", "2023-03-31", "2023-04-30"]


@pytest.mark.parametrize(
    ("header", "times", "numbers", "is_asked"),
    [
        ("Date,Fund A", MONTHS, (0.012, -0.004, 0.02, 0.007), True),
        ("Date,Cash", MONTHS, (0.001, 0.002, 0.002, 0.003), True),
        ("Date,Value", MONTHS, (0.012, -0.004, 0.02, 0.007), True),
        ("Date,Fund A", MONTHS, (1.2, 0.4, -2.1, 0.7), True),
        ("Year,Fund A", range(2020, 2024), (0.12, -0.04, 0.2, 0.07), True),
        (None, MONTHS, (0.012, -0.004, 0.02, 0.007), True),
        ("Date,Cash flow", MONTHS, (-0.5, 0.2, 0.2, 0.2), False),
        ("Date,Plant", MONTHS, (-5, 2, 2, 2), False),
        ("Date,Plant", MONTHS, (-500, 0.2, -20, 600), False),
    ],
)
def test_a_lone_column_of_small_numbers_is_asked_about(write, command, header, times, numbers, is_asked):
    write("f.csv", "\n".join(filter(None, [header, *(f"{time},{each}" for time, each in zip(times, numbers))])))
    done = command("f.csv", "--format", "json")
    assert (done.status, "could be returns" in done.err) == (2 * is_asked, is_asked)


def test_the_answer_to_that_question_runs(write, command, run):
    write("f.csv", "Date,Fund A\n2023-01-31,0.012\n2023-02-28,-0.004\n")
    scenario = textwrap.dedent(command("f.csv", "--format", "json").err.partition("run that:\n")[2])
    assert run(scenario).status == 2
    assert run(scenario.replace("?", "returns")).cell("hpr")["value"] == pytest.approx(1.012 * 0.996 - 1)


def test_with_no_times_the_period_is_asked_too(write, command):
    assert "period: ?" in command(write("f.csv", "Fund A\n0.012\n-0.004\n"), "--format", "json").err


def test_returns_under_a_ticker_are_no_download_from_fred(evaluate, write):
    write("f.csv", "DATE,SPY\n2023-01-31,0.012\n2023-02-28,-0.034\n")
    assert evaluate("investments: {A: {returns: {file: f.csv}}}")["A"]["hpr"].value == pytest.approx(1.012 * 0.966 - 1)
