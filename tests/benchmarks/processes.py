"""The command against its peers, as whole processes that take turns. Ends with status 1 if a bar is missed.

Words on the command line choose the races that have them in their titles.
"""

import json
import math
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from statistics import median

import inputs

HERE = Path(__file__).resolve().parent
COMMAND = str(Path(sys.executable).with_name("ror-eval"))


def peer(name, *arguments):
    return [sys.executable, str(HERE / "peers" / f"{name}.py"), *arguments]


def run(command):
    """Seconds, peak megabytes and output."""
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.PIPE)
    output = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{command} failed")
    return time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3), output


def race(title, ours, theirs, rounds, bar, *, agree=None, megabytes=math.inf):
    if sys.argv[1:] and not any(word in title for word in sys.argv[1:]):
        return True
    _, peak, output = run(ours)
    expected = run(theirs)[2]
    if agree:
        agree(json.loads(output)["scenarios"], json.loads(expected))
    pairs = [(run(ours)[0], run(theirs)[0]) for _ in range(rounds)]
    ratio = median(a / b for a, b in pairs)
    seconds = " against ".join(f"{median(side):.3f} s" for side in zip(*pairs))
    met = ratio <= bar and peak < megabytes
    memory = f", {peak:.0f} MB" if megabytes < math.inf else ""
    print(f"{title:<36}{ratio:6.2f}x  (bar {bar}x)  {seconds}{memory}{'' if met else '  MISSED'}", flush=True)
    return met


def same_irrs(scenarios, expected):
    cells = [each["metrics"]["irr"] for scenario in scenarios for each in scenario["investments"]]
    for cell, theirs in zip(cells, expected, strict=True):
        assert any(math.isclose(float(root), theirs["irr"], abs_tol=1e-6) for root in cell["roots"]), theirs


def same_risk(scenarios, expected):
    for id, theirs in expected.items():
        assert math.isclose(scenarios[0]["investments"][0]["metrics"][id]["value"], theirs, rel_tol=1e-9), id


def same_account(scenarios, expected):
    same_risk(scenarios, expected["account"])
    for ours in scenarios[0]["investments"][0]["holdings"]:
        for id, theirs in expected["holdings"].pop(ours["name"]).items():
            assert math.isclose(ours[id]["value"], theirs, rel_tol=1e-6), (ours["name"], id)
    assert not expected["holdings"]


def same_spread(scenarios, expected):
    for ours, theirs in zip(scenarios[0]["simulation"]["investments"], expected, strict=True):
        assert all(abs(ours[key] - theirs[key]) < theirs["sd"] / 20 for key in ("mean", "sd", "p50")), theirs
        assert abs(ours["chance_first"] - theirs["first"]) < 0.02, theirs


def same_turns(scenarios, expected):
    for moved in scenarios[0]["sensitivity"]:
        ours = [swing[key] for swing in moved["results"] for key in ("low", "high", "break_even")]
        same_figures([*ours, moved["switch"] and moved["switch"]["value"]], expected.pop(moved["input"]))
    assert not expected


def same_goals_and_cells(scenarios, expected):
    goals = [each["value"] for each in scenarios[0]["goal_seek"][0]["results"]]
    cells = [cell for each in scenarios[0]["tables"][0]["results"] for row in each["values"] for cell in row]
    same_figures([*goals, *cells], expected)


def same_figures(ours, theirs):
    for one, other in zip(ours, theirs, strict=True):
        assert one is other or math.isclose(one, other, rel_tol=1e-9), (one, other)


def same_means(title, scenarios, by_npv):
    """Each kind of simulation has means that follow from those of the NPVs."""
    new, used = (each["mean"] for each in by_npv["scenarios"][0]["simulation"]["investments"])
    paybacks = [each["metrics"].get("payback", {}).get("value") for each in scenarios[0]["investments"]]
    expected, tolerance = {
        "with a sum": ([new, used, new + used], 1e-8),
        "converted": ([new, 1.1 * used], 1e-8),
        "against a baseline": ([new - used, 0], 1e-8),
        "by an output": ([new / 120_000, used / 88_000], 1e-8),
        "by payback": (paybacks, 0.03),  # The base case's, since the draws lie around it.
    }[title]
    for ours, theirs in zip(scenarios[0]["simulation"]["investments"], expected, strict=True):
        assert math.isclose(ours["mean"], theirs, rel_tol=tolerance), (ours, theirs)


def same_funds(scenarios, expected):
    """Between prices, our years are counted in days."""
    for ours, theirs in zip(scenarios[0]["investments"], expected, strict=True):
        for id, value in theirs.items():
            assert math.isclose(ours["metrics"][id]["value"], value, rel_tol=2e-3 if id == "twrr" else 1e-9), id


