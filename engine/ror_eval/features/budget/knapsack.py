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
    chosen: Chosen | None
    """This is None if no set was found."""
    is_finished: bool
    """Whether the search ended with no better set left."""
    is_checked: bool
    """Whether the exact search says so, and not the solver alone."""
    ceiling: float = 0.0
    """Where the search was cut short, no set is worth more than this."""


class Knapsack:
    def __init__(self, values: Sequence[Number], nodes: int) -> None:
        """All of the solver's searches together may visit that many `nodes`."""
        self._values, self._items = values, range(len(values))
        self._scale = max(map(abs, values), default=0) or 1
        self._shares = [exact(value / self._scale) for value in values]
        self._costs = list(map(float, self._shares))
        self._solver, self._exact_steps = Solver(self._costs, nodes), limits.BUDGET_EXACT_STEPS

    def worth(self, chosen: Iterable[int]) -> Number:
        return total(self._values[item] for item in sorted(chosen))

    def best_two(self, rules: Sequence[Rule]) -> tuple[Best, Chosen | None]:
        """The best set, and the next best if there is one and the nodes suffice to find it."""
        first = self.search(rules)
        if first.chosen is None or not first.is_finished:
            return first, None
        best, second = self._first_of_equals(rules, first.chosen)
        if best != first.chosen:
            return first._replace(chosen=best), first.chosen
        return first, second.chosen if second.is_finished else None

    def _is_better(self, ours: Chosen, theirs: Chosen) -> bool:
        """Of two equal sets, the better has the first item in which they differ."""
        lead = total([*(self._values[i] for i in ours - theirs), *(-self._values[i] for i in theirs - ours)])
        return lead > 0 if lead else min(ours ^ theirs, default=None) in ours

    def _first_of_equals(self, rules: Sequence[Rule], best: Chosen) -> tuple[Chosen, Best]:
        """The better of all the sets that the search cannot tell from `best`, and the best set other than `best`."""
        floor = sum(self._costs[item] for item in best) - 10 * _TOLERANCE
        found = other = self.search([*rules, other_than(best, self._items)])
        in_doubt: set[int] = set()
        while found.chosen is not None and sum(self._costs[item] for item in found.chosen) >= floor:
            in_doubt |= found.chosen ^ best
            best = found.chosen if self._is_better(found.chosen, best) else best
            found = self.search([*rules, other_than(best, (i for i in self._items if i not in in_doubt))])
        settled = [self._as_in(best, item) for item in self._items if item not in in_doubt] if in_doubt else []
        for item in sorted(in_doubt):
            rival = None if item in best else self.search([*rules, *settled, taking(item)]).chosen
            best = rival if rival is not None and self._is_better(rival, best) else best
            settled.append(self._as_in(best, item))
        return best, other

    @staticmethod
    def _as_in(chosen: Chosen, item: int) -> Rule:
        return taking(item) if item in chosen else leaving(item)

    def search(self, rules: Sequence[Rule]) -> Best:
        """Find the best set. The solver's word stands only where the exact search can neither confirm nor refute it."""
        whole = [rule.in_whole_numbers() for rule in rules]
        proposed = self._solver.best_set(whole)
        prices = self._solver.shadow_prices(whole)
        searched = exact_search(self._shares, whole, prices, proposed.chosen, self._exact_steps)
        self._exact_steps -= searched.steps
        is_refuted = proposed.is_finished and searched.chosen != proposed.chosen
        ceiling = searched.ceiling if is_refuted else min(searched.ceiling, proposed.ceiling)
        is_finished = searched.is_finished or (proposed.is_finished and not is_refuted)
        return Best(searched.chosen, is_finished, searched.is_finished, ceiling * float(self._scale))


def clashing(rules: Sequence[Rule], items: int, nodes: int) -> list[int]:
    """The places of some rules that no set keeps together. With any one of them gone, a set keeps the rest."""
    knapsack, kept = Knapsack([Exact(0)] * items, nodes), dict(enumerate(rules))
    for place in reversed(range(len(rules))):
        without = knapsack.search([rule for other, rule in kept.items() if other != place])
        if without.chosen is None and without.is_finished:
            del kept[place]
    return list(kept)
