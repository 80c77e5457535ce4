"""What a reviewer must be told of a pull request, and which files a run may pass over."""

import json
import shlex
from pathlib import Path

import pytest
from pytest import approx

from support import COMMAND, git

BASE = "shared: true\ndiscount_rate: 10%\nchecks: [{metric: npv, min: 0}]\n"
RIVALS = """extends: base.yaml
investments:
  Large: {flows: [-100, 60, 70, 40]}
  Small: {flows: [-50, 30, 40]}
what_if: {Slow: {inflows: -1%, only: [Large]}}
checks: [{winner: Large}]
"""
FILES = {
    "base.yaml": BASE,
    "rivals.yaml": RIVALS,
    "plain.yaml": "investments: {A: {flows: [-1, 2]}}",
    "deep/data.yaml": "investments: {A: {flows: {file: ../flows.csv}}}",
    "flows.csv": "date,amount\n2024-01-01,-100\n2025-01-01,120\n",
    "plan.yaml": "proposals: p/*.yaml",
    "p/one.yaml": "extends: ../base.yaml\ninvestments: {One: {flows: [-1, 2]}}",
    "p/two.yaml": "investments: {Two: {flows: [-1, 3]}}",
}


@pytest.fixture(autouse=True)
def repository(write):
    for name, text in FILES.items():
        write(name, text)
    git("init", "-q"), git("add", "."), git("commit", "-qm", "First")


@pytest.fixture
def changed(command):
    return lambda *paths: json.loads(command("diff", "HEAD", *paths, "--format", "json").out)["scenarios"]


def test_a_pure_rename_changes_no_winner_and_weakens_no_check(write, changed):
    write("rivals.yaml", RIVALS.replace("Large", "Big"))
    (change,) = changed()
    assert change["renamed_investments"] == [{"old": "Large", "new": "Big"}]
    assert [change[key] for key in ("winners", "weakened", "values", "causes", "checks")] == [[]] * 5


def test_a_rename_does_not_hide_a_higher_cost(write, changed):
    write("rivals.yaml", RIVALS.replace("Large", "Big").replace("-100", "-110"))
    (cause,) = changed()[0]["causes"]
    assert (cause["old"], cause["new"], cause["effects"]["Big"]) == ("-100", "-110", approx(-10))


def test_another_investment_in_its_place_is_no_rename(write, changed):
    write("rivals.yaml", RIVALS.replace("Small: {flows: [-50, 30, 40]}", "Other: {flows: [-9, 5, 7]}"))
    assert changed()[0]["investments"] == {"added": ["Other"], "removed": ["Small"]}


def test_a_shared_file_and_a_data_file_stand_for_the_scenarios_that_use_them(write, changed):
    write("base.yaml", BASE.replace("min: 0", "min: -5"))
    write("flows.csv", FILES["flows.csv"].replace("120", "130"))
    assert {each["file"]: len(each["weakened"]) for each in changed("base.yaml")} == {"p/one.yaml": 1, "rivals.yaml": 1}
    assert [each["file"] for each in changed("flows.csv")] == ["deep/data.yaml"]


def test_a_new_scenario_is_told_in_full_and_its_failed_check_leads(write, command):
    write("new.yaml", "extends: base.yaml\ndiscount_rate: 5%\ninvestments: {N: {flows: [-100, 101]}}")
    write("plain.yaml", "investments: {A: {flows: [-1, 3]}}")
    text = " ".join(command("diff", "HEAD").out.split())
    assert text.startswith("1 check FAILS; 2 of")
    assert text.index("FAILED: new (new.yaml) Check FAILS") < text.index("plain (plain.yaml)")
    assert "N (NPV -3.81) falls short" in text
    assert "This scenario sets discount_rate to 5%, in place of 10% in base.yaml." in text


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("plain.yaml", {"plain.yaml"}),
        ("flows.csv", {"deep/data.yaml"}),
        ("base.yaml", {"rivals.yaml", "p/one.yaml", "plan.yaml"}),
        ("p/two.yaml", {"p/two.yaml", "plan.yaml"}),
    ],
)
def test_a_run_takes_only_what_a_changed_file_bears_on(write, command, file, expected):
    write(file, FILES[file] + "\n")
    since = command("--since", "HEAD", ".", "--format", "json")
    assert {each["file"] for each in json.loads(since.out)["scenarios"]} == expected
    assert f"passed over {7 - len(expected | {file} - {'flows.csv'})} of 7 files" in since.err
    hook = command("--affected", file, "--format", "json")
    assert {each["file"] for each in json.loads(hook.out)["scenarios"]} == expected


