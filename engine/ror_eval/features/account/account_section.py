"""Accounts in a report."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from ror_eval.arithmetic.figures import figure
from ror_eval.base.words import printable
from ror_eval.features.account.accounts import Account, MoneyInAndOut
from ror_eval.results.blocks import GOOD, POOR, Block, Grid, GridCell, Placement, Section, small_print
from ror_eval.results.charts import ChartLine, LineChart, calendar, line_chart, plain_number, stepped
from ror_eval.results.outcome import AnalysisOutcome, ExtraColumn, View, heading
from ror_eval.results.released import Period

_TITLES = ("Opening value", "Paid in", "Taken out", "Gain", "Closing value")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_FEWEST_MONTHS = 6


class _Column(NamedTuple):
    title: str
    start: date
    end: date
    money: MoneyInAndOut


class AccountOutcome(AnalysisOutcome[Sequence[Account]]):
    """The result is the accounts, with the one whose history is told first."""

    def extra_columns(self, view: View) -> Iterator[ExtraColumn]:
        if cells := self.result[0].benchmark_cells:
            note = "the benchmark is given the same deposits and withdrawals as the account"
            yield ExtraColumn(_benchmark_heading(self.result), note, cells)

    def sections(self, view: View) -> Iterator[Section]:
        lead = self.result[0]
        yield _money_section(view, self.result)
        yield Section(
            id="months",
            title=printable(f"TWRR of {lead.name} by month"),
            blocks=list(_monthly_returns(lead)),
            is_detail=True,
            _placement=Placement.AFTER_ANALYSES,
        )


def _benchmark_heading(accounts: Sequence[Account]) -> str:
    lead, *others = accounts
    if others:
        return f"{lead.benchmark} (benchmark for {lead.name})"
    return f"{lead.benchmark} (benchmark)"


def _money_section(view: View, accounts: Sequence[Account]) -> Section:
    """Give each account's money in and out, and the chart of the leading one's value."""
    lead = accounts[0]
    by_name = {account.name: account for account in accounts}
    columns = []
    for investment in view.investments:
        account = by_name.get(investment.name)
        if account and account.money:
            columns.append(_Column(heading(investment), account.start, account.end, account.money))
    has_every_investment = len(columns) == len(view.investments)
    if lead.benchmark_money:
        columns.append(_Column(_benchmark_heading(accounts), lead.start, lead.end, lead.benchmark_money))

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


def _monthly_returns(account: Account) -> Iterator[Block]:
    """Lay out the account's TWRR with a row for each year and a column for each month."""
    periods = {period.label: period for period in account.periods if period.twrr.value is not None}
    if sum(period.kind == "months" for period in periods.values()) < _FEWEST_MONTHS:
        return
    rows = []
    for year in sorted({label[:4] for label in periods}):
        labels = [year, *(f"{year}-{month:02}" for month in range(1, 13))]
        row: list[object] = [year]
        for label in labels:
            row.append(_shaded_return(periods[label]) if label in periods else None)
        rows.append(row)
    yield Grid(["", "Year", *_MONTHS], rows)
    if any(period.partial for period in periods.values()):
        yield small_print("* This covers only a part of the period.")


def _shaded_return(period: Period) -> GridCell:
    value = period.twrr.value or 0
    text = figure(value, "rate", 1)
    if period.partial:
        text += "*"
    if value == 0:
        return GridCell(text)
    return GridCell(text, shade=GOOD if value > 0 else POOR)
