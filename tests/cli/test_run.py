import contextlib
import json
import os
import pty
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from support import A_AND_B, COMMAND, SCENARIOS

FAILING = A_AND_B + "checks: [{winner: A}]"
PLUGIN = """
import os, sys, time
from ror_eval import Metric, Result, hookimpl

def compute(ctx):
    if ctx.name == "Fatal":
        os._exit(9)
    if ctx.name in ("Slow", "Endless"):
        print("working", file=sys.stderr, flush=True)
        time.sleep(0.5 if ctx.name == "Slow" else 600)
    return Result.of(len(ctx.name))

@hookimpl
def ror_metrics():
    return [Metric(id="x", title="X", unit="ratio", better="higher", compute=compute)]
"""


def named(name):
    return f"metrics: [x]\ninvestments: {{{name}: {{flows: [-1, 2]}}}}"


def on_terminal(*arguments, **environment):
    """What a terminal gets from both streams."""
    main, other = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "NO_COLOR": ""} | environment
    with (
        subprocess.Popen([*COMMAND, *arguments], stdout=other, stderr=other, env=environment),
        open(main, "rb", 0) as screen,
    ):
        os.close(other)
        shown = b""
        try:
            while chunk := screen.read(4096):
                shown += chunk
        except OSError:
            pass
    return shown.decode()


@pytest.mark.parametrize("path", SCENARIOS, ids=lambda path: path.name)
def test_every_shipped_scenario_has_checks_and_passes(command, path):
    done = command(path, "--format", "json")
    assert done.status == 0
    assert done.scenario["checks"]


def test_the_highest_status_wins_and_no_file_stops_the_next(write, command):
    write("s/1.yaml", "nonsense"), write("s/deep/2.yml", FAILING), write("s/3.yaml", A_AND_B), write("s/.ci/x.yaml", "")
    assert [command(path).status for path in ("s/3.yaml", "s/deep", "s/*.yaml", "gone.yaml", "none*")] == [
        0,
        1,
        2,
        2,
        2,
    ]
    done = command("s", "s/3.yaml")
    assert done.out.splitlines()[-1] == "3 scenarios: 1 ok, 1 failed, 1 invalid; 0 of 1 check passed."


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (["--metrics", "irr,nvp"], "unknown metric"),
        (["--digits", "1001"], "1000"),
        (["--format", "jsn"], "did you mean json?"),
        (["--jobs", "0"], "1 or more"),
        (["--plugin", "gone.py"], "does not exist"),
        (["--data-root", "gone"], "not a folder"),
        (["-o", "report.pdf"], ".html"),
        (["--colour"], "unrecognized"),
    ],
)
def test_usage_errors(run, arguments, says):
    done = run(A_AND_B, *arguments)
    assert (done.status, done.out) == (2, "")
    assert says in done.err


@pytest.mark.parametrize("scenario", ["investments: {A: {flows: {file: f.csv}}}", "investments: [\n {file: 'f.csv'"])
def test_an_output_never_replaces_an_input(write, run, scenario):
    os.link(write("f.csv", "0,-1\n1,2\n"), "same.csv")
    for output in ("f.csv", "./same.csv"):
        assert "is an input" in run(scenario, "-o", output).err
    assert Path("f.csv").read_text() == "0,-1\n1,2\n"


def test_an_input_named_with_backslashes_is_protected_too(write, run):
    write("data/f.csv", "0,-1\n1,2\n")
    assert "is an input" in run(r"investments: {A: {flows: {file: data\f.csv}}}", "-o", "data/f.csv").err
    assert Path("data/f.csv").read_text() == "0,-1\n1,2\n"


def test_an_output_is_whole_or_untouched(write, run, monkeypatch):
    assert run(A_AND_B, "-o", "new/a.json", "-o", "a.md").out == Path("new/a.json").read_text()

    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "replace", full)
    before = Path("a.md").read_text()
    assert run(FAILING, "-o", "a.md").status == 2
    assert (Path("a.md").read_text(), sorted(os.listdir())) == (before, ["a.md", "new", "s.yaml"])


def test_init_writes_a_scenario_that_passes_and_never_overwrites(command, write):
    assert (command("init").status, command("scenario.yaml").status) == (0, 0)
    assert command("init", write("mine.yaml", "mine")).status == 2
    assert Path("mine.yaml").read_text() == "mine"