def test_a_removed_file_and_an_untracked_one_count_as_changed(write, command):
    assert command("--since", "HEAD", ".")[:2] in ((0, ""), (0, "\n"))
    Path("flows.csv").unlink(), Path("p/two.yaml").unlink(), write("more/new.yaml", FILES["plain.yaml"])
    report = command("--since", "HEAD", ".", "--format", "json")
    statuses = {each["file"]: each["status"] for each in json.loads(report.out)["scenarios"]}
    assert statuses == {"deep/data.yaml": "invalid", "plan.yaml": "ok", "more/new.yaml": "ok"}
    assert "unknown revision" in command("--since", "nowhere", ".").err


def files_run(done):
    return {each["file"]: each["status"] for each in json.loads(done.out)["scenarios"]}


def commit_all():
    git("add", "."), git("commit", "-qm", "More")


LINKED = {
    "a proposal in a folder": (
        "p/three.yaml",
        "store/a.yaml",
        FILES["p/two.yaml"].replace("Two", "Three"),
        "plan.yaml",
    ),
    "a download in a folder": ("prices/ACME.csv", "store/a.csv", "Date,Close\n2024-01-01,1\n", "priced.yaml"),
}


@pytest.mark.parametrize("kind", LINKED)
def test_a_change_to_the_target_of_a_symlink_is_seen(kind, write, command):
    link, target, text, user = LINKED[kind]
    write("priced.yaml", "prices: {folder: prices}\n" + FILES["plain.yaml"]), write("prices/OTHER.csv", "")
    Path(link).symlink_to(f"../{write(target, text)}"), commit_all()
    assert files_run(command("--since", "HEAD", user, "--format", "json")) == {}
    write(target, text + "\n")
    assert user in files_run(command("--since", "HEAD", user, "--format", "json"))
    assert user in files_run(command("--affected", target, "--format", "json"))


def test_a_link_in_the_middle_of_a_chain_that_is_pointed_elsewhere(write, command):
    Path("flows.csv").rename("v1.csv"), write("v2.csv", FILES["flows.csv"].replace("120", "130"))
    Path("flows.csv").symlink_to("latest.csv"), Path("latest.csv").symlink_to("v1.csv"), commit_all()
    Path("latest.csv").unlink(), Path("latest.csv").symlink_to("v2.csv")
    assert "deep/data.yaml" in files_run(command("--since", "HEAD", ".", "--format", "json"))


def test_a_proposal_that_is_removed_from_a_linked_folder(write, command):
    write("store/a.yaml", FILES["plain.yaml"]), write("plan.yaml", "proposals: p")
    Path("p/more").symlink_to("../store"), commit_all(), Path("store/a.yaml").unlink()
    assert "plan.yaml" in files_run(command("--since", "HEAD", "plan.yaml", "--format", "json"))


def test_a_submodule_that_git_is_told_to_ignore(write, command):
    write("../data/flows.csv", FILES["flows.csv"])
    git("-C", "../data", "init", "-q"), git("-C", "../data", "add", "."), git("-C", "../data", "commit", "-qm", "A")
    git("-c", "protocol.file.allow=always", "submodule", "add", str(Path("../data").resolve()), "data")
    write("s.yaml", "investments: {A: {flows: {file: data/flows.csv}}}"), commit_all()
    git("config", "submodule.data.ignore", "all")
    assert files_run(command("--since", "HEAD", "s.yaml", "--format", "json")) == {}
    write("data/flows.csv", FILES["flows.csv"].replace("120", "130"))
    assert files_run(command("--since", "HEAD", "s.yaml", "--format", "json")) == {"s.yaml": "ok"}


def test_a_file_outside_the_repository_has_no_history(write, command):
    write("../outside/flows.csv", FILES["flows.csv"])
    write("s.yaml", "investments: {A: {flows: {file: ../outside/flows.csv}}}"), commit_all()
    done = command("--since", "HEAD", ".", "--data-root", "../outside", "--format", "json")
    assert files_run(done) == {"s.yaml": "ok"}


