"""A budget's job: the choice in each case, and the checks on it."""

from collections.abc import Mapping
from dataclasses import replace

from ror_eval import limits
from ror_eval.features.budget.budget_keys import WHERE, Budget
from ror_eval.features.budget.budget_section import changed_choices
from ror_eval.features.budget.choice import Choice
from ror_eval.features.budget.choosing import Chooser
from ror_eval.features.budget.claims import claim_of, is_year
from ror_eval.arithmetic.exact import Exact
from ror_eval.base.document import KEY, Where
from ror_eval.base.faults import Fault
from ror_eval.base.problems import quoted, suggestion
from ror_eval.base.steps import Steps
from ror_eval.base.words import listed
from ror_eval.compare.checks import cases_named, result_of
from ror_eval.compare.results import MeasuredScenario, with_status
from ror_eval.normalise.assumptions import calendar_of
from ror_eval.normalise.model.values import values_of
from ror_eval.results.report import CheckResult, Outcome, ScenarioResult
from ror_eval.validate.check_bounds import Check
from ror_eval.validate.metric_options import ALL
from ror_eval.validate.records import NO_CHANGES


class Funding:
    def __init__(self, budget: Budget, measured: MeasuredScenario) -> None:
        """Raises `Fault`, before any set is searched for."""
        self._measured, cases = measured, measured.cases
        self._names = [each.name for each in cases.base.candidates]
        checks = cases.loaded.scenario.checks
        checked = [((*each.path, "chosen"), each.written.chosen) for each in checks if each.written.chosen]
        for path, name in (*budget.named(), *checked):
            self._require_candidate(path, name)
        if not self._names:
            raise Fault(WHERE, "there is nothing to choose from; add an investment beside the baseline")
        if len(self._names) > limits.BUDGET_INVESTMENTS:
            raise Fault(WHERE, f"a budget chooses among at most {limits.BUDGET_INVESTMENTS:,} investments")
        by_file: dict[str, list[str]] = {}
        for name, origin in cases.proposed.items():
            by_file.setdefault(origin.file, []).append(name)
        rivals = [tuple(names) for names in by_file.values() if names[1:]]
        self._budget = budget.model_copy(update={"one_of": (*(budget.one_of or ()), *rivals)})
        self._choosers = {what_if: self._chooser(what_if) for what_if in (None, *cases.what_ifs)}

    def _require_candidate(self, where: Where, name: str) -> None:
        if name in self._measured.comparison.names and name not in self._names:
            raise Fault(where, f"{name} is a sum or the baseline, and so is never chosen; name another investment")
        if name not in self._names:
            raise Fault(where, f"unknown investment {quoted(name)}; {suggestion(name, self._names)}")

    def _chooser(self, what_if: str | None) -> Chooser:
        cases, base, given = self._measured.cases, self._measured.comparison, self._budget.limit or ()
        calendar = calendar_of(cases.loaded.scenario.overrides)
        comparison = base if what_if is None else base.what_ifs[what_if]
        investments = cases.named(what_if).candidates
        try:
            claims = [claim_of(e, self._place(e.name), comparison, given, calendar.per_year) for e in investments]
            dates = {each.assumptions.as_of: each.name for each in investments if each.timeline and each.timeline.dated}
            if len(dates) > 1:
                message = "NPVs at different dates cannot be added; set one as_of, for the scenario alone"
                raise Fault(self._place([*dates.values()][1]), message)
            amounts = self._limits(what_if)
        except Fault as fault:
            under = f" (under the what-if {quoted(what_if)})" if what_if else ""
            raise Fault(fault.where, fault.message + under) from None
        period = "" if dates and is_year(given[0].at or 0) else calendar.period
        nodes = max(limits.BUDGET_NODES // (1 + len(cases.what_ifs)), limits.BUDGET_NODES // 20)
        return Chooser(self._budget, claims, amounts, "period" if calendar.periods_per_year else period, nodes)

    def _place(self, name: str) -> Where:
        origin = self._measured.cases.proposed.get(name)
        return origin.place if origin else ("investments", name, KEY)

    def _limits(self, what_if: str | None) -> dict[int | None, Exact]:
        """A what-if that is for some investments only leaves the limits alone."""
        loaded = self._measured.cases.loaded
        scenario = loaded.scenario
        changes = NO_CHANGES if what_if is None else scenario.what_ifs[what_if].for_investment("")
        overrides = changes.overrides.over(scenario.overrides)
        values = values_of(loaded, "", changes.definitions_of(scenario), overrides, changes, Steps())
        return {each.at: values.number(each.amount) for each in self._budget.limit or ()}

    def __call__(self, result: ScenarioResult) -> ScenarioResult:
        choices = {what_if: chooser.choice() for what_if, chooser in self._choosers.items()}
        written = self._measured.cases.loaded.scenario.checks
        checks = [_checked(c, was, choices) if c.written.chosen else was for c, was in zip(written, result.checks)]
        if choices[None].reason:
            place, condition = self._measured.cases.place(WHERE), "Some set must fit the budget"
            message = f"{condition}, but none does: {choices[None].reason}"
            checks.append(CheckResult(False, place.line, "npv", condition, message, (), place.file))
        what_ifs = tuple(replace(case, budget=choices[case.name]) for case in result.what_if)
        moved = {what_if for what_if, choice in choices.items() if choice != choices[None]}
        idle = (each for each in result.findings if each.kind == "what_if_changes_nothing")
        untrue = [each for each in idle if each.figures["what_if"] in moved]  # It changes a limit.
        findings = *changed_choices(choices[None], what_ifs), *(e for e in result.findings if e not in untrue)
        result = replace(result, budget=choices[None], what_if=what_ifs, checks=tuple(checks), findings=findings)
        return with_status(result, [each.message for each in result.errors])


def _checked(check: Check, was: CheckResult, choices: Mapping[str | None, Choice]) -> CheckResult:
    name, cases = check.written.chosen or "", cases_named(check, filter(None, choices))
    outcomes = [Outcome(name, what_if, None, name in choices[what_if].chosen) for what_if in cases]
    missed = [each.what_if for each in outcomes if not each.passed]
    where = listed([f'under "{each}"' if each else "in the base case" for each in missed])
    details = [f"it is left out {where}" if check.written.what_if == ALL else "it is left out"] if missed else []
    return result_of(check, "npv", was.condition, details, len(details), outcomes)
