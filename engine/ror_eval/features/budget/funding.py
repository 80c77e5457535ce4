"""A budget's work: what each investment claims, the best set in each case, and the checks on it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from itertools import accumulate
from typing import NamedTuple

from ror_eval import limits
from ror_eval.arithmetic.exact import ZERO, Exact, Number, exact
from ror_eval.arithmetic.figures import brief
from ror_eval.base.document import KEY, Where
from ror_eval.base.faults import Fault
from ror_eval.base.problems import quoted, suggestion
from ror_eval.base.steps import Steps
from ror_eval.base.times import as_year
from ror_eval.base.words import listed
from ror_eval.compare.checks import cases_named, condition_of, result_of
from ror_eval.compare.comparison import Comparison
from ror_eval.compare.results import MeasuredScenario
from ror_eval.features.budget.budget_keys import WHERE, Budget, GivenLimit, checks_on_choice
from ror_eval.features.budget.budget_section import BudgetOutcome, changed_choices
from ror_eval.features.budget.knapsack import Knapsack, clashing
from ror_eval.features.budget.rules import Chosen, Rule, taking
from ror_eval.normalise.assumptions import calendar_of
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.model.values import values_of
from ror_eval.normalise.timeline import Timeline
from ror_eval.results.released import Candidate, Choice, LimitUse, Selection, limit_name
from ror_eval.results.report import CheckResult, Outcome
from ror_eval.validate.check_bounds import Check
from ror_eval.validate.metric_options import ALL
from ror_eval.validate.records import NO_CHANGES


class Claim(NamedTuple):
    """What one investment is worth, and what it asks of the budget."""

    name: str
    npv: Number
    profitability_index: Number | None
    outlay: Exact
    """The deepest point of its cumulative cash flow."""
    takes: tuple[Exact, ...]
    """What it takes from each limit. A net inflow is negative."""


def claim_of(
    investment: Investment, where: Where, comparison: Comparison, limits: Sequence[GivenLimit], per_year: Exact
) -> Claim:
    """Work out an investment's claim, or raise `Fault`. `per_year` is that of the periods which the limits name."""
    name = investment.name
    npv = comparison.result(name, "npv")
    if npv.value is None or investment.timeline is None:
        raise Fault(where, f"a budget chooses by NPV, and {name} has none: {npv.reason}")
    if not investment.is_money_ranked:
        cure = "set currency and exchange_rates beside the budget"
        raise Fault(where, f"{name} is in {investment.currency}, which cannot be added to the others' money; {cure}")
    timeline = investment.timeline
    amounts = (exact(flow.amount) for flow in timeline.cash_flows)
    outlay = -min(accumulate(amounts, initial=ZERO))
    if limits[0].at is None:
        takes: tuple[Exact, ...] = (outlay,)
    else:
        for limit in limits:
            _require_matching_clock(name, timeline, limit.at or 0, per_year)
        outflows = _net_outflows(timeline, per_year)
        takes = tuple(outflows.get(limit.at or 0, ZERO) for limit in limits)
    profitability_index = comparison.result(name, "profitability_index").value
    return Claim(name, npv.value, profitability_index, outlay, takes)


def is_year(at: int) -> bool:
    """Say whether a limit's number is a calendar year, and not a period."""
    return isinstance(as_year(Exact(at)), date)


def _require_matching_clock(name: str, timeline: Timeline, at: int, per_year: Exact) -> None:
    """Raise `Fault` if a limit names a period for a dated investment, or a calendar year for one with no dates."""
    where = (*WHERE, "limit", str(at), KEY)
    if timeline.dated and not is_year(at):
        raise Fault(where, f"{name} has dates, so it has no period {at}; name calendar years, such as 2027")
    if not timeline.dated and is_year(at) and per_year == 1:
        raise Fault(where, f"{name} has no dates, so it has no year {at}; give it dates, or number the periods from 0")


def _net_outflows(timeline: Timeline, per_year: Exact) -> dict[int, Exact]:
    """Total the net outflow of each calendar year or period. Period 1 runs from just after time 0 up to time 1."""
    outflows: dict[int, Exact] = {}
    for flow in timeline.cash_flows:
        at = flow.when.year if isinstance(flow.when, date) else math.ceil(flow.time * per_year)
        outflows[at] = outflows.get(at, ZERO) - exact(flow.amount)
    return outflows


