"""What differs in the data files that two scenarios read alike. A row is all that a file gives at one time."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ror_eval.arithmetic.exact import Exact, exact_sum
from ror_eval.arithmetic.figures import brief
from ror_eval.base.document import Node, Path
from ror_eval.base.series import FLOW_KINDS, Entry, Series
from ror_eval.base.times import When
from ror_eval.base.words import counted, listed
from ror_eval.diff.edits import MOST_ROWS, Tree, mapping_of
from ror_eval.load.scenario_data import Data

_Key = tuple[Path, Exact]
_Rows = dict[When, list[Entry]]
_RATES = ("returns", "yields")


class DataEdit(NamedTuple):
    """One change to a data file, with a short text of what it was and of what it is now."""

    what: str
    old: str | None
    new: str | None
    data: Data
    """The series that it replaces."""

    @property
    def investments(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(str(path[1]) for path, _ in self.data if path[0] == "investments"))


class FileEdits(NamedTuple):
    """The change to one data file, as a whole and row by row."""

    whole: DataEdit
    rows: list[DataEdit]
    """This is empty where there are many."""


class _Versions(NamedTuple):
    """The rows of one series, before and after."""

    old: _Rows
    new: _Rows

    def differ_at(self, when: When) -> bool:
        return _amounts_by_kind(self.old.get(when, ())) != _amounts_by_kind(self.new.get(when, ()))


def data_edits(old: Data, new: Data, old_tree: Tree, new_tree: Tree) -> Iterator[FileEdits]:
    """Yield the edits of each data file that both scenarios name alike, and whose contents differ."""
    for file, series in _series_by_file(old, new, old_tree, new_tree).items():
        data = {key: new[key] for key in series}
        ledgers = [key for key in series if new[key].ledger]
        if ledgers:
            yield from _ledger_edits(file, old[ledgers[-1]], new[ledgers[-1]], data | _new_prices(old, new))
            continue
        times = _changed_times(series.values())
        if not times:
            continue
        rows = []
        if len(times) <= MOST_ROWS and not any(_are_prices(path) for path, _ in series):
            rows = [_row_edit(file, when, series, old) for when in sorted(times, key=_time_order)]
        old_text, new_text = _summarise_rows(series.values(), times)
        yield FileEdits(DataEdit(file, old_text, new_text, data), rows)


def _series_by_file(old: Data, new: Data, old_tree: Tree, new_tree: Tree) -> dict[str, dict[_Key, _Versions]]:
    """Group the series that both scenarios read alike by the file, or the folder, that they come from."""
    by_file: dict[str, dict[_Key, _Versions]] = {}
    for key in new:
        path, _ = key
        named = _file_named_at(path, new_tree)
        if named and named == _file_named_at(path, old_tree) and key in old:
            file = str(named.get("folder") or named["file"])
            by_file.setdefault(file, {})[key] = _Versions(_rows_by_time(old[key]), _rows_by_time(new[key]))
    return by_file


def _changed_times(series: Iterable[_Versions]) -> set[When]:
    times: set[When] = set()
    for versions in series:
        times.update(filter(versions.differ_at, versions.old | versions.new))
    return times


def _are_prices(path: Path) -> bool:
    return path[0] == "investments" and path[2:3] == ("prices",)


def _new_prices(old: Data, new: Data) -> dict[_Key, Series]:
    """Return the prices that only the new scenario reads, since a ledger may have come to hold new securities."""
    return {key: new[key] for key in new if key not in old and _are_prices(key[0])}


def _ledger_edits(file: str, old: Series, new: Series, data: Data) -> Iterator[FileEdits]:
    """Yield one edit for the whole ledger, if its rows differ.

    Under prices, every row of a ledger moves the value, whether or not it is a flow.
    """
    before = _count_ledger_rows(old)
    after = _count_ledger_rows(new)
    counts = {"added": (after - before).total(), "removed": (before - after).total()}
    if any(counts.values()):
        old_text, new_text = _describe_counts(before.total(), after.total(), counts)
        yield FileEdits(DataEdit(file, old_text, new_text, data), [])


def _count_ledger_rows(series: Series) -> Counter[tuple[object, ...]]:
    if not series.ledger:
        return Counter()
    return Counter((row.when, row.kind, row.security, row.quantity, row.cash) for row in series.ledger.rows)


def _file_named_at(path: Path, tree: Tree) -> dict[str, Node] | None:
    """Find the `{file: ...}` that a series comes from. For prices, it is all that stands under that key."""
    if _are_prices(path):
        investments = mapping_of(tree["investments"])
        investment = mapping_of(investments.get(str(path[1])))
        prices = investment.get("prices") or tree.get("prices")
        return {"file": "prices", **mapping_of(prices)}
    node: Node | None = dict(tree)
    for step in path:
        if not isinstance(node, dict):
            return None
        node = node.get(str(step))
        if isinstance(node, dict) and isinstance(node.get("file"), str):
            return node
    return None


def _time_order(when: When) -> tuple[bool, When]:
    """Make a sort key that puts dates before numbers of periods."""
    return isinstance(when, Exact), when


def _rows_by_time(series: Series) -> _Rows:
    rows: _Rows = {}
    for entry in series.entries:
        rows.setdefault(entry.when, []).append(entry)
    return rows


def _amounts_by_kind(entries: Sequence[Entry]) -> dict[tuple[str, str], Exact]:
    """Give one amount for each kind and currency: the sum of flows, and the last of anything else."""
    groups: dict[tuple[str, str], list[Exact]] = {}
    for entry in entries:
        groups.setdefault((entry.kind, entry.currency), []).append(entry.amount)
    by_kind = {}
    for (kind, currency), amounts in groups.items():
        by_kind[kind, currency] = exact_sum(amounts) if kind in FLOW_KINDS else amounts[-1]
    return by_kind


def _summarise_rows(series: Iterable[_Versions], changed_times: set[When]) -> tuple[str, str]:
    """Describe a file's old rows and its new ones by their counts."""
    before: set[When] = set()
    after: set[When] = set()
    for versions in series:
        before.update(versions.old)
        after.update(versions.new)
    counts = {
        "added": len(after - before),
        "removed": len(before - after),
        "changed": len(changed_times & before & after),
    }
    return _describe_counts(len(before), len(after), counts)


