"""Timed amounts in whole numbers, as the solver takes them, and their present value."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from ror_eval.arithmetic.exact import ZERO, Exact, Number, exact, exact_sum, integers, number, quotient, real
from ror_eval.arithmetic.libraries import mp, mpf, to_fixed
from ror_eval.arithmetic.precision import log_growth, total, trusted_bits
from ror_eval.roots.exponentials import Exponentials, decay
from ror_eval.roots.solve import netted


class WholeFlows(NamedTuple):
    """Flows in whole numbers.

    Amount ÷ `scale` falls at tick ÷ `ticks_per_year` years. Ticks ascend, and no amount is 0.
    """

    ticks: list[int]
    amounts: list[int]
    ticks_per_year: int
    scale: int


TimedAmounts: TypeAlias = Iterable[Sequence[object]]
"""`Flow`s, or pairs of a time in years and an amount."""


def _fractions(values: Sequence[object]) -> list[Exact]:
    return [value if type(value) is Exact else exact(number(value)) for value in values]


def whole(flows: TimedAmounts) -> WholeFlows:
    """Convert timed amounts to whole numbers, netted at each time."""
    flows = list(flows)
    times = _fractions([getattr(flow, "time", flow[0]) for flow in flows])
    raw_amounts = [flow[1] for flow in flows]
    amounts = _fractions(raw_amounts)
    if mpf in map(type, raw_amounts) and not total(map(number, raw_amounts)):
        # Rounding must not turn a root at exactly 0% into one at 1e-80.
        largest = max(range(len(amounts)), key=lambda index: abs(amounts[index]))
        amounts[largest] -= exact_sum(amounts)
    (ticks, ticks_per_year), (numerators, scale) = integers(times), integers(amounts)
    return WholeFlows(*netted(ticks, numerators), ticks_per_year, scale)


class _Factors(dict[int, int]):
    """The discount factor for each count of ticks, in fixed point. Each is worked out when it is first needed."""

    def __init__(self, per_tick: mpf, precision: int) -> None:
        self._precision = precision
        self[1] = decay(to_fixed(per_tick._mpf_, precision + 8), precision + 8, precision)

    def __missing__(self, ticks: int) -> int:
        factor = self[1]
        for bit in bin(ticks)[3:]:
            factor = factor * factor >> self._precision
            if bit == "1":
                factor = factor * self[1] >> self._precision
        self[ticks] = factor
        return factor


@lru_cache(maxsize=4)  # Most investments share their rate, and many of the gaps between their flows.
def _factors(log: mpf, ticks_per_year: int, precision: int) -> _Factors:
    return _Factors(abs(log) / ticks_per_year, precision)


def present_value(flows: WholeFlows, rate: Number, at: Number = ZERO) -> Number:
    """Work out Σ amount ÷ (1 + `rate`) ** (time − `at`). A sum that cancels is 0."""
    ticks, amounts, ticks_per_year, scale = flows
    if rate <= -1:
        raise ValueError("a present value needs a rate above -100%")
    if not rate or not ticks:
        return Exact(sum(amounts), scale)
    log = log_growth(rate)
    first = ticks[0] if log > 0 else ticks[-1]  # The flow that is discounted least leads the sum.
    if len(ticks) == 1:
        value = quotient(amounts[0], scale)
    else:
        start = ticks[0]
        f = Exponentials([tick - start for tick in ticks] if start else ticks, amounts)
        f = f if log > 0 else f.mirrored()
        precision = (mp.prec + f.spread + f.ticks[-1].bit_length() + 2 | 63) + 1
        weights = f.weights(_factors(log, ticks_per_year, precision), precision, len(ticks))
        net = sum(weights)
        has_cancelled = net.bit_length() < max(map(abs, weights)).bit_length() - trusted_bits()
        value = quotient(0 if has_cancelled else net, scale << precision)
    years = Exact(first, ticks_per_year) - at
    return value * mp.exp(-log * real(years)) if years else value
