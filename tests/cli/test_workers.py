"""No worker outlives the command."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

from support import COMMAND

STUCK = """
import os, pathlib
from ror_eval import Metric, Result, hookimpl
MAIN = os.environ.setdefault("MAIN", str(os.getpid()))

def compute(ctx):
    if str(os.getpid()) != MAIN:
        pathlib.Path(f"{os.getpid()}.worker").touch()
        while True:
            pass
    return Result.of(1)

@hookimpl
def ror_metrics():
    return [Metric(id="stuck", title="Stuck", unit="ratio", better="higher", compute=compute)]
"""
SCENARIO = (
    "rank_by: stuck\ninputs: {x: {value: 2, sd: 1}}\ninvestments: {A: {flows: [-1, x]}}\nsimulation: {draws: 900}"
)


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def wait_until(holds):
    """The time only keeps a failure from hanging."""
    end = time.monotonic() + 60
    while not holds() and time.monotonic() < end:
        time.sleep(0.05)
    return holds()


@pytest.mark.skipif(sys.platform != "linux", reason="it watches the workers through /proc")
@pytest.mark.parametrize("stop", ["SIGTERM", "SIGKILL"])
@pytest.mark.parametrize("files", [["a.yaml"], ["a.yaml", "b.yaml"]], ids=["draws", "files"])
def test_no_worker_outlives_the_command(write, files, stop):
    arguments = [*(write(name, SCENARIO) for name in files), "--plugin", write("stuck.py", STUCK), "--jobs", "2"]
    run = subprocess.Popen([*COMMAND, *arguments], start_new_session=True)
    try:
        assert wait_until(lambda: len(list(Path().glob("*.worker"))) == 2)
        run.send_signal(getattr(signal, stop)), run.wait()
        assert wait_until(lambda: not any(is_running(path.stem) for path in Path().glob("*.worker")))
    finally:
        with suppress(ProcessLookupError):
            os.killpg(run.pid, signal.SIGKILL)
