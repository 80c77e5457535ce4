"""The changes within one typed series of flows, valuations or returns."""

from collections import deque
from collections.abc import Callable, Hashable, Iterator
from typing import NamedTuple

from ror_eval.base.document import Node, text_of
from ror_eval.base.series import ROW_KINDS, VALUE_KINDS
from ror_eval.diff.edit_wording import essence, old_and_new

MOST_ROWS = 12
"""More changes than this to rows with no name are summed up as one."""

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
