"""The record by which a plugin adds a report format."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ror_eval.results.report import Report


@dataclass(frozen=True, kw_only=True)
class Medium:
    """Where a report is going. Only a terminal has another width, colour or encoding than the default."""

    width: int = 80
    colour: bool = False
    encoding: str = "utf-8"
    max_length: int = 1_000_000
    """The most bytes that Markdown may take. GitHub drops a job's summary that is over 1 MiB."""


@dataclass(frozen=True, kw_only=True)
class Format:
    """A way to write a report."""

    name: str
    """The word after `--format`."""
    render: Callable[[Report, Medium], str | bytes]
    """Text is written as UTF-8, and bytes as they are."""
    extensions: Sequence[str] = ()
    """The endings, such as `.md`, by which `--output` chooses this format."""
    curves: bool = False
    """Whether `render` draws the investments' `curves`, which are worked out only when a format asks."""
    cash_tables: bool = False
    """Whether `render` shows each investment's `cash_table`, which is likewise worked out only then."""
