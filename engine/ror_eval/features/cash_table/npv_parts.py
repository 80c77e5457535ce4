"""What each NPV is made of: the present value of each named row, side by side."""

from ror_eval.arithmetic.figures import figure
from ror_eval.base.words import printable
from ror_eval.results.bar_chart import BarSeries, Height, bar_chart
from ror_eval.results.grid import Grid, GridCell, Row, heading, series_style
from ror_eval.results.line_chart import plain_number
from ror_eval.results.section import Section
from ror_eval.results.view import View

_MOST_INVESTMENTS = 4


def section(view: View) -> Section | None:
    tables = [(each, each.cash_table) for each in view.investments if each.cash_table and not each.is_baseline]
    columns = [(each, dict(table.present_values)) for each, table in tables if len(table.present_values) > 1]
    columns = columns[:_MOST_INVESTMENTS]
    if not columns:
        return None
    titles = list(dict.fromkeys(title for _, values in columns for title in values))
    largest = max(abs(value) for _, values in columns for value in values.values())

    def money(value: float | None) -> str:
        return "" if value is None else figure(value, "money", 0 if largest >= 10_000 else 2)

    rows = [
        Row(GridCell(printable(title)), [GridCell(money(each.get(title))) for _, each in columns]) for title in titles
    ]
    npvs = Row(
        GridCell("NPV"),
        [GridCell(money(each.cash_table.totals[-1].values[-1])) for each, _ in columns if each.cash_table],
    )
    grid = Grid([GridCell(heading(each)) for each, _ in columns], {"": rows, "In all": [npvs]})
    series = [
        BarSeries(
            heading(each),
            series_style(view.investments.index(each)),
            {printable(t): Height(v, money(v)) for t, v in values.items()},
        )
        for each, values in columns
    ]
    chart = bar_chart(
        "Present value of each row",
        "Each row's bars are in this order.",
        list(map(printable, titles)),
        series,
        plain_number,
        are_names=True,
    )
    return Section(id="npv_parts", title="What the NPV is made of", blocks=[grid, chart], is_detail=True)
