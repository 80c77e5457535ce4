"""What a plan and each of its proposals take from the plan's keys, before either is validated."""

import os
from collections.abc import Collection, Mapping
from pathlib import Path

from ror_eval.base.document import Document, Map, Node, Seq
from ror_eval.load.extends import claim, joined, merged_over

_DEFAULT_KEYS = ("discount_rate", "exchange_rates")
"""A proposal takes these only where it gives none."""
_OVERRIDING_KEYS = ("as_of", "what_if")
"""The plan's values of these replace a proposal's."""


def under_plan(proposal: Document, folder: Path, plan: Document, plan_folder: Path, own: Collection[str]) -> Document:
    """Return the proposal without the keys that stay its `own`, and with those that the plan gives to all."""
    assert isinstance(proposal.data, dict) and isinstance(plan.data, dict)
    from_plan = _deep_copy(_pick(plan.data, (*_DEFAULT_KEYS, *_OVERRIDING_KEYS, "currency")))
    assert isinstance(from_plan, dict)
    path_to_plan = Path(os.path.relpath(plan_folder, folder)).as_posix()
    claim(from_plan, 1 + len(proposal.extended), path_to_plan)

    data = _pick(proposal.data, proposal.data.keys() - own)
    overrides = _pick(from_plan, _OVERRIDING_KEYS)
    is_converted = "exchange_rates" in from_plan
    written = data.get("investments")
    if isinstance(written, dict):
        investments = joined(written, {})
        for name, investment in written.items():
            if not isinstance(investment, dict):
                continue
            # The plan's currency will replace the proposal's, so each investment keeps that as its own.
            inherited_keys = ["currency"] if is_converted and "sum" not in investment else []
            kept_keys = investment.keys() - overrides.keys()
            investments[name] = joined(_pick(data, inherited_keys), _pick(investment, kept_keys))
        data["investments"] = investments
    if is_converted:
        overrides = joined(overrides, _pick(from_plan, ["currency"]))
    data = merged_over(_pick(from_plan, _DEFAULT_KEYS), data)
    data = joined(data, overrides)
    return proposal._replace(data=data, extended=(*proposal.extended, plan.file, *plan.extended))


def with_what_ifs_for(document: Document, names: Mapping[str, str], inputs: Collection[str]) -> Document:
    """Narrow the plan's what-ifs to these `inputs` and investments. `names` has what this document calls each."""
    assert isinstance(document.data, dict)
    what_ifs = document.data.get("what_if")
    if not isinstance(what_ifs, dict):
        return document
    data = joined(document.data, {})
    kept = joined(what_ifs, {})
    for title, what_if in what_ifs.items():
        if isinstance(what_if, dict):
            kept[title] = _narrow_what_if(what_if, names, inputs)
    data["what_if"] = kept
    return document._replace(data=data)


def _narrow_what_if(what_if: dict[str, Node], names: Mapping[str, str], inputs: Collection[str]) -> Map:
    """Keep only these inputs and investments. A what-if that is only for other investments becomes empty."""
    narrowed = joined(what_if, {})
    changed_inputs = what_if.get("inputs")
    if isinstance(changed_inputs, dict):
        narrowed["inputs"] = _pick(changed_inputs, inputs)
    if only := only_in(what_if):
        narrowed["only"] = [names[name] for name in only if name in names]
        if not narrowed["only"]:
            return _pick(what_if, ())
    return narrowed


def only_in(what_if: Node) -> list[str]:
    """List the names under `only` in a what-if that is not yet validated."""
    if not isinstance(what_if, dict):
        return []
    only = what_if.get("only", [])
    if not isinstance(only, list):
        only = [only]
    return [name for name in only if isinstance(name, str)]


def _pick(mapping: dict[str, Node], keys: Collection[str]) -> Map:
    """Copy these keys of a mapping, with their places in the file."""
    kept = Map({key: value for key, value in mapping.items() if key in keys})
    kept.marks = {key: mark for key, mark in getattr(mapping, "marks", {}).items() if key in kept}
    return kept


def _deep_copy(node: Node) -> Node:
    """Copy a node and all that is in it, with their places in the file."""
    if isinstance(node, dict):
        mapping = joined(node, {})
        mapping.update({key: _deep_copy(value) for key, value in node.items()})
        return mapping
    if isinstance(node, list):
        items = Seq(map(_deep_copy, node))
        items.marks = list(getattr(node, "marks", ()))
        return items
    return node
