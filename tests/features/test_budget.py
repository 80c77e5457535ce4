"""A budget's choice, against brute force and a textbook's case."""

import csv
import io
import random
from fractions import Fraction
from itertools import accumulate, combinations

import openpyxl
import pytest
from pytest import approx

import ror_eval
from ror_eval import limits

# Brealey, Myers and Allen's four projects under capital rationing, at 10%.
FOUR = """discount_rate: 10%
investments:
  A: {flows: [-10, 30, 5]}
  B: {flows: [-5, 5, 20]}
  C: {flows: [-5, 5, 15]}
  D: {flows: [0, -40, 60]}
"""


def npv(flows):
    return sum(Fraction(amount) / Fraction(11, 10) ** t for t, amount in enumerate(flows))


def a_plan(rng):
    """Small whole amounts, and some copies, so that equal sets and exact fits are common."""
    flows = {}
    for name in "ABCDEFGHIJKL"[: rng.randint(3, 12)]:
        new = [-rng.randint(0, 9), rng.randint(-6, 6), rng.randint(1, 18)]
        flows[name] = rng.choice(list(flows.values())) if flows and rng.random() < 0.3 else new
    names = list(flows)
    budget = {"limit": rng.choice([rng.randint(0, 30), {0: rng.randint(0, 25), 1: rng.randint(0, 6)}])}
    extras = {
        "one_of": [rng.sample(names, rng.randint(2, 3)) for _ in range(2)],
        "needs": {name: rng.sample(names, 1) for name in rng.sample(names, 2)},
        "must": rng.sample(names, rng.randint(1, 2)),
    }
    return flows, budget | {key: each for key, each in extras.items() if rng.random() < 0.5}


def fits(chosen, flows, budget):
    limit = budget["limit"]
    if isinstance(limit, dict):
        is_within = all(-sum(flows[name][at] for name in chosen) <= most for at, most in limit.items())
    else:
        is_within = sum(-min(0, *accumulate(flows[name])) for name in chosen) <= limit
    return (
        is_within
        and all(len({*group} & {*chosen}) <= 1 for group in budget.get("one_of", ()))
        and all({*needed} <= {*chosen} for name, needed in budget.get("needs", {}).items() if name in chosen)
        and {*budget.get("must", ())} <= {*chosen}
    )


@pytest.mark.parametrize("seed", range(60))
def test_it_agrees_with_brute_force(seed):
    flows, budget = a_plan(random.Random(seed))
    npvs = {name: npv(each) for name, each in flows.items()}
    sets = [each for size in range(len(flows) + 1) for each in combinations(flows, size) if fits(each, flows, budget)]
    sets.sort(key=lambda each: (sum(map(npvs.get, each)), [name in each for name in flows]), reverse=True)
    investments = {name: {"flows": each} for name, each in flows.items()}
    result = ror_eval.evaluate({"discount_rate": "10%", "investments": investments, "budget": budget})
    if not sets:
        assert (result.status, result.budget.npv) == ("failed", None)
        return
    assert (result.status, result.budget.chosen) == ("ok", sets[0])
    assert result.budget.npv == approx(sum(map(npvs.get, sets[0])))
    if sets[1:]:
        assert result.budget.next_best.chosen in sets[1:]
        assert result.budget.next_best.npv == approx(sum(map(npvs.get, sets[1])))
    assert result.budget.by_profitability_index is None or result.budget.by_profitability_index.chosen in sets


def test_ranking_by_profitability_index_fails_over_two_years(run):
    report = run(FOUR + "budget: {0: 10, 1: 10}")
    budget = report.scenario["budget"]
    assert (budget["chosen"], budget["by_profitability_index"]["chosen"]) == (["A", "D"], ["B", "C"])
    assert budget["used"] == [{"at": 0, "limit": 10, "used": 10}, {"at": 1, "limit": 10, "used": 10}]
    assert not {"ranking_conflict", "unequal_scale"} & {each["kind"] for each in report.scenario["findings"]}


@pytest.mark.parametrize("size", [10**6, 10**9, 10**12])
def test_a_set_that_is_a_cent_over_does_not_fit(evaluate, size):
    costs = {"A": f"{size}.01", "B": size, "C": size}
    gains = {"A": 9 * size, "B": 3 * size, "C": 8 * size}
    rows = "".join(f"  {name}: {{flows: [-{costs[name]}, {gains[name]}]}}\n" for name in costs)
    assert evaluate(f"discount_rate: 0%\nbudget: {2 * size}\ninvestments:\n{rows}").budget.chosen == ("B", "C")


def test_of_many_equal_sets_the_earliest_is_chosen(evaluate):
    rows = "".join(f"  P{number}: {{flows: [-10, 20]}}\n" for number in range(40))
    chosen = evaluate(f"discount_rate: 10%\nbudget: 205\ninvestments:\n{rows}").budget.chosen
    assert chosen == tuple(f"P{number}" for number in range(20))


def test_a_search_that_is_cut_short_says_how_far_off_it_may_be(evaluate, monkeypatch):
    rng = random.Random(1)
    costs = [[rng.randint(100, 999) for _ in range(5)] for _ in range(28)]
    flows = [[*(-cost for cost in each), 2 * sum(each) + rng.randint(1, 500)] for each in costs]
    rows = "".join(f"  P{number}: {{flows: {each}}}\n" for number, each in enumerate(flows))
    text = f"discount_rate: 0%\nbudget: {dict.fromkeys(range(5), 5000)}\ninvestments:\n{rows}"
    best = evaluate(text).budget
    monkeypatch.setattr(limits, "BUDGET_NODES", 1), monkeypatch.setattr(limits, "BUDGET_EXACT_STEPS", 1)
    result = evaluate(text)
    assert result.budget.gap > 0 == best.gap
    assert result.budget.npv <= best.npv <= result.budget.npv + result.budget.gap
    assert "cut short" in str(result)


