"""Each metric against its formula, worked by hand."""

import random
from fractions import Fraction
from fractions import Fraction as F
from itertools import pairwise

import pytest

from ror_eval.testing import evaluate_metric
from support import agrees, precise, real, root_near

RENTAL = "{initial: 200, final: 242, income: 30, expenses: 6, fees: 2, taxes: 2, years: 2, inflation: 10%}"
PROJECT = "{discount_rate: 10%, flows: [-100, 55, 121]}"
FUND = "{benchmarks: {I: {levels: [100, 110, 121]}}, flows: [-100, 55], valuations: {1: 65, 2: 78}}"
SHEET = "{risk_free: 3%, benchmarks: {M: 10%}, stats: {return: 15%, volatility: 20%, beta: 1.5}}"
TAXED = "{tax_rates: {income: 50%, gains: 25%}, initial: 100, final: 120, years: 2, "
TAXED += "flows: [{at: 1, income: 14, expense: 4}]}"
MIXED = "{risk_free: 0%, benchmarks: {M: {returns: [5%, 10%, 15%]}}, returns: [10%, 20%, 30%], stats: {return: 8%}}"
PROJECT_IRR = root_near("0.4", (0, -100), (1, 55), (2, 121))
RENTAL_GROWTH = precise.sqrt(real("1.31"))


@pytest.mark.parametrize(
    ("metric", "investment", "expected"),
    [
        ("simple", RENTAL, "21%"),
        ("hpr", RENTAL, "31%"),
        ("gain", RENTAL, 62),
        ("income_yield", RENTAL, "7.5%"),
        ("cap_rate", RENTAL, "6%"),
        ("cagr", RENTAL, "10%"),
        ("annualized", RENTAL, RENTAL_GROWTH - 1),
        ("hpr_per_year", RENTAL, "15.5%"),
        ("twrr", RENTAL, RENTAL_GROWTH - 1),
        ("moic", RENTAL, "1.31"),
        ("dpi", RENTAL, "0.15"),
        ("real", RENTAL, RENTAL_GROWTH / real("1.1") - 1),
        ("real_twrr", RENTAL, RENTAL_GROWTH / real("1.1") - 1),
        ("real_approx", RENTAL, RENTAL_GROWTH - real("1.1")),
        ("cost_drag", RENTAL, precise.sqrt(real("1.33")) - RENTAL_GROWTH),
        ("mwrr_total", RENTAL, "31%"),
        ("twrr", "{initial: 3, final: 1, years: 1e-100}", -1),
        ("aagr", "valuations: [100, 50, 100]", "25%"),
        ("irr", PROJECT, PROJECT_IRR),
        ("mwrr", PROJECT, PROJECT_IRR),
        ("irr_per_period", "{period: month, flows: [-100, 55, 121]}", PROJECT_IRR),
        ("irr", "{options: {irr: {between: [10%, 15%]}}, flows: [-100, 230, -132]}", "10%"),
        ("irr", "{initial: 5, final: 0, years: 2}", -1),
        ("npv", PROJECT, 50),
        ("npv", "{discount_rate: -50%, flows: [-100, 55, 121]}", 494),
        ("npv", "{discount_rate: 10%, flows: [-100, 0, 121]}", 0),
        ("mirr", PROJECT, precise.sqrt(real("1.815")) - 1),
        ("profitability_index", PROJECT, "1.5"),
        ("margin_of_safety", PROJECT, F(1, 3)),
        ("eaa", PROJECT, 50 / (F(10, 11) + F(100, 121))),
        ("eaa", "{discount_rate: 0%, flows: [-100, 55, 121]}", 38),
        ("payback", PROJECT, 1 + F(45, 121)),
        ("payback", "flows: [-100, 150, -100, 100]", "2.5"),
        ("payback", "flows: {0: -100, 0.5: 200}", "0.25"),
        ("payback", "flows: {2021-01-01: -100, 2022-01-01: 200}", 1),
        ("payback", "{initial: 100, final: 300, years: 2}", 2),
        ("discounted_payback", PROJECT, "1.5"),
        ("discounted_payback", "{discount_rate: 10%, flows: [-100, 0, 121]}", 2),
        ("dietz", FUND, 33 / F("72.5")),
        ("twrr_total", FUND, "44%"),
        ("benchmark_return", FUND, "10%"),
        ("excess_return", FUND, "10%"),
        ("ks_pme", FUND, F("138.5") / 121),
        ("direct_alpha", FUND, root_near("0.1", (0, -121), (1, "60.5"), (2, 78))),
        ("direct_alpha", "{benchmarks: {I: 7%}, flows: [-100, 7, 107]}", 0),
        ("real", "{inflation: {returns: [10%, 20%]}, flows: [-100, 55, 66]}", 0),
        ("after_tax", TAXED, root_near("0.1", (0, -100), (1, 5), (2, 115))),
        ("sharpe", SHEET, "0.6"),
        ("treynor", SHEET, "8%"),
        ("alpha", SHEET, "1.5%"),
        ("annualized", SHEET, "15%"),
        ("sharpe", MIXED, "0.8"),
        ("treynor", MIXED, "4%"),
        ("max_drawdown", "returns: [-25%, 10%, 30%, -5%]", "25%"),
    ],
)
def test_value(metric, investment, expected):
    assert agrees(evaluate_metric(metric, investment), expected)


