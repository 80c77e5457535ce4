"""A part of a scenario, as one short line."""

from ror_eval.base.document import Node
from ror_eval.base.words import counted

_MOST_LISTED = 6


def text_of(node: Node) -> str:
    if isinstance(node, str):
        return " ".join(node.split())
    if len(node) > _MOST_LISTED:
        inner = node if isinstance(node, list) else list(node.values())
        return counted(len(node), "number" if isinstance(inner[0], str) else "row")
    if isinstance(node, list):
        return f"[{', '.join(map(_nested, node))}]"
    return ", ".join(f"{key}: {_nested(value)}" for key, value in node.items())


def _nested(node: Node) -> str:
    return f"{{{text_of(node)}}}" if isinstance(node, dict) else text_of(node)
