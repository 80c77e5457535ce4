"""A reader's `Table`, with what only the built-in readers know of the file."""

from dataclasses import dataclass
from datetime import date

from ror_eval.base.files import Table
from ror_eval.base.words import listed

EPOCH_1900, EPOCH_1904 = date(1899, 12, 30), date(1904, 1, 1)


@dataclass(frozen=True, kw_only=True)
class WorkbookTable(Table):
    epoch: date = EPOCH_1900
    """The day from which the workbook counts its serial dates."""
    other_sheets: tuple[str, ...] = ()
    encodings: tuple[str, ...] = ()
    """The code pages that a text could be in, if it is not Unicode. It was read in the first."""

    @property
    def doubt_of_text(self) -> str:
        """What to say after the file's name, unless it is Unicode or plainly Windows-1252."""
        if self.encodings in ((), ("cp1252",)):
            return ""
        first, *others = self.encodings
        doubt = f", though it could be {listed(others, 'or')}" if others else ""
        return f"is not UTF-8, and was read as {first}{doubt}; if its words look wrong, set encoding"


def as_workbook_table(table: Table) -> WorkbookTable:
    if isinstance(table, WorkbookTable):
        return table
    return WorkbookTable(
        rows=table.rows, lines=table.lines, sheet=table.sheet, notes=table.notes, decimal=table.decimal
    )
