"""Windows and breakdowns."""

import csv
import io
import math
import random
import statistics
from datetime import date, timedelta
from fractions import Fraction

import pytest

import ror_eval
from support import agrees, root_near

PENSION = """
investments:
  P:
    flows: [{at: 2022-12-31, invest: 1000}, {at: 2023-06-30, invest: 2000}, {at: 2024-03-31, withdraw: 500}]
    valuations:
      {2021-12-31: 10000, 2022-12-31: 10000, 2023-06-30: 13000, 2023-12-31: 14300, 2024-03-31: 14000, 2024-06-30: 14700}
"""
MONTHLY = "investments: {P: {valuations: {2023-01: 100, 2023-02: 110, 2023-03: 99, 2023-04: 120, 2023-05: 150}}}\n"


def account(seed, days=None):
    """Valued every week or so, and whenever money moves."""
    rng = random.Random(seed)
    day, value, flows, valuations = date(2019, 1, 1) + timedelta(rng.randrange(400)), 1000, [], {}
    for step in range(rng.randint(60, 200)):
        if step and rng.random() < 0.2:
            kind, amount = rng.choice(["invest", "withdraw", "income", "fee"]), rng.randint(1, value // 5)
            flows.append({"at": day, kind: amount})
            value += {"invest": amount, "withdraw": -amount}.get(kind, 0)
        valuations[day] = value
        day, value = day + timedelta(days or 7), round(value * rng.uniform(0.96, 1.05))
    return {"flows": flows, "valuations": valuations}


def figures(investment):
    return {id: (cell.status, cell.precise) for id, cell in investment.metrics.items()}


@pytest.mark.parametrize("seed", range(8))
def test_the_periods_of_a_breakdown_link_to_the_whole(seed):
    scenario = {"breakdown": ["years", "quarters", "months"], "investments": {"P": account(seed)}}
    found = ror_eval.evaluate(scenario, metrics="twrr_total")["P"]
    for kind in scenario["breakdown"]:
        periods = [each for each in found.breakdown if each.kind == kind and each.twrr.status == "ok"]
        assert agrees(math.prod(1 + each.twrr.number for each in periods), 1 + found["twrr_total"].number, 27)


@pytest.mark.parametrize("seed", range(6))
def test_a_whole_window_a_sum_of_one_and_a_rate_of_1_change_nothing(seed):
    own = account(seed)
    base = {"discount_rate": "5%", "benchmarks": {"B": "4%"}, "metrics": "all", "investments": {"P": own}}
    expected = figures(ror_eval.evaluate(base)["P"])
    span = {"from": min(own["valuations"]), "to": max(own["valuations"])}
    for window in (span, "common"):
        assert figures(ror_eval.evaluate(base | {"window": window})["P"]) == expected
    assert figures(ror_eval.evaluate(base | {"investments": {"P": own, "S": {"sum": "P"}}})["S"]) == expected
    for rate in (1, {"levels": dict.fromkeys(span.values(), 1)}):
        abroad = {
            "currency": "USD",
            "exchange_rates": {"EUR/USD": rate},
            "investments": {"P": own | {"currency": "EUR"}},
        }
        assert figures(ror_eval.evaluate(base | abroad)["P"]) == expected | {"currency_effect": ("ok", "0")}


def test_a_window_on_an_account(evaluate, run):
    found = evaluate("window: {from: 2022, to: 2023}\nmetrics: [irr, twrr_total, gain]" + PENSION)["P"]
    assert (found["twrr_total"].value, found["gain"].value) == (0.21, 2300)
    assert agrees(found["irr"].precise, root_near(0.2, (0, -10000), (Fraction(181, 365), -2000), (1, 14300)))
    assert (
        run("window: {from: 2021, to: 2023}" + PENSION, "--from", "2022", "--metrics", "gain").cell("gain")["value"]
        == 2300
    )


def test_an_edge_takes_the_last_valuation_within_a_step(evaluate):
    found = evaluate(MONTHLY + "window: {from: 2023-02-10, to: 2023-06-10}\nmetrics: [twrr_total, volatility]")["P"]
    whole = evaluate(MONTHLY + "metrics: [twrr_total, volatility]")["P"]
    assert found["volatility"].precise == whole["volatility"].precise and found["twrr_total"].value == 0.5
    assert "no valuation at 2023-02-10, so that of 2023-01 is taken" in found.notes[0]


def test_flows_after_a_borrowed_valuation_are_not_gains(evaluate):
    flows = "flows: [{at: 2023-02-05, invest: 50}, {at: 2023-05-05, withdraw: 20}], valuations"
    text = MONTHLY.replace("valuations", flows) + "window: {from: 2023-02-10, to: 2023-05-10}\nmetrics: gain"
    assert evaluate(text)["P"]["gain"].value == 120 - 100 - 50


@pytest.mark.parametrize(
    ("text", "says"),
    [
        (MONTHLY + "window: {to: 2023-06-30}", "the last before it is at 2023-05"),
        (MONTHLY + "window: {from: 2022}", "it starts at 2023-01, after 2022"),
        (MONTHLY + "window: {from: 2023-03-01, to: 2023-03-20}", "no valuation after"),
        ("investments: {P: {flows: {2020: -5, 2021: 1, 2023: 9}}}\nwindow: {to: 2022}", "needs a valuation at 2022"),
        ("window: common\ninvestments: {P: {returns: {2020: 1%}}, Q: {returns: {2023: 1%}}}", "window is empty"),
    ],
)
def test_a_window_that_cannot_be_cut(evaluate, text, says):
    cell = evaluate(text)["P"]["irr"]
    assert cell.status == "undefined" and says in cell.reason


FUNDS = """
rank_by: twrr
metrics: [twrr_total, benchmark_return]
benchmarks: {B: {returns: [1%, 2%, 3%]}}
investments:
  Old: {returns: {2021: 90%, 2022: 10%, 2023: 10%}}
  New: {returns: {2022: 20%, 2023: 20%}}
"""


def test_the_common_span(evaluate):
    (finding,) = (each for each in evaluate(FUNDS).findings if each.kind == "unequal_periods")
    assert "New ranks first instead: 20.00% against 10.00%. window: common" in finding.message
    result = evaluate(FUNDS + "window: common")
    assert (result.winners, result["Old"]["twrr_total"].value) == (("New",), 0.21)
    assert result["Old"]["benchmark_return"].value == pytest.approx((1.02 * 1.03) ** 0.5 - 1)


def test_a_breakdown(run):
    text = "breakdown: [years, trailing]\nbenchmarks: {B: 10%}" + PENSION
    periods = {each["label"]: each for each in run(text).scenario["investments"][0]["breakdown"]}
    assert list(periods) == ["2022", "2023", "2024", "YTD", "1y"]
    assert [periods[label]["partial"] for label in ("2022", "2023", "2024")] == [False, False, True]
    last = periods["2024"]
    assert (last["from"], last["to"], last["twrr"]["basis"]) == ("2023-12-31", "2024-06-30", "total")
    assert last["twrr"]["value"] == pytest.approx(14500 / 14300 * 1.05 - 1)
    assert last["benchmark"]["value"] == pytest.approx(1.1 ** (182 / 365) - 1)
    rows = {row["metric"]: row for row in csv.DictReader(io.StringIO(run(text, "--format", "csv").out))}
    assert rows["twrr 2023"]["value"] == "0.21" and rows["mwrr 2024"]["notes"].startswith("only from")
    for format in ("text", "markdown", "html"):
        assert "only from 2023-12-31 to 2024-06-30" in run(text, "--format", format).out


def test_months_are_not_made_up_from_quarters(evaluate):
    text = "breakdown: months\ninvestments: {P: {valuations: {2023-03: 100, 2023-06: 110, 2023-09: 99}}}"
    assert [each.twrr.status for each in evaluate(text)["P"].breakdown] == ["undefined"] * 6


def test_a_year_that_ends_on_a_friday_is_whole(evaluate):
    days = (date(2020, 12, 31) + timedelta(each) for each in range(1094))
    prices = {str(day): 100 + index for index, day in enumerate(days) if day.weekday() < 5}
    found = evaluate(f"breakdown: [years]\ninvestments: {{P: {{valuations: {prices}}}}}")["P"].breakdown
    assert [(each.label, each.partial) for each in found] == [("2021", False), ("2022", False), ("2023", False)]
    assert found[2].twrr.value == pytest.approx(prices["2023-12-29"] / prices["2022-12-30"] - 1)


@pytest.mark.parametrize("seed", range(10))
def test_a_sums_gain_is_its_parts(seed):
    parts = {name: account(3 * seed + index, days=7 + index) for index, name in enumerate("ABC")}
    parts["D"] = {"flows": {date(2020, 3, 1): -500, date(2021 + seed % 4, 3, 1): 650}}
    sums = {"AB": {"sum": ["A", "B"]}, "All": {"sum": ["AB", "C", "D"]}}
    result = ror_eval.evaluate({"investments": sums | parts, "discount_rate": "5%"}, metrics="gain,npv,tvpi,dpi")
    for id in ("gain", "npv"):
        assert agrees(result["All"][id].number, sum(result[name][id].number for name in parts), 27)
    assert sorted(result.ranking.order) == sorted(parts) and "ranks first" in repr(result)


NEW_YEARS = "valuations: {2021-01-01: 10000, 2022-01-01: 11500, 2023-01-01: 9200, 2024-01-01: 11960}"


def test_an_edge_takes_a_valuation_from_just_after_it(evaluate):
    """The deposit on New Year's Day is taken off that day's value, and belongs to the new year."""
    levels = "{2020-12-31: 1, 2021-01-01: 100, 2021-12-31: 1, 2022-01-01: 105, 2022-12-31: 84, 2024-01-01: 168}"
    text = (
        f"benchmarks: {{B: {{levels: {levels}}}}}\ninvestments: {{P: {{flows: {{2022-01-01: -500}}, {NEW_YEARS}}}}}\n"
    )
    periods = evaluate(text + "breakdown: years")["P"].breakdown
    found = [(each.label, each.twrr.value, each.benchmark.value) for each in periods]
    assert found == [("2021", 0.1, 0.05), ("2022", -0.2, -0.2), ("2023", 0.3, 1)]
    cut = evaluate(text + "window: {from: 2020, to: 2023}", metrics=["twrr_total", "volatility"])["P"]
    assert cut["twrr_total"].value == 0.144
    assert cut["volatility"].value == pytest.approx(statistics.stdev([0.1, -0.2, 0.3])), cut["volatility"]


def test_an_edge_prefers_the_week_before_it(evaluate):
    text = "window: {to: 2022}\ninvestments: {P: {valuations: {2021-12-31: 100, 2022-12-26: 110, 2023-01-01: 120}}}"
    assert evaluate(text, metrics=["twrr_total"])["P"]["twrr_total"].value == 0.1
