import json

import jsonschema
import pytest
import yaml

from support import A_AND_B, SCENARIOS


def test_all_errors_come_at_once_with_their_places(run):
    done = run(
        "discount_rate: 10\ninflaton: 2%\ninvestments:\n  A: {flows: [-1, lots]}\n  B: {initial: 1, years: 1}\n"
        "checks: [{winner: C}]\n"
    )
    assert done.status == 2
    assert done.err.splitlines() == [
        "s.yaml:1:16: discount_rate: 10 could mean 10% or 1000%; write 10% or 0.10",
        's.yaml:2:1: unknown key "inflaton"; did you mean inflation?',
        's.yaml:4:19: flows: "lots" is not a number, an input or a line; write one like 1200.50 or 10%, or define it '
        "under inputs",
        "s.yaml:5:16: initial: needs final, the value at the end; write final: 0 if nothing is left",
        's.yaml:6:19: winner: unknown investment "C"; choose from A or B',
    ]
    assert [(error["line"], error["column"]) for error in done.scenario["errors"]][:2] == [(1, 16), (2, 1)]


@pytest.mark.parametrize(
    ("line", "cure"),
    [
        ("version: 2", "upgrade ror-eval"),
        ("inflation: -100%", "above -100%"),
        ("inflation: [1%, 2%]", "returns, levels or yields"),
        ("inflation: {levels: [100, 0]}", "above 0"),
        ("risk_free:", "missing"),
        ("day_count: ACT/ACT", "ACT/ACT ISDA"),
        ("period: monthly", "did you mean month?"),
        ("as_of: 3", "not a date"),
        ("benchmark: Index", "under benchmarks"),
        ("metrics: [sharp]", "did you mean sharpe?"),
        ("rank_by: NPV", "did you mean npv?"),
        ("tax_rates: {income: 130%}", "0% to 100%"),
        ("options: {irr: {betwen: [1%, 2%]}}", "did you mean between?"),
        ("options: {irr: {between: [9%, 2%]}}", "the lower first"),
        ("options: {npv: {a: 1}}", "takes no options"),
        ("what_if: {Up: {inflation: +2%}}", "not raise it"),
        ("what_if: {Up: {final: 5%, only: [C]}}", "unknown investment"),
        ("what_if: {all: {final: 5%}}", "another name"),
        ("checks: [{metric: irr}]", "min, max or equals"),
        ("checks: [{metric: irr, min: 12}]", "12% or 1200%"),
        ("checks: [{metric: npv, min: 5%}]", "plain number"),
        ("checks: [{metric: irr, min: 9%, max: 1%}]", "never hold"),
        ("checks: [{metric: irr, min: 1%, what_if: Down}]", "unknown what-if"),
        ("checks: {metric: irr}", "expected a list"),
    ],
)
def test_each_error_has_its_line_and_cure(refusal, line, cure):
    errors = refusal(A_AND_B + line)
    assert errors.startswith("s.yaml:5:")
    assert cure in errors


@pytest.mark.parametrize("wrong", ["[]", "{}", "x", "", "[[1]]", "{a: {b: []}}", "[{}]"])
def test_a_value_of_the_wrong_shape_never_shows_jargon(command, evaluate, wrong):
    schema = json.loads(command("schema").out)
    places = [(schema, "{}: {}"), (schema["$defs"]["Investment"], "  C: {{{}: {}}}")]
    places += [(schema["$defs"]["FlowRow"], "  C: {{flows: [{{{}: {}}}]}}")]
    places += [(schema["$defs"]["DataFile"], "  C: {{flows: {{file: f.csv, {}: {}}}}}")]
    places += [
        (schema["$defs"]["WhatIf"], "what_if: {{W: {{{}: {}}}}}"),
        (schema["$defs"]["Check"], "checks: [{{{}: {}}}]"),
    ]
    for model, form in places:
        for key in model["properties"]:
            result = evaluate("investments:\n  A: {flows: [-1, 2]}\n" + form.format(key, wrong))
            assert result.status in ("ok", "invalid"), (key, result.errors)
            assert not any(word in str(result.errors) for word in ("Input", "Value error", "dict", "None")), (
                result.errors
            )


def test_the_schema_accepts_every_shipped_scenario_and_catches_mistakes(command):
    schema = json.loads(command("schema").out)
    jsonschema.Draft202012Validator.check_schema(schema)
    validator = jsonschema.Draft202012Validator(schema)
    command("init")
    for path in (*SCENARIOS, "scenario.yaml"):
        with open(path, "rb") as stream:
            validator.validate(yaml.safe_load(stream))
    validator.validate(yaml.safe_load(A_AND_B + "x-a: 1\noptions: {irr: {between: [0%, 0.15]}}"))
    for line in ("inflaton: 2%", "period: eon", "rank_by: luck", "checks: [{metrc: irr}]", "options: {irr: {a: 1}}"):
        assert not validator.is_valid(yaml.safe_load(A_AND_B + line))
    models = [schema, *(each for each in schema["$defs"].values() if "title" in each)]
    assert all(key["description"] for model in models for key in model["properties"].values())


@pytest.mark.parametrize("investment", ["{flows: [{at: 0, invest: 9}, {at: 1, income: -1}]}", "{income: -1}"])
def test_negative_income_is_not_told_to_drop_its_sign(refusal, investment):
    errors = refusal(f"investments: {{A: {investment}}}")
    assert "is an expense" in errors
    assert "drop" not in errors


def test_an_unknown_key_is_offered_the_commonest_keys_first(refusal):
    assert "choose from investments, name, description" in refusal("zzz: 1\ninvestments: {A: {flows: [-1, 2]}}")
