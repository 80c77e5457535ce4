"""An output is a metric like any other. Expected values are worked out here by formula."""

import json
from fractions import Fraction

import pytest

from support import git

PLANTS = """\
discount_rate: 10%
inputs: {price: {value: 12, low: 9, high: 15}}
lines: {energy: {from: 1, to: 2, value: size}}
outputs:
  lcoe: {value: "capex / npv(discount_rate, energy(1:2))", title: LCOE, unit: USD/MWh, better: lower}
  margin: {value: npv / capex, unit: "%", better: higher}
  doubled: 2 * margin
investments:
  A: {inputs: {capex: 100, size: 10}, flows: &flows [-capex, price * energy, price * energy]}
  B: {inputs: {capex: 210, size: 20}, flows: *flows}
"""
ANNUITY = Fraction(10, 11) + Fraction(100, 121)


def test_an_output_is_reported_ranked_and_checked(run):
    done = run(PLANTS + "rank_by: lcoe\nchecks: [{metric: margin, min: 100%}]\nwhat_if: {Dear: {inputs: {capex: 300}}}")
    assert done.cell("lcoe") | {"precise": 0} == {
        "status": "ok",
        "unit": "ratio",
        "label": "USD/MWh",
        "value": float(10 / ANNUITY),
        "precise": 0,
        "rank": 1,
        "notes": [],
    }
    assert (done.cell("doubled")["value"], done.cell("doubled")["rank"]) == (float(2 * (ANNUITY * 120 / 100 - 1)), None)
    assert [each["passed"] for each in done.scenario["checks"][0]["results"]] == [True, False]
    assert done.scenario["what_if"][0]["ranking"]["order"] == ["B", "A"]


def test_the_command_line_and_a_program_may_name_an_output(run, evaluate, write, command):
    assert run(PLANTS, "--rank-by", "lcoe").scenario["ranking"]["by"] == "lcoe"
    assert list(evaluate(PLANTS, metrics="margin")["A"].metrics) == ["margin", "npv"]
    assert "did you mean lcoe?" in run(PLANTS, "--metrics", "lceo").err
    with pytest.raises(ValueError, match="cannot rank"):
        evaluate(PLANTS, rank_by="doubled")
    assert "LCOE (USD/MWh)" in command("s.yaml").out
    shown = command("explain", "s.yaml", "margin", "--investment", "A").out
    assert "margin = npv / capex" in shown and f"{float(120 * ANNUITY - 100):.7f}" in shown


def test_a_sensitivity_and_a_simulation_follow_an_output(evaluate):
    result = evaluate(PLANTS + "rank_by: margin\nsensitivity: [price]\nsimulation: {draws: 100000}")
    assert result.sensitivity[0].results[0].low == pytest.approx(float(90 * ANNUITY / 100 - 1))
    assert result.simulation.investments[0].mean == pytest.approx(float(120 * ANNUITY / 100 - 1), rel=1e-4)


def test_diff_gives_the_effect_on_an_output(write, command):
    write("s.yaml", PLANTS + "rank_by: lcoe")
    git("init", "-q"), git("add", "."), git("commit", "-qm", ".")
    write("s.yaml", PLANTS.replace('"capex /', '"2 * capex /') + "rank_by: lcoe")
    (cause,) = json.loads(command("diff", "HEAD", "--format", "json").out)["scenarios"][0]["causes"]
    assert cause["what"] == "lcoe" and cause["effects"]["A"] == pytest.approx(float(10 / ANNUITY))


def test_one_that_cannot_be_worked_out_has_a_reason(evaluate):
    result = evaluate(
        "inputs: {x: 0}\noutputs: {a: 1 / x, b: npv + 1, c: 'if(x, npv, 7)', d: y}\n"
        "investments: {P: {flows: [-1, 2], inputs: {y: 3}, outputs: {own: 5}}, Q: {flows: [-1, 3]}}"
    )
    assert (result.status, result["P"]["c"].value, result["P"]["d"].value, result["P"]["own"].value) == ("ok", 7, 3, 5)
    reasons = {id: (result["Q"][id].status, result["Q"][id].reason) for id in ("a", "b", "own")}
    assert reasons == {
        "a": ("undefined", '"1 / x" divides by zero'),
        "b": ("undefined", "npv has no value: needs a discount_rate"),
        "own": ("not_applicable", "needs a formula for own under its outputs"),
    }
    assert result["Q"]["d"].status == "undefined"


def test_an_input_comes_before_a_metric_and_an_output_before_a_newer_one(evaluate):
    result = evaluate("inputs: {gain: 4}\noutputs: {a: gain, bcr: 9}\ninvestments: {P: {flows: [-1, 2]}}")
    assert (result["P"]["a"].value, result["P"]["bcr"].value) == (4, 9)


@pytest.mark.parametrize(
    ("outputs", "more", "said"),
    [
        ("{a: x * 2}", "", "write x(1), or x(1:10)"),
        ("{a: t}", "", "it has no t"),
        ("{a: b, b: a}", "", "a -> b -> a"),
        ("{npv: 1}", "", "is a metric already"),
        ("{Least cover: 1}", "", "under title"),
        ("{a: nvp}", "", "did you mean npv?"),
        ("{a: {title: A}}", "rank_by: a", "add value"),
        ("{a: 1}", "rank_by: a", "cannot rank"),
        ("{a: 1}", "checks: [{winner: P, by: a}]", "cannot rank"),
        ("{own: {value: 1, unit: kg}}", "", "has the unit kg elsewhere"),
        ("{a: 1}", "inputs: {z: a + 1}", '"a" is not a number, an input or a line'),
    ],
)
def test_a_faulty_output_is_refused(outputs, more, said, refusal):
    own = "{P: {flows: [-1, 2], outputs: {own: {value: 1, unit: t}}}}"
    assert said in refusal(f"lines: {{x: [1, 2]}}\noutputs: {outputs}\ninvestments: {own}\n{more}")


def test_a_chain_of_as_many_outputs_as_are_allowed(run, command):
    """Each names the two before it, so to follow every path would never end."""
    chain = "".join(f"  o{n}: o{n - 1} + 1 + 0 * o{max(n - 2, 0)}\n" for n in range(999, 0, -1))
    text = "inputs: {x: {value: 1, sd: 0.1}}\ninvestments: {A: {flows: [-1, 2]}}\n"
    text += (
        f"outputs:\n{chain}  o0: x\nsimulation: {{draws: 100}}\nchecks: [{{metric: o999, min: 1000, chance: 50%}}]\n"
    )
    done = run(text + "goal_seek: {input: x, metric: o999, equals: 1002}", "-o", "r.xlsx", "-o", "r.html")
    assert (done.status, done.cell("o999")["value"]) == (0, 1000)
    assert done.scenario["checks"][0]["results"][0]["actual"] == 0.5
    assert done.scenario["goal_seek"][0]["results"][0]["value"] == 3
    assert "o999 = 1,000" in command("explain", "s.yaml", "o999").out
