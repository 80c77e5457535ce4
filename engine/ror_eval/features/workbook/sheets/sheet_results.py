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

_NEWTON_STEPS = 12
_STALE = "run ror-eval"
_MARGIN = 1e-6
"""A range of rates is widened by this, so that rounding does not put a root at its end outside."""


def time_tests(sheet: ModelSheet, layout: Addresses) -> Iterator[str]:
    """Yield the tests that each time in the columns From and To has its column."""
    last = sheet.axis.last_usable
    for row in sheet.flows:
        if not row.first:
            continue
        first = fixed(layout.rows[row.name], FIRST_COLUMN)
        to = fixed(layout.rows[row.name], LAST_COLUMN)
        tests = [f"{first}>=0", f"{first}<={last}", f"{first}=INT({first})"]
        if row.last:
            tests += [f"{to}>={first}", f"{to}<={max(last, row.last.value or 0):.15g}"]
        yield called("AND", tests)


def held_tests(sheet: ModelSheet, layout: Addresses, held: Iterable[str]) -> Iterator[str]:
    """Yield the tests that all that was typed behind those names is as it was."""
    uses = {name: names_in(cell.cell.tree) for name, cell in sheet.inputs.items() if cell.cell.tree}
    for row in sheet.lines:
        uses[row.name] = set().union(*map(names_in, row.trees))
    behind = with_dependencies(held, uses)
    for name, cell in sheet.inputs.items():
        if name in behind and cell.cell.is_typed:
            yield f"{layout.names[name]}={cell.cell.value!r}"
    for row in sheet.lines:
        if row.name in behind and row.cells and all(cell.is_typed for cell in row.cells.values()):
            yield unchanged([row], layout)


def rate_tests(name: str, sheets: Mapping[str, ModelSheet], layouts: Mapping[str, Addresses]) -> Iterator[str]:
    """Yield the tests that the rates are as they were, where the sheet cannot follow a change in them.

    The sheet of a sum or a difference follows a change of rate only if all its streams take that one cell.
    """
    sheet = sheets[name]
    names = [name, *sheet.streams]
    cells = set()
    for stream in names:
        cells.add(frozenset(layouts[stream].names[rate] for rate in sheets[stream].rates if rate != AS_OF))
    if sheet.has_pasted_npv or len(cells) > 1:
        for stream in names:
            yield from held_tests(sheets[stream], layouts[stream], sheets[stream].rates)


def unchanged(rows: Sequence[SheetRow], layout: Addresses) -> str:
    """Write the test that the rows, which must stand together, have the values that were saved.

    Each cell has a weight of its own, so that a move from one to another shows too.
    """
    first = layout.rows[rows[0].name]
    last = layout.rows[rows[-1].name]
    cells = f"{layout.prefix}{fixed(first, START)}:{fixed(last, START + len(layout.axis.whens) - 1)}"
    terms = []
    for row in rows:
        for column, cell in row.cells.items():
            weight = math.sqrt(START + column + 1 + (layout.rows[row.name] + 1) / math.pi)
            terms.append((cell.value or 0) * weight)
    weighted = f"SUMPRODUCT({cells}*SQRT(COLUMN({cells})+ROW({cells})/PI()))"
    return f"ABS({weighted}-({math.fsum(terms)!r}))<={1e-11 * math.fsum(map(abs, terms)):.1e}"


class Results(NamedTuple):
    """References to the live cells."""

    npv: str | None
    irr: str
    as_saved: str
    """The test of whether the cash flows are still as they were saved."""
    outputs: Mapping[str, str]


def write_results(blueprint: Blueprint, tab: Tab, layout: Addresses, tests: Sequence[str]) -> Results:
    """Write the NPV, the IRR and the outputs under the sheet's rows. Each has a value only while the `tests` hold."""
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
        if holds:
            formula = f"IF({holds},{formula},NA())"
        tab.formula(row, START, f'IFERROR({formula},"{_STALE}")', value, "bold", number)
        return tab.prefix + fixed(row, START)

    npv = None
    saved = blueprint.irr.value
    flows_as_saved = unchanged(sheet.flows, layout)
    if sheet.present_value:
        row += 1
        npv = live("NPV", f"SUM({layout.span(sheet.present_value)})", blueprint.npv.value, "money", "")
    if sheet.search and saved is not None:
        root_formula = _write_search(sheet.search, saved, tab, layout, row + 1)
        formula = _write_root(sheet.search, root_formula, saved, tab, layout, row + 2)
        row += 3
    else:
        saved_text = f'"{NO_VALUE}"' if saved is None else repr(saved)
        formula = f"IF({flows_as_saved},{saved_text},NA())"
        row += 1
    irr = live("IRR", formula, saved, "rate", blueprint.irr.remark)
    outputs = {output.name: tab.prefix + fixed(place, START) for place, output in enumerate(sheet.outputs, row + 1)}
    results = {name: f"({cell}+0)" for name, cell in {"npv": npv, "irr": irr, **outputs}.items() if cell}
    writer = Writer(layout._replace(names={**results, **layout.names}))
    for output in sheet.outputs:
        row += 1
        formula, is_live = _output_formula(output, writer, [flows_as_saved, *held_tests(sheet, layout, output.behind)])
        remark = output.remark if is_live else f"{VALUE_REMARK}; {output.remark}"
        live(output.title, formula, output.cell.value, output.unit, remark)
    as_saved = f"AND({holds},{flows_as_saved})" if holds else flows_as_saved
    return Results(npv, irr, as_saved, outputs)


