"""The foot of an investment's sheet: its NPV and IRR, and the test of whether the sheet still gives them."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from ror_eval.blueprint import Blueprint, Search, Sheet
from ror_eval.formula.tree import behind, names_in
from ror_eval.render.xlsx.formulas import FIRST_COLUMN, LAST_COLUMN, START, Layout
from ror_eval.render.xlsx.rows import RowWriter
from ror_eval.render.xlsx.tab import Tab, address, fixed

_STEPS = 12
_STALE = "run ror-eval"


class Results(NamedTuple):
    """References to the live cells."""

    npv: str | None
    irr: str | None


def write_results(blueprint: Blueprint, tab: Tab, layout: Layout, rows: RowWriter, values: Collection[str]) -> Results:
    """`values` are the names of the inputs' cells that are values in place of formulas."""
    sheet = blueprint.sheet
    assert sheet is not None
    row = max(layout.rows.values()) + 2
    tab.text(row, 0, "Results", "bold")
    tests = [*_time_tests(sheet, layout), *_held_tests(sheet, layout, rows.held, values)]
    holds = None
    if tests:
        row += 1
        holds = _write_tests(tab, row, tests)

    def live(title: str, formula: str, value: float | None, number: str, remark: str) -> str:
        tab.text(row, 0, title, "bold")
        tab.text(row, 1, remark, "quiet")
        tested = f"IF({holds},{formula},NA())" if holds else formula
        tab.formula(row, START, f'IFERROR({tested},"{_STALE}")', value, "bold", number)
        return tab.prefix + fixed(row, START)

    npv = irr = None
    if sheet.present_value:
        row += 1
        npv = live("NPV", f"SUM({layout.span(sheet.present_value)})", blueprint.npv.value, "money", "")
    if sheet.search and blueprint.irr.value is not None:
        formula = _irr(sheet.search, blueprint.irr.value, tab, layout, row + 1)
        row += 2
        irr = live("IRR", formula, blueprint.irr.value, "rate", blueprint.irr.remark)
    return Results(npv, irr)


def _write_tests(tab: Tab, row: int, tests: list[str]) -> str:
    """Returns the condition that all hold."""
    tab.text(row, 0, "The sheet follows the inputs")
    tab.text(row, 1, "0 if a change needs what is not here", "quiet")
    for column, test in enumerate(tests, START):
        tab.formula(row, column, f"IF({test},1,0)", 1, "formula", "general")
    return f"MIN({fixed(row, START)}:{fixed(row, START + len(tests) - 1)})=1"


def _time_tests(sheet: Sheet, layout: Layout) -> Iterator[str]:
    """Each time in the columns From and To must have its column."""
    last = sheet.axis.last_usable
    for row in sheet.flows:
        first, to = (fixed(layout.rows[row.name], column) for column in (FIRST_COLUMN, LAST_COLUMN))
        ends_in_time = f",{to}>={first},{to}<={max(last, row.last.value or 0):.15g}" if row.last else ""
        if row.first:
            yield f"AND({first}>=0,{first}<={last},{first}=INT({first}){ends_in_time})"


def _held_tests(sheet: Sheet, layout: Layout, held: set[str], values: Collection[str]) -> Iterator[str]:
    """Each typed input behind a value must be as it was."""
    uses = {name: names_in(each.cell.tree) for name, each in sheet.inputs.items() if each.cell.tree}
    for row in sheet.lines:
        uses[row.name] = {name for tree in row.trees for name in names_in(tree)}
    found = behind(held | {name for name in sheet.inputs if layout.names[name] in values}, uses)
    for name, each in sheet.inputs.items():
        if name in found and each.cell.is_typed:
            yield f"{layout.names[name]}={each.cell.value!r}"


def _irr(search: Search, root: float, tab: Tab, layout: Layout, row: int) -> str:
    """The search starts at our root: from a spreadsheet's usual 10% it could end at another."""
    if search.per_year:
        tab.text(row, 0, "The search starts at")
        tab.text(row, 1, "The IRR as it was saved", "quiet")
        tab.number(row, START, root, "value", "rate")
        amounts, start = layout.span(search.streams[0][0]), fixed(row, START)
        if search.per_year == 1:
            return f"IRR({amounts},{start})"
        per_year = f"{search.per_year:.15g}"
        return f"(1+IRR({amounts},(1+{start})^(1/{per_year})-1))^{per_year}-1"
    # Excel's XIRR can give 0 where it fails, and knows one day count.
    tab.text(row, 0, "Newton's steps to the IRR")
    tab.text(row, 1, "From the IRR as it was saved", "quiet")
    tab.number(row, START, root, "value", "rate")
    spans = [(layout.span(amounts), layout.span(years)) for amounts, years in search.streams]
    for column in range(START + 1, START + _STEPS + 1):
        growth = f"(1+{address(row, column - 1)})"
        worth = "+".join(f"SUMPRODUCT({amounts}/{growth}^{years})" for amounts, years in spans)
        slope = "+".join(f"SUMPRODUCT({years}*{amounts}/{growth}^{years})" for amounts, years in spans)
        tab.formula(row, column, f"{growth}*EXP(({worth})/({slope}))-1", root, "formula", "rate")
    before, last = (fixed(row, START + step) for step in (_STEPS - 1, _STEPS))
    return f"IF(ABS({last}-{before})<1E-9*(1+{last}),{last},NA())"
