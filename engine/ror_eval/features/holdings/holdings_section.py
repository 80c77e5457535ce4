"""The table of a ledger's holdings."""

from collections.abc import Iterator

from ror_eval.base.words import listed, printable
from ror_eval.results.grid import Grid, GridCell, Row, cell_text
from ror_eval.results.section import Block, Paragraph, Section
from ror_eval.results.view import View
from ror_eval.results.report import Cell, InvestmentResult

_COLUMNS = {"value": "Value", "share": "Share", "gain": "Gain", "irr": "IRR", "twrr": "TWRR"}


def section(view: View) -> Section:
    totals = (each for each in view.investments if each.holdings)
    return Section(id="holdings", blocks=[block for each in totals for block in _blocks(view, each)])


def _blocks(view: View, total: InvestmentResult) -> Iterator[Block]:
    """Where the holdings are investments, the report has said already why any has no figures."""

    def entry(cell: Cell) -> GridCell:
        return GridCell(cell_text(cell), marks=view.footnotes.marks(filter(None, (cell.reason, *cell.notes))))

    measured = {name: cells for name, cells in total.holdings or () if cells["value"].status == "ok"}
    rows = [Row(GridCell(printable(name)), [entry(cells[id]) for id in _COLUMNS]) for name, cells in measured.items()]
    if rows:
        yield Grid(
            list(map(GridCell, _COLUMNS.values())), {"": rows}, printable(f"Holdings of {total.name}"), is_long=True
        )
    others = [name for name, _ in total.holdings or () if name not in measured]
    if others and not total.parts:
        yield Paragraph(printable(f"No figures for {listed(others)}; ror-eval inspect shows the prices that each has."))
