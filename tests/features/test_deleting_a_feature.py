"""Nothing imports a feature: with its folder deleted, the examples that do not use it still run."""

import json
import os
import pkgutil
import shutil
import subprocess
from importlib import import_module
from pathlib import Path

import pytest
import yaml

import ror_eval
from support import COMMAND, ROOT, SCENARIOS

PACKAGE = Path(ror_eval.__file__).parent
FEATURES = [module.name for module in pkgutil.iter_modules([str(PACKAGE / "features")])]


@pytest.fixture(scope="module")
def rankings():
    return {path.name: list(ror_eval.evaluate(path).ranking.order) for path in SCENARIOS}


@pytest.mark.parametrize("feature", FEATURES)
def test_the_rest_runs_without_it(feature, rankings, tmp_path):
    def leave_out(folder, names):
        return [feature, f"{feature}.py"] if Path(folder).name == "features" else []

    shutil.copytree(PACKAGE, tmp_path / "ror_eval", ignore=leave_out)
    key = import_module(f"ror_eval.features.{feature}").FEATURE.key
    examples = [path for path in SCENARIOS if key not in yaml.safe_load(path.read_text("utf-8"))]

    def run(*arguments):
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        return subprocess.run([*COMMAND, *arguments], cwd=ROOT, env=environment, capture_output=True, text=True)

    done = run(*examples, "--format", "json", *(f"-o{tmp_path}/report.{end}" for end in ("txt", "html", "csv")))
    assert (done.returncode, done.stderr) == (0, "")
    scenarios = json.loads(done.stdout)["scenarios"]
    assert [scenario["ranking"]["order"] for scenario in scenarios] == [rankings[path.name] for path in examples]
    if users := [path for path in SCENARIOS if path not in examples]:
        assert f'unknown key "{key}"' in run(users[0]).stderr
