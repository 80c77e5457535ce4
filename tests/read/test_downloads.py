"""Ordinary sheets and downloads that are easy to misread."""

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
