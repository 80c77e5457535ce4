"""A proposal is an ordinary investment: every analysis, the workbook and diff work on it in a plan."""

import json
import random

import openpyxl
import pytest
from pytest import approx

import ror_eval
from spreadsheets import STALE, recalculate, results, with_inputs
from support import git

PLAN = "proposals: [p/*.yaml]\n"
PLANT = """discount_rate: 10%
inputs: {cost: {value: 100, low: 80, high: 120, distribution: uniform}}
investments: {Large: {flows: [-cost, 165]}, Small: {flows: [-cost / 2, 99]}}
"""
ROBOT = """discount_rate: 10%
inputs: {cost: {value: 60, low: 20, high: 100, distribution: uniform}}
investments: {Robot: {flows: [-cost, 99]}}
"""
# A baseline, a sum and a valuation date of its own, none of which the plan has.
OVERHAUL = """discount_rate: 10%
as_of: 2029-01-01
baseline: Robot
inputs: {saving: {value: 55, low: 44, high: 66, distribution: uniform}}
investments:
  Robot: {inputs: {upkeep: 11}, flows: {2029-01-01: -1, 2030-01-01: -upkeep}}
  Overhaul: {flows: {2029-01-01: -41, 2030-01-01: saving}}
"""
EARLIER = "discount_rate: 10%\ninvestments: {Earlier: {flows: {2027-01-02: -10, 2028-01-02: 22}}}\n"
TWO_YEARS = 1.1**2


@pytest.fixture(autouse=True)
def proposals(write):
    write("p/plant.yaml", PLANT)
    write("p/robot.yaml", ROBOT)


@pytest.fixture
def with_overhaul(write):
    write("p/x.yaml", OVERHAUL)
    write("p/y.yaml", EARLIER)


def by_input(result):
    return {(moved.input, moved.investment): moved for moved in result.sensitivity}


def swings(moved):
    return {swing.investment: swing for swing in moved.results}


def test_a_sensitivity_moves_each_files_input_alone(evaluate):
    inputs = by_input(evaluate(PLAN + "sensitivity: all"))
    assert inputs.keys() == {("cost (plant)", None), ("cost", "Robot")}
    plant, robot = swings(inputs["cost (plant)", None]), swings(inputs["cost", "Robot"])
    assert plant["Large"][1:4] == approx((70, 30, 150))
    assert plant["Small"][1:4] == approx((50, 30, 180))
    assert plant["Robot"][1:4] == (30, 30, None)
    assert robot["Robot"][1:4] == approx((70, -10, 90))
    assert inputs["cost (plant)", None].switch == (approx(120), "Robot")
    assert inputs["cost", "Robot"].switch == (approx(40), "Robot")


@pytest.mark.parametrize("plan_extends", ["", "extends: company.yaml\n"])
def test_an_input_of_a_shared_file_is_one_input(evaluate, write, plan_extends):
    write("company.yaml", "shared: true\ninputs: {price: {value: 11, low: 0, high: 22}}")
    for name in "ab":
        write(f"q/{name}.yaml", f"extends: ../company.yaml\ninvestments: {{{name}: {{flows: [-5, price]}}}}")
    result = evaluate(plan_extends + "discount_rate: 10%\nproposals: [q]\nsensitivity: all\nsimulation: {draws: 200}")
    (moved,) = result.sensitivity
    assert [(swing.low, swing.high) for swing in moved.results] == [(-5, 15), (-5, 15)]
    assert [each.chance_first for each in result.simulation.investments] == [0.5, 0.5]


def test_goals_and_tables_reach_every_proposal(evaluate):
    result = evaluate(PLAN + "goal_seek: {input: cost, metric: npv, equals: 10}\ntables: {rows: {cost: [50, 130]}}")
    assert [solution.value for solution in result.goal_seek[0].results] == approx([140, 160, 80])
    assert {each.investment: each.values for each in result.tables[0].results} == {
        "Large": ((100,), (20,)),
        "Small": ((65,), (25,)),
        "Robot": ((40,), (-40,)),
    }
    assert result.tables[0].winners == (("Large",), ("Small",))


