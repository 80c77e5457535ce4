"""Each holding's value and returns, their table, and a finding where a given valuation differs from the worked one."""

from collections.abc import Iterator, Mapping

from ror_eval.arithmetic.exact import Number
from ror_eval.arithmetic.figures import figure
from ror_eval.arithmetic.rounding import as_float
from ror_eval.base.result import Result
from ror_eval.base.series import Total
from ror_eval.base.words import counted, listed
from ror_eval.compare.comparison import Comparison, ranked_like
from ror_eval.compare.results import MeasuredScenario, cell_of
from ror_eval.normalise.file_cases import build_case
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.timeline import when_of
from ror_eval.results.blocks import Block, Grid, Paragraph, Section
from ror_eval.results.cells import Cell, cell_fields
from ror_eval.results.outcome import AnalysisOutcome, View
from ror_eval.results.released import HoldingResult
from ror_eval.results.report import Finding, InvestmentResult
from ror_eval.validate.models import Window
from ror_eval.validate.named_file import NamedFile

_METRICS = ("gain", "irr", "twrr")

_COLUMNS = {"value": "Value", "share": "Share", "gain": "Gain", "irr": "IRR", "twrr": "TWRR"}


class HoldingsOutcome(AnalysisOutcome[tuple[HoldingResult, ...]]):
    key = "holdings"

    def sections(self, view: View) -> Iterator[Section]:
        blocks: list[Block] = []
        for investment in view.investments:
            blocks += _account_blocks(view, investment)
        yield Section(id="holdings", title="", blocks=blocks)

    def as_json(self, result: tuple[HoldingResult, ...]) -> object:
        holdings = []
        for name, cells in result:
            fields = {id: cell_fields(cell) for id, cell in cells.items()}
            holdings.append({"name": name, **fields})
        return holdings

    def csv_rows(self, what_if: str | None, investment: str) -> Iterator[tuple[str, Cell, str]]:
        if what_if is not None:
            return
        for holding in self.of_investments.get(investment, ()):
            for id, cell in holding.cells.items():
                yield f"{id} of {holding.name}", cell, ""


def measure_holdings(measured: MeasuredScenario) -> HoldingsOutcome:
    """Measure the holdings of each account that prices value, and find the gaps from its given valuations."""
    by_name = {investment.name: investment for investment in measured.cases.base.investments}
    of_investments = {}
    gaps: list[Finding] = []
    for name, investment in by_name.items():
        if holdings := _measure_account(investment, by_name, measured):
            of_investments[name] = holdings
        gaps += _valuation_gap(investment)
    return HoldingsOutcome(of_investments=of_investments, findings=gaps)


def _measure_account(
    account: Investment, by_name: Mapping[str, Investment], measured: MeasuredScenario
) -> tuple[HoldingResult, ...] | None:
    """Measure each holding of an account, the largest gain first. Return None if it cannot be split into holdings."""
    if not account.valuation or (account.valuation.obstacle and not account.parts):
        return None
    if account.parts:
        holdings = tuple(by_name[name] for name in account.parts)
        comparison = measured.comparison
    elif split := holdings_of(account, measured):
        holdings, comparison = split
    else:
        return None

    metrics = measured.offered
    as_money = metrics["gain"]
    as_share = metrics["hpr"]
    account_value = _closing_value(account)
    results = []
    for holding in holdings:
        value = _closing_value(holding)
        cells = {
            "value": cell_of(value, as_money, measured.digits),
            "share": cell_of(_share(value, account_value), as_share, measured.digits),
        }
        for id in _METRICS:
            cells[id] = cell_of(comparison.result(holding.name, id), metrics[id], measured.digits)
        results.append(HoldingResult(holding.name, cells))
    return tuple(sorted(results, key=_largest_gain_first))


def _largest_gain_first(holding: HoldingResult) -> tuple[bool, Number | float]:
    gain = holding.cells["gain"].number
    return gain is None, -(gain or 0)


def _closing_value(investment: Investment) -> Result:
    timeline = investment.timeline
    if timeline is None:
        return investment.lacks or Result.not_applicable("needs valuations")
    return Result.of(timeline.closing or 0)


def _share(value: Result, whole: Result) -> Result:
    if value.value is None or whole.value is None:
        return whole if value.ok else value
    if not whole.value:
        return Result.not_applicable("nothing is held at the end")
    return Result.of(value.value / whole.value)


def _valuation_gap(investment: Investment) -> Iterator[Finding]:
    """Yield a finding on the largest gap, if any, between a given valuation and what the ledger and prices come to."""
    if not (investment.valuation and investment.valuation.gaps):
        return
    gaps = investment.valuation.gaps
    day, given_value, worked_out = max(gaps, key=lambda gap: abs(gap.given - gap.worked_out))
    others = ""
    if len(gaps) > 1:
        others = f" They also differ on {counted(len(gaps) - 1, 'other date')}."
    yield Finding(
        kind="valuation_gap",
        message=f"{investment.name} is given a value of {figure(given_value, 'money')} at {day}, but its ledger and "
        f"prices come to {figure(worked_out, 'money')}.{others} What is given stands.",
        investments=(investment.name,),
        figures={"date": str(day), "given": as_float(given_value), "worked_out": as_float(worked_out)},
    )


def holdings_of(account: Investment, measured: MeasuredScenario) -> tuple[tuple[Investment, ...], Comparison] | None:
    """Split an account's ledger into an investment for each holding, and compare them.

    Return None for any other investment, and for an account that has only one holding.
    """
    _, loaded, base, _ = measured.cases.file_of(account.name)
    given = loaded.scenario.investments[0]
    file = given.written.flows
    if not isinstance(file, NamedFile):
        return None
    path = (*given.path, "flows")
    per_year = given.overrides.per_year
    ledger = loaded.data[file.key_at(path), per_year].ledger
    whole_timeline = base.unplaced[account.name].timeline
    if not (ledger and ledger.split and whole_timeline and account.timeline):
        return None
    flows_by_holding = ledger.split(Total((), when_of(whole_timeline.end), needs_every_day=base.window != Window()))
    if len(flows_by_holding) < 2:
        return None

    holdings = []
    data = dict(loaded.data)
    for name, flows in flows_by_holding.items():
        holding_file = file.holding(name)
        written = given.written.model_copy(update={"flows": holding_file, "valuations": None})
        holdings.append(given._replace(name=name, written=written))
        data[holding_file.key_at(path), per_year] = flows
    scenario = loaded.scenario._replace(investments=tuple(holdings))
    case = build_case(loaded._replace(scenario=scenario, data=data))
    if case.faults:
        return None
    return case.investments, ranked_like(case.investments, measured.comparison)


def _account_blocks(view: View, account: InvestmentResult) -> Iterator[Block]:
    """Lay out one account's holdings, and name those with no figures unless they are investments of their own."""
    rows = []
    without_figures = []
    for name, cells in account.holdings or ():
        if cells["value"].status == "ok":
            rows.append([name, *(view.figure_of(cells[id]) for id in _COLUMNS)])
        else:
            without_figures.append(name)
    if rows:
        yield Grid(["", *_COLUMNS.values()], rows, f"Holdings of {account.name}")
    if without_figures and not account.parts:
        yield Paragraph(f"No figures for {listed(without_figures)}; ror-eval inspect shows the prices that each has.")
