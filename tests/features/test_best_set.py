"""The search for a budget's best set, where a solver that works in floats goes wrong."""

import os
import random
import signal
import subprocess
import time
from pathlib import Path

import highspy
import numpy as np
import pytest

from ror_eval import limits
from ror_eval.arithmetic.exact import Exact
from ror_eval.features.budget.knapsack import Knapsack
from ror_eval.features.budget.rules import Rule, taking
from ror_eval.features.budget.solver import Proposed, Solver
from support import COMMAND

PLANS = 2000 * int(os.environ.get("AGREEMENT_SEEDS", 1))


def a_hard_plan(seed):
    """The amounts are in cents. They lie a cent from round millions, or differ in size by up to ten digits."""
    rng = random.Random(seed)
    kinds = [
        lambda: rng.randint(1, 6) * 10**8 + rng.choice([0, 0, 1, -1, 100, -100]),
        lambda: rng.randint(1, 9) * 10 ** rng.randint(2, 12),
        lambda: rng.randint(1, 9) * 10 ** rng.randint(2, 12) + rng.choice([0, 1, -1, rng.randint(0, 999)]),
        lambda: rng.choice([1, 1, 1, -1]) * (rng.randint(1, 6) * 10 ** rng.choice([8, 11]) + rng.choice([0, 1, -1])),
    ]
    items = range(rng.randint(3, 12))
    years = [[kinds[seed % 4]() for _ in items] for _ in range(rng.randint(1, 3))]
    near_the_limit = [item for item in items if rng.random() < 0.5]
    rules = [
        Rule(dict(enumerate(year)), max(0, sum(year[item] for item in near_the_limit) + rng.choice([0, 0, 1, -1, 100])))
        for year in years
    ]
    needs, one_of = dict(zip(rng.sample(items, 2), (1, -1))), dict.fromkeys(rng.sample(items, 2), 1)
    rules += [rule for rule in (Rule(needs, 0), Rule(one_of, 1), taking(rng.choice(items))) if rng.random() < 0.4]
    sizes = [sum(abs(year[item]) for year in years) for item in items]
    return [int(size * rng.uniform(-0.02, 0.3)) + rng.randint(0, 10**7) for size in sizes], rules


def assert_is_the_best(values, rules):
    """Every set is tried, in integers."""
    sets = (np.arange(2 ** len(values))[:, None] >> np.arange(len(values))) & 1
    for weights, most in rules:
        sets = sets[sets @ np.array([weights.get(item, 0) for item in range(len(values))]) <= most]
    found = Knapsack(list(map(Exact, values)), limits.BUDGET_NODES).search(rules)
    assert found.is_finished
    if not len(sets):
        assert found.chosen is None
    else:
        assert all(rule.is_kept_by(found.chosen) for rule in rules)
        assert (sets @ np.array(values)).max() - sum(values[item] for item in found.chosen) <= max(values) / 1e9
    return found


@pytest.mark.parametrize("part", range(4))
def test_the_solver_alone_agrees_with_brute_force(part, monkeypatch):
    """A large plan has only the solver's word."""
    monkeypatch.setattr(limits, "BUDGET_EXACT_STEPS", 0)
    for seed in range(part, PLANS, 4):
        assert_is_the_best(*a_hard_plan(seed))


@pytest.mark.parametrize("word", [None, frozenset()], ids=["infeasible", "nothing is best"])
def test_the_exact_search_overrules_a_solver_that_is_wrong(word, monkeypatch):
    def best_set(self, rules):
        return Proposed(word if all(rule.most >= 0 for rule in rules) else None, is_finished=True, ceiling=0)

    monkeypatch.setattr(Solver, "best_set", best_set)
    assert all(assert_is_the_best(*a_hard_plan(seed)).is_checked for seed in range(PLANS // 2))


def test_amounts_a_cent_from_round_millions(evaluate):
    result = evaluate("""
discount_rate: 0%
budget: {0: 12000000, 1: 10000000}
investments:
  P0: {flows: [-6000000, -6000001, 14284680.42]}
  P1: {flows: [-1000001, -1000000.01, 2164240.53]}
  P2: {flows: [-1000000, -3000000, 4111889.3]}
  P3: {flows: [-6000000, -6000001, 13439918.44]}
  P4: {flows: [-6000000, -3999999.99, 10505392.89]}
""")
    # P4 is 99 cents too much beside P0, and P1 and P2 together are too much as well.
    assert (result.budget.chosen, result.budget.checked) == (("P0", "P1"), True)


def test_many_small_investments_share_what_a_huge_one_leaves(evaluate):
    rows = "".join(f"  P{size}: {{flows: [-{size}, {2 * size + 1}]}}\n" for size in range(1, 61))
    text = f"discount_rate: 0%\nbudget: {10**13 + 210}\ninvestments:\n{rows}  Dam: {{flows: [-1e13, {10**13 + 10**6}]}}"
    # Each is worth its cost and 1 more, so the best set has as many as fit: 1 + 2 + ... + 20 = 210.
    assert evaluate(text).budget.chosen == (*(f"P{size}" for size in range(1, 21)), "Dam")


def hard_to_search(count):
    rng = random.Random(1)
    costs = [[rng.randint(100, 999) for _ in range(8)] for _ in range(count)]
    flows = [[*(-cost for cost in each), 2 * sum(each) + rng.randint(1, 500)] for each in costs]
    rows = "".join(f"  P{number}: {{flows: {each}}}\n" for number, each in enumerate(flows))
    return f"discount_rate: 0%\nbudget: {dict.fromkeys(range(8), 200 * count)}\ninvestments:\n{rows}"


def test_an_error_of_the_solver_proves_nothing(evaluate, monkeypatch):
    best = evaluate(hard_to_search(12)).budget
    monkeypatch.setattr(highspy.Highs, "run", lambda self: highspy.HighsStatus.kError)
    assert evaluate(hard_to_search(12)).budget == best
    monkeypatch.setattr(limits, "BUDGET_EXACT_STEPS", 5)
    result = evaluate(hard_to_search(12))
    assert not result.budget.checked and result.budget.npv + result.budget.gap > best.npv
    assert "cut short" in str(result)


def test_a_set_that_was_not_confirmed_is_called_unchecked(evaluate, monkeypatch):
    assert "unchecked" not in str(evaluate(hard_to_search(12)))
    monkeypatch.setattr(limits, "BUDGET_EXACT_STEPS", 5)
    assert "unchecked" in str(evaluate(hard_to_search(12)))


@pytest.mark.skipif(not os.path.exists("/proc/self/maps"), reason="it watches the process through /proc")
def test_ctrl_c_stops_a_search(write):
    """Left alone, this search takes many minutes."""
    run = subprocess.Popen(
        [*COMMAND, write("s.yaml", hard_to_search(1000))],
        stdout=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # A background job inherits it as ignored.
    )
    try:
        while "highspy" not in Path(f"/proc/{run.pid}/maps").read_text():
            time.sleep(0.05)
        time.sleep(1)
        run.send_signal(signal.SIGINT)
        assert run.wait(timeout=60) == 130
    finally:
        run.kill()