def test_explain_shows_the_numbers_to_redo_it_by_hand(command, write):
    out = command("explain", write("s.yaml", "discount_rate: 25%\ninvestments: {A: {flows: [-100, 150]}}"), "npv").out
    assert ["1", "1", "150", "0.8", "120"] in [line.split() for line in out.splitlines()]
    assert "NPV = 20.00" in out
    assert "needs valuations" in command("explain", "s.yaml", "twrr").out
    assert command("explain", "s.yaml", "luck").status == 2


@pytest.mark.parametrize("path", SCENARIOS, ids=lambda path: path.name)
def test_every_metric_can_be_explained(command, path):
    for metric in json.loads(command("metrics", "--format", "json").out)["metrics"]:
        done = command("explain", path, metric["id"])
        assert (done.status, done.err) == (0, "")


def test_colour_only_on_a_terminal_that_wants_it(write):
    write("s.yaml", A_AND_B)
    assert "\x1b[1;32m" in on_terminal("s.yaml")
    assert "\x1b" not in on_terminal("s.yaml", NO_COLOR="1")


def test_a_long_run_shows_progress_on_a_terminal_only(write, command):
    arguments = ["--plugin", write("x.py", PLUGIN), *(write(f"{n}.yaml", named("Slow")) for n in range(3))]
    assert "/3" in on_terminal(*arguments)
    assert set(command(*arguments).err.split()) == {"working"}


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_any_number_of_jobs_gives_the_same_bytes(write, command, method):
    files = [write(f"{n}.yaml", named("A" * n) if n != 4 else "bad") for n in range(1, 10)]
    arguments = ["--plugin", write("x.py", PLUGIN), "--format", "json", *files]
    start = (
        f"import multiprocessing as m; m.set_start_method('{method}'); from ror_eval.cli.main import main; exit(main())"
    )
    done = subprocess.run([sys.executable, "-c", start, "--jobs", "3", *arguments], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == command("--jobs", "1", *arguments)


def test_a_worker_that_dies_names_its_file(write):
    files = [write(f"{n:02}.yaml", named("Fatal" if n == 7 else "A")) for n in range(20)]
    arguments = ["--plugin", write("x.py", PLUGIN), "--format", "json", "--jobs", "2", *files]
    done = subprocess.run([*COMMAND, *arguments], capture_output=True, text=True)
    assert (done.returncode, done.stderr[:20]) == (3, "07.yaml: the worker ")
    assert [each["status"] for each in json.loads(done.stdout)["scenarios"]] == ["ok"] * 7 + ["error"] + ["ok"] * 12


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_ctrl_c_is_quiet_and_leaves_no_file(write, jobs):
    files = [write(f"{n}.yaml", named("Endless")) for n in range(4)]
    arguments = ["--plugin", write("x.py", PLUGIN), "--jobs", jobs, "-o", "out.json", *files]
    process = subprocess.Popen(
        [*COMMAND, *arguments],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # A background job inherits it as ignored.
    )
    try:
        process.stderr.readline()
        os.killpg(process.pid, signal.SIGINT)
        errors = process.communicate(timeout=60)[1]
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    assert not errors.replace("working", "").strip()
    assert (process.returncode, sorted(os.listdir())) == (130, [*files, "x.py"])


def test_a_closed_pipe_is_quiet(write):
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*COMMAND, write("s.yaml", A_AND_B)], stdout=writing, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr) == (141, b"")


def test_help_imports_none_of_the_heavy_libraries():
    imported = subprocess.run([sys.executable, "-X", "importtime", *COMMAND[1:], "--help"], capture_output=True).stderr
    assert b"argparse" in imported
    assert not any(name in imported for name in (b"pydantic", b"mpmath", b"yaml", b"pluggy"))


@pytest.mark.parametrize(("flows", "last"), [("-100, 230, -132", "-132"), ("-100, -7, -4321", "-4,321")])
def test_explain_lists_the_flows_of_an_irr_that_has_no_value(command, write, flows, last):
    out = command("explain", write("s.yaml", f"investments: {{A: {{flows: [{flows}]}}}}"), "irr").out
    assert ["2", "2", last] in map(str.split, out.splitlines())


