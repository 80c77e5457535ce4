import pytest
from scipy.optimize import brentq

from support import A_AND_B, root_near

RATE = "discount_rate: 10%\n"
PAIR = "investments: {{A: {{flows: {}}}, B: {{flows: {}}}}}"


def test_the_crossover_is_the_root_of_the_difference(evaluate):
    (finding,) = evaluate(A_AND_B).findings
    crossover = root_near("0.15", (1, -1), (2, -1), (3, -1), (4, 4))
    assert finding.figures == {"crossover": (float(crossover),)}
    assert finding.message == "IRR prefers A. Their NPVs cross at 15.09%: below that rate B is worth more."


def test_every_crossover_is_listed(evaluate):
    result = evaluate("discount_rate: 15%\n" + PAIR.format([-200, 430, -82], [-100, 200, 50]))
    assert result.findings[0].figures == {"crossover": (0.1, 0.2)}


@pytest.mark.parametrize(
    ("text", "kinds"),
    [
        (RATE + PAIR.format([-100, 0, 0, 0, 200], [-125, 0, 0, 0, 0, 210]), []),
        (RATE + PAIR.format([-100, 0, 0, 200], [-100, 0, 0, 0, 200]), ["unequal_lives"]),
        (RATE + PAIR.format([-100, 200], [-126, 200]), ["unequal_scale"]),
        (PAIR.format([-100, 200], [-126, 0, 200]), []),
        (RATE + PAIR.format([-10, -10, -10, 70], [-20, -20, -20, 90]), []),
        (RATE + PAIR.format([-100, 90], [-100, 80]), ["below_hurdle"]),
        (RATE + PAIR.format([-30, -30, -30], [-100, 0, 15]), ["cost_crossover"]),
        ("inflation: 2%\n" + PAIR.format([-30, -30, -30], [-100, 0, 5]), []),
        ("investments: {A: {flows: [-100, -200, 150], valuations: {2: 300}}}", []),
        (PAIR.format([-100, 200], [-126, 200]).replace("flows", "valuations").replace("-", ""), []),
        (PAIR.format("{2020-01: -1, 2024-01: 2}", "{2020-02: -1, 2024-02: 3}"), []),
        (PAIR.format("{2020-01: -1, 2024-01: 2}", "{2020-03: -1, 2024-03: 3}"), ["unequal_periods"]),
        ("discount_rate: 10%\ninflation: 10%\n" + PAIR.format([-100, 110], [-100, 111]), []),
        ("discount_rate: 10%\n" + PAIR.format([-100, 109], [-100, 111]), ["below_hurdle"]),
        ("inflation: 10%\n" + PAIR.format([-100, 109], [-100, 111]), ["below_inflation"]),
        ("investments: {A: {flows: {1: -1000}, valuations: [500, 2000, 1500]}}", ["timing"]),
        ("what_if: {W: {inflows: 9%, only: [A]}}\n" + PAIR.format([-100, 109], [-100, 111]), ["winner_changes"]),
        ("what_if: {W: {inflows: 9%}}\n" + PAIR.format([-100, 109], [-100, 111]), []),
        ("what_if: {W: {final: -50%}}\n" + PAIR.format([-100, 109], [-100, 111]), ["what_if_changes_nothing"]),
        ("what_if: {W: {tax_rates: {gains: 9%}}}\n" + PAIR.format([-1, 2], [-1, 3]), ["what_if_changes_nothing"]),
        ("what_if: {W: {inflation: 2%}}\n" + PAIR.format([-100, 109], [-100, 111]), []),
        (PAIR.format([2200, -2000], [-2200, 2000]), ["unranked"]),
        (PAIR.format([-100, 230, -132], [-100, 0, 111]), ["unranked"]),
    ],
)
def test_each_finding_is_made_only_past_its_threshold(evaluate, text, kinds):
    result = evaluate(text)
    assert (result.status, [finding.kind for finding in result.findings]) == ("ok", kinds)


def test_no_headline_crowns_a_winner_over_one_that_was_not_ranked(evaluate):
    result = evaluate(PAIR.format([2200, -2000], [-2200, 2000]))
    assert "No winner by IRR: A cannot be ranked. B has -9.09%." in str(result)
    assert result.findings[0].investments == ("A",)
    assert "A leads: 200.00 against -200.00" in result.findings[0].message


def test_tax_rates_are_listed_only_beside_the_metric_that_applies_them(evaluate):
    text = "tax_rates: {gains: 30%}\n" + A_AND_B
    assert "gains_tax_rate" not in evaluate(text)["A"].assumptions
    assert "before the tax in tax_rates" in evaluate(text)["A"]["npv"].notes[0]
    assert evaluate(text, metrics=["after_tax"])["A"].assumptions["gains_tax_rate"] == "30%"


def annuity(years):
    return (1 - 1.1**-years) / 0.1


def test_unequal_lives_and_scale_say_who_wins(evaluate):
    result = evaluate(RATE + PAIR.format([-20_000, *[6_500] * 6], [-10_000, *[7_000] * 3]))
    said = {each.kind: each.message for each in result.findings}
    a, b = 6_500 - 20_000 / annuity(6), 7_000 - 10_000 / annuity(3)
    assert (
        said["unequal_lives"] == f"A lasts 6 years and B 3. Repeated, B wins instead: {b:,.0f} a year against {a:,.0f}."
    )
    a, b = 6_500 * annuity(6) / 20_000, 7_000 * annuity(3) / 10_000
    assert f"B wins instead: {b:.2f} back for each 1 paid, against {a:.2f}" in said["unequal_scale"]


def test_what_only_costs_money_is_ranked_by_its_cost(evaluate):
    machines = PAIR.format([-15, -5, -5, -5], [-10, -6, -6])
    a, b = 15 + 5 * annuity(3), 10 + 6 * annuity(2)
    result = evaluate(RATE + machines)
    assert f"B has the lowest cost at 10%: {b:.2f} in present value, against {a:.2f}." in str(result)
    (lives,) = result.findings
    assert f"A wins instead: it costs {a / annuity(3):.2f} a year against {b / annuity(2):.2f}" in lives.message
    assert "B has the lowest cost: 22.00 in all, against 30.00." in str(evaluate(machines))


@pytest.mark.parametrize("growth", [0, 0.02])
def test_a_crossover_is_found_on_the_model_where_flows_use_the_rate(evaluate, growth):
    """The difference is −600 + 78 × (1 + 1 ÷ (r − g)) ÷ (1 + r), and its root below the pole at g means nothing."""
    result = evaluate(f"""
discount_rate: 10%
sensitivity: discount_rate
investments:
  Large: {{flows: [-1000, 150 + 150 / (discount_rate - {growth})]}}
  Small: {{flows: [-400, 72 + 72 / (discount_rate - {growth})]}}
""")
    expected = brentq(lambda r: 78 * (1 + 1 / (r - growth)) / (1 + r) - 600, 0.05, 0.5, xtol=1e-14)
    (conflict,) = (each for each in result.findings if each.kind == "ranking_conflict")
    assert conflict.figures["crossover"] == (result.sensitivity[0].switch.value,) == (pytest.approx(expected, 1e-9),)
    assert "below that rate Large is worth more" in conflict.message
