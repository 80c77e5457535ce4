"""Goal seek and tables, against closed forms."""

import math
import random

import pytest
import pyxirr

PRESSES = """\
discount_rate: 10%
inputs: {price: 40, volume: 2750, life: 6}
investments:
  New: {flows: [{at: 0, invest: 120000}, {from: 1, to: life, income: volume * price * 35%}]}
  Used: {flows: [{at: 0, invest: 50000}, {from: 1, to: 4, income: 700 * price}]}
"""


def annuity(rate, years):
    return (1 - (1 + rate) ** -years) / rate


def solutions(result):
    return {each.investment: each.value or each.reason for each in result.goal_seek[0].results}


def test_a_goal_is_met_for_each_investment(run):
    (goal,) = run(PRESSES + "goal_seek: {input: price, metric: irr, equals: 12%}").scenario["goal_seek"]
    expected = 120000 / annuity(0.12, 6) / 962.5, 50000 / annuity(0.12, 4) / 700
    assert [each["value"] for each in goal["results"]] == pytest.approx(expected, rel=1e-9)
    assert (goal["input"], goal["metric"], goal["equals"]) == ("price", "irr", 0.12)


def test_the_discount_rate_at_which_npv_is_0_is_the_irr(evaluate):
    found = solutions(evaluate(PRESSES + "goal_seek: [{input: discount_rate, equals: 0, investment: Used}]"))
    assert found == {"Used": pytest.approx(pyxirr.irr([-50000, *[28000] * 4]), rel=1e-9)}


def test_a_goal_for_an_output_a_sum_and_an_increment(evaluate):
    goal = "goal_seek: [{input: price, metric: %s, equals: %s}]\n"
    found = solutions(evaluate(PRESSES + goal % ("sales", "1e5") + "outputs: {sales: price * volume}"))
    assert found["New"] == pytest.approx(1e5 / 2750)
    new, used = 962.5 * annuity(0.1, 6), 700 * annuity(0.1, 4)
    assert solutions(evaluate(PRESSES + "  Both: {sum: [New, Used]}\n" + goal % ("npv", 0)))["Both"] == pytest.approx(
        170000 / (new + used)
    )
    assert solutions(evaluate(PRESSES + goal % ("npv", 0) + "baseline: Used")) == {
        "New": pytest.approx(70000 / (new - used))
    }


def test_a_goal_is_sought_even_where_the_base_case_has_no_value(evaluate):
    text = "inputs: {x: 5}\ninvestments: {P: {flows: [-10, x - 6]}}\ngoal_seek: {input: x, metric: irr, equals: 10%}"
    assert solutions(evaluate(text)) == {"P": pytest.approx(17)}


def test_a_goal_that_is_not_met_has_a_reason(evaluate):
    goal = "goal_seek: [{input: volume, metric: npv, equals: 1e9}]"
    found = solutions(evaluate(PRESSES.replace("2750", "{value: 2750, low: 2000, high: 3000}") + goal))
    assert found["New"].startswith("no value of volume from 0 up to 27,500 was found to give that; widen its range")
    assert found["Used"] == "its NPV does not depend on volume"
    capped = solutions(
        evaluate(
            PRESSES.replace("volume * price", "price * min(volume, 3000)")
            .replace("income: p", "income: 'p")
            .replace("35%", "35%'")
            + goal
        )
    )
    assert capped["New"] == "no value of volume was found to give that"


@pytest.mark.parametrize(
    ("x", "row", "expected"),
    [
        ("0", "at: 0, income: x", 1e6 - 1e5 * annuity(0.1, 10)),
        ("0", "at: 0, expense: x", 1e5 * annuity(0.1, 10) - 1e6),
        ("2", "at: 0, income: x", 1e6 - 1e5 * annuity(0.1, 10)),
        ("0%", "at: 0, income: 1e6 * x", 1 - 0.1 * annuity(0.1, 10)),
        ("2%", "at: 0, income: 5e5 * (1 + x)", 1 - 0.2 * annuity(0.1, 10)),
        ("0.02", "at: 0, income: 5e5 * (1 + x)", 1 - 0.2 * annuity(0.1, 10)),
        ("{value: 2%, high: 3%}", "at: 0, income: 5e5 * (1 + x)", 1 - 0.2 * annuity(0.1, 10)),
    ],
)
def test_with_no_range_the_search_widens(evaluate, x, row, expected):
    flows = f"[{{at: 0, invest: 1e6}}, {{from: 1, to: 10, income: 1e5}}, {{{row}}}]"
    text = f"discount_rate: 10%\ninputs: {{x: {x}}}\ninvestments: {{P: {{flows: {flows}}}}}\nsensitivity: x\n"
    result = evaluate(text + "goal_seek: {input: x, equals: 0}")
    assert solutions(result)["P"] == pytest.approx(expected, rel=1e-9)
    is_widened_in_a_sensitivity = x != "2"
    assert result.sensitivity[0].results[0].break_even == (
        solutions(result)["P"] if is_widened_in_a_sensitivity else None
    )


