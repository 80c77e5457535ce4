"""An analysis is a plugin, and pluggy's order and wrappers hold for every hook."""

import dataclasses
import json
from dataclasses import replace
from fractions import Fraction

import jsonschema
import pytest
from pytest import approx

from ror_eval import Amount, Analysis, Finding, Grid, Metric, Paragraph, Result, Section, hookimpl, limits
from support import A_AND_B, git

SCENARIO = "discount_rate: 10%\ninputs: {price: 55}\ninvestments: {A: {flows: [-100, 2 * price]}}\n"
STRESS = "stress: {input: price, values: [44, 66]}\n"
PLUGIN = """
from pydantic import BaseModel

from ror_eval import Amount, Analysis, Finding, Grid, Section, hookimpl


class Stress(BaseModel):
    input: str
    values: list[Amount]


def run(comparison, settings):
    rows = [[value, comparison.with_inputs({settings.input: value}).value("A", "npv")] for value in settings.values]
    yield Section(id="acme.stress", title="Stress", blocks=[Grid(["Value", "NPV"], rows, units={"NPV": "money"})])
    yield Finding(kind="acme.worst", message="It can lose.", figures={"npv": rows[0][1]})


@hookimpl
def ror_analyses():
    return [Analysis(key="stress", settings=Stress, run=run)]
"""


@pytest.fixture
def stress(run, write):
    return lambda text, *arguments: run(text, "--plugin", write("x.py", PLUGIN), *arguments)


def analysis(run, settings=object, key="mine"):
    class Plugin:
        @hookimpl
        def ror_analyses(self):
            return [Analysis(key=key, settings=settings, run=run)]

    return Plugin()


@pytest.fixture
def comparison_of(evaluate):
    def comparison_of(text, ask):
        answers = []
        result = evaluate(text + "mine:\n", plugins=[analysis(lambda comparison, _: answers.append(ask(comparison)))])
        assert not result.errors, result.errors
        return answers[0], result

    return comparison_of


def test_an_analysis_runs_where_its_key_stands(stress):
    scenario = stress(SCENARIO + STRESS).scenario
    assert scenario["sections"][0]["blocks"][0]["rows"] == [[44, -20], [66, 20]]
    assert scenario["findings"][-1] == {"kind": "acme.worst", "investments": [], "npv": -20, "message": "It can lose."}
    assert "sections" not in stress(SCENARIO).scenario


def test_a_column_is_shown_in_its_unit(evaluate):
    grid = Grid(["Rate", "IRR", "NPV"], [[0.1, 0.125, 1234]], units={"Rate": "rate", "IRR": "rate", "NPV": "money"})
    plugin = analysis(lambda *_: Section(id="a", title="T", blocks=[grid]))
    assert ["10.00%", "12.50%", "1,234.00"] in map(
        str.split, str(evaluate(SCENARIO + "mine:", plugins=[plugin])).split("\n")
    )
    with pytest.raises(ValueError, match='no column "NVP" to give a unit; did you mean NPV'):
        Grid(["a", "NPV"], [], units={"NVP": "money"})
    with pytest.raises(ValueError, match='no unit "dollars"'):
        Grid(["a", "NPV"], [], units={"NPV": "dollars"})


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ("stress:\n  input: price\n  values: [44, cheap]", 's.yaml:6:16: values: "cheap" is not a number'),
        (
            "stress:\n  input: price\n  values: [1]\n  valeus: 1",
            's.yaml:7:3: stress: unknown key "valeus"; did you mean values?',
        ),
        ("stress:", "s.yaml:4:1: input: this is missing"),
        ("stres: 1", 's.yaml:4:1: unknown key "stres"; did you mean stress?'),
    ],
)
def test_a_fault_in_the_settings_is_refused_at_its_line(stress, written, message):
    done = stress(SCENARIO + written)
    assert done.status == 2
    assert message in done.err


def test_a_name_that_the_scenario_lacks_is_an_error_at_the_key_and_the_rest_stands(stress):
    done = stress(SCENARIO + STRESS.replace("price", "prise"))
    assert (done.status, done.cell("npv")["value"]) == (3, 0)
    assert "s.yaml:4:1: stress: the plugin x.py failed" in done.err
    assert 'unknown input "prise"; did you mean price?' in done.err


