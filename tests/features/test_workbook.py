"""Each workbook is recalculated by LibreOffice, as it was saved and with an input changed."""

import datetime
import json
import shutil
from typing import NamedTuple

import openpyxl
import pytest

import ror_eval
from ror_eval.cli.main import main
from spreadsheets import ours, recalculate, results, with_inputs
from support import A_AND_B, ROOT, SCENARIOS

PLUGIN = """
from ror_eval import *
@hookimpl
def ror_functions():
    return [Function(name="acme_double", compute=lambda x: 2 * x)]
"""
RATE = "discount_rate: 10%\n"
FUNCTIONS = [
    "floor(x * 7.3) + ceiling(-x / 3, 0.5) + floor(-x, 4) + round(x / 7) + round(x / 7, 2) + mod(-x, 3)",
    "min(x > 3, 2) + max(x = 5, -1) + (x < 9) * 3 + if(and(x, not(x < 0), or(0, t > 1)), 5, 1) + ((x > 1) = 1)",
    "-(x ^ 2) + (-x) ^ 2 + 2 ^ (-x) + x / (2 / x) - (x - (1 - x)) + 3 * -x + abs(-x) + 40",
    "sqrt(x) + exp(x / 9) + ln(x) + sln(90, x, 4) + syd(90, x, 4, t) + ddb(90, x, 4, t)",
    "-pmt(x / 100, 9, 500) - ipmt(x / 100, t, 9, 500) - ppmt(x / 100, t, 9, 500, 0, 1)",
    "-pv(x / 100, 3, 9) - fv(x / 100, 3, 9, 1, 1)",
]
MODELS = {
    "two roots": (
        "options: {irr: {between: [15%, 50%]}}\ninputs: {x: 230}\ninvestments: {A: {flows: [-100, x, -132]}}",
        {"x": 231},
    ),
    "functions": (
        RATE
        + "inputs: {x: 5}\ninvestments:\n"
        + "".join(
            f"  F{n}: {{flows: [{{at: 0, invest: 99}}, {{from: 1, to: 4, amount: '{each}'}}]}}\n"
            for n, each in enumerate(FUNCTIONS)
        ),
        {"x": 6.5},
    ),
    "names that a spreadsheet refuses": (
        RATE + "inputs: {q1: 10, r: 2, c2x: 3, 'true': 4, Price: 5, price: 6, 价格: 7, rate: 8, 'लागत': 9, मूल्य: 1}\n"
        "investments: {'a/b [1]': {flows: [-20, q1 + r + c2x + true, Price * price, 价格 + rate + लागत + मूल्य]},"
        " \"A?B 'x'\": {flows: [-9, 价格 * 2]}, Inputs: {flows: [-1, r]}}",
        {"价格": 9, "rate": 3},
    ),
    "lines at other times": (
        RATE
        + """
inputs: {g: 3, lag: 1, n: 4, all: "sum(a, 1, n) + a(2)"}
lines:
  a: {from: 1, value: 10 + g * t}
  b: a(t - 2) + a(t + 2) + a(t - lag) + a(3)
  c: sum(a, t - 1, t) + sum(a, t - lag, t + lag) + sum(c, 0, t - 1) / 10
  ahead: {to: n, value: (ahead(t + 1) + a) / 1.1}
  ratio: b / a
  later: if(g > 3, a(t + 5), 0)
  listed: [1, g, 3]
  level: {from: 2, to: 3, value: 7}
investments:
  A: {flows: [{at: 0, invest: all * 9}, {from: 1, to: n, income: b + c + ahead + ratio + listed + level + later}]}
""",
        {"g": 4, "lag": 2, "n": 6},
    ),
    "empty cells": (
        RATE
        + """
inputs: {x: 40}
lines:
  orders: {2: 70, 4: 30}
  level: {from: 2, to: 3, value: 7}
  sold: min(orders, x) + max(level - 9, -level(t - 1), orders(t - 1)) + min(level(t - 1), 5) + and(orders, 1)
investments: {A: {flows: [{at: 0, invest: 60}, {from: 0, to: 4, income: sold}]}}
""",
        {"x": 20},
    ),
    "what spreadsheets dispute": (
        RATE + "inputs: {x: 0, Print_Area: 3, database: 0.1, tenths: 0.3}\ninvestments:\n"
        "  A: {flows: [-9, x ^ (t - 1) + Print_Area, '5 + (mod(tenths, database) = 0) + mod(-tenths, 0.2)']}\n"
        f"  B: {{flows: [-9, 'max({','.join(['x', '1'] * 150)},Print_Area * 4)']}}",
        {"tenths": 0.7, "x": 2},
    ),
    "an opening value of 0": (
        RATE + "inputs: {x: 0}\ninvestments:\n  A: {initial: x, final: 30, years: 3, flows: {1: -9}}\n"
        "  B: {flows: {2: -9}, valuations: {1: x, 3: 12}}",
        {"x": 1},
    ),
    "steps, growth and months": (
        RATE + "period: month\ninputs: {n: 30, g: 5%}\ninvestments:\n"
        "  A: {flows: [{at: 0, invest: 500}, {from: 2, to: n, every: quarter, income: 70, growth: g}]}\n"
        "  B: {initial: 100, final: 100 + n, months: n}\n  C: {flows: {0: -100, n: 150}}",
        {"n": 41, "g": 0.2},
    ),
    "mid-period": (
        RATE + "mid_period: true\ninputs: {x: 40}\n"
        "investments: {A: {flows: [-100, x, x, x], valuations: {3: 2 * x}}, B: {flows: {2025: -9, 2026: x}},"
        " C: {as_of: 2025-06-30, flows: {2024: -5, 2025: -9, 2026: x}, valuations: {2026: 7}},"
        " D: {as_of: 2024-12-31, mid_period: false, flows: {2025: -9, 2026: x}}}",
        {"x": 45},
    ),
    "rates that change": (
        "discount_rate: {yields: {0: 3%, 2: 9%, 3.5: 20%}}\ninputs: {x: 40}\n"
        "investments: {A: {flows: [-100, x, x, x, x, x]}}",
        {"x": 45},
    ),
    "dates": (
        RATE
        + """
inputs: {x: 40}
investments:
  Years:
    lines: {sales: {from: 2026, value: x * t}, before: sales(2027) + sales(t - 1)}
    flows: [{at: 2025, invest: 100}, {from: 2026, to: 2028, income: sales + before, growth: 3%}]
  Days: {flows: {2024-03-15: -100, 2024-11-02: x, 2026-01-31: 90}}
  Thirty: {day_count: 30/360 US, flows: {2024-01-31: -100, 2024-02-29: x, 2026-08-31: 90}}
  Valued earlier: {day_count: 30/360 US, as_of: 2023-12-15, flows: {2024-01-31: -100, 2024-05-30: x, 2026-08-31: 90}}
  Returns: {returns: {2024-01-31: 1%, 2024-02-29: 2%, 2024-03-31: -1%}}
  Months: {flows: [{at: 2024-01, invest: 400}, {from: 2024-02, to: 2025-06, every: month, income: x, growth: 9%}]}
  Halves: {flows: [{at: 0, invest: 100}, {from: 0.5, to: 2, every: 0.5, income: x, growth: 9%}]}
""",
        {"x": 45},
    ),
    "overrides": (
        "discount_rate: k + 2%\ninputs: {k: 8%, price: 50, twice: 2 * price}\ninvestments:\n"
        "  A: {flows: [-80, twice]}\n  B: {inputs: {price: price * 90%}, discount_rate: k, flows: [-80, twice]}",
        {"k": 0.03},
    ),
    "roots come and go": (
        RATE + "inputs: {x: 0}\ninvestments:\n  None: {flows: [-9, x]}\n  One: {flows: [-100, 230, -x]}\n"
        "  Lost: {initial: 9, final: x, years: 2}",
        {"x": 132},
    ),
    "no sign change, a double root and a total loss": (
        RATE + "investments: {A: {flows: [1, 1]}, B: {flows: [-1, 2, -1]}, C: {initial: 9, final: 0, years: 2},"
        " D: {initial: 1, final: 2}, E: {returns: [5%, 6%]}}",
        {"discount_rate": 0.2},
    ),
}
MOVED = "inputs: {n: 2}\ninvestments: {A: {flows: [{at: 0, invest: 9}, {at: n, income: 20}]}}"
STALE = {
    "past the last column": (MOVED, 99),
    "between two columns": (MOVED, 1.5),
    "a plugin's function": ("inputs: {n: 2, m: n + 5}\ninvestments: {A: {flows: [-9, acme_double(m)]}}", 3),
    "in an input": ("inputs: {n: 7, m: acme_double(n)}\ninvestments: {A: {flows: [-9, m]}}", 3),
    "a look ahead past the last column": (
        "inputs: {n: 1}\nlines: {a: 10 + t, b: 'min(a(t + n), 99)'}\ninvestments: {A: {flows: [-9, 'max(b, 1)']}}",
        50,
    ),
    "a recursion past the last column": (
        "inputs: {n: 3}\nlines: {a: 'if(t >= n, 5, a(t + 1) + 1)'}\ninvestments: {A: {flows: [-5, 'sum(a, 0, 1)']}}",
        50,
    ),
    "too deep for Excel": (
        f"inputs: {{n: 2}}\ninvestments: {{A: {{flows: [-9, '9 + {'abs(1 < ' * 32}n{')' * 32}']}}}}",
        3,
    ),
    "a total": ("inputs: {n: 12}\ninvestments: {Live: {flows: [-9, n]}, T: {sum: [Live]}, All: {sum: [T]}}", 13),
    "a rate of exchange": (
        "currency: USD\ninputs: {n: 2}\nexchange_rates: {EUR/USD: n}\n"
        "investments: {A: {currency: EUR, flows: [-9, 12]}, Live: {flows: [-1, n]}}",
        3,
    ),
    "a line behind a cut": (
        "window: {from: 2021}\ninputs: {n: 2}\nlines: {worth: 9 + n * t}\n"
        "investments: {A: {flows: {2020: -9}, valuations: {2021: worth, 2022: worth}}}",
        3,
    ),
    "another's start": (
        "inputs: {n: 2025}\ninvestments: {A: {flows: {n: -9, 2028: 20}}, B: {flows: {2026: -9, 2028: 20}}}",
        2024,
    ),
    "a year": ("inputs: {n: 2026}\ninvestments: {A: {flows: [{at: 2025, invest: 9}, {at: n, income: 20}]}}", 2027),
}
LOOK_AHEAD = ("lines at other times", "plant", "a look ahead past the last column", "a recursion past the last column")
IN_EXAMPLES = {
    "plant": {"price": 37, "horizon": 11, "discount_rate": 0.12},
    "lease-or-buy": {"term": 4, "tax_rate": 0.3},
    "rental-mortgage": {"rent": 2900, "years_held": 12},
    "flood-defence": {},
    "capital-plan": {},
}


