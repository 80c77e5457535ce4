"""No report replaces a file that a scenario uses."""

import os
from pathlib import Path

import pytest

from support import git

FLOWS = "year,amount\n0,-100\n1,60\n2,70\n"
OF_FLOWS = "investments: {A: {flows: {file: flows.csv}}}"
WAYS_TO_USE = {
    "by name": {"s.yaml": "investments: {A: {flows: {file: d/flows.csv}}}"},
    "through extends": {"s.yaml": "extends: d/base.yaml", "d/base.yaml": OF_FLOWS},
    "through a proposal": {"s.yaml": "proposals: [d/a.yaml]", "d/a.yaml": OF_FLOWS},
    "through a glob": {"s.yaml": "proposals: ['*/a*.yaml']", "d/a.yaml": OF_FLOWS},
    "through a folder of proposals": {"s.yaml": "proposals: d", "d/a.yaml": OF_FLOWS},
    "through a shared file's proposals": {
        "s.yaml": "extends: d/plan.yaml",
        "d/plan.yaml": "proposals: a.yaml",
        "d/a.yaml": OF_FLOWS,
    },
    "through what a proposal extends": {
        "s.yaml": "proposals: p",
        "p/a.yaml": "extends: ../d/base.yaml",
        "d/base.yaml": OF_FLOWS,
    },
    "in a folder of prices": {"s.yaml": "prices: {folder: d}\ninvestments: {A: {flows: [-1, 2]}}"},
    "as a line": {"s.yaml": "lines: {sales: {file: d/flows.csv}}\ninvestments: {A: {flows: [-1, 2]}}"},
    "under the wrong key": {"s.yaml": "investments: {A: {flows: d/flows.csv}}"},
    "in broken YAML": {"s.yaml": "investments: {A: {flows: {file: d/flows.csv}"},
    "through broken YAML": {"s.yaml": "proposals:\n  - d/*.yaml\n\tx", "d/a.yaml": OF_FLOWS},
    "in UTF-16": {"s.yaml": "investments: {A: {flows: {file: d/flows.csv}}}".encode("utf-16")},
}


@pytest.mark.parametrize("way", WAYS_TO_USE)
def test_a_file_in_use_is_not_written_over(way, write, command):
    for name, text in {**WAYS_TO_USE[way], "d/flows.csv": FLOWS}.items():
        write(name, text)
    done = command("s.yaml", "-o", "first.json", "-o", "d/flows.csv")
    assert (done.status, "d/flows.csv is an input of this run" in done.err) == (2, True)
    assert Path("d/flows.csv").read_text() == FLOWS and not Path("first.json").exists()


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_nor_is_it_under_another_name(link, write, command):
    write("s.yaml", "prices: {folder: prices}\ninvestments: {A: {flows: [-1, 2]}}"), write("store/x.csv", FLOWS)
    Path("prices").mkdir()
    link(Path("store/x.csv").absolute(), "prices/ACME.csv")
    assert command("s.yaml", "-o", "store/x.csv").status == 2
    assert Path("store/x.csv").read_text() == FLOWS


def test_a_report_does_not_take_the_place_of_a_missing_input(write, command):
    assert "is an input" in command(write("s.yaml", OF_FLOWS), "-o", "flows.csv").err
    assert not Path("flows.csv").exists()


def test_the_inputs_of_an_affected_scenario_are_kept(write, command):
    write("s.yaml", f"extends: base.yaml\n{OF_FLOWS}"), write("base.yaml", "shared: true"), write("flows.csv", FLOWS)
    assert "is an input" in command("--affected", "base.yaml", "-o", "flows.csv").err


def test_diff_keeps_the_data_file_of_a_proposal(write, command):
    write("s.yaml", "proposals: p"), write("p/a.yaml", "investments: {A: {flows: {file: ../a.json}}}")
    write("a.json", "[]"), git("init", "-q"), git("add", "."), git("commit", "-qm", "First")
    assert "is an input" in command("diff", "HEAD", "s.yaml", "-o", "a.json").err


def test_an_earlier_report_is_written_over(write, command):
    write("s.yaml", "description: report.csv\nproposals: ['*.yaml']"), write("a.yaml", "investments: {A: {flows: [1]}}")
    write("report.csv", "old")
    assert command("s.yaml", "-o", "report.csv").status == 0
    assert Path("report.csv").read_text() != "old"
