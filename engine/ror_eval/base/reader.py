"""The record by which a plugin adds a kind of data file."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Table:
    """The cells of a data file, or of one of its sheets."""

    rows: Sequence[Sequence[object]]
    """Headers, titles and all. A cell is text, a number, a date or None."""
    lines: Sequence[int] | None = None
    """The line on which each row starts, if not one to a line from 1."""
    sheet: str | None = None
    notes: Sequence[str] = ()
    """Each completes a sentence that starts with the file's name."""
    decimal: str | None = None
    """The decimal mark that the kind of file suggests, for numbers in text that could be read either way."""


@dataclass(frozen=True, kw_only=True)
class Reader:
    """A way to read a kind of data file."""

    name: str
    extensions: Sequence[str]
    read: Callable[[bytes, str | None], Table]
    """This function takes a file's bytes and the `sheet` that was asked for.

    A `ValueError` refuses the file with its message.
    """
