"""The cash-flow table: in a terminal, where columns that do not fit go on below, and as a grid for other formats."""

from collections.abc import Sequence

from ror_eval.arithmetic.figures import figure
from ror_eval.blocks.grid import Entry, Grid, Row
from ror_eval.core.words import plain
from ror_eval.render.terminal import Page, pad, width, wrap
from ror_eval.report import CashRow, CashTable

_WIDEST_TITLE = 24


def _sections(table: CashTable) -> dict[str, list[tuple[str, list[str]]]]:
    money = [value for row in (*table.flows, *table.totals) for value in row.values if value]
    places = 0 if any(abs(value) >= 10_000 for value in money) else 2
    sections = {"Lines": table.lines, "Flows": table.flows, "Totals": table.totals}
    return {name: [(plain(row.title), _cells(row, places)) for row in rows] for name, rows in sections.items() if rows}


def caption(table: CashTable) -> str:
    lines = " Lines are as they stand in its last period." if table.lines else ""
    return f"Flows are each year's sums.{lines}" if table.by_year else ""


def cash_grid(table: CashTable) -> Grid:
    sections = {
        name: [Row(Entry(title), list(map(Entry, cells))) for title, cells in rows]
        for name, rows in _sections(table).items()
    }
    return Grid(list(map(Entry, table.columns)), sections, is_long=True)


def draw_cash_flows(page: Page, table: CashTable) -> None:
    sections = [[(page.encodable(title), cells) for title, cells in rows] for rows in _sections(table).values()]
    rows = [row for section in sections for row in section]
    left = min(max(width(title) for title, _ in rows), _WIDEST_TITLE, page.width // 2)
    sizes = [max(map(len, column)) for column in zip(table.columns, *(cells for _, cells in rows))]

    def line(title: str, cells: Sequence[str], block: range) -> str:
        return "  ".join(["", pad(title, left), *(cells[index].rjust(sizes[index]) for index in block)])

    for number, block in enumerate(_blocks(sizes, page.width - left - 2)):
        if number:
            page.gap()
        page.line(page.styled(line("", table.columns, block), "bold"))
        for section in sections:
            if section is not sections[0]:
                page.line(page.styled("  " + "-" * (width(line("", table.columns, block)) - 2), "dim"))
            for title, cells in section:
                first, *rest = wrap(title, left)
                page.line(line(first, cells, block))
                for more in rest:
                    page.line("    " + more)
    if table.by_year:
        page.paragraph(caption(table), "dim", lead="  ")


def _cells(row: CashRow, places: int) -> list[str]:
    if row.unit != "money":
        places = 0 if row.unit == "ratio" and any(value and abs(value) >= 1000 for value in row.values) else 2
    return ["" if value is None else figure(value, row.unit, places) if value else "0" for value in row.values]


def _blocks(sizes: Sequence[int], room: int) -> list[range]:
    blocks, start, used = [], 0, 0
    for index, size in enumerate(sizes):
        if index > start and used + size + 2 > room:
            blocks.append(range(start, index))
            start, used = index, 0
        used += size + 2
    return [*blocks, range(start, len(sizes))]
