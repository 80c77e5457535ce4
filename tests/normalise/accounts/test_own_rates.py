"""The parts of a sum, and a baseline, are each discounted at their own rate and timing."""

import random

import pytest
import pyxirr
from pytest import approx

import ror_eval
from ror_eval import Metric, Result
from support import plugin, root_near

APV = """\
discount_rate: 12%
investments:
  Project: {flows: [-1000, 220, 220, 220, 220, 220, 220]}
  Tax shield: {discount_rate: 5%, flows: [0, 22, 22, 22, 22, 22, 22]}
  APV: {sum: [Project, Tax shield]}
"""
WORTHS = [-1000, *(220 / 1.12**year + 22 / 1.05**year for year in range(1, 7))]
LEASE = """\
discount_rate: 10%
baseline: Lease
investments:
  Lease: {discount_rate: 5%, flows: [{from: 1, to: 5, expense: 100}]}
  Buy: {flows: [{name: Price, at: 0, invest: 400}, {name: Sale, at: 5, withdraw: 16.1051}]}
"""
RENTS = pyxirr.npv(0.05, [0, *[100] * 5])


def test_every_metric_of_a_sum_that_discounts_agrees_with_its_npv(evaluate):
    found, received = evaluate(APV, metrics="all")["APV"], sum(WORTHS[1:])
    expected = {
        "npv": received - 1000,
        "profitability_index": received / 1000,
        "bcr": received / 1000,
        "margin_of_safety": 1 - 1000 / received,
        "discounted_payback": 5 - sum(WORTHS[:6]) / WORTHS[6],
        "eaa": -pyxirr.pmt(0.12, 6, received - 1000),
        "mirr": pyxirr.mirr([-1000, *[242] * 6], 0.12, 0.12),
        "irr": pyxirr.irr([-1000, *[242] * 6]),
    }
    assert {id: found[id].value for id in expected} == approx(expected)
    assert found["npv"].notes == ("each keeps its own rate: Project at 12% and Tax shield at 5%",)
    assert [id for id in expected if any("takes one discount rate" in note for note in found[id].notes)] == [
        "eaa",
        "mirr",
    ]


def test_a_sum_that_sets_a_rate_is_discounted_as_a_whole(evaluate):
    text = APV.replace("{sum:", "{discount_rate: 8%, sum:") + "  Rent: {discount_rate: 0%, flows: [0, 7]}\n"
    result = evaluate(text + "  All: {sum: [APV, Rent]}")
    at_eight = pyxirr.npv(0.08, [-1000, *[242] * 6])
    assert [result[name]["npv"].value for name in ("APV", "All")] == approx([at_eight, at_eight + 7])


def test_the_parts_need_no_rate_of_the_scenarios_but_each_needs_one(evaluate):
    text = APV.removeprefix("discount_rate: 12%\n")
    assert evaluate(text)["APV"]["npv"].reason == "for Project, needs a discount_rate"
    assert evaluate(text.replace("Project: {", "Project: {discount_rate: 12%, "))["APV"]["npv"].value == approx(
        sum(WORTHS)
    )


def test_lease_against_buy(evaluate):
    result = evaluate(LEASE, metrics="npv,bcr")
    assert result.winners == ("Buy",)
    assert [result["Buy"][id].value for id in ("npv", "bcr")] == approx([RENTS - 390, (RENTS + 10) / 400])


def test_flows_that_cancel_still_differ_in_worth(evaluate):
    text = LEASE.partition("  Buy")[0] + "  Same: {flows: [{from: 1, to: 5, expense: 100}]}"
    assert evaluate(text)["Same"]["npv"].value == approx(RENTS - pyxirr.npv(0.1, [0, *[100] * 5]))


def test_an_irr_follows_each_parts_timing(evaluate):
    result = evaluate(APV.replace("discount_rate: 5%", "mid_period: true"), metrics="npv,irr")
    flows = [(0, -1000), *((year, 220) for year in range(1, 7)), *((year - 0.5, 22) for year in range(1, 7))]
    assert result["APV"]["irr"].value == approx(float(root_near(0.1, *flows)), rel=1e-12)
    assert result["APV"]["npv"].value == approx(sum(amount / 1.12**time for time, amount in flows))


def test_a_sums_mid_period_moves_each_part_at_its_own_rate(evaluate):
    text = APV.replace("{sum:", "{mid_period: true, sum:").replace("-1000", "-cost")
    result = evaluate(text + "inputs: {cost: {value: 1000, sd: 9}}\nsimulation: {draws: 1000}")
    expected = sum(220 / 1.12 ** (year - 0.5) + 22 / 1.05 ** (year - 0.5) for year in range(1, 7)) - 1000
    assert (result["APV"]["npv"].value, result.simulation.investments[2].mean) == approx((expected, expected), abs=0.05)


def test_a_part_with_its_own_as_of_counts_on_the_sums_date(evaluate):
    result = evaluate("""
discount_rate: 10%
investments:
  A: {flows: {2025: -100}}
  B: {discount_rate: 20%, as_of: 2026, flows: {2027: 144}}
  Both: {sum: [A, B]}
""")
    assert (result["B"]["npv"].value, result["Both"]["npv"].value) == (120, 0)
    assert "B counts here at its worth on 2025" in result["Both"].notes[0]


