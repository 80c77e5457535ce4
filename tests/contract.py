"""Finds all that is public, as the lines of `contract.txt`. Run this file to add the lines that are new."""

import ast
import contextlib
import inspect
import io
import json
import os
import re
import shutil
import sys
import tempfile
from functools import cached_property
from pathlib import Path

import ror_eval
from ror_eval import testing
from ror_eval.cli.main import main
from ror_eval.plugin.spec import Hooks
from support import A_AND_B, ROOT, git

PINNED = Path(__file__).with_name("contract.txt")

MADE_BY_PLUGINS = (
    *("Analysis", "Chart", "Finding", "Flow", "Format", "Function", "Grid", "Medium", "Metric", "NoValue", "Paragraph"),
    *("Reader", "Section", "Table"),
)
NUMBER_TYPES = ("Number", "Exact", "Month", "Year")
"""To a program these are numbers and dates, and their own members are not promised."""

ENGINE_BLOCKS = ("BarChart", "Bullets", "GridCell", "LineChart", "Tornado")
"""A plugin can neither make one nor be handed one."""

KEYED_BY_USERS = (".metrics", ".effects", ".set", ".series", ".units")
FREE_FORM = (".assumptions", ".differences[]")

CHECKED = A_AND_B + (
    "  C: {initial: 1, final: 1.01, months: 1}\nwhat_if: {W: {discount_rate: 16%}}\nchecks: [{metric: irr, min: 1%}]"
)
VARIED = """
discount_rate: 0%
sensitivity: all
simulation: {draws: 20}
inputs: {x: {value: 1, sd: 1}}
investments: {A: {flows: [sqrt(x)]}, B: {flows: [2]}}
"""
ANSWERS = f"""{A_AND_B}
budget: 20_000
inputs: {{x: 1}}
outputs: {{y: {{value: x, unit: t}}}}
tables: {{rows: {{x: [1]}}}}
goal_seek: {{input: x, equals: 1}}
what_if: {{W: {{inputs: {{x: 2}}}}}}
"""
ASSUMED = """
currency: USD
discount_rate: 5%
finance_rate: 6%
reinvest_rate: 7%
mid_period: true
periods_per_year: 2
investments: {A: {flows: [-1, 2], currency: EUR}}
"""
SKEWED = """
discount_rate: 0%
simulation: {draws: 20}
inputs: {x: {value: 1, outcomes: {1: 50%, 9: 50%}}}
investments: {A: {flows: [x]}, B: {flows: [2]}}
"""
HOLDINGS = """
investments:
  Valued:
    flows: {file: trades.csv, scope: holdings}
    prices: {A: {2024-01-31: 5, 2024-06-28: 6}, B: {2024-01-31: 5, 2024-06-28: 7}}
    valuations: {2024-06-28: 200}
  Lacking:
    flows: {file: trades.csv, scope: holdings, split_by: Symbol}
    prices: {A: {2024-01-31: 5, 2024-06-28: 6}}
"""
TRADES = "Date,Type,Symbol,Quantity,Price,Amount\n2024-01-31,Buy,A,10,5,-50\n2024-01-31,Buy,B,10,5,-50\n"
RARE_FIELDS = {
    "assumed.yaml": ASSUMED,
    "skewed.yaml": SKEWED,
    "holdings.yaml": HOLDINGS,
    "checked.yaml": CHECKED,
    "varied.yaml": VARIED,
    "answers.yaml": ANSWERS,
    "invalid.yaml": "a: 1",
    "sum.yaml": "breakdown: years\ninvestments: {A: {valuations: {2020: 1, 2021: 2}}, All: {sum: A}}",
}
"""Scenarios for the fields that no example has."""

SECTIONS_PLUGIN = """
from ror_eval import Chart, Grid, Paragraph, Section, hookimpl

@hookimpl
def ror_sections(comparison):
    yield Section(id="a", title="A", blocks=[Paragraph("a"), Grid("ab", [[1, 2]]), Chart("c", {"s": [(1, 2)]})])
"""


def parameters(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        default = "" if parameter.default is parameter.empty else f" = {parameter.default!r}"
        if not parameter.name.startswith("_"):
            yield f"{name}({'*' if parameter.kind is parameter.KEYWORD_ONLY else place}: {parameter.name}{default})"


def members_of(kind):
    """Give each public member's name, with the annotation of what it holds or returns."""
    members = {}
    for base in reversed(kind.__mro__):
        if base.__module__.startswith("ror_eval"):
            for name, member in vars(base).items():
                if isinstance(member, property | cached_property):
                    member = member.fget if isinstance(member, property) else member.func
                members[name] = base, getattr(member, "__annotations__", {}).get("return")
            for name, annotation in inspect.get_annotations(base).items():
                members[name] = base, annotation
            for name in attributes_set_by_init(base):
                members.setdefault(name, (base, None))
    return {name: member for name, member in members.items() if not name.startswith("_")}


def attributes_set_by_init(kind):
    nodes = ast.walk(ast.parse(inspect.getsource(kind)))
    assigned = [node for node in nodes if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)]
    return [node.attr for node in assigned if ast.unparse(node.value) == "self"]


