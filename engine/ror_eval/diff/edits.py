"""What differs between two scenarios as they are written, each thing as an edit that can be made alone."""

from collections import Counter, deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from typing import NamedTuple

from ror_eval.base.document import Node, label_of_key, text_of
from ror_eval.base.series import ROW_KINDS, VALUE_KINDS
from ror_eval.validate.models import Priced, WrittenInvestment

_DESCRIPTIVE_KEYS = ("name", "note", "description", "unit")

MOST_ROWS = 12
"""More changes than this to rows with no name are summed up as one."""
_SERIES = ("flows", "valuations", "returns")
_DEFINITIONS = ("inputs", "lines")
_KEYS_WITH_NAMED_ITEMS = (*_DEFINITIONS, "outputs", "benchmarks", "exchange_rates")
_SCENARIO_KEYS = (*_KEYS_WITH_NAMED_ITEMS, *Priced.model_fields, "currency", "window", "baseline", "proposals")
"""The keys that can move the base case's results, beside `investments`."""
_INVESTMENT_KEYS = dict.fromkeys(
    key for key in (*_DEFINITIONS, *WrittenInvestment.model_fields) if key != "description"
)


def essence(node: Node | None) -> Node | None:
    """Strip a value of what is only for the reader. A long form with nothing but its value is that value."""
    if not isinstance(node, dict):
        return node
    kept = {key: value for key, value in node.items() if key not in _DESCRIPTIVE_KEYS}
    if list(kept) == ["value"]:
        return kept["value"]
    return kept


def old_and_new(old: Node | None, new: Node | None) -> tuple[str | None, str | None]:
    """Write an old and a new value as text.

    Two mappings are shown by only the keys that differ, and two lists of mappings by only the items that do.
    """
    old = essence(old)
    new = essence(new)
    if isinstance(old, list) and isinstance(new, list) and not any(isinstance(item, str) for item in (*old, *new)):
        removed = [item for item in old if item not in new]
        added = [item for item in new if item not in old]
        if removed or added:
            old = removed or None
            new = added or None
    if isinstance(old, dict) and isinstance(new, dict):
        keys = _differing_keys(old, new)
        old = essence({key: old[key] for key in keys if key in old}) or None
        new = essence({key: new[key] for key in keys if key in new}) or None
    return _optional_text(old), _optional_text(new)


def _differing_keys(old: dict[str, Node], new: dict[str, Node]) -> list[str]:
    return [key for key in {**old, **new} if old.get(key) != new.get(key)]


def _optional_text(node: Node | None) -> str | None:
    return None if node is None else text_of(node)


_Row = dict[str, Node]


class SeriesEdit(NamedTuple):
    """One change to a series of flows, valuations or returns."""

    what: str
    old: str | None
    new: str | None
    series: Node | None
    """The old one, with this change alone."""


def series_edits(key: str, old: Node | None, new: Node | None) -> list[SeriesEdit]:
    """Split the change of a series into an edit for each row or time, or else give one edit of the whole series."""
    whole = [SeriesEdit(key, *old_and_new(old, new), new)]
    old_rows = _rows(old)
    new_rows = _rows(new)
    if old_rows and new_rows:
        pairs = _pair_changed_rows(old_rows, new_rows)
        unnamed = sum(not _row_name(old_rows, new_rows, pair) for pair in pairs)
        if unnamed > MOST_ROWS:
            return whole
        return [_row_edit(key, old_rows, new_rows, pair) for pair in pairs]
    if isinstance(old, list) and isinstance(new, list) and not old_rows and not new_rows:
        if len(old) != len(new) and key != "flows":  # Only a flow can be 0 for want of a number.
            return whole
        length = max(len(old), len(new))
        places = [index for index in range(length) if old[index : index + 1] != new[index : index + 1]]
        if len(places) > MOST_ROWS:
            return whole
        return [_list_edit(key, old, new, index) for index in places]
    if isinstance(old, dict) and isinstance(new, dict) and "file" not in old and "file" not in new:
        times = _differing_keys(old, new)
        if len(times) > MOST_ROWS:
            return whole
        return [_mapping_edit(key, old, new, time) for time in times]
    return whole


def _list_edit(key: str, old: list[Node], new: list[Node], index: int) -> SeriesEdit:
    before = old[index] if index < len(old) else None
    after = new[index] if index < len(new) else None
    series = list(old)
    while len(series) <= index:
        series.append("0")
    series[index] = "0" if after is None else after
    time = index
    if key == "returns":  # The first return is for the period that ends at time 1.
        time += 1
    return SeriesEdit(f"{key} at {time}", *old_and_new(before, after), series)


