"""Against a baseline, each investment is measured by its flows less the baseline's."""

import random

import pytest
import pyxirr

import ror_eval

MACHINES = """\
discount_rate: 10%
baseline: Keep
inputs: {upkeep: {value: 500, low: 400, high: 600}}
investments:
  Keep: {flows: [{from: 1, to: 5, expense: upkeep}]}
  Replace: {flows: [{at: 0, invest: 1000}, {name: Running, from: 1, to: 5, expense: 200}]}
"""
ANNUITY = pyxirr.npv(0.1, [0, 1, 1, 1, 1, 1])


def test_a_cost_that_is_avoided_is_a_benefit(evaluate):
    result = evaluate(MACHINES + "checks: [{metric: irr, min: 15%}, {metric: npv, min: 100}]", metrics="all")
    assert result["Replace"]["irr"].value == pytest.approx(pyxirr.irr([-1000, *[300] * 5]))
    assert result["Replace"]["bcr"].value == pytest.approx(0.3 * ANNUITY)
    assert {id: cell.value for id, cell in result["Keep"].metrics.items() if cell.value is not None} == {"npv": 0}
    assert (result.status, result.ranking.order, result.findings) == ("ok", ("Replace", "Keep"), ())


def test_the_baseline_wins_where_nothing_pays_and_spoils_no_other_ranking(evaluate):
    result = evaluate(MACHINES.replace("10%", "20%"))
    assert result.winners == ("Keep",) and [each.kind for each in result.findings] == ["below_hurdle"]
    assert "Replace: IRR is 15.24%." in repr(evaluate(MACHINES, rank_by="irr"))


@pytest.mark.parametrize("seed", range(20))
def test_an_npv_against_the_baseline_is_the_difference_of_the_two(seed):
    rng, origin = random.Random(seed), 2025 * (seed % 2)

    def investment():
        start = rng.randrange(3)
        kinds = rng.sample(["invest", "withdraw", "income", "expense", "tax", "debt"], 3)
        rows = [{"from": origin + start, "to": origin + rng.randint(3, 6), kind: rng.randint(1, 99)} for kind in kinds]
        end = origin + (7 if seed % 3 == 0 else rng.randint(6, 9))
        return {"flows": rows} | rng.choice([{}, {"valuations": {end: rng.randint(1, 500)}}])

    scenario = {"discount_rate": "7%", "mid_period": seed % 3 == 0, "investments": {n: investment() for n in "ABC"}}
    alone, against = (ror_eval.evaluate(scenario | more, metrics="npv") for more in ({}, {"baseline": "A"}))
    for name in "ABC":
        assert against[name]["npv"].value == pytest.approx(alone[name]["npv"].value - alone["A"]["npv"].value)


def test_an_input_of_the_baseline_reaches_the_others(evaluate):
    more = "what_if: {W: {outflows: 10%, only: [Keep]}}\nsensitivity: all\nsimulation: {draws: 400}\n"
    result = evaluate(MACHINES + more + "checks: [{metric: npv, min: 1, chance: 50%}]")
    assert result.what_if[0]["Replace"]["npv"].value == pytest.approx(350 * ANNUITY - 1000)
    assert [each.break_even for each in result.sensitivity[0].results] == [None, pytest.approx(200 + 1000 / ANNUITY)]
    keep, replace = result.simulation.investments
    assert (keep.mean, keep.sd, result.status) == (0, 0, "ok")
    assert replace.sd == pytest.approx(ANNUITY * 200 / 24**0.5, rel=0.01)


def test_the_cash_table_has_the_baseline_as_a_row(write, command):
    shown = command("explain", write("s.yaml", MACHINES), "flows", "--investment", "Replace").out
    assert [line.split()[-1] for line in shown.splitlines() if line.strip().startswith(("Running", "Less", "Net"))] == [
        *("-200.00", "500.00", "300.00")
    ]


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("baseline: Keep", "baseline: Kep", "did you mean Keep?"),
        ("from: 1, to: 5, expense: upkeep", "at: 2025-01-01, expense: upkeep", "use dates in both"),
        ("Keep: {", "Keep: {period: month, ", "another period"),
        ("{flows: [{from: 1, to: 5, expense: upkeep}]}", "{returns: [5%]}", "give it flows"),
    ],
)
def test_what_cannot_be_set_against_the_baseline_is_refused(old, new, said, refusal):
    assert said in refusal(MACHINES.replace(old, new))


def test_a_first_flow_of_zero_still_sets_the_date_of_valuation(evaluate):
    result = evaluate("""
discount_rate: 10%
baseline: B
investments:
  A: {flows: {2021-01-01: 0, 2022-01-01: -100, 2023-01-01: 242}}
  B: {flows: {2022-01-01: -10, 2023-01-01: 0}}
""")
    assert result["A"]["npv"].value == pytest.approx(-90 / 1.1 + 242 / 1.1**2)
