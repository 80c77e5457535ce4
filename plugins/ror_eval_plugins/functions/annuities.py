"""Level payments. Each solves pv × (1 + rate) ^ nper + pmt × annuity + fv = 0, so money paid is negative.

`type` is 0 for payments at the end of each period, and 1 for payments at the start.
"""

from ror_eval import Function, Number, compound, number, total
from ror_eval_plugins.functions import vectorised_functions as vectorised

_ZERO = number(0)
_MOST_PERIODS = 10**9


def _growth_and_annuity(rate: Number, nper: Number, type: Number) -> tuple[Number, Number]:
    """Work out what 1 now, and 1 in each period, come to after `nper` periods."""
    if rate <= -1:
        raise ValueError("the rate must be above -100%")
    if type not in (0, 1):
        raise ValueError("type must be 0 for the end of each period, or 1 for the start")
    if abs(nper) > _MOST_PERIODS:
        raise ValueError(f"there can be at most {_MOST_PERIODS:,} periods")
    if not rate:
        return number(1), nper
    gain = compound(rate, nper)
    return 1 + gain, gain / rate * (1 + rate * type)


def fv(rate: Number, nper: Number, pmt: Number, pv: Number = _ZERO, type: Number = _ZERO) -> Number:
    growth, annuity = _growth_and_annuity(rate, nper, type)
    return -total([pv * growth, pmt * annuity])


def pv(rate: Number, nper: Number, pmt: Number, fv: Number = _ZERO, type: Number = _ZERO) -> Number:
    growth, annuity = _growth_and_annuity(rate, nper, type)
    return -total([fv, pmt * annuity]) / growth


def pmt(rate: Number, nper: Number, pv: Number, fv: Number = _ZERO, type: Number = _ZERO) -> Number:
    growth, annuity = _growth_and_annuity(rate, nper, type)
    return -total([pv * growth, fv]) / annuity


def ipmt(rate: Number, per: Number, nper: Number, pv: Number, fv: Number = _ZERO, type: Number = _ZERO) -> Number:
    """Work out the interest in payment number `per`."""
    if not 1 <= per <= nper:
        raise ValueError("per must be from 1 to nper")
    if type and per == 1:
        return _ZERO
    growth, annuity = _growth_and_annuity(rate, per - 1, type)
    owed = total([pv * growth, pmt(rate, nper, pv, fv, type) * annuity])
    return -owed * rate / (1 + rate * type)


def ppmt(rate: Number, per: Number, nper: Number, pv: Number, fv: Number = _ZERO, type: Number = _ZERO) -> Number:
    """Work out the principal in payment number `per`."""
    return total([pmt(rate, nper, pv, fv, type), -ipmt(rate, per, nper, pv, fv, type)])


FUNCTIONS = [
    Function(name="pmt", compute=pmt, over_draws=vectorised.pmt, spreadsheet="PMT"),
    Function(name="ipmt", compute=ipmt, over_draws=vectorised.ipmt, spreadsheet="IPMT"),
    Function(name="ppmt", compute=ppmt, over_draws=vectorised.ppmt, spreadsheet="PPMT"),
    Function(name="pv", compute=pv, over_draws=vectorised.pv, spreadsheet="PV"),
    Function(name="fv", compute=fv, over_draws=vectorised.fv, spreadsheet="FV"),
]