def _mapping_edit(key: str, old: dict[str, Node], new: dict[str, Node], time: str) -> SeriesEdit:
    series = dict(old)
    if time in new:
        series[time] = new[time]
    else:
        del series[time]
    return SeriesEdit(f"{key} at {time}", *old_and_new(old.get(time), new.get(time)), series)


def _rows(series: Node | None) -> list[_Row]:
    """List the rows of a series. There are none unless it is written as a list of mappings."""
    if not isinstance(series, list):
        return []
    return [item for item in series if isinstance(item, dict)]


def _kinds(row: _Row) -> tuple[str, ...]:
    return tuple(kind for kind in (*ROW_KINDS, *VALUE_KINDS) if kind in row)


def _time(row: _Row) -> str:
    if "at" in row:
        return f"at {text_of(row['at'])}"
    return f"from {text_of(row.get('from', ''))}"


def _content(row: _Row) -> str:
    """Write what a row says as text to compare, whatever its name, its note and the order of its keys."""
    kept = essence(row)
    if isinstance(kept, dict):
        return repr(sorted(kept.items()))
    return repr(kept)


_MATCH_KEYS: tuple[Callable[[_Row], Hashable], ...] = (
    lambda row: (text_of(row.get("name", "")), _content(row)),
    lambda row: "name" in row and text_of(row["name"]),
    _content,
    lambda row: "name" not in row and (_time(row), _kinds(row)),
    lambda row: "name" not in row and _kinds(row),
)
"""An old row is matched to a new one in these ways, the surest first. False matches nothing."""

_Pair = tuple[int | None, int | None]


def _pair_changed_rows(old: list[_Row], new: list[_Row]) -> list[_Pair]:
    """List the positions of each changed row, in the old list and in the new. None is for a list that lacks it."""
    unmatched = dict(enumerate(old))
    old_index_of: dict[int, int] = {}
    for match_key in _MATCH_KEYS:
        waiting: dict[Hashable, deque[int]] = {}
        for index, row in unmatched.items():
            waiting.setdefault(match_key(row), deque()).append(index)
        for index, row in enumerate(new):
            if index in old_index_of:
                continue
            key = match_key(row)
            if key and waiting.get(key):
                old_index_of[index] = waiting[key].popleft()
                del unmatched[old_index_of[index]]
    pairs: list[_Pair] = []
    for index, row in enumerate(new):
        old_index = old_index_of.get(index)
        if old_index is None or _content(old[old_index]) != _content(row):
            pairs.append((old_index, index))
    for index in unmatched:
        pairs.append((index, None))
    return pairs


def _rows_at(old: list[_Row], new: list[_Row], pair: _Pair) -> tuple[_Row | None, _Row | None]:
    old_index, new_index = pair
    before = None if old_index is None else old[old_index]
    after = None if new_index is None else new[new_index]
    return before, after


def _row_name(old: list[_Row], new: list[_Row], pair: _Pair) -> str:
    before, after = _rows_at(old, new, pair)
    return text_of((after or before or {}).get("name", ""))


def _row_edit(key: str, old: list[_Row], new: list[_Row], pair: _Pair) -> SeriesEdit:
    before, after = _rows_at(old, new, pair)
    old_index, _ = pair
    place = len(old) if old_index is None else old_index
    series: list[Node] = [*old[:place]]
    if after:
        series.append(after)
    series += old[place + 1 :]
    what = _row_name(old, new, pair) or f"{key} {_time(after or before or {})}"
    return SeriesEdit(what, *old_and_new(before, after), series)


Tree = Mapping[str, Node]
_Place = tuple[str, ...]


class Edit(NamedTuple):
    """One change to a scenario's keys, which can be made alone."""

    what: str
    old: str | None
    new: str | None
    values: Mapping[_Place, Node | None]
    """What to put at each place. None removes it."""

    @property
    def description(self) -> tuple[str, str | None, str | None]:
        """Return what the edit says, wherever it is made."""
        return self.what, self.old, self.new

    @property
    def investments(self) -> tuple[str, ...]:
        return tuple(place[1] for place in self.values if place[0] == "investments")


def mapping_of(node: Node | None) -> Tree:
    """Return the node if it is a mapping, or else an empty one."""
    return node if isinstance(node, dict) else {}


