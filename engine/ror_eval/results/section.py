"""A report is an ordered list of sections, and a section is a list of blocks."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from ror_eval.results.grid import Grid

if TYPE_CHECKING:
    from ror_eval.results.charts import BarChart, LineChart
    from ror_eval.results.tornado import Tornado


class Verdict(NamedTuple):
    """The decision that a report leads with."""

    text: str
    first: str
    by: str
    """`first` and `by` say it in a few words each, for a table of several scenarios."""
    is_good: bool


class Paragraph(NamedTuple):
    text: str
    is_small_print: bool = False


class Bullet(NamedTuple):
    text: str
    passed: bool | None = None
    """This is None unless the bullet reports a check."""


class Bullets(NamedTuple):
    items: Sequence[Bullet]


Block: TypeAlias = "Paragraph | Bullets | Grid | LineChart | BarChart | Tornado"
"""Line and bar charts are drawn only in HTML. Text and Markdown draw a tornado in characters."""


@dataclass(frozen=True, kw_only=True)
class Section:
    id: str
    blocks: Sequence[Block]
    title: str = ""
    """A terminal leaves this heading out, so the blocks must make sense without it."""
    needs_title: bool = False
    """A terminal shows the heading of such a section after all."""
    is_detail: bool = False
    """Markdown folds a detail, and a terminal leaves it out."""
    is_appendix: bool = False
    """An appendix follows the checks."""
