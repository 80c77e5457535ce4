"""What a budget chose. Change a 1 or a 0, and the totals show what another set would come to."""

from ror_eval.features.budget.choice import Choice
from ror_eval.base.words import sentence
from ror_eval.results.report import ScenarioResult
from ror_eval.features.workbook.sheets.tab import Tab, address

_HEADER, _TOTAL, _LIMIT, _FIRST = 3, 4, 5, 6
_CHOSEN, _NPV = 1, 2


def write_budget(tab: Tab, scenario: ScenarioResult, choice: Choice) -> None:
    tab.arrange([30, 10, 22], frozen=(_FIRST, 1), last=_NPV + len(choice.used))
    tab.text(0, 0, "Budget", "title")
    advice = "change a 1 or a 0 to total another set; only ror-eval searches for the best, and keeps one_of and needs"
    tab.text(1, 0, sentence(f"no set fits: {choice.reason}" if choice.reason else advice), "quiet")
    limits = ["Outlay" if each.at is None else f"Outflow, {choice.period} {each.at}" for each in choice.used]
    for column, title in enumerate(("Investment", "Chosen", "NPV", *limits)):
        tab.text(_HEADER, column, title, "header", is_right=column > 0)
    npvs = {each.name: each["npv"].value for each in scenario.investments}
    for row, (name, _, takes) in enumerate(choice.candidates, _FIRST):
        tab.text(row, 0, name)
        tab.number(row, _CHOSEN, int(name in choice.chosen), "input", "count")
        for column, amount in enumerate((npvs[name], *takes), _NPV):
            tab.number(row, column, amount, "value", "money")

    def cells(column: int) -> str:
        return f"{address(_FIRST, column)}:{address(_FIRST + len(choice.candidates) - 1, column)}"

    tab.text(_TOTAL, 0, "Total of the chosen", "bold")
    tab.formula(_TOTAL, _CHOSEN, f"SUM({cells(_CHOSEN)})", len(choice.chosen), "bold", "count")
    for column, total in enumerate((choice.npv or 0, *(each.used for each in choice.used)), _NPV):
        tab.formula(_TOTAL, column, f"SUMPRODUCT({cells(_CHOSEN)},{cells(column)})", total, "bold", "money")
    tab.text(_LIMIT, 0, "Limit", "bold")
    for column, each in enumerate(choice.used, _NPV + 1):
        tab.number(_LIMIT, column, each.limit, "value", "money")
