"""`correlations`: rank correlations between inputs, as weights on independent normal scores."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from ror_eval import limits
from ror_eval.arithmetic.exact import Exact
from ror_eval.base.document import Node, Path
from ror_eval.base.problems import quoted, suggestion
from ror_eval.validate import fields as f
from ror_eval.validate.base import faults

WHERE = ("simulation", "correlations")
_ROUNDING = 1e-9


class Correlation(NamedTuple):
    first: str
    second: str
    rank: Exact


def read_correlations(data: Node) -> tuple[Correlation, ...]:
    example = "a list of pairs, each with its rank correlation, as in [[price, volume, -0.6]]"
    if not isinstance(data, list) or not all(isinstance(each, list) and len(each) == 3 for each in data):
        raise ValueError(f"expected {example}")
    found: dict[frozenset[str], Correlation] = {}
    for index, pair in enumerate(data):
        try:
            first, second, rank = list(pair)
            each = Correlation(f.name(first), f.name(second), f.ratio(rank))
            if abs(each.rank) > 1:
                raise ValueError(f"a correlation is from -1 to 1, and {rank} is not")
            if each.first == each.second:
                raise ValueError("name two different inputs")
            if found.setdefault(frozenset(each[:2]), each) is not each:
                raise ValueError("this pair has a correlation already; keep one")
        except ValueError as error:
            raise faults([((index,), str(error))]) from None
    names = names_in(list(found.values()))
    if len(names) > limits.CORRELATED_INPUTS:
        raise ValueError(f"these name {len(names):,} inputs, past the limit of {limits.CORRELATED_INPUTS}")
    weights(list(found.values()), names)
    return tuple(found.values())


def names_in(correlations: Sequence[Correlation]) -> list[str]:
    return sorted({name for each in correlations for name in each[:2]})


def unknown_inputs(correlations: Sequence[Correlation], inputs: Collection[str]) -> Iterator[tuple[Path, str]]:
    for index, each in enumerate(correlations):
        for place, name in enumerate(each[:2]):
            if name not in inputs:
                yield (*WHERE, index, place), f"unknown input {quoted(name)}; {suggestion(name, inputs)}"


def weights(correlations: Sequence[Correlation], names: Sequence[str]) -> Mapping[str, list[float]]:
    """Each name's score is a weighted sum of the scores of those up to it. This is Cholesky's factor.

    A rank correlation r needs the correlation 2 sin(πr ÷ 6) between normal scores. Raises `ValueError`.
    """
    between = {frozenset(each[:2]): 2 * math.sin(math.pi * float(each.rank) / 6) for each in correlations}
    rows: dict[str, list[float]] = {}
    for name in names:
        row: list[float] = []
        is_possible = True
        for other, (*earlier, own) in rows.items():
            rest = between.get(frozenset((name, other)), 0.0) - math.fsum(a * b for a, b in zip(row, earlier))
            is_possible &= bool(own) or abs(rest) <= _ROUNDING
            row.append(rest / own if own else 0.0)
        left = 1 - math.fsum(each * each for each in row)
        if left < -_ROUNDING or not is_possible:
            cure = "weaken them, or give one for each pair that follows from the others, since any other pair has 0"
            raise ValueError(f"the correlations of {name} cannot hold together with the rest; {cure}")
        rows[name] = [*row, math.sqrt(left) if left > _ROUNDING else 0.0]
    return rows
