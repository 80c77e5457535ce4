"""Fixed-width text: measuring, wrapping, colour, and consoles that are not UTF-8."""

from collections.abc import Sequence
from itertools import zip_longest

from ror_eval.base.words import without_ci_commands
from ror_eval.render.format import Medium

_NARROWEST_COLUMN = 12
_STYLES = {"bold": "1", "dim": "2", "good": "32", "bad": "31", "best": "1;32"}
_IN_ASCII = {
    "★": "*", "✓": "+", "✗": "x", "→": "->", "−": "-", "–": "-", "×": "*", "÷": "/", "√": "sqrt ", "Σ": "sum of",
    "∏": "product of", "²": "^2", "█": "#", "│": "|",
}  # fmt: skip


def width(text: str) -> int:
    """Count the columns that the text takes in a terminal."""
    if text.isascii() or text.replace("★", "").isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def pad(text: str, size: int, *, right: bool = False) -> str:
    gap = " " * (size - width(text))
    return gap + text if right else text + gap


def wrap(text: str, size: int) -> list[str]:
    """Break the text into lines at spaces, and inside a word only if it fits no line."""
    lines = [""]
    for word in text.split(" "):
        if lines[-1] and width(f"{lines[-1]} {word}") <= size:
            lines[-1] += f" {word}"
            continue
        pieces = [word]
        if width(word) > size:
            from rich.cells import chop_cells

            pieces = chop_cells(word, size)
        if not lines[-1]:
            lines.pop()
        lines += pieces
    return lines


def _wrap_hanging(text: str, size: int) -> list[str]:
    """Wrap the text, and indent the lines after the first by one space."""
    first, *rest = wrap(text, size - 1)
    return [first, *(f" {line}" for line in rest)]


class Page:
    """A page of lines, fitted to one medium's width, colour and encoding."""

    def __init__(self, medium: Medium) -> None:
        self.width = max(medium.width, 30)
        self._medium = medium
        self._lines: list[str] = []

    def encodable(self, text: str) -> str:
        """Replace whatever the console cannot show, so that the text is measured as it will be shown."""
        if text.isascii() or self._medium.encoding == "utf-8":
            return text
        characters = []
        for character in text:
            if character.encode(self._medium.encoding, "ignore"):
                characters.append(character)
            else:
                characters.append(_IN_ASCII.get(character, ascii(character)[1:-1]))
        return "".join(characters)

    def styled(self, text: str, style: str | None) -> str:
        if style and text and self._medium.colour:
            return f"\x1b[{_STYLES[style]}m{text}\x1b[0m"
        return text

    def line(self, text: str = "") -> None:
        self._lines.append(text.rstrip())

    def gap(self) -> None:
        """Add an empty line, unless the page is empty or ends with one."""
        if self._lines and self._lines[-1]:
            self.line()

    def paragraph(self, text: str, style: str | None = None, lead: str = "") -> None:
        """Add wrapped text, with the lines after the first indented past `lead`."""
        lead = self.encodable(lead)
        for line in wrap(self.encodable(text), self.width - width(lead)):
            self.line(self.styled(lead + line, style))
            lead = " " * width(lead)

    def problem(self, text: str) -> None:
        """Add an error. Only its first line is wrapped: those below may be a scenario, to be pasted as it is."""
        first, *rest = text.split("\n")
        self.paragraph(first, "bad")
        for line in rest:
            self.line(self.encodable(line))

    def columns(self, rows: Sequence[Sequence[str]], *, left: int = 1, indent: str = "  ") -> None:
        """Add a plain table, whose first row is its header.

        The first `left` columns are flush left, and wrap if they must. The others are flush right.
        """
        rows = [[self.encodable(cell) for cell in row] for row in rows]
        sizes = [max(map(width, column)) for column in zip(*rows)]
        room = self.width - len(indent) - 2 * (len(sizes) - 1)
        while sum(sizes) > room and max(sizes[:left], default=0) > _NARROWEST_COLUMN:
            widest = max(range(left), key=sizes.__getitem__)
            sizes[widest] = min(sizes[widest] - 1, room)
        for number, row in enumerate(rows):
            style = "dim" if number == 0 else None
            wrapped = [[cell] if width(cell) <= size else _wrap_hanging(cell, size) for cell, size in zip(row, sizes)]
            for parts in zip_longest(*wrapped, fillvalue=""):
                cells = (pad(cell, size, right=index >= left) for index, (cell, size) in enumerate(zip(parts, sizes)))
                self.line(indent + self.styled("  ".join(cells).rstrip(), style))

    def __str__(self) -> str:
        return without_ci_commands("\n".join(self._lines).rstrip("\n") + "\n")
