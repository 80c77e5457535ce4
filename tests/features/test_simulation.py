import json
import math
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from ror_eval import Function, Metric, Result, limits
from ror_eval.features.simulation.drawing import Drawing
from support import COMMAND, plugin

SIGMA = math.sqrt(math.log(1 + 0.5**2))


def scenario(x, flows="[0, x]", draws=10_000, more=""):
    return (
        f"discount_rate: 0%\nsimulation: {{draws: {draws}}}\ninputs: {{x: {x}}}\n"
        f"investments: {{P: {{flows: {flows}}}}}\n{more}"
    )


@pytest.mark.parametrize(
    ("x", "expected"),
    [
        ("{value: 11, low: -2, high: 12}", stats.triang(13 / 14, -2, 14)),
        ("{value: 2, low: 2, high: 12}", stats.triang(0, 2, 10)),
        ("{value: 1, low: -2, high: 8, distribution: uniform}", stats.uniform(-2, 10)),
        ("{value: 1, low: -2, high: 8, distribution: pert}", stats.beta(2.2, 3.8, -2, 10)),
        ("{value: 5, sd: 4}", stats.norm(5, 4)),
        ("{value: 10, sd: 5, distribution: lognormal}", stats.lognorm(SIGMA, scale=10 * math.exp(-(SIGMA**2) / 2))),
        ("{value: 1, outcomes: {9: 55%, -1: 25%, 2: 20%}}", stats.rv_discrete(values=([-1, 2, 9], [0.25, 0.2, 0.55]))),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_each_distribution_has_its_formula(evaluate, x, expected):
    (found,) = evaluate(scenario(x)).simulation.investments
    figures = [expected.mean(), expected.std(), *expected.ppf([0.1, 0.5, 0.9])]
    assert list(found[1:6]) == pytest.approx(figures, abs=expected.std() / 200)
    assert found.chance_below_zero == pytest.approx(expected.cdf(0), abs=2e-4)


INPUTS = """
simulation: {draws: 60, seed: 3}
inputs:
  x: {value: 100, low: -40, high: 150}
  r: {value: 8%, sd: 4%}
  n: {value: 3, outcomes: {3: 50%, 4: 50%}}
lines:
  y: {from: 1, value: "if(x > 90, x * (1 + r) ^ t, max(x, 20) - y(t - 1) / 4)"}
  f: >-
    pmt(r, 5, -x) + pv(r, 4, 1, 2, 1) + fv(r, 3, 1) + ipmt(r, t, 9, x) + ppmt(r, t, 9, x, 5, 1) + sln(x, 1, 4)
    + syd(x, 1, 9, t) + ddb(abs(x), 1, 9, t) + round(x, 1) + floor(x, 7) + ceiling(x) + mod(x, 3) + sqrt(x + 20)
    + exp(r) + ln(x + 30) + min(x, 80) + and(x > 1, r < 9%) + or(x <= 1, r >= 9%) + not(x <> 3)
"""
HISTORIES = {
    "rows": "discount_rate: r, flows: [{at: 0, invest: 250}, {from: 1, to: n, income: y, tax: x / 9, growth: 2%}]",
    "growth": "discount_rate: 5%, flows: [{at: 0, invest: 250}, {from: 1, to: 4, income: 80, fee: x / 9, growth: r}]",
    "functions": "discount_rate: 5%, flows: [{at: 0, invest: 900}, {from: 1, to: 4, amount: f}]",
    "signs": 'finance_rate: r, discount_rate: 0%, flows: [x - 160, 300, -x * 2, "sum(y, 1, 2)"]',
    "closing": "discount_rate: r, mid_period: true, flows: [-300, y, y], valuations: {2: 2 * x}",
    "opening": "discount_rate: 5%, period: month, flows: {3: x / 50}, valuations: {1: 100, 2: x, 9: x}",
    "shorthand": "discount_rate: 5%, initial: x, final: 130, income: r * 100, years: n",
    "dates": "discount_rate: r, as_of: 2023-06-30, day_count: 30E/360, flows: {2024-01-31: -90, 2025-05-31: x}",
    "yields": "discount_rate: {yields: {0: 3%, 2: 6%}}, flows: [0, -200, y, y, y]",
    "late start": 'discount_rate: 5%, flows: ["min(x - 90, 0)", -100, x, 70]',
    "between": "discount_rate: 5%, options: {irr: {between: [0%, 20%]}}, flows: [-90, x]",
}
FAMILIES = ["npv", "profitability_index", "margin_of_safety", "eaa", "irr", "irr_per_period", "mwrr_total", "mirr"]
FAMILIES += ["payback", "discounted_payback", "equity_multiple", "bcr"]


@pytest.mark.parametrize("history", HISTORIES)
def test_all_at_once_agrees_with_draw_by_draw(evaluate, monkeypatch, history):
    seen, left = [], []
    finish = Drawing.finish

    def spy(self):
        left.append(np.isnan(next(iter(self._figures.values())).values).sum())
        seen.append(finish(self))
        return seen[-1]

    monkeypatch.setattr(Drawing, "finish", spy)
    monkeypatch.setattr(Drawing, "_spot_check", lambda self: None)
    checks = [f"{{metric: {id}, min: 0, chance: 1%}}" for id in FAMILIES] + ["{line: y, min: 0, chance: 1%}"]
    if history == "dates":
        checks.pop()
    changes = "what_if: {W: {inflows: -10%, outflows: 5%, final: 20%, inputs: {x: x + 5}}}"
    checks = [check.replace("}", ", what_if: all}") for check in checks]
    text = f"{INPUTS}{changes}\nchecks: [{', '.join(checks)}]\ninvestments: {{P: {{{HISTORIES[history]}}}}}"
    assert not evaluate(text, rank_by="npv").errors
    assert sum(left) < 90  # Of 120, or the arrays were not tried.
    monkeypatch.setattr(Drawing, "_estimate_group", lambda *args: None)
    evaluate(text, rank_by="npv")
    assert len(seen) == 4
    for quick, exact in zip(seen[:2], seen[2:]):
        for asked in exact:
            assert quick[asked].values == pytest.approx(exact[asked].values, rel=1e-9, nan_ok=True), asked
            assert (quick[asked].borrowing == exact[asked].borrowing).all() and quick[asked].gaps == exact[asked].gaps


def test_an_input_keeps_its_draws_among_others(evaluate):
    alone = evaluate(scenario("{value: 5, sd: 4}")).simulation
    assert evaluate(scenario("{value: 5, sd: 4}").replace("{x:", "{a: {value: 1, sd: 1}, x:")).simulation == alone
    assert evaluate(scenario("{value: 5, sd: 4}", draws="10000, seed: 2")).simulation.investments != alone.investments
    (both,) = evaluate(scenario("{value: 5, sd: 4}, y: {value: 5, sd: 3}", "[y, x]")).simulation.investments
    assert both.sd == pytest.approx(5, rel=0.02)


def test_the_bytes_are_the_same_for_any_jobs(write):
    files = [write(f"{name}.yaml", scenario("{value: 5, sd: 4}")) for name in "ab"]
    runs = [subprocess.check_output([*COMMAND, *files, "--format", "json", "--jobs", jobs]) for jobs in "12"]
    assert runs[0] == runs[1] and json.loads(runs[0])["scenarios"][1]["simulation"]["draws"] == 10_000


def test_chances(evaluate):
    result = evaluate("""
discount_rate: 10%
simulation:
inputs: {x: {value: 110, low: 80, high: 120, distribution: uniform}}
lines: {cover: x / 100 - t / 10}
investments:
  Steep: {flows: [-190 / 1.1, 2 * x]}
  Flat: {flows: [-100 / 1.1, x]}
  Floor: {flows: [-100, "min(110, 9 * x)"]}
what_if: {Better: {inputs: {x: x + 5}}}
checks:
  - {winner: Steep, chance: 62%, what_if: all}
  - {winner: Steep, chance: 63%}
  - {metric: npv, investment: Floor, min: 0, max: 0, chance: 100%}
  - {line: cover, investment: Flat, min: 0.9, max: 1.1, chance: 20%}
""")
    shares = [outcome.actual for check in result.checks for outcome in check.results]
    assert shares == pytest.approx([0.625, 0.75, 0.625, 1, 0.25], abs=2e-4)
    assert [check.passed for check in result.checks] == [True, False, True, True]
    assert result.simulation.investments[2].chance_below_zero == 0
    assert "Steep ranks first in 62% of 10,000 draws." in repr(result)


@pytest.mark.parametrize(
    ("by", "chance", "investments"), [("npv", 30, ("P", "Q")), ("npv", 10, None), ("payback", 30, None)]
)
def test_the_headline_says_when_the_mean_has_another_winner(evaluate, by, chance, investments):
    x = f"{{value: 0, outcomes: {{0: {100 - chance}%, 1: {chance}%}}}}"
    result = evaluate(scenario(x, "[-100, 0, 50 + 500 * x]}, Q: {flows: [-100, 130]", 100), rank_by=by)
    found = [each for each in result.findings if each.kind == "expected_value_differs"]
    assert [(each.investments, each.figures["means"]) for each in found] == [(investments, (100, 30))] * bool(
        investments
    )
    headline, _, rest = " ".join(repr(result).split()).partition("★")
    assert ("P ranks first instead" in headline, "ranks first instead" in rest) == (bool(investments), False)


def test_a_tie_is_shared_and_wins_no_check(evaluate):
    text = scenario(
        "{value: 5, sd: 4}", "[0, x]}, Q: {flows: [x / 3, x * 2 / 3]", more="checks: [{winner: P, chance: 1%}]"
    )
    result = evaluate(text)
    assert [each.chance_first for each in result.simulation.investments] == [0.5, 0.5]
    assert result.checks[0].results[0].actual == 0


def test_invalid_draws_are_counted_with_their_cause(evaluate):
    x = "{value: 3, low: -2, high: 8, distribution: uniform}"
    result = evaluate(scenario(x, "[{from: 0, to: x, income: 1}]", 200, "checks: [{metric: npv, min: 0, chance: 90%}]"))
    (found,) = result.simulation.investments
    mean = (sum(range(1, 9)) * 20 + 9 * 10) / 170  # Rounded, each life from 0 to 7 has 20 draws, and 8 has 10.
    assert (found.no_value, found.mean, result.checks[0].results[0].actual) == (30, pytest.approx(mean), 0.85)
    assert found.gaps[0].draws == 30 and "a time cannot be before 0" in found.gaps[0].reason
    assert "no value in 30" in repr(result) and "a time cannot be" in " ".join(repr(result).split())


def test_plugins_run_draw_by_draw_or_all_at_once(evaluate):
    last = Metric(
        id="last", title="Last", unit="ratio", better="lower", compute=lambda ctx: Result.of(ctx.cash_flows[-1].amount)
    )
    text = scenario("{value: 5, sd: 1}", "[-1, half(x)]}, Q: {flows: [-1, 2.5]", 100)
    half = Function(name="half", compute=lambda x: x / 2)

    def run(metric, function=half):
        return evaluate(text, rank_by="last", plugins=[plugin(metric, functions=[function])])

    slow = run(last).simulation.investments
    assert slow[0].chance_first == 0.5 and slow[0].mean == pytest.approx(2.5, abs=0.01)
    quick = replace(last, over_draws=lambda draws: draws.cash_flows[-1]), replace(half, over_draws=lambda x: x / 2)
    assert run(*quick).simulation.investments == slow
    broken = run(replace(last, over_draws=lambda draws: [1]), quick[1])
    assert broken.status == "error" and "one number for each draw" in broken.errors[0].message


@pytest.mark.parametrize(
    ("text", "says"),
    [
        (scenario("5"), "s.yaml:2:1: simulation: no input has a spread"),
        (scenario("{value: 5, low: 1}"), "needs both low and high"),
        (scenario("{value: 5, sd: 1, low: 1, high: 9}"), "either sd, or low and high"),
        (scenario("{value: 5, distribution: normal}"), "needs sd"),
        (scenario("{value: -5, sd: 1, distribution: lognormal}"), "lognormal input is above 0"),
        (scenario("{value: 5, sd: 1, distribution: gauss}"), "choose from triangular"),
        (scenario("{value: 5, outcomes: {1: 50%, 2: 40%}}"), "add up to 90%"),
        (scenario("{value: 2 * 9, low: 1, high: 9}"), "must be from low to high"),
        (scenario("{value: 5, stdev: 1}"), "did you mean sd?"),
        (scenario("{value: 5, sd: 1}", draws=10**7), "limit of 1,000,000"),
        (scenario("{value: 5, sd: 1}", "[{from: x / 9, to: 499, income: 1}]", 10**5), "one case at a time"),
        (scenario("{value: 5, sd: 1}", "[{from: 0, to: 999, income: x}]", 10**6), f"{limits.WORK_OVER_DRAWS:,}"),
        ("investments: {P: {flows: [1]}}\nchecks: [{winner: P, chance: 90%}]", "add simulation"),
    ],
    ids=lambda each: each[-24:],
)
def test_refusals(refusal, text, says):
    assert says in refusal(text)


def test_a_heavy_tail_does_not_round_the_percentiles_away(evaluate):
    text = "discount_rate: 0%\ninputs: {u: {value: 0.5, low: 0, high: 1, distribution: uniform}}\nsimulation: {}\n"
    lines = str(evaluate(text + "investments: {A: {flows: [100 / u ^ 2]}}")).splitlines()
    assert next(line for line in lines if "Median" in line).split()[-1] == "400"  # 100 / 0.5 ^ 2
