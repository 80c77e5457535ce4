"""How the steps of this stage refuse."""

from collections.abc import Sequence
from datetime import date

from ror_eval.read.document import Where
from ror_eval.read.source import Entry
from ror_eval.times import label


class Fault(Exception):
    """Something that makes one investment or reference unusable."""

    def __init__(self, where: Where, message: str) -> None:
        self.where, self.message = where, message


def require_one_clock(entries: Sequence[Entry]) -> None:
    dated = isinstance(entries[0].when, date)
    for entry in entries:
        if isinstance(entry.when, date) is not dated:
            raise Fault(
                entry.where,
                f"{label(entry.when)} is {'a number of periods' if dated else 'a date'}, but "
                f"{label(entries[0].when)} is "
                f"{'a date' if dated else 'a number of periods'}; use dates throughout, or numbers throughout",
            )
