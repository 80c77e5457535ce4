"""A proposal has in a plan the figures that it has alone."""

import json
import os
import shutil

import pytest
from pytest import approx

import ror_eval
from support import ROOT, git

PLANT = """discount_rate: 10%
inputs: {cost: 100}
investments: {Large: {flows: [-cost, 165]}, Small: {flows: [-cost / 2, 99]}}
checks: [{metric: npv, min: 999}]
what_if: {Own: {inputs: {cost: 1}}}
"""
ROBOT = "discount_rate: 10%\ninputs: {cost: 60}\ninvestments: {Robot: {flows: [-cost, 99]}}\n"
PLAN = "proposals: [p/*.yaml]\n"


@pytest.fixture(autouse=True)
def proposals(write):
    write("p/plant.yaml", PLANT)
    write("p/robot.yaml", ROBOT)


def npvs(case):
    return {each.name: each["npv"].value for each in case.investments}


@pytest.mark.parametrize("example", ["plant", "lease-or-buy", "rental-mortgage", "solar", "flood-defence", "equipment"])
def test_an_example_keeps_its_npvs_whatever_the_plan_assumes(evaluate, folder, example):
    shutil.copytree(ROOT / "scenarios", folder / "examples")
    alone = ror_eval.evaluate(f"examples/{example}.yaml", metrics="npv")
    plan = "discount_rate: 50%\nperiod: week\nmid_period: true\ninputs: {price: 1, tax_rate: 90%}\n"
    result = evaluate(f"{plan}proposals: examples/{example}.yaml")
    assert npvs(result) == {each.name: each["npv"].value for each in alone.investments if not each.is_baseline}


@pytest.mark.parametrize("pattern", ["p", "p/*.yaml", "'**/[pr]*.yaml'", "[p/plant.yaml, ./p/*.yaml]"])
def test_each_keeps_its_inputs_and_only_scenarios_are_taken(evaluate, write, pattern):
    write("p/shared.yaml", "shared: true\ndiscount_rate: 1%")
    write("p/.draft.yaml", "nonsense")
    result = evaluate(f"proposals: {pattern}")
    assert (result.status, npvs(result)) == ("ok", {"Large": 50, "Small": 40, "Robot": 30})
    assert not result.what_if


def test_a_name_that_is_taken_gets_its_files_stem_everywhere(evaluate, write):
    write("p/second.yaml", PLANT)
    text = "what_if: {Dear: {inputs: {cost: 110}, only: [Large (second), Robot]}}\nchecks: [{winner: Large}]"
    result = evaluate(PLAN + text)
    changed = {"Large": 50, "Small": 40, "Robot": -20, "Large (second)": 40, "Small (second)": 40}
    assert npvs(result.what_if[0]) == changed


def test_the_plans_rate_is_for_those_with_none_and_unequal_rates_are_named(evaluate, write):
    write("p/robot.yaml", ROBOT.replace("discount_rate: 10%", ""))
    result = evaluate(PLAN + "discount_rate: 50%\ninvestments: {Own: {discount_rate: 10%, flows: [-10, 22]}}")
    assert npvs(result) == {"Own": 10, "Large": 50, "Small": 40, "Robot": 6}
    assert [each.investments for each in result.findings if each.kind == "unequal_rates"] == [("Robot",)]


def test_set_reaches_the_proposals_that_have_the_input(run, write):
    write("p/other.yaml", "discount_rate: 10%\ninvestments: {Other: {flows: [-1, 11]}}")
    investments = run(PLAN, "--set", "cost=80").scenario["investments"]
    assert [each["metrics"]["npv"]["value"] for each in investments] == [9, 70, 50, 10]
    assert 'unknown input "cots"' in run(PLAN, "--set", "cots=80").err


@pytest.mark.parametrize(("as_of", "years"), [("", 0), ("as_of: 2025-01-01", 1)])
def test_dated_proposals_are_valued_on_one_date(evaluate, write, as_of, years):
    write("q/a.yaml", "discount_rate: 10%\ninvestments: {A: {flows: {2026-01-01: -100, 2027-01-01: 121}}}")
    write("q/b.yaml", "discount_rate: 10%\ninvestments: {B: {as_of: 2027-01-01, flows: {2027-01-01: 11}}}")
    result = evaluate(f"proposals: q\nbudget: 100\n{as_of}")
    assert npvs(result) == approx({"A": 10 / 1.1**years, "B": 10 / 1.1**years})


def test_money_is_converted_at_the_plans_rates_or_refused(evaluate, refusal, write):
    write("p/robot.yaml", "currency: EUR\n" + ROBOT)
    write("p/plant.yaml", "currency: USD\n" + PLANT)
    assert npvs(evaluate(PLAN + "currency: USD\nexchange_rates: {EUR/USD: 2}")) == {
        "Large": 50,
        "Small": 40,
        "Robot": 60,
    }
    assert "p/robot.yaml:4:15: Robot is in EUR" in refusal(PLAN + "budget: 150")
    write("p/robot.yaml", "currency: USD thousands\n" + ROBOT)
    assert "p/robot.yaml:1:11: currency: this is in USD thousands" in refusal(PLAN)