def edits(old: Tree, new: Tree) -> list[Edit]:
    """List the edits of the base case. A change that several investments share, as through an alias, is one edit."""
    merged: dict[tuple[object, ...], Edit] = {}
    for place, before, after in _scopes(old, new):
        is_in_investment = bool(place)
        repeats: Counter[tuple[object, ...]] = Counter()
        for edit in _edits_in_scope(place, before, after):
            repeats[edit.description] += 1
            key = edit.description, is_in_investment, repeats[edit.description]
            if key in merged:
                edit = edit._replace(values={**merged[key].values, **edit.values})
            merged[key] = edit
    return list(merged.values())


def edits_of_analyses(old: Tree, new: Tree, keys: Iterable[str]) -> Iterator[Edit]:
    """Give what differs in the what-ifs and in the settings of each analysis. None of it moves the base case."""
    old_what_ifs = mapping_of(old.get("what_if"))
    for name, what_if in mapping_of(new.get("what_if")).items():
        if name in old_what_ifs and essence(old_what_ifs[name]) != essence(what_if):
            yield Edit(f"what-if {name}", *old_and_new(old_what_ifs[name], what_if), {})
    for key in keys:
        if old.get(key) != new.get(key):
            yield Edit(key, *old_and_new(old.get(key), new.get(key)), {})


def _scopes(old: Tree, new: Tree) -> Iterator[tuple[_Place, Tree, Tree]]:
    """Yield the place, the old keys and the new keys of the scenario, and of each investment that both sides have."""
    yield (), old, new
    old_investments = mapping_of(old.get("investments"))
    for name, investment in mapping_of(new.get("investments")).items():
        if name in old_investments:
            yield ("investments", name), mapping_of(old_investments[name]), mapping_of(investment)


def _edits_in_scope(place: _Place, old: Tree, new: Tree) -> Iterator[Edit]:
    """Yield the edits of one investment, or of the scenario's top level if the place is empty."""
    keys = _INVESTMENT_KEYS if place else _SCENARIO_KEYS
    for key in keys:
        before = old.get(key)
        after = new.get(key)
        if before == after:
            continue
        if key in _SERIES:
            for edit in series_edits(key, before, after):
                yield Edit(edit.what, edit.old, edit.new, {(*place, key): edit.series})
        elif key in _KEYS_WITH_NAMED_ITEMS:
            yield from _edits_of_named_items((*place, key), mapping_of(before), mapping_of(after))
        else:
            yield Edit(key, *old_and_new(before, after), {(*place, key): after})


def _edits_of_named_items(place: _Place, old: Tree, new: Tree) -> Iterator[Edit]:
    """Yield an edit for each item that differs in a mapping such as `inputs`."""
    for name in {**new, **old}:
        before = old.get(name)
        after = new.get(name)
        if essence(before) != essence(after):
            yield Edit(label_of_key(name), *old_and_new(before, after), {(*place, name): after})


def base_case_only(scenario: Tree) -> Tree:
    """Return the scenario's base case, with no checks, what-ifs or draws."""
    return {key: scenario[key] for key in (*_SCENARIO_KEYS, "investments") if key in scenario}


def starting_point(old: Tree, new: Tree) -> Tree:
    """Return the old base case with the inputs and lines that are quite new. They move nothing until they are used."""
    start = base_case_only(old)
    for place, before, after in _scopes(old, new):
        old_names: set[str] = set()
        for key in _DEFINITIONS:
            old_names.update(mapping_of(old.get(key)), mapping_of(before.get(key)))
        for key in _DEFINITIONS:
            for name, definition in mapping_of(after.get(key)).items():
                if name not in old_names:
                    start = _put(start, (*place, key, name), definition)
    return start


def applied(tree: Tree, values: Mapping[_Place, Node | None]) -> Tree:
    """Return a copy of the tree with each value at its place. What an alias shares with that place stays as it was."""
    for place, value in values.items():
        tree = _put(tree, place, value)
    return tree


def _put(tree: Tree, place: _Place, value: Node | None) -> dict[str, Node]:
    """Return a copy of the tree with the value at the place. None removes what is there."""
    key = place[0]
    if len(place) > 1:
        value = _put(mapping_of(tree.get(key)), place[1:], value)
    copy = dict(tree)
    if value is None:
        copy.pop(key, None)
    else:
        copy[key] = value
    return copy
