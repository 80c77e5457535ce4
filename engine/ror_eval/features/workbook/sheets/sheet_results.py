"""The foot of an investment's sheet: its NPV, IRR and outputs, and the tests of whether the sheet still gives them."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ror_eval.features.workbook.blueprint import AS_OF, Blueprint, ModelSheet, OutputCell, Search, SheetRow
from ror_eval.features.workbook.sheets.formulas import (
    FIRST_COLUMN,
    LAST_COLUMN,
    START,
    Addresses,
    NoFormula,
    Writer,
    called,
)
from ror_eval.features.workbook.sheets.input_sheet import VALUE_REMARK
from ror_eval.features.workbook.sheets.tab import NO_VALUE, Tab, address, fixed
from ror_eval.formula.tree import names_in, with_dependencies

_STEPS = 12
_STALE = "run ror-eval"
_MARGIN = 1e-6
"""A range of rates is widened by this, so that rounding does not put a root at its end outside."""


def time_tests(sheet: ModelSheet, layout: Addresses) -> Iterator[str]:
    """Each time in the columns From and To must have its column."""
    last = sheet.axis.last_usable
    for row in sheet.flows:
        first, to = (fixed(layout.rows[row.name], column) for column in (FIRST_COLUMN, LAST_COLUMN))
        ends_in_time = f",{to}>={first},{to}<={max(last, row.last.value or 0):.15g}" if row.last else ""
        if row.first:
            yield f"AND({first}>=0,{first}<={last},{first}=INT({first}){ends_in_time})"


def held_tests(sheet: ModelSheet, layout: Addresses, held: Iterable[str]) -> Iterator[str]:
    """All that was typed behind those names must be as it was."""
    uses = {name: names_in(cell.cell.tree) for name, cell in sheet.inputs.items() if cell.cell.tree}
    uses |= {row.name: {name for tree in row.trees for name in names_in(tree)} for row in sheet.lines}
    found = with_dependencies(held, uses)
    for name, cell in sheet.inputs.items():
        if name in found and cell.cell.is_typed:
            yield f"{layout.names[name]}={cell.cell.value!r}"
    for row in sheet.lines:
        if row.name in found and row.cells and all(cell.is_typed for cell in row.cells.values()):
            yield unchanged([row], layout)


def rate_tests(name: str, sheets: Mapping[str, ModelSheet], layouts: Mapping[str, Addresses]) -> Iterator[str]:
    """The sheet of a sum or a difference follows a change of rate only if all its streams take that one cell."""
    sheet = sheets[name]
    names = [name, *sheet.streams]
    cells = {frozenset(layouts[each].names[rate] for rate in sheets[each].rates if rate != AS_OF) for each in names}
    if sheet.has_pasted_npv or len(cells) > 1:
        for each in names:
            yield from held_tests(sheets[each], layouts[each], sheets[each].rates)


def unchanged(rows: Sequence[SheetRow], layout: Addresses) -> str:
    """The rows must stand together. Each cell has a weight of its own, so that a move from one to another shows too."""
    first, last = layout.rows[rows[0].name], layout.rows[rows[-1].name]
    cells = f"{layout.prefix}{fixed(first, START)}:{fixed(last, START + len(layout.axis.whens) - 1)}"
    terms = [
        (cell.value or 0) * math.sqrt(START + column + 1 + (layout.rows[row.name] + 1) / math.pi)
        for row in rows
        for column, cell in row.cells.items()
    ]
    weighted = f"SUMPRODUCT({cells}*SQRT(COLUMN({cells})+ROW({cells})/PI()))"
    return f"ABS({weighted}-({math.fsum(terms)!r}))<={1e-11 * math.fsum(map(abs, terms)):.1e}"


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
    outputs = {output.name: tab.prefix + fixed(place, START) for place, output in enumerate(sheet.outputs, row + 1)}
    results = {name: f"({cell}+0)" for name, cell in {"npv": npv, "irr": irr, **outputs}.items() if cell}
    writer = Writer(layout._replace(names={**results, **layout.names}))
    for output in sheet.outputs:
        row += 1
        formula, is_live = _of_output(output, writer, [flows_as_saved, *held_tests(sheet, layout, output.behind)])
        live(
            output.title,
            formula,
            output.cell.value,
            output.unit,
            output.remark if is_live else f"{VALUE_REMARK}; {output.remark}",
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
