"""What stands at the head of a report of several scenarios."""

from collections import Counter
from dataclasses import replace

from ror_eval.base.words import counted, listed, printable
from ror_eval.results.grid import cell_text
from ror_eval.results.view import deciding_metric
from ror_eval.render.decision import analysed_verdict, has_only_questions, unranked
from ror_eval.results.report import Report, ScenarioResult

HEADERS = ("Scenario", "First", "By", "Checks")


def failed_first(report: Report) -> Report:
    """A report for people leads with the scenarios that need attention."""
    return replace(report, scenarios=tuple(sorted(report.scenarios, key=lambda each: each.status == "ok")))


def summary(report: Report) -> str:
    statuses = Counter("asks" if has_only_questions(each) else each.status for each in report.scenarios)
    words = {"ok": "ok", "failed": "failed", "asks": "with questions", "invalid": "invalid", "error": "with errors"}
    parts = ", ".join(f"{statuses[status]:,} {word}" for status, word in words.items() if statuses[status])
    checks = [check.passed for scenario in report.scenarios for check in scenario.checks]
    passed = f"; {sum(checks):,} of {counted(len(checks), 'check')} passed" if checks else ""
    return f"{counted(len(report.scenarios), 'scenario')}: {parts}{passed}."


def overview(report: Report) -> list[list[str]]:
    """A row for each scenario, under `HEADERS`."""
    return [[printable(cell) for cell in (each.name, *_first(each), _checks(each))] for each in report.scenarios]


def _first(scenario: ScenarioResult) -> tuple[str, str]:
    if not scenario.investments:
        return "", ""
    if verdict := analysed_verdict(scenario):
        return verdict.first, verdict.by
    by = deciding_metric(scenario)
    if not scenario.winners or unranked(scenario):
        return "none", by.title
    return listed(scenario.winners, most=3), f"{by.title} {cell_text(scenario[scenario.winners[0]][by.id])}"


def _checks(scenario: ScenarioResult) -> str:
    if scenario.status in ("invalid", "error"):
        return "QUESTIONS" if has_only_questions(scenario) else scenario.status.upper()
    failed, count = sum(not check.passed for check in scenario.checks), len(scenario.checks)
    return f"{failed:,} of {count:,} FAILED" if failed else f"{count:,} passed" if count else ""
