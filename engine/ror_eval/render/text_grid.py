"""Grids and tornadoes fitted to a terminal. Investments go across while they fit, and otherwise down the side."""

from collections.abc import Sequence

from ror_eval.render.layout import GridLayout, Row
from ror_eval.render.terminal import Page, pad, width, wrap
from ror_eval.results.blocks import GridCell, Tornado

_WIDEST_TITLE = 32
_MOST_COLUMNS = 14
_SQUEEZES = ((40, 3), (24, 3), (16, 3), (12, 3), (12, 2), (7, 2))
"""The layouts run from the roomiest to the tightest: the width at which headers wrap, and the gap between columns."""

_LONGEST_SIDE, _SHORTEST_SIDE = 12, 3
_WIDEST_NAME = 16


def draw(page: Page, grid: GridLayout) -> None:
    across = _Table(page, grid.columns, grid.rows, grid.corner)
    if across.fits() or len(grid.columns) == 1:
        across.draw(grid.sections, grid.title, grid.corner)
        return
    if grid.is_long:
        size = next(
            size
            for size in range(min(len(grid.columns), _MOST_COLUMNS), 0, -1)
            if size == 1 or _all_fit(page, grid, size)
        )
        for block in grid.in_blocks(size):
            page.gap()
            draw(page, block._replace(is_long=False))
        return
    for heading, section in grid.sections.items():
        while section:
            count = 1
            while count < min(len(section), _MOST_COLUMNS) and _turned(page, grid, section[: count + 1]).fits():
                count += 1
            table = _turned(page, grid, section[:count])
            page.gap()
            table.draw({"": table.rows}, heading or grid.title)
            section = section[count:]


def draw_listing(page: Page, grid: GridLayout, indent: str = "  ") -> None:
    """Draw the grid as it is, with its columns of words flush left, and wrapped where they must be."""
    rows = [[grid.corner, *(column.text for column in grid.columns)]]
    rows += [[row.title.text, *(entry.text for entry in row.entries)] for row in grid.rows]
    page.columns(rows, left=1 + grid.word_columns, indent=indent)


def _all_fit(page: Page, grid: GridLayout, size: int) -> bool:
    return all(_Table(page, block.columns, block.rows).fits() for block in grid.in_blocks(size))


def _turned(page: Page, grid: GridLayout, rows: Sequence[Row]) -> "_Table":
    turned = [Row(name, [row.entries[index] for row in rows]) for index, name in enumerate(grid.columns)]
    return _Table(page, [row.title for row in rows], turned)


def _marks(entry: GridCell) -> str:
    return f" [{','.join(map(str, entry.marks))}]" if entry.marks else ""


class _Table:
    def __init__(self, page: Page, columns: Sequence[GridCell], rows: list[Row], corner: str = "") -> None:
        self._page, self.rows = page, rows
        self._headers = list(map(self._label, columns))
        self._title = min(
            max(width(corner), *(width(self._label(row.title)) for row in rows)), _WIDEST_TITLE, page.width // 2
        )
        entries = list(zip(*(row.entries for row in rows)))
        self._mark_sizes = [max(len(_marks(entry)) for entry in column) for column in entries]
        values = [max(len(entry.text) + 2 * entry.best for entry in column) for column in entries]
        words = [min(16, max(map(width, header.split(" ")))) for header in self._headers]
        for widest, gap in _SQUEEZES:
            wrapped = (wrap(header, max(widest, *sizes)) for header, *sizes in zip(self._headers, values, words))
            self._sizes = [max(value, *map(width, lines)) for value, lines in zip(values, wrapped)]
            self._gap = " " * gap
            if self.fits():
                break

    def _label(self, entry: GridCell) -> str:
        return self._page.encodable(entry.text + _marks(entry))

    def fits(self) -> bool:
        cells = sum(self._sizes) + sum(self._mark_sizes) + len(self._gap) * len(self._sizes)
        return 2 + self._title + cells <= self._page.width

    def draw(self, sections: dict[str, list[Row]], title: str, corner: str = "") -> None:
        page = self._page
        if title:
            page.paragraph(title, "bold")
        self._draw_headers(page.encodable(corner))
        for heading, rows in sections.items():
            if heading:
                page.paragraph(heading, "dim")
            for row in rows:
                first, *rest = wrap(self._label(row.title), self._title)
                cells = map(self._cell, row.entries, self._sizes, self._mark_sizes)
                page.line("  " + self._gap.join([pad(first, self._title), *cells]))
                for more in rest:
                    page.line("    " + more)

    def _draw_headers(self, corner: str) -> None:
        headers = [wrap(header, size) for header, size in zip(self._headers, self._sizes)]
        corners = wrap(corner, self._title) if corner else []
        for line in range(-max(map(len, [corners, *headers])), 0):
            cells = (
                pad(header[line] if -line <= len(header) else "", size, right=True) + " " * marks
                for header, size, marks in zip(headers, self._sizes, self._mark_sizes)
            )
            text = self._page.styled(self._gap.join(cells).rstrip(), "bold")
            self._page.line("  " + pad(corners[line] if -line <= len(corners) else "", self._title) + self._gap + text)

    def _cell(self, entry: GridCell, size: int, marks: int) -> str:
        page, mark = self._page, _marks(entry)
        text = page.encodable("★ " * entry.best + entry.text)
        style = "best" if entry.is_good else "dim" if entry.text == "n/a" else None
        return (
            " " * (size - len(text)) + page.styled(text, style) + page.styled(mark, "dim") + " " * (marks - len(mark))
        )


def draw_tornado(page: Page, tornado: Tornado) -> None:
    bars = [bar for blade in tornado.blades for bar in blade.bars]
    names = min(max(width(page.encodable(bar.investment)) for bar in bars), _WIDEST_NAME) if tornado.has_names else 0
    least, most = max(len(bar.least) for bar in bars), max(len(bar.most) for bar in bars)
    side = max(_SHORTEST_SIDE, min(_LONGEST_SIDE, (page.width - names - least - most - 11) // 2))
    for blade in tornado.blades:
        marks = f" [{','.join(map(str, blade.title.marks))}]" if blade.title.marks else ""
        page.paragraph(f"{blade.title.text}, {blade.range}{marks}", lead="  ")
        for bar in blade.bars:
            left, right = ("█" * max(round(side * reach), reach > 0) for reach in (bar.left, bar.right))
            drawn = page.encodable(f"{left:>{side}}│{right:<{side}}")
            first, *rest = wrap(page.encodable(bar.investment), names) if names else [""]
            page.line(f"    {pad(first, names)}  {bar.least:>{least}} {drawn} {bar.most:>{most}}")
            for more in rest:
                page.line(f"    {more}")