class Chooser:
    """The search for the best set of investments in one case, under the budget's limits and rules."""

    def __init__(
        self, budget: Budget, claims: Sequence[Claim], limits: Mapping[int | None, Exact], period: str, nodes: int
    ) -> None:
        self._budget = budget
        self._claims = claims
        self._period = period
        self._nodes = nodes
        self._items = {claim.name: item for item, claim in enumerate(claims)}
        self._limits: dict[int | None, Rule] = {}
        for place, (at, most) in enumerate(limits.items()):
            weights = {item: claim.takes[place] for item, claim in enumerate(claims) if claim.takes[place]}
            self._limits[at] = Rule(weights, most)
        self._rules = dict(self._rules_in_words())
        self._knapsack = Knapsack([claim.npv for claim in claims], nodes)

    def _rules_in_words(self) -> Iterator[tuple[str, Rule]]:
        """Yield each rule that a set must keep, after the words that name it if no set fits."""
        budget = self._budget
        items = self._items
        for name in budget.must or ():
            yield f"{name} must be chosen", taking(items[name])
        for at, rule in self._limits.items():
            yield f"{limit_name(at, self._period)} is {brief(rule.most)}", rule
        for name, needed in (budget.needs or {}).items():
            for other in needed:
                if other != name:
                    yield f"{name} needs {other}", Rule({items[name]: 1, items[other]: -1}, 0)
        for group in budget.one_of or ():
            rule = Rule({items[name]: 1 for name in group}, 1)
            yield f"only one of {listed(group, most=len(group))} may be chosen", rule

    def choice(self) -> Choice:
        """Find the best set, or why none fits. If the search is cut short, the set by profitability index may win."""
        best, next_best = self._knapsack.best_two(list(self._rules.values()))
        by_index = self._choose_by_profitability_index()
        contenders = []
        if best.chosen is not None:
            contenders.append(best.chosen)
        if by_index is not None and not best.is_finished:
            contenders.append(by_index)
        chosen = max(contenders, key=self._knapsack.worth, default=None)
        used = tuple(
            LimitUse(at, float(limit.most), float(limit.used_by(chosen or ()))) for at, limit in self._limits.items()
        )
        candidates = tuple(
            Candidate(claim.name, float(claim.outlay), tuple(map(float, claim.takes))) for claim in self._claims
        )
        if chosen is None:
            reason = self._describe_clash() if best.is_finished else "none was found within the limit on the search"
            return Choice((), None, used, candidates, self._period, reason=reason, checked=best.is_checked)

        names, npv = self._selection(chosen)
        choice = Choice(names, npv, used, candidates, self._period, checked=best.is_checked)
        if next_best is not None:
            choice = choice._replace(next_best=self._selection(next_best))
        if by_index is not None:
            choice = choice._replace(by_profitability_index=self._selection(by_index))
        if not best.is_finished:
            choice = choice._replace(gap=max(0.0, best.ceiling - npv))
        return choice

    def _selection(self, chosen: Chosen) -> Selection:
        names = tuple(self._claims[item].name for item in sorted(chosen))
        return Selection(names, float(self._knapsack.worth(chosen)))

    def _describe_clash(self) -> str:
        """Name the rules that no set can keep together."""
        words = list(self._rules)
        places = clashing(list(self._rules.values()), len(self._claims), self._nodes)
        return listed([words[place] for place in places], most=12)

    def _choose_by_profitability_index(self) -> Chosen | None:
        """Take investments in order of profitability index, if they fit. Return None if the set breaks a rule.

        It starts from those that must be chosen, and takes each other with all that it needs.
        """

        def highest_index_first(claim: Claim) -> tuple[bool, Number | int]:
            index = claim.profitability_index
            return index is not None, -(index or 0)

        chosen = self._with_needed(self._budget.must or ())
        gainful = [claim for claim in self._claims if claim.npv > 0]
        for claim in sorted(gainful, key=highest_index_first):
            larger_set = chosen | self._with_needed([claim.name])
            if self._fits(larger_set) and self._knapsack.worth(larger_set - chosen) > 0:
                chosen = larger_set
        return chosen if self._fits(chosen) else None

    def _fits(self, chosen: Chosen) -> bool:
        return all(rule.is_kept_by(chosen & rule.weights.keys()) for rule in self._rules.values())

    def _with_needed(self, names: Sequence[str]) -> Chosen:
        """Return the set of these investments and all that they need."""
        needs = self._budget.needs or {}
        included = list(names)
        for name in included:  # The list grows, so the needs of needs are reached too.
            for needed in needs.get(name, ()):
                if needed not in included:
                    included.append(needed)
        return frozenset(self._items[name] for name in included)