def test_the_plans_data_files_are_found_from_its_own_folder(evaluate, write):
    write(
        "q/deep/a.yaml", "currency: EUR\ndiscount_rate: 0%\ninvestments: {A: {flows: {2026-01-01: -1, 2027-01-01: 2}}}"
    )
    write("rates.csv", "date,close\n2026-01-01,2\n2027-01-01,3\n")
    result = evaluate("proposals: q\ncurrency: USD\nexchange_rates: {EUR/USD: {levels: {file: rates.csv}}}")
    assert npvs(result) == {"A": 2 * 3 - 1 * 2}


@pytest.mark.parametrize(
    ("robot", "plan", "message"),
    [
        (ROBOT.replace("99", "prize"), PLAN, 'p/robot.yaml:3:38: flows: "prize" is not'),
        ("investments: {Robot: {flows: [-1, 2]}}", PLAN + "budget: 9", "p/robot.yaml:1:15: a budget chooses by NPV"),
        ("proposals: plant.yaml", PLAN, "p/robot.yaml:1:1: a proposal cannot have proposals"),
        ("[", PLAN, "p/robot.yaml:"),
        (ROBOT, "proposals: [p, nothing/*.yaml]", 's.yaml:1:16: proposals: "nothing/*.yaml" matches no proposal'),
        (ROBOT, "proposals: ['*.yaml']", "matches no proposal"),
        (ROBOT, "proposals: p/gone.yaml", "does not exist"),
        (ROBOT, "proposals: ../*.yaml", "is outside the working directory"),
        (ROBOT, PLAN + "window: common", "window cannot stand beside proposals"),
        (ROBOT, PLAN + "what_if: {W: {inputs: {cots: 1}}}", 'unknown input "cots"'),
        (ROBOT, PLAN + "what_if: {W: {inflows: -1%, only: Robt}}", "did you mean Robot?"),
        (ROBOT, PLAN + "what_if: {W: {discount_rate: x y}}", "s.yaml:2:30"),
        (ROBOT, PLAN + "investments: {T: {sum: [Robot, Large]}}", "Robot is a proposal"),
    ],
)
def test_a_fault_is_refused_at_its_own_file_and_line(refusal, write, robot, plan, message):
    write("p/robot.yaml", robot)
    assert message in refusal(plan)


def test_a_link_out_of_the_folder_is_not_followed(refusal, folder):
    (folder.parent / "secret.yaml").write_text(ROBOT)
    os.symlink(folder.parent / "secret.yaml", "p/link.yaml")
    os.symlink(folder / "p", "p/loop")
    assert "is outside the working directory" in refusal("proposals: p")


def test_diff_says_who_came_in_and_who_went_out_and_why(command, write):
    write("plan.yaml", PLAN + "budget: 150\nchecks: [{chosen: Small}]")
    git("init", "-q"), git("add", "."), git("commit", "-qm", "Plan")
    write("p/robot.yaml", ROBOT.replace("60", "50"))
    write("plan.yaml", PLAN + "budget: 150")
    (change,) = json.loads(command("diff", "HEAD", "plan.yaml", "--format", "json").out)["scenarios"]
    assert change["budget"] == [{"what_if": None, "came_in": ["Large"], "went_out": ["Small"], "old": 70, "new": 90}]
    assert [(each["what"], each["effects"]["Robot"]) for each in change["causes"]] == [("p/robot.yaml", 10)]
    assert change["weakened"] == [{"old": "Small must be chosen", "new": None}]
    assert "Large came in, and Small went out." in command("diff", "HEAD").out


CURVE = "{yields: [3%%, 4%%, 5%%, 6%%, 7%%, 8%%, 9%%, 10%%, %s]}"


@pytest.mark.parametrize(
    ("first", "second", "said"),
    [
        (CURVE % "11%", CURVE % "30%", "B at 30% from year 8"),
        (CURVE % "11%", CURVE % "0.11", None),
        ("10%", "{yields: {0: 10%, 5: 10%}}", None),
        ("10%", "10.0000000000001%", "B at 10.00000000%, and the rest at 10%"),
        ("10.0000000000001%", "10.0000000000002%", "B at 10.0000000000002%"),
    ],
)
def test_unequal_rates_compares_the_rates_and_not_their_words(evaluate, first, second, said):
    text = f"budget: 9\ninvestments:\n  A: {{discount_rate: {first}, flows: [-1, 2]}}\n"
    result = evaluate(text + f"  B: {{discount_rate: {second}, flows: [-1, 2]}}")
    assert [said in each.message for each in result.findings if each.kind == "unequal_rates"] == [True] * bool(said)
