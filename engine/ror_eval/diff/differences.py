"""Every field in which two reports of a scenario differ. Nothing here knows what a report holds."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ror_eval.render.json import scenario_fields
from ror_eval.results.report import ScenarioResult

_NAMING_FIELDS = ("name", "investment", "input", "condition", "label", "id", "kind", "at", "what_if")
"""The items of two lists are matched by whichever of these they have, and otherwise by their places."""
_PLACES_IN_FILES = ("line", "column")
"""A comment that is added above a check moves it, and changes nothing."""


class FieldChange(NamedTuple):
    path: tuple[str, ...]
    """The keys that lead to the field. An item of a list goes by its name, or else by its place, as in `#1`."""
    old: object
    new: object
    """Each is None where that report lacks the field."""


def differences(old: ScenarioResult, new: ScenarioResult) -> list[FieldChange]:
    return [] if old == new else list(_between((), _whole(old), _whole(new)))


def _whole(scenario: ScenarioResult) -> dict[str, object]:
    """Gather the JSON report's fields, and the results that only reports for people show."""
    histories = {each.name: each._history for each in scenario.investments}
    return {**scenario_fields(scenario), "history": histories, "overrides": scenario._overrides}


def _between(path: tuple[str, ...], old: object, new: object) -> Iterator[FieldChange]:
    if isinstance(old, list | tuple) and isinstance(new, list | tuple):
        if not any(isinstance(item, Mapping | list | tuple) for item in (*old, *new)):
            if list(old) != list(new):
                yield FieldChange(path, old, new)
            return
        old, new = _by_name(old), _by_name(new)
    if not (isinstance(old, Mapping) and isinstance(new, Mapping)):
        if old != new:
            yield FieldChange(path, old, new)
        return
    if old.keys() == new.keys() and list(old) != list(new):
        yield FieldChange((*path, "order"), list(old), list(new))
    is_located = len(path) == 2 and path[0] in ("checks", "errors")
    for key in {**new, **old}:
        if not (is_located and key in _PLACES_IN_FILES):
            yield from _between((*path, key), old.get(key), new.get(key))


def _by_name(items: Sequence[object]) -> dict[str, object]:
    named: dict[str, object] = {}
    namesakes: Counter[str] = Counter()
    for place, item in enumerate(items, 1):
        fields = item if isinstance(item, Mapping) else {}
        names = [str(fields[key]) for key in _NAMING_FIELDS if fields.get(key) is not None]
        name = ", ".join(names) or f"#{place}"
        namesakes[name] += 1
        named[name if namesakes[name] == 1 else f"{name} #{namesakes[name]}"] = item
    return named
