import random
from datetime import date, timedelta
from fractions import Fraction as F

import pytest

from ror_eval.testing import evaluate_metric
from support import agrees, real


@pytest.mark.parametrize(
    ("investment", "growth", "noted"),
    [
        ("{flows: {0: -100, 1: -50}, valuations: {1: 160, 2: 176}}", F(110, 100) * F(176, 160), False),
        ("{flows: {0: -100, 1: 120, 2: -500}, valuations: {1: 0, 3: 450}}", F(120, 100) * F(450, 500), False),
        ("{flows: [{at: 0, invest: 1000, fee: 10}], valuations: {1: 1111}}", F(1111, 1010), False),
        (
            "{flows: [{at: 0, amount: -100}, {at: 1, amount: 110}, {at: 2, income: 5}], valuations: {1: 0}}",
            F(115, 100),
            False,
        ),
        ("{flows: [{at: 1, income: 5, fee: 1}], valuations: [100, 110, 121]}", F(114, 100) * F(121, 110), False),
        ("{flows: [-100], valuations: [98, 110]}", F(110, 100), True),
        ("{flows: {1: -2000}, valuations: [100, 2100, 2310]}", F(11, 10), True),
        (
            "{flows: {1: -50}, valuations: [{at: 0, value: 40}, {at: 1, value_before: 50, value: 99}]}",
            F(50, 40) * F(99, 100),
            False,
        ),
        (
            "{flows: {1: 109}, valuations: [{at: 0, value: 100}, {at: 1, value_before: 110, value: 0}]}",
            F(109, 100),
            False,
        ),
        ("{flows: [{at: 1, income: 10}], valuations: {0: 100, 2: 109}}", 1 + F(19, 95), True),
        ("{period: month, flows: {1: -30}, valuations: {0: 100, 3: 142}}", 1 + F(12, 120), True),
        ("{valuations: [100, 0, 0]}", 0, False),
    ],
)
def test_untidy_histories(investment, growth, noted):
    result = evaluate_metric("twrr_total", investment)
    assert (result.value, bool(result.notes)) == (growth - 1, noted)


def test_the_modified_dietz_example_of_the_gips_handbook():
    account = "{flows: {2020-06-06: 2000, 2020-06-11: -20000}, valuations: {2020-05-31: 100000, 2020-06-30: 135000}}"
    assert round(evaluate_metric("twrr_total", account).value, 4) == F("0.1531")
    assert round(evaluate_metric("dietz", account).value, 4) == F("0.1531")


@pytest.mark.parametrize(
    ("investment", "reason"),
    [
        ("{flows: {2024-02-01: -5}, valuations: {2024-01-01: 100, 2024-04-03: 110}}", "valuation at 2024-02-01"),
        ("{flows: {1: -1000}, valuations: [1, 990, 1100]}", "value_before"),
        ("{flows: {0: -9, 1: 10, 2: -5, 3: 6}, valuations: {1: 0}}", "valuation at time 3"),
        ("{valuations: [100, 0, 50]}", "money appears at time 2"),
        ("{initial: 100, final: 0, fees: 5, years: 1}", "more than everything"),
    ],
)
def test_a_history_that_cannot_be_linked_says_where(investment, reason):
    result = evaluate_metric("twrr", investment)
    assert result.status == "undefined"
    assert reason in result.reason


