"""A pandas DataFrame as the table that a file would hold. pandas is not imported: whoever has a frame has done so."""

import sys
from typing import Any

from ror_eval.base.reader import Table


def is_frame(value: object) -> bool:
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].DataFrame)


def table_of(frame: Any) -> Table:
    """Its index is the first column, unless it only numbers the rows."""
    index = frame.index
    is_numbering = index.name is None and index.dtype.kind in "iu" and (not len(index) or index.min() < 1900)
    if not is_numbering:
        names = [name or ("Date" if index.dtype.kind in "MO" else "Year") for name in index.names]
        frame = frame.reset_index(names=names, allow_duplicates=True)
    cells = frame.astype(object).where(frame.notna(), None)
    rows = [list(map(_cell, row)) for row in cells.itertuples(index=False, name=None)]
    has_headers = list(frame.columns) != list(range(len(frame.columns)))
    return Table(rows=[list(map(str, frame.columns)), *rows] if has_headers else rows, decimal=".")


def _cell(value: object) -> object:
    return end_of(value) if hasattr(value, "end_time") else value


def end_of(period: Any) -> object:
    """A pandas Period's last day. Whole months are written as months, so that they are twelfths of a year apart."""
    start, end = period.start_time, period.end_time
    return f"{end.year:04}-{end.month:02}" if start.is_month_start and end.is_month_end else end
