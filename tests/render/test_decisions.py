"""What a report says that a decision rests on, and how it tells an account."""

import re

import pytest
from pytest import approx
from pyxirr import xirr

from support import ROOT

TERMINAL = """discount_rate: 10%
investments:
  Long: {flows: [{name: Cost, at: 0, invest: 100}, {name: Rent, at: 1, income: 55}], valuations: {2: 242}}
  Short: {flows: [-100, 121]}
"""
ACCOUNT = """metrics: [twrr, irr, max_drawdown]
rank_by: twrr
benchmarks: {Index: {levels: {2022-12-31: 100, 2023-12-31: 150, 2024-12-30: 180}}}
investments:
  Mine:
    flows: [{at: 2023-12-31, invest: 500}]
    valuations: {2022-12-31: 1000, 2023-12-31: 1600, 2024-12-30: 1760}
"""


@pytest.fixture
def shown(write, command):
    return lambda text, format="text": " ".join(command(write("s.yaml", text), "--format", format).out.split())


def test_a_winner_that_rests_on_its_closing_value_is_said_to(run, shown):
    (finding,) = (each for each in run(TERMINAL).scenario["findings"] if each["kind"] == "rests_on_terminal_value")
    assert (finding["npv"], finding["winner"]) == (approx(55 / 1.1 - 100), "Short")
    assert "Without it, Long has an NPV of -50.00, and Short ranks first." in shown(TERMINAL)[:200]
    assert "closing value" not in shown(TERMINAL.replace("income: 55", "income: 155"))


@pytest.mark.parametrize(("more", "rent"), [("", 55 / 1.1), ("mid_period: true", 55 / 1.1**0.5)])
def test_the_npv_is_the_sum_of_its_rows_present_values(shown, more, rent):
    rows = f"| Cost | -100.00 | | Rent | {rent:.2f} | | Closing value | 200.00 |"
    page = shown(TERMINAL + more, "markdown").replace("\\", "")
    assert rows in page
    assert f"| NPV | {100 + rent:.2f} |" in page


def test_what_a_baseline_takes_off_is_a_row_too(shown):
    assert "| Less Short (baseline) | -10.00 |" in shown(TERMINAL + "baseline: Short", "markdown").replace("\\", "")


def test_the_headline_is_honest_and_has_its_currency(shown):
    text = "currency: EUR\ndiscount_rate: 0%\ninvestments: {A: {flows: [-9e6, 7.5e6]}, B: {flows: [-9e6, 1, 7e6]}}"
    assert "-1,500,000 EUR against -1,999,999. Even A falls short of the discount rate." in shown(text)
    assert 'class="decision doubtful"' in shown(text, "html")
    assert 'class="best good">★ -' not in shown(text, "html")
    assert 'class="decision bad"' in shown(TERMINAL + "checks: [{winner: Short}]", "html")


def test_scenarios_that_failed_come_first(write, command):
    files = write("a.yaml", TERMINAL), write("b.yaml", TERMINAL + "checks: [{winner: Short}]")
    text = command(*files).out
    assert text.index("(b.yaml)") < text.index("(a.yaml)")


def test_explain_lists_the_inputs_and_what_each_what_if_changes(command):
    text = " ".join(command("explain", ROOT / "scenarios" / "plant.yaml", "inputs").out.split())
    assert "price 40 34 to 44, drawn From the March tender" in text
    assert "tax_rate 25%" in text
    assert "Price war price = 34" in text


def test_an_account_has_its_dates_its_money_and_the_same_money_in_the_benchmark(shown):
    text = shown(ACCOUNT)
    assert "Mine: TWRR is 10.00% a year from 2022-12-31 to 2024-12-30." in text
    closing = (1000 * 1.5 + 500) * 1.2
    assert f"Paid in 500.00 500.00 Taken out 0.00 0.00 Gain 260.00 900.00 Closing value 1,760.00 {closing:,.2f}" in text
    irr = xirr(["2022-12-31", "2023-12-31", "2024-12-30"], [-1000, -500, closing])
    assert re.search(rf"TWRR 10.00% {1.8**0.5 - 1:.2%} IRR \S+ {irr:.2%}", text)


def test_a_benchmark_that_would_have_run_out_has_no_column(shown):
    text = ACCOUNT.replace("invest: 500", "withdraw: 1700").replace("2023-12-31: 1600", "2023-12-31: 300")
    assert "Money in and out Mine Opening value" in shown(text)


def test_the_history_has_each_month_and_the_worst_drawdowns(shown):
    ends = ["2023-12-31", "2024-01-31", "2024-02-29", "2024-03-31", "2024-04-30", "2024-05-31", "2024-06-30"]
    values = ", ".join(f"{end}: {value}" for end, value in zip(ends, [100, 110, 99, 88, 110, 121, 114.95]))
    page = shown(f"investments: {{Fund: {{valuations: {{{values}}}}}}}", "markdown").replace("\\", "")
    assert "| 10.0% | -10.0% | -11.1% | 25.0% | 10.0% | -5.0% |" in page
    assert (
        "| -20.00% | 2024-01-31 | 2024-03-31 | 2024-04-30 | 90 | | -5.00% | 2024-05-31 | 2024-06-30 | not yet" in page
    )


def test_of_several_totals_the_history_and_the_drawdowns_tell_the_same(run):
    values = "{2023-12: 100, 2024-01: 90, 2024-02: 95, 2024-03: 99, 2024-04: 97, 2024-05: 104, 2024-06: 103}"
    accounts = "".join(f"  {name}: {{valuations: {values}}}\n" for name in "ABC")
    out = run(f"investments:\n{accounts}  All: {{sum: [A, B, C]}}\n  Pair: {{sum: [A, B]}}", "--format", "markdown").out
    assert "TWRR of Pair by month" in out and "Drawdowns and rolling returns of Pair" in out
