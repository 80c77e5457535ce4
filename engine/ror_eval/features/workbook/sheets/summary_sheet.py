"""A scenario's first sheet: each investment's live NPV, IRR and outputs, and the other results as they were saved."""

from collections.abc import Mapping

from ror_eval.base.words import listed, sentence
from ror_eval.results.grid import cell_text, heading, title_of
from ror_eval.results.view import deciding_metric
from ror_eval.render.assumption_words import assumptions
from ror_eval.render.decision import decision
from ror_eval.render.metric_choice import metric_table
from ror_eval.render.outline import reading_notes
from ror_eval.results.report import ScenarioResult
from ror_eval.features.workbook.blueprint import SavedResult
from ror_eval.features.workbook.sheets.sheet_results import Results
from ror_eval.features.workbook.sheets.tab import Tab

_HEADER = 3
_LEGEND = (
    ("input", "Input", "Typed in the scenario or its data. Change it, and the NPV, the IRR and any outputs follow."),
    ("formula", "Formula", "Worked out by this workbook."),
    ("value", "Value", "Worked out by ror-eval. It does not follow the inputs."),
)


def write_summary(tab: Tab, scenario: ScenarioResult, live: Mapping[str, Results]) -> None:
    tab.text(0, 0, scenario.name, "title")
    tab.arrange([26, 18], frozen=(_HEADER + 1, 1), last=len(scenario.investments) + 1)
    if not scenario.investments:
        lines = [decision(scenario), *(line for error in scenario.errors for line in str(error).split("\n"))]
        for row, line in enumerate(lines, 1):
            tab.text(row, 0, line)
        return
    tab.text(1, 0, f"As saved: {decision(scenario)}")
    tab.text(_HEADER, 0, "", "header")
    remarks: dict[tuple[str, str], list[str]] = {}
    for column, (investment, blueprint) in enumerate(zip(scenario.investments, scenario._blueprints), 1):
        tab.text(_HEADER, column, heading(investment), "header", is_right=True)
        npv, irr = live[investment.name][:2] if investment.name in live else (None, None)
        results = (("NPV", blueprint.npv, npv, "money"), ("IRR", blueprint.irr, irr, "rate"))
        for row, (title, figure, reference, number) in enumerate(results, _HEADER + 1):
            tab.text(row, 0, title, "bold")
            _figure(tab, row, column, figure, reference, number)
            remarks.setdefault((title, figure.remark), []).append(investment.name)
    row = _other_metrics(tab, scenario, live, _HEADER + 3) + 1
    for look, title, meaning in _LEGEND:
        tab.text(row, 0, title, look)
        tab.text(row, 1, meaning, "aside")
        row += 1
    notes = map(sentence, reading_notes(scenario))
    said = [sentence(f"{title} of {listed(names)}: {remark}") for (title, remark), names in remarks.items() if remark]
    lines = [*said, *notes, *assumptions(scenario.investments, scenario.currency), f"From {scenario.file}."]
    for place, line in enumerate(lines, row + 1):
        tab.text(place, 0, line, "quiet")


def _figure(tab: Tab, row: int, column: int, figure: SavedResult, reference: str | None, number: str) -> None:
    if reference:
        tab.formula(row, column, reference, figure.value, "bold", number)
    else:
        tab.number(row, column, figure.value, "plain" if figure.value is None else "value", number)


def _other_metrics(tab: Tab, scenario: ScenarioResult, live: Mapping[str, Results], row: int) -> int:
    """Returns the next free row."""
    for metric in metric_table(scenario, scenario.investments, deciding_metric(scenario)).metrics:
        if metric.id in ("npv", "irr"):
            continue
        tab.text(row, 0, title_of(metric))
        for column, investment in enumerate(scenario.investments, 1):
            cell = investment[metric.id]
            reference = live[investment.name].outputs.get(metric.id) if investment.name in live else None
            if reference:
                tab.formula(row, column, reference, cell.value, "bold", metric.unit)
            elif cell.value is None:
                tab.text(row, column, cell_text(cell), is_right=True)
            else:
                tab.number(row, column, cell.value, "value", metric.unit)
        row += 1
    return row
