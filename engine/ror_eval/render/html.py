"""One self-contained page, with no script and nothing to fetch."""

from ror_eval.analyses.curves.charts import charts, distributions
from ror_eval.blocks.bar_chart import bars_by_year
from ror_eval.render.format import Medium
from ror_eval.render.outline import View
from ror_eval.render.overview import HEADERS, overview, summary
from ror_eval.render.pages import page
from ror_eval.render.text_cash_table import caption, cash_grid
from ror_eval.report import Report


def render(report: Report, medium: Medium) -> str:
    return page(
        "report.html.jinja",
        views=list(map(View, report.scenarios)),
        bars_by_year=bars_by_year,
        caption=caption,
        cash_grid=cash_grid,
        charts=charts,
        distributions=distributions,
        summary=summary(report),
        headers=HEADERS,
        overview=overview(report),
        errors=report.errors,
    )