def classes_in(annotation, module):
    """Find the product's classes that an annotation names, even where they are imported only for types."""
    for path in re.findall(r"[\w.]+", annotation if isinstance(annotation, str) else repr(annotation)):
        home, _, name = path.rpartition(".")
        import_of_name = rf"from (ror_eval\S*) import (?:\([^)]*|.*)\b{name}\b"
        if not home and (imported := re.search(import_of_name, inspect.getsource(module))):
            home = imported[1]
        home = home or module.__name__
        if home.startswith("ror_eval"):
            __import__(home)
            kind = getattr(sys.modules[home], name, None)
            if inspect.isclass(kind) and kind.__module__.startswith("ror_eval"):
                yield kind


def python_names():
    """Start from the exported names, and follow every type that they hand out."""
    exported = {name: getattr(module, name) for module in (ror_eval, testing) for name in module.__all__}
    waiting = [*exported.items(), ("Hooks", Hooks)]
    for name, thing in waiting:
        yield name
        if inspect.isfunction(thing) or name in MADE_BY_PLUGINS:
            yield from parameters(name, thing)
        if not inspect.isclass(thing):
            continue
        for member, (owner, annotation) in members_of(thing).items():
            yield f"{name}.{member}"
            method = getattr(thing, member, None)
            if inspect.isroutine(method) and callable(method):
                yield from parameters(f"{name}.{member}", method)
            for kind in classes_in(annotation, sys.modules[owner.__module__]):
                if (kind.__name__, kind) not in waiting and kind.__name__ not in NUMBER_TYPES + ENGINE_BLOCKS:
                    waiting.append((kind.__name__, kind))


def json_fields(data, path):
    if isinstance(data, dict):
        for key, value in data.items():
            step = f"{path}.{'*' if path.endswith(KEYED_BY_USERS) else key}"
            yield step
            if not path.endswith(FREE_FORM):
                yield from json_fields(value, step)
    elif isinstance(data, list):
        for item in data:
            yield from json_fields(item, f"{path}[]")


def output_of(*arguments):
    stream = io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True)
    with contextlib.redirect_stdout(stream), contextlib.redirect_stderr(io.StringIO()), contextlib.suppress(SystemExit):
        main(arguments)
    return stream.buffer.getvalue().decode()


def fields_of(root, *arguments):
    return json_fields(json.loads(output_of(*arguments, "--format", "json")), root)


def report_fields():
    Path("sections.py").write_text(SECTIONS_PLUGIN)
    Path("trades.csv").write_text(TRADES)
    yield from fields_of("json", "scenarios", *RARE_FIELDS, "--jobs", "1")
    yield from fields_of("json", "answers.yaml", "--set", "x=2", "--plugin", "sections.py")
    Path("export.csv").write_text("Date,Type,Amount\n2024-01-31,Buy,5\n2024-02-29,Gift,1\nTotal,,6\n")
    yield from fields_of("inspect", "inspect", "export.csv")
    yield from fields_of("inspect", "inspect", "scenarios/holdings.yaml")
    yield from fields_of("metrics", "metrics")


def diff_fields():
    Path("broken.yaml").write_text(A_AND_B)
    git("init"), git("add", "."), git("commit", "-m", "Old")
    changed = {
        "checked.yaml": CHECKED.replace("1%", "0%").replace("10%", "20%"),
        "varied.yaml": VARIED.replace("[2]", "[1.1]"),
        "answers.yaml": ANSWERS.replace("20_000", "10_000").replace("  B:", "  Renamed:"),
        "broken.yaml": "a: 1",
    }
    for name, text in changed.items():
        Path(name).write_text(text)
    return fields_of("diff", "diff", "HEAD", *changed)


def metrics_keys_and_flags():
    for metric in json.loads(output_of("metrics", "--format", "json"))["metrics"]:
        yield f"metric {metric['id']} {metric['unit']} {metric['better']}"
    schema = json.loads(output_of("schema"))
    for name, model in ({"Scenario": schema} | schema["$defs"]).items():
        yield from (f"key {name}.{key}" for key in model.get("properties", ()))
    for name in ("", "diff", "explain", "init", "inspect", "metrics", "new-plugin", "schema"):
        for flag in re.findall(r"(?<!\S)--?[a-z][a-z-]*", output_of(*name.split(), "-h")):
            yield f"flag {name} {flag}"


def public_lines():
    """Call this in an empty folder."""
    shutil.copytree(ROOT / "scenarios", "scenarios")
    for name, text in RARE_FIELDS.items():
        Path(name).write_text(text)
    return {*python_names(), *report_fields(), *diff_fields(), *metrics_keys_and_flags()}


def pinned_lines():
    return set(PINNED.read_text("utf-8").splitlines())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        new = sorted(public_lines() - pinned_lines())
        os.chdir(ROOT)
    with PINNED.open("a", encoding="utf-8") as stream:
        stream.writelines(f"{line}\n" for line in new)
    print(*new, sep="\n")
