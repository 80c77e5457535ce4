"""Notes on what a model may well not mean."""

import pytest

from ror_eval import Metric, Result
from support import plugin


@pytest.mark.parametrize(
    ("row", "tax", "is_noted"),
    [
        ("0,-20,-30", "paid", True),
        ("5,-20,-30", "paid", True),
        ("0,-20,-30", "-paid", False),
        ("-5,20,30", "paid", False),
        ("0,20,30", "-paid", False),  # A saving of tax, written as one.
    ],
)
def test_a_negative_row_of_tax_from_a_file(evaluate, write, row, tax, is_noted):
    write("model.csv", f"Year,0,1,2\nSales,0,100,150\nTax,{row}\n")
    text = "lines: {paid: {file: model.csv, row: Tax}}\n"
    notes = evaluate(text + f"investments: {{A: {{flows: [{{from: 0, to: 2, income: 99, tax: {tax}}}]}}}}")["A"].notes
    assert any("the line paid is negative, so its tax counts as a refund" in note for note in notes) == is_noted


LEVERED = """\
metrics: [irr, unlevered_irr]
inputs: {price: 1000, loan: 60%% * price, r: 5%%, tax_rate: 25%%}
lines: {rent: 9%% * price, cost_of_loan: r * loan, interest: [0, 30, 30], %s}
investments:
  A:
    flows:
      - {at: 0, invest: price, debt: loan}
      - {from: 1, to: 2, income: rent, tax: "%s", debt: "%s"}
      - {at: 2, withdraw: price, debt: -loan}
"""


@pytest.mark.parametrize(
    ("line", "tax", "debt", "is_noted"),
    [
        ("x: 0", "tax_rate * (rent - cost_of_loan)", "-cost_of_loan", True),
        ("taxes: tax_rate * (rent - r * loan)", "taxes", "-cost_of_loan", True),
        ("x: 0", "tax_rate * (rent - interest)", "-30", True),
        ("interest_income: 4", "tax_rate * (rent + interest_income)", "-30", False),
        ("x: 0", "tax_rate * rent", "-cost_of_loan", False),
        ("taxes: tax_rate * rent", "taxes", "-(rent - taxes) / 1.3", False),  # The loan is sized after tax.
    ],
)
def test_an_unlevered_irr_whose_tax_has_the_interest_shield(evaluate, line, tax, debt, is_noted):
    found = evaluate(LEVERED % (line, tax, debt))["A"]
    assert any("seems to rest on the debt's interest" in note for note in found["unlevered_irr"].notes) == is_noted
    assert not found["irr"].notes


@pytest.mark.parametrize(
    ("period", "rate", "is_noted"),
    [("month", "discount_rate", True), ("year", "discount_rate", False), ("month", "discount_rate / 12", False)],
)
@pytest.mark.parametrize("place", ["outputs: {worth: '%s'}", "outputs: {twice: 2 * worth}\ninputs: {worth: '%s'}"])
def test_a_yearly_rate_for_each_period(evaluate, period, rate, is_noted, place):
    text = f"discount_rate: 10%\nperiod: {period}\nlines: {{rent: 9}}\ninvestments: {{A: {{flows: [-1, 2]}}}}\n"
    notes = evaluate(text + place % f"npv({rate}, rent(1:24))")["A"].notes
    assert any(note.endswith("one period is (1 + discount_rate) ^ (1 / 12) - 1") for note in notes) == is_noted


@pytest.mark.parametrize(
    ("worth", "is_noted"),
    [
        ("npv(r, rent(1:12))", True),
        ("npv(discount_rate, rent(1), rent(2))", True),
        ("npv(r, sum(rent(1:12)), 99)", False),
    ],
)
def test_a_yearly_rate_under_another_name_or_for_single_values(evaluate, worth, is_noted):
    text = "discount_rate: 10%\nperiod: month\nlines: {rent: 9}\ninvestments: {A: {flows: [-r, 2]}}\n"
    assert bool(evaluate(text + f"inputs: {{r: discount_rate}}\noutputs: {{worth: '{worth}'}}")["A"].notes) == is_noted


@pytest.mark.parametrize(("life", "is_noted"), [("5", True), ("{value: 5, low: 4, high: 6}", False)])
def test_a_sensitivity_with_nothing_to_move(evaluate, life, is_noted):
    text = "discount_rate: 10%\nsensitivity: all\ninvestments: {A: {flows: [{from: 0, to: life, income: 9}]}}\n"
    assert ("has no input to move" in str(evaluate(text + f"inputs: {{life: {life}}}"))) == is_noted
    assert "has no input to move" in str(evaluate(text.replace("life", "5")))


def test_a_plugins_metric_that_replaces_a_built_in_one(evaluate):
    def metric(id):
        return Metric(id=id, title=id, unit="ratio", better="higher", compute=lambda ctx: Result.of(7))

    text = "metrics: [bcr, mine]\ninvestments: {A: {flows: [-1, 2]}}"
    found = evaluate(text, plugins=[plugin(metric("bcr"), metric("mine"))])["A"]
    assert found["bcr"].value == 7 and "in place of the built-in one" in found["bcr"].notes[0]
    assert not found["mine"].notes