@pytest.mark.parametrize("seed", range(40))
def test_trading_a_fund_at_its_price_earns_the_funds_return(seed):
    rng = random.Random(seed)
    prices, units, flows, valuations = [rng.randint(50, 150) for _ in range(12)], 0, [], []
    for index, price in enumerate(prices):
        day, bought = date(2020, 1, 1) + timedelta(37 * index), rng.randint(1 - units, 10 ** rng.randint(1, 6))
        flows.append({"at": day, "amount": -bought * price})
        both = {"value_before": units * price, "value": (units + bought) * price}
        is_thin = 5 * min(units, units + bought) < abs(bought)  # Then only value_before pins the price down.
        keys = rng.choice([["value_before"], sorted(both), sorted(both) if is_thin else ["value"]])
        valuations.append({"at": day} | {key: both[key] for key in keys})
        units += bought
    rng.shuffle(flows), rng.shuffle(valuations)
    account = {"flows": flows, "valuations": valuations}
    assert agrees(evaluate_metric("twrr_total", account), F(prices[-1], prices[0]) - 1)
    fall = max(1 - F(price, max(prices[: index + 1])) for index, price in enumerate(prices))
    assert agrees(evaluate_metric("max_drawdown", account), fall)


def account(flows, valuations):
    return f"{{flows: {flows}, valuations: {valuations}}}"


@pytest.mark.parametrize(
    ("flows", "valuations", "growth"),
    [
        ("{2024-02-02: 102000}", "{2024-01-31: 100000, 2024-02-29: 0}", F(102, 100)),
        ("{2024-02-02: 102000}", "{2024-01-31: 100000, 2024-02-29: 3}", F(102003, 100000)),
        ("{2024-02-02: 102, 2024-09-02: -50}", "{2024-01-31: 100, 2024-08-31: 0, 2024-12-31: 55}", F(102 * 55, 5000)),
        (
            "[{at: 2024-02-02, withdraw: 102}, {at: 2024-02-20, income: 1}]",
            "{2024-01-31: 100, 2024-02-29: 0}",
            F(103, 100),
        ),
        ("{2024-02-28: -100000}", "{2024-01-31: 10, 2024-02-29: 101010}", F(101010, 100010)),
        ("{2024-02-29: -100000}", "{2024-01-31: 10, 2024-02-29: 101010}", F(101010, 100010)),
        ("{2024-07-02: 11099}", "{2024-01-02: 10000, 2024-07-02: 1, 2024-07-31: 0}", F(11099, 10000)),
        ("{2024-07-02: 11099}", "{2024-01-02: 10000, 2024-07-02: 1, 2025-01-31: 1, 2025-07-31: 0}", F(11099, 10000)),
        ("{2024-03-01: -5000}", "{2024-01-01: 1, 2024-02-01: 0, 2024-03-01: 5000, 2024-04-01: 5100}", F(5100, 5001)),
        ("{2024-03-01: 950}", "{2024-01-01: 1000, 2024-03-01: 50, 2024-04-01: 52}", F(104, 100)),
        ("{2024-12-31: -50000}", "{2024-01-01: 1000, 2024-12-31: 51200}", F(120, 100)),
        ("{2021-12-31: -10000}", "{2020-12-31: 1000, 2021-12-31: 11500, 2022-12-31: 12650}", F(165, 100)),
        ("{2021-12-31: -10000}", "{2020-12-31: 1000, 2021-12-31: 10500}", F(50, 100)),
        ("{2024-02-29: -10000}", "{2024-01-31: 1000, 2024-02-29: 11220}", F(122, 100)),
        ("{2024-02-01: -10000}", "{2024-01-31: 1000, 2024-02-01: 11060}", F(106, 100)),
        (
            "{2024-02-29: -9000}",
            "[{at: 2024-01-31, value: 10}, {at: 2024-02-29, value_before: 30, value: 9030}]",
            3,
        ),
    ],
)
def test_a_nearly_empty_account_has_the_return_of_its_money(flows, valuations, growth):
    assert evaluate_metric("twrr_total", account(flows, valuations)).value == growth - 1