def test_when_nothing_fits_only_what_clashes_is_named(run):
    report = run(FOUR + "budget: {limit: 100, must: [A, D], needs: {D: B, A: C}, one_of: [[A, B], [B, C]]}")
    assert report.status == 1
    clash = "A must be chosen, D must be chosen, D needs B and only one of A and B may be chosen"
    assert report.scenario["budget"]["reason"] == clash
    assert [each["passed"] for each in report.scenario["checks"]] == [False]


def test_each_what_if_chooses_again_and_may_move_the_limit(run):
    text = "inputs: {money: 10}\nbudget: money\n"
    text += "what_if: {Rich: {inputs: {money: 20}}, Flop: {inflows: -50%, only: B}}\n"
    text += "checks: [{chosen: C}, {chosen: C, what_if: all}]"
    scenario = run(FOUR + text).scenario
    assert [each["budget"]["chosen"] for each in scenario["what_if"]] == [["A", "B", "C"], ["A"]]
    assert [each["passed"] for each in scenario["checks"]] == [True, False]
    assert [each["kind"] for each in scenario["findings"]] == ["choice_changes"] * 2
    assert run(FOUR + text, "--set", "money=5").scenario["budget"]["chosen"] == ["B"]


def test_dated_flows_count_in_their_calendar_year_and_monthly_ones_in_the_year_that_they_end(evaluate):
    dated = "A: {flows: {2027-01-05: -6, 2027-12-31: -5, 2029-01-01: 30}}, B: {flows: {2028-01-01: -9, 2029-01-01: 20}}"
    result = evaluate(f"discount_rate: 5%\nbudget: {{2027: 10, 2028: 10}}\ninvestments: {{{dated}}}")
    assert result.budget.chosen == ("B",)
    monthly = "A: {period: month, flows: [{from: 0, to: 13, invest: 1}, {at: 30, income: 99}]}"
    result = evaluate(f"discount_rate: 5%\nbudget: {{0: 1, 1: 12, 2: 1}}\ninvestments: {{{monthly}}}")
    assert [each.used for each in result.budget.used] == [1, 12, 1]


def test_a_sum_and_a_baseline_are_never_chosen_and_foreign_money_is_converted(evaluate):
    text = "currency: USD\nexchange_rates: {EUR/USD: 2}\nbudget: 100\n"
    result = evaluate(FOUR + "  E: {currency: EUR, flows: [-20, 33]}\n  Both: {sum: [A, B]}\n" + text)
    assert (result.budget.chosen, result.budget.used[0].used) == (("A", "B", "C", "D", "E"), 100)
    assert evaluate(FOUR + "baseline: C\nbudget: 0").budget.chosen == ("B",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("budget: -5", "7:9: budget: a limit is the most that may be spent"),
        ("budget: [10, 10]", "name each period"),
        ("budget: {must: [A]}", "the limit is missing"),
        ("budget: {limit: 9, must: [Z]}", '7:27: must: unknown investment "Z"'),
        ("budget: {limit: {2027: 9}}", "A has no dates"),
        ("budget: {limit: {first: 9}}", "cannot name a period"),
        ("currency: USD\nbudget: €10", "write it in USD"),
        ("checks: [{chosen: A}]", "only a budget chooses"),
        ("budget: 9\nchecks: [{chosen: Z}]", 'unknown investment "Z"'),
        ("  E: {returns: [1%, 2%]}\nbudget: 9", "7:3: investments: a budget chooses by NPV, and E has none"),
        ("  E: {currency: EUR, flows: [-1, 2]}\ncurrency: USD\nbudget: 9", "E is in EUR, which cannot be added"),
    ],
)
def test_a_faulty_budget_is_refused_at_its_place(refusal, text, message):
    assert message in refusal(FOUR + text)


def test_the_csv_the_workbook_and_the_page_say_what_is_chosen(run, folder):
    report = run(FOUR.replace("  B:", "  <i>B:") + "budget: 10", "-o", "r.csv", "-o", "r.xlsx", "-o", "r.html")
    assert report.status == 0
    rows = csv.DictReader(io.StringIO((folder / "r.csv").read_text()))
    assert [row["value"] for row in rows if row["metric"] == "chosen"] == ["0", "1", "1", "0"]
    sheet = openpyxl.load_workbook("r.xlsx", data_only=True)["Budget"]
    assert [row[:2] for row in sheet.iter_rows(7, values_only=True)] == [("A", 0), ("<i>B", 1), ("C", 1), ("D", 0)]
    page = (folder / "r.html").read_text("utf-8")
    assert "&lt;i&gt;B, chosen" in page
    assert "<i>B" not in page


def test_the_headline_does_not_crown_one_investment_beside_the_chosen_set(evaluate):
    text = FOUR.replace("15]", "last]") + "budget: 10\ninputs: {last: {value: 15, sd: 1}}\nsimulation: {draws: 100}"
    assert "ranks first in" not in str(evaluate(text))
