"""Lists and figures inside sentences."""

from collections.abc import Sequence

from ror_eval import Number, figure

_MOST_ITEMS = 5
_MOST_PLACES = 30


def joined(items: Sequence[str]) -> str:
    """Join the items as in "A, B and C". Cut a long list short, as in "A, B, C, D and 3 more"."""
    if len(items) == 1:
        return items[0]
    if len(items) > _MOST_ITEMS:
        items = [*items[: _MOST_ITEMS - 1], f"{len(items) - _MOST_ITEMS + 1} more"]
    return f"{', '.join(items[:-1])} and {items[-1]}"


def pair(a: Number, b: Number, unit: str) -> tuple[str, str]:
    """Format two figures with no more places than it takes to tell them apart. Large sums of money need no cents."""
    places = 0 if unit == "money" and min(abs(a), abs(b)) >= 1000 else 2
    while a != b and places < _MOST_PLACES and figure(a, unit, places) == figure(b, unit, places):
        places += 2
    return figure(a, unit, places), figure(b, unit, places)


def short(value: Number) -> str:
    """Format a number without trailing zeros, as in `6` or `2.5`."""
    text = figure(value)
    if "e" in text:
        return text
    return text.removesuffix("0").removesuffix(".0")
