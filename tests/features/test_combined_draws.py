"""Sums, conversions, baselines and payback over all the draws at once are what each draw gives exactly."""

import os
import random

import numpy as np
import pytest

import ror_eval
from ror_eval.features.simulation.drawing import Drawing

METRICS = ["npv", "irr", "payback", "discounted_payback", "profitability_index", "bcr", "margin_of_safety", "eaa"]
METRICS += ["mirr", "equity_multiple", "unlevered_irr"]
CLOCKS = {
    "periods": lambda time: time,
    "years": lambda time: 2025 + time,
    "dates": lambda time: f"{2025 + time}-0{1 + time % 3}-{28 + 3 * (time % 3 != 1)}",
}
INPUTS = {
    "x": {"value": 60, "low": 10, "high": 90},
    "y": {"value": 20, "sd": 15},
    "fx": {"value": 1.1, "sd": 0.1},
    "life": {"value": 4, "outcomes": {4: "50%", 5: "50%"}},
}


def investment(rng, at):
    start = rng.randint(0, 2)
    rows = [{"at": at(start), "invest": rng.choice([150, "100 + x"])}]
    for time in sorted(rng.sample(range(start + 1, 7), 4)):
        kind = rng.choice(["income", "income", "amount", "withdraw", "debt"])
        rows.append({"at": at(time), kind: rng.choice([70, "x", "2 * x - 30"]), "expense": rng.choice([5, "abs(y)"])})
    if isinstance(at(0), int) and rng.random() < 0.3:
        rows.append({"from": at(3), "to": f"{at(0)} + life", "income": 9})
    closing = [{"at": at(rng.randint(6, 8)), "value": "x / 2"}]
    opening = [{"at": at(start), "value_before": "x / 3"}]
    valuations = rng.choice([{}, {"valuations": closing}, {"valuations": opening + closing}])
    return {"flows": rows} | valuations


def scenario(kind, seed):
    rng = random.Random(f"{kind} {seed}")
    at = CLOCKS[list(CLOCKS)[seed % 3]]
    investments = {name: investment(rng, at) for name in "AB"}
    top = {"discount_rate": rng.choice(["8%", "x / 1000"]), "inputs": INPUTS, "investments": investments}
    top |= rng.choice([{}, {}, {"mid_period": True}]) | rng.choice([{}, {"day_count": "30E/360"}])
    if "sum" in kind:
        investments["Both"] = {"sum": ["A", "B"]}
    if "baseline" in kind:
        top["baseline"] = "B"
        top.pop("mid_period", None)
    if "conversion" in kind:
        levels = {"levels": {at(time): 1 + time / 20 for time in range(9)}}
        rates = rng.choice([{"EUR/USD": "fx"}, {"USD/EUR": "fx"}, {"EUR/GBP": levels, "GBP/USD": "fx"}])
        top |= {"currency": "USD", "exchange_rates": rates}
        if rng.random() < 0.5:
            investments["A"]["currency"] = "EUR"
        else:
            investments["A"]["currency"] = "USD"
            investments["A"]["flows"].append({"at": at(3), "income": "EUR 25"})
    checks = [{"metric": id, "min": 0, "chance": "1%", "what_if": "all"} for id in METRICS]
    what_if = {"W": {"inflows": "-10%", "outflows": "5%", "final": "20%"} | rng.choice([{}, {"only": ["A"]}])}
    return top | {"simulation": {"draws": 40}, "what_if": what_if, "checks": checks, "rank_by": "npv"}


def figures_of(scenario, monkeypatch, skipped):
    """Every figure, and the share of each that was still left when the draws were taken one by one."""
    found, left, finish = {}, {}, Drawing.finish

    def spy(self):
        key = self._given.name, self._changes.inflows
        left.update({(*key, asked.name): each.is_left.mean() for asked, each in self._figures.items()})
        found.update({(*key, asked.name): each for asked, each in finish(self).items()})
        return self._figures

    with monkeypatch.context() as patch:
        patch.setattr(Drawing, "finish", spy)
        patch.setattr("ror_eval.features.simulation.drawing._agrees", lambda *args: True)
        if skipped:
            patch.setattr(Drawing, skipped, lambda *args: None)
        result = ror_eval.evaluate(scenario, metrics=["npv"])
    assert not result.errors, result
    return found, left