def test_a_goal_for_the_discount_rate_may_be_below_0(evaluate):
    text = "discount_rate: 8%\ninvestments: {P: {flows: [-100, 90]}}\ngoal_seek: {input: discount_rate, equals: 0}"
    assert solutions(evaluate(text)) == {"P": -0.1}


def test_a_table_has_each_figure_and_its_winner(run, command):
    (table,) = run(PRESSES + "tables: [{rows: {price: [32, 40]}, columns: {volume: [2000, 3000]}}]").scenario["tables"]
    expected = [[0.35 * price * volume * annuity(0.1, 6) - 120000 for volume in (2000, 3000)] for price in (32, 40)]
    assert table["results"][0]["values"] == [pytest.approx(row) for row in expected]
    assert table["winners"] == [["Used", "New"]] * 2
    assert ["40", "Used", "38,756", "New", "62,921"] in [line.split() for line in command("s.yaml").out.splitlines()]


def test_a_cell_is_what_a_what_if_gives(evaluate):
    text = PRESSES.replace("Used: {", "Used: {inputs: {price: price * 90%}, discount_rate: 5%, ")
    table = "tables: {rows: {discount_rate: [7%]}, columns: {price: [33]}, metric: eaa}\n"
    result = evaluate(text + table + "what_if: {W: {discount_rate: 7%, inputs: {price: 33}}}")
    assert [each.values for each in result.tables[0].results] == [
        ((each["eaa"].value,),) for each in result.what_if[0].investments
    ]


def test_a_table_of_one_input_may_move_a_time_and_explains_a_gap(evaluate):
    (table,) = evaluate(PRESSES + "tables: [{rows: {life: [0, 5]}}]").tables
    new = table.results[0]
    assert new.values == ((None,), (pytest.approx(38500 * annuity(0.1, 5) - 120000),)) and new.reasons[0][0]
    assert table.winners == (("Used",), ("Used",)) and table.columns is None


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ("goal_seek: {input: prise, equals: 0}", 's.yaml:6:20: input: unknown input "prise"; did you mean price?'),
        ("goal_seek: [{input: price, metric: irr, equals: 12}]", "could mean 12% or 1200%"),
        ("goal_seek: [{input: price, target: 0}]", "did you mean equals?"),
        ("goal_seek: [{input: price, equals: 0, metric: nvp}]", "did you mean npv?"),
        ("goal_seek: [{input: price, equals: 0, investment: Old}]", "unknown investment"),
        ("goal_seek: [{input: life, equals: 0}]", "sets a time"),
        ("tables: [{rows: {price: [-10%, 10%]}}]", "write the values themselves"),
        ("tables: [{rows: {discount_rate: [8, 10]}}]", "could mean 8%"),
        ("tables: [{rows: {price: [1]}, columns: {price: [2]}}]", "of one input"),
        ("tables: [{rows: [1, 2]}]", "one input with its values"),
        (f"tables: [{{rows: {{price: {list(range(51))}}}}}]", "the limit of 50"),
    ],
)
def test_refusals(keys, said, refusal):
    assert said in refusal(PRESSES + keys)


def test_too_much_work_is_refused_before_it_starts(refusal):
    side = list(range(1, 51))
    long = PRESSES.replace("life: 6", "life: 20000") + "period: day\n"
    assert "give fewer values" in refusal(long + f"tables: {{rows: {{price: {side}}}, columns: {{volume: {side}}}}}")


DISCOUNTED = """\
discount_rate: 0%
inputs: {price: 40}
investments:
  List: {flows: &rows [{at: 1, income: price}]}
  Discounted: {inputs: {price: price * 90%}, flows: *rows}
  Fixed: {inputs: {price: 20}, flows: *rows}
  Both: {sum: [List, Discounted]}
"""


def npvs(case):
    return [each["npv"].value for each in case.investments]


