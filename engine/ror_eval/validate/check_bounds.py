"""Checks with their names resolved, and their bounds read in the unit of their metric."""

from collections.abc import Callable, Collection
from typing import NamedTuple

from ror_eval.arithmetic.exact import Exact
from ror_eval.base.document import Node, Path
from ror_eval.base.faults import Problems
from ror_eval.base.numerals import last_place, read_number, read_rate, read_ratio
from ror_eval.base.problems import Place, quoted, suggestion
from ror_eval.validate import models
from ror_eval.validate.base import validated
from ror_eval.validate.metric_options import ALL, KnownMetrics, cannot_rank, unknown_metric

READERS = {"rate": read_rate, "ratio": read_ratio, "money": read_number, "years": read_number}


class Check(NamedTuple):
    """A validated check, with its bounds as numbers."""

    written: models.WrittenCheck
    path: Path
    place: Place
    bounds: dict[str, Exact]
    """The `min`, `max`, `equals` and `within` that were given."""
    last_place: Exact | None
    """What one unit in the last digit of `equals` is worth."""

    @property
    def metric(self) -> str | None:
        return self.written.metric or self.written.by


class CheckTargets(NamedTuple):
    """What a check may refer to, beside investments, whose names may come from a data file."""

    what_ifs: Collection[str]
    metrics: KnownMetrics


def validated_check(
    model: type[models.WrittenCheck], data: Node, path: Path, place: Place, names: CheckTargets, problems: Problems
) -> Check | None:
    """Validate one check, and record what is wrong with it. Return None if it cannot be used at all."""
    check = validated(model, data, path, problems)
    if check is None:
        return None
    what_ifs = [*names.what_ifs, ALL]
    if check.what_if is not None and check.what_if not in what_ifs:
        cure = suggestion(check.what_if, what_ifs)
        problems.refuse((*path, "what_if"), f"unknown what-if {quoted(check.what_if)}; {cure}")
    for key, id in (("metric", check.metric), ("by", check.by)):
        if id is not None and id not in names.metrics:
            problems.refuse((*path, key), unknown_metric(id, names.metrics))
            return None

    if check.by is not None and not names.metrics[check.by].better:
        problems.refuse((*path, "by"), cannot_rank(check.by))
    unit = names.metrics[check.metric].unit if check.metric else "ratio"
    bounds = _read_bounds(check, READERS[unit], path, problems)
    last_digit = None
    if check.equals and "equals" in bounds:
        last_digit = last_place(check.equals)
    return Check(check, path, place, bounds, last_digit)


def _read_bounds(
    check: models.WrittenCheck, read: Callable[[str], Exact], path: Path, problems: Problems
) -> dict[str, Exact]:
    bounds = {}
    for key, text in (("min", check.min), ("max", check.max), ("equals", check.equals), ("within", check.within)):
        if text is not None:
            try:
                bounds[key] = read(text)
            except ValueError as error:
                problems.refuse((*path, key), str(error))
    if "min" in bounds and "max" in bounds and bounds["min"] > bounds["max"]:
        problems.refuse((*path, "min"), f"{check.min} is above max, {check.max}, so the check could never hold")
    if "within" in bounds and bounds["within"] < 0:
        problems.refuse((*path, "within"), f"{check.within} is a distance, so it cannot be negative")
    return bounds
