"""`ror-eval inspect`"""

import json

from rich.cells import cell_len

LEDGER = """\
Date,Type,Symbol,Quantity,Amount,Status,Desk
2021-01-01,Deposit,,,100,Done,a
2021-01-02,Buy,X,9,-45,Done,a
2021-01-03,BUY,X,9,-45.50,Done,a
2021-01-04,Buy,X,1,-5,Cancelled,a
"""


def test_it_shows_how_a_ledger_is_read(write, command):
    done = command("--format", "json", "inspect", write("f.csv", LEDGER), "--value", "2022-01-01=110")
    (file,) = json.loads(done.out)["files"]
    assert done.status == 0
    assert [each["role"] for each in file["columns"]] == [
        "time",
        "kind",
        "security",
        "quantity",
        "amount",
        "status",
        None,
    ]
    assert [(each["kind"], each["rows"], each["sum"]) for each in file["kinds"]] == [
        ("deposit", 1, 100),
        ("buy", 2, 90.5),
    ]
    assert [each["lines"] for each in file["left_out"]] == [[5], [3, 4]]
    assert file["held"] == ["18 X", "9.50 in cash"]


def test_open_questions_are_shown_once_with_all_that_is_known(write, command):
    done = command("inspect", write("f.csv", LEDGER))
    assert (done.status, done.err) == (2, "")
    assert "18 X and 9.50 in cash" in done.out
    assert "scope: ?" in done.out.partition("Open questions")[2]


def test_it_shows_each_file_of_a_scenario_and_its_other_faults(write, command):
    write("f.csv", LEDGER), write("i.csv", "Date,Close\n2021-01-01,1\n2022-01-01,2\n")
    text = "benchmarks: {I: {levels: {file: i.csv}}}\ninvestments:\n  A: {flows: {file: f.csv, scope: holdings}}\n"
    done = command("inspect", write("s.yaml", text + "  B: {flows: {file: gone.csv}}"), "--format", "json")
    assert [(each["file"], each["ledger"]) for each in json.loads(done.out)["files"]] == [
        ("i.csv", False),
        ("f.csv", True),
    ]
    assert done.status == 2
    assert "does not exist" in done.err


def test_it_fits_80_columns_and_users_text_stays_text(write, command):
    long = "日本語 \x1b[31m" * 30
    out = command("inspect", write("f.csv", f"Date,Type,Amount,{long}\n2021-01-01,Bought 1 {long},-5,x\n")).out
    assert "\x1b" not in out
    assert max(map(cell_len, out.splitlines())) <= 80


def test_a_plan_shows_its_proposals_data_files_and_all_that_it_uses(write, command):
    write("plan.yaml", "extends: base.yaml\nproposals: p"), write("base.yaml", "discount_rate: 10%")
    write("p/a.yaml", "investments: {A: {flows: {file: a.csv}}}"), write("p/a.csv", "year,amount\n0,-100\n1,121")
    found = json.loads(command("inspect", "plan.yaml", "--format", "json").out)
    assert [each["file"] for each in found["files"]] == ["p/a.csv"]
    assert found["uses"] == ["base.yaml", "p/a.yaml", "p/a.csv"]
    assert command("inspect", "plan.yaml").out.startswith("This scenario uses base.yaml, p/a.yaml and p/a.csv.")
