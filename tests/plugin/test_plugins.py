import json
import os
import subprocess
import sys
from fractions import Fraction
from textwrap import indent

import mpmath
import pytest

import ror_eval
from ror_eval import Metric, Result
from ror_eval.testing import check_metric, evaluate_metric
from support import A_AND_B, COMMAND, ROOT, agrees, root_near

IMPORTS = "import sys, mpmath\nfrom ror_eval import *\nfrom pydantic import BaseModel\n"
A_IRR = root_near("0.15", *enumerate([-10000, 3000, 4000, 5000, 2000]))


def metric(body, extra="", before="", id="acme.x"):
    return (
        f"{IMPORTS}{before}\ndef compute(ctx):\n{indent(body, '    ')}\n@hookimpl\ndef ror_metrics():\n"
        f"    return [Metric(id='{id}', title='Acme', unit='money', better='higher', compute=compute, {extra})]\n"
    )


@pytest.fixture
def with_plugin(write, run):
    def with_plugin(source, *arguments, scenario="metrics: [acme.x, irr]"):
        return run(A_AND_B + scenario, "--plugin", write("acme.py", source), *arguments)

    return with_plugin


@pytest.mark.parametrize(
    ("body", "says"),
    [
        ("return Result.of(1 / 0)", "ZeroDivisionError"),
        ("sys.exit(0)", "sys.exit(0)"),
        ("return Result.of(float('nan'))", "finite"),
        ("return Result.of(mpmath.sqrt(-1))", "expected a number"),
        ("return Result('ok', mpmath.inf)", "finite"),
        ("return Result.undefined(None)", "reason"),
        ("return 3", "must return a Result"),
        ("ctx.cash_flows[0].amount = 0", "AttributeError"),
        ("ctx.timeline.events = ()", "FrozenInstanceError"),
        ("return Result.of(ctx.metric('acme.x').value + 1)", "acme.x -> acme.x"),
        ("return ctx.metric('irrr')", "did you mean irr?"),
        ("return compute(ctx)", "RecursionError"),
    ],
)
def test_a_faulty_metric_spoils_only_its_own_cell(with_plugin, body, says):
    done = with_plugin(metric(body))
    assert (done.status, done.scenario["status"], done.cell("acme.x")["status"]) == (3, "error", "error")
    assert says in done.cell("acme.x")["reason"]
    assert "acme.py" in done.err
    assert "Traceback" not in done.err
    assert agrees(done.cell("irr")["precise"], A_IRR)


def test_its_author_can_see_the_traceback(with_plugin):
    assert 'File "acme.py", line 6' in with_plugin(metric("return 1 / 0"), "--traceback").err


def test_prints_and_a_changed_precision_do_not_leak(with_plugin):
    before = mpmath.mp.prec
    body = "print('during')\nmpmath.mp.dps = 3\nreturn ctx.metric('irr')"
    done = with_plugin(metric(body, before="print('loading'); mpmath.mp.dps = 4"), "--rank-by", "acme.x")
    assert (done.status, done.err.split(), mpmath.mp.prec) == (0, ["loading", "during", "during"], before)
    assert agrees(done.cell("irr")["precise"], A_IRR)
    assert "precision" in done.cell("acme.x")["notes"][0]


def test_output_below_pythons_print_stays_out_of_the_report(write):
    plugin = write("acme.py", metric("os.system('echo noise')\nreturn Result.of(1)", before="import os"))
    arguments = [write("s.yaml", A_AND_B), "--plugin", plugin, "--metrics", "acme.x", "--format", "json"]
    done = subprocess.run([*COMMAND, *arguments], capture_output=True)
    assert (json.loads(done.stdout)["scenarios"][0]["status"], done.stderr.split()) == ("ok", [b"noise"] * 2)


@pytest.mark.parametrize(
    "expression",
    [
        "f.amount / mpmath.mpf('1.1') ** f.time",
        "mpmath.mpf(f.amount) * mpmath.exp(-f.time * mpmath.log(mpmath.mpf(11) / 10))",
        "f.amount * mpmath.power(1 + ctx.discount_rate, -f.time)",
        "f.amount / 1.1 ** f.time",
    ],
)
def test_times_and_amounts_mix_with_mpmath(with_plugin, expression):
    done = with_plugin(metric(f"return Result.of(sum({expression} for f in ctx.cash_flows))"))
    assert agrees(done.cell("acme.x")["precise"], Fraction(16_920_000, 14_641))


@pytest.mark.parametrize(
    "source",
    [
        "import no_such_module",
        "def broken(:",
        "raise SystemExit",
        "x = 1",
        metric("pass", extra="basis='decade'"),
        IMPORTS + "@hookimpl\ndef ror_metrics():\n    return ['irr']",
        IMPORTS + "@hookimpl\ndef ror_findings(comparison):\n    raise KeyError",
    ],
)
def test_a_plugin_that_fails_elsewhere_leaves_the_report_standing(with_plugin, source):
    done = with_plugin(source, scenario="")
    assert done.status == 3
    assert "acme.py" in done.err
    assert done.scenario["ranking"]["order"] == ["B", "A"]