@pytest.mark.parametrize(
    ("metric", "investment", "status", "reason"),
    [
        ("simple", "flows: [{at: 0, invest: 5}, {at: 1, income: 9}]", "not_applicable", "valuation or a withdrawal"),
        ("hpr", "flows: [5, 5]", "undefined", "nothing is paid"),
        ("cagr", PROJECT, "not_applicable", "TWRR"),
        ("irr", "{initial: 1, final: 2}", "not_applicable", "span"),
        ("irr", "{options: {irr: {between: [30%, 40%]}}, flows: [-100, 230, -132]}", "undefined", "none of these"),
        ("twrr", "{initial: 1, final: 2, years: 1e-100}", "undefined", "too extreme"),
        ("npv", "flows: [-1, 2]", "not_applicable", "discount_rate"),
        ("npv", "{discount_rate: 1%, returns: [1%]}", "not_applicable", "money"),
        ("twrr", PROJECT, "not_applicable", "valuations"),
        ("payback", "flows: [-100, 40]", "undefined", "60.00"),
        ("after_tax", "{tax_rates: {gains: 1%}, flows: [-1, 2]}", "not_applicable", "income or capital"),
        ("sharpe", "{risk_free: 2%, period: month, returns: [1%, 1%, 1%]}", "undefined", "never vary"),
        ("sharpe", "valuations: [27, 36, 48, 64]", "undefined", "never vary"),
        ("sharpe", "{flows: [-1, -1, -1], valuations: {9: 5}}", "not_applicable", "3 evenly spaced periods"),
        ("beta", "{flows: {0.5: -1}, valuations: [1, 3, 4, 5]}", "not_applicable", "needs a benchmark"),
        ("sortino", "returns: [1%, 2%, 3%]", "undefined", "no downside"),
        ("beta", "{benchmarks: {M: 7%}, period: month, returns: [1%, 2%, 4%]}", "undefined", "never varies"),
        ("treynor", "stats: {return: 5%, beta: 0}", "undefined", "beta is 0"),
        (
            "information_ratio",
            "{benchmarks: {M: {levels: [9, 3, 6, 7]}}, valuations: [9, 3, 6, 7]}",
            "undefined",
            "is 0",
        ),
    ],
)
def test_reason(metric, investment, status, reason):
    result = evaluate_metric(metric, investment)
    assert result.status == status
    assert reason in result.reason


