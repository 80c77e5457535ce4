"""The working precision, and the sums and powers that would otherwise lose digits.

A sum that cancels to the digits asked for is 0. Any other sum has lost fewer digits than that, so working with twice
as many, and a guard, leaves every reported digit right.
"""

from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from functools import lru_cache
from itertools import islice
from math import prod

from ror_eval.arithmetic.exact import ONE, ZERO, Exact, Number, Operand, exact_sum, number, real
from ror_eval.arithmetic.libraries import mp, mpf, mpf_sum
from ror_eval.limits import DEFAULT_DIGITS

_GUARD_BITS = 64
_BATCH = 32
_LONGEST_EXACT_BITS = 4096
_LARGEST_EXACT_LOG = 1_000_000


def working_bits(digits: int) -> int:
    return 2 * (max(digits, DEFAULT_DIGITS) * 10 // 3 + 1) + _GUARD_BITS


def working_precision(digits: int) -> AbstractContextManager[None]:
    """Make a context manager that sets mpmath's precision for results of `digits` digits."""
    return mp.workprec(working_bits(digits))


def trusted_bits() -> int:
    """Return the bits by which a sum may cancel before it counts as 0."""
    return max(int(mp.prec - _GUARD_BITS) // 2, 40)


def magnitude(value: mpf) -> int:
    """Return the size of the value, in bits."""
    _, _, exponent, bits = value._mpf_
    return int(exponent + bits)


def zero_if_cancelled(value: mpf, scale: mpf) -> mpf:
    """Return `value`, or 0 if it is no more than what rounding leaves of a number the size of `scale`."""
    return mp.zero if scale and magnitude(value) < magnitude(scale) - trusted_bits() else value


def total(terms: Iterable[Operand]) -> Number:
    """Add up `terms`. The sum is exact if they are, and 0 if they cancel."""
    terms = list(terms)
    fractions = [term for term in terms if type(term) is Exact or type(term) is int]
    if len(fractions) == len(terms):
        return exact_sum(fractions)
    reals = [real(term) for term in terms if term]
    whole = mp.make_mpf(mpf_sum([term._mpf_ for term in reals], mp.prec, "n"))
    return zero_if_cancelled(whole, max(reals, key=magnitude)) if reals else ZERO


def times(a: Number, b: Operand) -> Number:
    """Multiply `a` by `b`, exactly until the fraction grows too long to be quick."""
    result = a * b
    if type(result) is Exact and result.denominator.bit_length() > _LONGEST_EXACT_BITS:
        return real(result)
    return result


def product(factors: Iterable[Operand]) -> Number:
    """Multiply the factors. Fractions are reduced once for each batch, which takes far less time than once for each."""
    result: Number = ONE
    factors = iter(factors)
    while batch := list(islice(factors, _BATCH)):
        ratios = [value.as_integer_ratio() for value in batch if type(value) is Exact]
        if len(ratios) == len(batch):
            batch = [Exact(*map(prod, zip(*ratios)))]
        for factor in batch:
            result = times(result, factor)
    return result


def growth_over(returns: Sequence[Exact]) -> Number:
    """Multiply each 1 + return together, with no fraction made for each."""
    result: Number = ONE
    for start in range(0, len(returns), _BATCH):
        ratios = [value.as_integer_ratio() for value in returns[start : start + _BATCH]]
        result = times(result, Exact(prod(map(sum, ratios)), prod(below for _, below in ratios)))
    return result


def rate_from_log(log_growth: mpf) -> mpf:
    """Return exp(`log_growth`) − 1, kept so that 1 + rate is as precise as the rate, however near −100% it is."""
    if not log_growth:
        return mp.zero
    growth = mp.exp(log_growth, prec=mp.prec + max(0, -magnitude(log_growth)))
    return mp.fsub(growth, 1, exact=True) if -_LARGEST_EXACT_LOG < log_growth < 0 else growth - 1


def log_growth(rate: Number) -> mpf:
    """Return ln(1 + `rate`)."""
    return _log_growth(rate, mp.prec)


@lru_cache(maxsize=16)  # One rate is often asked for once for each flow.
def _log_growth(rate: Number, precision: int) -> mpf:
    if not rate:
        return mp.zero
    if -1 < 2 * rate < 1:
        small = real(rate)
        return mp.ln(mp.fadd(1, small, prec=precision + max(0, -magnitude(small))))
    return mp.ln(real(1 + rate))


def compound(rate: Operand, periods: Operand) -> Number:
    """Return (1 + `rate`) ** `periods` − 1, with all its digits when `rate` is tiny or near −100%."""
    rate = number(rate)
    if periods == 1 or rate == -1:
        return rate
    if rate < -1:
        raise ValueError("a rate below -100% cannot be compounded")
    return rate_from_log(log_growth(rate) * real(periods))


def rate_from_growth(growth: Number) -> Number:
    """Return `growth` − 1: 0 if they cancel, and with the digits of a tiny `growth` kept."""
    if type(growth) is not mpf:
        return growth - 1
    if growth and -_LARGEST_EXACT_LOG < magnitude(growth) < 0:
        return zero_if_cancelled(mp.fsub(growth, 1, exact=True), mp.one)
    return zero_if_cancelled(growth - 1, mp.one)
