"""How the steps of this stage refuse."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date

from ror_eval.problems import Refused
from ror_eval.read.document import Document, Where
from ror_eval.read.source import Entry
from ror_eval.times import label


class Fault(Exception):
    """Something that makes one investment or reference unusable."""

    def __init__(self, where: Where, message: str) -> None:
        self.where, self.message = where, message


@contextmanager
def recorded(document: Document, suffix: str = "") -> Iterator[None]:
    """A fault, or a data file's refusal, ends only this block, and is kept among the document's problems."""
    try:
        yield
    except Fault as fault:
        document.refuse(fault.where, fault.message + suffix)
    except Refused as refused:
        document.add(*refused.problems)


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
