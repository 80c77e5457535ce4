"""A grid of results fitted to a terminal: investments across while they fit, and down the side when they do not."""

from collections.abc import Sequence

from ror_eval.render.terminal import Page, pad, width, wrap
from ror_eval.render.view import Entry, Grid, Row

_GAP = "   "
_WIDEST_TITLE = 28


def draw(page: Page, grid: Grid, corner: str = "") -> None:
    rows = [row for section in grid.sections.values() for row in section]
    across = _Table(page, grid.columns, rows)
    if across.fits() or len(grid.columns) == 1:
        across.draw(grid.sections, corner)
        return
    for heading, section in grid.sections.items():
        while section:
            count = max((count for count in range(1, min(len(section), 12) + 1) if _turned(page, grid, section[:count]).fits()), default=1)
            table = _turned(page, grid, section[:count])
            page.gap()
            if heading or corner:
                page.paragraph(heading or corner, "bold")
            table.draw({"": table.rows}, "")
            section = section[count:]


def _turned(page: Page, grid: Grid, rows: Sequence[Row]) -> "_Table":
    turned = [Row(name, [row.entries[index] for row in rows]) for index, name in enumerate(grid.columns)]
    return _Table(page, [row.title for row in rows], turned)


def _marks(entry: Entry) -> str:
    return f" [{','.join(map(str, entry.marks))}]" if entry.marks else ""


class _Table:
    def __init__(self, page: Page, columns: Sequence[Entry], rows: list[Row]) -> None:
        self._page, self.rows = page, rows
        self._headers = [page.encodable(column.text + _marks(column)) for column in columns]
        self._title = min(max(width(self._label(row)) for row in rows), _WIDEST_TITLE, page.width // 2)
        entries = list(zip(*(row.entries for row in rows)))
        self._mark_sizes = [max(len(_marks(entry)) for entry in column) for column in entries]
        values = [max(len(entry.text) + 2 * entry.best for entry in column) for column in entries]
        for widest in (40, 24, 16, 12):  # Headers wrap only as far as they must.
            headers = (max(map(width, wrap(header, max(widest, value)))) for header, value in zip(self._headers, values))
            self._sizes = list(map(max, values, headers))
            if self.fits():
                break

    def _label(self, row: Row) -> str:
        return self._page.encodable(row.title.text + _marks(row.title))

    def fits(self) -> bool:
        return 2 + self._title + sum(self._sizes) + sum(self._mark_sizes) + len(_GAP) * len(self._sizes) <= self._page.width

    def draw(self, sections: dict[str, list[Row]], corner: str) -> None:
        page = self._page
        if corner:
            page.paragraph(corner, "bold")
        headers = [wrap(header, size) for header, size in zip(self._headers, self._sizes)]
        for line in range(-max(map(len, headers)), 0):
            words = (header[line] if -line <= len(header) else "" for header in headers)
            cells = (pad(word, size, right=True) + " " * marks for word, size, marks in zip(words, self._sizes, self._mark_sizes))
            page.line(" " * (2 + self._title) + _GAP + page.styled(_GAP.join(cells).rstrip(), "bold"))
        for heading, rows in sections.items():
            if heading:
                page.paragraph(heading, "dim")
            for row in rows:
                first, *rest = wrap(self._label(row), self._title)
                cells = map(self._cell, row.entries, self._sizes, self._mark_sizes)
                page.line("  " + _GAP.join([pad(first, self._title), *cells]))
                for more in rest:
                    page.line("  " + more)

    def _cell(self, entry: Entry, size: int, marks: int) -> str:
        page = self._page
        text = page.encodable("★ " * entry.best + entry.text)
        style = "best" if entry.best else "dim" if entry.text == "n/a" else None
        return " " * (size - len(text)) + page.styled(text, style) + page.styled(_marks(entry), "dim") + " " * (marks - len(_marks(entry)))
