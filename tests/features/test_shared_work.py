"""The cases of an analysis share what does not differ between them, and each is still what a what-if would be."""

import pytest

import ror_eval
from formula_places import PLACES, trial
from ror_eval import Function
from support import plugin


@pytest.mark.parametrize("place", PLACES)
def test_each_cell_of_a_table_is_its_what_if(place):
    found = trial(place, 0)
    inputs = found.scenario["inputs"]
    other = next(name for name in inputs if name.startswith("other_"))
    rows, columns = ([inputs[name]["low"], inputs[name]["high"]] for name in (found.input, other))
    table = {"rows": {found.input: rows}, "columns": {other: columns}, "metric": "npv"}
    (tabulated,) = ror_eval.evaluate(found.scenario | {"tables": [table]}, metrics=["npv"]).tables
    for row, column in ((0, 0), (0, 1), (1, 0), (1, 1)):
        what_if = {"W": {"inputs": {found.input: rows[row], other: columns[column]}}}
        result = ror_eval.evaluate(found.scenario | {"what_if": what_if}, metrics=["npv"])
        for each in tabulated.results if result.what_if else ():
            assert each.values[row][column] == result.what_if[0][each.investment]["npv"].value


def test_a_line_is_worked_out_once_for_each_value_of_the_inputs_behind_it(evaluate):
    calls = []
    seen = Function(name="seen", compute=lambda x: calls.append(x) or x)
    text = """
discount_rate: 0%
inputs: {price: 7, cost: 3, share: 1}
lines: {sales: seen(price) * share * t}
investments:
  A: {flows: [{from: 1, to: 2, income: sales, expense: cost}]}
  B: {flows: [{from: 1, to: 2, income: sales}]}
  C: {inputs: {share: 2}, flows: [{from: 1, to: 2, income: sales}]}
tables: [{rows: {cost: [1, 2, 4]}, columns: {price: [10, 20]}}]
"""
    a, b, c = evaluate(text, plugins=[plugin(functions=[seen])]).tables[0].results
    assert a.values == ((28, 58), (26, 56), (22, 52)) and b.values == ((30, 60),) * 3 and c.values == ((60, 120),) * 3
    assert calls.count(10) <= 2 * 2 + 2  # Two times and two shares, and a first try that lacked the share.


def test_a_part_of_a_formula_that_does_not_change_over_time_is_worked_out_once(evaluate):
    calls = []
    seen = Function(name="seen", compute=lambda x: calls.append(x) or x)
    text = """
inputs: {price: 7}
lines: {units: 2 * t}
investments:
  A: {flows: [{from: 1, to: 4, income: "seen(price + units(1)) * t + seen(if(t > 2, 10, 20)) + seen(units + 100)"}]}
"""
    result = evaluate(text, metrics=["gain"], plugins=[plugin(functions=[seen])])
    assert result["A"]["gain"].value == 9 * (1 + 2 + 3 + 4) + 20 + 20 + 10 + 10 + 102 + 104 + 106 + 108
    assert calls.count(9) == 1
