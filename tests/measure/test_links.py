import random
from datetime import date, timedelta
from fractions import Fraction as F

import pytest

from ror_eval.testing import evaluate_metric
from support import agrees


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
        valuations.append({"at": day} | {key: both[key] for key in rng.sample(sorted(both), rng.randint(1, 2))})
        units += bought
    rng.shuffle(flows), rng.shuffle(valuations)
    account = {"flows": flows, "valuations": valuations}
    assert agrees(evaluate_metric("twrr_total", account), F(prices[-1], prices[0]) - 1)
    fall = max(1 - F(price, max(prices[: index + 1])) for index, price in enumerate(prices))
    assert agrees(evaluate_metric("max_drawdown", account), fall)