@pytest.mark.parametrize("redirection", ["2>&-", "2>/dev/full", ">&-", "<&- >&- 2>&-"])
def test_files_are_written_whatever_became_of_the_streams(write, redirection):
    arguments = [write("s.yaml", A_AND_B), write("bad.yaml", "a: 1"), "--format", "json", "-o", "out.json"]
    done = subprocess.run(f"{shlex.join([*COMMAND, *arguments])} {redirection}", shell=True, capture_output=True)
    assert done.returncode == 2
    assert [each["status"] for each in json.loads(Path("out.json").read_text())["scenarios"]] == ["ok", "invalid"]
    assert done.stdout in (b"", Path("out.json").read_bytes())


@pytest.mark.parametrize(
    "line",
    [
        "{}.yaml",
        "{}.csv",
        "s.yaml -o {}.json",
        "s.yaml --data-root {}",
        "s.yaml --plugin {}.py",
        "explain {}.yaml irr",
        "inspect {}.csv",
        "init {}.yaml",
        "new-plugin {}",
        "names.yaml",
    ],
)
def test_a_path_that_is_too_long_is_bad_input(command, write, line):
    write("s.yaml", A_AND_B)
    write("names.yaml", f"investments: {{A: {{flows: {{file: {'x' * 300}.csv}}}}}}")
    assert command(*line.format("x" * 300).split()).status == 2


def test_the_terminal_is_measured_through_a_standard_descriptor(write):
    """On Windows, Python 3.11 can measure no other."""
    start = """
import os, sys
def as_on_windows(descriptor=1):
    if descriptor > 2:
        raise ValueError("bad file descriptor")
    return os.terminal_size((44 if os.isatty(descriptor) else 0, 24))
os.get_terminal_size = as_on_windows
from ror_eval.cli.main import main
sys.exit(main())
"""
    ours, theirs = pty.openpty()
    environment = {key: value for key, value in os.environ.items() if key != "COLUMNS"} | {"NO_COLOR": "1"}
    arguments = [sys.executable, "-c", start, write("s.yaml", A_AND_B)]
    done = subprocess.run(arguments, stdout=theirs, stderr=subprocess.PIPE, env=environment)
    assert (done.returncode, done.stderr) == (0, b"")
    assert max(map(len, os.read(ours, 4000).decode().splitlines())) <= 44


ONE_BY_ONE = """
simulation: {draws: 400}
discount_rate: 5%
inputs: {x: {value: 3, sd: 2}, y: 2}
investments: {P: {flows: [{at: 0, invest: 9}, {from: 1, to: 200, income: sqrt(x) * y}]}}
"""
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="only there is a scenario spread over the cores")


@linux_only
def test_one_scenario_is_spread_over_the_cores_with_the_same_bytes(write):
    plugin = write(
        "x.py", PLUGIN.replace("    return Result.of(len", "    print(os.getpid())\n    return Result.of(len")
    )
    analyses = "sensitivity: all\ntables: [{rows: {x: [1, 2, 3]}, columns: {y: [1, 2, 3, 4]}, metric: npv}]\n"
    checks = "checks: [{metric: x, min: 0, chance: 1%}]\nrank_by: gain"
    arguments = [*COMMAND, write("s.yaml", ONE_BY_ONE + analyses + checks), "--plugin", plugin, "--format", "json"]
    one, three = (subprocess.run([*arguments, "--jobs", jobs], capture_output=True, text=True) for jobs in "13")
    assert one.returncode == 0 and one.stdout == three.stdout
    (drawn,) = json.loads(one.stdout)["scenarios"][0]["simulation"]["investments"]
    assert drawn["no_value"] in (26, 27)  # 6.68% of the draws are 1.5 deviations below the mean.
    assert len(set(one.stderr.split())) == 1 < len(set(three.stderr.split()))


@linux_only
def test_a_worker_that_dies_on_a_draw_fails_its_scenario(write):
    dying = PLUGIN.replace('ctx.name == "Fatal"', 'ctx.inputs["x"] > 7')
    arguments = [write("s.yaml", ONE_BY_ONE + "rank_by: x"), "--plugin", write("x.py", dying), "--jobs", "2"]
    done = subprocess.run([*COMMAND, *arguments], capture_output=True, text=True)
    assert done.returncode == 3 and "s.yaml: a worker process died" in done.stderr and "Traceback" not in done.stderr
