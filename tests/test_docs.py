"""Every example in the README and the manual is run.

A block under `<!-- file: NAME -->` is saved for the blocks after it. Any other scenario must pass, a `console` block
must show what its commands print, or the start of that before `...`, and a `pycon` block is a doctest.
"""

import doctest
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml

import ror_eval
from ror_eval_plugins import ror_functions
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?:<!-- (.*?) -->\n)?```(\w+)\n((?s:.*?))```")


def text_of(name):
    return (ROOT / name).read_text("utf-8")


@pytest.mark.parametrize(
    "page", [each for each in PAGES if "```" in each.read_text("utf-8")], ids=lambda page: page.name
)
def test_examples(page, folder, write, command, monkeypatch):
    shutil.copytree(ROOT / "scenarios", "scenarios")
    monkeypatch.syspath_prepend(folder)
    blocks = BLOCK.findall(page.read_text("utf-8"))
    for key in ("GIT_AUTHOR", "GIT_COMMITTER"):
        monkeypatch.setenv(f"{key}_NAME", "Test"), monkeypatch.setenv(f"{key}_EMAIL", "test@example.invalid")
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
    for remark, language, body in blocks:
        if remark.startswith("file: "):
            write(remark.removeprefix("file: "), body)
        elif remark == "run":
            path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
            assert (
                subprocess.run(body, shell=True, env=os.environ | {"PATH": path}, capture_output=True).returncode == 0
            )
        elif language == "yaml" and "investments" in yaml.safe_load(body):
            assert command(write("example.yaml", body))[::2] == (0, "")
        elif language == "console":
            for line, _, shown in (each.partition("\n") for each in re.split(r"(?m)^\$ ", body)[1:]):
                done = command(*shlex.split(line)[1:])
                said = done.err or done.out
                assert said.startswith(shown.removesuffix("...\n")) if shown.endswith("\n...\n") else said == shown
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(body, {}, page.name, None, 0)
            assert doctest.DocTestRunner().run(example).failed == 0


def test_the_ci_jobs_commands_work(folder):
    shutil.copytree(ROOT / "scenarios", "scenarios")
    commit = "git -c user.name=T -c user.email=t@example.invalid -c commit.gpgsign=false commit -q --allow-empty -m ."
    subprocess.run(f"git init -q && {commit} && git add . && {commit}", shell=True, check=True)
    workflow = next(body for _, language, body in BLOCK.findall(text_of("docs/ci.md")) if language == "yaml")
    steps = yaml.safe_load(workflow)["jobs"]["review"]["steps"]
    (hook,) = yaml.safe_load(text_of(".pre-commit-hooks.yaml"))
    assert all(re.search(hook["files"], f"scenarios/{each}") for each in ("a-vs-b.yaml", "data/statement.csv"))
    lines = [step["run"] for step in steps if step.get("run", "").startswith("ror-eval")]
    for line in (*lines, f"{hook['entry']} scenarios/a-vs-b.yaml"):
        line = line.replace("ror-eval", f"{shlex.quote(sys.executable)} -m ror_eval")
        subprocess.run(line, shell=True, check=True, env=os.environ | {"GITHUB_STEP_SUMMARY": "summary.md"})
    assert "was added" in Path("summary.md").read_text("utf-8")
    assert Path("report.html").exists()


def test_ci_runs_the_readmes_test_command():
    (line,) = (line for line in text_of("README.md").splitlines() if line.endswith("/tox"))
    assert line in text_of(".ci/run").splitlines()


def test_every_metric_key_and_public_name_is_in_the_manual(command):
    metrics = json.loads(command("metrics", "--format", "json").out)["metrics"]
    assert f"{len(metrics)} metrics" in text_of("README.md")
    for metric in metrics:
        assert f"`{metric['id']}`" + " ↓" * (metric["better"] == "lower") in text_of("docs/metrics.md")
    schema = json.loads(command("schema").out)
    manual = "".join(
        text_of(f"docs/{page}.md")
        for page in (
            "scenarios",
            "models",
            "certainty",
            "accounts",
            "data-files",
            "ledgers",
            "prices",
            "budget",
            "metrics",
        )
    )
    for model in (schema, *schema["$defs"].values()):
        assert [key for key in model.get("properties", ()) if not re.search(rf"`{key}`|\b{key}:", manual)] == []
    functions = [function.name for function in ror_functions()]
    assert [name for name in functions if not re.search(rf"`{name}[`(]", text_of("docs/models.md"))] == []
    members = [name for name in vars(ror_eval.Context) if not name.startswith("_")]
    assert [name for name in (*ror_eval.__all__, *members) if name not in text_of("docs/python.md")] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        assert (target := page.parent / path if path else page).exists()
        assert not anchor or re.search(f"(?mi)^#+ {anchor.replace('-', '.')}$", target.read_text("utf-8"))


def test_the_architecture_names_only_what_is_there():
    page = text_of("docs/architecture.md")
    package = ROOT / "engine/ror_eval"
    quoted = re.findall(r"`([^`\n]+)`", page)
    paths = [
        text for text in quoted if re.fullmatch(r"[\w./]+(/|\.py|\.md|\.txt|\.toml)", text) and text != "__init__.py"
    ]
    assert [path for path in paths if not (package / path).exists() and not (ROOT / path).exists()] == []
    folders = [path.name for path in package.iterdir() if (path / "__init__.py").exists()]
    assert [folder for folder in folders if f"`{folder}/" not in page] == []
    source = "".join(path.read_text("utf-8") for path in package.rglob("*.py"))
    classes = [text for text in quoted if re.fullmatch(r"([A-Z][a-z]+)+", text) and text != "ValueError"]
    assert [name for name in classes if not re.search(rf"class {name}\b", source)] == []


def test_the_lowest_environment_pins_each_declared_floor():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    pinned = re.findall(r"(\S+)==(\S+)", (ROOT / "tox.ini").read_text("utf-8"))
    floors = [re.match(r"(.+)>=([0-9.]+)", each).groups() for each in declared]
    assert {(name, version.removesuffix(".0")) for name, version in pinned} == set(floors)
