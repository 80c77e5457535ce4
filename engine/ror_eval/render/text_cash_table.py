"""The cash-flow table in a terminal, for `explain`. Columns that do not fit go on below."""

from collections.abc import Sequence

from ror_eval.features.cash_table.cash_rows import CashTable
from ror_eval.features.cash_table.cash_section import caption, figures_of
from ror_eval.render.terminal import Page, pad, width, wrap

_WIDEST_TITLE = 24


def draw_cash_flows(page: Page, table: CashTable) -> None:
    sections = [[(page.encodable(title), cells) for title, cells in rows] for rows in figures_of(table).values()]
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


def _blocks(sizes: Sequence[int], room: int) -> list[range]:
    blocks, start, used = [], 0, 0
    for index, size in enumerate(sizes):
        if index > start and used + size + 2 > room:
            blocks.append(range(start, index))
            start, used = index, 0
        used += size + 2
    return [*blocks, range(start, len(sizes))]
