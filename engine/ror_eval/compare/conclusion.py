"""The last step: the analyses' outcomes join the scenario's results, and the checks decide its status."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ror_eval.compare.checks import checked, checked_line
from ror_eval.compare.results import MeasuredScenario
from ror_eval.results.attributes import with_attribute
from ror_eval.results.outcome import AnalysisOutcome
from ror_eval.results.report import Case, CheckResult, Finding, InvestmentResult, ScenarioResult, ScenarioStatus
from ror_eval.validate.check_bounds import Check


def conclude(
    result: ScenarioResult, outcomes: Sequence[AnalysisOutcome[Any]], measured: MeasuredScenario
) -> ScenarioResult:
    for outcome in outcomes:
        result = _with_outcome(result, outcome)
    checks = _checks(outcomes, measured)
    status: ScenarioStatus = "ok"
    if result.errors:
        status = "error"
    elif not all(check.passed for check in checks):
        status = "failed"
    errors = tuple(dict.fromkeys(result.errors))
    return replace(result, status=status, checks=checks, errors=errors, _outcomes=tuple(outcomes))


def _checks(outcomes: Sequence[AnalysisOutcome[Any]], measured: MeasuredScenario) -> tuple[CheckResult, ...]:
    """Test each written check that no analysis has decided. Those that an analysis adds of its own come last."""
    decided = {path: check for outcome in outcomes for path, check in outcome.checks.items()}
    written = []
    for check in measured.cases.loaded.scenario.checks:
        if check.path in decided:
            written.append(decided.pop(check.path))
        else:
            written.append(evaluate_check(check, measured))
    return *written, *decided.values()


def evaluate_check(check: Check, measured: MeasuredScenario) -> CheckResult:
    """Test a check of a metric, a winner or a line on the exact results."""
    if check.written.line:
        return checked_line(check, check.written.line, measured.cases, measured.digits)
    return checked(check, measured.comparison, measured.offered[check.metric or measured.comparison.by])


def _with_outcome(result: ScenarioResult, outcome: AnalysisOutcome[Any]) -> ScenarioResult:
    findings = [finding for finding in result.findings if not _is_refuted(finding, outcome)]
    base_result = outcome.of_cases.get(None, outcome.result)
    return replace(
        with_attribute(result, outcome.key, base_result),
        investments=tuple(_investment_with(investment, outcome) for investment in result.investments),
        what_if=tuple(_what_if_with(case, outcome) for case in result.what_if),
        findings=(*outcome.leading_findings, *findings, *outcome.findings),
        errors=(*result.errors, *outcome.errors),
        sections=(*result.sections, *outcome.plugin_sections),
    )


def _is_refuted(finding: Finding, outcome: AnalysisOutcome[Any]) -> bool:
    """Say whether the finding calls a what-if idle, though it changes what the analysis found."""
    if finding.kind != "what_if_changes_nothing" or not outcome.of_cases:
        return False
    return bool(outcome.of_cases.get(finding.figures.get("what_if")) != outcome.of_cases[None])


def _what_if_with(case: Case, outcome: AnalysisOutcome[Any]) -> Case:
    if case.name not in outcome.of_cases:
        return case
    return with_attribute(case, outcome.key, outcome.of_cases[case.name])


def _investment_with(investment: InvestmentResult, outcome: AnalysisOutcome[Any]) -> InvestmentResult:
    name = investment.name
    if name in outcome.of_investments:
        investment = with_attribute(investment, outcome.key, outcome.of_investments[name])
    if outcome.notes.get(name):
        investment = replace(investment, notes=(*investment.notes, *outcome.notes[name]))
    for id, cell in investment.metrics.items():
        if notes := outcome.metric_notes.get((name, id)):
            noted = replace(cell, notes=(*cell.notes, *notes))
            investment = replace(investment, metrics={**investment.metrics, id: noted})
    return investment
