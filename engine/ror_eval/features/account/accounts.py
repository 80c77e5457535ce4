"""What a report says of each account. One of them leads, and has its history told as well."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from ror_eval.arithmetic.exact import ZERO, Exact, exact, exact_sum
from ror_eval.arithmetic.rounding import rounded
from ror_eval.base.result import NoValue
from ror_eval.compare.accounts import account_span, has_value_chart, is_in_money, is_valued_along_the_way
from ror_eval.compare.period_returns import periods_by
from ror_eval.compare.results import MeasuredScenario, cell_of
from ror_eval.measure.context import Context
from ror_eval.measure.subject import InvestmentMetrics
from ror_eval.normalise.investment import Investment, Stats
from ror_eval.normalise.timeline import Event, Timeline, with_cash
from ror_eval.results.cells import Cell
from ror_eval.results.charts import thinned, year_of
from ror_eval.results.released import Period, Points

_DIGITS = 40

_MOST_YEARS = 50


class MoneyInAndOut(NamedTuple):
    """An account's money over its span. The first four add up to the last, with `taken_out` subtracted."""

    opening: Exact
    paid_in: Exact
    taken_out: Exact
    gain: Exact
    closing: Exact


class Account(NamedTuple):
    """What a report says of one account. Only the leading account has the fields after `money`."""

    name: str
    start: date
    end: date
    money: MoneyInAndOut | None
    """A history of prices has none."""
    benchmark: str | None = None
    benchmark_money: MoneyInAndOut | None = None
    benchmark_cells: Mapping[str, Cell] | None = None
    lines: tuple[Points, Points, Points] | None = None
    """The value, the net money put in, and the value in the benchmark."""
    periods: Sequence[Period] = ()


def accounts_of(investments: Sequence[Investment], measured: MeasuredScenario) -> tuple[Account, ...]:
    """Work out each account's money in and out, and the history of the first."""
    lead, *others = investments
    return _with_history(_account(lead), lead, measured), *map(_account, others)


def _account(investment: Investment) -> Account:
    span = account_span(investment)
    assert span is not None and investment.timeline is not None
    return Account(investment.name, *span, _money_in_and_out(investment.timeline))


def _money_in_and_out(timeline: Timeline) -> MoneyInAndOut | None:
    if not is_in_money(timeline):
        return None
    paid_in = exact_sum(event.invest + event.costs for event in timeline.events)
    gain = timeline.residual + timeline.distributed - paid_in - timeline.opening
    return MoneyInAndOut(timeline.opening, paid_in, timeline.distributed, gain, timeline.residual)


def _with_history(account: Account, investment: Investment, measured: MeasuredScenario) -> Account:
    """Add the same money in the benchmark, and the lines and the months if a format shows them."""
    ctx = measured.comparison.context(investment.name)
    timeline = ctx.timeline
    shadow = None
    if "benchmark" in investment.references and not (timeline.has_debt or timeline.returns):
        shadow = in_benchmark(investment, ctx)
    shadow_timeline = shadow.timeline if shadow else None
    if shadow and shadow_timeline:
        results = InvestmentMetrics(shadow, measured.offered)
        account = account._replace(
            benchmark=investment.references["benchmark"].name,
            benchmark_money=_money_in_and_out(shadow_timeline),
            benchmark_cells={
                metric.id: cell_of(results.result(metric.id), metric, measured.digits) for metric in measured.metrics
            },
        )
    if measured.request.curves and has_value_chart(investment):
        in_benchmark_values = _value_points(shadow_timeline) if shadow_timeline else ()
        account = account._replace(lines=(_value_points(timeline), _net_paid_in_points(timeline), in_benchmark_values))
    years = account.end.year - account.start.year
    if measured.request.cash_tables and is_valued_along_the_way(timeline) and years <= _MOST_YEARS:
        periods = periods_by(investment, ("months", "years"), measured.offered, measured.digits)
        account = account._replace(periods=tuple(periods))
    return account


def in_benchmark(investment: Investment, ctx: Context) -> Investment | None:
    """Put the account's deposits and withdrawals into its benchmark instead.

    Return None if the benchmark falls short of the span, or would have run out of money.
    """
    timeline = ctx.timeline
    events: list[Event] = []
    value = timeline.opening
    try:
        for event in timeline.events:
            if events:
                value = exact(rounded(value * ctx.benchmark.growth(events[-1], event), _DIGITS))
            moved = Event(
                event.time, event.when, invest=event.invest + event.costs, withdraw=event.withdraw + event.income
            )
            before = value if moved.has_flows else None
            value = value + moved.invest - moved.withdraw
            events.append(with_cash(moved._replace(value_before=before, value=value)))
            if value < 0:
                return None
    except NoValue:
        return None
    history = replace(timeline, events=tuple(events), closing=value, signed_receipts=False)
    references = {key: reference for key, reference in investment.references.items() if key != "benchmark"}
    return investment._replace(timeline=history, references=references, stats=Stats(), own_timeline=None, named={})


def _value_points(timeline: Timeline) -> Points:
    """Trace the account's value over time. Where money moves, the value before it does comes first."""
    points = []
    start = timeline.start
    if not start.valued and isinstance(start.when, date):
        points.append((year_of(start.when), -float(start.cash)))
    for event in timeline.events:
        for value in (event.value_before, event.value_after):
            if value is not None and isinstance(event.when, date):
                points.append((year_of(event.when), float(value)))
    return thinned(points)


def _net_paid_in_points(timeline: Timeline) -> Points:
    """Trace the money put in so far, less the money taken out."""
    points = []
    net = timeline.opening or ZERO
    for event in timeline.events:
        if event.cash or event is timeline.start or event is timeline.end:
            net -= event.cash
            if isinstance(event.when, date):
                points.append((year_of(event.when), float(net)))
    return thinned(points)
