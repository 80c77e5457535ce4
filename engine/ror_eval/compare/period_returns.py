"""Returns by calendar period, and back from the last valuation."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from ror_eval.arithmetic.precision import compound
from ror_eval.base.plugins import Catalog
from ror_eval.base.result import NoValue, Result
from ror_eval.base.times import add_months, is_month_end, month_of
from ror_eval.compare.results import cell_of
from ror_eval.measure.metric import Metric
from ror_eval.measure.subject import InvestmentMetrics
from ror_eval.normalise.accounts.side_by_side import unplaced
from ror_eval.normalise.accounts.window import Cutter, with_dated_references
from ror_eval.normalise.calendar.cadence import BY_NAME, Cadence, period_of, slack
from ror_eval.normalise.investment import Investment
from ror_eval.results.cells import Cell
from ror_eval.results.released import Period

_CADENCES = {"years": BY_NAME["year"], "quarters": BY_NAME["quarter"], "months": BY_NAME["month"]}
_TRAILING_YEARS = (1, 3, 5, 10)


class _Span(NamedTuple):
    """The dates of one period whose returns are measured."""

    label: str
    start: date
    end: date
    days: int
    """The number of days in the whole period. A valuation from as long before does not stand for one of its edges."""
    partial: bool = False
    is_yearly: bool = False


def periods_by(investment: Investment, kinds: Sequence[str], metrics: Catalog[Metric], digits: int) -> Iterator[Period]:
    """Measure the investment's returns in each period of those `kinds`. One with no dates has no periods."""
    investment = with_dated_references(unplaced(investment))
    if investment.timeline is None or not investment.timeline.dated:
        return
    cutter = Cutter(investment.timeline, investment.assumptions.day_count)
    for kind in kinds:
        spans = _trailing_spans(cutter) if kind == "trailing" else _calendar_spans(cutter, _CADENCES[kind])
        for span in spans:
            start = date(span.start.year, span.start.month, span.start.day)
            end = date(span.end.year, span.end.month, span.end.day)
            cells = _return_cells(investment, cutter, span, metrics, digits)
            yield Period(span.label, kind, start, end, span.partial, *cells)


def _calendar_spans(cutter: Cutter, cadence: Cadence) -> Iterator[_Span]:
    """Yield each calendar year, quarter or month of the history, cut to the days that the history covers."""
    first, last = cutter.days[0], cutter.days[-1]
    earliest_period = 12 // cadence.months + 1  # The period before it must have a date, in the year 1 or later.
    for period in range(max(period_of(first, cadence), earliest_period), period_of(last, cadence) + 1):
        opens = _end_of(period - 1, cadence)
        closes = _end_of(period, cadence)
        if first < last and period == period_of(first, cadence) and _only_opens(cutter, closes, cadence):
            continue
        if first < opens and cutter.valued_for(opens) == last:
            continue  # It holds only the valuation that closes the period before.
        label = _period_label(closes, cadence)
        is_partial = (first - opens).days > 1 or (last < closes and slack(last, cadence) > 0)
        yield _Span(label, max(first, opens), min(last, closes), (closes - opens).days, is_partial)


def _period_label(closes: date, cadence: Cadence) -> str:
    if cadence.months == 12:
        return str(closes.year)
    if cadence.months == 3:
        return f"{closes.year}-Q{closes.month // 3}"
    return f"{closes.year}-{closes.month:02}"


def _end_of(period: int, cadence: Cadence) -> date:
    year, month = divmod((period + 1) * cadence.months - 1, 12)
    return month_of(year, month + 1)


def _only_opens(cutter: Cutter, closes: date, cadence: Cadence) -> bool:
    """Return whether the first period holds no more than the valuation from which the next starts."""
    return cutter.valued_for(closes) == cutter.days[0] and not slack(cutter.days[0], cadence)


def _trailing_spans(cutter: Cutter) -> Iterator[_Span]:
    """Yield the year to date, and the last 1, 3, 5 and 10 years, as far as the history reaches back."""
    first, last = cutter.days[0], cutter.days[-1]
    if last.year > first.year:
        yield _Span("YTD", month_of(last.year - 1, 12), last, 365)
    for years in _TRAILING_YEARS:
        if last.year - years >= first.year:
            start = add_months(last, -12 * years, to_month_end=is_month_end(last))
            if start >= first:
                yield _Span(f"{years}y", start, last, 365 * years, is_yearly=years > 1)


def _return_cells(
    investment: Investment, cutter: Cutter, span: _Span, metrics: Catalog[Metric], digits: int
) -> list[Cell]:
    """Measure the TWRR, the MWRR and the benchmark's return over the span."""
    if span.is_yearly:
        twrr, mwrr = metrics["twrr"], metrics["mwrr"]
    else:
        twrr, mwrr = metrics["twrr_total"], metrics["mwrr_total"]
    try:
        timeline, notes = cutter.between(span.start, span.end, span.days)
    except NoValue as missing:
        market = missing.result
        if "benchmark" not in investment.references:
            market = Result.not_applicable("needs a benchmark")
        return [cell_of(result, twrr, digits) for result in (missing.result, missing.result, market)]
    subject = InvestmentMetrics(investment._replace(timeline=timeline), metrics)
    market = subject.result("benchmark_return")
    if market.value is not None and not span.is_yearly:
        total = compound(market.value, timeline.end.time - timeline.start.time)
        market = Result.of(total, *(note for note in market.notes if note != market.span_note))
    cells = []
    for result in (subject.result(twrr.id), subject.result(mwrr.id), market):
        if result.ok:
            result = result.noting(*notes)
        cells.append(cell_of(result, twrr, digits))
    return cells
