"""A metric's result as a report holds it."""

from ror_eval.arithmetic.rounding import significant
from ror_eval.base.result import Result
from ror_eval.limits import DEFAULT_DIGITS
from ror_eval.measure.metric import Metric
from ror_eval.report import Cell


def cell_of(result: Result, metric: Metric, digits: int, rank: int | None = None) -> Cell:
    basis = metric.basis if metric.unit == "rate" else None
    roots = None if result.roots is None else tuple(str(significant(root, digits)) for root in result.roots)
    if result.value is None:
        return Cell(
            result.status, metric.unit, basis, roots=roots, reason=result.reason, notes=result.notes, label=metric.label
        )
    precise = significant(result.value, digits)
    return Cell(
        "ok",
        metric.unit,
        basis,
        precise.nearest_float,
        str(precise),
        rank,
        roots,
        notes=result.notes,
        label=metric.label,
        _number=precise if digits >= DEFAULT_DIGITS else significant(result.value, DEFAULT_DIGITS),
        _places=metric.places,
        _total=None if result.total is None or basis != "year" else significant(result.total, DEFAULT_DIGITS),
    )
