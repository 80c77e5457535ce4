"""The IRRs of many draws at once, in floats. A draw that leaves any doubt gets NaN, and goes to the exact solver.

Only flows that start with a payment are solved. If their running sum changes sign once and ends above 0, there is one
root above 0% (Norstrøm, 1972), and it is the IRR whatever lies below. If it never rises to 0, there is none above 0%,
and the same rule from the last flow backwards shows whether there is just one below.
"""

import numpy as np
from numpy.typing import NDArray

from ror_eval.formula.draw_arithmetic import Floats

_LOWEST_LOG, _HIGHEST_LOG = np.log(0.01), np.log(11)
"""The limits on the logarithm of 1 + the rate: from −99% to 1,000%."""
_NOISE = 1e-11
_MOST_STEPS = 80


def sure_rates(times: Floats, flows: Floats) -> Floats:
    """Solve for each draw's IRR, with NaN where it is in doubt.

    `times` is one ascending column, and `flows` has a column for each draw.
    """
    noise = _NOISE * abs(flows).sum(axis=0)
    forwards, is_clear = _signs(flows, noise)
    backwards, is_clear_backwards = _signs(flows[::-1], noise)
    gains = (forwards[-1] > 0) & _falls_then_rises(forwards)
    loses = (forwards <= 0).all(axis=0) & (forwards[-1] < 0) & is_clear_backwards
    loses &= (backwards > 0).any(axis=0) & _falls_then_rises(-backwards)
    sure = is_clear & (gains | loses)
    rates = np.full(flows.shape[1], np.nan)
    low, high = np.where(gains, 0, _LOWEST_LOG), np.where(gains, _HIGHEST_LOG, 0)
    rates[sure] = np.expm1(_root(times - times[0], flows[:, sure], low[sure], high[sure]))
    return rates


def _signs(flows: Floats, noise: Floats) -> tuple[Floats, NDArray[np.bool_]]:
    """Return the signs of the running sums, and whether rounding could have changed none of them."""
    sums = flows.cumsum(axis=0)
    has_begun = np.logical_or.accumulate(flows != 0, axis=0)
    return np.sign(sums), np.asarray(((abs(sums) > noise) | ~has_begun).all(axis=0))


def _falls_then_rises(signs: Floats) -> NDArray[np.bool_]:
    has_risen = np.logical_or.accumulate(signs > 0, axis=0)
    return np.asarray((signs < 0).any(axis=0) & ~(has_risen & (signs < 0)).any(axis=0))


def _root(times: Floats, flows: Floats, low: Floats, high: Floats) -> Floats:
    """Run Newton's method inside a bracket over which NPV falls through 0. Give NaN if the root is not inside."""
    least, most = low, high
    log = np.where(high > 0, 0.1, -0.05)
    is_done = np.zeros(len(log), dtype=bool)
    for _ in range(_MOST_STEPS):
        terms = flows * np.exp(-times * log)
        npv, slope = terms.sum(axis=0), -(times * terms).sum(axis=0)
        low, high = np.where(npv > 0, log, low), np.where(npv < 0, log, high)
        step = npv / slope
        is_done = abs(step) < 1e-12
        log = np.where(is_done | ((low < log - step) & (log - step < high)), log - step, (low + high) / 2)
        if is_done.all():
            break
    return np.where(is_done & (least < log) & (log < most), log, np.nan)
