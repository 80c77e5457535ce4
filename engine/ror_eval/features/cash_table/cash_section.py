"""The cash-flow tables in a report and in `explain`, and what each NPV is made of."""

from collections.abc import Iterator, Sequence
from itertools import chain

from ror_eval.arithmetic.figures import figure
from ror_eval.base.plugins import Catalog
from ror_eval.base.result import NoValue
from ror_eval.base.words import printable, sentence
from ror_eval.features.cash_table.cash_rows import cash_table
from ror_eval.measure.context import Context
from ror_eval.measure.metric import Metric
from ror_eval.measure.subject import InvestmentMetrics
from ror_eval.measure.working import MetricNotes
from ror_eval.normalise.investment import Investment
from ror_eval.render.terminal import Page, pad, width, wrap
from ror_eval.results.blocks import Block, Grid, Placement, RowHeading, Section, small_print
from ror_eval.results.charts import BarSeries, Height, bar_chart, plain_number, series_style
from ror_eval.results.outcome import AnalysisOutcome, View, heading, verdict_of
from ror_eval.results.released import CashRow, CashTable

_MOST_INVESTMENTS = 4
_WIDEST_TITLE = 24


class CashTableOutcome(AnalysisOutcome[CashTable]):
    key = "cash_table"

    def as_json(self, result: CashTable) -> None:
        return None

    def sections(self, view: View) -> Iterator[Section]:
        is_ranked = verdict_of(view.scenario) is None
        if is_ranked and (parts := npv_parts_section(view)):
            yield parts
        yield cash_flows_section(view)


def explain_flows(page: Page, investments: Sequence[Investment], metrics: Catalog[Metric]) -> None:
    """Draw each investment's table of cash flows and its notes, for `explain`."""
    for investment in investments:
        page.gap()
        page.paragraph(printable(investment.name), "bold")
        try:
            ctx = Context(InvestmentMetrics(investment, metrics), MetricNotes())
            draw_cash_flows(page, cash_table(investment, ctx))
        except NoValue as missing:
            page.paragraph(printable(sentence(f"No cash flows to show: {missing.result.reason}")), lead="  ")
        for note in investment.notes:
            page.paragraph(printable(sentence(note)), "dim", lead="  note: ")


def cash_flows_section(view: View) -> Section:
    blocks: list[Block] = []
    for investment in view.investments:
        table = investment.cash_table
        if table is None:
            continue
        rows: list[Sequence[str]] = []
        for group, figures in figures_of(table).items():
            rows.append(RowHeading(group))
            rows += [[title, *cells] for title, cells in figures]
        blocks.append(Grid(["", *table.columns], rows, investment.name))
        if table.by_year:
            blocks.append(small_print(caption(table)))
    return Section(id="cash_flows", title="Cash flows", blocks=blocks, is_detail=True, _placement=Placement.APPENDIX)


def figures_of(table: CashTable) -> dict[str, list[tuple[str, list[str]]]]:
    """Write the table's figures: for each group of rows that is not empty, each row's title and cells."""
    places = 2
    if any(_reaches(row, 10_000) for row in (*table.flows, *table.totals)):
        places = 0
    groups = {}
    for name, rows in (("Lines", table.lines), ("Flows", table.flows), ("Totals", table.totals)):
        if rows:
            groups[name] = [(printable(row.title), _format_cells(row, places)) for row in rows]
    return groups


def _reaches(row: CashRow, size: int) -> bool:
    """Return whether any of the row's values is that large, whatever its sign."""
    return any(value and abs(value) >= size for value in row.values)


def caption(table: CashTable) -> str:
    text = "Flows are each year's sums."
    if table.lines:
        text += " Lines are as they stand in its last period."
    return text


def _format_cells(row: CashRow, money_places: int) -> list[str]:
    if row.unit == "money":
        places = money_places
    elif row.unit == "ratio" and _reaches(row, 1000):
        places = 0
    else:
        places = 2
    cells = []
    for value in row.values:
        if value is None:
            cells.append("")
        elif value == 0:
            cells.append("0")
        else:
            cells.append(figure(value, row.unit, places))
    return cells


def npv_parts_section(view: View) -> Section | None:
    """Set the present values of the named rows side by side. Return None if no investment has several."""
    tables = {}
    for investment in view.investments:
        if investment.cash_table and len(investment.cash_table.present_values) > 1 and not investment.is_baseline:
            tables[investment.name] = investment.cash_table
    shown = [view.named(name) for name in tables][:_MOST_INVESTMENTS]
    if not shown:
        return None
    columns = [dict(tables[investment.name].present_values) for investment in shown]
    titles = list(dict.fromkeys(chain.from_iterable(columns)))
    largest = max(max(map(abs, column.values())) for column in columns)
    places = 0 if largest >= 10_000 else 2

    def money(value: float | None) -> str:
        return "" if value is None else figure(value, "money", places)

    rows: list[Sequence[str]] = []
    for title in titles:
        rows.append([title, *(money(column.get(title)) for column in columns)])
    rows.append(RowHeading("In all"))
    rows.append(["NPV", *(money(tables[investment.name].totals[-1].values[-1]) for investment in shown)])
    grid = Grid(["", *map(heading, shown)], rows, _may_turn=True)

    series = []
    for investment, column in zip(shown, columns):
        heights = {printable(title): Height(value, money(value)) for title, value in column.items()}
        series.append(BarSeries(heading(investment), series_style(view.investments.index(investment)), heights))
    groups = list(map(printable, titles))
    chart = bar_chart(
        "Present value of each row", "Each row's bars are in this order.", groups, series, plain_number, are_names=True
    )
    return Section(id="npv_parts", title="What the NPV is made of", blocks=[grid, chart], is_detail=True)


def draw_cash_flows(page: Page, table: CashTable) -> None:
    """Draw the table in a terminal, in as many blocks of columns as the page's width needs."""
    sections = []
    for figures in figures_of(table).values():
        sections.append([(page.encodable(title), cells) for title, cells in figures])
    rows = list(chain.from_iterable(sections))
    title_size = min(max(width(title) for title, _ in rows), _WIDEST_TITLE, page.width // 2)
    sizes = [max(map(len, column)) for column in zip(table.columns, *(cells for _, cells in rows))]

    def line(title: str, cells: Sequence[str], block: range) -> str:
        return "  ".join(["", pad(title, title_size), *(cells[index].rjust(sizes[index]) for index in block)])

    for number, block in enumerate(_split_columns(sizes, page.width - title_size - 2)):
        if number:
            page.gap()
        header = line("", table.columns, block)
        page.line(page.styled(header, "bold"))
        for section in sections:
            if section is not sections[0]:
                page.line(page.styled("  " + "-" * (width(header) - 2), "dim"))
            for title, cells in section:
                first, *rest = wrap(title, title_size)
                page.line(line(first, cells, block))
                for more in rest:
                    page.line("    " + more)
    if table.by_year:
        page.paragraph(caption(table), "dim", lead="  ")


def _split_columns(sizes: Sequence[int], room: int) -> list[range]:
    """Split the columns into runs that each fit the room."""
    blocks = []
    start = 0
    used = 0
    for index, size in enumerate(sizes):
        if index > start and used + size + 2 > room:
            blocks.append(range(start, index))
            start = index
            used = 0
        used += size + 2
    return [*blocks, range(start, len(sizes))]
