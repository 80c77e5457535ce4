"""A scenario's first sheets: each investment's live results beside the saved ones, and what a budget chose."""

from collections.abc import Mapping

from ror_eval.base.words import listed, sentence
from ror_eval.features.workbook.blueprint import SavedResult, blueprints_of
from ror_eval.features.workbook.sheets.sheet_results import Results
from ror_eval.features.workbook.sheets.tab import Tab, address
from ror_eval.render.decision import assumptions, decision
from ror_eval.render.outline import reading_notes
from ror_eval.render.result_grids import metric_table
from ror_eval.results.cells import cell_text, title_of
from ror_eval.results.outcome import deciding_metric, heading
from ror_eval.results.released import Choice
from ror_eval.results.report import ScenarioResult

_HEADER_ROW = 3
_LEGEND = (
    ("input", "Input", "Typed in the scenario or its data. Change it, and the NPV, the IRR and any outputs follow."),
    ("formula", "Formula", "Worked out by this workbook."),
    ("value", "Value", "Worked out by ror-eval. It does not follow the inputs."),
)

_TOTAL_ROW, _LIMIT_ROW, _FIRST_CANDIDATE_ROW = 4, 5, 6
_CHOSEN_COLUMN, _NPV_COLUMN = 1, 2


def write_summary(tab: Tab, scenario: ScenarioResult, live: Mapping[str, Results]) -> None:
    """Write the decision, a column of results for each investment, the legend and the notes."""
    tab.text(0, 0, scenario.name, "title")
    tab.arrange([26, 18], frozen=(_HEADER_ROW + 1, 1), last=len(scenario.investments) + 1)
    if not scenario.investments:
        lines = [decision(scenario)]
        for error in scenario.errors:
            lines += str(error).split("\n")
        for row, line in enumerate(lines, 1):
            tab.text(row, 0, line)
        return
    tab.text(1, 0, f"As saved: {decision(scenario)}")
    tab.text(_HEADER_ROW, 0, "", "header")
    remarks: dict[tuple[str, str], list[str]] = {}
    for column, investment in enumerate(scenario.investments, 1):
        blueprint = blueprints_of(scenario)[investment.name]
        tab.text(_HEADER_ROW, column, heading(investment), "header", is_right=True)
        npv = irr = None
        if investment.name in live:
            npv = live[investment.name].npv
            irr = live[investment.name].irr
        results = (("NPV", blueprint.npv, npv, "money"), ("IRR", blueprint.irr, irr, "rate"))
        for row, (title, figure, reference, number) in enumerate(results, _HEADER_ROW + 1):
            tab.text(row, 0, title, "bold")
            _write_figure(tab, row, column, figure, reference, number)
            remarks.setdefault((title, figure.remark), []).append(investment.name)
    row = _write_other_metrics(tab, scenario, live, _HEADER_ROW + 3) + 1
    for look, title, meaning in _LEGEND:
        tab.text(row, 0, title, look)
        tab.text(row, 1, meaning, "aside")
        row += 1
    lines = []
    for (title, remark), names in remarks.items():
        if remark:
            lines.append(sentence(f"{title} of {listed(names)}: {remark}"))
    lines += map(sentence, reading_notes(scenario))
    lines += assumptions(scenario.investments, scenario.currency)
    lines.append(f"From {scenario.file}.")
    for place, line in enumerate(lines, row + 1):
        tab.text(place, 0, line, "quiet")


def _write_figure(tab: Tab, row: int, column: int, figure: SavedResult, reference: str | None, number: str) -> None:
    if reference:
        tab.formula(row, column, reference, figure.value, "bold", number)
    else:
        tab.number(row, column, figure.value, "plain" if figure.value is None else "value", number)


def _write_other_metrics(tab: Tab, scenario: ScenarioResult, live: Mapping[str, Results], row: int) -> int:
    """Write the metrics other than the NPV and the IRR, and return the next free row."""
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


def write_budget(tab: Tab, scenario: ScenarioResult, choice: Choice) -> None:
    """Write the candidates with a 1 for each that is chosen, and the live totals of those."""
    tab.arrange([30, 10, 22], frozen=(_FIRST_CANDIDATE_ROW, 1), last=_NPV_COLUMN + len(choice.used))
    tab.text(0, 0, "Budget", "title")
    remark = "change a 1 or a 0 to total another set; only ror-eval searches for the best, and keeps one_of and needs"
    if choice.reason:
        remark = f"no set fits: {choice.reason}"
    tab.text(1, 0, sentence(remark), "quiet")
    limits = ["Outlay" if use.at is None else f"Outflow, {choice.period} {use.at}" for use in choice.used]
    for column, title in enumerate(("Investment", "Chosen", "NPV", *limits)):
        tab.text(_HEADER_ROW, column, title, "header", is_right=column > 0)
    npvs = {investment.name: investment["npv"].value for investment in scenario.investments}
    for row, (name, _, takes) in enumerate(choice.candidates, _FIRST_CANDIDATE_ROW):
        tab.text(row, 0, name)
        tab.number(row, _CHOSEN_COLUMN, int(name in choice.chosen), "input", "count")
        for column, amount in enumerate((npvs[name], *takes), _NPV_COLUMN):
            tab.number(row, column, amount, "value", "money")

    def cells(column: int) -> str:
        last_row = _FIRST_CANDIDATE_ROW + len(choice.candidates) - 1
        return f"{address(_FIRST_CANDIDATE_ROW, column)}:{address(last_row, column)}"

    tab.text(_TOTAL_ROW, 0, "Total of the chosen", "bold")
    tab.formula(_TOTAL_ROW, _CHOSEN_COLUMN, f"SUM({cells(_CHOSEN_COLUMN)})", len(choice.chosen), "bold", "count")
    for column, total in enumerate((choice.npv or 0, *(use.used for use in choice.used)), _NPV_COLUMN):
        tab.formula(_TOTAL_ROW, column, f"SUMPRODUCT({cells(_CHOSEN_COLUMN)},{cells(column)})", total, "bold", "money")
    tab.text(_LIMIT_ROW, 0, "Limit", "bold")
    for column, use in enumerate(choice.used, _NPV_COLUMN + 1):
        tab.number(_LIMIT_ROW, column, use.limit, "value", "money")
