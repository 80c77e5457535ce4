"""The most valuable set that keeps some linear rules. HiGHS proposes it, and an exact search checks that."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ror_eval import limits
from ror_eval.arithmetic.exact import Exact, Number, exact
from ror_eval.arithmetic.precision import total
from ror_eval.features.budget.exact_search import exact_search
from ror_eval.features.budget.rules import Chosen, Rule, leaving, other_than, taking
from ror_eval.features.budget.solver import Solver

_TOLERANCE = 1e-9
"""The search does not tell apart totals that differ by less than this share of the largest value."""


class Best(NamedTuple):
    """The best set that a search found, and how sure it is."""

    chosen: Chosen | None
    """This is None if no set was found."""
    is_finished: bool
    """Whether the search ended with no better set left."""
    is_checked: bool
    """Whether the exact search says so, and not the solver alone."""
    ceiling: float = 0.0
    """Where the search was cut short, no set is worth more than this."""


class Knapsack:
    """The items to choose among, and the effort that is left for searching them."""

    def __init__(self, values: Sequence[Number], nodes: int) -> None:
        """Take each item's value. All of the solver's searches together may visit that many `nodes`."""
        self._values = values
        self._items = range(len(values))
        self._scale = max(map(abs, values), default=0) or 1
        self._shares = [exact(value / self._scale) for value in values]
        self._costs = list(map(float, self._shares))
        self._solver = Solver(self._costs, nodes)
        self._exact_steps = limits.BUDGET_EXACT_STEPS

    def worth(self, chosen: Iterable[int]) -> Number:
        return total(self._values[item] for item in sorted(chosen))

    def best_two(self, rules: Sequence[Rule]) -> tuple[Best, Chosen | None]:
        """Find the best set, and the next best if there is one and the nodes suffice to find it."""
        first = self.search(rules)
        if first.chosen is None or not first.is_finished:
            return first, None
        best, second = self._break_ties(rules, first.chosen)
        if best != first.chosen:
            return first._replace(chosen=best), first.chosen
        if not second.is_finished:
            return first, None
        return first, second.chosen

    def _is_better(self, rival: Chosen, best: Chosen) -> bool:
        """Return whether `rival` beats `best`. Of two equal sets, the better has the first item that they differ in."""
        gains = [self._values[item] for item in rival - best]
        losses = [-self._values[item] for item in best - rival]
        lead = total([*gains, *losses])
        if lead:
            return lead > 0
        return min(rival ^ best, default=None) in rival

    def _break_ties(self, rules: Sequence[Rule], best: Chosen) -> tuple[Chosen, Best]:
        """Break ties among the sets that the search cannot tell from `best`.

        Return the best of those, and the best set other than `best`.
        """
        floor = sum(self._costs[item] for item in best) - 10 * _TOLERANCE
        second = self.search([*rules, other_than(best, self._items)])
        rival = second.chosen
        in_doubt: set[int] = set()
        while rival is not None and sum(self._costs[item] for item in rival) >= floor:
            in_doubt |= rival ^ best
            if self._is_better(rival, best):
                best = rival
            not_in_doubt = [item for item in self._items if item not in in_doubt]
            rival = self.search([*rules, other_than(best, not_in_doubt)]).chosen
        if not in_doubt:
            return best, second
        settled = [self._fix_item(best, item) for item in self._items if item not in in_doubt]
        for item in sorted(in_doubt):
            if item not in best:
                rival = self.search([*rules, *settled, taking(item)]).chosen
                if rival is not None and self._is_better(rival, best):
                    best = rival
            settled.append(self._fix_item(best, item))
        return best, second

    @staticmethod
    def _fix_item(chosen: Chosen, item: int) -> Rule:
        """Make the rule that the item is taken or left as it is in `chosen`."""
        return taking(item) if item in chosen else leaving(item)

    def search(self, rules: Sequence[Rule]) -> Best:
        """Find the best set. The solver's word stands only where the exact search can neither confirm nor refute it."""
        whole = [rule.in_whole_numbers() for rule in rules]
        proposed = self._solver.best_set(whole)
        prices = self._solver.shadow_prices(whole)
        searched = exact_search(self._shares, whole, prices, proposed.chosen, self._exact_steps)
        self._exact_steps -= searched.steps
        is_refuted = proposed.is_finished and searched.chosen != proposed.chosen
        ceiling = searched.ceiling
        if not is_refuted:
            ceiling = min(ceiling, proposed.ceiling)
        is_finished = searched.is_finished or (proposed.is_finished and not is_refuted)
        return Best(searched.chosen, is_finished, searched.is_finished, ceiling * float(self._scale))


def clashing(rules: Sequence[Rule], items: int, nodes: int) -> list[int]:
    """Find the places of some rules that no set keeps together. With any one of them gone, a set keeps the rest."""
    knapsack = Knapsack([Exact(0)] * items, nodes)
    kept = dict(enumerate(rules))
    for place in reversed(range(len(rules))):
        without = knapsack.search([rule for other, rule in kept.items() if other != place])
        if without.chosen is None and without.is_finished:
            del kept[place]
    return list(kept)
