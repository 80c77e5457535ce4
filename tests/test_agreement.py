"""Every way to a number gives the same one, wherever an input stands."""

import json
import os
from contextlib import suppress
from functools import cache
from typing import Annotated

import numpy as np
import openpyxl
import pytest
from pydantic import TypeAdapter

import ror_eval
from formula_places import PLACES, trial
from ror_eval.cli.main import main
from ror_eval.features.simulation.drawing import Drawing
from ror_eval.formula.draw_arithmetic import DrawArithmetic
from ror_eval.plugin.registry import Registry
from ror_eval.validate import json_schema, models
from ror_eval.validate.base import schema_name
from ror_eval.validate.computed import placed_formulas
from ror_eval.validate.fields import NUMBER_SCHEMA
from spreadsheets import STALE, ours, recalculate, results, with_inputs

SEEDS = range(int(os.environ.get("AGREEMENT_SEEDS", 1)))
OVER_DRAWS = ["npv", "profitability_index", "margin_of_safety", "eaa", "irr", "apr", "mwrr_total", "mirr"]
OVER_DRAWS += ["bcr", "equity_multiple", "unlevered_irr", "payback", "discounted_payback"]
trial = cache(trial)
everywhere = pytest.mark.parametrize(("place", "seed"), [(place, seed) for seed in SEEDS for place in PLACES])


_ONLY_EXACT = {"Budget.limit", "Scenario.budget"}
"""No draw and no workbook works these out, so there is no second way to agree with."""


def takes_a_formula(field):
    adapter = TypeAdapter(Annotated[object, *field.metadata])
    for probe in ("x + 1", ["x + 1"], *({key: "x + 1"} for key in ("income", "return"))):
        with suppress(ValueError):
            if any(placed_formulas(adapter.validate_python(probe), ())):
                return True
    return False


def test_every_place_in_the_schema_is_tried(command):
    fields = [
        (m, name, field)
        for m in (
            *Registry().scenario_format,
            *json_schema._PARTS,
            *(m for each in Registry().features for m in each.models),
        )
        for name, field in m.model_fields.items()
    ]
    keys = {f"{schema_name(model)}.{field.alias or name}" for model, name, field in fields if takes_a_formula(field)}
    definitions = json.loads(command("schema").out)["$defs"]
    values = {name for name, each in definitions.items() if NUMBER_SCHEMA in each.get("anyOf", ())}
    assert {place.partition(",")[0] for place in PLACES} == (keys | values) - _ONLY_EXACT


def draws_of(scenario, monkeypatch, *, at_once):
    """Each figure of each draw, and the share of them that were found at once."""
    found, quick = [], []
    finish = Drawing.finish

    def spy(self):
        quick.extend(np.isfinite(each.values).mean() for each in self._figures.values() if self._given.name == "P")
        found.extend(finish(self).items())
        return self._figures

    with monkeypatch.context() as patch:
        patch.setattr(Drawing, "finish", spy)
        for step in ("_spot_check", "_check_edges") if at_once else ("_estimate_group",):
            patch.setattr(Drawing, step, lambda *args: None)
        result = ror_eval.evaluate(scenario, rank_by="npv", metrics=["npv"])
    assert not result.errors, result
    return found, np.mean(quick)


@everywhere
def test_draws_at_once_are_the_exact_ones(place, seed, monkeypatch):
    found = trial(place, seed)
    checks = [{"metric": id, "min": 0, "chance": "1%", "what_if": "all", "investment": "P"} for id in OVER_DRAWS]
    checks += [check | {"investment": "Both"} for check in checks if "Both" in found.scenario["investments"]]
    checks += [checks[0] | {"metric": id} for id in found.scenario["investments"]["P"].get("outputs", ())]
    checks += [{"line": name, "min": 0, "chance": "1%", "investment": "P"} for name in found.scenario["lines"]]
    scenario = found.scenario | {"simulation": {"draws": 30}, "what_if": {"W": found.what_if}, "checks": checks}
    (quick, _), (exact, none) = (draws_of(scenario, monkeypatch, at_once=each) for each in (True, False))
    assert none == 0 and len(quick) == len(exact)
    for (asked, ours_), (_, theirs) in zip(quick, exact):
        assert ours_.values == pytest.approx(theirs.values, rel=1e-8, abs=1e-10, nan_ok=True), (asked, scenario)
        assert (ours_.borrowing == theirs.borrowing).all() and ours_.gaps == theirs.gaps


def test_the_test_above_fails_if_a_loan_keeps_a_speck(monkeypatch):
    monkeypatch.setattr(DrawArithmetic, "_zero_if_cancelled", lambda self, total, term: total)
    with pytest.raises(AssertionError):
        test_draws_at_once_are_the_exact_ones("Line.value, tested against 0", 0, monkeypatch)


