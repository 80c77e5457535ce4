"""The currency signs and codes on amounts that were typed in a scenario."""

from collections.abc import Iterator

from ror_eval.base.document import Path, Where
from ror_eval.base.numerals import written

_AMOUNT_KEYS = ("flows", "valuations", "initial", "final", "income", "expenses", "fees", "taxes")


def typed_currencies(investment: object, path: Path) -> list[tuple[str, Where]]:
    """Each amount that was typed with a currency, from an investment as it was written."""
    if not isinstance(investment, dict):
        return []
    return [
        found for key in _AMOUNT_KEYS if key in investment for found in currencies_under(investment[key], (*path, key))
    ]


def currencies_under(node: object, path: Path) -> Iterator[tuple[str, Path]]:
    if isinstance(node, str):
        parts = written(node)
        if parts and parts.currency:
            yield parts.currency, path
    elif isinstance(node, list) or (isinstance(node, dict) and "file" not in node):
        items = node.values() if isinstance(node, dict) else node
        if set(map(type, items)) == {str} and not "".join(items).strip("-.0123456789"):
            return
        for key, item in node.items() if isinstance(node, dict) else enumerate(node):
            is_bare = isinstance(item, str) and item[-1:].isdigit() and item.lstrip("-")[:1].isdigit()
            if not is_bare and key not in ("note", "name"):
                yield from currencies_under(item, (*path, key))
