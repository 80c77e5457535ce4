"""A drawn input reaches all that depends on it."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

from ror_eval import Function, Metric, Result
from ror_eval.features.simulation.drawing import Drawing
from support import plugin


@pytest.fixture
def drawn(evaluate):
    """The distribution of the first investment, whose NPV is the sum of its flows unless the head says otherwise."""

    def drawn(inputs, flows="[0, y]", head="discount_rate: 0%", draws=10_000, **options):
        text = f"{head}\nsimulation: {{draws: {draws}}}\ninputs: {{{inputs}}}\ninvestments: {{P: {{flows: {flows}}}}}"
        result = evaluate(text, **options)
        assert not result.errors, result
        return result.simulation.investments[0]

    return drawn


@pytest.mark.parametrize(("head", "growth"), [("", "g"), ("\ninflation: g", "inflation")])
def test_a_drawn_growth(drawn, head, growth):
    def npv(g):
        return sum(100 * (1 + g) ** (t - 1) / 1.1**t for t in range(1, 11)) - 600

    flows = f"[{{at: 0, invest: 600}}, {{from: 1, to: 10, income: 100, growth: {growth}}}]"
    found, g = drawn("g: {value: 1%, sd: 5%}", flows, "discount_rate: 10%" + head), stats.norm(0.01, 0.05)
    assert [found.p10, found.p50, found.p90] == pytest.approx(npv(g.ppf([0.1, 0.5, 0.9])), abs=0.1)
    assert found.mean == pytest.approx(integrate.quad(lambda x: npv(x) * g.pdf(x), -0.5, 0.5)[0], abs=0.1)


X = "x: {value: 10, low: 4, high: 16, distribution: uniform}"  # Its variance is 12, and its mean square 112.


@pytest.mark.parametrize(
    ("y", "mean", "variance"),
    [
        ("{value: 2 * x, sd: 3}", 20, 4 * 12 + 9),
        ("{value: 50, sd: x}", 50, 112),
        ("{value: x, sd: y / 2}", 10, 12 + 112 / 4),
        ("{value: x, sd: x / 4, distribution: lognormal}", 10, 12 + 112 / 16),
        ("{value: x, low: x - 3, high: x + 3}", 10, 12 + 9 / 6),
        ("{value: 3, low: 0, high: x, distribution: uniform}", 5, 112 / 3 - 25),
        ("{value: x, low: 0, high: 20}", 10, (400 + 112 - 200) / 18 + 12 / 9),
        ("{value: x, low: 0, high: 20, distribution: pert}", 10, (100 - 16 / 3) / 7 + 16 / 3),
        ("{value: half(x), sd: 1}", 5, 3 + 1),
    ],
)
def test_a_spread_lies_around_each_draws_value(drawn, y, mean, variance):
    half = Function(name="half", compute=lambda x: x / 2)
    found = drawn(f"y: {y}, {X}", draws=2000 if "half" in y else 20_000, plugins=[plugin(functions=[half])])
    assert (found.mean, found.sd**2) == (pytest.approx(mean, rel=0.01), pytest.approx(variance, rel=0.04))


def test_a_value_outside_its_range_spoils_only_the_draws_that_need_it(evaluate):
    text = f"discount_rate: 0%\nsimulation: {{draws: 120}}\ninputs: {{{X}, y: {{value: x, low: 7, high: 20}}}}\n"
    uses, other = evaluate(text + "investments: {P: {flows: [0, y]}, Q: {flows: [0, x]}}").simulation.investments
    assert (uses.no_value, other.no_value) == (30, 0)
    assert "for y, the value" in uses.gaps[0].reason and "must be from low to high" in uses.gaps[0].reason


def test_an_override_has_draws_of_its_own(evaluate):
    result = evaluate("""
discount_rate: 0%
simulation:
inputs: {x: {value: 0, sd: 3}}
investments: {P: {flows: [0, x]}}
what_if: {W: {inputs: {x: {value: x, sd: 4}}}}
checks: [{metric: npv, max: 5, chance: 1%, what_if: W}]
""")
    assert result.checks[0].results[0].actual == pytest.approx(stats.norm.cdf(1), abs=0.01)


def test_each_part_of_a_sum_has_its_own_value_of_a_shared_input(evaluate):
    result = evaluate("""
discount_rate: 0%
simulation: {draws: 100}
inputs: {y: {value: size, sd: 1}}
investments:
  A: {inputs: {size: 10}, flows: [0, y]}
  B: {inputs: {size: 100}, flows: [0, y]}
  Both: {inputs: {size: 0}, sum: [A, B]}