MOSTLY_AT_ONCE = [each for each in PLACES if each.startswith(("FlowRow.", "Investment.discount_rate", "Line.value"))]


@pytest.mark.parametrize("place", MOSTLY_AT_ONCE)
def test_the_draws_of_a_row_are_mostly_found_at_once(place, monkeypatch):
    """Otherwise the test above would compare the exact way with itself."""
    scenario = trial(place, 0, is_alone=True).scenario | {"simulation": {"draws": 200}}
    is_between_steps = place in ("FlowRow.at", "FlowRow.every")
    assert (draws_of(scenario, monkeypatch, at_once=True)[1] > 0.8) != is_between_steps


def figures(case):
    cells = ((each.name, id, cell) for each in case.investments for id, cell in each.metrics.items())
    return {(name, id): (cell.status, cell.precise) for name, id, cell in cells}


@everywhere
def test_a_what_if_is_the_file_edited_by_hand(place, seed):
    found = trial(place, seed)
    assumed = {key: value for key, value in found.what_if.items() if key in models.Assumed.model_fields}
    what_if = {"W": {"inputs": {found.input: found.other_value}, **assumed}}
    edited = found.edited() | assumed
    edited["investments"] = {name: each | assumed for name, each in edited["investments"].items()}
    (changed,) = ror_eval.evaluate(found.scenario | {"what_if": what_if}, metrics=["all"]).what_if
    assert figures(changed) == figures(ror_eval.evaluate(edited, metrics=["all"]))


@everywhere
def test_a_cell_is_the_file_edited_by_hand_and_a_goal_is_met_in_it(place, seed):
    found = trial(place, seed)
    edited = ror_eval.evaluate(found.edited(), metrics=["npv"])
    table = {"rows": {found.input: [found.other_value]}, "metric": "npv"}
    (cells,) = ror_eval.evaluate(found.scenario | {"tables": table}, metrics=["npv"]).tables
    assert [each.values[0][0] for each in cells.results] == [each["npv"].value for each in edited.investments]

    name = "Both" if "Both" in found.scenario["investments"] else "P"
    target, base = edited[name]["npv"].value, ror_eval.evaluate(found.scenario, metrics=["npv"])[name]["npv"].value
    if target is None or target == base:
        return
    goal = {"input": found.input, "metric": "npv", "equals": target, "investment": name}
    sought = ror_eval.evaluate(found.scenario | {"goal_seek": goal}, metrics=["npv"])
    if sought.errors:
        assert "sets a time" in sought.errors[0].message
    elif "sets one of its times" not in ((answer := sought.goal_seek[0].results[0]).reason or ""):
        assert answer.value is not None, answer
        met = ror_eval.evaluate(found._replace(other_value=answer.value).edited(), metrics=["npv"])
        assert met[name]["npv"].value == pytest.approx(target, abs=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_recalculated_workbook_gives_the_run_or_stands_aside(seed, folder, write):
    trials = [trial(place, seed) for place in PLACES]
    files = [write(f"{index}.yaml", json.dumps(each.scenario)) for index, each in enumerate(trials)]
    assert main([*files, "-o", "saved.xlsx", "--jobs", "1"]) == 0
    names = openpyxl.load_workbook("saved.xlsx").defined_names
    with_inputs("saved.xlsx", "same.xlsx", {})
    with_inputs("saved.xlsx", "changed.xlsx", {each.input: each.other_value for each in trials if each.input in names})
    recalculate(["same.xlsx", "changed.xlsx"], folder / "out")
    same, changed = (openpyxl.load_workbook(f"out/{each}.xlsx", data_only=True) for each in ("same", "changed"))
    live = live_outputs = 0
    for each in trials:
        before, after = (ror_eval.evaluate(one, metrics="npv,irr") for one in (each.scenario, each.edited()))
        count = len(before.investments)
        assert results(same[before.name], count) == ours(before), each
        found = results(changed[before.name], count)
        assert found == [STALE if cell == STALE else figure for cell, figure in zip(found, ours(after))], each
        live += found[0] != STALE
        for id, title in (
            (("out", "out"), ("twice", "twice (kWh)")) if "outputs" in each.scenario["investments"]["P"] else ()
        ):
            saved, edited = (ror_eval.evaluate(one)["P"][id].value for one in (each.scenario, each.edited()))
            old, new = (next(row[1] for row in book[before.name].values if row[0] == title) for book in (same, changed))
            assert old == pytest.approx(saved, rel=1e-8) and new in (STALE, pytest.approx(edited, rel=1e-8)), each
            live_outputs += new != STALE
    assert live > 0.55 * len(trials) and live_outputs > 3
