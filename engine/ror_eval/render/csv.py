"""One row for each metric of each investment, for a spreadsheet."""

import csv
import io
from collections.abc import Iterator, Sequence

from ror_eval.base.words import printable, without_ci_commands
from ror_eval.render.format import Medium
from ror_eval.results.cells import Cell
from ror_eval.results.outcome import outcomes_of
from ror_eval.results.report import Report, ScenarioResult

_COLUMNS = (
    "file",
    "scenario",
    "what_if",
    "investment",
    "metric",
    "status",
    "value",
    "unit",
    "basis",
    "rank",
    "reason",
    "notes",
    "label",
)
_NUMBER_COLUMNS = ("value", "rank")
_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def render(report: Report, medium: Medium) -> str:
    stream = io.StringIO()
    writer = csv.DictWriter(stream, _COLUMNS)
    writer.writeheader()
    for scenario in report.scenarios:
        for row in _rows(scenario):
            writer.writerow({key: cell if key in _NUMBER_COLUMNS else _escape(cell) for key, cell in row.items()})
    text = stream.getvalue()
    if text.isascii():
        return text
    return "\ufeff" + text  # Excel reads UTF-8 only after a byte-order mark.


def _escape(cell: object) -> str:
    """Write a cell as text that a spreadsheet will not run.

    It would run text that starts like a formula, also after a `;` where that is the separator.
    """
    text = without_ci_commands(printable(str(cell or ""))).strip()
    for sign in "=+@":
        text = text.replace(f";{sign}", f";'{sign}")
    if text.startswith(_FORMULA_STARTS):
        return "'" + text
    return text


def _rows(scenario: ScenarioResult) -> Iterator[dict[str, object]]:
    of_scenario = {"file": scenario.file, "scenario": scenario.name}
    for what_if, case in ((None, scenario), *((case.name, case) for case in scenario.what_if)):
        for investment in case.investments:
            of_investment = of_scenario | {"what_if": what_if, "investment": investment.name}
            for id, cell in investment.metrics.items():
                yield of_investment | _fields(id, cell, investment.notes)
            for outcome in outcomes_of(scenario):
                for name, cell, note in outcome.csv_rows(what_if, investment.name):
                    yield of_investment | _fields(name, cell, [note])
    for error in scenario.errors:
        yield of_scenario | {"status": scenario.status, "reason": str(error)}


def _fields(metric: str, cell: Cell, notes: Sequence[str]) -> dict[str, object]:
    return {
        "metric": metric,
        "status": cell.status,
        "value": cell.precise,
        "unit": cell.unit,
        "label": cell.label,
        "basis": cell.basis,
        "rank": cell.rank,
        "reason": cell.reason,
        "notes": "; ".join(dict.fromkeys((*cell.notes, *notes))),
    }