@pytest.mark.parametrize(
    ("flows", "valuations", "day"),
    [
        ("{2024-02-02: 95000}", "{2024-01-31: 100000, 2024-02-29: 7000}", "2024-02-02"),
        ("{2024-02-26: -100000}", "{2024-01-31: 500, 2024-02-29: 101500}", "2024-02-26"),
        ("{2024-02-29: -100000}", "{2024-01-31: 500, 2024-02-29: 101500}", "2024-02-29"),
        ("{2024-02-10: 10}", "{2024-01-31: 100, 2024-12-31: 0}", "2024-02-10"),
        ("{2024-05-10: 9215}", "{2024-05-08: 10000, 2024-05-10: 485, 2024-05-31: 785}", "2024-05-10"),
        (
            "[{at: 2024-05-10, withdraw: 9215}, {at: 2024-05-31, income: 40}]",
            "{2024-05-08: 10000, 2024-05-10: 485, 2024-05-31: 485}",
            "2024-05-10",
        ),
    ],
)
def test_a_thin_sub_period_in_doubt_names_the_date_that_settles_it(flows, valuations, day):
    result = evaluate_metric("twrr_total", account(flows, valuations))
    assert result.status == "undefined"
    assert f"at {day}" in result.reason


@pytest.mark.parametrize("seed", range(60))
def test_month_end_statements_never_give_a_wild_return(seed):
    """Nearly all of a fund is bought or sold at its price, on a day with no valuation."""
    rng = random.Random(seed)
    prices = [100]
    for _ in range(29):
        prices.append(prices[-1] + F(rng.randint(-60, 60), 100))
    small, day = rng.choice([0, 1, 20, 500, 5000]), rng.randint(1, 28)
    before, after = rng.sample([small, 100_000], 2)
    start = date(2024, 1, 31)
    flows = {start + timedelta(day): float((before - after) * prices[day])}
    valuations = {start: before * 100, start + timedelta(29): float(after * prices[29])}
    result = evaluate_metric("twrr_total", {"flows": flows, "valuations": valuations})
    spread = (max(prices) - min(prices)) / min(prices)
    assert abs(result.value) <= spread + F(6, 100) if result.ok else str(start + timedelta(day)) in result.reason


@pytest.mark.parametrize("zeros", ["2024-07-02: 0, 2024-12-31: 0", "2024-12-31: 0", "2024-07-31: 0, 2025-12-31: 0"])
def test_zeros_after_an_account_is_closed_do_not_lengthen_its_span(zeros):
    closed = account("{2024-07-02: 11100}", f"{{2024-01-02: 10000, {zeros}}}")
    assert agrees(evaluate_metric("mwrr_total", closed), "0.11")
    assert agrees(evaluate_metric("twrr", closed), real("1.11") ** (real(365) / 182) - 1)


def test_a_span_that_is_written_out_stands():
    assert agrees(evaluate_metric("mwrr_total", "{flows: [-100, 110], final: 0, years: 2}"), "0.21")


def test_an_overdraft_costs_no_metric(run, write):
    write(
        "a.csv", "Date,Amount,Value\n2025-01-02,-1000,1000\n2025-03-03,1058,-8\n2025-03-04,-500,492\n2025-12-31,0,615"
    )
    typed = account(
        "{2025-01-02: -1000, 2025-03-03: 1058, 2025-03-04: -500}", "{2025-03-03: -8, 2025-03-04: 492, 2025-12-31: 615}"
    )
    for investment in (typed, "{flows: {file: a.csv, columns: {amount: Amount, value: Value}}}"):
        found = run(f"metrics: [gain, irr, twrr_total]\ninvestments: {{A: {investment}}}")
        assert found.cell("gain")["value"] == 1058 + 615 - 1500
        assert found.cell("irr")["status"] == "ok"
        assert agrees(found.cell("twrr_total")["precise"], F(105, 100) * F(615, 492) - 1)
        assert "2025-03-03 is negative" in found.scenario["investments"][0]["notes"][-1]


def test_a_gain_while_overdrawn_has_no_rate():
    result = evaluate_metric("twrr", account("{1: 150}", "[100, -40, -44, 10]"))
    assert "overdrawn at time 1" in result.reason


def test_valuations_with_the_sign_of_cash_flows_are_refused(refusal):
    assert "most valuations are negative" in refusal("investments: {A: {flows: [-100], valuations: {1: -110}}}")
