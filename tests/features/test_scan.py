"""A search that is led by estimates finds what an exact one does, with far fewer exact cases."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

import ror_eval
from formula_places import PLACES, trial
from ror_eval import Metric, Result
from ror_eval.arithmetic.exact import Exact
from ror_eval.normalise.cases import Cases
from ror_eval.roots.turns import Reach, nearest_zero, steps
from ror_eval.vary.scan import Scan
from support import plugin


@pytest.mark.parametrize("place", PLACES)
def test_the_turns_are_those_of_an_exact_search(place, monkeypatch):
    found = trial(place, 0)
    by = ["npv", "irr", "payback"][list(PLACES).index(place) % 3]
    scenario = found.scenario | {"sensitivity": [found.input], "rank_by": by, "metrics": ["npv"]}
    quick = ror_eval.evaluate(scenario)
    monkeypatch.setattr(Scan, "_estimate", lambda *args: None)
    assert quick.sensitivity and quick.sensitivity == ror_eval.evaluate(scenario).sensitivity


def test_a_smooth_turn_takes_a_few_exact_cases(evaluate, monkeypatch):
    built, build = [], Cases.build
    monkeypatch.setattr(Cases, "build", lambda *args: built.append(1) or build(*args))
    result = evaluate("""
discount_rate: 8%
sensitivity: growth
inputs: {growth: 3%}
investments:
  Rising: {flows: [{at: 0, invest: 700}, {from: 1, to: 10, income: 100, growth: growth}]}
  Level: {flows: [{at: 0, invest: 700}, {from: 1, to: 10, income: 110}]}
""")

    def npv(growth):
        return sum(100 * (1 + growth) ** year / 1.08 ** (year + 1) for year in range(10)) - 700

    level = 110 * (1 - 1.08**-10) / 0.08 - 700
    (moved,) = result.sensitivity
    assert moved.results[0].break_even == pytest.approx(brentq(npv, 0, 0.3, xtol=1e-15), rel=1e-9)
    assert moved.switch.value == pytest.approx(brentq(lambda at: npv(at) - level, 0, 0.3, xtol=1e-15), rel=1e-9)
    assert len(built) <= 10


def test_rounding_that_grows_in_a_running_balance_does_not_mislead(evaluate):
    """At 80% a period, floats leave billions of a balance that is exactly 0."""
    result = evaluate("""
discount_rate: 0%
sensitivity: rate
inputs: {rate: 8%}
lines: {owed: "if(t = 0, 1000, owed(t - 1) * (1 + rate) + pmt(rate, 90, 1000))"}
investments: {P: {flows: {0: 1, 90: owed * owed * -1}}}
""")
    assert result.sensitivity[0].results[0].break_even is None


@pytest.mark.parametrize(
    "over_draws",
    [
        lambda draws: np.full(draws.cash_flows.shape[1], 10.0),
        lambda draws: draws.cash_flows[-1] / 2,
        lambda draws: 1 / 0,
    ],
    ids=["constant", "halved", "failing"],
)
def test_a_plugin_whose_estimates_are_wrong_is_not_believed(evaluate, over_draws):
    last = Metric(
        id="last", title="Last", unit="ratio", better="higher", compute=lambda ctx: Result.of(ctx.cash_flows[-1].amount)
    )
    text = "inputs: {x: 10}\ninvestments: {P: {flows: [-1, x]}}\ngoal_seek: [{input: x, metric: last, equals: 33}]"
    result = evaluate(text, plugins=[plugin(replace(last, over_draws=over_draws))])
    assert result.goal_seek[0].results[0].value == 33


def test_a_turn_that_only_the_estimates_have_is_not_reported():
    value, reach = Exact(10), Reach(Exact(0), Exact(100), Exact(10))
    estimates = {at: 25 - at for at in steps(value, reach)}
    assert nearest_zero(lambda at: 60 - at, value, reach, estimates).value == 60
