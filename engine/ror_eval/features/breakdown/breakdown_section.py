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
_KIND_TITLES = {"years": "by year", "quarters": "by quarter", "months": "by month", "trailing": "trailing"}
_TRAILING = ("YTD", "1y", "3y", "5y", "10y")
_MOST_SERIES = 6
_MOST_YEARS = 30
_NO_VALUATION_AT = "there is no valuation at "


class Column(NamedTuple):
    """The returns of one investment or benchmark."""

    title: str
    periods: dict[str, tuple[Period, Cell]]
    """Each period and its cell are found by the period's label."""


def break_down(kinds: Sequence[str], measured: MeasuredScenario) -> "BreakdownOutcome":
    """Measure each investment's returns in the periods of those `kinds`."""
    periods = {}
    notes = {}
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
        entries = []
        for period in result:
            entry: dict[str, object] = {
                "label": period.label,
                "kind": period.kind,
                "from": str(period.start),
                "to": str(period.end),
                "partial": period.partial,
            }
            for name in _RETURNS:
                entry[name] = cell_fields(getattr(period, name))
            entries.append(entry)
        return entries

    def csv_rows(self, what_if: str | None, investment: str) -> Iterator[tuple[str, Cell, str]]:
        if what_if is not None:
            return
        for period in self.of_investments[investment]:
            span = f"from {period.start} to {period.end}"
            if period.partial:
                span = f"only {span}"
            for name in _RETURNS:
                yield f"{name} {period.label}", getattr(period, name), span


def _section(view: View) -> Section:
    """Lay out each kind of period. MWRR has a table of its own only where it differs from TWRR."""
    investments = view.investments
    notes = view.footnotes
    blocks: list[Block] = list(_bars_by_year(view))
    kinds = []
    for investment in investments:
        kinds += [period.kind for period in investment.breakdown or ()]
    for kind in dict.fromkeys(kinds):
        twrr_columns = _columns(investments, kind, _twrr)
        mwrr_columns = _columns(investments, kind, _mwrr)
        blocks.append(_grid("TWRR", [*twrr_columns, *_benchmark_columns(investments, kind)], kind, notes))
        differing = [mwrr for mwrr, twrr in zip(mwrr_columns, twrr_columns) if _differs(mwrr, twrr)]
        if differing:
            blocks.append(_grid("MWRR", differing, kind, notes))
    return Section(id="breakdown", title="", blocks=blocks)


def _bars_by_year(view: View) -> Iterator[BarChart]:
    """Chart the TWRR of the leading investments and of one benchmark, if there is a yearly figure to draw."""
    investments = [investment for investment in view.investments if _periods_of_kind(investment, "years")]
    investments = investments[:_MOST_SERIES]
    styles = [series_style(view.investments.index(investment)) for investment in investments]
    columns = [*_columns(investments, "years", _twrr), *_benchmark_columns(investments, "years")[:1]]
    years = sorted(_labels_in(columns))[-_MOST_YEARS:]
    series = []
    drawn: list[Height] = []
    for style, column in zip([*styles, "benchmark"], columns):
        heights = {}
        for year, (period, cell) in column.periods.items():
            if year in years and cell.value is not None:
                heights[year] = Height(cell.value, cell_text(cell), is_pale=period.partial)
        series.append(BarSeries(column.title, style, heights))
        drawn += heights.values()
    caption = "Each year's bars are in this order."
    if any(height.is_pale for height in drawn):
        caption += " A pale one is for part of a year."
    if drawn:
        yield bar_chart("TWRR by year", caption, years, series, percent)


def _periods_of_kind(investment: InvestmentResult, kind: str) -> list[Period]:
    return [period for period in investment.breakdown or () if period.kind == kind]


def _labels_in(columns: Sequence[Column]) -> set[str]:
    labels: set[str] = set()
    for column in columns:
        labels.update(column.periods)
    return labels


def _twrr(period: Period) -> Cell:
    return period.twrr


