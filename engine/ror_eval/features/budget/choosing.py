"""The best set of investments in one case."""

from collections.abc import Iterator, Mapping, Sequence

from ror_eval.features.budget.budget_keys import Budget
from ror_eval.features.budget.choice import Candidate, Choice, LimitUse, Selection, limit_name
from ror_eval.features.budget.claims import Claim
from ror_eval.features.budget.knapsack import Knapsack, clashing
from ror_eval.features.budget.rules import Chosen, Rule, taking
from ror_eval.arithmetic.exact import Exact
from ror_eval.arithmetic.figures import brief
from ror_eval.base.words import listed


class Chooser:
    def __init__(
        self, budget: Budget, claims: Sequence[Claim], limits: Mapping[int | None, Exact], period: str, nodes: int
    ) -> None:
        self._budget, self._claims, self._period, self._nodes = budget, claims, period, nodes
        self._items = {claim.name: item for item, claim in enumerate(claims)}
        self._limits = {
            at: Rule({item: each.takes[place] for item, each in enumerate(claims) if each.takes[place]}, most)
            for place, (at, most) in enumerate(limits.items())
        }
        self._rules = dict(self._rules_in_words())
        self._knapsack = Knapsack([each.npv for each in claims], nodes)

    def _rules_in_words(self) -> Iterator[tuple[str, Rule]]:
        budget, items = self._budget, self._items
        for name in budget.must or ():
            yield f"{name} must be chosen", taking(items[name])
        for at, rule in self._limits.items():
            yield f"{limit_name(at, self._period)} is {brief(rule.most)}", rule
        for name, needed in (budget.needs or {}).items():
            for other in (each for each in needed if each != name):
                yield f"{name} needs {other}", Rule({items[name]: 1, items[other]: -1}, 0)
        for group in budget.one_of or ():
            yield f"only one of {listed(group, most=len(group))} may be chosen", Rule({items[n]: 1 for n in group}, 1)

    def choice(self) -> Choice:
        best, next_best = self._knapsack.best_two(list(self._rules.values()))
        by_index = self._by_profitability_index()
        found = [each for each in (best.chosen, None if best.is_finished else by_index) if each is not None]
        chosen = max(found, key=self._knapsack.worth, default=None)
        used = tuple(LimitUse(at, float(e.most), float(e.used_by(chosen or ()))) for at, e in self._limits.items())
        candidates = tuple(Candidate(e.name, float(e.outlay), tuple(map(float, e.takes))) for e in self._claims)
        if chosen is None:
            reason = self._clash() if best.is_finished else "none was found within the limit on the search"
            return Choice((), None, used, candidates, self._period, reason=reason, checked=best.is_checked)
        names, npv = self._selection(chosen)
        others = (None if each is None else self._selection(each) for each in (next_best, by_index))
        choice = Choice(names, npv, used, candidates, self._period, next(others), next(others), checked=best.is_checked)
        return choice if best.is_finished else choice._replace(gap=max(0.0, best.ceiling - npv))

    def _selection(self, chosen: Chosen) -> Selection:
        return Selection(tuple(self._claims[item].name for item in sorted(chosen)), float(self._knapsack.worth(chosen)))

    def _clash(self) -> str:
        words, rules = list(self._rules), list(self._rules.values())
        return listed([words[place] for place in clashing(rules, len(self._claims), self._nodes)], most=12)

    def _by_profitability_index(self) -> Chosen | None:
        """It starts from those that must be chosen, and takes each other with all that it needs."""
        chosen = self._with_needed(self._budget.must or ())
        gainful = [each for each in self._claims if each.npv > 0]
        for each in sorted(gainful, key=lambda e: (e.profitability_index is not None, -(e.profitability_index or 0))):
            more = chosen | self._with_needed([each.name])
            if self._fits(more) and self._knapsack.worth(more - chosen) > 0:
                chosen = more
        return chosen if self._fits(chosen) else None

    def _fits(self, chosen: Chosen) -> bool:
        return all(rule.is_kept_by(chosen & rule.weights.keys()) for rule in self._rules.values())

    def _with_needed(self, names: Sequence[str]) -> Chosen:
        found = list(names)
        for name in found:
            found += [each for each in (self._budget.needs or {}).get(name, ()) if each not in found]
        return frozenset(self._items[name] for name in found)