@pytest.mark.parametrize("metric", ["irr", "mwrr", "twrr", "cagr", "annualized", "real", "mirr"])
def test_a_rate_from_under_a_year_has_a_note_and_its_total(metric):
    result = evaluate_metric(metric, "{discount_rate: 1%, inflation: 0%, initial: 100, final: 105, months: 6}")
    assert agrees(result, "10.25%")
    assert agrees(result.total, "5%")
    assert result.notes == ("annualised from a span of 6 months",)


def test_ks_pme_is_on_gross_calls_and_distributions():
    """Gredil, Griffiths and Stucke (2014), "Benchmarking private equity: the direct alpha method", give 1.67."""
    index = dict(zip(range(2001, 2011), [100, 78, 100, 111, 117, 135, 142, 90, 113, 131]))
    calls, paid_out = {2001: 100, 2003: 100, 2005: 50}, {2003: 25, 2005: 150, 2007: 150, 2009: 100}
    flows = [{"at": year, "invest": calls.get(year, 0), "withdraw": paid_out.get(year, 0)} for year in calls | paid_out]
    fund = {"flows": flows, "valuations": {2010: 75}, "benchmarks": {"Index": {"levels": index}}}
    assert round(evaluate_metric("ks_pme", fund).value, 2) == F("1.67")


def test_receipts_that_fall_by_the_margin_of_safety_leave_an_npv_of_zero():
    def project(income):
        rows = [{"at": 0, "invest": 5400}, {"from": 1, "to": 12, "income": income, "expense": 15220}]
        return {"discount_rate": "9%", "flows": rows}

    margin = evaluate_metric("margin_of_safety", project(16000)).value
    assert abs(evaluate_metric("npv", project(16000 * (1 - float(margin)))).value) < 1e-9


@pytest.mark.parametrize(("as_of", "days"), [("2024-01-15", (16, 360)), ("2025-03-31", (-420, -76))])
def test_each_flow_is_discounted_straight_to_as_of(as_of, days):
    project = (
        f"{{day_count: 30/360 US, discount_rate: 10%, as_of: {as_of}, flows: {{2024-01-31: -10, 2025-01-15: 12}}}}"
    )
    paid, received = (real("1.1") ** (-real(each) / 360) for each in days)
    assert agrees(evaluate_metric("npv", project), 12 * received - 10 * paid)
    assert agrees(evaluate_metric("profitability_index", project), 12 * received / (10 * paid))


def test_a_return_near_minus_100_percent_keeps_its_digits():
    prices = [real(each) for each in ("3", "7e60", "11", "13")]
    returns = [later / earlier - 1 for earlier, later in pairwise(prices)]
    mean = sum(returns) / 3
    sd = precise.sqrt(sum((each - mean) ** 2 for each in returns) / 2)
    found = evaluate_metric("information_ratio", "{benchmarks: {I: 0%}, valuations: [3, 7e60, 11, 13]}")
    assert agrees(found, (precise.cbrt(real(13) / 3) - 1) / sd)


def test_a_loss_over_a_tiny_span_has_its_total_and_can_be_explained(command, write):
    loss = "{initial: 100, final: 50, years: 1e-7}"
    assert agrees(evaluate_metric("mwrr_total", loss), "-0.5")
    assert agrees(evaluate_metric("irr", loss).total, "-0.5")
    assert command("explain", write("s.yaml", f"investments: {{A: {loss}}}"), "irr").status == 0


def test_max_drawdown_is_the_worst_of_all_falls(evaluate):
    draw = random.Random(5)
    for _ in range(30):
        prices = [draw.randint(1, 7) for _ in range(12)]
        worst = max(1 - Fraction(later, peak) for at, peak in enumerate(prices) for later in prices[at:])
        result = evaluate(f"investments: {{A: {{valuations: {prices}}}}}", metrics="max_drawdown")
        assert agrees(result["A"]["max_drawdown"].number, worst)
