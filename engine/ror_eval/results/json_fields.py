"""Results as the plain data of a JSON report."""

from ror_eval.arithmetic.rounding import as_float
from ror_eval.results.report import Cell


def plain_data(value: object) -> object:
    """Each named tuple in the value becomes a mapping."""
    if not isinstance(value, tuple | list):
        return value
    items = list(map(plain_data, value))
    return dict(zip(value._fields, items)) if hasattr(value, "_fields") else items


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
