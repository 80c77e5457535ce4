"""A branch and bound in whole numbers, which confirms that the solver's set is the best, or finds a better one.

Each limit is given a price. At any prices, no set is worth more than the limits' prices plus the profit of every item
that makes one after paying for what it uses. That is the ceiling, and it falls by an item's profit or loss whenever the
item is decided the other way. The solver suggests the prices. Poor ones make the search longer, and never wrong.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ror_eval.arithmetic.exact import Exact, exact_sum
from ror_eval.features.budget.rules import Chosen, WholeRule

_UNITS = 10**20
"""The values are counted in these parts of the largest."""
_LEAST_GAIN = _UNITS // 10**10
"""A set must gain this much to count as better, or each of many equal sets would have to be visited."""


class Searched(NamedTuple):
    """The outcome of an exact search."""

    chosen: Chosen | None
    """The best set that is known now."""
    is_finished: bool
    ceiling: float
    steps: int


class _Decision(NamedTuple):
    """A decision to take one item, or to leave it."""

    item: int
    is_taken: bool
    loss: int
    """How far this lowers the ceiling."""
    uses: list[tuple[int, int]]
    """Each rule whose room this lessens, and by how much. To leave an inflow uses room, as to take a cost does."""


def exact_search(
    values: Sequence[Exact], rules: Sequence[WholeRule], prices: Sequence[Exact], best: Chosen | None, steps: int
) -> Searched:
    """Look for a set that is better than `best`, for so many steps at most. No value is larger than 1."""
    worths = [round(value * _UNITS) for value in values]
    whole_ceiling, decisions = _price_decisions(worths, rules, [price * _UNITS for price in prices])
    rooms = []
    for whole_rule in rules:
        inflows = sum(weight for weight in whole_rule.weights.values() if weight < 0)
        rooms.append(whole_rule.most - inflows)
    to_beat = -math.inf
    if best is not None:
        to_beat = sum(worths[item] for item in best) + _LEAST_GAIN

    ceiling = whole_ceiling
    steps_taken = 0
    made: list[_Decision] = []
    pending = []
    if min(rooms, default=0) >= 0:
        pending = [(0, decision) for decision in decisions[0]]
    while pending and steps_taken < steps:
        steps_taken += 1
        depth, decision = pending.pop()
        while len(made) > depth:
            undone = made.pop()
            ceiling += undone.loss
            for rule, amount in undone.uses:
                rooms[rule] += amount
        if ceiling - decision.loss <= to_beat or any(rooms[rule] < amount for rule, amount in decision.uses):
            continue
        made.append(decision)
        ceiling -= decision.loss
        for rule, amount in decision.uses:
            rooms[rule] -= amount
        if len(made) < len(decisions):
            pending += [(len(made), following) for following in decisions[len(made)]]
            continue
        worth = sum(worths[choice.item] for choice in made if choice.is_taken)
        if worth > to_beat:
            best = frozenset(choice.item for choice in made if choice.is_taken)
            to_beat = worth + _LEAST_GAIN
    return Searched(best, not pending, whole_ceiling / _UNITS, steps_taken)


def _price_decisions(
    worths: Sequence[int], rules: Sequence[WholeRule], prices: Sequence[Exact]
) -> tuple[int, list[tuple[_Decision, _Decision]]]:
    """Give the ceiling, and each item's two decisions with the likelier last. The clearest items come first."""
    weights: list[list[tuple[int, int]]] = [[] for _ in worths]
    for place, rule in enumerate(rules):
        for item, weight in rule.weights.items():
            weights[item].append((place, weight))
    profits = []
    for worth, item_weights in zip(worths, weights):
        cost = exact_sum(prices[rule] * weight for rule, weight in item_weights if prices[rule])
        profits.append(worth - cost)
    price_of_limits = exact_sum(price * rule.most for price, rule in zip(prices, rules))
    ceiling = math.ceil(price_of_limits + exact_sum(profit for profit in profits if profit > 0))
    decisions = []
    for item in sorted(range(len(worths)), key=lambda item: -abs(profits[item])):
        profit = profits[item]
        costs = [(rule, weight) for rule, weight in weights[item] if weight > 0]
        inflows = [(rule, -weight) for rule, weight in weights[item] if weight < 0]
        take = _Decision(item, True, max(0, math.floor(-profit)), costs)
        leave = _Decision(item, False, max(0, math.floor(profit)), inflows)
        if profit > 0:
            decisions.append((leave, take))
        else:
            decisions.append((take, leave))
    return ceiling, decisions