@pytest.mark.parametrize(
    ("kind", "written", "value"),
    [(int, "0", 0), (bool, "false", False), (list[Amount], "[]", []), (Amount, "1_000.10", Fraction(10001, 10))],
)
@pytest.mark.parametrize("key", ["json", "acme.mine"])
def test_settings_are_of_any_type_under_any_key(evaluate, kind, written, value, key):
    seen = []
    plugin = analysis(lambda _, settings: seen.append(settings), kind, key)
    assert evaluate(f"{SCENARIO}{key}: {written}", plugins=[plugin]).status == "ok"
    assert seen == [value]


def test_the_key_joins_the_schema(command, write):
    schema = json.loads(command("schema", "--plugin", write("x.py", PLUGIN)).out)
    scenario = {"investments": {"A": {"flows": [1]}}, "stress": {"input": "a", "values": [1]}}
    jsonschema.validate(scenario, schema)
    with pytest.raises(jsonschema.ValidationError, match="values"):
        jsonschema.validate(scenario | {"stress": {"input": "a"}}, schema)


@pytest.mark.parametrize("key", ["budget", "checks"])
def test_a_key_that_is_taken_stops_the_run(run, write, key):
    done = run(SCENARIO, "--plugin", write("x.py", PLUGIN.replace('key="stress"', f'key="{key}"')))
    assert done.status == 3
    assert f"the plugin x.py offers the analysis {key}" in done.err


MODEL = """discount_rate: 10%
inflation: 2%
inputs: {price: 55, life: 3}
metrics: [npv, irr, real, mirr]
baseline: Idle
investments:
  Idle: {flows: [0, -price / 10]}
  A: {flows: [{at: 0, invest: 100}, {from: 1, to: life, income: price}]}
  Cheap: {inputs: {price: price * 90%}, flows: [-80, price, price]}
"""


@pytest.mark.parametrize(
    ("values", "what_if"),
    [
        ({"price": 40}, "{inputs: {price: 40}}"),
        ({"price": "price * 110%", "life": 5}, "{inputs: {price: price * 110%, life: 5}}"),
        ({"discount_rate": Fraction(1, 8), "inflation": "5%"}, "{discount_rate: 12.5%, inflation: 5%}"),
        ({"reinvest_rate": 0.03}, "{reinvest_rate: 3%}"),
    ],
)
@pytest.mark.parametrize("in_plan", [False, True])
def test_with_inputs_gives_what_a_what_if_gives(comparison_of, write, values, what_if, in_plan):
    def figures(comparison):
        return {(name, id): comparison.value(name, id) for name in comparison.names for id in comparison.metrics}

    def ask(comparison):
        return figures(comparison), figures(comparison.with_inputs(values)), figures(comparison.what_ifs["W"])

    text = f"proposals: [{write('p.yaml', MODEL)}]\nmetrics: [npv, real, mirr]\n" if in_plan else MODEL
    (base, ours, theirs), _ = comparison_of(f"{text}what_if: {{W: {what_if}}}\n", ask)
    assert ours == theirs != base


def test_with_inputs_can_be_chained(comparison_of):
    npv, _ = comparison_of(
        SCENARIO, lambda c: c.with_inputs({"price": 75}).with_inputs({"discount_rate": 0.25}).value("A")
    )
    assert npv == 20


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"discount_rate": 10}, "could mean 10% or 1000%"),
        ({"price": "-10%"}, "this sets price to -10%"),
        ({"price": "1 / 0"}, "with price at 1 / 0"),
    ],
)
def test_with_inputs_refuses_what_a_what_if_would(evaluate, values, message):
    result = evaluate(SCENARIO + "mine:", plugins=[analysis(lambda comparison, _: comparison.with_inputs(values))])
    assert result.status == "error"
    assert message in result.errors[0].message


def test_with_inputs_counts_against_the_limit_on_work(stress, monkeypatch):
    monkeypatch.setattr(limits, "WORK_ONE_BY_ONE", 500)
    done = stress(SCENARIO + STRESS)
    assert done.status == 2
    assert "s.yaml:4:1: stress: this passes the limit of 500 steps" in done.err


def test_diff_tells_a_change_in_the_settings(command, write):
    write("s.yaml", SCENARIO + STRESS), write("x.py", PLUGIN)
    git("init", "-q"), git("add", "."), git("commit", "-qm", "Old")
    write("s.yaml", SCENARIO + STRESS.replace("66", "77"))
    (change,) = json.loads(command("diff", "HEAD", "--plugin", "x.py", "--format", "json").out)["scenarios"]
    assert [(cause["what"], cause["new"]) for cause in change["causes"]] == [("stress", "values: [44, 77]")]