def _output_formula(output: OutputCell, writer: Writer, as_saved: Sequence[str]) -> tuple[str, bool]:
    """Write an output's formula, and say whether it is live.

    One that names another metric than the NPV or the IRR keeps its value for as long as nothing changes.
    """
    assert output.cell.tree is not None
    try:
        return writer.formula(output.cell.tree), True
    except NoFormula:
        return f"IF({called('AND', as_saved)},{output.cell.value!r},NA())", False


def _write_tests(tab: Tab, row: int, tests: Sequence[str]) -> str:
    """Write the tests in a row, and return the condition that all of them hold."""
    tab.text(row, 0, "The sheet follows the inputs")
    tab.text(row, 1, "0 if a change needs what is not here", "quiet")
    for column, test in enumerate(tests, START):
        tab.formula(row, column, f"IFERROR(IF({test},1,0),0)", 1, "formula", "general")
    return f"MIN({tab.prefix}{fixed(row, START)}:{fixed(row, START + len(tests) - 1)})=1"


def _write_root(search: Search, root_formula: str, saved: float, tab: Tab, layout: Addresses, row: int) -> str:
    """Write the root in a row, and return a formula that gives it only if it is the IRR.

    A root is the IRR only if no other lies in its range. A second would give NPV one sign at both ends.
    """
    tab.text(row, 0, "The root that is found")
    tab.text(row, 1, "It is the IRR if it is alone in its range", "quiet")
    tab.formula(row, START, f'IFERROR({root_formula},"{NO_VALUE}")', saved, "formula", "rate")
    root = f"({fixed(row, START)}+0)"
    if search.between:
        low = repr(max(search.between[0] - _MARGIN, -0.999))
        high = repr(search.between[1] + _MARGIN)
    else:
        low = f"IF({root}>-1E-7,-{_MARGIN},IF({root}>-0.9,-0.9,({root}-1)/2))"
        high = f"IF({root}<10,10,2*{root})"

    def sign_at(rate: str) -> str:
        terms = []
        for amounts, years in search.streams:
            terms.append(f"SUMPRODUCT({layout.span(amounts)}*EXP(-LN(1+({rate}))*{layout.span(years)}))")
        return f"SIGN({'+'.join(terms)})"

    return f"IF(AND({root}>={low},{root}<={high},{sign_at(low)}<>{sign_at(high)}),{root},NA())"


def _write_search(search: Search, root: float, tab: Tab, layout: Addresses, row: int) -> str:
    """Write the search for the IRR in a row, and return the formula of its root.

    The search starts at our root: from a spreadsheet's usual 10% it could end at another.
    """
    if search.per_year:
        tab.text(row, 0, "The search starts at")
        tab.text(row, 1, "The IRR as it was saved", "quiet")
        tab.number(row, START, root, "value", "rate")
        amounts = layout.span(search.streams[0][0])
        start = fixed(row, START)
        if search.per_year == 1:
            return f"IRR({amounts},{start})"
        per_year = f"{search.per_year:.15g}"
        return f"(1+IRR({amounts},(1+{start})^(1/{per_year})-1))^{per_year}-1"
    # Excel's XIRR can give 0 where it fails, and knows one day count.
    tab.text(row, 0, "Newton's steps to the IRR")
    tab.text(row, 1, "From the IRR as it was saved", "quiet")
    tab.number(row, START, root, "value", "rate")
    spans = [(layout.span(amounts), layout.span(years)) for amounts, years in search.streams]
    for column in range(START + 1, START + _NEWTON_STEPS + 1):
        growth = f"(1+{address(row, column - 1)})"
        worth = "+".join(f"SUMPRODUCT({amounts}/{growth}^{years})" for amounts, years in spans)
        slope = "+".join(f"SUMPRODUCT({years}*{amounts}/{growth}^{years})" for amounts, years in spans)
        tab.formula(row, column, f"{growth}*EXP(({worth})/({slope}))-1", root, "formula", "rate")
    before = fixed(row, START + _NEWTON_STEPS - 1)
    last = fixed(row, START + _NEWTON_STEPS)
    return f"IF(ABS({last}-{before})<1E-9*(1+{last}),{last},NA())"
