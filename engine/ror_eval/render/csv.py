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


def render(report: Report, medium: Medium) -> str:
    stream = io.StringIO()
    writer = csv.DictWriter(stream, _COLUMNS)
    writer.writeheader()
    for scenario in report.scenarios:
        for row in _rows(scenario):
            writer.writerow({key: cell if key in ("value", "rank") else _text(cell) for key, cell in row.items()})
    text = stream.getvalue()
    return text if text.isascii() else "\ufeff" + text  # Excel reads UTF-8 only after a byte-order mark.


def _text(cell: object) -> str:
    """A spreadsheet would run text that starts like a formula, also after a `;` where that is the separator."""
    text = without_ci_commands(printable(str(cell or ""))).strip()
    for sign in "=+@":
        text = text.replace(f";{sign}", f";'{sign}")
    return "'" + text if text.startswith(("=", "+", "-", "@", "＝", "＋", "－", "＠")) else text


def _rows(scenario: ScenarioResult) -> Iterator[dict[str, object]]:
    shared = {"file": scenario.file, "scenario": scenario.name}
    for what_if, case in ((None, scenario), *((each.name, each) for each in scenario.what_if)):
        for investment in case.investments:
            whose = shared | {"what_if": what_if, "investment": investment.name}
            for id, cell in investment.metrics.items():
                yield whose | _fields(id, cell, investment.notes)
            for outcome in outcomes_of(scenario):
                for name, cell, note in outcome.csv_rows(what_if, investment.name):
                    yield whose | _fields(name, cell, [note])
    for error in scenario.errors:
        yield shared | {"status": scenario.status, "reason": str(error)}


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
