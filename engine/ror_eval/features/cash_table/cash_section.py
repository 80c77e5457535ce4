"""The cash-flow tables in a report."""

from ror_eval.features.cash_table.cash_rows import CashRow, CashTable
from ror_eval.arithmetic.figures import figure
from ror_eval.base.words import printable
from ror_eval.results.grid import Grid, GridCell, Row
from ror_eval.results.section import Block, Paragraph, Section
from ror_eval.results.view import View


def section(view: View) -> Section:
    blocks: list[Block] = []
    for each in view.investments:
        if each.cash_table:
            groups = {
                name: [Row(GridCell(title), list(map(GridCell, cells))) for title, cells in rows]
                for name, rows in figures_of(each.cash_table).items()
            }
            blocks.append(
                Grid(list(map(GridCell, each.cash_table.columns)), groups, printable(each.name), is_long=True)
            )
            if each.cash_table.by_year:
                blocks.append(Paragraph(caption(each.cash_table), is_small_print=True))
    return Section(id="cash_flows", title="Cash flows", blocks=blocks, is_detail=True, is_appendix=True)


def figures_of(table: CashTable) -> dict[str, list[tuple[str, list[str]]]]:
    money = [value for row in (*table.flows, *table.totals) for value in row.values if value]
    places = 0 if any(abs(value) >= 10_000 for value in money) else 2
    sections = {"Lines": table.lines, "Flows": table.flows, "Totals": table.totals}
    return {
        name: [(printable(row.title), _cells(row, places)) for row in rows] for name, rows in sections.items() if rows
    }


def caption(table: CashTable) -> str:
    lines = " Lines are as they stand in its last period." if table.lines else ""
    return f"Flows are each year's sums.{lines}"


def _cells(row: CashRow, places: int) -> list[str]:
    if row.unit != "money":
        places = 0 if row.unit == "ratio" and any(value and abs(value) >= 1000 for value in row.values) else 2
    return ["" if value is None else figure(value, row.unit, places) if value else "0" for value in row.values]
