"""A breakdown as tables: a row for each period, and a column for each investment and benchmark."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ror_eval.blocks.grid import Entry, Footnotes, Grid, Row, cell_text, heading
from ror_eval.core.words import plain
from ror_eval.report import Cell, InvestmentResult, Period

_BY = {"years": "by year", "quarters": "by quarter", "months": "by month", "trailing": "trailing"}
_TRAILING = ("YTD", "1y", "3y", "5y", "10y")
_BORROWED = "there is no valuation at "


class Column(NamedTuple):
    title: str
    periods: dict[str, tuple[Period, Cell]]
    """By label."""


def breakdowns(investments: Sequence[InvestmentResult], notes: Footnotes) -> list[tuple[str, Grid]]:
    """MWRR has a table of its own only where it differs from TWRR."""
    tables = []
    for kind in dict.fromkeys(period.kind for each in investments for period in each.breakdown or ()):
        twrr, mwrr = (_columns(investments, kind, pick) for pick in (_twrr, _mwrr))
        tables.append((f"TWRR, {_BY[kind]}", _grid([*twrr, *benchmark_columns(investments, kind)], kind, notes)))
        differing = [ours for ours, theirs in zip(mwrr, twrr) if _differs(ours, theirs)]
        if differing:
            tables.append((f"MWRR, {_BY[kind]}", _grid(differing, kind, notes)))
    return tables


def _twrr(period: Period) -> Cell:
    return period.twrr


def _mwrr(period: Period) -> Cell:
    return period.mwrr


def _differs(mwrr: Column, twrr: Column) -> bool:
    pairs = zip(mwrr.periods.values(), twrr.periods.values())
    return any(ours.value is not None and cell_text(ours) != cell_text(theirs) for (_, ours), (_, theirs) in pairs)


def _columns(investments: Sequence[InvestmentResult], kind: str, pick: Callable[[Period], Cell]) -> list[Column]:
    columns = (
        Column(heading(each), {p.label: (p, pick(p)) for p in each.breakdown or () if p.kind == kind})
        for each in investments
    )
    return [column for column in columns if column.periods]


def twrr_columns(investments: Sequence[InvestmentResult], kind: str) -> list[Column]:
    return _columns(investments, kind, _twrr)


def benchmark_columns(investments: Sequence[InvestmentResult], kind: str) -> list[Column]:
    """One for each benchmark, with the longest span that any investment has in each period."""
    by_name: dict[str, dict[str, tuple[Period, Cell]]] = {}
    for each in investments:
        for period in each.breakdown or ():
            if period.kind == kind and period.benchmark.status != "not_applicable":
                periods = by_name.setdefault(benchmark_name(each), {})
                if period.label not in periods or _reach(period) > _reach(periods[period.label][0]):
                    periods[period.label] = period, period.benchmark
    return [Column(plain(f"{name} (benchmark)"), periods) for name, periods in by_name.items()]


def benchmark_name(investment: InvestmentResult) -> str:
    """Its assumption is the name, and then what it holds in brackets."""
    text, depth = investment.assumptions["benchmark"], 0
    for index in reversed(range(len(text))):
        depth += {")": 1, "(": -1}.get(text[index], 0)
        if not depth:
            return text[:index].rstrip()
    return text


def _reach(period: Period) -> tuple[object, ...]:
    return period.benchmark.value is not None, period.end, period.end - period.start


def _grid(columns: Sequence[Column], kind: str, notes: Footnotes) -> Grid:
    labels = {label for column in columns for label in column.periods}
    rows = []
    for label in sorted(labels, key=_TRAILING.index if kind == "trailing" else str):
        found = [column.periods.get(label) for column in columns]
        ends = {each[0].end for each in found if each}
        entries = [
            _entry(*each, notes, with_end=kind == "trailing" and len(ends) > 1) if each else Entry("") for each in found
        ]
        is_yearly = label in _TRAILING[2:]
        rows.append(Row(Entry(f"{label}, per year" if is_yearly else label), entries))
    return Grid([Entry(column.title) for column in columns], {"": rows}, is_long=True)


def _entry(period: Period, cell: Cell, notes: Footnotes, *, with_end: bool) -> Entry:
    """Notes that differ only in their dates share one footnote. JSON and CSV have each in full."""
    said = [f"only from {period.start} to {period.end}"] if period.partial else []
    said += [f"up to {period.end}"] if with_end else []
    said += [_in_general(note) for note in (*filter(None, [cell.reason]), *cell.notes)]
    return Entry(cell_text(cell), marks=notes.marks(dict.fromkeys(said)))


def _in_general(note: str) -> str:
    if note.startswith(_BORROWED):
        return "an end of the period has no valuation, so the last one before it is taken"
    if note.startswith(("needs a valuation at", "it has no valuation")):
        return "needs valuations at the ends of the period, and where money moves"
    return note.partition(", since there is no valuation")[0]