def test_inputs_of_one_name_in_two_files_are_drawn_independently(evaluate):
    large, _, robot = evaluate(PLAN + "simulation: {draws: 4000}").simulation.investments
    assert (large.mean, large.sd) == approx((50, 40 / 12**0.5), rel=1e-3)
    assert (robot.mean, robot.sd) == approx((30, 80 / 12**0.5), rel=1e-3)
    # Robot is uniform from -10 to 70, and the better of the plant's two from 30 to 70 with a mean of 50.
    assert robot.chance_first == approx((70 - 50) / 80, abs=0.02)


def test_a_proposals_baseline_and_date_hold_in_every_analysis(evaluate, with_overhaul):
    asked = """
sensitivity: [saving, upkeep]
simulation: {draws: 1000}
goal_seek: {input: saving, equals: 0, investment: Overhaul}
tables: {rows: {upkeep: [0]}}
"""
    result = evaluate(PLAN + asked)
    assert result["Overhaul"]["npv"].value == approx(20 / TWO_YEARS)
    inputs = by_input(result)
    assert swings(inputs["saving", "Overhaul"])["Overhaul"][1:4] == approx((10 / TWO_YEARS, 30 / TWO_YEARS, 33))
    assert swings(inputs["upkeep", "Robot (x)"])["Overhaul"][1:3] == approx((19 / TWO_YEARS, 21 / TWO_YEARS))
    assert result.goal_seek[0].results[0].value == approx(33)
    assert {each.investment: each.values for each in result.tables[0].results}["Overhaul"] == (
        (approx(10 / TWO_YEARS),),
    )
    drawn = {each.name: each for each in result.simulation.investments}
    assert drawn["Overhaul"].mean == approx(20 / TWO_YEARS, rel=1e-3)
    assert "Overhaul" in str(result)


def test_a_check_by_chance_holds_under_the_plans_what_if(evaluate):
    asked = """
budget: 200
simulation: {draws: 1000}
what_if: {Dearer: {discount_rate: 65%}}
checks: [{metric: npv, investment: Robot, min: 0, chance: 80%, what_if: all}, {chosen: Robot}]
"""
    by_chance, chosen = evaluate(PLAN + asked).checks
    assert [outcome.actual for outcome in by_chance.results] == approx([70 / 80, 40 / 80], abs=0.002)
    assert (by_chance.passed, chosen.passed) == (False, True)


def test_an_unknown_input_is_refused_with_the_proposals_names(refusal):
    assert 's.yaml:2:15: sensitivity: unknown input "cots"; did you mean cost?' in refusal(PLAN + "sensitivity: [cots]")


ANALYSES = """
sensitivity: [all, discount_rate]
tables: [{rows: {discount_rate: [5%, 10%]}, columns: {price: [3, 30]}}, {rows: {capex: [70]}}]
goal_seek: [{input: discount_rate, equals: 0}, {input: price, equals: 5}]
rank_by: npv
"""


def figures_of(result, name):
    """Gather all that the analyses say of one investment, as far as its own inputs move it."""
    figures = {}
    for moved in result.sensitivity:
        swing = swings(moved)[name]
        if swing.low != swing.high:
            figures[moved.input.partition(" ")[0]] = swing[1:4]
    for number, table in enumerate(result.tables):
        (values,) = [own.values for own in table.results if own.investment == name]
        figures["table", number] = [value for row in values for value in row]
    for goal in result.goal_seek:
        figures["goal", goal.input] = [own.value for own in goal.results if own.investment == name]
    return figures


