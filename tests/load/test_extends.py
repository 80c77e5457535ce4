import pytest

import ror_eval

P = "investments: {P: {flows: [-100, a + b]}}\n"


def test_the_later_file_wins_and_checks_add_up(write, evaluate):
    write("base/root.yaml", "shared: true\nname: Root\ninputs: {a: 1, b: 1}\nchecks: [{metric: gain, min: 0}]")
    write("base/one.yaml", "extends: root.yaml\ninputs: {a: 2, unused: volume}\ndiscount_rate: 5%")
    write("base/two.yaml", "extends: root.yaml\ninputs: {a: 50}")
    result = evaluate(
        f"extends: [base/one.yaml, base/two.yaml]\nlines: {{b: 55}}\n{P}checks: [{{metric: npv, equals: 0}}]"
    )
    assert (result.name, result["P"]["gain"].value) == ("s", 5)
    assert [(each.passed, each.file, each.line) for each in result.checks] == [
        (True, "base/root.yaml", 4),
        (True, "s.yaml", 4),
    ]


@pytest.mark.parametrize(
    ("two", "own", "says"),
    [
        ("inputs: {a: 3}", "", "one.yaml and two.yaml both set a, and the second is used"),
        ("inputs: {a: 3}", "inputs: {a: 4}", None),
        ("inputs: {a: 2}", "", None),
        ("inputs: {a: a + 1}", "", None),
        ("extends: one.yaml\ninputs: {a: 3}", "", None),
        (
            "name: Two",
            "investments: {P: {flows: [-1, a, b]}}",
            "P replaces all of the investment of that name in one.y",
        ),
    ],
)
def test_what_merging_drops_is_noted(write, evaluate, two, own, says):
    write("one.yaml", "inputs: {a: 2, b: 1}\n" + P)
    write("two.yaml", two)
    notes = evaluate(f"extends: [one.yaml, two.yaml]\n{own}")["P"].notes
    assert [says in note for note in notes] == ([True] if says else [])


def test_a_path_starts_from_the_file_that_holds_it(write, evaluate):
    write("base/cpi.csv", "Year,Level\n0,100\n1,110\n")
    write("base/c.yaml", "inflation: {levels: {file: cpi.csv}}\ninputs: {a: 21, b: 100}")
    assert evaluate(f"extends: base/c.yaml\n{P}")["P"]["real"].value == 0.1
    assert (
        ror_eval.evaluate({"extends": "base/c.yaml", "investments": {"P": {"flows": [-100, "a + b"]}}})["P"][
            "real"
        ].value
        == 0.1
    )


@pytest.mark.parametrize(
    ("base", "says"),
    [
        ("inputs:\n  a: 1 / 0\n  b: 1", "c.yaml:2:6: a: "),
        ("\nzzz: 1", "c.yaml:2:1: unknown key"),
        ("a: [", "c.yaml:1:"),
        ("- 1", 's.yaml:1:10: extends: the file "c.yaml" holds no keys'),
        ("extends: s.yaml", "extends this one in turn"),
        ("extends: none.yaml", 'c.yaml:1:10: extends: the file "none.yaml" does not exist'),
        ("extends: ../out.yaml", "is outside the working directory"),
        ("extends: secret.txt", "is not YAML"),
    ],
)
def test_a_fault_is_in_the_file_that_holds_it(write, refusal, base, says):
    write("../out.yaml", "inputs: {a: 1, b: 1}")
    write("c.yaml", base)
    assert says in refusal(f"extends: c.yaml\n{P}")


def test_a_run_validates_a_shared_file_and_passes_over_it(write, command):
    good = write("good.yaml", "shared: true\nlines: {sales: units * 2}\nchecks: [{line: cover, min: 1}]")
    assert command(good).status == 0
    done = command(write("bad.yaml", "shared: true\ndiscount_rate: 10"))
    assert done.status == 2 and "bad.yaml:2:16" in done.err


def test_an_inputs_own_name_means_the_inherited_one(write, evaluate):
    write("root.yaml", "discount_rate: 0%\ninputs: {a: {value: 200, sd: 10}, b: 7}")
    write("mid.yaml", "extends: root.yaml\ninputs: {a: a * 90%, b: b + 1}")
    result = evaluate("""
extends: mid.yaml
inputs: {a: {value: a - 30}, b: 1}
investments: {P: {flows: [-100, a + b]}, Q: {inputs: {a: a / 2}, flows: [-100, a + b]}}
what_if: {W: {inputs: {a: a + 2}}}
sensitivity: a
simulation:
""")
    assert [each["npv"].value for case in (result, *result.what_if) for each in case.investments] == [51, -24, 53, -22]
    assert result.simulation.investments[0].sd == pytest.approx(9, rel=1e-3)
    assert {(each.input, each.value) for each in result.sensitivity} == {("a", 150), ("a", 75), ("a (inherited)", 200)}


def test_a_fault_in_an_inherited_input_is_in_its_file(write, refusal):
    write("c.yaml", "inputs:\n  a: 1 / 0\n  b: 1")
    assert "c.yaml:2:6: a (inherited): " in refusal(f"extends: c.yaml\ninputs: {{a: a * 2}}\n{P}")


def test_an_exchange_rate_overrides_its_inverse(write, evaluate):
    write("c.yaml", "currency: USD\nexchange_rates: {EUR/USD: 1.1}")
    text = "extends: c.yaml\nexchange_rates: {USD/EUR: 0.5}\ninvestments: {P: {currency: EUR, flows: [-1, 3]}}"
    assert evaluate(text, metrics=["gain"])["P"]["gain"].value == 4