@pytest.mark.parametrize(
    ("source", "says"),
    [
        (metric("pass", id="irr"), "irr, which ror-eval has"),
        (metric("pass").replace("ror_metrics", "ror_metric"), "did you mean ror_metrics?"),
        (metric("pass").replace("@hookimpl", ""), "without @hookimpl"),
        (metric("pass").replace("ror_metrics()", "ror_metrics(config)"), "config"),
    ],
)
def test_a_broken_contract_stops_the_run(with_plugin, source, says):
    done = with_plugin(source)
    assert (done.status, done.out) == (3, "")
    assert says in done.err
    assert "acme.py" in done.err


def test_a_third_party_metric_is_a_full_citizen(with_plugin, command):
    source = metric(
        "ctx.show('{npv:money} more', npv=ctx.require('npv'))\nreturn Result.of(ctx.require('gain') * "
        "ctx.options.share)",
        extra="options=Options",
        before="class Options(BaseModel):\n    share: Rate",
    )
    assert "share" in with_plugin(source).cell("acme.x")["reason"]
    assert with_plugin(source, scenario="options:\n  acme.x:\n    share: 7").err.startswith(
        "s.yaml:7:12: share: 7 could"
    )
    assert "did you mean share?" in with_plugin(source, scenario="options: {acme.x: {share: 1%, shar: 1}}").err

    scenario = "options: {acme.x: {share: 10%}}\nrank_by: acme.x\nwhat_if: {W: {options: {acme.x: {share: -1%}}}}\n"
    done = with_plugin(source, scenario=scenario + "checks: [{metric: acme.x, min: 450}]")
    assert (done.status, done.cell("acme.x")["precise"], done.cell("acme.x")["rank"]) == (1, "400", 2)
    assert done.scenario["what_if"][0]["ranking"]["order"] == ["A", "B"]
    for format in ("text", "markdown", "csv", "html", "junit", "github"):
        assert "acme" in command("s.yaml", "--plugin", "acme.py", "--format", format).out.lower()
    assert "1,155.658766 more" in command("explain", "s.yaml", "acme.x", "--plugin", "acme.py").out
    assert "acme.py" in command("--plugin", "acme.py", "metrics").out
    assert "acme.x" in json.loads(command("schema", "--plugin", "acme.py").out)["$defs"]["Options"]["properties"]


def test_findings_formats_and_readers_come_from_plugins_too(with_plugin, write):
    source = IMPORTS + (
        "@hookimpl\ndef ror_findings(comparison):\n"
        "    yield Finding(kind='acme.c', message='Hm.', figures={'rate': comparison.value('C', 'irr')})\n"
        "@hookimpl\ndef ror_formats():\n"
        "    return [Format(name='winner', extensions=['.win'], render=lambda report, _: "
        "report.scenarios[0].winners[0])]\n"
        "@hookimpl\ndef ror_readers():\n"
        "    read = lambda data, sheet: Table(rows=[[float(word)] for word in data.split()])\n"
        "    return [Reader(name='words', extensions=['.words'], read=read)]\n"
    )
    scenario = f"  C: {{flows: {{file: {write('c.words', '-1 1.1')}}}}}"
    done = with_plugin(source, "-o", "out.win", scenario=scenario)
    assert done.scenario["findings"][-1] == {"kind": "acme.c", "investments": [], "rate": 0.1, "message": "Hm."}
    with open("out.win") as stream:
        assert stream.read() == "B"
    write("c.words", "lots")
    assert with_plugin(source, scenario=scenario).status == 2


def test_the_testing_helpers_catch_a_careless_metric():
    first = Metric(
        id="first", title="", unit="money", better="lower", compute=lambda c: Result.of(c.cash_flows[0].amount)
    )
    assert evaluate_metric(first, {"flows": [-3, 4]}).value == -3
    with pytest.raises(AssertionError, match="only zeros"):
        check_metric(first)
    with pytest.raises(ValueError, match="did you mean flows"):
        evaluate_metric(first, "flow: [1]")


def test_a_generated_plugin_installs_passes_its_checks_and_is_listed(command, folder):
    assert command("new-plugin", "acme-metrics").status == 0
    assert command("new-plugin", "acme-metrics").status == 2
    environment = os.environ | {"PYTHONPATH": str(folder / "site")}

    def python(*arguments):
        done = subprocess.run(
            [sys.executable, "-m", *arguments], cwd="acme-metrics", env=environment, capture_output=True
        )
        assert done.returncode == 0, done
        return done.stdout

    python("pip", "install", "--no-deps", "--no-index", "--no-build-isolation", "--target", "../site", ".")
    python("pytest")
    listed = json.loads(python("ror_eval", "metrics", "--format", "json"))["metrics"]
    assert (listed[-1]["id"], listed[-1]["package"]) == ("acme_metrics.largest_outlay", "acme-metrics")
    if "site-packages" not in ror_eval.__file__:  # mypy cannot follow an editable install.
        environment["MYPYPATH"] = str(ROOT / "engine")
    python("mypy", "--strict", "--follow-imports=silent", ".")