@pytest.mark.parametrize("seed", range(3))
def test_every_analysis_gives_a_proposal_the_figures_that_it_has_alone(evaluate, write, seed):
    """The files have the same names and formulas, so anything that is kept by those alone would leak."""
    chance = random.Random(seed)
    texts = {}
    for name in "ABC":
        capex, price, units = chance.randint(50, 150), chance.randint(10, 30), chance.randint(2, 5)
        texts[name] = f"""discount_rate: {chance.randint(5, 15)}%
inputs: {{capex: {capex}, price: {price}, units: {units}}}
lines: {{sales: price * units * 1.02 ^ t}}
investments:
  {name}:
    flows: [{{at: 0, invest: capex}}, {{from: 1, to: 6, income: sales}}]
"""
        write(f"q/{name}.yaml", texts[name])
    plan = evaluate("proposals: [q]" + ANALYSES)
    for name, text in texts.items():
        alone = figures_of(evaluate(text + ANALYSES), name)
        assert len(alone) == 8
        assert figures_of(plan, name) == {key: approx(values) for key, values in alone.items()}


def test_the_turning_points_of_a_plan_name_each_investment_that_an_input_moves(evaluate, write):
    for name in "ABCD":
        write(f"q/{name}.yaml", f"inputs: {{cost: {ord(name)}}}\ninvestments: {{{name}: {{flows: [-cost, 110]}}}}")
    plan = "discount_rate: 10%\nproposals: [q]\nsensitivity: all\n"
    lines = [line.split() for line in str(evaluate(plan)).splitlines()]
    assert lines[lines.index(["cost", "(D)"]) + 1] == ["D", "breaks", "even", "68", "100"]
    assert ["Winner", "changes", "68", "65", "(D)"] in lines
    assert "Winner changes" not in str(evaluate(plan + "budget: 200"))


def test_a_plan_says_that_its_override_of_a_shared_file_does_not_reach_a_proposal(evaluate, write):
    write("company.yaml", "shared: true\ndiscount_rate: 10%\ninputs: {price: 110, other: 1}")
    write("q/a.yaml", "extends: ../company.yaml\ninvestments: {A: {flows: [-50, price]}}")
    result = evaluate("extends: company.yaml\nproposals: [q]\ndiscount_rate: 12%\ninputs: {price: 220}")
    assert result["A"]["npv"].value == 50
    assert "The proposals keep discount_rate and price as company.yaml has them" in " ".join(str(result).split())


def test_an_input_that_one_investment_overrides_has_one_cell(command, write):
    write("q/a.yaml", "inputs: {x: 1}\ninvestments: {A: {flows: [-x, 2]}, B: {inputs: {x: x * 2}, flows: [-x, 3]}}")
    command(write("plan.yaml", "discount_rate: 10%\nproposals: [q]"), "-o", "plan.xlsx")
    assert set(openpyxl.load_workbook("plan.xlsx").defined_names) >= {"x_A_and_B", "x_B"}
    assert "x_A_and_B_2" not in openpyxl.load_workbook("plan.xlsx").defined_names


def test_diff_shows_an_investment_that_each_cause_moves(command, write):
    for name in "ABCD":
        write(f"q/{name}.yaml", f"investments: {{{name}: {{flows: [-{ord(name)}, 110]}}}}")
    write("plan.yaml", "discount_rate: 10%\nproposals: [q]")
    git("init", "-q"), git("add", "."), git("commit", "-qm", "Plan")
    write("plan.yaml", "discount_rate: 0%\nproposals: [q]")
    write("q/D.yaml", "investments: {D: {flows: [-90, 110]}}")
    assert ["q/D.yaml", "0", "0", "-22.00"] in map(str.split, command("diff", "HEAD", "plan.yaml").out.splitlines())


def test_two_proposals_have_a_crossover_on_their_models(evaluate, write):
    write("q/a.yaml", "investments: {A: {flows: [-1000, 100, 400 + 100 / discount_rate]}}")
    write("q/b.yaml", "investments: {B: {flows: [-100, 150, 60]}}")
    (conflict,) = [f for f in evaluate("discount_rate: 10%\nproposals: [q]").findings if f.kind == "ranking_conflict"]
    (rate,) = conflict.figures["crossover"]
    assert -900 - 50 / (1 + rate) + (340 + 100 / rate) / (1 + rate) ** 2 == approx(0, abs=1e-6)


