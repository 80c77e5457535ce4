import random

import pytest
import pyxirr

from ror_eval import Function, hookimpl


@pytest.fixture
def values_of(flows_of):
    def values_of(formulas):
        flows = flows_of(f"investments: {{P: {{flows: {list(formulas)}}}}}")
        return [float(flows.get(str(time), 0)) for time in range(len(formulas))]

    return values_of


def test_published_spreadsheet_examples(values_of):
    examples = {
        # Microsoft's pages on each function.
        "pmt(8% / 12, 10, 10000)": -1037.03,
        "pv(8% / 12, 12 * 20, 500)": -59777.15,
        "ipmt(10% / 12, 1, 36, 8000)": -66.67,
        "ppmt(10% / 12, 1, 24, 2000)": -75.62,
        "sln(30000, 7500, 10)": 2250,
        "syd(30000, 7500, 10, 1)": 4090.91,
        "ddb(2400, 300, 10, 10)": 22.12,
        # The manual of Formula One.
        "ddb(10000, 1000, 7, 3)": 1457.73,
    }
    assert [round(value, 2) for value in values_of(examples)] == list(examples.values())


def test_annuities_agree_with_pyxirr(values_of):
    rng, expected = random.Random(3), {}
    for _ in range(60):
        rate, nper, start = rng.choice([0, 0.004, 0.09, -0.02]), rng.randint(1, 40), rng.randint(0, 1)
        per, a, b = rng.randint(1, nper), rng.randint(-9000, 9000), rng.randint(-9000, 9000)
        for name in ("pmt", "pv", "fv", "ipmt"):
            arguments = (rate, per, nper, a, b) if name == "ipmt" else (rate, nper, a, b)
            formula = f"{name}({', '.join(map(str, arguments))}, {start})"
            expected[formula] = getattr(pyxirr, name)(*arguments, pmt_at_beginning=bool(start))
        # pyxirr's own ppmt takes interest from a first payment that is made at once.
        payment = pyxirr.pmt(rate, nper, a, b, pmt_at_beginning=bool(start))
        expected[formula.replace("ipmt", "ppmt")] = payment - expected[formula]
    assert values_of(expected) == pytest.approx(list(expected.values()), rel=1e-9, abs=1e-7)


@pytest.mark.parametrize("factor", [1.5, 2, 9])
def test_declining_balance_follows_its_definition(values_of, factor):
    book, expected = 5000, []
    for _ in range(6):
        expected.append(min(book * factor / 6, book - 900))
        book -= expected[-1]
    assert values_of([f"ddb(5000, 900, 6, {year}, {factor})" for year in range(1, 7)]) == pytest.approx(expected)


def test_a_plugins_function(evaluate):
    class Plugin:
        @hookimpl
        def ror_functions(self):
            return [Function(name="acme_half", compute=lambda x: x / 2), Function(name="broken", compute=lambda: None)]

    def result(formula):
        return evaluate(f"investments: {{P: {{flows: [-1, {formula}]}}}}", metrics=["gain"], plugins=[Plugin()])

    assert result("ACME_HALF(7)")["P"]["gain"].value == 2.5
    assert result("broken()").status == "error" and "expected a number" in result("broken()").errors[0].message
