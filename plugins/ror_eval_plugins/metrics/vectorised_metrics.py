"""The NPV, IRR and payback families over many draws at once. Where one gives NaN, its definition is used."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ror_eval_plugins.deferred import Floats, np

if TYPE_CHECKING:
    from ror_eval import Draws

_NOISE = 1e-11
"""A balance or a flow under this share of all the flows may be 0, but for rounding."""


def _discounted(draws: Draws, flows: Floats) -> Floats:
    """Add up each draw's flows, discounted to `as_of`."""
    return np.asarray((flows * draws.discount_factors).sum(axis=0))


def _value_at(draws: Draws, flows: Floats, rate: Floats, at: float) -> Floats:
    """Add up each draw's flows, discounted or compounded at `rate` to the time `at`."""
    return np.asarray((flows * np.exp((at - draws.times) * np.log1p(rate))).sum(axis=0))


def npv(draws: Draws) -> Floats:
    draws = draws.npv_draws
    return _discounted(draws, draws.cash_flows)


def profitability_index(draws: Draws) -> Floats:
    draws = draws.npv_draws
    received = _discounted(draws, draws.cash_flows.clip(min=0))
    paid = _discounted(draws, draws.cash_flows.clip(max=0))
    return -received / paid


def margin_of_safety(draws: Draws) -> Floats:
    draws = draws.npv_draws
    received = _discounted(draws, draws.receipts)
    return np.where(received > 0, npv(draws) / received, np.nan)


def bcr(draws: Draws) -> Floats:
    draws = draws.npv_draws
    paid = -_discounted(draws, draws.without_debt.payments)
    return np.where(paid > 0, _discounted(draws, draws.receipts) / paid, np.nan)


def equity_multiple(draws: Draws) -> Floats:
    flows = draws.without_mid_period.cash_flows
    return np.asarray(-flows.clip(min=0).sum(axis=0) / flows.clip(max=0).sum(axis=0))


def eaa(draws: Draws) -> Floats:
    rate = draws.discount_rate
    years = draws.end - draws.start
    annuity = np.where(rate == 0, years, -np.expm1(-years * np.log1p(rate)) / rate)
    if draws.npv_draws is not draws:
        to_start = float(draws.base.timeline.offset) + draws.start
        return np.asarray(npv(draws) * np.exp(to_start * np.log1p(rate)) / annuity)
    return np.asarray(_value_at(draws, draws.cash_flows, rate, draws.start) / annuity)


def irr(draws: Draws) -> Floats:
    rates = draws.solve()
    between = draws.base.options_of("irr").between
    if not between:
        return rates
    is_in_range = (float(between[0]) < rates) & (rates < float(between[1]))
    return np.where(is_in_range, rates, np.nan)


def irr_per_period(draws: Draws) -> Floats:
    return np.expm1(np.log1p(irr(draws)) / float(draws.base.assumptions.per_year))


def apr(draws: Draws) -> Floats:
    return irr_per_period(draws) * float(draws.base.assumptions.per_year)


def mwrr_total(draws: Draws) -> Floats:
    return np.expm1(np.log1p(irr(draws)) * (draws.end - draws.start))


def mirr(draws: Draws) -> Floats:
    received = _value_at(draws, draws.cash_flows.clip(min=0), draws.reinvest_rate, draws.end)
    paid = -_value_at(draws, draws.cash_flows.clip(max=0), draws.finance_rate, draws.start)
    years = draws.end - draws.start
    if not years:
        return np.full_like(paid, np.nan)
    return np.expm1(np.log(received / paid) / years)


def payback(draws: Draws) -> Floats:
    return _payback(draws.without_mid_period, np.ones(()))


def discounted_payback(draws: Draws) -> Floats:
    if draws.npv_draws is not draws:
        return _payback(draws.npv_draws, np.ones(()))
    if draws.without_mid_period is not draws:  # The flows are counted at one time, and discounted from another.
        return np.full(draws.cash_flows.shape[1], np.nan)
    at_one_rate = np.exp(-draws.times * np.log1p(draws.discount_rate))
    return _payback(draws, np.where(np.isnan(at_one_rate), draws.discount_factors, at_one_rate))


def _payback(draws: Draws, factors: Floats) -> Floats:
    """Find each draw's years to payback. The draws that are never paid back are masked."""
    worths = draws.cash_flows * factors
    balances = worths.cumsum(axis=0)
    noise = _NOISE * abs(worths).sum(axis=0)
    is_clear = ((worths == 0) | (np.minimum(abs(balances), abs(worths)) > noise)).all(axis=0)

    is_out_later = np.logical_or.accumulate(balances[::-1] < 0, axis=0)[::-1]
    row = is_out_later.sum(axis=0).clip(max=len(worths) - 1)  # This is the flow that pays the rest back.
    time = draws.times[row, 0]
    draw = np.arange(len(row))
    if not draws.base.timeline.dated:
        previous = np.where(is_out_later & (worths != 0), draws.times, draws.start).max(axis=0)
        window = np.minimum(1 / float(draws.base.assumptions.per_year), time - previous)
        owed = -balances[row - 1, draw]
        accruing = (worths - draws.closing * factors)[row, draw]
        time = time - np.where(accruing > owed, window * (1 - owed / accruing), 0)
    years = np.where(is_out_later[0], time - draws.start, 0)
    return np.ma.masked_where(is_clear & is_out_later[-1], np.where(is_clear, years, np.nan))
