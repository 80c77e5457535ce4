"""The lines and tables that a metric shows for `explain`."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from ror_eval.arithmetic.figures import brief


class WorkingTable(NamedTuple):
    headers: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]


class _Shown:
    """A number for `str.format`, whose format is its unit: `{beta}`, `{npv:money}`, `{irr:rate}`."""

    def __init__(self, value: Any) -> None:
        self._value = value

    def __format__(self, unit: str) -> str:
        if self._value is None or isinstance(self._value, str | date):
            return "" if self._value is None else str(self._value)
        return brief(self._value, unit, digits=10)


def line(template: str, values: Mapping[str, Any]) -> str:
    return template.format_map({name: _Shown(value) for name, value in values.items()}) if values else template


def table(columns: Mapping[str, str], rows: Iterable[Sequence[Any]]) -> WorkingTable:
    cells = (tuple(format(_Shown(value), unit) for value, unit in zip(row, columns.values())) for row in rows)
    return WorkingTable(tuple(columns), tuple(cells))
