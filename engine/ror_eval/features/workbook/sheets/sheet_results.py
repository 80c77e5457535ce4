"""The foot of an investment's sheet: its NPV, IRR and outputs, which say so when the sheet no longer gives them."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ror_eval.features.workbook.blueprint import Blueprint, OutputCell, Search
from ror_eval.features.workbook.sheets.formulas import START, Addresses, NoFormula, Writer, called
from ror_eval.features.workbook.sheets.input_sheet import VALUE_REMARK
from ror_eval.features.workbook.sheets.tab import NO_VALUE, Tab, address, fixed
from ror_eval.features.workbook.sheets.validity import held_tests, unchanged

_STEPS = 12
_STALE = "run ror-eval"
_MARGIN = 1e-6
"""A range of rates is widened by this, so that rounding does not put a root at its end outside."""


class Results(NamedTuple):
    """References to the live cells."""

    npv: str | None
    irr: str
    as_saved: str
    """The test of whether the cash flows still are."""
    outputs: Mapping[str, str]


def write_results(blueprint: Blueprint, tab: Tab, layout: Addresses, tests: Sequence[str]) -> Results:
    sheet = blueprint.sheet
    assert sheet is not None
    row = max(layout.rows.values()) + 2
    tab.text(row, 0, "Results", "bold")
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

    npv, saved, flows_as_saved = None, blueprint.irr.value, unchanged(sheet.flows, layout)
    if sheet.present_value:
        row += 1
        npv = live("NPV", f"SUM({layout.span(sheet.present_value)})", blueprint.npv.value, "money", "")
    if sheet.search and saved is not None:
        formula = _only_root(sheet.search, _irr(sheet.search, saved, tab, layout, row + 1), saved, tab, layout, row + 2)
        row += 3
    else:
        formula = (
            f"IF({flows_as_saved},{saved!r},NA())" if saved is not None else f'IF({flows_as_saved},"{NO_VALUE}",NA())'
        )
        row += 1
    irr = live("IRR", formula, saved, "rate", blueprint.irr.remark)
    outputs = {each.name: tab.prefix + fixed(place, START) for place, each in enumerate(sheet.outputs, row + 1)}
    results = {name: f"({cell}+0)" for name, cell in {"npv": npv, "irr": irr, **outputs}.items() if cell}
    writer = Writer(layout._replace(names={**results, **layout.names}))
    for each in sheet.outputs:
        row += 1
        formula, is_live = _of_output(each, writer, [flows_as_saved, *held_tests(sheet, layout, each.behind)])
        live(
            each.title,
            formula,
            each.cell.value,
            each.unit,
            each.remark if is_live else f"{VALUE_REMARK}; {each.remark}",
        )
    return Results(npv, irr, f"AND({holds},{flows_as_saved})" if holds else flows_as_saved, outputs)


def _of_output(output: OutputCell, writer: Writer, as_saved: Sequence[str]) -> tuple[str, bool]:
    """One that names another metric than the NPV or the IRR keeps its value for as long as nothing changes."""
    assert output.cell.tree is not None
    try:
        return writer.formula(output.cell.tree), True
    except NoFormula:
        return f"IF({called('AND', as_saved)},{output.cell.value!r},NA())", False


def _write_tests(tab: Tab, row: int, tests: Sequence[str]) -> str:
    """Returns the condition that all hold."""
    tab.text(row, 0, "The sheet follows the inputs")
    tab.text(row, 1, "0 if a change needs what is not here", "quiet")
    for column, test in enumerate(tests, START):
        tab.formula(row, column, f"IFERROR(IF({test},1,0),0)", 1, "formula", "general")
    return f"MIN({tab.prefix}{fixed(row, START)}:{fixed(row, START + len(tests) - 1)})=1"


def _only_root(search: Search, found: str, saved: float, tab: Tab, layout: Addresses, row: int) -> str:
    """A root is the IRR only if no other lies in its range. A second would give NPV one sign at both ends."""
    tab.text(row, 0, "The root that is found")
    tab.text(row, 1, "It is the IRR if it is alone in its range", "quiet")
    tab.formula(row, START, f'IFERROR({found},"{NO_VALUE}")', saved, "formula", "rate")
    root = f"({fixed(row, START)}+0)"
    low, high = f"IF({root}>-1E-7,-{_MARGIN},IF({root}>-0.9,-0.9,({root}-1)/2))", f"IF({root}<10,10,2*{root})"
    if search.between:
        low, high = repr(max(search.between[0] - _MARGIN, -0.999)), repr(search.between[1] + _MARGIN)

    def sign_at(rate: str) -> str:
        spans = ((layout.span(amounts), layout.span(years)) for amounts, years in search.streams)
        return f"SIGN({'+'.join(f'SUMPRODUCT({amounts}*EXP(-LN(1+({rate}))*{years}))' for amounts, years in spans)})"

    return f"IF(AND({root}>={low},{root}<={high},{sign_at(low)}<>{sign_at(high)}),{root},NA())"


def _irr(search: Search, root: float, tab: Tab, layout: Addresses, row: int) -> str:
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
