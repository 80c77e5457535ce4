"""The JSON report. Fields may be added, never changed."""

import json

from pydantic_core import to_json

from ror_eval.features.registered import ANALYSES
from ror_eval.render.format import Medium
from ror_eval.results.blocks import section_fields
from ror_eval.results.cells import cell_fields
from ror_eval.results.report import Case, CheckResult, InvestmentResult, Outcome, Report, ScenarioResult

FORMAT = 1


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
    return {
        "file": scenario.file,
        "name": scenario.name,
        "status": scenario.status,
        "description": scenario.description,
        "currency": scenario.currency,
        **({"set": scenario.settings} if scenario.settings else {}),
        **_case(scenario),
        "findings": [
            {"kind": each.kind, "investments": each.investments, **each.figures, "message": each.message}
            for each in scenario.findings
        ],
        "what_if": list(map(_case, scenario.what_if)),
        **dict(sorted(pair for each in ANALYSES for pair in each.scenario_json(scenario).items())),
        **_sections(scenario),
        "checks": list(map(_check, scenario.checks)),
        "errors": [error._asdict() for error in scenario.errors],
    }


def _sections(scenario: ScenarioResult) -> dict[str, object]:
    return {"sections": list(map(section_fields, scenario.sections))} if scenario.sections else {}


def _case(case: Case) -> dict[str, object]:
    return {
        "name": case.name,
        "investments": list(map(_investment, case.investments)),
        "ranking": case.ranking._asdict(),
        **{key: value for each in ANALYSES for key, value in each.case_json(case).items()},
    }


def _investment(investment: InvestmentResult) -> dict[str, object]:
    return {
        "name": investment.name,
        "description": investment.description,
        "assumptions": investment.assumptions,
        "notes": investment.notes,
        **({"sum": investment.parts} if investment.parts else {}),
        "metrics": {id: cell_fields(cell) for id, cell in investment.metrics.items()},
        **{key: value for each in ANALYSES for key, value in each.investment_json(investment).items()},
    }


def _check(check: CheckResult) -> dict[str, object]:
    return {**check._asdict(), "results": list(map(_outcome, check.results))}


def _outcome(outcome: Outcome) -> dict[str, object]:
    fields = outcome._asdict()
    if outcome.periods is None:
        del fields["periods"]
    return fields
