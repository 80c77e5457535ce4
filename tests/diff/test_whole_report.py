"""If two reports differ, `diff` says so. If they do not, it does not."""

import json
import random
import re

import pytest

from support import git

SCENARIO = """\
name: Presses
description: Two of them.
currency: USD
discount_rate: 10%
metrics: [npv, irr]
inputs:
  price: {value: 40, low: 32, high: 44}
  volume: {value: 25, sd: 3}
  tenor: 4
lines:
  cover: {from: 1, to: tenor, value: 2 + t / 10}
outputs:
  cost: {value: 120 / volume, unit: USD/t, better: lower}
investments:
  New: {flows: [{at: 0, invest: 1200}, {from: 1, to: 6, income: 35% * price * volume}]}
  Used: {description: Cheap., flows: [{at: 0, invest: 500}, {from: 1, to: 5, income: 21% * price * volume}]}
what_if: {Slow: {inflows: -10%}}
checks: [{line: cover, min: 1.25}, {metric: npv, min: -900, chance: 50%}]
budget: {limit: 5000}
sensitivity: [price]
goal_seek: [{input: price, metric: irr, equals: 15%}]
tables: [{rows: {price: [32, 36]}}]
simulation: {draws: 100, seed: 3, correlations: [[price, volume, -0.6]]}
"""
ACCOUNT = "metrics: [irr]\ninvestments: {Depot: {valuations: {2022: 100, 2023: 90, 2024: 121}}}\n"


@pytest.fixture
def diff(write, command):
    git("init", "-q")

    def diff(old, new, *flags):
        write("s.yaml", old), git("add", "."), git("commit", "--allow-empty", "-qm", "Old"), write("s.yaml", new)
        return command("diff", "HEAD", *flags)

    return diff


def flat(done):
    return " ".join(done.out.split())


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("sd: 3", "sd: 6", "Simulation > "),
        ("-0.6", "0.6", "correlations"),
        ("equals: 15%", "equals: 16%", "Goal seek > price > "),
        ("[32, 36]", "[32, 38]", "Tables > #1 > "),
        ("limit: 5000", "limit: 6000", "Budget > used > #1 > limit went from 5,000 to 6,000."),
        ("currency: USD", "currency: EUR", 'Currency went from "USD" to "EUR".'),
        ("unit: USD/t", "unit: USD/kg", 'cost > label went from "USD/t" to "USD/kg"'),
        ("Cheap.", "Dear.", 'Used > description went from "Cheap." to "Dear.".'),
        ("inflows: -10%", "inflows: -20%", "what-if Slow"),
        ("sensitivity: [price]\n", "", "Sensitivity was removed."),
    ],
)
def test_what_changed_is_named(diff, old, new, said):
    text = flat(diff(SCENARIO, SCENARIO.replace(old, new)))
    assert text.startswith("1 of 1 scenario changed") and said in text


def test_a_valuation_on_the_way_that_moves_no_metric(diff):
    (change,) = json.loads(diff(ACCOUNT, ACCOUNT.replace("90", "95"), "--format", "json").out)["scenarios"]
    assert change["differences"] == [{"path": ["history", "Depot", "valuations", "2023"], "old": 90, "new": 95}]


def test_flows_that_move_no_metric(diff):
    text = "discount_rate: 0%%\nmetrics: [npv]\ninvestments: {A: {flows: [-100, %s]}}"
    assert flat(diff(text % "0, 121", text % "21, 100")).startswith("1 of 1 scenario changed")


def test_a_renamed_investment_is_a_change(diff):
    assert flat(diff(SCENARIO, SCENARIO.replace("Used:", "Old:"))).startswith("1 of 1 scenario changed since HEAD. ")


def test_of_several_goals_only_the_one_that_changed_is_shown(diff):
    text = SCENARIO.replace("goal_seek: [", "goal_seek: [{input: volume, equals: 0}, ")
    change = json.loads(diff(text, text.replace("15%", "16%"), "--format", "json").out)["scenarios"][0]
    assert [("volume" in cause["new"], "16%" in cause["new"]) for cause in change["causes"]] == [(False, True)]


def edited(text, rng):
    """Change one number, spell one otherwise, or add a comment."""
    found = rng.choice(list(re.finditer(r"(?<![\w.])[0-9]+(?![\w.])", text)))
    number = rng.choice([str(int(found[0]) + 1), str(int(found[0]) + 1), f"{found[0]}.0"])
    return rng.choice(["", "# A comment.\n"]) + text[: found.start()] + number + text[found.end() :]


@pytest.mark.parametrize("seed", range(4))
def test_diff_says_so_exactly_when_the_reports_differ(seed, diff, run):
    def report(text):
        return re.sub(r'"(line|column)": [0-9]+', "", run(text).out)

    rng, before, outcomes = random.Random(seed), report(SCENARIO), set()
    for _ in range(12):
        new = edited(SCENARIO, rng)
        differs = report(new) != before
        outcomes.add(differs)
        title, _, details = diff(SCENARIO, new).out.partition("(s.yaml)")
        assert title.startswith("No results changed") != differs, new
        assert not differs or details.split("The same set is chosen.")[-1].strip(), new
    assert outcomes == {True, False}


def test_a_file_that_is_as_broken_as_before_has_not_changed(diff):
    done = diff("investments: {A: {flow: [1]}}", "\ninvestments: {A: {flow: [1]}}")
    assert (done.status, flat(done).partition(".")[0]) == (
        2,
        "No results changed since HEAD in 1 scenario; 1 still has errors",
    )


@pytest.mark.parametrize("chance", ["", ", chance: 50%"])
@pytest.mark.parametrize(
    ("old", "new", "now"),
    [
        ("tenor: 4", "tenor: 2", "for New from 1 to 2"),
        ("from: 1, to: tenor", "from: 2, to: tenor", "for New from 2 to 4"),
        ("tenor: 4", "tenor: 5", None),
        ("to: 6, income", "to: 3, income", None),  # The project is shorter, and each of its periods is still tested.
    ],
)
def test_a_check_whose_line_covers_fewer_periods_is_weakened(diff, old, new, now, chance):
    text = SCENARIO.replace("min: 1.25", f"min: 1.25{chance}")
    (change,) = json.loads(diff(text, text.replace(old, new), "--format", "json").out)["scenarios"]
    found = [tuple(condition.rpartition(", ")[2] for condition in each.values()) for each in change["weakened"]]
    assert found == ([("for New from 1 to 4", now)] if now else [])


def test_a_check_is_weakened_where_an_investment_loses_the_line(diff):
    text = "investments:\n  A: {flows: [-1, 2], lines: {cover: 2}}\n  B: {flows: [-1, 3], lines: {%s: 2}}\n"
    text += "checks: [{line: cover, min: 1}]"
    assert 'is now "cover must be at least 1, for B in no period"' in flat(
        diff(text % "cover", text % "other")
    ).replace(" in every period", "")
