"""A breakdown's periods, and their tables: a row for each period, and a column for each investment and benchmark."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ror_eval.base.words import printable
from ror_eval.compare.period_returns import periods_by
from ror_eval.compare.results import MeasuredScenario
from ror_eval.results.blocks import Block, Grid, GridCell, Section
from ror_eval.results.cells import Cell, cell_fields, cell_text
from ror_eval.results.charts import BarChart, BarSeries, Height, bar_chart, percent, series_style
from ror_eval.results.outcome import AnalysisOutcome, Footnotes, View, heading
from ror_eval.results.released import Period
from ror_eval.results.report import InvestmentResult

_RETURNS = ("twrr", "mwrr", "benchmark")
_BY = {"years": "by year", "quarters": "by quarter", "months": "by month", "trailing": "trailing"}
_TRAILING = ("YTD", "1y", "3y", "5y", "10y")
_MOST_SERIES, _MOST_YEARS = 6, 30
_BORROWED = "there is no valuation at "


class Column(NamedTuple):
    title: str
    periods: dict[str, tuple[Period, Cell]]
    """Each period and its cell are found by the period's label."""


def break_down(kinds: Sequence[str], measured: MeasuredScenario) -> "BreakdownOutcome":
    periods, notes = {}, {}
    for investment in measured.cases.base.investments:
        periods[investment.name] = tuple(periods_by(investment, kinds, measured.offered, measured.digits))
        is_dated = investment.timeline is not None and investment.timeline.dated
        if not is_dated and not investment.lacks:
            notes[investment.name] = ["it has no dated history to break down"]
    return BreakdownOutcome(of_investments=periods, notes=notes)


class BreakdownOutcome(AnalysisOutcome[tuple[Period, ...]]):
    key = "breakdown"

    def sections(self, view: View) -> Iterator[Section]:
        yield _section(view)

    def as_json(self, result: tuple[Period, ...]) -> object:
        return [
            {
                "label": period.label,
                "kind": period.kind,
                "from": str(period.start),
                "to": str(period.end),
                "partial": period.partial,
                **{name: cell_fields(getattr(period, name)) for name in _RETURNS},
            }
            for period in result
        ]

    def csv_rows(self, what_if: str | None, investment: str) -> Iterator[tuple[str, Cell, str]]:
        if what_if is not None:
            return
        for period in self.of_investments[investment]:
            span = f"from {period.start} to {period.end}"
            for name in _RETURNS:
                yield f"{name} {period.label}", getattr(period, name), f"only {span}" if period.partial else span


def _section(view: View) -> Section:
    """Lay out each kind of period. MWRR has a table of its own only where it differs from TWRR."""
    investments, notes = view.investments, view.footnotes
    blocks: list[Block] = list(_bars_by_year(view))
    for kind in dict.fromkeys(period.kind for investment in investments for period in investment.breakdown or ()):
        twrr, mwrr = (_columns(investments, kind, pick) for pick in (_twrr, _mwrr))
        blocks.append(_grid("TWRR", [*twrr, *_benchmark_columns(investments, kind)], kind, notes))
        differing = [ours for ours, theirs in zip(mwrr, twrr) if _differs(ours, theirs)]
        if differing:
            blocks.append(_grid("MWRR", differing, kind, notes))
    return Section(id="breakdown", title="", blocks=blocks)


def _bars_by_year(view: View) -> Iterator[BarChart]:
    investments = [
        investment for investment in view.investments if any(p.kind == "years" for p in investment.breakdown or ())
    ]
    investments = investments[:_MOST_SERIES]
    styles = [series_style(view.investments.index(investment)) for investment in investments]
    columns = [*_columns(investments, "years", _twrr), *_benchmark_columns(investments, "years")[:1]]
    years = sorted({label for column in columns for label in column.periods})[-_MOST_YEARS:]
    series = []
    for style, column in zip([*styles, "benchmark"], columns):
        heights = {
            year: Height(cell.value, cell_text(cell), is_pale=period.partial)
            for year, (period, cell) in column.periods.items()
            if year in years and cell.value is not None
        }
        series.append(BarSeries(column.title, style, heights))
    drawn = [height for bar_series in series for height in bar_series.heights.values()]
    pale = " A pale one is for part of a year." if any(height.is_pale for height in drawn) else ""
    if drawn:
        yield bar_chart("TWRR by year", f"Each year's bars are in this order.{pale}", years, series, percent)


def _twrr(period: Period) -> Cell:
    return period.twrr


def _mwrr(period: Period) -> Cell:
    return period.mwrr


def _differs(mwrr: Column, twrr: Column) -> bool:
    pairs = zip(mwrr.periods.values(), twrr.periods.values())
    return any(ours.value is not None and cell_text(ours) != cell_text(theirs) for (_, ours), (_, theirs) in pairs)


def _columns(investments: Sequence[InvestmentResult], kind: str, pick: Callable[[Period], Cell]) -> list[Column]:
    columns = (
        Column(heading(investment), {p.label: (p, pick(p)) for p in investment.breakdown or () if p.kind == kind})
        for investment in investments
    )
    return [column for column in columns if column.periods]


def _benchmark_columns(investments: Sequence[InvestmentResult], kind: str) -> list[Column]:
    """One for each benchmark, with the longest span that any investment has in each period."""
    by_name: dict[str, dict[str, tuple[Period, Cell]]] = {}
    for investment in investments:
        for period in investment.breakdown or ():
            if period.kind == kind and period.benchmark.status != "not_applicable":
                periods = by_name.setdefault(benchmark_name(investment), {})
                if period.label not in periods or _reach(period) > _reach(periods[period.label][0]):
                    periods[period.label] = period, period.benchmark
    return [Column(printable(f"{name} (benchmark)"), periods) for name, periods in by_name.items()]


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


def _grid(metric: str, columns: Sequence[Column], kind: str, notes: Footnotes) -> Grid:
    labels = {label for column in columns for label in column.periods}
    rows = []
    for label in sorted(labels, key=_TRAILING.index if kind == "trailing" else str):
        ends = {column.periods[label][0].end for column in columns if label in column.periods}
        with_end = kind == "trailing" and len(ends) > 1
        is_yearly = label in _TRAILING[2:]
        row: list[object] = [f"{label}, per year" if is_yearly else label]
        for column in columns:
            row.append(_entry(*column.periods[label], notes, with_end=with_end) if label in column.periods else None)
        rows.append(row)
    return Grid(["", *(column.title for column in columns)], rows, f"{metric}, {_BY[kind]}")


def _entry(period: Period, cell: Cell, notes: Footnotes, *, with_end: bool) -> GridCell:
    """Notes that differ only in their dates share one footnote. JSON and CSV have each in full."""
    said = [f"only from {period.start} to {period.end}"] if period.partial else []
    said += [f"up to {period.end}"] if with_end else []
    said += [_in_general(note) for note in (*filter(None, [cell.reason]), *cell.notes)]
    return GridCell(cell_text(cell), marks=notes.marks(dict.fromkeys(said)))


def _in_general(note: str) -> str:
    if note.startswith(_BORROWED):
        return "an end of the period has no valuation, so one near it is taken"
    if note.startswith(("needs a valuation at", "it has no valuation")):
        return "needs valuations at the ends of the period, and where money moves"
    return note.partition(", since there is no valuation")[0]
