"""What differs between two scenarios as they are written, each thing as an edit that can be made alone."""

from collections import Counter, deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from typing import NamedTuple

from ror_eval.base.document import Node, label_of_key, text_of
from ror_eval.base.series import ROW_KINDS, VALUE_KINDS
from ror_eval.validate.models import Priced, WrittenInvestment

_FOR_THE_READER = ("name", "note", "description", "unit")

MOST_ROWS = 12
"""More changes than this to rows with no name are summed up as one."""
_SERIES = ("flows", "valuations", "returns")
_DEFINITIONS = ("inputs", "lines")
_NAMED = (*_DEFINITIONS, "outputs", "benchmarks", "exchange_rates")
_OF_SCENARIO = (*_NAMED, *Priced.model_fields, "currency", "window", "baseline", "proposals")
"""The keys that can move the base case's results, beside `investments`."""
_OF_INVESTMENT = dict.fromkeys(key for key in (*_DEFINITIONS, *WrittenInvestment.model_fields) if key != "description")


def essence(node: Node | None) -> Node | None:
    """The value without what is only for the reader. A long form with nothing but its value is that value."""
    if not isinstance(node, dict):
        return node
    kept = {key: value for key, value in node.items() if key not in _FOR_THE_READER}
    return kept["value"] if list(kept) == ["value"] else kept


def old_and_new(old: Node | None, new: Node | None) -> tuple[str | None, str | None]:
    """Two mappings are shown by only the keys that differ, and two lists of mappings by only the items that do."""
    old, new = essence(old), essence(new)
    if isinstance(old, list) and isinstance(new, list) and not any(isinstance(item, str) for item in (*old, *new)):
        removed, added = [item for item in old if item not in new], [item for item in new if item not in old]
        if removed or added:
            old, new = removed or None, added or None
    if isinstance(old, dict) and isinstance(new, dict):
        keys = [key for key in {**old, **new} if old.get(key) != new.get(key)]
        old, new = (essence({key: side[key] for key in keys if key in side}) or None for side in (old, new))
    return None if old is None else text_of(old), None if new is None else text_of(new)


_Row = dict[str, Node]


class SeriesEdit(NamedTuple):
    what: str
    old: str | None
    new: str | None
    series: Node | None
    """The old one, with this change alone."""


def series_edits(key: str, old: Node | None, new: Node | None) -> list[SeriesEdit]:
    whole = [SeriesEdit(key, *old_and_new(old, new), new)]
    before, after = _rows(old), _rows(new)
    if before is not None and after is not None:
        pairs = _paired(before, after)
        unnamed = sum(not _name(before, after, pair) for pair in pairs)
        return whole if unnamed > MOST_ROWS else [_row_edit(key, before, after, pair) for pair in pairs]
    if isinstance(old, list) and isinstance(new, list) and before is None and after is None:
        if len(old) != len(new) and key != "flows":  # Only a flow can be 0 for want of a number.
            return whole
        places = [i for i in range(max(len(old), len(new))) if old[i : i + 1] != new[i : i + 1]]
        return whole if len(places) > MOST_ROWS else [_list_edit(key, old, new, index) for index in places]
    if isinstance(old, dict) and isinstance(new, dict) and "file" not in old and "file" not in new:
        times = [time for time in {**old, **new} if old.get(time) != new.get(time)]
        return whole if len(times) > MOST_ROWS else [_mapping_edit(key, old, new, time) for time in times]
    return whole


def _list_edit(key: str, old: list[Node], new: list[Node], index: int) -> SeriesEdit:
    before, after = (side[index] if index < len(side) else None for side in (old, new))
    series = [*old, *["0"] * (index + 1 - len(old))]
    series[index] = "0" if after is None else after
    return SeriesEdit(f"{key} at {index + (key == 'returns')}", *old_and_new(before, after), series)


def _mapping_edit(key: str, old: dict[str, Node], new: dict[str, Node], time: str) -> SeriesEdit:
    series = {**old, time: new[time]} if time in new else {each: old[each] for each in old if each != time}
    return SeriesEdit(f"{key} at {time}", *old_and_new(old.get(time), new.get(time)), series)


def _rows(series: Node | None) -> list[_Row] | None:
    rows = [each for each in series if isinstance(each, dict)] if isinstance(series, list) else []
    return rows or None


def _kinds(row: _Row) -> tuple[str, ...]:
    return tuple(kind for kind in (*ROW_KINDS, *VALUE_KINDS) if kind in row)


def _time(row: _Row) -> str:
    return f"at {text_of(row['at'])}" if "at" in row else f"from {text_of(row.get('from', ''))}"


def _content(row: _Row) -> str:
    kept = essence(row)
    return repr(sorted(kept.items()) if isinstance(kept, dict) else kept)


_LIKENESSES: tuple[Callable[[_Row], Hashable], ...] = (
    lambda row: (text_of(row.get("name", "")), _content(row)),
    lambda row: "name" in row and text_of(row["name"]),
    _content,
    lambda row: "name" not in row and (_time(row), _kinds(row)),
    lambda row: "name" not in row and _kinds(row),
)
"""An old row is matched to a new one in these ways, the surest first. False matches nothing."""

_Pair = tuple[int | None, int | None]


