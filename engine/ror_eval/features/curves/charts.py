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
            charts = [*_npv_chart(view, drawn), *_charts_over_time(drawn, are_accounts=self.has_value_chart)]
            yield Section(id="charts", title="", blocks=charts, is_detail=True, _placement=Placement.APPENDIX)


def trace_curves(measured: MeasuredScenario, result: ScenarioResult) -> CurvesOutcome:
    investments = measured.cases.base.investments
    accounts = accounts_in_order(investments, measured.comparison)
    return CurvesOutcome(
        of_investments=curves_of(measured.comparison, result.findings),
        has_value_chart=bool(accounts) and len(accounts) == len(investments) and has_value_chart(accounts[0]),
    )


def _npv_chart(view: View, drawn: _Drawn) -> Iterator[LineChart]:
    """Chart NPV against the discount rate, if an investment has a discount rate or several roots."""
    if not any("discount_rate" in investment.assumptions or len(curves.roots) > 1 for investment, curves in drawn):
        return
    lines = []
    marks = []
    by_name = {}
    for index, (investment, curves) in enumerate(drawn):
        if len(curves.npv) > 1:
            roots = [Mark("root", root, 0, figure(root, "rate")) for root in curves.roots]
            lines.append(numbered_line(index, _npv_label(investment, roots), curves.npv))
            marks += roots
            by_name[investment.name] = curves.npv
    if not lines:
        return
    caption = ""
    if marks:
        caption = "A ring marks each rate at which NPV is zero."
    crossings = []
    for finding in view.scenario.findings:
        if finding.kind in CROSSINGS and finding.investments[0] in by_name:
            points = by_name[finding.investments[0]]
            for rate in finding.figures.get("crossover", ()):
                if rate is not None and points[0][0] <= rate <= points[-1][0]:
                    crossings.append(figure(rate, "rate"))
                    marks.append(Mark("crossover", rate, height_at(points, rate), f"crossover {crossings[-1]}"))
    if crossings:
        caption += f" A diamond marks the crossover at {listed(crossings)}."
    if hurdle := _hurdle_mark(drawn):
        marks.append(hurdle)
    texts = "NPV against the discount rate", caption, "Discount rate"
    yield line_chart(texts, lines, (percent, plain_number), marks=marks)


def _npv_label(investment: InvestmentResult, roots: Sequence[Mark]) -> str:
    """Name an NPV curve, with its IRR or the rates at which it is zero."""
    if not roots:
        return investment.name
    irr = investment.metrics.get("irr")
    if irr and irr.status == "ok":
        return f"{investment.name} (IRR {cell_text(irr)})"
    return f"{investment.name} (zero at {listed([root.label for root in roots])})"


def _hurdle_mark(drawn: _Drawn) -> Mark | None:
    """Mark the discount rate, if all the investments have the same constant one."""
    rates = {investment.assumptions.get("discount_rate") for investment, _ in drawn}
    if len(rates) != 1:
        return None
    hurdle = rates.pop()
    if not hurdle or not re.fullmatch(r"-?[0-9,.]+%", hurdle):
        return None
    rate = float(hurdle.rstrip("%").replace(",", "")) / 100
    return Mark("hurdle", rate, 0, f"hurdle {hurdle}")


def _charts_over_time(drawn: _Drawn, *, are_accounts: bool) -> Iterator[LineChart]:
    """Chart the cumulative cash flow, the growth and the drawdown.

    Accounts get no chart of cumulative cash flow, which would make their deposits look like a loss.
    """
    dated = all(curves.dated for _, curves in drawn)

    def placed(points: Points, curves: Curves) -> Points:
        """Count a dated investment from its own start, if it stands beside numbered ones."""
        if dated or not curves.dated:
            return points
        return tuple((x - points[0][0], y) for x, y in points)

    def lines(field: str) -> list[ChartLine]:
        chart_lines = []
        for index, (investment, curves) in enumerate(drawn):
            if points := getattr(curves, field):
                chart_lines.append(numbered_line(index, investment.name, placed(points, curves)))
        return chart_lines

    x_title, x_label = ("Date", calendar) if dated else ("Years", plain_number)
    cumulative = [line._replace(points=stepped(line.points)) for line in lines("cumulative")]
    if cumulative and not are_accounts:
        texts = "Cumulative cash flow", "Opening and closing values count as paid and received.", x_title
        yield line_chart(texts, cumulative, (x_label, plain_number))
    growth = lines("growth")
    followed = []
    for investment, curves in drawn:
        followed.append((investment.name, curves.benchmark_name, placed(curves.benchmark, curves)))
    benchmarks = _benchmark_lines(followed)
    if not benchmarks and all(len(line.points) <= 2 for line in growth):
        return  # Straight lines from start to end would only repeat the table.
    growth += benchmarks
    title = "Growth against the benchmark" if benchmarks else "Growth"
    texts = title, "What 1 left invested became, with deposits taken out.", x_title
    yield line_chart(texts, growth, (x_label, plain_number), baseline=1.0)
    falls = lines("drawdown")
    if any(min(y for _, y in line.points) < -1e-9 for line in falls):
        yield line_chart(("Drawdown", "The fall from the highest value so far.", x_title), falls, (x_label, percent))


def _benchmark_lines(followed: Sequence[tuple[str, str | None, Points]]) -> list[ChartLine]:
    """Draw the investments' benchmarks. `followed` has each investment's name, its benchmark's, and the points.

    A benchmark that starts at several times has a line for each, named by whose it is.
    """
    by_start: dict[tuple[str | None, float], list[tuple[str, Points]]] = {}
    for investment, name, points in followed:
        if points:
            by_start.setdefault((name, points[0][0]), []).append((investment, points))
    names = [name for name, _ in by_start]
    lines = []
    for index, ((name, _), sharing) in enumerate(by_start.items()):
        whose = ""
        if names.count(name) > 1:
            whose = f" for {listed([investment for investment, _ in sharing], most=3)}"
        longest = max((points for _, points in sharing), key=lambda points: points[-1])
        lines.append(ChartLine(chr(ord("A") + index), "benchmark", printable(f"{name} (benchmark{whose})"), longest))
    return lines
