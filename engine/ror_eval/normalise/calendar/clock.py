"""An investment's times are all dates or all numbers."""

from collections.abc import Sequence
from datetime import date
from typing import Protocol

from ror_eval.base.document import Where
from ror_eval.base.faults import Fault
from ror_eval.base.times import When, label


class Timed(Protocol):
    @property
    def when(self) -> When: ...

    @property
    def where(self) -> Where: ...


def require_one_clock(entries: Sequence[Timed]) -> None:
    dated = isinstance(entries[0].when, date)
    for entry in entries:
        if isinstance(entry.when, date) is not dated:
            raise Fault(
                entry.where,
                f"{label(entry.when)} is {'a number of periods' if dated else 'a date'}, but "
                f"{label(entries[0].when)} is "
                f"{'a date' if dated else 'a number of periods'}; use dates throughout, or numbers throughout",
            )


def earliest(entries: Sequence[Timed]) -> When:
    require_one_clock(entries)
    return min(entry.when for entry in entries)
