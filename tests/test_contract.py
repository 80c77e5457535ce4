"""What has been released keeps working: every line of `contract.txt` must stay true. Add lines; never change one."""

import dataclasses
import inspect
import json
import re
from pathlib import Path

import ror_eval
from ror_eval import report, testing
from ror_eval.analyses.breakdown.period_returns import Period
from ror_eval.analyses.cash_table.cash_rows import CashRow, CashTable
from ror_eval.analyses.curves.points import Curves
from ror_eval.analyses.sensitivity.swings import Sensitivity, Swing, Switch
from ror_eval.analyses.simulation.distributions import Distribution, Gap, Simulation
from ror_eval.core.problems import Problem
from ror_eval.measure.link import Link
from ror_eval.measure.periods import Periods
from ror_eval.measure.reference import Reference
from ror_eval.measure.returns import Returns
from ror_eval.normalise.assumptions import Assumptions
from ror_eval.normalise.investment import Stats
from ror_eval.normalise.timeline import Event, Timeline
from ror_eval.plugin.spec import Hooks
from support import A_AND_B, git

HANDED_OUT = [Hooks, Link, Periods, Reference, Returns, Assumptions, Stats, Event, Timeline, Problem]
HANDED_OUT += [getattr(report, name) for name in ("Case", "Cell", "CheckResult", "InvestmentResult")]
HANDED_OUT += [report.MetricInfo, report.Outcome, report.Ranking, Period, CashRow, CashTable, Curves]
HANDED_OUT += [Distribution, Gap, Sensitivity, Simulation, Swing, Switch]
MADE_BY_PLUGINS = ("Finding", "Flow", "Format", "Function", "Medium", "Metric", "NoValue", "Reader", "Table")
SCENARIO = A_AND_B + (
    "  C: {initial: 1, final: 1.01, months: 1}\nwhat_if: {W: {discount_rate: 16%}}\nchecks: [{metric: irr, min: 1%}]"
)
VARIED = """
discount_rate: 0%
sensitivity: all
simulation: {draws: 20}
inputs: {x: {value: 1, sd: 1}}
investments: {A: {flows: [sqrt(x)]}, B: {flows: [2]}}
"""
ACCOUNTS = "breakdown: years\ninvestments: {A: {valuations: {2020: 1, 2021: 2}}, All: {sum: A}}"


def parameters(name, function):
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        default = "" if each.default is each.empty else f" = {each.default!r}"
        yield f"{name}({'*' if each.kind is each.KEYWORD_ONLY else place}: {each.name}{default})"


def python_names():
    exported = {name: getattr(module, name) for module in (ror_eval, testing) for name in module.__all__}
    for name, thing in (exported | {each.__name__: each for each in HANDED_OUT}).items():
        yield name
        if inspect.isfunction(thing) or name in MADE_BY_PLUGINS:
            yield from parameters(name, thing)
        if inspect.isclass(thing) and thing.__module__.startswith("ror_eval"):
            fields = [each.name for each in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
            for member in {*fields, *vars(thing)}:
                if not member.startswith("_"):
                    yield f"{name}.{member}"
                    if inspect.isroutine(method := getattr(thing, member, None)) and callable(method):
                        yield from parameters(f"{name}.{member}", method)


def json_fields(data, path):
    if isinstance(data, dict):
        for key, value in data.items():
            step = f"{path}.{'*' if path.endswith(('.metrics', '.effects', '.set')) else key}"
            yield step
            yield from json_fields(value, step) if not path.endswith((".assumptions", ".differences[]")) else ()
    elif isinstance(data, list):
        for item in data:
            yield from json_fields(item, f"{path}[]")


def diff_fields(write, command):
    sides = {"s.yaml": (SCENARIO, SCENARIO.replace("1%", "0%").replace("10%", "20%")), "bad.yaml": (A_AND_B, "a: 1")}
    sides["varied.yaml"] = VARIED, VARIED.replace("[2]", "[1.1]")
    paths = [write(name, old) for name, (old, _) in sides.items()]
    git("init"), git("add", "."), git("commit", "-m", "Old")
    for name, (_, new) in sides.items():
        write(name, new)
    return json_fields(json.loads(command("diff", "HEAD", *paths, "--format", "json").out), "diff")


def test_everything_public_is_pinned(run, write, command):
    found = {*python_names(), *json_fields(json.loads(run(SCENARIO, write("bad.yaml", "a: 1")).out), "json")}
    found |= {*json_fields(json.loads(run(VARIED).out), "json"), *json_fields(json.loads(run(ACCOUNTS).out), "json")}
    for metric in json.loads(command("metrics", "--format", "json").out)["metrics"]:
        found.add(f"metric {metric['id']} {metric['unit']} {metric['better']}")
    answers = "budget: 20_000\ninputs: {x: 1}\noutputs: {y: {value: x, unit: t}}\ntables: {rows: {x: [1]}}\n"
    answers += "goal_seek: {input: x, equals: 1}"
    found |= {*json_fields(json.loads(run(f"{A_AND_B}\n{answers}", "--set", "x=2").out)["scenarios"], "json.scenarios")}
    export = write("export.csv", "Date,Type,Amount\n2024-01-31,Buy,5\n2024-02-29,Gift,1\nTotal,,6\n")
    found |= {*json_fields(json.loads(command("inspect", export, "--format", "json").out), "inspect")}
    found |= {*diff_fields(write, command)}
    schema = json.loads(command("schema").out)
    for name, model in ({"Scenario": schema} | schema["$defs"]).items():
        found |= {f"key {name}.{key}" for key in model.get("properties", ())}
    for name in ("", "diff", "explain", "inspect", "metrics", "schema"):
        found |= {
            f"flag {name} {flag}" for flag in re.findall(r"(?<!\S)--?[a-z][a-z-]*", command(*name.split(), "-h").out)
        }
    pinned = set(Path(__file__).with_name("contract.txt").read_text("utf-8").splitlines())
    assert not pinned - found, "these were released, and no longer hold"
    assert not found - pinned, "these are newly public: pin them, or make them private"
