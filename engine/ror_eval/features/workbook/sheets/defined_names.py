"""Users' words as the names of cells and sheets, by the rules of [MS-XLSB] 2.5.166 and of Excel's sheet tabs."""

import itertools
import re

from ror_eval.base.words import printable

_LONGEST_NAME, _LONGEST_TAB = 100, 31
_RESERVED = (
    r"(?i)true|false|[a-z]{1,3}\d+|r|c|rc|(?:r|c|rc)\d.*|_xl.*|excel_builtin_.*|print_(?:area|titles)|criteria|database"
    r"|extract|consolidate_area|sheet_title|_filterdatabase|auto_(?:open|close|(?:de)?activate).*|recorder|data_form"
)
"""A truth value, what is or starts like an address, and the spreadsheet's own."""


class DefinedNames:
    """Hands out each name once. A spreadsheet ignores letter case."""

    def __init__(self) -> None:
        self._cells: set[str] = set()
        self._tabs = {"history"}

    def of_cell(self, *words: str) -> str:
        stem = "_".join(re.sub(r"\W+", "_", word) for word in words)[:_LONGEST_NAME]
        if not re.match(r"[^\W\d]", stem) or re.fullmatch(_RESERVED, stem):
            stem = f"in_{stem}"
        candidates = itertools.chain([stem], (f"{stem}_{number}" for number in itertools.count(2)))
        name = next(each for each in candidates if each.casefold() not in self._cells)
        self._cells.add(name.casefold())
        return name

    def of_tab(self, title: str) -> str:
        stem = " ".join(re.sub(r"[\[\]:*?/\\'\U00010000-\U0010ffff]", " ", printable(title)).split()) or "Sheet"
        endings = itertools.chain([""], (f" ({number})" for number in itertools.count(2)))
        candidates = (stem[: _LONGEST_TAB - len(ending)].rstrip() + ending for ending in endings)
        name = next(each for each in candidates if each.casefold() not in self._tabs)
        self._tabs.add(name.casefold())
        return name
