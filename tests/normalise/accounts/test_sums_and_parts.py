"""Sums, files of several investments, blends and DataFrames."""

import subprocess
import sys
from fractions import Fraction

import pandas as pd
import pytest

import ror_eval
from support import A_AND_B, agrees

FUNDS = """Fund,Date,Type,Amount
Alpha,2019-03-29,Capital call,100
Alpha,2021-06-30,Distribution,60
Alpha,2023-09-30,NAV,90
Beta,2020-06-15,Drawdown,200
BETA,2023-12-31,Net asset value,230
"""
SPLIT = "metrics: [dpi, rvpi, tvpi, gain]\ninvestments:\n  All: {flows: {file: f.csv, split_by: Fund}}\n"


def test_a_sum_links_its_parts_values(evaluate):
    result = evaluate("""
metrics: twrr_total
investments:
  A: {valuations: {2021: 100, 2022: 110, 2023: 121}}
  B: {valuations: {2022: 90, 2023: 99, 2024: 198}}
  Both: {sum: [A, B]}
what_if: {Crash: {final: -50%, only: Both}}
""")
    assert result["Both"]["twrr_total"].number == Fraction("1.1") * Fraction("1.1") * 2 - 1
    assert result["Both"].notes == ("A is last valued at 2023, and leaves the sum then",)
    assert result.what_if[0]["Both"]["twrr_total"].value == pytest.approx(1.1 * (60.5 + 99) / 200 - 1)


def test_a_file_split_by_fund(write, evaluate):
    write("f.csv", FUNDS)
    result = evaluate(SPLIT + "checks: [{investment: Beta, metric: gain, equals: 30}]")
    assert ([each.name for each in result.investments], result.status) == (["Alpha", "Beta", "All"], "ok")
    assert [result["All"][id].value for id in ("dpi", "rvpi", "tvpi")] == pytest.approx(
        [60 / 300, 320 / 300, 380 / 300]
    )
    assert [result["Alpha"][id].value for id in ("dpi", "rvpi", "tvpi")] == [0.6, 0.9, 1.5]
    assert "skipped" not in repr(result)
    assert evaluate(SPLIT + "  Alpha: {flows: [-1, 2]}")["Alpha (All)"]["gain"].value == 50


def test_flows_and_valuations_split_alike(write, evaluate):
    write("f.csv", "Date,Account,Amount\n2022-01-31,ISA,-100\n2022-01-31,Old,-50\n2023-01-31,Old,70\nTotal,,-80\n")
    write("v.csv", "Date,Account,Value\n2023-01-31,ISA,105\n")
    files = "flows: {file: f.csv, split_by: Account}, valuations: {file: v.csv, split_by: Account}"
    result = evaluate(f"metrics: gain\ninvestments: {{All: {{{files}}}}}")
    assert [each["gain"].value for each in result.investments] == [5, 20, 25]


def test_a_distribution_beside_trades_is_a_question(write, command):
    write("f.csv", "Date,Type,Amount\n2020-01-31,Buy,100\n2021-01-31,Distribution,5\n2022-01-31,Sell,110\n")
    assert 'unknown kind "Distribution"' in command("f.csv").err


@pytest.mark.parametrize(
    ("text", "says"),
    [
        (SPLIT + "checks: [{winner: Alfa}]", "s.yaml:4:19: winner: unknown investment"),
        (SPLIT + "checks: [{winner: All}]", "never ranked"),
        (SPLIT + "  More: {sum: [All, Beta]}", "Beta would count twice"),
        (SPLIT + "  X: {sum: Y}\n  Y: {sum: X}", "a part of itself"),
        (SPLIT + "  X: {sum: Beta, flows: [1]}", "remove flows"),
        (SPLIT + "  X: {returns: [1%]}\n  Y: {sum: X}", "X has no amounts"),
        (SPLIT + "  X: {flows: [-1, 2]}\n  Y: {sum: [X, All]}", "use dates in both"),
        (SPLIT.replace("Fund}", "Fnud}"), "did you mean Fund?"),
        (SPLIT.replace("Fund}", "Fund}, valuations: {2024: 5}"), "cannot be shared out"),
        (SPLIT.replace(", split_by: Fund", ""), 'split_by: "Fund"'),
        (A_AND_B + "benchmarks: {B: {levels: {file: f.csv, column: [A, B]}}}", "this is one series"),
        (A_AND_B + "benchmarks: {B: {blend: {C: 60%, D: 30%}}, C: 1%, D: 2%}", "add up to 90%"),
        (A_AND_B + "benchmarks: {B: {blend: {B: 100%}}}", "a part of itself"),
        (A_AND_B + "benchmarks: {B: {blend: {Stoks: 100%}}, Stocks: 1%}", "did you mean Stocks?"),
        (
            A_AND_B + "benchmarks: {B: {blend: {C: 50%, D: 50%}}, C: {returns: {2020: 1%}}, D: {returns: {2023: 1%}}}",
            "share fewer",
        ),
    ],
    ids=lambda each: each[-30:],
)
def test_refusals(write, refusal, text, says):
    write("f.csv", FUNDS)
    assert says in " ".join(refusal(text).split())


