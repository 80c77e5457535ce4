"""One metric of one investment, as a report holds it, as text and as JSON."""

from dataclasses import dataclass
from typing import NamedTuple

from ror_eval.arithmetic.exact import Number
from ror_eval.arithmetic.figures import figure, places_for
from ror_eval.arithmetic.rounding import Rounded, as_float
from ror_eval.base.result import Status
from ror_eval.base.words import printable

_NO_VALUE = {"not_applicable": "n/a", "undefined": "undefined", "ambiguous": "ambiguous", "error": "error"}


class MetricInfo(NamedTuple):
    id: str
    title: str
    unit: str
    better: str | None
    group: str
    named: bool
    """Whether it was asked for by name, and so is shown even where it applies to no investment."""
    label: str = ""
    basis: str | None = None


@dataclass(frozen=True, repr=False)
class Cell:
    """One metric of one investment."""

    status: Status
    unit: str
    basis: str | None = None
    value: float | None = None
    """The nearest float. None without a value, or beyond a float's range."""
    precise: str | None = None
    """The value to the digits asked for, every one of them right."""
    rank: int | None = None
    roots: tuple[str, ...] | None = None
    reason: str | None = None
    notes: tuple[str, ...] = ()
    label: str = ""
    """The metric's own unit, such as `USD/MWh`."""
    _number: Rounded | None = None
    _total: Rounded | None = None
    _places: int | None = None

    @property
    def number(self) -> Number | None:
        """The value as a fraction, to 30 digits or more, or None."""
        return self._number.number if self._number else None

    @property
    def total(self) -> Number | None:
        """The return over the span itself, for a rate that was annualised from under a year."""
        return self._total.number if self._total else None

    def __str__(self) -> str:
        if self.number is None:
            return f"{self.status}: {self.reason}"
        return f"{figure(self.number, self.unit, 2 if self._places is None else self._places)} {self.label}".rstrip()

    def __repr__(self) -> str:
        return f"<{self}>"


def cell_text(cell: Cell, more_places: int = 0) -> str:
    if cell.number is None:
        return _NO_VALUE[cell.status]
    places = places_for(cell.number, cell.unit) if cell._places is None else cell._places
    text = figure(cell.number, cell.unit, places + more_places)
    return text if cell.total is None else f"{text} ({figure(cell.total, cell.unit)} total)"


def title_of(metric: MetricInfo) -> str:
    """A unit of the metric's own is said once, and not beside each figure."""
    is_unsaid = metric.unit == "rate" and metric.basis == "period" and "period" not in metric.title.lower()
    label = metric.label or ("per period" if is_unsaid else "")
    return printable(f"{metric.title} ({label})" if label else metric.title)


def cell_fields(cell: Cell) -> dict[str, object]:
    fields: dict[str, object] = {"status": cell.status, "unit": cell.unit}
    if cell.basis:
        fields["basis"] = cell.basis
    if cell.label:
        fields["label"] = cell.label
    fields["value"] = cell.value
    if cell.status == "ok":
        fields |= {"precise": cell.precise, "rank": cell.rank}
    else:
        fields["reason"] = cell.reason
    if cell.total is not None:
        fields["total"] = as_float(cell.total)
    if cell.roots is not None:
        fields["roots"] = cell.roots
    fields["notes"] = cell.notes
    return fields


def plain_data(value: object) -> object:
    """Each named tuple in the value becomes a mapping."""
    if not isinstance(value, tuple | list):
        return value
    items = list(map(plain_data, value))
    return dict(zip(value._fields, items)) if hasattr(value, "_fields") else items
