"""Rank correlations and percentiles, against scipy."""

import math
import re

import numpy as np
import pytest
from scipy import stats

from ror_eval.features.simulation.drawn_inputs import Sampler

INPUTS = """
  a: {value: 5, low: 0, high: 20}
  b: {value: 9, sd: 4, distribution: lognormal}
  c: {value: 100, p10: 80, p90: 150}"""


@pytest.fixture
def drawn(evaluate, monkeypatch):
    def drawn(correlations, investments="{P: {flows: [-1, a + b + c]}}"):
        found, inputs_of = {}, Sampler.inputs_of

        def spy(self, investment, steps):
            inputs = inputs_of(self, investment, steps)
            found[investment.name] = {path[-1]: each.values for path, each in inputs.items()}
            return inputs

        with monkeypatch.context() as patch:
            patch.setattr(Sampler, "inputs_of", spy)
            simulation = f"simulation: {{draws: 20000, correlations: {correlations}}}"
            result = evaluate(f"discount_rate: 0\ninputs: {INPUTS}\ninvestments: {investments}\n{simulation}")
        assert not result.errors, result
        return found

    return drawn


def rank(first, second):
    return pytest.approx(stats.spearmanr(first, second).statistic, abs=0.02)


def test_inputs_have_their_rank_correlations_and_keep_their_distributions(drawn):
    alone, tied = drawn("[]")["P"], drawn("[[a, b, -0.6], [c, b, 0.5]]")["P"]
    assert (rank(tied["a"], tied["b"]), rank(tied["b"], tied["c"]), rank(tied["a"], tied["c"])) == (-0.6, 0.5, 0)
    assert all((np.sort(alone[name]) == np.sort(tied[name])).all() for name in "abc")


def test_a_correlation_of_1_ties_two_together(drawn):
    tied = drawn("[[a, b, 1], [a, c, -1], [b, c, -1]]")["P"]
    assert (np.argsort(tied["a"]) == np.argsort(tied["b"])).all() and rank(tied["a"], tied["c"]) == -1


def test_each_investments_own_input_follows_the_shared_one(drawn):
    own = "{inputs: {a: {value: 7, sd: 2}}, flows: [-1, a + b]}"
    found = drawn("[[a, b, 0.9]]", f"{{P: {own}, Q: {own}, R: {{flows: [-1, a + b]}}}}")
    assert all(rank(each["a"], each["b"]) == 0.9 and (each["b"] == found["P"]["b"]).all() for each in found.values())


def test_percentiles_make_a_half_normal_on_each_side(drawn, evaluate):
    shares = np.array([0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99])
    expected = 100 + stats.norm.ppf(shares) / stats.norm.ppf(0.9) * np.where(shares < 0.5, 20, 50)
    assert np.quantile(drawn("[]")["P"]["c"], shares) == pytest.approx(expected, abs=0.1)
    (moved,) = evaluate(f"inputs: {INPUTS}\ninvestments: {{P: {{flows: [-1, c]}}}}\nsensitivity: [c]").sensitivity
    assert (moved.low, moved.high) == (80, 150)


@pytest.mark.parametrize(
    ("correlations", "x", "said"),
    [
        ("[[a, b, 0.9], [a, c, 0.9]]", 1, "cannot hold together"),
        ("[[a, b, 1], [a, c, 0.5]]", 1, "cannot hold together"),
        ("[[a, b, 60]]", 1, "from -1 to 1"),
        ("[[a, b, 0.1], [b, a, 0.1]]", 1, "has a correlation already"),
        ("[a, b, 0.1]", 1, "a list of pairs"),
        ("[[a, bb, 0.1]]", 1, "did you mean b?"),
        ("[[a, x, 0.1]]", 1, "x has no spread"),
        ("[]", "{value: 5, p10: 9, p90: 1}", "p10 is the lower"),
        ("[]", "{value: 5, p10: 1}", "give both"),
        ("[]", "{value: 5, p10: 6, p90: 9}", "is the median"),
        ("[]", "{value: 5, p10: 1, p90: 9, sd: 1}", "a spread of their own"),
    ],
)
def test_what_cannot_be_drawn_is_refused(correlations, x, said, refusal):
    investments = f"investments: {{P: {{inputs: {{x: {x}}}, flows: [-1, a + b + c + x]}}}}"
    assert said in refusal(f"inputs: {INPUTS}\n{investments}\nsimulation: {{correlations: {correlations}}}")


def test_an_investment_that_follows_a_correlated_input_meets_the_same_draws(evaluate):
    result = evaluate("""
discount_rate: 0%
inputs: {cost: {value: 10, sd: 1}, price: {value: 40, sd: 5}}
investments:
  List: {flows: &rows [-cost, price]}
  Discounted: {inputs: {price: price * 99%}, flows: *rows}
simulation: {draws: 500, correlations: [[cost, price, 0.8]]}
""")
    assert [each.chance_first for each in result.simulation.investments] == [1, 0]


PAIR = """\
discount_rate: 0%%
inputs: {a: %s, b: %s}
investments: {P: {flows: [0, a * b]}}
simulation: {correlations: [[a, b, 0.6]]}
"""


def test_set_drops_the_correlations_of_its_input(run):
    text = PAIR % ("{value: 10, sd: 2}", "{value: 1, sd: 0.5}")
    scenario = run(text, "--set", "a=44").scenario
    (found,) = scenario["simulation"]["investments"]
    assert (found["mean"], found["sd"]) == pytest.approx((44, 22), rel=0.01)
    assert scenario["investments"][0]["notes"] == [
        "--set fixes a, so it is not drawn, and its correlations are dropped"
    ]
    assert run(text, "--set", "a=44", "--set", "b=2").scenario["simulation"]["investments"][0]["mean"] == 88
    doubled, as_written = (run(text, *flags).scenario for flags in (["--set", "a=a*2"], []))
    assert not doubled["investments"][0]["notes"]
    assert doubled["simulation"]["investments"][0]["sd"] == pytest.approx(
        2 * as_written["simulation"]["investments"][0]["sd"]
    )


def test_a_correlation_that_is_not_reached_is_given(evaluate):
    coin = "{value: 0, outcomes: {0: 50%, 1: 50%}}"
    (note,) = evaluate(PAIR % (coin, coin))["P"].notes
    # Two normal scores with the correlation r have the same sign more often than not by 2 asin(r) ÷ π (Sheppard).
    expected = 2 * math.asin(2 * math.sin(math.pi * 0.6 / 6)) / math.pi
    assert float(re.search(r"correlation of ([0-9.]+), and not the 0.6", note)[1]) == pytest.approx(expected, abs=0.03)
    assert not evaluate(PAIR % ("{value: 10, sd: 2}", "{value: 1, low: 0, high: 9}"))["P"].notes