def test_a_blend_is_rebalanced_at_the_dates_that_its_parts_share(evaluate):
    result = evaluate("""
metrics: benchmark_return
benchmarks:
  Mix: {blend: {Balanced: 90%, Cash: 10%}}
  Balanced: {blend: {Stocks: 60%, Bonds: 40%}}
  Stocks: {levels: {2021: 100, 2022-06: 10, 2022: 80, 2023: 104}}
  Bonds: {returns: {2022: -10%, 2023: 5%}}
  Cash: 2%
investments: {P: {valuations: {2021: 100, 2023: 110}}}
""")
    growth = (0.9 * (0.6 * 0.8 + 0.4 * 0.9) + 0.102) * (0.9 * (0.6 * 1.3 + 0.4 * 1.05) + 0.102)
    assert result["P"]["benchmark_return"].value == pytest.approx(growth**0.5 - 1, rel=1e-12)


@pytest.mark.parametrize(
    "table",
    [
        "Date,A,B\n2021-12-31,10%,-20%\n2022-12-31,10%,50%\n",
        "Date;A;B\n31.12.2021;0,1;-0,2\n31.12.2022;0,10;0,50\n",
        "Date,A,B\n2019-12-31,,50\n2020-12-31,100,50\n2021-12-31,110,40\n2022-12-31,121,60\n",
    ],
)
def test_a_sheet_of_funds_alone(write, table):
    result = ror_eval.evaluate(write("funds.csv", table), metrics="twrr_total")
    assert {each.name: each["twrr_total"].value for each in result.investments} == {"A": 0.21, "B": 0.2}


@pytest.mark.parametrize("hole", ["", "-", "#N/A"])
def test_a_fund_with_few_prices_in_a_long_sheet_is_compared_too(write, hole):
    brief = {301: 10, 1001: 11, 2003: 12}
    days = pd.date_range("2010-01-01", periods=3000).date
    rows = "".join(f"{day},{100 + row},{200 + row},{brief.get(row, hole)}\n" for row, day in enumerate(days))
    result = ror_eval.evaluate(write("funds.csv", "Date,A,B,Brief\n" + rows), metrics="twrr_total")
    assert [each.name for each in result.investments] == ["A", "B", "Brief"]
    assert result["Brief"]["twrr_total"].value == 0.2


def test_a_column_with_one_number_in_a_long_file_is_asked_about_as_in_a_short_one(write, command):
    days = pd.date_range("2010-01-01", periods=3000).date
    rows = "".join(f"{day},{1 if row else -1000},{500 if row == 301 else ''}\n" for row, day in enumerate(days))
    asked = command(write("f.csv", "Date,Plan,Other\n" + rows)).err
    assert "Plan" in asked and "Other" in asked


def test_a_sheet_that_may_be_anything_is_one_question(write, command):
    assert "column" in command(write("f.csv", "Year,A,B\n2020,-100,-100\n2021,60,70\n2022,60,50\n")).err
    rows = "".join(f"2020-{month:02},{month % 3 - 1.2:.1f},{1.5 - month % 4}\n" for month in range(1, 13))
    asked = command(write("f.csv", "Month,A,B\n" + rows)).err
    assert asked.count("unit: ?") == 1 and "column: [A, B]" in asked


def test_dataframes(folder):
    index = pd.period_range("2023-01", periods=3, freq="M")
    returns = pd.DataFrame({"A": [0.1, -0.1, 0.05], "B": [float("nan"), 0.02, 0.03]}, index=index)
    frame = ror_eval.evaluate(returns, metrics="twrr_total,gain").to_frame()
    assert frame["twrr_total"].to_dict() == {"A": 0.0395, "B": 0.0506}
    assert frame["gain"].isna().all() and "no amount of money" in frame.attrs["reasons"]["A"]["gain"]
    ledger = pd.DataFrame(
        {"Date": pd.to_datetime(["2021-01-04", "2022-01-04"]), "Type": ["Buy", "Sell"], "Amount": [100, 110]}
    )
    investments = {"L": {"flows": ledger}, "R": {"returns": {"file": returns, "column": "B"}}}
    result = ror_eval.evaluate({"investments": investments}, metrics="irr,hpr")
    assert agrees(result["L"]["irr"].precise, "0.1") and result["R"]["hpr"].value == 0.0506
    ledger.loc[1, "Type"] = "Gift"
    assert str(ror_eval.evaluate({"investments": investments}).errors[0]).startswith("DataFrame 1:3:2: unknown kind")


