"""A metric's notes, and the lines and tables that it shows for `explain`."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date

from ror_eval.arithmetic.exact import number
from ror_eval.arithmetic.figures import brief
from ror_eval.results.blocks import Grid


class _Shown:
    """A number for `str.format`, whose format is its unit: `{beta}`, `{npv:money}`, `{irr:rate}`."""

    def __init__(self, value: object) -> None:
        self._value = value

    def __format__(self, unit: str) -> str:
        if self._value is None:
            return ""
        if isinstance(self._value, str | date):
            return str(self._value)
        return brief(number(int(self._value) if isinstance(self._value, bool) else self._value), unit, digits=10)


def _line(template: str, values: Mapping[str, object]) -> str:
    return template.format_map({name: _Shown(value) for name, value in values.items()}) if values else template


def _table(columns: Mapping[str, str], rows: Iterable[Sequence[object]]) -> Grid:
    cells = (tuple(format(_Shown(value), unit) for value, unit in zip(row, columns.values())) for row in rows)
    return Grid(tuple(columns), tuple(cells))


class MetricNotes:
    """What one metric says beside its value."""

    def __init__(self, *, explaining: bool = False) -> None:
        self._explaining = explaining
        self.notes: list[str] = []
        self.working: list[str | Grid] = []

    def show(self, template: str, values: Mapping[str, object]) -> None:
        if self._explaining:
            self.working.append(_line(template, values))

    def show_table(self, columns: Mapping[str, str], rows: Iterable[Sequence[object]]) -> None:
        if self._explaining:
            self.working.append(_table(columns, rows))

    def show_also(self, working: Iterable[str | Grid]) -> None:
        """Add the working of a metric that this one uses."""
        self.working += [step for step in working if step not in self.working]