class Trial(NamedTuple):
    saved: openpyxl.Workbook
    recalculated: openpyxl.Workbook
    changed: openpyxl.Workbook
    expected: ror_eval.ScenarioResult
    """Its what-if has the same change."""


def expected(path, inputs, plugin):
    what_if = {"inputs": {name: str(value) for name, value in inputs.items() if name != "discount_rate"}}
    what_if |= {"discount_rate": str(inputs["discount_rate"])} if "discount_rate" in inputs else {}
    extending = {"extends": path.name, "what_if": {"Changed": what_if}}
    (copy := path.with_suffix(".changed.yaml")).write_text(json.dumps(extending))
    return ror_eval.evaluate(copy, metrics="npv,irr", plugins=[str(plugin)])


@pytest.fixture(scope="module")
def trials(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workbooks")
    shutil.copytree(ROOT / "scenarios", folder, dirs_exist_ok=True)
    (plugin := folder / "acme.py").write_text(PLUGIN)
    changes = {}
    for path in SCENARIOS:
        has_rate = "discount_rate" in path.read_text("utf-8")
        changes[path.stem] = IN_EXAMPLES.get(path.stem, {"discount_rate": 0.035} if has_rate else {})
    for name, (text, inputs) in (MODELS | {name: (RATE + text, {"n": n}) for name, (text, n) in STALE.items()}).items():
        (folder / f"{name}.yaml").write_text(text, "utf-8")
        changes[name] = inputs
    (copies := folder / "copies").mkdir()
    for name, inputs in changes.items():
        assert main([str(folder / f"{name}.yaml"), "-o", str(folder / f"{name}.xlsx"), "--plugin", str(plugin)]) == 0
        with_inputs(folder / f"{name}.xlsx", copies / f"{name}.xlsx", {})
        with_inputs(folder / f"{name}.xlsx", copies / f"{name} changed.xlsx", inputs)
    recalculate(copies.iterdir(), folder / "out")
    return {
        name: Trial(
            *(
                openpyxl.load_workbook(folder / each, data_only=True)
                for each in (f"{name}.xlsx", f"out/{name}.xlsx", f"out/{name} changed.xlsx")
            ),
            expected(folder / f"{name}.yaml", inputs, plugin),
        )
        for name, inputs in changes.items()
    }


def test_libreoffice_gets_our_figures_before_and_after_a_change(trials):
    for name, (saved, recalculated, changed, result) in trials.items():
        if name == "roots come and go":
            continue
        count = len(result.investments)
        assert results(saved.worksheets[0], count) == ours(result), name
        assert results(recalculated.worksheets[0], count) == ours(result), name
        after = next(each for each in result.what_if if each.name == "Changed")
        is_stale = [name in STALE and each.name != "Live" for each in result.investments] * 2
        figures = ["run ror-eval" if stale else figure for stale, figure in zip(is_stale, ours(after))]
        assert results(changed.worksheets[0], count) == figures, name


def test_an_irr_that_a_change_brings_or_makes_ambiguous_is_not_given(trials):
    summary = trials["roots come and go"].changed.worksheets[0]
    assert results(summary, 3)[3:] == ["run ror-eval"] * 3


def test_every_saved_result_is_what_its_formula_gives(trials):
    for name, (saved, recalculated, _, _) in trials.items():
        for sheet in saved:
            for cell in (cell for row in sheet.iter_rows() for cell in row if cell.value is not None):
                found = recalculated[sheet.title][cell.coordinate].value
                if found == "n/a" and sheet.max_column - cell.column < 16 and name in LOOK_AHEAD:
                    continue  # In the spare columns, a line looks past the last.
                same = (
                    cell.value if isinstance(cell.value, str | datetime.date) else pytest.approx(cell.value, 1e-8, 1e-6)
                )
                assert found == same, (name, sheet.title, cell.coordinate)


@pytest.fixture
def workbook(command, write):
    def workbook(scenario):
        path = write("s.yaml", scenario) if isinstance(scenario, str) else scenario
        assert command(path, "-o", "model.xlsx").status == 0
        return openpyxl.load_workbook("model.xlsx")

    return workbook


def test_a_row_has_one_formula_and_an_input_its_name_and_note(workbook):
    book = workbook(ROOT / "scenarios" / "plant.yaml")
    assert book.sheetnames == ["Summary", "Inputs", "Large", "Small"]
    assert {"price", "discount_rate", "cost_Large", "cost_Small"} <= set(book.defined_names)
    inputs = {row[0].value: row for row in book["Inputs"].iter_rows()}
    assert (inputs["price"][1].font.color.rgb, inputs["price"][4].value) == ("FF0000FF", "From the March tender")
    rows = {row[0].value: row for row in book["Large"].iter_rows()}
    first, *rest = rows["running_costs"][5:12]
    moved = openpyxl.formula.translate.Translator(first.value, first.coordinate)
    assert [cell.value for cell in rest] == [moved.translate_formula(cell.coordinate) for cell in rest]
    assert book["Large"].freeze_panes == "B2"


def test_users_text_stays_text(workbook):
    names = ["=1+1", "<r><t>bold</t></r>", "{=SUM(1)}", "http://example.invalid", "History", "x" * 40, "x" * 41]
    rows = [{"name": "=2+2", "at": 0, "invest": "k"}, {"name": "@A1", "at": 1, "income": 9, "note": "=3"}]
    scenario = {"name": "=4", "inputs": {"k": {"value": 5, "note": "=5", "unit": "+1"}}}
    book = workbook(json.dumps(scenario | {"investments": {name: {"flows": rows} for name in names}}))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row if isinstance(cell.value, str)]
    assert {*names, "=2+2", "@A1", "=4", "=5", "+1"} <= {cell.value.strip() for cell in cells if cell.data_type == "s"}
    assert len(book.sheetnames) == 2 + len(names)


