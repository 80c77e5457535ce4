"""Grids and tornadoes fitted to a terminal. Investments go across while they fit, and otherwise down the side."""

from collections.abc import Sequence

from ror_eval.render.layout import GridLayout, Row
from ror_eval.render.terminal import Page, pad, width, wrap
from ror_eval.results.blocks import Bar, GridCell, Tornado

_WIDEST_TITLE = 32
_MOST_COLUMNS = 14
_SQUEEZES = ((40, 3), (24, 3), (16, 3), (12, 3), (12, 2), (7, 2))
"""The layouts run from the roomiest to the tightest: the width at which headers wrap, and the gap between columns."""

_LONGEST_SIDE = 12
_SHORTEST_SIDE = 3
_WIDEST_NAME = 16


def draw(page: Page, grid: GridLayout) -> None:
    """Draw the grid as it is if it fits. Otherwise cut a long one into blocks, and turn any other on its side."""
    across = _Table(page, grid.columns, grid.rows, grid.corner)
    if across.fits() or len(grid.columns) == 1:
        across.draw(grid.sections, grid.title, grid.corner)
        return
    if grid.is_long:
        size = min(len(grid.columns), _MOST_COLUMNS)
        while size > 1 and not _all_fit(page, grid, size):
            size -= 1
        for block in grid.in_blocks(size):
            page.gap()
            draw(page, block._replace(is_long=False))
        return
    for heading, section in grid.sections.items():
        while section:
            count = 1
            while count < min(len(section), _MOST_COLUMNS) and _turned_table(page, grid, section[: count + 1]).fits():
                count += 1
            table = _turned_table(page, grid, section[:count])
            page.gap()
            table.draw({"": table.rows}, heading or grid.title)
            section = section[count:]


def draw_listing(page: Page, grid: GridLayout, indent: str = "  ") -> None:
    """Draw the grid as it is, with its columns of words flush left, and wrapped where they must be."""
    rows = [[grid.corner, *(column.text for column in grid.columns)]]
    for row in grid.rows:
        rows.append([row.title.text, *(entry.text for entry in row.entries)])
    page.columns(rows, left=1 + grid.word_columns, indent=indent)


def _all_fit(page: Page, grid: GridLayout, size: int) -> bool:
    return all(_Table(page, block.columns, block.rows).fits() for block in grid.in_blocks(size))


def _turned_table(page: Page, grid: GridLayout, rows: Sequence[Row]) -> "_Table":
    """Make a table of those rows turned into columns."""
    turned = []
    for index, name in enumerate(grid.columns):
        turned.append(Row(name, [row.entries[index] for row in rows]))
    return _Table(page, [row.title for row in rows], turned)


def _marks(entry: GridCell) -> str:
    """Write the cell's footnote marks, as in " [1,2]"."""
    if not entry.marks:
        return ""
    return f" [{','.join(map(str, entry.marks))}]"


def _with_star(entry: GridCell) -> str:
    if entry.best:
        return f"★ {entry.text}"
    return entry.text