@pytest.mark.parametrize("seed", range(3 * int(os.environ.get("AGREEMENT_SEEDS", 1))))
@pytest.mark.parametrize("kind", ["sum", "baseline", "conversion", "sum, baseline and conversion"])
def test_the_draws_at_once_are_the_exact_ones(kind, seed, monkeypatch):
    given = scenario(kind, seed)
    (quick, left), (exact, _) = (figures_of(given, monkeypatch, each) for each in (None, "_estimate_group"))
    assert quick.keys() == exact.keys()
    for key, ours in quick.items():
        assert ours.values == pytest.approx(exact[key].values, rel=1e-8, abs=1e-10, nan_ok=True), (key, given)
        assert (ours.borrowing == exact[key].borrowing).all() and ours.gaps == exact[key].gaps, (key, given)
    assert np.mean([share for (_, _, id), share in left.items() if id in ("npv", "payback")]) < 0.35


def test_the_baseline_is_exactly_zero_at_once_where_its_rows_share_a_time(monkeypatch):
    flows = [{"at": 0, "invest": "x / 3"}, {"at": 0, "invest": "x / 7"}, {"at": 1, "income": "y"}]
    investments = {"A": {"flows": [-1, "x"]}, "B": {"flows": flows}}
    given = {"discount_rate": "5%", "inputs": INPUTS, "investments": investments, "baseline": "B"}
    found, left = figures_of(given | {"simulation": {"draws": 100}}, monkeypatch, None)
    assert not found["B", 0, "npv"].values.any() and left["B", 0, "npv"] == 0


def test_a_loan_that_is_drawn_and_kept_is_no_total_loss(monkeypatch):
    flows = [{"at": 0, "invest": 100}, {"at": 1, "debt": 30}, {"at": 2, "income": "max(4 * x - 100, 0)"}]
    given = {"inputs": INPUTS, "investments": {"P": {"flows": flows}}, "rank_by": "unlevered_irr"}
    given |= {"simulation": {"draws": 100}}
    quick, exact = (
        figures_of(given, monkeypatch, each)[0]["P", 0, "unlevered_irr"] for each in (None, "_estimate_group")
    )
    assert quick.gaps and quick.gaps == exact.gaps and quick.values == pytest.approx(exact.values, nan_ok=True)


def test_draws_that_never_pay_back_are_counted_without_being_worked_out(monkeypatch):
    flows = {"P": {"flows": [-100, "x", "x"]}}
    inputs = {"x": {"value": 60, "low": 40, "high": 80, "distribution": "uniform"}}
    given = {"inputs": inputs, "investments": flows, "rank_by": "payback", "simulation": {"draws": 1000}}
    found, left = figures_of(given, monkeypatch, None)
    ((count, reason),) = found["P", 0, "payback"].gaps.values()
    assert count == 250 and "never paid back" in reason and left["P", 0, "payback"] == 0
    assert np.nanmedian(found["P", 0, "payback"].values) == pytest.approx(100 / 65, abs=0.002)


def test_money_moved_between_two_accounts_is_no_flow_of_their_sum_in_any_draw(monkeypatch):
    out = {"flows": {"2025-01-01": -100, "2025-06-01": "x"}, "valuations": {"2026-01-01": 50}}
    back = {"flows": {"2025-01-01": -100, "2025-06-04": "-x"}, "valuations": {"2026-01-01": 192}}
    investments = {"Out": out, "Back": back, "Both": {"sum": ["Out", "Back"]}}
    given = {"discount_rate": "10%", "inputs": INPUTS, "investments": investments, "simulation": {"draws": 80}}
    found, _ = figures_of(given, monkeypatch, None)
    assert found["Both", 0, "npv"].values == pytest.approx(np.full(80, 242 / 1.1 - 200))