def test_pandas_is_not_imported_unless_it_is_used(write):
    code = "import sys, ror_eval; ror_eval.evaluate({'investments': {'A': {'flows': [-1, 2]}}}); print(*sys.modules)"
    assert "pandas" not in subprocess.check_output([sys.executable, "-c", code], text=True).split()


def test_the_dates_of_a_sheet_of_funds_may_stand_in_any_column(command, write):
    sheet = write("funds.csv", "Alpha,Date,Beta\n100,2020-12-31,50\n110,2021-12-31,60\n")
    found = command(sheet, "--format", "json", "--metrics", "twrr_total").scenario["investments"]
    assert {each["name"]: each["metrics"]["twrr_total"]["precise"] for each in found} == {"Alpha": "0.1", "Beta": "0.2"}


def test_a_name_is_one_part_however_its_accent_is_encoded(evaluate, write):
    write("f.csv", "Date,Fund,Amount\n2020-12-31,Caf\u00e9,-100\n2021-12-31,Cafe\u0301,110\n")
    result = evaluate("investments: {All: {flows: {file: f.csv, split_by: Fund}}}")
    assert [each.name for each in result.investments] == ["Caf\u00e9", "All"]


@pytest.mark.parametrize(("arrives", "hpr"), [("06-30", 0.21), ("07-07", 0.21), ("06-28", 0.21), ("07-08", 0.1)])
def test_a_transfer_between_accounts_is_no_flow_of_their_sum(evaluate, arrives, hpr):
    result = evaluate(f"""
investments:
  Old: {{flows: {{2024-06-30: 11000}}, valuations: {{2023-12-31: 10000, 2024-06-30: 0}}}}
  New: {{flows: {{2024-{arrives}: -11000}}, valuations: {{2024-12-31: 12100}}}}
  All: {{sum: [Old, New]}}
""")
    assert (result["All"]["hpr"].value, result["New"]["hpr"].value) == (hpr, 0.1)
    assert result["All"]["twrr"].value == pytest.approx(1.21 ** (365 / 366) - 1, abs=0.005)


def test_money_in_transit_counts_in_the_sums_value(evaluate):
    days = ("2022-12-31", "2023-12-29", "2023-12-31", "2024-01-03", "2024-12-31")
    a, b = (dict(zip(days, each)) for each in ((100, 60, 60, 60, 66), (100, 110, 110, 160, 176)))
    result = evaluate(f"""
breakdown: years
investments:
  A: {{flows: {{2023-12-29: 50}}, valuations: {a}}}
  B: {{flows: {{2024-01-03: -50}}, valuations: {b}}}
  All: {{sum: [A, B]}}
""")
    assert [each.twrr.value for each in result["All"].breakdown] == [0.1, 0.1]


def test_one_funds_distribution_and_anothers_call_stay_gross(write, evaluate):
    rows = "A,2020-01-01,Call,100 A,2021-06-15,Distribution,50 A,2023-12-31,NAV,90"
    rows += " B,2021-06-16,Call,50 B,2023-12-31,NAV,60"
    write("f.csv", "Fund,Date,Type,Amount\n" + "\n".join(rows.split()))
    result = evaluate("investments: {All: {flows: {file: f.csv, split_by: Fund}}}", metrics=["dpi"])
    assert result["All"]["dpi"].value == pytest.approx(1 / 3)


def test_a_total_of_fridays_and_month_ends_statements(evaluate):
    result = evaluate("""
breakdown: years
metrics: [twrr_total]
investments:
  Broker: {valuations: {2022-12-30: 100, 2023-12-29: 110, 2024-12-27: 121}}
  Pension: {valuations: {2022-12-31: 200, 2023-12-31: 250, 2024-12-31: 275}}
  All: {sum: [Broker, Pension]}
""")
    assert result["All"]["twrr_total"].value == 0.32
    assert [(each.label, each.twrr.value) for each in result["All"].breakdown][-2:] == [("2023", 0.2), ("2024", 0.1)]
