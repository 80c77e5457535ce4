"""What a report says of each account. One of them leads, and has its history told as well."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import accumulate
from typing import NamedTuple

from ror_eval.arithmetic.exact import ZERO, Exact, exact, exact_sum
from ror_eval.arithmetic.rounding import rounded
from ror_eval.base.result import NoValue
from ror_eval.compare.period_returns import Period, periods_by
from ror_eval.compare.results import MeasuredScenario, Request, cell_of
from ror_eval.measure.context import Context
from ror_eval.measure.subject import InvestmentMetrics
from ror_eval.normalise.investment import Investment, Stats
from ror_eval.normalise.timeline import Event, Timeline, with_cash
from ror_eval.results.cells import Cell
from ror_eval.results.charts import Points, thinned, year_of

_DIGITS = 40

_MOST_YEARS = 50


def in_benchmark(investment: Investment, ctx: Context) -> Investment | None:
    """None if the benchmark falls short of the span, or would have run out of money."""
    timeline, events = ctx.timeline, list[Event]()
    value = timeline.opening
    try:
        for event in timeline.events:
            if events:
                value = exact(rounded(value * ctx.benchmark.growth(events[-1], event), _DIGITS))
            moved = Event(
                event.time, event.when, invest=event.invest + event.costs, withdraw=event.withdraw + event.income
            )
            before, value = value if moved.has_flows else None, value + moved.invest - moved.withdraw
            events.append(with_cash(moved._replace(value_before=before, value=value)))
            if value < 0:
                return None
    except NoValue:
        return None
    history = replace(timeline, events=tuple(events), closing=value, signed_receipts=False)
    references = {key: each for key, each in investment.references.items() if key != "benchmark"}
    return investment._replace(timeline=history, references=references, stats=Stats(), own_timeline=None, named={})


class MoneyInAndOut(NamedTuple):
    """The first four add up to the last, with `taken_out` subtracted."""

    opening: Exact
    paid_in: Exact
    taken_out: Exact
    gain: Exact
    closing: Exact


class Account(NamedTuple):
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


def accounts_of(investments: Sequence[Investment], measured: MeasuredScenario, request: Request) -> tuple[Account, ...]:
    """The one that leads comes first. It is the last total, or else the best, as for the section on drawdowns."""
    comparison = measured.comparison
    order = dict.fromkeys([*reversed(comparison.sums), *comparison.order(), *comparison.names])
    accounts = {each.name: each for each in investments}
    lead, *rest = (accounts[name] for name in order if name in accounts)
    return _with_history(_account(lead), lead, measured, request), *map(_account, rest)


def _account(investment: Investment) -> Account:
    timeline = investment.timeline
    assert timeline is not None
    start, end = (
        date.fromordinal(e.when.toordinal()) for e in (timeline.start, timeline.end) if isinstance(e.when, date)
    )
    return Account(investment.name, start, end, _money(timeline))


def _money(timeline: Timeline) -> MoneyInAndOut | None:
    if not timeline.sized or timeline.returns or timeline.has_debt:
        return None
    paid_in = exact_sum(event.invest + event.costs for event in timeline.events)
    gain = timeline.residual + timeline.distributed - paid_in - timeline.opening
    return MoneyInAndOut(timeline.opening, paid_in, timeline.distributed, gain, timeline.residual)


def _with_history(account: Account, investment: Investment, measured: MeasuredScenario, request: Request) -> Account:
    ctx = measured.comparison.context(investment.name)
    has_benchmark = "benchmark" in investment.references and not (ctx.timeline.has_debt or ctx.timeline.returns)
    shadow = in_benchmark(investment, ctx) if has_benchmark else None
    if shadow and shadow.timeline:
        subject = InvestmentMetrics(shadow, measured.offered)
        cells = {each.id: cell_of(subject.result(each.id), each, measured.digits) for each in measured.metrics}
        name, money = investment.references["benchmark"].name, _money(shadow.timeline)
        account = account._replace(benchmark=name, benchmark_money=money, benchmark_cells=cells)
    is_valued_along_the_way = any(event.valued for event in ctx.timeline.events[1:-1])
    if request.curves and account.money and is_valued_along_the_way:  # Or the line of its value would be made up.
        theirs = _values(shadow.timeline) if shadow and shadow.timeline else ()
        account = account._replace(lines=(_values(ctx.timeline), _put_in(ctx.timeline), theirs))
    if request.cash_tables and is_valued_along_the_way and account.end.year - account.start.year <= _MOST_YEARS:
        periods = periods_by(investment, ("months", "years"), measured.offered, measured.digits)
        account = account._replace(periods=tuple(periods))
    return account


def _values(timeline: Timeline) -> Points:
    """Where money moves, the value before it does comes first."""
    points = [
        (year_of(event.when), float(value))
        for event in timeline.events
        for value in (event.value_before, event.value_after)
        if value is not None and isinstance(event.when, date)
    ]
    start = timeline.start
    first = [] if start.valued or not isinstance(start.when, date) else [(year_of(start.when), -float(start.cash))]
    return thinned([*first, *points])


def _put_in(timeline: Timeline) -> Points:
    events = [each for each in timeline.events if each.cash or each is timeline.start or each is timeline.end]
    paid = accumulate((-each.cash for each in events), initial=timeline.opening or ZERO)
    next(paid)
    return thinned([(year_of(e.when), float(net)) for e, net in zip(events, paid) if isinstance(e.when, date)])
