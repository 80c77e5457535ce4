"""Whether a name that an analysis is given is that of an input."""

from ror_eval.base.document import Document, names_under
from ror_eval.base.problems import quoted, suggestion


def why_no_input(name: str, document: Document, *others: str) -> str | None:
    """`discount_rate` counts as an input, and so do any `others`."""
    known = [*names_under("inputs", document.data), "discount_rate", *others]
    if name in known:
        return None
    if name in names_under("lines", document.data):
        return f"{name} is a line, and only inputs are moved; multiply the line by one"
    return f"unknown input {quoted(name)}; {suggestion(name, known)}"