class _Table:
    """A table in the roomiest layout that fits the page, or in the tightest if none does."""

    def __init__(self, page: Page, columns: Sequence[GridCell], rows: list[Row], corner: str = "") -> None:
        self._page = page
        self.rows = rows
        self._headers = list(map(self._label, columns))
        widest_title = max(width(corner), *(width(self._label(row.title)) for row in rows))
        self._title_size = min(widest_title, _WIDEST_TITLE, page.width // 2)
        self._mark_sizes = []
        value_sizes = []
        for column in zip(*(row.entries for row in rows)):
            self._mark_sizes.append(max(len(_marks(entry)) for entry in column))
            value_sizes.append(max(len(_with_star(entry)) for entry in column))
        word_sizes = [min(16, max(map(width, header.split(" ")))) for header in self._headers]
        for widest, gap in _SQUEEZES:
            self._sizes = []
            for header, value_size, word_size in zip(self._headers, value_sizes, word_sizes):
                header_lines = wrap(header, max(widest, value_size, word_size))
                self._sizes.append(max(value_size, *map(width, header_lines)))
            self._gap = " " * gap
            if self.fits():
                break

    def _label(self, entry: GridCell) -> str:
        return self._page.encodable(entry.text + _marks(entry))

    def fits(self) -> bool:
        cells = sum(self._sizes) + sum(self._mark_sizes) + len(self._gap) * len(self._sizes)
        return 2 + self._title_size + cells <= self._page.width

    def draw(self, sections: dict[str, list[Row]], title: str, corner: str = "") -> None:
        page = self._page
        if title:
            page.paragraph(title, "bold")
        self._draw_headers(page.encodable(corner))
        for heading, rows in sections.items():
            if heading:
                page.paragraph(heading, "dim")
            for row in rows:
                first, *rest = wrap(self._label(row.title), self._title_size)
                cells = map(self._cell, row.entries, self._sizes, self._mark_sizes)
                page.line("  " + self._gap.join([pad(first, self._title_size), *cells]))
                for more in rest:
                    page.line("    " + more)

    def _draw_headers(self, corner: str) -> None:
        """Draw the wrapped headers, so that all end on the same line."""
        headers = [wrap(header, size) for header, size in zip(self._headers, self._sizes)]
        corner_lines = wrap(corner, self._title_size) if corner else []
        height = max(map(len, [corner_lines, *headers]))
        for lines in (corner_lines, *headers):
            while len(lines) < height:
                lines.insert(0, "")
        for line in range(height):
            cells = []
            for header, size, mark_size in zip(headers, self._sizes, self._mark_sizes):
                cells.append(pad(header[line], size, right=True) + " " * mark_size)
            text = self._page.styled(self._gap.join(cells).rstrip(), "bold")
            self._page.line("  " + pad(corner_lines[line], self._title_size) + self._gap + text)

    def _cell(self, entry: GridCell, size: int, mark_size: int) -> str:
        page = self._page
        text = page.encodable(_with_star(entry))
        marks = _marks(entry)
        style = None
        if entry.is_good:
            style = "best"
        elif entry.text == "n/a":
            style = "dim"
        left_padding = " " * (size - len(text))
        right_padding = " " * (mark_size - len(marks))
        return left_padding + page.styled(text, style) + page.styled(marks, "dim") + right_padding


def draw_tornado(page: Page, tornado: Tornado) -> None:
    """Draw a tornado chart: for each input, a bar for each investment on both sides of its base value."""
    bars: list[Bar] = []
    for blade in tornado.blades:
        bars += blade.bars
    name_size = 0
    if tornado.has_names:
        name_size = min(max(width(page.encodable(bar.investment)) for bar in bars), _WIDEST_NAME)
    least_size = max(len(bar.least) for bar in bars)
    most_size = max(len(bar.most) for bar in bars)
    room = page.width - name_size - least_size - most_size - 11
    side = max(_SHORTEST_SIDE, min(_LONGEST_SIDE, room // 2))
    for blade in tornado.blades:
        page.paragraph(f"{blade.title.text}, {blade.range}{_marks(blade.title)}", lead="  ")
        for bar in blade.bars:
            left = _half_bar(bar.left, side)
            right = _half_bar(bar.right, side)
            drawn = page.encodable(f"{left:>{side}}│{right:<{side}}")
            first, *rest = wrap(page.encodable(bar.investment), name_size) if name_size else [""]
            page.line(f"    {pad(first, name_size)}  {bar.least:>{least_size}} {drawn} {bar.most:>{most_size}}")
            for more in rest:
                page.line(f"    {more}")


def _half_bar(reach: float, side: int) -> str:
    """Fill that share of `side` columns. Any share above 0 fills one at least."""
    if reach <= 0:
        return ""
    return "█" * max(round(side * reach), 1)
