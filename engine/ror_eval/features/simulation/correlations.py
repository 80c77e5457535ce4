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
    """Read a list of `[input, input, rank]`. Raise `ValueError` if it is malformed, or cannot hold together."""
    example = "a list of pairs, each with its rank correlation, as in [[price, volume, -0.6]]"
    if not isinstance(data, list) or not all(isinstance(pair, list) and len(pair) == 3 for pair in data):
        raise ValueError(f"expected {example}")
    by_pair: dict[frozenset[str], Correlation] = {}
    for index, pair in enumerate(data):
        try:
            first, second, rank = list(pair)
            correlation = Correlation(f.name(first), f.name(second), f.ratio(rank))
            if abs(correlation.rank) > 1:
                raise ValueError(f"a correlation is from -1 to 1, and {rank} is not")
            if correlation.first == correlation.second:
                raise ValueError("name two different inputs")
            inputs = frozenset((correlation.first, correlation.second))
            if inputs in by_pair:
                raise ValueError("this pair has a correlation already; keep one")
            by_pair[inputs] = correlation
        except ValueError as error:
            raise faults([((index,), str(error))]) from None
    correlations = tuple(by_pair.values())
    names = names_in(correlations)
    if len(names) > limits.CORRELATED_INPUTS:
        raise ValueError(f"these name {len(names):,} inputs, past the limit of {limits.CORRELATED_INPUTS}")
    weights(correlations, names)  # This raises if they cannot hold together.
    return correlations


def names_in(correlations: Sequence[Correlation]) -> list[str]:
    names: set[str] = set()
    for correlation in correlations:
        names.update((correlation.first, correlation.second))
    return sorted(names)


def unknown_inputs(correlations: Sequence[Correlation], inputs: Collection[str]) -> Iterator[tuple[Path, str]]:
    """Yield the place of each name that is not an input, with a message."""
    for index, correlation in enumerate(correlations):
        for place, name in enumerate((correlation.first, correlation.second)):
            if name not in inputs:
                yield (*WHERE, index, place), f"unknown input {quoted(name)}; {suggestion(name, inputs)}"


def weights(correlations: Sequence[Correlation], names: Sequence[str]) -> Mapping[str, list[float]]:
    """Compute the Cholesky factor: each name's score as a weighted sum of the scores of those up to it.

    A rank correlation r needs the correlation 2 sin(πr ÷ 6) between normal scores. Raise `ValueError` if the
    correlations cannot hold together.
    """
    between = {}
    for first, second, rank in correlations:
        between[frozenset((first, second))] = 2 * math.sin(math.pi * float(rank) / 6)
    rows: dict[str, list[float]] = {}
    for name in names:
        row: list[float] = []
        is_possible = True
        for other, (*earlier, diagonal) in rows.items():
            explained = math.fsum(a * b for a, b in zip(row, earlier))
            rest = between.get(frozenset((name, other)), 0.0) - explained
            if diagonal:
                row.append(rest / diagonal)
            else:
                row.append(0.0)
                is_possible &= abs(rest) <= _ROUNDING
        variance_left = 1 - math.fsum(weight * weight for weight in row)
        if variance_left < -_ROUNDING or not is_possible:
            cure = "weaken them, or give one for each pair that follows from the others, since any other pair has 0"
            raise ValueError(f"the correlations of {name} cannot hold together with the rest; {cure}")
        rows[name] = [*row, math.sqrt(variance_left) if variance_left > _ROUNDING else 0.0]
    return rows