def test_the_workbook_has_live_sheets_with_each_files_own_inputs(command, write, folder, with_overhaul):
    write("p/robot.yaml", ROBOT.replace("60", "100"))  # The same name and value as the plant's, and another input.
    assert command(write("plan.yaml", PLAN), "-o", "plan.xlsx").status == 0
    (folder / "in").mkdir()
    with_inputs("plan.xlsx", "in/plan.xlsx", {"cost_Large_and_Small": 120, "discount_rate_Robot": 0, "saving": 66})
    recalculate([folder / "in/plan.xlsx"], folder / "out")
    summary = openpyxl.load_workbook("out/plan.xlsx", data_only=True)["Summary"]
    large, small, robot, overhaul = results(summary, 5)[:4]
    assert (large, small, robot) == approx((30, 30, -1))
    assert overhaul == STALE  # As in its own file, the flows against a baseline are values.


@pytest.mark.parametrize("plan_extends", ["", "extends: company.yaml\n"])
def test_diff_gives_each_change_in_a_shared_file_its_effect(command, write, plan_extends):
    company = "shared: true\ndiscount_rate: 10%\ninputs: {price: 132}\ndescription:\n"
    write("company.yaml", company)
    write("q/a.yaml", "extends: ../company.yaml\ninvestments: {A: {flows: [-100, price]}}")
    write("plan.yaml", plan_extends + "proposals: [q]")
    git("init", "-q"), git("add", "."), git("commit", "-qm", "Plan")
    write("company.yaml", company.replace("10%", "20%").replace("132", "154"))
    (change,) = json.loads(command("diff", "HEAD", "plan.yaml", "--format", "json").out)["scenarios"]
    effects = {cause["what"]: cause["effects"]["A"] for cause in change["causes"]}
    suffix = "" if plan_extends else " (company)"
    assert effects == approx({f"price{suffix}": 20, f"discount_rate{suffix}": -10, "together": 154 / 1.2 - 120 - 10})


def test_diff_gives_its_effect_to_an_edit_of_a_shared_file_that_uses_a_new_input(command, write):
    write("company.yaml", "shared: true\ninputs: {price: 110}")
    write("q/a.yaml", "extends: ../company.yaml\ninvestments: {A: {flows: [-50, price]}}")
    write("plan.yaml", "discount_rate: 10%\nproposals: [q]")
    git("init", "-q"), git("add", "."), git("commit", "-qm", "Plan")
    write("company.yaml", "shared: true\ninputs: {markup: 2, price: 110 * markup}")
    (change,) = json.loads(command("diff", "HEAD", "plan.yaml", "--format", "json").out)["scenarios"]
    effects = {cause["what"]: cause["effects"]["A"] for cause in change["causes"]}
    assert effects == approx({"price (company)": 100, "markup (company)": 0})


@pytest.fixture
def with_shared_price(write):
    """A and B use a shared price, and a discounter builds on it. Each has a cost of its own."""
    write("company.yaml", "shared: true\ninputs: {price: {value: 100, low: 80, high: 120, distribution: uniform}}")
    for file, name, more in (("1", "Discounter", ", price: price * 50%"), ("a", "A", ""), ("b", "B", "")):
        inputs = f"inputs: {{cost: {{value: 1, sd: 1}}{more}}}"
        write(f"q/{file}.yaml", f"extends: ../company.yaml\n{inputs}\ninvestments: {{{name}: {{flows: [-5, price]}}}}")
    return "discount_rate: 0%\nproposals: [q]\n"


