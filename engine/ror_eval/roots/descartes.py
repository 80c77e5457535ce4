"""Upper limits on the number of positive roots, in exact integers."""

from collections.abc import Iterable, Iterator
from itertools import accumulate
from operator import mul, sub

from ror_eval.roots.exponentials import Exponentials


def sign_changes(values: Iterable[float]) -> int:
    negative = bytes([value < 0 for value in values if value])
    return negative.count(b"\0\1") + negative.count(b"\1\0")


def running_sums(f: Exponentials) -> Iterator[list[int]]:
    """Yield sequences that each have at least as many sign changes as f has roots, and no more than the one before.

    The first is the running sum of the amounts (Laguerre's rule). Summing by parts again writes f in divided
    differences of exp(−y × tick) of the next order. These are integrals against B-splines, so Descartes' rule of signs
    holds for them too, and each round smooths away sign changes that stand for no root.
    """
    sums = list(accumulate(f.amounts))
    ends: list[int] = []
    for order in range(1, len(f.ticks) + 1):
        yield sums + ends
        ends.insert(0, sums[-1])
        sums = list(accumulate(map(mul, sums, map(sub, f.ticks[order:], f.ticks))))
