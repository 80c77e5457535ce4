import random

import empyrical
import numpy
import pytest
import pyxirr

import ror_eval


def values(scenario):
    cells = ror_eval.evaluate(scenario, metrics="all").investments[0].metrics
    return {id: cell.value for id, cell in cells.items()}


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize(("period", "per_year"), [("month", 12), ("week", 52)])
def test_risk_metrics_match_empyrical(seed, period, per_year):
    rng = numpy.random.default_rng(seed)
    b = rng.normal(0.005, 0.04, 60).round(5)
    r, f = (0.8 * b + rng.normal(0.002, 0.02, 60)).round(5), numpy.full(60, 0.001)
    scenario = {"period": period, "risk_free": {"returns": f}, "benchmarks": {"I": {"returns": b}}}
    ours = values(scenario | {"investments": {"A": {"returns": r}}})

    def yearly(series):
        return empyrical.annual_return(series, annualization=per_year)

    beta, tracking = empyrical.beta(r, b, 0.001), empyrical.annual_volatility(r - b, annualization=per_year)
    theirs = {
        "sharpe": empyrical.sharpe_ratio(r, 0.001, annualization=per_year),
        "sortino": empyrical.sortino_ratio(r, 0.001, annualization=per_year),
        "volatility": empyrical.annual_volatility(r, annualization=per_year),
        "max_drawdown": -empyrical.max_drawdown(r),
        "twrr": yearly(r),
        "twrr_total": empyrical.cum_returns_final(r),
        "beta": beta,
        "tracking_error": tracking,
        "treynor": yearly(r - f) / beta,
        "alpha": yearly(r) - (yearly(f) + beta * (yearly(b) - yearly(f))),
        "information_ratio": (yearly(r) - yearly(b)) / tracking,
    }
    assert {id: ours[id] for id in theirs} == pytest.approx(theirs, rel=1e-9)


@pytest.mark.parametrize("seed", range(20))
def test_npv_and_mirr_match_pyxirr(seed):
    rng = random.Random(seed)
    flows = [-5000, *(rng.randint(-900, 2000) for _ in range(rng.randint(2, 30))), 100]
    rates = {key: rng.randint(-20, 300) / 1000 for key in ("discount_rate", "finance_rate", "reinvest_rate")}
    ours = values(rates | {"investments": {"A": {"flows": flows}}})
    assert ours["npv"] == pytest.approx(pyxirr.npv(rates["discount_rate"], flows), rel=1e-10)
    assert ours["mirr"] == pytest.approx(pyxirr.mirr(flows, rates["finance_rate"], rates["reinvest_rate"]), rel=1e-10)