@pytest.mark.parametrize(
    ("change", "named"), [(("rm", "flows.csv"), []), (("mv", "flows.csv", "cash.csv"), ["cash.csv"])]
)
def test_the_hook_fails_when_a_data_file_in_use_is_gone(command, change, named):
    """These are the names that pre-commit gives: never that of a file which is gone."""
    git(*change)
    done = command("--affected", *named, "--format", "json")
    assert (done.status, files_run(done)) == (2, {"deep/data.yaml": "invalid"})


def test_the_hook_passes_a_commit_that_concerns_no_scenario(command):
    assert command("--affected")[::2] == (0, "")


def test_a_plugin_affects_every_scenario(write, command):
    write("plugin.py", ""), write("other.yaml", "on: push")
    done = command("--affected", "plugin.py", "--plugin", "plugin.py", "--format", "json")
    assert set(files_run(done)) == {name for name in FILES if name.endswith(".yaml")} - {"base.yaml"}
    assert "no scenario below this folder uses plugin.py; name a plugin" in command("--affected", "plugin.py").err


def test_a_proposals_data_file_is_a_cause(write, changed):
    write("p/one.yaml", "extends: ../base.yaml\ninvestments: {One: {flows: {file: one.csv}}}")
    write("p/two.yaml", "extends: ../base.yaml\n" + FILES["p/two.yaml"])
    write("p/one.csv", "year,amount\n0,-100\n1,121"), commit_all(), write("p/one.csv", "year,amount\n0,-100\n1,132")
    (cause,) = changed("plan.yaml")[0]["causes"]
    assert (cause["what"], cause["effects"]) == ("p/one.csv", {"One": approx(11 / 1.1), "Two": 0})


@pytest.mark.parametrize("name", ["flows.csv", "flows.xlsx"])
def test_an_lfs_pointer_is_named_as_one(name, write, command):
    write(name, f"version https://git-lfs.github.com/spec/v1\noid sha256:{'4d' * 32}\nsize 12345\n")
    write("s.yaml", f"investments: {{A: {{flows: {{file: {name}}}}}}}"), commit_all()
    assert "s.yaml:1:33: the file" in command("s.yaml").err
    for arguments in (["s.yaml"], [name], ["diff", "HEAD^..HEAD", "s.yaml"]):
        done = command(*arguments)
        assert (done.status, "is only a Git LFS pointer" in done.err) == (2, True)


def test_diff_and_since_work_from_any_folder_in_a_worktrees_hook(write):
    run = shlex.join(COMMAND)
    script = f"cd deep\n{run} diff HEAD --data-root .. --format json >../../diff.json\n"
    script += f"{run} --since HEAD . --data-root .. --format json >../../since.json\n"
    Path(write(".git/hooks/pre-commit", f"#!/bin/sh\n{script}")).chmod(0o755)
    git("worktree", "add", "-q", "../other"), write("../other/flows.csv", FILES["flows.csv"].replace("120", "130"))
    git("-C", "../other", "-c", f"core.hooksPath={Path('.git/hooks').resolve()}", "commit", "-qam", "More")
    (change,) = json.loads(Path("../diff.json").read_text())["scenarios"]
    assert (change["change"], change["causes"][0]["old"], change["causes"][0]["new"]) == ("changed", "120", "130")
    assert [each["file"] for each in json.loads(Path("../since.json").read_text())["scenarios"]] == ["data.yaml"]


def test_a_scenario_that_only_extends_another_is_affected_and_other_yaml_is_not(write, command):
    write("deep/renamed.yaml", "{extends: data.yaml, name: Again}"), write("job.yaml", "path: flows.csv")
    assert set(files_run(command("--affected", "flows.csv", "--format", "json"))) == {
        "deep/data.yaml",
        "deep/renamed.yaml",
    }


def test_a_proposal_that_was_removed_is_not_run_itself(command):
    git("rm", "-q", "p/two.yaml")
    assert files_run(command("--affected", "p/two.yaml", "--format", "json")) == {"plan.yaml": "ok"}
