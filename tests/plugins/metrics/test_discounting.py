"""Discount rates that change over time, and flows in mid-period."""

import pytest

from support import agrees, real, root_near

ALL = {"metrics": ["all"]}


@pytest.mark.parametrize(
    ("head", "flows"),
    [
        ("discount_rate: {yields: {0: 10%, 2: 5%}}", "{0: -100, 1: 50, 4: 90}"),
        ("discount_rate: {yields: [10%, 10%, 1 / 20]}", "{2030: -100, 2031: 50, 2034: 90}"),
        ("discount_rate: {yields: {2020: 10%, 2032: 5%}}", "{2030: -100, 2031: 50, 2034: 90}"),
        ("period: month\ndiscount_rate: {yields: {0: 10%, 24: 5%}}", "{0: -100, 12: 50, 48: 90}"),
    ],
)
def test_each_rate_holds_until_the_next(evaluate, head, flows):
    result = evaluate(f"{head}\ninvestments: {{P: {{flows: {flows}}}}}", **ALL)["P"]
    received = 50 / real(1.1) + 90 / real(1.1) ** 2 / real(1.05) ** 2
    assert agrees(result["npv"].number, received - 100)
    assert agrees(result["profitability_index"].number, received / 100)
    assert 3 < result["discounted_payback"].value <= 4
    assert result["eaa"].status == result["mirr"].status == "not_applicable"


def test_rates_must_cover_the_flows(evaluate, refusal):
    assert "start at time 0" in refusal("discount_rate: {yields: {1: 5%}}\ninvestments: {P: {flows: [-1, 2]}}")
    result = evaluate("discount_rate: {yields: {2031: 5%}}\ninvestments: {P: {flows: {2030: -1, 2032: 2}}}")
    assert "starts at 2031" in result["P"]["npv"].reason


@pytest.mark.parametrize("first", [0, 2030])
def test_mid_period_moves_flows_and_not_valuations(evaluate, first):
    rows = f"[{{at: {first}, invest: 1000}}, {{from: {first + 1}, to: {first + 3}, income: 410, fee: 10}}]"
    text = (
        f"discount_rate: 10%\nmid_period: true\ninvestments: {{P: {{flows: {rows}, valuations: {{{first + 3}: 100}}}}}}"
    )
    result = evaluate(text, **ALL)["P"]

    def flows(cash):
        return [(0, -1000), (0.5, cash), (1.5, cash), (2.5, cash), (3, 100)]

    assert agrees(result["npv"].number, sum(amount / real(1.1) ** real(time) for time, amount in flows(400)))
    assert agrees(result["irr"].number, root_near(0.2, *flows(400)))
    assert agrees(result["cost_drag"].number, root_near(0.2, *flows(410)) - root_near(0.2, *flows(400)), 27)
    assert result["payback"].value == (3 if first else 2.5)
    assert result.assumptions["mid_period"] == "true"


@pytest.mark.parametrize(
    ("as_of", "years"),
    [
        ("2024-12-31", (0.5, 1.5, 2.5, 3)),
        ("2023-12-31", (1.5, 2.5, 3.5, 4)),
        ("2025-06-30", (0.25, 1, 2, 2.5)),
        ("2025-12-31", (0, 0.5, 1.5, 2)),
        ("2026-06-30", (-0.5, 0.25, 1, 1.5)),
        ("2025-10-19", (0.1, 0.7, 1.7, 2.2)),  # 73 days are a fifth of a year.
    ],
)
def test_mid_period_moves_each_year_to_the_middle_of_what_is_left_of_it(evaluate, as_of, years):
    investment = "{flows: {2025: -100, 2026: 60, 2027: 70}, valuations: {2027: 5}}"
    text = f"discount_rate: 10%\nmid_period: true\nas_of: {as_of}\ninvestments: {{P: {investment}}}"
    result, flows = evaluate(text, **ALL)["P"], list(zip(years, (-100, 60, 70, 5)))
    assert agrees(result["npv"].number, sum(amount / real(1.1) ** real(time) for time, amount in flows))
    assert agrees(result["irr"].number, root_near(0.2, *flows))


@pytest.mark.parametrize(
    ("investment", "is_noted"),
    [
        ("flows: [-100, 10, 10, 110]", True),
        ("flows: [{at: 0, invest: 100}, {from: 1, to: 3, income: 10}, {at: 3, withdraw: 100}]", True),
        ("flows: [-100, 40, 45, 50]", False),
        ("flows: [-100, 10, 10, 10], valuations: {3: 100}", False),
    ],
)
def test_mid_period_says_when_it_moves_a_sale(evaluate, investment, is_noted):
    notes = evaluate(f"mid_period: true\ninvestments: {{P: {{{investment}}}}}")["P"].notes
    assert ["write it under valuations" in note for note in notes] == [True] * is_noted


def test_mid_period_leaves_dates_alone(evaluate):
    result = evaluate("mid_period: true\ninvestments: {P: {flows: {2023-01-01: -100, 2024-01-01: 110}}}")["P"]
    assert (result["irr"].value, result.notes) == (0.1, ("mid_period moves no flow that has a date",))


@pytest.mark.parametrize("rate", ["10%", "{yields: {2020: 10%, 2028: 50%}}"])
@pytest.mark.parametrize(("as_of", "years"), [("2027-12-31", 1), ("2028-02-29", 10 / 12), ("2027-12-30", 367 / 365)])
def test_a_month_end_as_of_counts_in_months(evaluate, as_of, years, rate):
    result = evaluate(f"discount_rate: {rate}\nas_of: {as_of}\ninvestments: {{Run: {{flows: {{2028: 1100}}}}}}")
    assert result["Run"]["npv"].value == pytest.approx(1100 / 1.1**years, rel=1e-12)
