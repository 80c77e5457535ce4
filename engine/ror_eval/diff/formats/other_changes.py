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
    told_fields: set[str] = set()
    for analysis in change.analyses:
        told_fields.update(analysis.told_fields)
    parts: dict[str, list[FieldChange]] = {}
    for difference in change.differences:
        if not (is_told and _has_own_words(difference.path, told_fields)):
            parts.setdefault(_part_of(difference.path), []).append(difference)
    for differences in parts.values():
        largest = max(differences, key=_size)
        remark = f"{_describe_field(largest)} {_describe_change(largest)}."
        if len(differences) > 1:
            remark += f" JSON has {counted(len(differences) - 1, 'more change')} there."
        yield remark


def _has_own_words(path: tuple[str, ...], told_fields: set[str]) -> bool:
    """Say whether the rest of the diff covers a field. The table of results gives a metric's values, not its unit."""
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
    """Score a change, so that the largest can be told.

    Text that changed comes first, then the number that moved by the largest share, and last a list or a record.
    """
    _, old, new = difference
    if isinstance(old, int | float) and isinstance(new, int | float):
        return abs(new - old) / (abs(new) + abs(old))
    if isinstance(old, list | tuple | Mapping) or isinstance(new, list | tuple | Mapping):
        return 0
    return 2


def _describe_field(difference: FieldChange) -> str:
    """Write the path to the field, with `>` between its steps."""
    steps = [step for step in difference.path[:-1] if step not in _LISTS]
    steps.append(difference.path[-1])
    starts_with_key = steps[0] == difference.path[0]
    if starts_with_key:
        steps[0] = steps[0].replace("_", " ").capitalize()
    return " > ".join(steps)


def _describe_change(difference: FieldChange) -> str:
    """Say what happened to the field, with enough digits to tell two numbers apart."""
    _, old, new = difference
    if _is_compound(old) or _is_compound(new):
        if old is None:
            return "was added"
        if new is None:
            return "was removed"
        return "changed"
    digits = 4
    while digits < 15 and _format_value(old, digits) == _format_value(new, digits):
        digits += 1
    return f"went from {_format_value(old, digits)} to {_format_value(new, digits)}"


def _is_compound(value: object) -> bool:
    if isinstance(value, list | tuple):
        return not all(isinstance(item, str) for item in value)
    return isinstance(value, Mapping)


def _format_value(value: object, digits: int) -> str:
    if isinstance(value, float):
        return brief(value, "ratio", digits)
    if isinstance(value, list | tuple):
        return listed([_format_value(item, digits) for item in value], most=4) or "none"
    if isinstance(value, str):
        if len(value) > _LONGEST_TEXT:
            return f'"{value[:_LONGEST_TEXT]}..."'
        return f'"{value}"'
    if value is None:
        return "none"
    return str(value).lower()