def test_the_same_input_gives_the_same_bytes(command, folder):
    shutil.copytree(ROOT / "scenarios", "scenarios")
    assert command("scenarios", "-o", "one.xlsx").status == 0
    assert command("scenarios", "-o", "two.xlsx", "-o", "beside.html", "--jobs", "2").status == 0
    assert (folder / "one.xlsx").read_bytes() == (folder / "two.xlsx").read_bytes()


def test_a_refused_scenario_has_its_errors(command, write):
    assert command(write("s.yaml", "investments: 3"), "-o", "model.xlsx").status == 2
    assert openpyxl.load_workbook("model.xlsx").active["A3"].value.startswith("s.yaml:1:")


def test_too_many_times_for_a_sheet_give_marked_values(workbook):
    book = workbook("period: day\n" + RATE + "investments: {A: {flows: [{from: 0, to: 17000, income: 1}]}}")
    factor = 1.1 ** (-1 / 365)
    assert book.sheetnames == ["Summary"]
    assert book.active["B5"].value == pytest.approx((1 - factor**17001) / (1 - factor))
    assert book.active["B5"].font.italic


def test_a_file_that_a_shared_file_names_is_not_overwritten(command, write):
    write("index.csv", "0,100\n4,150\n")
    write("shared.yaml", "shared: true\nbenchmarks: {M: {levels: {file: index.csv}}}")
    done = command(write("s.yaml", "extends: shared.yaml\n" + A_AND_B), "-o", "index.csv")
    assert (done.status, "is an input of this run" in done.err) == (2, True)


def test_each_printed_page_has_the_row_labels(command):
    command(ROOT / "scenarios" / "solar.yaml", "-o", "solar.xlsx")
    assert openpyxl.load_workbook("solar.xlsx")["With debt"].print_title_cols.startswith("$A:")