def sections(read):
    class Plugin:
        @hookimpl
        def ror_sections(self, comparison):
            yield Section(id="a", title="A", blocks=[Paragraph(str(read(comparison.context("A"))))])

    return Plugin()


NAMED = "inputs: {price: 5}\nlines: {sales: price}\ninvestments: {A: {flows: [{name: Rent, at: 1, income: sales}]}}"


@pytest.mark.parametrize(
    ("read", "message"),
    [
        (lambda ctx: ctx.inputs["prise"], "needs an input called prise; did you mean price?"),
        (lambda ctx: ctx.line("sale"), "needs a line called sale; did you mean sales?"),
        (lambda ctx: ctx.rows["rent"], "needs a row called rent; did you mean Rent?"),
    ],
)
def test_a_section_whose_input_is_misspelt_is_an_error(evaluate, read, message):
    result = evaluate(NAMED, plugins=[sections(read)])
    assert result.status == "error"
    assert message in result.errors[0].message


@pytest.mark.parametrize("name", ["carbon", "price_growth", "price2"])
def test_a_section_for_other_scenarios_is_left_out(evaluate, name):
    result = evaluate(NAMED, plugins=[sections(lambda ctx: ctx.inputs[name])])
    assert (result.status, result.sections) == ("ok", ())


def test_an_analysis_that_was_asked_for_never_vanishes(evaluate):
    plugin = analysis(lambda comparison, _: comparison.context("A").inputs["carbon"])
    (error,) = evaluate(SCENARIO + "mine:", plugins=[plugin]).errors
    assert (error.line, "needs an input called carbon" in error.message) == (4, True)


def finder(kind, **options):
    class Plugin:
        @hookimpl(**options)
        def ror_findings(self):
            return Finding(kind=kind, message=kind)

    return Plugin()


def kinds(result):
    return [finding.kind for finding in result.findings]


def test_tryfirst_runs_first_and_trylast_last(evaluate):
    plugins = [finder("last", trylast=True), finder("one"), finder("two"), finder("first", tryfirst=True)]
    assert kinds(evaluate(A_AND_B, plugins=plugins)) == ["first", "ranking_conflict", "one", "two", "last"]


def test_a_later_built_in_gives_way_to_a_plugin_that_runs_first(evaluate):
    class Plugin:
        @hookimpl(tryfirst=True)
        def ror_metrics(self):
            return Metric(id="bcr", title="Mine", unit="ratio", better=None, compute=lambda ctx: Result.of(7))

    assert evaluate(A_AND_B, metrics="bcr", plugins=[Plugin()])["A"]["bcr"].value == approx(7)


class Wrapper:
    @hookimpl(wrapper=True)
    def ror_findings(self, comparison):
        answers = yield
        return [[replace(finding, kind=finding.kind.upper()) for finding in answer] for answer in answers]


class OldStyleWrapper:
    @hookimpl(hookwrapper=True)
    def ror_findings(self):
        outcome = yield
        outcome.force_result([*outcome.get_result(), [Finding(kind="added", message="Added.")]])


def test_wrappers_see_every_answer_and_may_change_them(evaluate):
    result = evaluate(A_AND_B, plugins=[Wrapper(), OldStyleWrapper(), finder("one")])
    assert (result.status, kinds(result)) == ("ok", ["RANKING_CONFLICT", "ONE", "ADDED"])


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("1 / 0; yield", "ZeroDivisionError"),
        ("(yield).clear(); 1 / 0", "ZeroDivisionError"),
        ("yield", "must return the list"),
        ("yield; yield", "second yield"),
        ("return; yield", "did not yield"),
        ("yield; return [[1]]", "must return a list of Finding"),
    ],
)
def test_a_faulty_wrapper_spoils_no_other_answer(run, write, body, message):
    source = f"from ror_eval import hookimpl\n@hookimpl(wrapper=True)\ndef ror_findings():\n    {body}\n"
    done = run(A_AND_B, "--plugin", write("w.py", source))
    assert (done.status, [finding["kind"] for finding in done.scenario["findings"]]) == (3, ["ranking_conflict"])
    assert "the plugin w.py failed" in done.err
    assert message in done.err


def test_the_results_of_analyses_are_fields_of_their_records(evaluate):
    result = evaluate(NAMED + "\ndiscount_rate: 0%\nrank_by: npv\nsensitivity: all")
    assert dataclasses.replace(result, name="Copy").sensitivity[0].input == "price"
    assert dataclasses.replace(result, sensitivity=None).sensitivity is None
    assert [field.name for field in dataclasses.fields(result["A"])][5:8] == ["curves", "parts", "breakdown"]
