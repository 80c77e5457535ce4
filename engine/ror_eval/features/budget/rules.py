"""The linear rules that a chosen set must keep. An item is the place of an investment among the candidates."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeAlias

from ror_eval.arithmetic.exact import Exact, exact_sum, integers

Chosen: TypeAlias = frozenset[int]


class Rule(NamedTuple):
    """A rule that the weights of the chosen items add up to `most` or less."""

    weights: Mapping[int, Exact | int]
    most: Exact | int

    def used_by(self, chosen: Iterable[int]) -> Exact:
        return exact_sum(self.weights[item] for item in chosen if item in self.weights)

    def is_kept_by(self, chosen: Iterable[int]) -> bool:
        return self.used_by(chosen) <= self.most

    def in_whole_numbers(self) -> "WholeRule":
        """Write the same rule in the smallest whole numbers."""
        weights, denominator = integers(self.weights.values())
        unit = math.gcd(*weights) or 1
        most = math.floor(self.most * denominator / Exact(unit))
        return WholeRule({item: weight // unit for item, weight in zip(self.weights, weights) if weight}, most)


class WholeRule(NamedTuple):
    """A `Rule` in whole numbers."""

    weights: dict[int, int]
    most: int

    @property
    def largest(self) -> int:
        return max(map(abs, self.weights.values()), default=0)

    def is_kept_by(self, chosen: Iterable[int]) -> bool:
        return sum(self.weights.get(item, 0) for item in chosen) <= self.most


def taking(item: int) -> Rule:
    """Make the rule that the item is chosen."""
    return Rule({item: -1}, -1)


def leaving(item: int) -> Rule:
    """Make the rule that the item is not chosen."""
    return Rule({item: 1}, 0)


def other_than(chosen: Chosen, items: Iterable[int]) -> Rule:
    """Make the rule that a set differs from `chosen` in one of the `items` at least."""
    weights = {item: 1 if item in chosen else -1 for item in items}
    return Rule(weights, sum(weight > 0 for weight in weights.values()) - 1)