def write_inputs():
    inputs.many_files(Path("many"))
    for arguments in (
        ["init"],
        ["add", "many"],
        ["-c", "user.name=x", "-c", "user.email=x@x.invalid", "commit", "-mx"],
    ):
        subprocess.run(["git", *arguments], check=True, capture_output=True)
    changed = min(Path("many").iterdir())
    changed.write_text(changed.read_text() + "\n# Changed.\n")
    inputs.daily_prices(Path())
    inputs.funds(Path())
    inputs.priced_account(Path("account"), 40, 2000)
    inputs.priced_account(Path("large-account"), 400, 20_000)
    inputs.proposals(Path("plan"))
    inputs.presses(Path("most-draws.yaml"), 1_000_000)
    inputs.mortgage(Path("turns.yaml"), inputs.TURNS)
    inputs.mortgage(Path("table.yaml"), inputs.GOAL_AND_TABLE)
    for title, more in inputs.PRESSES_WITH.items():
        inputs.presses(Path(f"{title}.yaml"), 10_000, more)
    for name, size in (("small", 10_000), ("large", 100_000)):
        inputs.flows_csv(Path(f"{name}.csv"), size)
        inputs.ledger(Path(f"{name}-ledger.csv"), size)
        inputs.presses(Path(f"{name}-draws.yaml"), size)


def races():
    def as_json(*arguments):
        return [COMMAND, *arguments, "--format", "json"]

    def ledger(name, rows):
        return [COMMAND, f"{name}-ledger.csv", "--value", f"2024-01-01={400 * rows}"]

    def account(folder):
        metrics = "twrr_total,irr,volatility,max_drawdown"
        return as_json(f"{folder}/export.csv", "--prices", f"{folder}/prices", "--metrics", metrics)

    small = [COMMAND, str(HERE.parents[1] / "scenarios" / "a-vs-b.yaml")]
    yield race("one small scenario", small, peer("startup"), 25, 1.35)
    yield race("--help", [COMMAND, "--help"], peer("startup"), 9, 0.5)
    yield race("--version", [COMMAND, "--version"], peer("startup"), 9, 0.5)
    many = as_json("many", "--metrics", "irr,npv")
    yield race("1,000 files", many, peer("many_files", "many"), 7, 2.2, agree=same_irrs)
    since = as_json("many", "--metrics", "irr,npv", "--since", "HEAD")
    yield race("1 changed file of 1,000", since, peer("many_files", "many"), 7, 0.5)
    daily = peer("daily_prices", "fund.csv", "index.csv")
    yield race("20 years of daily prices", as_json("daily.yaml"), daily, 7, 0.55, agree=same_risk)
    for title, key in (("200 funds, as returns", "returns"), ("200 funds, as prices", "valuations")):
        yield race(title, as_json(f"{key}.yaml"), peer("funds", f"{key}.csv"), 9, 1, agree=same_funds)
    yield race("100,000 flows against 10,000", [COMMAND, "large.csv"], [COMMAND, "small.csv"], 3, 12, megabytes=400)
    yield race(
        "100,000 ledger rows against 10,000", ledger("large", 100_000), ledger("small", 10_000), 3, 10, megabytes=300
    )
    forty, script = account("account"), peer("account", "account")
    yield race("40 holdings from prices", forty, script, 7, 1.5, agree=same_account, megabytes=300)
    yield race("400 holdings against 40", account("large-account"), forty, 3, 10)
    yield race("200 proposals under five limits", as_json("plan/budget.yaml"), as_json("plan/ranked.yaml"), 5, 3.8)
    turns, table = (
        (as_json("turns.yaml"), peer("mortgage", "turns")),
        (as_json("table.yaml"), peer("mortgage", "table")),
    )
    yield race("turning points over 360 months", *turns, 7, 2, agree=same_turns, megabytes=400)
    yield race("a goal seek and a table on them", *table, 5, 2, agree=same_goals_and_cells, megabytes=400)
    draws = as_json("small-draws.yaml")
    yield race("10,000 draws", draws, peer("simulation", "10000"), 15, 3, agree=same_spread)
    for title in inputs.PRESSES_WITH:
        yield race(f"10,000 draws, {title}", as_json(f"{title}.yaml"), draws, 9, 1.5, agree=partial(same_means, title))
    yield race("100,000 draws against 10,000", as_json("large-draws.yaml"), draws, 5, 10, megabytes=400)
    yield race("1,000,000 draws against 10,000", as_json("most-draws.yaml"), draws, 1, 100, megabytes=400)


def main():
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        write_inputs()
        met = list(races())
        os.chdir(HERE)
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
