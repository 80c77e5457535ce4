"""From flows to the rates at which their net present value is zero."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, compress, islice, pairwise
from math import gcd, log2
from operator import lt
from typing import NamedTuple

from ror_eval.arithmetic.exact import Number
from ror_eval.arithmetic.libraries import from_rational, mp, mpf
from ror_eval.arithmetic.precision import rate_from_log
from ror_eval.roots.descartes import running_sums, sign_changes
from ror_eval.roots.estimate import Estimate
from ror_eval.roots.exponentials import Bracket, Exponentials, sign
from ror_eval.roots.refine import refine

_ROUNDS = ((1, None), (1, 4.0), (2, 2.0), (2, 1.0), (4, 0.5), (8, 0.25), (16, 0.25))
"""Each round sums the amounts so many more times, and then looks at the sign of f every so many doublings of y."""


class Root(NamedTuple):
    rate: Number
    crossing: int
    """As the rate rises, NPV falls through zero (−1), rises through it (1) or only touches it (0)."""


def netted(ticks: Sequence[int], amounts: Sequence[int]) -> tuple[list[int], list[int]]:
    """Return the flows in order of time, one for each tick, without those that come to 0."""
    if not all(map(lt, ticks, ticks[1:])):
        net = dict.fromkeys(sorted(ticks), 0)
        for tick, amount in zip(ticks, amounts):
            net[tick] += amount
        ticks, amounts = list(net), list(net.values())
    return list(compress(ticks, amounts)), list(filter(None, amounts))


def find_roots(ticks: list[int], amounts: list[int], ticks_per_year: int, bits: int) -> list[Root]:
    """Find all distinct yearly rates above −100% for `netted` flows, ascending.

    Both r and 1 + r are good to `bits` bits.
    """
    changes = sign_changes(amounts)
    if not changes:
        return []
    start = ticks[0]
    ticks = [tick - start for tick in ticks] if start else ticks
    unit = gcd(*ticks)
    f = Exponentials([tick // unit for tick in ticks] if unit > 1 else ticks, amounts)
    per_year = Fraction(ticks_per_year, unit)

    at_zero, derivative = f.at_zero
    solutions = [(mp.zero, at_zero)] if at_zero else []
    if changes > 1 or sign(derivative) != sign(amounts[0]):
        solutions += _positive_roots(f, per_year, bits)
    if changes > sum(multiplicity for _, multiplicity in solutions):
        solutions = _positive_roots(f.mirrored(), -per_year, bits)[::-1] + solutions

    roots, side = [], sign(amounts[-1])
    for rate, multiplicity in solutions:
        side *= (-1) ** multiplicity
        roots.append(Root(rate, side if multiplicity & 1 else 0))
    return roots


def _positive_roots(f: Exponentials, per_year: Fraction, bits: int) -> list[tuple[mpf, int]]:
    """Find the rate and the multiplicity of each positive root of f."""
    solutions = []
    for bracket in _isolate(f, bits):
        needed = bits + int(bracket.high * per_year).bit_length()
        x = refine(f, bracket, needed) * per_year
        with mp.workprec(needed):
            solutions.append(
                (rate_from_log(mp.make_mpf(from_rational(*x.as_integer_ratio(), needed))), bracket.order + 1)
            )
    return solutions


def _isolate(f: Exponentials, bits: int) -> list[Bracket]:
    """Find a bracket for each positive root of f: by the rule of signs where that settles it, and else by a sweep."""
    first_sign, last_sign = sign(f.at_zero[1]), sign(f.amounts[0])
    if first_sign == last_sign and not sign_changes(accumulate(f.amounts)):
        return []
    low, high = f.bounds()
    sequences, sums = running_sums(f), f.amounts
    estimate: Estimate | None = None
    samples: dict[float, int] = {}

    def seen() -> list[Bracket]:
        if not samples:
            return [Bracket(low, high, first_sign)] if first_sign != last_sign else []
        points: list[tuple[Fraction | float, int]] = [(low, first_sign)]
        points += [*(sample for sample in sorted(samples.items()) if sample[1]), (high, last_sign)]
        return [Bracket(Fraction(a), Fraction(b), side) for (a, side), (b, other) in pairwise(points) if side != other]

    for more, spacing in _ROUNDS:
        *_, sums = sums, *islice(sequences, more)
        most, brackets = sign_changes(sums), seen()
        if most > len(brackets) + 1 and spacing and (estimate := estimate or Estimate.if_in_range(f)):
            start = -f.ticks[-1].bit_length()
            for index in range(int((log2(high) - start) / spacing) + 1):
                y = 2.0 ** (start + index * spacing)
                if y not in samples:
                    samples[y] = estimate.sign(y)
            brackets = seen()
        if most <= len(brackets) + 1:  # Roots that are not seen come in pairs.
            break
    else:
        from ror_eval.roots.sweep import sweep

        brackets = list(sweep(f, bits))
    if brackets and (estimate := estimate or Estimate.if_in_range(f)):
        return [bracket if bracket.order else estimate.seeded(bracket) for bracket in brackets]
    return brackets
