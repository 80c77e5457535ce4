"""The tests of whether a sheet still gives the results, now that its inputs may have been changed."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

from ror_eval.formula.tree import names_in, with_dependencies
from ror_eval.features.workbook.blueprint import AS_OF, ModelSheet, SheetRow
from ror_eval.features.workbook.sheets.formulas import FIRST_COLUMN, LAST_COLUMN, START, Addresses
from ror_eval.features.workbook.sheets.tab import fixed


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
    uses = {name: names_in(each.cell.tree) for name, each in sheet.inputs.items() if each.cell.tree}
    uses |= {row.name: {name for tree in row.trees for name in names_in(tree)} for row in sheet.lines}
    found = with_dependencies(held, uses)
    for name, each in sheet.inputs.items():
        if name in found and each.cell.is_typed:
            yield f"{layout.names[name]}={each.cell.value!r}"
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