def _mwrr(period: Period) -> Cell:
    return period.mwrr


def _differs(mwrr: Column, twrr: Column) -> bool:
    """Return whether an MWRR reads differently from the TWRR of its period."""
    for (_, mwrr_cell), (_, twrr_cell) in zip(mwrr.periods.values(), twrr.periods.values()):
        if mwrr_cell.value is not None and cell_text(mwrr_cell) != cell_text(twrr_cell):
            return True
    return False


def _columns(investments: Sequence[InvestmentResult], kind: str, pick: Callable[[Period], Cell]) -> list[Column]:
    """Make a column for each investment that has periods of this kind. `pick` chooses a period's cell."""
    columns = []
    for investment in investments:
        periods = {period.label: (period, pick(period)) for period in _periods_of_kind(investment, kind)}
        if periods:
            columns.append(Column(heading(investment), periods))
    return columns


def _benchmark_columns(investments: Sequence[InvestmentResult], kind: str) -> list[Column]:
    """Make a column for each benchmark, with the longest span that any investment has in each period."""
    by_name: dict[str, dict[str, tuple[Period, Cell]]] = {}
    for investment in investments:
        for period in _periods_of_kind(investment, kind):
            if period.benchmark.status != "not_applicable":
                periods = by_name.setdefault(benchmark_name(investment), {})
                if period.label not in periods or _coverage(period) > _coverage(periods[period.label][0]):
                    periods[period.label] = period, period.benchmark
    return [Column(printable(f"{name} (benchmark)"), periods) for name, periods in by_name.items()]


def benchmark_name(investment: InvestmentResult) -> str:
    """Take the benchmark's name from its assumption, which is the name and then what it holds in brackets."""
    text = investment.assumptions["benchmark"]
    depth = 0
    for index in reversed(range(len(text))):
        if text[index] == ")":
            depth += 1
        elif text[index] == "(":
            depth -= 1
        if not depth:
            return text[:index].rstrip()
    return text


def _coverage(period: Period) -> tuple[object, ...]:
    """Return a sort key that prefers a period with a value, then one that ends later, then a longer one."""
    return period.benchmark.value is not None, period.end, period.end - period.start


def _grid(metric: str, columns: Sequence[Column], kind: str, notes: Footnotes) -> Grid:
    order = _TRAILING.index if kind == "trailing" else str
    rows = []
    for label in sorted(_labels_in(columns), key=order):
        ends = {column.periods[label][0].end for column in columns if label in column.periods}
        with_end = kind == "trailing" and len(ends) > 1
        is_yearly = label in _TRAILING[2:]
        row: list[object] = [f"{label}, per year" if is_yearly else label]
        for column in columns:
            if label in column.periods:
                period, cell = column.periods[label]
                row.append(_entry(period, cell, notes, with_end=with_end))
            else:
                row.append(None)
        rows.append(row)
    return Grid(["", *(column.title for column in columns)], rows, f"{metric}, {_KIND_TITLES[kind]}")


def _entry(period: Period, cell: Cell, notes: Footnotes, *, with_end: bool) -> GridCell:
    """Write a cell with its footnotes. Notes that differ only in dates share one; JSON and CSV have each in full."""
    remarks = []
    if period.partial:
        remarks.append(f"only from {period.start} to {period.end}")
    if with_end:
        remarks.append(f"up to {period.end}")
    if cell.reason:
        remarks.append(_without_dates(cell.reason))
    remarks += map(_without_dates, cell.notes)
    return GridCell(cell_text(cell), marks=notes.marks(dict.fromkeys(remarks)))


def _without_dates(note: str) -> str:
    if note.startswith(_NO_VALUATION_AT):
        return "an end of the period has no valuation, so one near it is taken"
    if note.startswith(("needs a valuation at", "it has no valuation")):
        return "needs valuations at the ends of the period, and where money moves"
    return note.partition(", since there is no valuation")[0]
