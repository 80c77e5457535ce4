"""The JSON report. Fields may be added, never changed."""

import json
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from pydantic_core import to_json

from ror_eval.render.format import Medium
from ror_eval.results.blocks import section_fields
from ror_eval.results.cells import cell_fields
from ror_eval.results.outcome import AnalysisOutcome, outcomes_of
from ror_eval.results.report import Case, CheckResult, InvestmentResult, Outcome, Report, ScenarioResult

FORMAT = 1

_Outcomes: TypeAlias = Sequence[AnalysisOutcome[Any]]


def render(report: Report, medium: Medium) -> str:
    return dumps({"format": FORMAT, "scenarios": list(map(scenario_fields, report.scenarios)), "errors": report.errors})


def dumps(data: object) -> str:
    """ASCII only, so that no console garbles it. `#` is escaped where a CI runner would take it for a command."""
    try:
        text = to_json(data, indent=2, ensure_ascii=True).decode()
    except ValueError:  # A file's name that is not valid Unicode.
        text = json.dumps(data, indent=2, default=str)
    return text.replace("##[", "#\\u0023[").replace("##vso[", "#\\u0023vso[").replace("\x7f", "\\u007f") + "\n"


def scenario_fields(scenario: ScenarioResult) -> dict[str, object]:
    outcomes = outcomes_of(scenario)
    of_whole_scenario = _analysed_fields(outcomes, lambda outcome: outcome.result)
    return {
        "file": scenario.file,
        "name": scenario.name,
        "status": scenario.status,
        "description": scenario.description,
        "currency": scenario.currency,
        **({"set": scenario.settings} if scenario.settings else {}),
        **_case(scenario, None, outcomes),
        "findings": [
            {"kind": finding.kind, "investments": finding.investments, **finding.figures, "message": finding.message}
            for finding in scenario.findings
        ],
        "what_if": [_case(case, case.name, outcomes) for case in scenario.what_if],
        **dict(sorted(of_whole_scenario.items())),
        **_sections(scenario),
        "checks": list(map(_check, scenario.checks)),
        "errors": [error._asdict() for error in scenario.errors],
    }


def _sections(scenario: ScenarioResult) -> dict[str, object]:
    return {"sections": list(map(section_fields, scenario.sections))} if scenario.sections else {}


def _analysed_fields(outcomes: _Outcomes, result_in: Callable[[AnalysisOutcome[Any]], object]) -> dict[str, object]:
    """Give a field for each analysis that has a result in some place, and shows it in JSON."""
    fields = {}
    for outcome in outcomes:
        result = result_in(outcome)
        if outcome.key and result is not None and (data := outcome.as_json(result)) is not None:
            fields[outcome.key] = data
    return fields


def _case(case: Case, what_if: str | None, outcomes: _Outcomes) -> dict[str, object]:
    of_investments = outcomes if what_if is None else ()
    return {
        "name": case.name,
        "investments": [_investment(investment, of_investments) for investment in case.investments],
        "ranking": case.ranking._asdict(),
        **_analysed_fields(outcomes, lambda outcome: outcome.of_cases.get(what_if)),
    }


def _investment(investment: InvestmentResult, outcomes: _Outcomes) -> dict[str, object]:
    return {
        "name": investment.name,
        "description": investment.description,
        "assumptions": investment.assumptions,
        "notes": investment.notes,
        **({"sum": investment.parts} if investment.parts else {}),
        "metrics": {id: cell_fields(cell) for id, cell in investment.metrics.items()},
        **_analysed_fields(outcomes, lambda outcome: outcome.of_investments.get(investment.name)),
    }


def _check(check: CheckResult) -> dict[str, object]:
    return {**check._asdict(), "results": list(map(_outcome, check.results))}


def _outcome(outcome: Outcome) -> dict[str, object]:
    fields = outcome._asdict()
    if outcome.periods is None:
        del fields["periods"]
    return fields
