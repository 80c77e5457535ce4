"""What a changed value was and is, in a few words."""

from ror_eval.base.document import Node, text_of

_FOR_THE_READER = ("name", "note", "description", "unit")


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
