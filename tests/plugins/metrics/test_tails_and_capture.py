"""Against empyrical-reloaded, numpy, and drawdowns counted by eye."""

import random

import empyrical
import numpy as np
import pandas as pd
import pytest
from pytest import approx

import ror_eval
from ror_eval.testing import evaluate_metric


@pytest.mark.parametrize("seed", range(8))
def test_they_agree_with_empyrical(seed):
    rng = random.Random(seed)
    b = pd.Series([round(rng.gauss(0.005, 0.04), 3) for _ in range(rng.choice([21, 41, 60]))])
    r = pd.Series([round(0.8 * each + rng.gauss(0.002, 0.02), 3) for each in b])
    expected = {
        "value_at_risk": -empyrical.value_at_risk(r),
        "expected_shortfall": -r[r <= np.percentile(r, 1) + 1e-12].mean(),
        "calmar": empyrical.calmar_ratio(r, period="monthly"),
        "up_capture": empyrical.up_capture(r, b, period="monthly"),
        "down_capture": empyrical.down_capture(r, b, period="monthly"),
        "correlation": r.corr(b),
        "best_period": r.max(),
        "worst_period": r.min(),
        "win_rate": (r > 0).mean(),
    }
    scenario = {
        "period": "month",
        "benchmarks": {"B": {"returns": list(b)}},
        "investments": {"P": {"returns": list(r)}},
    }
    scenario["options"] = {"expected_shortfall": {"confidence": "99%"}}
    result = ror_eval.evaluate(scenario, metrics=["twrr", *expected])
    assert {id: result["P"][id].value for id in expected} == approx(expected)
    assert result["P"]["correlation"].rank is None


def test_the_shortfall_counts_a_return_that_is_exactly_at_the_percentile():
    returns = ["-9%", "-5%", *["1%"] * 19]  # The 5th percentile of 21 is the second.
    assert float(evaluate_metric("expected_shortfall", {"returns": returns}).value) == approx(0.07)


@pytest.mark.parametrize(
    ("values", "years"),
    [([100, 110, 90, 100, 115, 112], 3), ([100, 120, 121, 90, 95, 100, 120], 4), ([3, 3, 2, 3], 2), ([1, 2, 3], 0)],
)
def test_the_longest_drawdown_runs_until_the_peak_is_regained(values, years):
    assert evaluate_metric("longest_drawdown", {"valuations": values}).value == years


def test_ties_beyond_the_percentile_do_not_dilute_the_shortfall():
    returns = [0] * 97 + [-0.1, -0.08, -0.06]
    found = float(evaluate_metric("expected_shortfall", {"returns": returns}).value)
    assert found == approx(0.24 / 5) == approx(-empyrical.conditional_value_at_risk(np.array(returns)))