def an_investment(rng, time):
    start = rng.randrange(3)
    kinds = rng.sample(["invest", "withdraw", "income", "expense", "tax", "debt"], 3)
    rows = [{"at": time(rng.randint(start, 6)), kind: rng.randint(1, 99)} for kind in kinds * 2]
    return (
        {"flows": rows}
        | rng.choice([{}, {}, {"valuations": {time(7): rng.randint(1, 500)}}])
        | rng.choice(
            [{}, {"discount_rate": f"{rng.randint(0, 15)}%"}, {"discount_rate": {"yields": {0: "3%", 2: "9%"}}}]
        )
        | rng.choice([{}, {}, {"mid_period": rng.random() < 0.5}])
        | rng.choice([{}, {}, {"day_count": "30E/360"}])
    )


@pytest.mark.parametrize("seed", range(60))
def test_npvs_add_up_and_no_other_metric_contradicts_them(seed):
    rng = random.Random(seed)
    time = [lambda t: t, lambda t: 2025 + t, lambda t: f"{2025 + t}-03-17"][seed % 3]
    investments = {name: an_investment(rng, time) for name in "ABC"} | {"AB": {"sum": ["A", "B"]}}
    investments["All"] = {"sum": ["AB", "C"]}
    scenario = {"discount_rate": "7%", "mid_period": seed % 2 == 0, "investments": investments}
    alone, against = (ror_eval.evaluate(scenario | more, metrics="all") for more in ({}, {"baseline": "C"}))
    a, b, c = (alone[name]["npv"].value for name in "ABC")
    assert [alone[name]["npv"].value for name in ("AB", "All")] == approx([a + b, a + b + c])
    assert [against[name]["npv"].value for name in ("A", "C", "AB")] == approx([a - c, 0, a + b - c])
    for each in (alone["AB"], alone["All"], against["A"], against["AB"]):
        gains = each["npv"].value > 0
        for id, neutral in (("profitability_index", 1), ("margin_of_safety", 0), ("eaa", 0)):
            assert each[id].value is None or (each[id].value > neutral) == gains, id
        assert (each["discounted_payback"].status == "ok") == gains


def test_a_plugin_that_discounts_the_cash_flows_gets_the_npv(evaluate):
    def metric(id, compute):
        return Metric(id=id, title=id, unit="money", better="higher", compute=lambda ctx: Result.of(compute(ctx)))

    whole = metric("whole", lambda ctx: ctx.discounted(list(ctx.cash_flows)))
    last = metric("last", lambda ctx: ctx.discounted(ctx.cash_flows[-1:]))
    found = evaluate(APV, metrics="whole,last", plugins=[plugin(whole, last)])["APV"]
    assert (found["whole"].value, found["last"].value) == approx((sum(WORTHS), 242 / 1.12**6))
    assert "takes one discount rate" in found["last"].notes[0]


def test_a_parts_rate_moves_the_sum_in_every_analysis(evaluate):
    text = (
        APV.replace("discount_rate: 5%", "discount_rate: debt_rate")
        + """
inputs: {debt_rate: {value: 12%, low: 4%, high: 12%, distribution: uniform}}
what_if: {Cheap: {inputs: {debt_rate: 5%}}}
tables: {rows: {debt_rate: [5%]}}
goal_seek: {input: debt_rate, equals: 0, investment: APV}
simulation: {draws: 2000}
"""
    )
    result = evaluate(text)
    assert result.what_if[0]["APV"]["npv"].value == result.tables[0].results[2].values[0][0] == approx(sum(WORTHS))
    assert result.goal_seek[0].results[0].value == approx(
        pyxirr.irr([pyxirr.npv(0.12, [-1000, *[220] * 6]), *[22] * 6])
    )
    project, shield, both = (each.mean for each in result.simulation.investments)
    assert both == approx(project + shield)


def test_a_plan_keeps_the_rate_of_a_proposals_baseline(evaluate, write):
    write(
        "p.yaml", LEASE.replace("at: 0", "at: 2026").replace("at: 5", "at: 2031").replace("1, to: 5", "2027, to: 2031")
    )
    result = evaluate("proposals: p.yaml\ndiscount_rate: 10%\ninvestments: {Early: {flows: {2025: 1}}}")
    assert result["Buy"]["npv"].value == approx(RENTS / 1.05 - 390 / 1.1)


def test_the_working_and_the_page_add_up_to_the_npv(write, command):
    shown = command("explain", write("s.yaml", LEASE), "npv", "--investment", "Buy").out
    assert "Buy at 10% and Lease at 5%" in shown and f"NPV = {RENTS - 390:.2f}" in shown
    assert f"{RENTS - 390:.2f}" in command("explain", "s.yaml", "flows", "--investment", "Buy").out.splitlines()[-1]
    page = command("s.yaml", "--format", "markdown").out
    assert "| Sale | 10.00 |" in page and f"| Less Lease (baseline) | {RENTS:.2f} |" in page


@pytest.mark.parametrize(("keep", "is_made"), [(3, True), (9, False), (20, True)])
@pytest.mark.parametrize("by", ["npv", "profitability_index"])
def test_a_baseline_with_another_life(run, keep, is_made, by):
    findings = run(f"""
discount_rate: 12%
baseline: Keep
rank_by: {by}
investments:
  Keep: {{flows: [{{from: 1, to: {keep}, expense: 14000}}]}}
  Replace: {{flows: [{{at: 0, invest: 40000}}, {{from: 1, to: 10, expense: 6000}}]}}
""").scenario["findings"]
    found = [each for each in findings if each["kind"] == "unequal_lives"]
    yearly = 6000 - pyxirr.pmt(0.12, 10, 40000)
    assert [each["winner"] for each in found] == ["Replace"] * is_made
    assert all(f"it costs {yearly:,.0f} a year against 14,000" in each["message"] for each in found)
