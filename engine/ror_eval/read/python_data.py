"""A scenario given as Python objects or DataFrames, turned into the text and tables that files would hold.

pandas is never imported here.
"""

import numbers
import sys
from collections.abc import Iterable
from datetime import date
from typing import Any

from ror_eval import limits
from ror_eval.arithmetic.exact import number
from ror_eval.arithmetic.rounding import significant
from ror_eval.base.document import Blank, Document, Node
from ror_eval.base.files import Table
from ror_eval.base.problems import Place, Refused

NAME = "scenario"
_SERIES_KEYS = ("flows", "valuations", "returns", "levels", "yields", "value")


def is_frame(value: object) -> bool:
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].DataFrame)


def read_python(data: object, tables: dict[str, Table] | None = None) -> Document:
    """Turn Python objects into a document.

    Each DataFrame that stands for a data file is added to `tables`, under the name that takes its place.
    """
    return Document(NAME, _to_node(data, (), {} if tables is None else tables))


def _to_node(value: object, keys: tuple[str, ...], tables: dict[str, Table]) -> Node:
    """Turn a value into a tree of text. `keys` lead to it from the top of the scenario."""
    if len(keys) > limits.NESTING:
        raise Refused(Place(NAME).problem(f"this is nested past the limit of {limits.NESTING} levels"))
    if is_frame(value) and keys and (keys[-1] in ("file", *_SERIES_KEYS) or keys[-2:-1] == ("lines",)):
        name = f"DataFrame {len(tables) + 1}"
        tables[name] = table_of(value)
        return name if keys[-1] == "file" else {"file": name}
    if hasattr(value, "items"):
        pairs = list(value.items())
        mapping = {text_of(key): _to_node(item, (*keys, text_of(key)), tables) for key, item in pairs}
        if len(mapping) < len(pairs):
            raise Refused(Place(NAME).problem("a mapping has one key twice; give each name or time once"))
        return mapping
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return [_to_node(item, (*keys, ""), tables) for item in value]
    return text_of(value)


def text_of(value: object) -> str:
    """Write a value as a scenario file would.

    A float is the shortest decimal that stands for it. A fraction has as many digits as a number may.
    """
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


def table_of(frame: Any) -> Table:
    """Turn a DataFrame into a table. Its index is the first column, unless it only numbers the rows."""
    index = frame.index
    is_numbering = index.name is None and index.dtype.kind in "iu" and (not len(index) or index.min() < 1900)
    if not is_numbering:
        default_name = "Date" if index.dtype.kind in "MO" else "Year"
        names = [name or default_name for name in index.names]
        frame = frame.reset_index(names=names, allow_duplicates=True)
    cells = frame.astype(object).where(frame.notna(), None)
    rows = [list(map(_to_cell, row)) for row in cells.itertuples(index=False, name=None)]
    has_headers = list(frame.columns) != list(range(len(frame.columns)))
    if has_headers:
        rows.insert(0, list(map(str, frame.columns)))
    return Table(rows=rows, decimal=".")


def _to_cell(value: object) -> object:
    return end_of(value) if hasattr(value, "end_time") else value


def end_of(period: Any) -> object:
    """Return a pandas Period's last day. Write whole months as months, so that they are twelfths of a year apart."""
    start, end = period.start_time, period.end_time
    if start.is_month_start and end.is_month_end:
        return f"{end.year:04}-{end.month:02}"
    return end
