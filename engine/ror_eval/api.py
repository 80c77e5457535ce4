"""`evaluate` and `irr`, for programs and notebooks."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from fractions import Fraction
from itertools import repeat
from operator import mul, truediv
from pathlib import Path
from typing import Any, Protocol

from ror_eval.arithmetic.exact import Exact, exact, integers
from ror_eval.arithmetic.libraries import mpf
from ror_eval.arithmetic.precision import working_precision
from ror_eval.base.numerals import read_number
from ror_eval.base.plugins import PluginFault
from ror_eval.base.problems import UsageError
from ror_eval.base.result import Result
from ror_eval.base.times import Month, month_index
from ror_eval.compare.results import Request
from ror_eval.limits import DEFAULT_DIGITS
from ror_eval.pipeline import Pipeline, require_digits
from ror_eval.plugin.registry import Registry
from ror_eval.read.python_data import end_of, text_of
from ror_eval.results.report import ScenarioResult
from ror_eval.roots.choose import internal_rate
from ror_eval.roots.flows import WholeFlows
from ror_eval.roots.solve import netted
from ror_eval.validate import fields

_GUARD_DIGITS = 12


class DataFrameLike(Protocol):
    """A pandas DataFrame, for type checkers."""

    def itertuples(self) -> Iterable[object]: ...


def evaluate(
    scenario: str | os.PathLike[str] | Mapping[str, object] | DataFrameLike,
    *,
    metrics: str | Iterable[str] | None = None,
    rank_by: str | None = None,
    digits: int = DEFAULT_DIGITS,
    plugins: Iterable[object] = (),
    data_roots: Iterable[str | os.PathLike[str]] = (),
) -> ScenarioResult:
    """Evaluate one scenario, and return its results. It is a file's path, or a mapping with the same keys.

    A pandas DataFrame may stand wherever a data file may, in the mapping or in its place.

    A faulty scenario gives a result whose `status` is `invalid`, with its `errors`. A faulty argument raises
    `ValueError`. `plugins` are modules, or paths of Python files.
    """
    if isinstance(plugins, str):
        plugins = [plugins]
    registry = Registry(plugins)
    for fault in registry.faults:
        warnings.warn(fault, RuntimeWarning, stacklevel=2)
    if isinstance(metrics, str):
        metrics = metrics.replace(",", " ").split()
    request = Request(list(metrics or ()), rank_by, digits, formats=frozenset(["text"]))
    pipeline = Pipeline(registry, request, tuple(map(Path, data_roots))).checked()
    result = pipeline.file(Path(scenario)) if isinstance(scenario, str | os.PathLike) else pipeline.mapping(scenario)
    try:
        pipeline.require_known_metrics([result])
    except PluginFault as fault:
        raise UsageError(str(fault)) from None
    return result


def irr(amounts: Iterable[object], dates: Iterable[object] | None = None, digits: int = DEFAULT_DIGITS) -> Result:
    """Find the IRR of `amounts`, one period apart or on `dates` (ACT/365F), with every real root above −100%.

    A pandas Series that is indexed by dates brings its own. `value` and `roots` are mpmath numbers that are right to
    `digits` significant digits. Input that cannot be read raises `ValueError`.
    """
    require_digits(digits)
    if isinstance(amounts, Mapping | str):
        raise ValueError("give the amounts as a list, and their dates as a second list")
    if dates is None:
        dates = _dates_in_index(amounts)
    numerators, scale = _scale_to_integers(list(amounts))
    ticks: Sequence[int]
    if dates is None:
        ticks = range(len(numerators))
        per_year = 1
    else:
        ticks, per_year = _dates_as_ticks(list(dates))
    if len(ticks) != len(numerators):
        raise ValueError(f"there are {len(numerators)} amounts but {len(ticks)} dates")
    with working_precision(digits):
        bits = (max(digits, DEFAULT_DIGITS) + _GUARD_DIGITS) * 10 // 3
        flows = WholeFlows(*netted(ticks, numerators), per_year, scale)
        return internal_rate(flows, bits=bits)


def _dates_in_index(amounts: object) -> list[object] | None:
    """Return the index of a pandas Series, if it holds dates, periods, or text that is spelt as dates."""
    index = getattr(amounts, "index", None)
    if not isinstance(index, Iterable):  # A list's `index` is a method.
        return None
    from ror_eval.datafiles.tables.cells import is_date

    labels = [end_of(label) if hasattr(label, "end_time") else label for label in index]
    if any(isinstance(label, date | str) and is_date(label) for label in labels):
        return labels
    return None


def _scale_to_integers(amounts: list[Any]) -> tuple[list[int], int]:
    """Scale the amounts to whole numbers. Return those, and their common denominator."""
    kinds = set(map(type, amounts))
    if kinds <= {int}:
        return amounts, 1
    if kinds <= {int, float} and sum(map(abs, amounts)) < 1e13:
        cents = list(map(float.__round__, map(mul, amounts, repeat(100.0))))
        if list(map(truediv, cents, repeat(100))) == amounts:  # Then each is its float's shortest decimal.
            return cents, 100
    return integers(map(_read_amount, amounts))


def _read_amount(amount: object) -> Exact:
    if isinstance(amount, Fraction | mpf):
        return exact(amount)
    return read_number(text_of(amount))


def _dates_as_ticks(dates: list[Any]) -> tuple[Sequence[int], int]:
    """Number the dates in days, or in months if all are months. Return the numbers, and how many make a year."""
    if set(map(type, dates)) <= {date}:
        return list(map(date.toordinal, dates)), 365
    days = [fields.day(text_of(value)) for value in dates]
    if all(isinstance(day, Month) for day in days):
        return list(map(month_index, days)), 12
    return list(map(date.toordinal, days)), 365