def _describe_counts(old_rows: int, new_rows: int, counts: Mapping[str, int]) -> tuple[str, str]:
    """Write an old text and a new one, such as `3 rows` and `4 rows: 1 added`."""
    changes = ", ".join(f"{count:,} {word}" for word, count in counts.items() if count)
    return counted(old_rows, "row"), f"{counted(new_rows, 'row')}: {changes}"


def _row_edit(file: str, when: When, series: Mapping[_Key, _Versions], old: Data) -> DataEdit:
    """Make the edit that changes only the row at this time."""
    data = {}
    old_rows = []
    new_rows = []
    for key, versions in series.items():
        if not versions.differ_at(when):
            continue
        new_row = versions.new.get(when, [])
        entries = [entry for entry in old[key].entries if entry.when != when]
        entries += new_row
        entries.sort(key=lambda entry: _time_order(entry.when))
        data[key] = old[key]._replace(entries=entries)
        old_rows.append(versions.old.get(when, []))
        new_rows.append(new_row)
    time = brief(when) if isinstance(when, Exact) else when
    return DataEdit(f"{file} at {time}", _describe_rows(old_rows), _describe_rows(new_rows), data)


def _describe_rows(rows: Sequence[Sequence[Entry]]) -> str | None:
    """Write the amounts of the rows, or return None if there are none. A bare number needs no kind."""
    texts = []
    for entries in rows:
        for (kind, currency), size in _amounts_by_kind(entries).items():
            figure = brief(size, "rate" if kind in _RATES else "money")
            text = f"{figure} {currency}".rstrip()
            if kind not in ("amount", "levels", "numbers", *_RATES):
                text = f"{kind}: {text}"
            texts.append(text)
    return listed(list(dict.fromkeys(texts)), most=3) or None
