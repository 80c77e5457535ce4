"""One history gives the same flows in every broker's layout, and anyone can add a layout."""

import json
import random
from collections import Counter

import pytest
import yaml

import ror_eval
from exports import WRITERS, history
from ror_eval_plugins.layouts import ror_layouts

each_layout = pytest.mark.parametrize("name", WRITERS)
BANK = "Dag;Slag;Papper;St;Summa\n2021-01-01;Inköp;Alfa;10;-100\n2022-01-01;Avyttring nr 7;Alfa;10;110\n"
LAYOUT = """\
name: My bank
headers: [Dag, Slag, Summa]
columns: {at: Dag, kind: Slag, amount: Summa, quantity: St, security: "#3"}
kinds: {Inköp: buy, Avyttring*: sell}
"""


def by_day(amounts):
    net = Counter()
    for day, amount in amounts:
        net[str(day)] += amount
    return {day: amount for day, amount in net.items() if amount}


def test_every_built_in_layout_is_tried_here():
    assert {yaml.safe_load(path.read_text("utf-8"))["name"] for path in ror_layouts()} == set(WRITERS)


@each_layout
@pytest.mark.parametrize("seed", range(6))
def test_one_history_gives_the_same_flows_in_every_layout(write, flows_of, name, seed):
    events = history(random.Random(seed))
    write("f.csv", WRITERS[name](events))
    transfers = [event for event in events if event.kind in ("deposit", "withdrawal")]
    account = "investments: {A: {flows: {file: f.csv, scope: account}, valuations: {2030-01-01: 1}}}"
    assert flows_of(account) == by_day([*((each.day, -each.net) for each in transfers), ("2030-01-01", 1)])
    holdings = "investments: {A: {flows: {file: f.csv, scope: holdings}}}"
    assert flows_of(holdings) == by_day((each.day, each.net) for each in events if each not in transfers)


@each_layout
def test_each_layout_is_recognised_and_knows_what_is_still_held(write, command, name):
    events = history(random.Random(0))
    write("f.csv", WRITERS[name](events[:2]))
    (file,) = json.loads(command("inspect", "f.csv", "--format", "json").out)["files"]
    assert file["layout"] == name
    assert file["held"][0].startswith("7 ")
    assert file["held"][1] == f"{float(events[0].net + events[1].net):,.2f} in cash"


@each_layout
def test_a_word_that_a_layout_lacks_is_a_question(write, command, name):
    events = history(random.Random(0))
    known = next(
        word
        for word in ("YOU SOLD", "Limit sell", "SELL - LIMIT", "Verkoop", "Verkauf", "Sold", "Sell", "SELL")
        if word in WRITERS[name](events).partition("\n")[2]
    )
    header, _, body = WRITERS[name](events).partition("\n")
    done = command(write("f.csv", f"{header}\n{body.replace(known, 'Zorp')}"), "--value", "2030-01-01=1")
    assert done.status == 2
    assert "unknown kind" in done.err
    assert "Zorp" in done.err


def test_a_layout_of_ones_own_is_a_file_that_a_run_passes_over(write, command):
    write("s/f.csv", BANK), write("s/bank.yaml", LAYOUT)
    write("s/s.yaml", "investments: {A: {flows: {file: f.csv, layout: bank.yaml}}}")
    for jobs in (1, 2):
        done = command("s", "--format", "json", "--jobs", jobs)
        assert (done.status, done.cell("irr")["precise"], len(json.loads(done.out)["scenarios"])) == (0, "0.1", 1)
    assert "(My bank): took 1 buy (100.00) and 1 sale (110.00)" in done.scenario["investments"][0]["notes"][0]

    write("s/bank.yaml", LAYOUT.replace("buy", "bye"))
    assert "bank.yaml:4:16: " in command("s/bank.yaml").err
    assert command("s/s.yaml").status == 2


@pytest.mark.parametrize("format", ["text", "markdown", "json", "csv", "html", "junit", "github"])
def test_a_layout_alone_is_valid(write, command, format):
    assert command(write("bank.yaml", LAYOUT), "--format", format)[::2] == (0, "")


def test_a_scenarios_keys_override_its_layouts(write, flows_of):
    write("f.csv", BANK + "2022-01-01;Avyttring av rätter;;;5\n"), write("bank.yaml", LAYOUT)
    keys = "file: f.csv, layout: bank.yaml, kinds: {Avyttring av*: ignore}"
    assert flows_of(f"investments: {{A: {{flows: {{{keys}}}}}}}") == {"2021-01-01": -100, "2022-01-01": 110}


@pytest.mark.parametrize(
    ("layout", "cure"),
    [("schwap", "did you mean Schwab?"), ("trading212", 'lacks "Action"'), ("../bank.yaml", "--data-root")],
)
def test_a_layout_that_cannot_be_used(write, refusal, layout, cure):
    write("f.csv", BANK), write("../bank.yaml", LAYOUT)
    assert cure in refusal(f"investments: {{A: {{flows: {{file: f.csv, layout: {layout}}}}}}}")


def offering(*layouts):
    class Plugin:
        @ror_eval.hookimpl
        def ror_layouts(self):
            return layouts

    return [Plugin()]


def test_a_plugins_layout_is_recognised(write, folder):
    write("f.csv", BANK), write("bank.yaml", LAYOUT)
    for layout in (yaml.safe_load(LAYOUT), folder / "bank.yaml"):
        assert ror_eval.evaluate("f.csv", plugins=offering(layout))["f"]["irr"].precise == "0.1"


@pytest.mark.parametrize(
    ("layout", "fault"),
    [({"name": "Schwab", "headers": ["A"]}, "second layout"), ({"name": "X"}, "needs a name"), (7, "not of int")],
)
def test_a_plugins_faulty_layout_stops_the_reading(write, layout, fault):
    result = ror_eval.evaluate(write("f.csv", BANK), plugins=offering(layout))
    assert result.status == "error"
    assert fault in result.errors[0].message


def test_common_headers_need_the_layouts_own_words_too(write, command):
    rows = "01/02/2021,Deposit,100,100\n01/03/2021,Bought 9 Acme,-90,10\n"
    assert "dates: ?" in command(write("f.csv", f"Date,Details,Amount,Balance\n{rows}")).err