@pytest.mark.parametrize("price", ["100", "{value: 100, low: 80, high: 120, distribution: uniform}"])
def test_a_shared_input_moves_a_proposal_that_builds_on_it(evaluate, write, with_shared_price, price):
    write("company.yaml", f"shared: true\ninputs: {{price: {price}}}")
    result = evaluate(with_shared_price + "sensitivity: [price]\ngoal_seek: {input: price, equals: 0}")
    moved = by_input(result)["price (company)", None]
    assert swings(moved)["A"][1:4] == approx((moved.low - 5, moved.high - 5, 5))
    assert swings(moved)["Discounter"][1:4] == approx((moved.low / 2 - 5, moved.high / 2 - 5, 10))
    assert [solution.value for solution in result.goal_seek[0].results] == approx([5, 5, 5])


@pytest.mark.parametrize("correlations", ["[]", "[[cost, price, 0.8]]", "[[price, cost, 0.8]]"])
def test_a_shared_input_has_one_value_in_each_draw(evaluate, write, folder, with_shared_price, correlations):
    write("q/0.yaml", "inputs: {price: {value: 1, sd: 0.1}}\ninvestments: {Other: {flows: [-5, price]}}")
    write("q/1.yaml", (folder / "q/1.yaml").read_text().replace("[-5, price]", "[-5, price * 2]"))
    result = evaluate(with_shared_price + f"simulation: {{draws: 300, correlations: {correlations}}}")
    chances = {drawn.name: drawn.chance_first for drawn in result.simulation.investments}
    assert chances == approx({"Discounter": 1 / 3, "A": 1 / 3, "B": 1 / 3, "Other": 0})


def test_a_shared_input_that_is_set_is_still_one_input(command, write, with_shared_price):
    plan = write("plan.yaml", with_shared_price + "sensitivity: [price]")
    (scenario,) = json.loads(command(plan, "--set", "price=200", "--format", "json").out)["scenarios"]
    (moved,) = [moved for moved in scenario["sensitivity"] if moved["value"] == 200]
    assert (moved["input"], [swing["low"] for swing in moved["results"]]) == ("price", [175, 175, 175])


def test_a_shared_input_has_one_cell_in_the_workbook(command, write, folder, with_shared_price):
    command(write("plan.yaml", with_shared_price), "-o", "plan.xlsx")
    names = openpyxl.load_workbook("plan.xlsx").defined_names
    assert {name for name in names if name.startswith("price")} == {"price_company", "price_Discounter"}
    (folder / "in").mkdir()
    with_inputs("plan.xlsx", "in/plan.xlsx", {"price_company": 40})
    recalculate([folder / "in/plan.xlsx"], folder / "out")
    summary = openpyxl.load_workbook("out/plan.xlsx", data_only=True)["Summary"]
    assert sorted(results(summary, 5)[:3]) == approx([15, 35, 35])


def test_inputs_of_one_name_are_told_apart_by_their_files(evaluate, write):
    write("company.yaml", "shared: true\ninputs: {cost: 10}")
    write("q/c.yaml", "extends: ../company.yaml\ninvestments: {C: {flows: [-cost, 50]}, D: {flows: [-cost, 60]}}")
    write("r/plant.yaml", PLANT.replace("Large", "Tall").replace("Small", "Short"))
    plan = """extends: company.yaml
discount_rate: 10%
inputs: {cost: 20}
investments: {Own: {flows: [-cost, 50]}}
proposals: [p/plant.yaml, q, r]
sensitivity: all
"""
    labels = {moved.input for moved in evaluate(plan).sensitivity}
    assert labels == {"cost", "cost (company)", "cost (p/plant.yaml)", "cost (r/plant.yaml)"}


def test_python_data_that_builds_on_a_shared_input_keeps_the_two_apart(with_shared_price):
    investments = {"A": {"flows": [-5, "price"]}}
    scenario = {"extends": "company.yaml", "discount_rate": "0%", "inputs": {"price": "price * 1"}}
    inputs = by_input(ror_eval.evaluate({**scenario, "investments": investments, "sensitivity": "all"}))
    lows = {key: moved.results[0].low for key, moved in inputs.items()}
    assert lows == {("price (inherited)", None): 75, ("price", None): 85}
