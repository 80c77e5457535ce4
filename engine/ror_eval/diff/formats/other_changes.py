"""A sentence for each part of a report that changed, and that a diff has no words of its own for."""

from collections.abc import Iterator, Mapping

from ror_eval.arithmetic.figures import brief
from ror_eval.base.words import counted, listed
from ror_eval.diff.changes import FieldChange, ScenarioChange

_PARTS_WITH_OWN_WORDS = frozenset(
    ("file", "status", "ranking", "findings", "checks", "errors", "overrides", "history", "assumptions", "metrics")
)
"""The tables and remarks tell what matters in these. Anything that is missing here is told twice, and never lost."""
_LISTS = ("what_if", "investments", "results")
"""The name of an item in one of these says enough."""
_LONGEST_TEXT = 120


def other_changes(change: ScenarioChange, *, is_told: bool) -> Iterator[str]:
    """Give the largest change in each part that the rest of the diff does not cover.

    `is_told` says whether the rest has said anything at all. If not, every part is given here.
    """
    if not (change.old and change.old.investments and change.latest.investments):
        return
    told_fields = {name for analysis in change.analyses for name in analysis.told_fields}
    parts: dict[str, list[FieldChange]] = {}
    for difference in change.differences:
        if not (is_told and _has_own_words(difference.path, told_fields)):
            parts.setdefault(_part_of(difference.path), []).append(difference)
    for found in parts.values():
        largest = max(found, key=_size)
        more = f" JSON has {counted(len(found) - 1, 'more change')} there." if len(found) > 1 else ""
        yield f"{_where(largest)} {_what(largest)}.{more}"


def _has_own_words(path: tuple[str, ...], told_fields: set[str]) -> bool:
    """The table of results gives a metric's values, and not its unit."""
    part = _part_of(path)
    if part == "metrics" and path[-1] in ("unit", "label"):
        return False
    return not part or part in _PARTS_WITH_OWN_WORDS or not told_fields.isdisjoint(path)


def _part_of(path: tuple[str, ...]) -> str:
    """Name the part of the report, whichever what-if and investment it is in. A whole one of those has no part."""
    for holder in ("what_if", "investments"):
        if path[:1] == (holder,):
            if path[1:] == ("order",):
                return holder
            path = path[2:]
    return path[0] if path else ""


def _size(difference: FieldChange) -> float:
    """Text that changed comes first, then the number that moved by the largest share, and last a list or a record."""
    old, new = difference.old, difference.new
    if isinstance(old, int | float) and isinstance(new, int | float):
        return abs(new - old) / (abs(new) + abs(old))
    return 0 if isinstance(old, list | tuple | Mapping) or isinstance(new, list | tuple | Mapping) else 2


def _where(difference: FieldChange) -> str:
    first, *rest = [step for step in difference.path[:-1] if step not in _LISTS] + [difference.path[-1]]
    is_a_key = first == difference.path[0]
    return " > ".join([first.replace("_", " ").capitalize() if is_a_key else first, *rest])


def _what(difference: FieldChange) -> str:
    old, new = difference.old, difference.new
    if _is_compound(old) or _is_compound(new):
        return "was added" if old is None else "was removed" if new is None else "changed"
    digits = 4
    while digits < 15 and _text(old, digits) == _text(new, digits):
        digits += 1
    return f"went from {_text(old, digits)} to {_text(new, digits)}"


def _is_compound(value: object) -> bool:
    if isinstance(value, list | tuple):
        return not all(isinstance(item, str) for item in value)
    return isinstance(value, Mapping)


def _text(value: object, digits: int) -> str:
    if isinstance(value, float):
        return brief(value, "ratio", digits)
    if isinstance(value, list | tuple):
        return listed([_text(item, digits) for item in value], most=4) or "none"
    if isinstance(value, str):
        return f'"{value[:_LONGEST_TEXT]}{"..." if len(value) > _LONGEST_TEXT else ""}"'
    return "none" if value is None else str(value).lower()
