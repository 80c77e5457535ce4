"""Each holding's value and returns, their table, and a finding where a given valuation differs from the worked one."""

from collections.abc import Iterator, Mapping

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
        blocks = [block for investment in view.investments for block in _blocks(view, investment)]
        yield Section(id="holdings", title="", blocks=blocks)

    def as_json(self, result: tuple[HoldingResult, ...]) -> object:
        return [{"name": name, **{id: cell_fields(cell) for id, cell in cells.items()}} for name, cells in result]

    def csv_rows(self, what_if: str | None, investment: str) -> Iterator[tuple[str, Cell, str]]:
        if what_if is not None:
            return
        for holding in self.of_investments.get(investment, ()):
            for id, cell in holding.cells.items():
                yield f"{id} of {holding.name}", cell, ""


def measure_holdings(measured: MeasuredScenario) -> HoldingsOutcome:
    by_name = {investment.name: investment for investment in measured.cases.base.investments}
    of_investments = {}
    gaps: list[Finding] = []
    for name, investment in by_name.items():
        if holdings := _holdings(investment, by_name, measured):
            of_investments[name] = holdings
        gaps += _valuation_gap(investment)
    return HoldingsOutcome(of_investments=of_investments, findings=gaps)


def _holdings(
    total: Investment, by_name: Mapping[str, Investment], measured: MeasuredScenario
) -> tuple[HoldingResult, ...] | None:
    """The largest gain comes first."""
    if not total.valuation or (total.valuation.obstacle and not total.parts):
        return None
    split = (
        ([by_name[name] for name in total.parts], measured.comparison) if total.parts else holdings_of(total, measured)
    )
    if split is None:
        return None
    (parts, comparison), metrics, whole = split, measured.offered, _closing_value(total)
    as_money, as_share = metrics["gain"], metrics["hpr"]
    found = []
    for part in parts:
        name, value = part.name, _closing_value(part)
        cells = {
            "value": cell_of(value, as_money, measured.digits),
            "share": cell_of(_share(value, whole), as_share, measured.digits),
            **{id: cell_of(comparison.result(name, id), metrics[id], measured.digits) for id in _METRICS},
        }
        found.append(HoldingResult(name, cells))
    return tuple(
        sorted(found, key=lambda result: (result.cells["gain"].number is None, -(result.cells["gain"].number or 0)))
    )


def _closing_value(investment: Investment) -> Result:
    timeline = investment.timeline
    if timeline is None:
        return investment.lacks or Result.not_applicable("needs valuations")
    return Result.of(timeline.closing or 0)


def _share(value: Result, whole: Result) -> Result:
    if value.value is None or whole.value is None:
        return whole if value.ok else value
    return Result.of(value.value / whole.value) if whole.value else Result.not_applicable("nothing is held at the end")


def _valuation_gap(investment: Investment) -> Iterator[Finding]:
    gaps = investment.valuation.gaps if investment.valuation else ()
    if gaps:
        day, given, worked_out = max(gaps, key=lambda gap: abs(gap.given - gap.worked_out))
        others = f" They also differ on {counted(len(gaps) - 1, 'other date')}." if gaps[1:] else ""
        yield Finding(
            kind="valuation_gap",
            message=f"{investment.name} is given a value of {figure(given, 'money')} at {day}, but its ledger and "
            f"prices come to {figure(worked_out, 'money')}.{others} What is given stands.",
            investments=(investment.name,),
            figures={"date": str(day), "given": as_float(given), "worked_out": as_float(worked_out)},
        )


def holdings_of(account: Investment, measured: MeasuredScenario) -> tuple[tuple[Investment, ...], Comparison] | None:
    """This gives None for any other investment, and for an account that has only one holding."""
    _, loaded, base, _ = measured.cases.file_of(account.name)
    given = loaded.scenario.investments[0]
    file, path, per_year = given.written.flows, (*given.path, "flows"), given.overrides.per_year
    ledger = loaded.data[file.key_at(path), per_year].ledger if isinstance(file, NamedFile) else None
    whole = base.unplaced[account.name].timeline
    if not (isinstance(file, NamedFile) and ledger and ledger.split and whole and account.timeline):
        return None
    flows = ledger.split(Total((), when_of(whole.end), needs_every_day=base.window != Window()))
    if len(flows) < 2:
        return None
    files = {name: file.holding(name) for name in flows}
    parts = tuple(
        given._replace(name=name, written=given.written.model_copy(update={"flows": own, "valuations": None}))
        for name, own in files.items()
    )
    data = {**loaded.data, **{(files[name].key_at(path), per_year): flow for name, flow in flows.items()}}
    case = build_case(loaded._replace(scenario=loaded.scenario._replace(investments=parts), data=data))
    return None if case.faults else (case.investments, ranked_like(case.investments, measured.comparison))


def _blocks(view: View, total: InvestmentResult) -> Iterator[Block]:
    """Lay out one account's holdings, and name those with no figures unless they are investments of their own."""
    rows, without_figures = [], []
    for name, cells in total.holdings or ():
        if cells["value"].status == "ok":
            rows.append([name, *(view.figure_of(cells[id]) for id in _COLUMNS)])
        else:
            without_figures.append(name)
    if rows:
        yield Grid(["", *_COLUMNS.values()], rows, f"Holdings of {total.name}")
    if without_figures and not total.parts:
        yield Paragraph(f"No figures for {listed(without_figures)}; ror-eval inspect shows the prices that each has.")
