"""Accounts in a report."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from ror_eval.arithmetic.figures import figure
from ror_eval.base.words import printable
from ror_eval.compare.period_returns import Period
from ror_eval.features.account.accounts import Account, MoneyInAndOut
from ror_eval.results.blocks import GOOD, POOR, Block, Grid, GridCell, Placement, Section, small_print
from ror_eval.results.charts import ChartLine, LineChart, calendar, line_chart, plain_number, stepped
from ror_eval.results.view import View, heading

_TITLES = ("Opening value", "Paid in", "Taken out", "Gain", "Closing value")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_FEWEST_MONTHS = 6


class _Column(NamedTuple):
    title: str
    start: date
    end: date
    money: MoneyInAndOut


def benchmark_heading(view: View) -> str:
    lead, *others = view.scenario._accounts
    whose = f" for {lead.name}" if others else ""
    return f"{lead.benchmark} (benchmark{whose})"


def money_section(view: View) -> Section:
    """Give each account's money in and out, and the chart of the leading one's value."""
    lead = view.scenario._accounts[0]
    by_name = {account.name: account for account in view.scenario._accounts}
    columns = []
    for investment in view.investments:
        account = by_name.get(investment.name)
        if account and account.money:
            columns.append(_Column(heading(investment), account.start, account.end, account.money))
    has_every_investment = len(columns) == len(view.investments)
    if lead.benchmark_money:
        columns.append(_Column(benchmark_heading(view), lead.start, lead.end, lead.benchmark_money))

    rows: list[list[object]] = []
    if len({(column.start, column.end) for column in columns}) > 1 or not has_every_investment:
        rows.append(["From", *(column.start for column in columns)])
        rows.append(["To", *(column.end for column in columns)])
    for index, title in enumerate(_TITLES):
        rows.append([title, *(figure(column.money[index], "money") for column in columns)])
    blocks: list[Block] = []
    if columns:
        blocks.append(Grid(["", *(column.title for column in columns)], rows, "Money in and out", _may_turn=True))
    return Section(id="account", title="", blocks=[*blocks, *_value_chart(lead)])


def _value_chart(account: Account) -> Iterator[LineChart]:
    if not account.lines:
        return
    value, put_in, in_benchmark = account.lines
    lines = [
        ChartLine("1", "s0", printable(f"Value of {account.name}"), value),
        ChartLine("2", "s1", "Money put in, less money taken out", stepped(put_in)[1:]),
    ]
    if in_benchmark:
        lines.append(ChartLine("A", "benchmark", printable(f"The same money in {account.benchmark}"), in_benchmark))
    texts = "Value against the money put in", "The gap between lines 1 and 2 is the gain so far.", "Date"
    yield line_chart(texts, lines, (calendar, plain_number))


def history_section(view: View) -> Section:
    lead = view.scenario._accounts[0]
    blocks = list(_months(lead))
    return Section(
        id="months",
        title=printable(f"TWRR of {lead.name} by month"),
        blocks=blocks,
        is_detail=True,
        _placement=Placement.AFTER_ANALYSES,
    )


def _months(account: Account) -> Iterator[Block]:
    """Lay out the account's TWRR with a row for each year and a column for each month."""
    periods = {period.label: period for period in account.periods if period.twrr.value is not None}
    if sum(period.kind == "months" for period in periods.values()) < _FEWEST_MONTHS:
        return
    rows = []
    for year in sorted({label[:4] for label in periods}):
        labels = [year, *(f"{year}-{month:02}" for month in range(1, 13))]
        rows.append([year, *(_shaded_return(periods[label]) if label in periods else None for label in labels)])
    yield Grid(["", "Year", *_MONTHS], rows)
    if any(period.partial for period in periods.values()):
        yield small_print("* This covers only a part of the period.")


def _shaded_return(period: Period) -> GridCell:
    value = period.twrr.value or 0
    text = figure(value, "rate", 1) + ("*" if period.partial else "")
    if value == 0:
        return GridCell(text)
    return GridCell(text, shade=GOOD if value > 0 else POOR)
