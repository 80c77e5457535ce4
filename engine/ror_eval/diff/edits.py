"""What differs between two scenarios as they are written, each thing as an edit that can be made alone."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ror_eval.features.registered import ANALYSES
from ror_eval.base.document import Node, label_of_key
from ror_eval.diff.edit_wording import essence, old_and_new
from ror_eval.diff.series_edits import series_edits
from ror_eval.validate.models import Priced, WrittenInvestment

_SERIES = ("flows", "valuations", "returns")
_DEFINITIONS = ("inputs", "lines")
_NAMED = (*_DEFINITIONS, "outputs", "benchmarks", "exchange_rates")
_OF_SCENARIO = (*_NAMED, *Priced.model_fields, "currency", "window", "baseline", "proposals")
"""The keys that can move the base case's results, beside `investments`."""
_OF_INVESTMENT = dict.fromkeys(key for key in (*_DEFINITIONS, *WrittenInvestment.model_fields) if key != "description")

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


def edits_of_analyses(old: Tree, new: Tree) -> Iterator[Edit]:
    """Give what differs in the what-ifs and in the settings of each analysis. None of it moves the base case."""
    were, are = (mapping_of(side.get("what_if")) for side in (old, new))
    for name in are:
        if name in were and essence(were[name]) != essence(are[name]):
            yield Edit(f"what-if {name}", *old_and_new(were[name], are[name]), {})
    for key in (analysis.key for analysis in ANALYSES if analysis.key):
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
            yield from (Edit(*each[:3], {(*place, key): each.series}) for each in series_edits(key, before, after))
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
