"""The charts that a scenario's data allows."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ror_eval.arithmetic.figures import figure
from ror_eval.base.words import listed, printable
from ror_eval.compare.accounts import accounts_in_order, has_value_chart
from ror_eval.compare.results import MeasuredScenario
from ror_eval.features.curves.points import CROSSINGS, curves_of
from ror_eval.results.blocks import Placement, Section
from ror_eval.results.cells import cell_text
from ror_eval.results.charts import (
    ChartLine,
    LineChart,
    Mark,
    calendar,
    height_at,
    line_chart,
    numbered_line,
    percent,
    plain_number,
    stepped,
)
from ror_eval.results.outcome import AnalysisOutcome, View
from ror_eval.results.released import Curves, Points
from ror_eval.results.report import InvestmentResult, ScenarioResult

_Drawn = Sequence[tuple[InvestmentResult, Curves]]


@dataclass(frozen=True, kw_only=True)
class CurvesOutcome(AnalysisOutcome[Curves]):
    key = "curves"

    has_value_chart: bool
    """Whether all the investments are accounts, and one is drawn against the money put into it."""

    def as_json(self, result: Curves) -> None:
        return None

    def sections(self, view: View) -> Iterator[Section]:
        drawn = [(investment, investment.curves) for investment in view.investments if investment.curves]
        if drawn:
            charts = [*_npv(view, drawn), *_over_time(drawn, are_accounts=self.has_value_chart)]
            yield Section(id="charts", title="", blocks=charts, is_detail=True, _placement=Placement.APPENDIX)


def trace_curves(measured: MeasuredScenario, result: ScenarioResult) -> CurvesOutcome:
    investments = measured.cases.base.investments
    accounts = accounts_in_order(investments, measured.comparison)
    return CurvesOutcome(
        of_investments=curves_of(measured.comparison, result.findings),
        has_value_chart=bool(accounts) and len(accounts) == len(investments) and has_value_chart(accounts[0]),
    )


def _npv(view: View, drawn: _Drawn) -> Iterator[LineChart]:
    if not any("discount_rate" in each.assumptions or len(curves.roots) > 1 for each, curves in drawn):
        return
    lines, marks, by_name = [], [], {}
    for index, (investment, curves) in enumerate(drawn):
        if len(curves.npv) > 1:
            irr, roots = investment.metrics.get("irr"), [figure(root, "rate") for root in curves.roots]
            zero = f"zero at {listed(roots)}" if roots else ""
            if roots and irr and irr.status == "ok":
                zero = f"IRR {cell_text(irr)}"
            lines.append(numbered_line(index, f"{investment.name} ({zero})" if zero else investment.name, curves.npv))
            marks += [Mark("root", root, 0, text) for root, text in zip(curves.roots, roots)]
            by_name[investment.name] = curves.npv
    if not lines:
        return
    crossings = []
    for finding in view.scenario.findings:
        if finding.kind in CROSSINGS and finding.investments[0] in by_name:
            points = by_name[finding.investments[0]]
            for rate in finding.figures.get("crossover", ()):
                if rate is not None and points[0][0] <= rate <= points[-1][0]:
                    crossings.append(figure(rate, "rate"))
                    marks.append(Mark("crossover", rate, height_at(points, rate), f"crossover {crossings[-1]}"))
    caption = "A ring marks each rate at which NPV is zero." if any(mark.kind == "root" for mark in marks) else ""
    if crossings:
        caption += f" A diamond marks the crossover at {listed(crossings)}."
    rates = {each.assumptions.get("discount_rate") for each, _ in drawn}
    hurdle = rates.pop() if len(rates) == 1 else None
    if hurdle and re.fullmatch(r"-?[0-9,.]+%", hurdle):
        marks.append(Mark("hurdle", float(hurdle.rstrip("%").replace(",", "")) / 100, 0, f"hurdle {hurdle}"))
    yield line_chart(
        ("NPV against the discount rate", caption, "Discount rate"), lines, (percent, plain_number), marks=marks
    )


def _over_time(drawn: _Drawn, *, are_accounts: bool) -> Iterator[LineChart]:
    """An account's cumulative cash flow would make its deposits look like a loss."""
    dated = all(curves.dated for _, curves in drawn)

    def placed(points: Points, curves: Curves) -> Points:
        """Beside numbered investments, a dated one counts from its own start."""
        return points if dated or not curves.dated else tuple((x - points[0][0], y) for x, y in points)

    def lines(field: str) -> list[ChartLine]:
        return [
            numbered_line(index, investment.name, placed(getattr(curves, field), curves))
            for index, (investment, curves) in enumerate(drawn)
            if getattr(curves, field)
        ]

    x_title, x_label = ("Date", calendar) if dated else ("Years", plain_number)
    cumulative = [line._replace(points=stepped(line.points)) for line in lines("cumulative")]
    if cumulative and not are_accounts:
        texts = "Cumulative cash flow", "Opening and closing values count as paid and received.", x_title
        yield line_chart(texts, cumulative, (x_label, plain_number))
    growth = lines("growth")
    benchmarks = _benchmarks([(investment.name, c.benchmark_name, placed(c.benchmark, c)) for investment, c in drawn])
    if not benchmarks and all(len(line.points) <= 2 for line in growth):
        return  # Straight lines from start to end would only repeat the table.
    growth += benchmarks
    title = "Growth against the benchmark" if benchmarks else "Growth"
    texts = title, "What 1 left invested became, with deposits taken out.", x_title
    yield line_chart(texts, growth, (x_label, plain_number), baseline=1.0)
    falls = lines("drawdown")
    if any(y < -1e-9 for line in falls for _, y in line.points):
        yield line_chart(("Drawdown", "The fall from the highest value so far.", x_title), falls, (x_label, percent))


def _benchmarks(followed: Sequence[tuple[str, str | None, Points]]) -> list[ChartLine]:
    """The lines of the investments' benchmarks.

    One that starts at several times is a line for each, named by whose it is.
    """
    by_start: dict[tuple[str | None, float], list[tuple[str, Points]]] = {}
    for investment, name, points in followed:
        if points:
            by_start.setdefault((name, points[0][0]), []).append((investment, points))
    names = [name for name, _ in by_start]
    lines = []
    for index, ((name, _), sharing) in enumerate(by_start.items()):
        whose = f" for {listed([investment for investment, _ in sharing], most=3)}" if names.count(name) > 1 else ""
        longest = max((points for _, points in sharing), key=lambda points: points[-1])
        lines.append(ChartLine(chr(ord("A") + index), "benchmark", printable(f"{name} (benchmark{whose})"), longest))
    return lines