def _paired(old: list[_Row], new: list[_Row]) -> list[_Pair]:
    """The positions of each changed row, in the old list and in the new."""
    left = dict(enumerate(old))
    partners: dict[int, int] = {}
    for likeness in _LIKENESSES:
        waiting: dict[Hashable, deque[int]] = {}
        for index, row in left.items():
            waiting.setdefault(likeness(row), deque()).append(index)
        for index, row in enumerate(new):
            key = index not in partners and likeness(row)
            if key and waiting.get(key):
                partners[index] = waiting[key].popleft()
                del left[partners[index]]
    changed = (i for i, row in enumerate(new) if i not in partners or _content(old[partners[i]]) != _content(row))
    return [*((partners.get(index), index) for index in changed), *((index, None) for index in left)]


def _sides(old: list[_Row], new: list[_Row], pair: _Pair) -> Iterator[_Row | None]:
    return (None if index is None else rows[index] for rows, index in zip((old, new), pair))


def _name(old: list[_Row], new: list[_Row], pair: _Pair) -> str:
    before, after = _sides(old, new, pair)
    return text_of((after or before or {}).get("name", ""))


def _row_edit(key: str, old: list[_Row], new: list[_Row], pair: _Pair) -> SeriesEdit:
    before, after = _sides(old, new, pair)
    place = len(old) if pair[0] is None else pair[0]
    series: list[Node] = [*old[:place], *([after] if after else []), *old[place + 1 :]]
    what = _name(old, new, pair) or f"{key} {_time(after or before or {})}"
    return SeriesEdit(what, *old_and_new(before, after), series)


Tree = Mapping[str, Node]
_Place = tuple[str, ...]


class Edit(NamedTuple):
    what: str
    old: str | None
    new: str | None
    values: Mapping[_Place, Node | None]
    """What to put at each place. None removes it."""

    @property
    def investments(self) -> tuple[str, ...]:
        return tuple(place[1] for place in self.values if place[0] == "investments")


def mapping_of(node: Node | None) -> Tree:
    return node if isinstance(node, dict) else {}


def edits(old: Tree, new: Tree) -> list[Edit]:
    """A change that several investments share, as through an alias, is one edit."""
    merged: dict[tuple[object, ...], Edit] = {}
    for place, before, after in _holders(old, new):
        seen: Counter[tuple[object, ...]] = Counter()
        for edit in _of_holder(place, before, after):
            seen[edit[:3]] += 1
            key = *edit[:3], bool(place), seen[edit[:3]]
            merged[key] = edit._replace(values={**merged[key].values, **edit.values}) if key in merged else edit
    return list(merged.values())


def edits_of_analyses(old: Tree, new: Tree, keys: Iterable[str]) -> Iterator[Edit]:
    """Give what differs in the what-ifs and in the settings of each analysis. None of it moves the base case."""
    were, are = (mapping_of(side.get("what_if")) for side in (old, new))
    for name in are:
        if name in were and essence(were[name]) != essence(are[name]):
            yield Edit(f"what-if {name}", *old_and_new(were[name], are[name]), {})
    for key in keys:
        if old.get(key) != new.get(key):
            yield Edit(key, *old_and_new(old.get(key), new.get(key)), {})


def _holders(old: Tree, new: Tree) -> Iterator[tuple[_Place, Tree, Tree]]:
    """The scenario, and each investment that both sides have."""
    yield (), old, new
    before, after = mapping_of(old.get("investments")), mapping_of(new.get("investments"))
    yield from ((("investments", n), mapping_of(before[n]), mapping_of(after[n])) for n in after if n in before)


def _of_holder(place: _Place, old: Tree, new: Tree) -> Iterator[Edit]:
    for key in _OF_INVESTMENT if place else _OF_SCENARIO:
        before, after = old.get(key), new.get(key)
        if before == after:
            continue
        if key in _SERIES:
            yield from (Edit(*edit[:3], {(*place, key): edit.series}) for edit in series_edits(key, before, after))
        elif key in _NAMED:
            were, are = mapping_of(before), mapping_of(after)
            for name in {**are, **were}:
                if essence(were.get(name)) != essence(are.get(name)):
                    values: dict[_Place, Node | None] = {(*place, key, name): are.get(name)}
                    yield Edit(label_of_key(name), *old_and_new(were.get(name), are.get(name)), values)
        else:
            yield Edit(key, *old_and_new(before, after), {(*place, key): after})


def base_case_only(scenario: Tree) -> Tree:
    """The scenario's base case, with no checks, what-ifs or draws."""
    return {key: scenario[key] for key in (*_OF_SCENARIO, "investments") if key in scenario}


def starting_point(old: Tree, new: Tree) -> Tree:
    """The old base case, with the inputs and lines that are quite new: they move nothing until an edit uses them."""
    start = base_case_only(old)
    for place, before, after in _holders(old, new):
        known = {name for holder in (old, before) for key in _DEFINITIONS for name in mapping_of(holder.get(key))}
        for key in _DEFINITIONS:
            added = {name: each for name, each in mapping_of(after.get(key)).items() if name not in known}
            start = applied(start, {(*place, key, name): each for name, each in added.items()})
    return start


def applied(tree: Tree, values: Mapping[_Place, Node | None]) -> Tree:
    """A copy. What an alias shares with an edited place stays as it was."""
    for place, value in values.items():
        tree = _put(tree, place, value)
    return tree


def _put(tree: Tree, place: _Place, value: Node | None) -> dict[str, Node]:
    key, copy = place[0], dict(tree)
    inner = _put(mapping_of(tree.get(key)), place[1:], value) if place[1:] else value
    if inner is None:
        copy.pop(key, None)
    else:
        copy[key] = inner
    return copy
