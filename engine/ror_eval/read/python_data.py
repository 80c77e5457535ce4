"""A scenario given as Python objects, turned into the text that a file would hold."""

import numbers
from collections.abc import Iterable
from datetime import date

from ror_eval import limits
from ror_eval.arithmetic.exact import number
from ror_eval.arithmetic.rounding import significant
from ror_eval.base.document import Blank, Document, Node
from ror_eval.base.problems import Place, Refused
from ror_eval.base.reader import Table
from ror_eval.read.frames import is_frame, table_of

NAME = "scenario"


_HOLD_SERIES = ("flows", "valuations", "returns", "levels", "yields", "value")


def read_python(data: object, tables: dict[str, Table] | None = None) -> Document:
    """Each DataFrame that stands for a data file is added to `tables`, under the name that takes its place."""
    return Document(NAME, _node(data, (), {} if tables is None else tables))


def _node(value: object, keys: tuple[str, ...], tables: dict[str, Table]) -> Node:
    if len(keys) > limits.NESTING:
        raise Refused(Place(NAME).problem(f"this is nested past the limit of {limits.NESTING} levels"))
    if is_frame(value) and keys and (keys[-1] in ("file", *_HOLD_SERIES) or keys[-2:-1] == ("lines",)):
        name = f"DataFrame {len(tables) + 1}"
        tables[name] = table_of(value)
        return name if keys[-1] == "file" else {"file": name}
    if hasattr(value, "items"):
        pairs = list(value.items())
        mapping = {text_of(key): _node(item, (*keys, text_of(key)), tables) for key, item in pairs}
        if len(mapping) < len(pairs):
            raise Refused(Place(NAME).problem("a mapping has one key twice; give each name or time once"))
        return mapping
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return [_node(item, (*keys, ""), tables) for item in value]
    return text_of(value)


def text_of(value: object) -> str:
    """A float is the shortest decimal that stands for it. A fraction has as many digits as a number may."""
    if value is None:
        return Blank()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return float.__repr__(value)
    if isinstance(value, date):
        return f"{value.year:04}-{value.month:02}-{value.day:02}"
    if isinstance(value, numbers.Rational):
        return str(significant(number(value), limits.NUMBER_DIGITS - 10))
    return str(value)
