"""What a plan and each of its proposals take from the plan's keys, before either is validated."""

import os
from collections.abc import Collection, Mapping
from pathlib import Path

from ror_eval.base.document import Document, Map, Node, Seq
from ror_eval.load.extends import claim, joined, merged_over

_BENEATH = ("discount_rate", "exchange_rates")
"""A proposal takes these only where it gives none."""
_OVER = ("as_of", "what_if")


def under_plan(proposal: Document, folder: Path, plan: Document, plan_folder: Path, own: Collection[str]) -> Document:
    """The proposal, without the keys that stay its `own`, and with those that the plan gives to all."""
    assert isinstance(proposal.data, dict) and isinstance(plan.data, dict)
    given = _copy(_only(plan.data, (*_BENEATH, *_OVER, "currency")))
    assert isinstance(given, dict)
    claim(given, 1 + len(proposal.extended), Path(os.path.relpath(plan_folder, folder)).as_posix())
    data = _only(proposal.data, proposal.data.keys() - own)
    over = _only(given, _OVER)
    is_converted = "exchange_rates" in given
    if isinstance(written := data.get("investments"), dict):
        data["investments"] = investments = joined(written, {})
        for name, each in written.items():
            if isinstance(each, dict):
                currency = _only(data, ["currency"] if is_converted and "sum" not in each else ())
                investments[name] = joined(currency, _only(each, each.keys() - over.keys()))
    if is_converted:
        over = joined(over, _only(given, ["currency"]))
    data = joined(merged_over(_only(given, _BENEATH), data), over)
    return proposal._replace(data=data, extended=(*proposal.extended, plan.file, *plan.extended))


def with_what_ifs_for(document: Document, names: Mapping[str, str], inputs: Collection[str]) -> Document:
    """The plan's what-ifs keep only these `inputs` and investments. `names` has what this document calls each."""
    assert isinstance(document.data, dict)
    what_ifs = document.data.get("what_if")
    if not isinstance(what_ifs, dict):
        return document
    data, kept = joined(document.data, {}), joined(what_ifs, {})
    for title, what_if in what_ifs.items():
        if isinstance(what_if, dict):
            kept[title] = _narrowed(what_if, names, inputs)
    data["what_if"] = kept
    return document._replace(data=data)


def _narrowed(what_if: dict[str, Node], names: Mapping[str, str], inputs: Collection[str]) -> Map:
    narrowed, given = joined(what_if, {}), what_if.get("inputs")
    if isinstance(given, dict):
        narrowed["inputs"] = _only(given, inputs)
    if named := only_in(what_if):
        narrowed["only"] = [names[each] for each in named if each in names]
    return narrowed if narrowed.get("only") or not named else _only(what_if, ())


def only_in(what_if: Node) -> list[str]:
    only = what_if.get("only", []) if isinstance(what_if, dict) else []
    return [each for each in (only if isinstance(only, list) else [only]) if isinstance(each, str)]


def _only(mapping: dict[str, Node], keys: Collection[str]) -> Map:
    kept = Map({key: value for key, value in mapping.items() if key in keys})
    kept.marks = {key: mark for key, mark in getattr(mapping, "marks", {}).items() if key in kept}
    return kept


def _copy(node: Node) -> Node:
    if isinstance(node, dict):
        mapping = joined(node, {})
        mapping.update({key: _copy(value) for key, value in node.items()})
        return mapping
    if isinstance(node, list):
        items = Seq(map(_copy, node))
        items.marks = list(getattr(node, "marks", ()))
        return items
    return node