def test_a_share_of_the_scenarios_input_follows_it_everywhere(evaluate, run):
    keys = (
        "what_if: {W: {inputs: {price: 100}}}\ntables: {rows: {price: [100]}}\ngoal_seek: {input: price, equals: 171}"
    )
    result = evaluate(DISCOUNTED + keys)
    assert npvs(result.what_if[0]) == [each.values[0][0] for each in result.tables[0].results] == [100, 90, 100, 190]
    assert solutions(result) == {"List": 171, "Discounted": 190, "Fixed": 171, "Both": 90}
    assert run(DISCOUNTED, "--set", "price=100").cell("npv", 1)["value"] == 90


def test_a_what_if_for_only_that_investment_sets_its_own_input(evaluate):
    text = DISCOUNTED + "what_if: {W: {inputs: {price: 100}, only: Discounted}, X: {inputs: {price: price + 1}}}"
    assert list(map(npvs, evaluate(text).what_if)) == [[40, 100, 20, 140], [41, 37, 21, 78]]


def test_it_follows_the_scenarios_input_and_not_the_one_that_is_inherited(evaluate, write):
    write("base.yaml", "inputs: {price: 80}")
    text = "extends: base.yaml\n" + DISCOUNTED.replace("price: 40", "price: price / 2")
    result = evaluate(text + "what_if: {W: {inputs: {price: 100}}}\ngoal_seek: {input: price, equals: 45}")
    assert (npvs(result.what_if[0])[:2], solutions(result)["Discounted"]) == ([100, 90], 50)


MACHINES = """\
discount_rate: 10%
inputs: {{units: {units}}}
investments:
  A: {{flows: [{{at: 0, invest: "50_000 * ceiling(units / {each})"}}, {{from: 1, to: 5, income: 14 * units}}]}}
"""


def test_a_jump_is_passed_over_for_a_value_that_meets_the_goal(evaluate):
    result = evaluate(MACHINES.format(units=1190, each=1200) + "goal_seek: {input: units, metric: irr, equals: 10%}")
    (found,) = result.goal_seek[0].results
    assert (found.value, found.jump) == (pytest.approx(50_000 / 14 / annuity(0.1, 5), rel=1e-9), 1200)
    assert "its IRR also jumps past the goal where units is 1,200" in str(result)


def test_a_goal_that_is_only_jumped_over_says_so(evaluate):
    text = "inputs: {x: 9}\ninvestments: {P: {flows: [-100, 'if(x >= 10, 130, 110)']}}\n"
    (found,) = evaluate(text + "goal_seek: {input: x, metric: irr, equals: 20%}").goal_seek[0].results
    assert (found.value, found.jump) == (None, 10)
    assert found.reason == "its IRR only jumps past that where x is 10, from 10.00% to 30.00%"


def test_every_answer_meets_its_goal(evaluate):
    rng, jumps = random.Random(34), 0
    for _ in range(25):
        each, goal = rng.randint(1000, 1600), rng.randint(2, 20) / 100
        text = MACHINES.format(units=rng.randint(500, 4000), each=each)
        (found,) = evaluate(text + f"goal_seek: {{input: units, metric: irr, equals: {goal}}}").goal_seek[0].results
        jumps += found.jump is not None
        if found.value is not None:
            flows = [-50_000 * math.ceil(found.value / each), *[14 * found.value] * 5]
            assert pyxirr.irr(flows) == pytest.approx(goal, abs=1e-8)
        else:
            assert 14 * each * annuity(goal, 5) < 50_000  # Even a full machine falls short.
    assert jumps >= 3


def test_few_digits_in_the_report_do_not_blur_the_answer(evaluate):
    result = evaluate(PRESSES + "goal_seek: {input: price, metric: irr, equals: 12.3456%}", digits=2)
    assert solutions(result)["Used"] == pytest.approx(50000 / annuity(0.123456, 4) / 700, rel=1e-9)


@pytest.mark.parametrize("volume", [9500, 9990, 10_001, 12_000, 16_000])
@pytest.mark.parametrize("goal", [0.15, 0.2])
def test_the_nearest_answer_may_lie_just_before_the_next_machine(evaluate, volume, goal):
    result = evaluate(f"""
inputs: {{volume: {volume}}}
investments:
  F: {{flows: [{{at: 0, invest: 1e5 + 15e4 * ceiling(volume / 5000)}}, {{from: 1, to: 8, income: 12 * volume - 3e4}}]}}
goal_seek: {{input: volume, metric: irr, equals: {goal}}}
""")
    needed = {machines: ((1e5 + 15e4 * machines) / annuity(goal, 8) + 3e4) / 12 for machines in range(1, 9)}
    answers = [each for machines, each in needed.items() if math.ceil(each / 5000) == machines]
    assert solutions(result)["F"] == pytest.approx(min(answers, key=lambda each: abs(each - volume)), rel=1e-9)
