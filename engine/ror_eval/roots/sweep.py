"""The sure way to isolate roots, for flows that the rule of signs does not settle."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import count, islice, pairwise

from ror_eval import limits
from ror_eval.arithmetic.exact import size_in_bits
from ror_eval.roots.exponentials import Bracket, Exponentials, sign, work_of
from ror_eval.roots.refine import refine

_MOST_EXTRA_BITS = 20_000


def sweep(f: Exponentials, bits: int) -> Iterator[Bracket]:
    """Yield a bracket for each distinct root, ascending. Raise `OutOfWork` where they are too many and too close."""
    f.work_left = (limits.SOLVER_WORK + limits.SOLVER_WORK_PER_FLOW * len(f.ticks)) * work_of(bits // 2)
    y, end = f.bounds()
    while y < end:
        step, order = _stride(f, y)
        yield from _rolle(f, y, y + step, order, bits)
        y += step


def _stride(f: Exponentials, y: Fraction) -> tuple[Fraction, int]:
    """Find a step from `y`, and the order of a derivative that has no root on it.

    Every term shrinks as y grows, so the absolute terms at `y` bound the remainder of the Taylor series. Heavy
    cancellation and clusters of roots take more digits, a longer series and higher derivatives.
    """
    longest = _power_of_two(max(y, Fraction(2, f.ticks[-1]))) / 2
    leader = _leader(f, y)
    if leader is not None:
        # The other terms over this one are convex in y, so a term that leads at both ends leads throughout.
        for halvings in range(6):
            if _leader(f, y + longest / 2**halvings) == leader:
                return longest / 2**halvings, 0
    for effort in count():
        length = 10 << effort
        terms = f.terms_at(y, 64 << effort)
        f.work_left -= length * (len(f.ticks) + length)
        weighted = terms.weighted()
        sizes = [abs(sum(weights)) for weights in islice(weighted, length)] + [sum(map(abs, next(weighted)))]
        most = [size + terms.error(order) for order, size in enumerate(sizes)]
        weight, pull = terms._replace(weights=list(map(abs, terms.weights))).moments(0, 2)
        longest = min(longest, _power_of_two(Fraction(2 * weight, pull + 1)))
        for halvings in range(5 + 2 * effort):
            step = longest / 2**halvings
            for order in range(length // 2 if effort else 2):
                change = 0
                for power in range(length - order, 0, -1):
                    change = (change + most[order + power]) * step.numerator // (step.denominator * power) + 1
                if sizes[order] - terms.error(order) > change:
                    return step, order
    raise AssertionError("unreachable: some derivative is not 0")


def _power_of_two(near: Fraction) -> Fraction:
    return Fraction(2) ** size_in_bits(near)


def _leader(f: Exponentials, y: Fraction) -> int | None:
    """Find the index of the term that outweighs all the others together, if one does."""
    terms = f.terms_at(y, 32)
    sizes = list(map(abs, terms.weights))
    largest = max(sizes)
    return sizes.index(largest) if 2 * largest > sum(sizes) + terms.noise else None


def _rolle(f: Exponentials, low: Fraction, high: Fraction, top: int, bits: int) -> list[Bracket]:
    """Bracket the roots of f, given that derivative `top` has none: each derivative is monotonic between roots of the
    next.
    """
    roots: list[Bracket] = []
    for order in reversed(range(top)):
        turns = [_at_turn(f, turn, order, bits) for turn in roots]
        points = [(low, _sign(f, low, order)), *turns, (high, _sign(f, high, order))]
        brackets = []
        for index, ((a, sign_a), (b, sign_b)) in enumerate(pairwise(points)):
            if not sign_a:
                brackets.append(roots[index - 1]._replace(guess=a))
            elif sign_a == -sign_b:
                brackets.append(Bracket(a, b, sign_a, order))
        roots = brackets
    return roots


def _sign(f: Exponentials, y: Fraction, order: int) -> int:
    """Return the sign of moment `order` at `y`.

    It is never 0, since exp(−y) is transcendental at a rational y and so is the root of no polynomial.
    """
    bits = 64
    while True:
        terms = f.terms_at(y, bits)
        [value] = terms.moments(order, 1)
        if abs(value) > terms.error(order):
            return sign(value)
        bits *= 2


def _at_turn(f: Exponentials, turn: Bracket, order: int, wanted_bits: int) -> tuple[Fraction, int]:
    """Find the point at which moment `order` turns, and its sign there: 0 at a repeated root.

    Touching zero is told from a near miss by precision alone. It goes on to twice the bits wanted, plus four times
    those of the amounts, below the smallest term of the sum.
    """
    bits = 64
    while True:
        y = refine(f, turn, bits)
        terms = f.terms_at(y, bits)
        [value] = terms.moments(order, 1)
        drift = int(y * terms.ceiling * terms.reach ** (order + 1)) >> bits
        if abs(value) > terms.error(order) + drift:
            return y, sign(value)
        enough = 2 * wanted_bits + min(4 * f.size.bit_length() + int(2 * y * f.ticks[-1]) + 128, _MOST_EXTRA_BITS)
        if bits >= enough:
            return y, 0
        turn, bits = turn._replace(guess=y), min(2 * bits, enough + 8)
