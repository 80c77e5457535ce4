"""Accounts in a report."""

from collections.abc import Iterator

from ror_eval.arithmetic.figures import figure
from ror_eval.base.words import printable
from ror_eval.features.account.accounts import Account
from ror_eval.results.charts import ChartLine, LineChart, calendar, line_chart, plain_number, stepped
from ror_eval.results.grid import GOOD, POOR, Grid, GridCell, Row, heading
from ror_eval.results.section import Block, Paragraph, Section
from ror_eval.results.view import View

_TITLES = ("Opening value", "Paid in", "Taken out", "Gain", "Closing value")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_FEWEST_MONTHS = 6


def benchmark_heading(view: View) -> str:
    lead, *rest = view.scenario._accounts
    return printable(f"{lead.benchmark} (benchmark{f' for {lead.name}' if rest else ''})")


def money_section(view: View) -> Section:
    accounts = {each.name: each for each in view.scenario._accounts if each.money}
    lead = view.scenario._accounts[0]
    columns = [(heading(e), accounts[e.name], accounts[e.name].money) for e in view.investments if e.name in accounts]
    columns += [(benchmark_heading(view), lead, lead.benchmark_money)] if lead.benchmark_money else []
    rows = [
        Row(GridCell(title), [GridCell(figure(money[index], "money")) for _, _, money in columns if money])
        for index, title in enumerate(_TITLES)
    ]
    if len({(each.start, each.end) for _, each, _ in columns}) > 1 or len(accounts) < len(view.investments):
        rows.insert(0, Row(GridCell("From"), [GridCell(str(each.start)) for _, each, _ in columns]))
        rows.insert(1, Row(GridCell("To"), [GridCell(str(each.end)) for _, each, _ in columns]))
    grids = [Grid([GridCell(title) for title, _, _ in columns], {"": rows}, "Money in and out")] if columns else []
    return Section(id="account", blocks=[*grids, *_value_chart(lead)])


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
    return Section(id="months", title=printable(f"TWRR of {lead.name} by month"), blocks=blocks, is_detail=True)


def _months(account: Account) -> Iterator[Block]:
    returns = {each.label: each for each in account.periods if each.twrr.value is not None}
    if sum(each.kind == "months" for each in returns.values()) < _FEWEST_MONTHS:
        return

    def entry(label: str) -> GridCell:
        if label not in returns:
            return GridCell("")
        value = returns[label].twrr.value or 0
        text = figure(value, "rate", 1) + ("*" if returns[label].partial else "")
        return GridCell(text, shade=GOOD if value > 0 else POOR if value < 0 else "")

    rows = [
        Row(GridCell(year), [entry(year), *(entry(f"{year}-{month:02}") for month in range(1, 13))])
        for year in sorted({label[:4] for label in returns})
    ]
    yield Grid([GridCell(each) for each in ("Year", *_MONTHS)], {"": rows}, is_long=True)
    if any(each.partial for each in returns.values()):
        yield Paragraph("* This covers only a part of the period.", is_small_print=True)
