"""Formulas that YAML has cut in pieces: inside `[...]` or `{...}`, the comma of `max(a, b)` ends an item."""

import re

from ror_eval import limits
from ror_eval.base.document import Node, Seq

SPLIT_FORMULA = 'inside brackets YAML splits this at its comma; put it in quotes, as in "max(a, b)"'


def is_open(item: Node) -> bool:
    """Whether it starts a call, and does not end it."""
    return type(item) is str and "(" in item and item.count("(") > item.count(")") and bool(re.search(r"\w\(", item))


def rejoin(items: Seq) -> list[int]:
    """Puts each split formula together again, so that its pieces add no errors. Gives their marks."""
    if not any(type(item) is str and "(" in item for item in items):
        return []
    joined: list[Node] = []
    marks: list[int] = []
    split: dict[int, None] = {}
    for item, mark in zip(items, items.marks):
        if joined and isinstance(item, str) and is_open(joined[-1]) and len(joined[-1]) < limits.FORMULA_LENGTH:
            joined[-1] = f"{joined[-1]}, {item}"
            split[marks[-1]] = None
        else:
            joined.append(item)
            marks.append(mark)
    items[:], items.marks = joined, marks
    return list(split)