class Funding:
    """A scenario's budget, with a `Chooser` for the base case and for each what-if."""

    def __init__(self, budget: Budget, measured: MeasuredScenario) -> None:
        """Work out the claims and the limits. Any `Fault` is raised now, before any set is searched for."""
        self._measured = measured
        cases = measured.cases
        self._names = [candidate.name for candidate in cases.base.candidates]
        self._checks = list(checks_on_choice(cases.loaded.scenario))
        for path, name in budget.named():
            self._require_candidate(path, name)
        for check, name in self._checks:
            self._require_candidate((*check.path, "chosen"), name)
        if not self._names:
            raise Fault(WHERE, "there is nothing to choose from; add an investment beside the baseline")
        if len(self._names) > limits.BUDGET_INVESTMENTS:
            raise Fault(WHERE, f"a budget chooses among at most {limits.BUDGET_INVESTMENTS:,} investments")
        one_of = list(budget.one_of or ())
        for proposal in cases.proposals:
            rivals = tuple(investment.name for investment in proposal.base.candidates)
            if len(rivals) > 1:
                one_of.append(rivals)
        self._budget = budget.model_copy(update={"one_of": tuple(one_of)})
        self._choosers = {what_if: self._make_chooser(what_if) for what_if in (None, *cases.what_ifs)}

    def _require_candidate(self, where: Where, name: str) -> None:
        if name in self._measured.comparison.names and name not in self._names:
            raise Fault(where, f"{name} is a sum or the baseline, and so is never chosen; name another investment")
        if name not in self._names:
            raise Fault(where, f"unknown investment {quoted(name)}; {suggestion(name, self._names)}")

    def _make_chooser(self, what_if: str | None) -> Chooser:
        cases = self._measured.cases
        given_limits = self._budget.limit or ()
        calendar = calendar_of(cases.loaded.scenario.overrides)
        comparison = self._measured.comparison
        if what_if is not None:
            comparison = comparison.what_ifs[what_if]
        investments = cases.named(what_if).candidates
        dated = [investment for investment in investments if investment.timeline and investment.timeline.dated]
        try:
            claims = [
                claim_of(investment, self._place_of(investment.name), comparison, given_limits, calendar.per_year)
                for investment in investments
            ]
            self._require_one_date(dated)
            amounts = self._limit_amounts(what_if)
        except Fault as fault:
            under = f" (under the what-if {quoted(what_if)})" if what_if else ""
            raise Fault(fault.where, fault.message + under) from None

        if calendar.periods_per_year:
            period = "period"
        elif dated and is_year(given_limits[0].at or 0):
            period = ""
        else:
            period = calendar.period
        nodes = max(limits.BUDGET_NODES // (1 + len(cases.what_ifs)), limits.BUDGET_NODES // 20)
        return Chooser(self._budget, claims, amounts, period, nodes)

    def _require_one_date(self, dated: Sequence[Investment]) -> None:
        name_by_date = {investment.assumptions.as_of: investment.name for investment in dated}
        names = list(name_by_date.values())
        if len(names) > 1:
            message = "NPVs at different dates cannot be added; set one as_of, for the scenario alone"
            raise Fault(self._place_of(names[1]), message)

    def _place_of(self, name: str) -> Where:
        """Return where an investment is written, in the scenario or in a proposal's file."""
        file = self._measured.cases.file_of(name)
        if file.document is self._measured.cases.own.document:
            return "investments", name, KEY
        return file.document.place((*file.given(name).path, KEY))

    def _limit_amounts(self, what_if: str | None) -> dict[int | None, Exact]:
        """Work out the amount of each limit. A what-if that is for some investments only leaves the limits alone."""
        loaded = self._measured.cases.loaded
        scenario = loaded.scenario
        changes = NO_CHANGES if what_if is None else scenario.what_ifs[what_if].for_investment("")
        overrides = changes.overrides.over(scenario.overrides)
        values = values_of(loaded, "", changes.definitions_of(scenario), overrides, changes, Steps())
        return {limit.at: values.number(limit.amount) for limit in self._budget.limit or ()}

    def choose(self) -> BudgetOutcome:
        """Find the best set in each case, and test the checks on it. That no set fits is a failed check too."""
        choices = {what_if: chooser.choice() for what_if, chooser in self._choosers.items()}
        checks = {check.path: _check_chosen(check, name, choices) for check, name in self._checks}
        if reason := choices[None].reason:
            place = self._measured.cases.place(WHERE)
            condition = "Some set must fit the budget"
            message = f"{condition}, but none does: {reason}"
            checks[WHERE] = CheckResult(False, place.line, "npv", condition, message, (), place.file)
        return BudgetOutcome(of_cases=choices, checks=checks, leading_findings=tuple(changed_choices(choices)))


def _check_chosen(check: Check, name: str, choices: Mapping[str | None, Choice]) -> CheckResult:
    """Test a check that the named investment is in the best set of each case that the check is for."""
    outcomes = []
    missed = []
    for what_if in cases_named(check, filter(None, choices)):
        is_chosen = name in choices[what_if].chosen
        outcomes.append(Outcome(name, what_if, None, is_chosen))
        if not is_chosen:
            missed.append(f'under "{what_if}"' if what_if else "in the base case")
    details = []
    if missed and check.written.what_if == ALL:
        details.append(f"it is left out {listed(missed)}")
    elif missed:
        details.append("it is left out")
    return result_of(check, "npv", condition_of(check, "NPV"), details, len(details), outcomes)
