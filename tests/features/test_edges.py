"""Draws in which a formula lies on the edge of a test or a step, where a float's last digit would decide."""

import pytest
from pytest import approx

from ror_eval.features.simulation.drawing import Drawing


def simulated(evaluate, inputs, lines, income, last, draws=400):
    """At a rate of 0, the NPV is the sum of the income. `noise` only makes every draw differ."""
    result = evaluate(f"""
discount_rate: 0%
inputs: {{{inputs}, noise: {{value: 0, sd: 1e-7}}}}
lines: {{{lines}}}
investments: {{A: {{flows: [{{at: 0, amount: 1000 + noise}}, {{from: 1, to: {last}, amount: "{income}"}}]}}}}
simulation: {{draws: {draws}}}
""")
    assert result.status == "ok", result
    (found,) = result.simulation.investments
    return found.mean - 1000, found.sd


@pytest.fixture
def exact_draws(monkeypatch):
    draws, exactly = [], Drawing._compute_exactly
    monkeypatch.setattr(
        Drawing, "_compute_exactly", lambda self, draw, asked: draws.append(draw) or exactly(self, draw, asked)
    )
    return draws


def test_a_share_that_is_repaid_each_year(evaluate):
    share = "share: {value: 20%, outcomes: {12.5%: 40%, 20%: 20%, 10%: 40%}}"
    mean, _ = simulated(evaluate, share, 'left: "if(t = 0, 1, max(0, left(t - 1) - share))"', "if(left > 0, 1, 0)", 12)
    assert mean == approx(0.4 * 7 + 0.2 * 4 + 0.4 * 9)


RATE = "rate: {value: 6%, low: 3%, high: 9%}"
BALANCES = [
    "if(t = 0, 1000, owed(t - 1) * (1 + rate) + pmt(rate, 12, 1000))",
    "if(t = 0, 1000, owed(t - 1) + ppmt(rate, t, 12, 1000))",
    "-fv(rate, t, pmt(rate, 12, 1000), 1000)",
]
TESTS = ["if(owed > 0, 1, 0)", "if(owed, 1, 0)", "1 - (owed = 0)", "1 - not(owed)", "ceiling(owed / 1000)"]


@pytest.mark.parametrize("balance", BALANCES)
@pytest.mark.parametrize("test", TESTS)
def test_a_loan_is_owed_for_eleven_of_its_twelve_years_in_every_draw(evaluate, balance, test, exact_draws):
    assert simulated(evaluate, RATE, f'owed: "{balance}"', test, 12) == approx((11, 0), abs=1e-6)
    assert len(exact_draws) < 120  # A sample shows that the edge is where floats take it to be.


def test_rounding_that_has_grown_over_many_periods(evaluate):
    balance = "if(t = 0, 1000, owed(t - 1) * (1 + rate) + pmt(rate, 60, 1000))"
    rate = "rate: {value: 30%, low: 20%, high: 38%}"
    assert simulated(evaluate, rate, f'owed: "{balance}"', "owed > 0", 60, 200) == approx((59, 0), abs=1e-6)


def test_a_whole_number_that_is_reached_by_many_steps(evaluate):
    part = "part: {value: 1, low: 0.5, high: 2}"
    so_far = 'so_far: "if(t = 0, 1e5, so_far(t - 1) + part)"'
    assert simulated(evaluate, part, so_far, "floor((so_far - 1e5) / part)", 10) == approx((55, 0), abs=1e-6)


def test_a_draw_that_is_only_near_the_edge_is_worked_out_exactly(evaluate):
    """It is neither the least nor the greatest, and floats take it for 0."""
    paid = "paid: {value: 1, outcomes: {1: 40%, 99999999.99: 5%, 1e8: 5%, 2e8: 50%}}"
    mean, _ = simulated(evaluate, paid, "owed: 1e8 - paid", "if(owed > 0, 1, 0) + paid / 1e8", 1)
    assert mean == approx(0.45 + 0.1 + 1)


PERPETUITIES = [
    "flows: [{at: 0, invest: 1500}, {at: 5, withdraw: 100 * (1 + g) / (discount_rate - g)}]",
    "flows: {0: -1500, 5: 100 * (1 + g) / (discount_rate - g)}",
    "flows: [-1500], valuations: {5: 100 * (1 + g) / (discount_rate - g)}",
    "flows: [{at: 0, invest: 1500}, {at: 5, income: terminal}], lines: {terminal: 100 * (1 + g) / (discount_rate - g)}",
    "flows: [{at: 0, invest: 1500}, {at: 5, income: a}], inputs: {a: b, b: 100 * (1 + g) / (discount_rate - g)}",
    "flows: {0: -1500, 5: 100 * (1 + g) / spread}, inputs: {spread: discount_rate - g}",
    "flows: [{at: 0, invest: 1500}, {at: 5, income: 1e6 + 100 * (1 + g) / (discount_rate - g), expense: 1e6}]",
    "flows: [{at: 0, invest: 1500}, {at: 5, amount: -(-100 * (1 + g) / (discount_rate - g)) - 0 * (1 + g) ^ 5}]",
]