""")
    assert [each.mean for each in result.simulation.investments] == pytest.approx([10, 100, 110], abs=0.05)


@pytest.mark.parametrize(
    ("inputs", "says"),
    [
        ("y: {value: 1, sd: z}, z: {value: y, sd: 1}", "3:10: inputs: its draws depend on themselves: y -> z -> y"),
        ("y: {value: 1, sd: zz}", "is not a number, an input or a line"),
        ("y: {value: 1, sd: 0 - y}", "sd cannot be negative"),
    ],
)
def test_refusals(refusal, inputs, says):
    error = refusal(f"discount_rate: 0%\nsimulation:\ninputs: {{{inputs}}}\ninvestments: {{P: {{flows: [0, y]}}}}")
    assert says.split(": ", 2)[-1] in error and error.startswith("s.yaml:3:")


@pytest.mark.parametrize(
    ("life", "row", "head", "lives"),
    [
        ("{value: 5, low: 4, high: 6}", "from: 1, to: n", "", {4: 1 / 8, 5: 3 / 4, 6: 1 / 8}),
        ("{value: 5, low: 4, high: 6}", "from: 2025, to: 2024 + n", "", {4: 1 / 8, 5: 3 / 4, 6: 1 / 8}),
        ("{value: 5, low: 3, high: 7}", "from: 1, to: n, every: 2", "", {2: 1 / 8, 3: 3 / 4, 4: 1 / 8}),
        ("{value: 5, low: 4, high: 6}", "from: 1, to: 'min(n, 5)'", "", {4: 1 / 8, 5: 7 / 8}),
        ("{value: 1, low: 0, high: 2}", "from: n, to: 3", "", {2: 1 / 8, 3: 3 / 4, 4: 1 / 8}),
        (
            "{value: 2, low: n - 1 / 12, high: n + 1 / 12}",
            "from: 1, to: 12 * n",
            "period: month",
            {23: 1, 24: 6, 25: 1},
        ),
        ("{value: 4.5, low: 4, high: 5}", "from: 1, to: n", "", {4: 1}),
        ("{value: 5, low: 4, high: 6}", "from: 1, to: floor(n)", "", {4: 1 / 2, 5: 1 / 2}),
    ],
)
def test_a_drawn_life_is_whole(drawn, life, row, head, lives):
    found = drawn(f"n: {life}", f"[{{{row}, income: 1}}]", f"discount_rate: 0%\n{head}", draws=400)
    assert found.mean == pytest.approx(np.average(list(lives), weights=list(lives.values())), abs=1e-9)


def test_a_life_is_rounded_for_all_its_uses_with_a_note(evaluate):
    result = evaluate("""
discount_rate: 0%
simulation: {draws: 400}
inputs: {n: {value: 5, low: 4, high: 6}}
investments: {P: {flows: [{from: 1, to: n, income: 60 / n}]}, Q: {flows: [0, n]}, R: {flows: [0, 1]}}
""")
    level, other, _ = result.simulation.investments
    assert (level.mean, level.sd, other.p10, other.p90) == (60, 0, 4, 6)
    note = "n sets a time, so each draw of it is rounded to the nearest step of 1"
    assert [each.notes for each in result.investments] == [(note,), (note,), ()]


@pytest.mark.parametrize("metric", ["irr", "mwrr", "irr_per_period", "real"])
@pytest.mark.parametrize("back", ["400 * ok", "400 * ok * (1 + noise / 1e9)"])
def test_a_total_loss_counts(drawn, metric, back):
    inputs = "ok: {value: 1, outcomes: {0: 60%, 1: 40%}}" + ", noise: {value: 0, sd: 1}" * ("noise" in back)
    found = drawn(inputs, f"{{0: -100, 5: {back}}}", f"inflation: 0%\nrank_by: {metric}", draws=100)
    assert (found.no_value, found.mean) == (0, pytest.approx(0.4 * (4**0.2 - 1) - 0.6))


def test_costs_that_never_had_an_irr_are_no_total_loss(drawn):
    assert drawn("y: {value: 9, sd: 1}", "[-100, -y]", "rank_by: irr", draws=100).no_value == 100


def test_a_quick_way_that_is_wrong_at_one_end_gives_way_to_the_exact(drawn):
    last = Metric(
        id="last", title="Last", unit="ratio", better="lower", compute=lambda ctx: Result.of(ctx.cash_flows[-1].amount)
    )
    wrong = replace(last, over_draws=lambda draws: np.minimum(draws.cash_flows[-1], 15.9))
    found = drawn(X, "[-1, x]", "rank_by: last", draws=200, plugins=[plugin(wrong)])
    assert found == drawn(X, "[-1, x]", "rank_by: last", draws=200, plugins=[plugin(last)])


def test_all_the_work_is_counted_before_any_is_done(refusal, monkeypatch):
    monkeypatch.setattr(Drawing, "_compute_exactly", lambda *args: pytest.fail("a draw was worked out"))
    investments = "".join(f"  P{n}: {{flows: [{{from: 0, to: 180, income: x + {n}}}]}}\n" for n in range(40))
    text = "rank_by: gain\nsimulation: {draws: 5000}\ninputs: {x: {value: 9, sd: 1}}\ninvestments:\n" + investments
    assert "one case at a time" in refusal(text)
