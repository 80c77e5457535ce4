"""What differs in the data files that two scenarios read alike. A row is all that a file gives at one time."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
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
    what: str
    old: str | None
    new: str | None
    data: Data
    """The series that it replaces."""

    @property
    def investments(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(str(path[1]) for path, _ in self.data if path[0] == "investments"))


class FileEdits(NamedTuple):
    whole: DataEdit
    rows: list[DataEdit]
    """This is empty where there are many."""


def data_edits(old: Data, new: Data, old_tree: Tree, new_tree: Tree) -> Iterator[FileEdits]:
    by_file: dict[str, dict[_Key, tuple[_Rows, _Rows]]] = {}
    for key in new:
        named = _named_at(key[0], new_tree)
        if named and named == _named_at(key[0], old_tree) and key in old:
            by_file.setdefault(str(named.get("folder") or named["file"]), {})[key] = (
                _by_time(old[key]),
                _by_time(new[key]),
            )
    for file, series in by_file.items():
        times = {
            when for before, after in series.values() for when in {**before, **after} if _differs(before, after, when)
        }
        data, ledgers = {key: new[key] for key in series}, [key for key in series if new[key].ledger]
        if ledgers:
            yield from _of_ledger(file, old[ledgers[-1]], new[ledgers[-1]], data | _new_prices(old, new))
        elif times:
            is_few = len(times) <= MOST_ROWS and not any(_are_prices(path) for path, _ in series)
            rows = [_row(file, when, series, old) for when in sorted(times, key=_order)] if is_few else []
            yield FileEdits(DataEdit(file, *_summed_up(list(series.values()), times), data), rows)


def _are_prices(path: Path) -> bool:
    return path[0] == "investments" and path[2:3] == ("prices",)


def _new_prices(old: Data, new: Data) -> dict[_Key, Series]:
    """A ledger may have come to hold securities whose prices were not read before."""
    return {key: new[key] for key in new if key not in old and _are_prices(key[0])}


def _of_ledger(file: str, old: Series, new: Series, data: Data) -> Iterator[FileEdits]:
    """Under prices, every row of a ledger moves the value, whether or not it is a flow. So the file is one edit."""
    before, after = (
        Counter((row.when, row.kind, row.security, row.quantity, row.cash) for row in each.ledger.rows)
        if each.ledger
        else Counter()
        for each in (old, new)
    )
    counts = {"added": (after - before).total(), "removed": (before - after).total()}
    if any(counts.values()):
        changes = ", ".join(f"{count:,} {word}" for word, count in counts.items() if count)
        yield FileEdits(
            DataEdit(file, counted(before.total(), "row"), f"{counted(after.total(), 'row')}: {changes}", data), []
        )


def _named_at(path: Path, tree: Tree) -> dict[str, Node] | None:
    """The `{file: ...}` that a series comes from. For prices, it is all that stands under that key."""
    if _are_prices(path):
        prices = mapping_of(mapping_of(tree["investments"]).get(str(path[1]))).get("prices") or tree.get("prices")
        return {"file": "prices", **mapping_of(prices)}
    node: Node | None = dict(tree)
    for step in path:
        node = node.get(str(step)) if isinstance(node, dict) else None
        if isinstance(node, dict) and isinstance(node.get("file"), str):
            return node
    return None


def _order(when: When) -> tuple[bool, When]:
    return isinstance(when, Exact), when


def _by_time(series: Series) -> _Rows:
    rows: _Rows = {}
    for entry in series.entries:
        rows.setdefault(entry.when, []).append(entry)
    return rows


def _sizes(entries: Sequence[Entry]) -> dict[tuple[str, str], Exact]:
    kinds: dict[tuple[str, str], list[Exact]] = {}
    for entry in entries:
        kinds.setdefault((entry.kind, entry.currency), []).append(entry.amount)
    return {key: exact_sum(each) if key[0] in FLOW_KINDS else each[-1] for key, each in kinds.items()}


def _differs(old: _Rows, new: _Rows, when: When) -> bool:
    return _sizes(old.get(when, ())) != _sizes(new.get(when, ()))


def _summed_up(series: Sequence[tuple[_Rows, _Rows]], times: set[When]) -> tuple[str, str]:
    before, after = ({when for pair in series for when in pair[side]} for side in (0, 1))
    counts = {"added": len(after - before), "removed": len(before - after), "changed": len(times & before & after)}
    changes = ", ".join(f"{count:,} {word}" for word, count in counts.items() if count)
    return counted(len(before), "row"), f"{counted(len(after), 'row')}: {changes}"


def _row(file: str, when: When, series: Mapping[_Key, tuple[_Rows, _Rows]], old: Data) -> DataEdit:
    changed = {key: pair for key, pair in series.items() if _differs(*pair, when)}
    data = {}
    for key, (_, after) in changed.items():
        entries = [*(each for each in old[key].entries if each.when != when), *after.get(when, ())]
        data[key] = old[key]._replace(entries=sorted(entries, key=lambda each: _order(each.when)))
    was, now = (_text([pair[side].get(when, ()) for pair in changed.values()]) for side in (0, 1))
    return DataEdit(f"{file} at {brief(when) if isinstance(when, Exact) else when}", was, now, data)


def _text(rows: Sequence[Sequence[Entry]]) -> str | None:
    """A bare number needs no kind."""
    texts = []
    for entries in rows:
        for (kind, currency), size in _sizes(entries).items():
            figure = f"{brief(size, 'rate' if kind in _RATES else 'money')} {currency}".rstrip()
            texts.append(figure if kind in ("amount", "levels", "numbers", *_RATES) else f"{kind}: {figure}")
    return listed(list(dict.fromkeys(texts)), most=3) or None