@pytest.mark.parametrize("investment", PERPETUITIES)
def test_growth_that_outruns_the_rate_has_no_value_in_any_case(evaluate, investment):
    result = evaluate(f"""
discount_rate: 9%
inputs: {{g: {{value: 2%, low: 0%, high: 10%, distribution: uniform}}}}
investments: {{A: {{{investment}}}, Total: {{sum: [A]}}}}
what_if: {{Fast: {{inputs: {{g: 12%}}}}}}
tables: {{rows: {{discount_rate: [4%, 9%]}}, columns: {{g: [5%]}}}}
sensitivity: g
simulation: {{draws: 500}}
""")
    assert result.status == "ok", result
    for name in ("A", "Total"):
        assert "its growth is not below the rate" in result.what_if[0][name]["npv"].reason
    assert [each.values for each in result.tables[0].results] == [((None,), (approx(105 / 0.04 / 1.09**5 - 1500),))] * 2
    assert result.sensitivity[0].results[0].high is None
    assert [each.no_value for each in result.simulation.investments] == [50, 50]


def test_a_perpetual_cost_and_an_output_have_no_value_either(evaluate):
    result = evaluate("""
discount_rate: 10%
inputs: {g: 2%}
outputs: {worth: 10 / (discount_rate - g)}
investments: {Upkeep: {flows: [0, -10 / (discount_rate - g)]}, Other: {flows: [-1, 2]}}
what_if: {Fast: {inputs: {g: 12%}}, Level: {inputs: {g: 10%}}}
""")
    for case in result.what_if:
        assert (case["Upkeep"]["npv"].status, case["Other"]["worth"].status) == ("undefined", "undefined")
        assert case["Other"]["npv"].value == approx(2 / 1.1 - 1)


@pytest.mark.parametrize(
    "cost",
    [
        "100 * (1 - ((1 + g) / (1 + discount_rate)) ^ 10) / (discount_rate - g)",
        "100 / (discount_rate - g) - 100 * (1 + g) ^ 10 / (1 + discount_rate) ^ 10 / (discount_rate - g)",
        "100 * (1 - ratio ^ 10) / (discount_rate - g)",
        "if(g < discount_rate, 1 / (discount_rate - g), -pv((1 + discount_rate) / (1 + g) - 1, 10, 100) / (1 + g))",
    ],
)
@pytest.mark.parametrize("base", ["2%", "12%"])
def test_a_growing_annuity_has_a_value_whatever_its_growth(evaluate, cost, base):
    text = f"discount_rate: 9%\ninputs: {{g: {base}, ratio: (1 + g) / 1.09}}\ntables: {{rows: {{g: [12%]}}}}\n"
    result = evaluate(text + f"investments: {{A: {{flows: [{{at: 0, income: 1e4, expense: '{cost}'}}]}}}}")
    expected = 1e4 - sum(100 * 1.12**year / 1.09 ** (year + 1) for year in range(10))
    assert result.tables[0].results[0].values == ((approx(expected),),)


def test_an_amount_that_the_base_case_allows_is_allowed_everywhere(run):
    text = "discount_rate: 9%\ninputs: {g: {value: 11%, low: 10%, high: 12%}}\n"
    text += "investments: {A: {flows: [1 / (discount_rate - g)]}}\n"
    done = run(text + "what_if: {W: {inputs: {g: 10%}}}\nsimulation: {draws: 50}\nsensitivity: g", "-o", "r.xlsx")
    assert (done.status, done.cell("npv")["value"]) == (0, -50)
    assert done.scenario["what_if"][0]["investments"][0]["metrics"]["npv"]["value"] == -100
    assert done.scenario["simulation"]["investments"][0]["no_value"] == 0


def test_another_rate_less_something_is_no_perpetuity(evaluate):
    text = "inputs: {rate: 5%, high_rate: 7%}\ninvestments: {A: {flows: [{at: 0, income: -2 / (rate - high_rate)}]}}"
    assert evaluate(text, metrics="gain")["A"]["gain"].value == 100
