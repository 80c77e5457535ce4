"""Numbers and formulas that YAML has cut in pieces, since a comma ends a value inside `[...]` or `{...}`."""

import re

from ror_eval import limits
from ror_eval.base.document import COLUMN_BITS, Node, Seq

_TAIL = r"([0-9]{1,3})(?:\.[0-9]*)?(?![0-9_eE-])[^0-9]*"
_ONE_NUMBER = r"[^0-9]*(?:[0-9]{1,3}(?:,[0-9]{3})+(?:\.[0-9]*)?|[0-9.]+,[0-9]{1,2})[^0-9]*"

SPLIT_FORMULA = 'inside brackets YAML splits this at its comma; put it in quotes, as in "max(a, b)"'


def find_split_number(items: Seq) -> tuple[int, str] | None:
    """Find the first item that may be the head of a split number. Return its mark, and the message for it."""
    # By index, the text before each item that follows its comma with no space.
    tight = {}
    for index, (before, mark, next_mark) in enumerate(zip(items, items.marks, items.marks[1:]), 1):
        if type(before) is str and next_mark == mark + len(before) + 1:
            tight[index] = before
    mixed = 0 < len(tight) < len(items) - 1 and _has_mixed_spacing(items, set(tight))
    for index, head in tight.items():
        item = items[index]
        if not head[-1:].isdigit() or type(item) is not str:
            continue
        tail = re.fullmatch(_TAIL, item)
        if tail:
            padded = len(tail[1]) > 1 and tail[1].startswith("0")
            has_currency = len(tail[1]) == 3 and not re.fullmatch("[-+0-9._eE]*", head + item)
            if mixed or padded or has_currency:
                return items.marks[index - 1], split_message(head, item)
    return None


def _has_mixed_spacing(items: Seq, tight: set[int]) -> bool:
    """Tell whether some commas have a space after them. A line break counts too, if each line could be one number."""
    lines: dict[int, list[str]] = {}
    for index, (item, mark) in enumerate(zip(items, items.marks)):
        line = lines.setdefault(mark >> COLUMN_BITS, [])
        if line and index not in tight:
            return True
        line.append(item if isinstance(item, str) else "")
    return all(len(line) == 1 or re.fullmatch(_ONE_NUMBER, ",".join(line)) for line in lines.values())


def split_message(head: str, tail: str) -> str:
    head = head[-30:]
    tail = " ".join(tail[:30].split())
    cure = f"{head}_{tail}" if re.match("[0-9]{3}", tail) else f"{head}.{tail}"
    return (
        f"inside brackets YAML splits {head},{tail} in two at the comma; if that is a thousands separator or a decimal "
        f"comma, write {cure}, and otherwise put a space after every comma"
    )


def is_unclosed_call(item: Node) -> bool:
    """Tell whether the item starts a function call, and does not end it."""
    return type(item) is str and "(" in item and item.count("(") > item.count(")") and bool(re.search(r"\w\(", item))


def rejoin_formulas(items: Seq) -> list[int]:
    """Put each split formula together again, so that its pieces add no errors. Return their marks."""
    if not any(type(item) is str and "(" in item for item in items):
        return []
    joined: list[Node] = []
    marks: list[int] = []
    split: dict[int, None] = {}
    for item, mark in zip(items, items.marks):
        if (
            joined
            and isinstance(item, str)
            and is_unclosed_call(joined[-1])
            and len(joined[-1]) < limits.FORMULA_LENGTH
        ):
            joined[-1] = f"{joined[-1]}, {item}"
            split[marks[-1]] = None
        else:
            joined.append(item)
            marks.append(mark)
    items[:] = joined
    items.marks = marks
    return list(split)
