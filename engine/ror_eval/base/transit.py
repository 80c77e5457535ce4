"""Money that leaves and comes back within a week has never left: it is in transit."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from datetime import date
from typing import NamedTuple, TypeVar

from ror_eval.arithmetic.exact import Exact, exact_sum

T = TypeVar("T")
DAYS_IN_TRANSIT = 7


class Transit(NamedTuple):
    """An amount that no statement shows from the day it `left` until it `arrived`. It may arrive before it leaves."""

    left: date
    arrived: date
    amount: Exact


def in_transit(transits: Iterable[Transit], day: date, *, is_before: bool = False) -> Exact:
    """Return what to add to a valuation after that day's flows, or before them."""

    def has_passed(when: date) -> bool:
        return when < day if is_before else when <= day

    return exact_sum((has_passed(left) - has_passed(arrived)) * amount for left, arrived, amount in transits)


def paired(
    outs: Sequence[T],
    ins: Sequence[T],
    day_of: Callable[[T], date],
    key_of: Callable[[T], Hashable],
    belong: Callable[[T, T], bool],
) -> list[tuple[T, T]]:
    """Pair each of `outs` with one of `ins` that has its key and belongs with it, within a week.

    The nearest in time are paired first.
    """
    waiting: dict[tuple[Hashable, int], list[T]] = {}
    for arrival in ins:
        waiting.setdefault((key_of(arrival), day_of(arrival).toordinal()), []).append(arrival)
    keys = {key for key, _ in waiting}
    remaining = [out for out in outs if key_of(out) in keys]
    nearest_first = sorted(range(-DAYS_IN_TRANSIT, DAYS_IN_TRANSIT + 1), key=lambda days: (abs(days), -days))
    pairs = []
    for days in nearest_first:
        unpaired = []
        for out in remaining:
            candidates = waiting.get((key_of(out), day_of(out).toordinal() + days), [])
            for index, candidate in enumerate(candidates):
                if belong(out, candidate):
                    pairs.append((out, candidates.pop(index)))
                    break
            else:
                unpaired.append(out)
        remaining = unpaired
    return pairs
