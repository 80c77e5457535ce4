"""An investment's cash flows as an analyst lays them out: a row for each part, and a column for each period or year."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date
from functools import cache
from itertools import accumulate

from ror_eval.arithmetic.exact import Number, exact
from ror_eval.arithmetic.figures import brief
from ror_eval.arithmetic.precision import total
from ror_eval.arithmetic.rounding import as_float
from ror_eval.base.faults import Fault
from ror_eval.base.result import NoValue, Result
from ror_eval.base.series import VALUE_KINDS
from ror_eval.base.times import When, Year
from ror_eval.compare.comparison import Comparison
from ror_eval.measure.context import Context
from ror_eval.measure.discounting import discounting_of
from ror_eval.normalise.history.postings import postings, to_discount
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.lines import periods_of
from ror_eval.normalise.rules import CLOSING, KINDS, OPENING, directed, in_pocket
from ror_eval.normalise.timeline import Timeline, when_of
from ror_eval.results.released import CashRow, CashTable

_MOST_PERIODS = 61
_MOST_PERIODS_IN_REPORT = 13
_MOST_TABLES = 12
_Amounts = Iterable[tuple[When, Number]]


def cash_tables(comparison: Comparison, investments: Sequence[Investment]) -> dict[str, CashTable]:
    """Make a report's tables: those of the best-ranked investments that have timed amounts of money."""
    sized = {}
    for investment in investments:
        if investment.timeline and investment.timeline.sized and investment.timeline.timed:
            sized[investment.name] = investment
    names = [name for name in dict.fromkeys((*comparison.order(), *comparison.names)) if name in sized]
    return {
        name: cash_table(sized[name], comparison.context(name), _MOST_PERIODS_IN_REPORT)
        for name in names[:_MOST_TABLES]
    }


def cash_table(investment: Investment, ctx: Context, most_periods: int = _MOST_PERIODS) -> CashTable:
    """Tabulate the flows by period, or by year past `most_periods`. Raise `NoValue` if there are no timed flows."""
    ctx.require_times()
    timeline = ctx.timeline
    if timeline.returns:
        raise NoValue(Result.not_applicable("returns describe one unit invested, so there is no amount of money"))
    periods = {}
    if any(definition.is_line for definition in investment.definitions.values()):
        periods = {when: t for t, _, when in periods_of(investment)}
    whens = sorted({*map(when_of, timeline.events), *periods})
    is_yearly = investment.assumptions.per_year == 1 and all(map(_is_whole_period, whens))
    by_year = len(whens) > most_periods and not is_yearly

    def column_of(when: When) -> str:
        if isinstance(when, date):
            return str(when.year if by_year else when)
        if by_year:
            return f"Year {math.ceil(when / investment.assumptions.per_year)}"
        return brief(when)

    columns = {when: column_of(when) for when in whens}
    titles = list(dict.fromkeys(columns.values()))

    def summed(amounts: _Amounts) -> list[Number]:
        parts: dict[str, list[Number]] = {title: [] for title in titles}
        for when, amount in amounts:
            if amount:
                parts[columns[when]].append(amount)
        return [total(part) for part in parts.values()]

    flows = []
    for title, amounts, _ in parts_of(investment, timeline):
        row = _row(title, summed(amounts))
        if any(row.values) or title in investment.named:
            flows.append(row)
    net = summed((when_of(flow), flow.amount) for flow in timeline.cash_flows)
    totals = [_row("Net", net), _row("Cumulative", _running_totals(net))]
    with suppress(NoValue):
        present = summed(_present_values(ctx))
        totals += [_row("Present value", present), _row("Cumulative PV", _running_totals(present))]
    last_periods = {columns[when]: t for when, t in periods.items()}
    lines = _line_rows(investment, [last_periods.get(title) for title in titles])
    present_values: tuple[tuple[str, float], ...] = ()
    is_discounted = len(totals) > 2
    if investment.named and is_discounted:
        present_values = _present_values_of_rows(investment, ctx)
    return CashTable(tuple(titles), by_year, tuple(lines), tuple(flows), tuple(totals), present_values)


def _line_rows(investment: Investment, times: Sequence[int | None]) -> list[CashRow]:
    """Make a row for each line that has a value at one of those times."""
    rows = []
    for name, definition in investment.definitions.items():
        if definition.is_line:
            unit = "rate" if definition.is_rate else "ratio"
            row = _row(name, [line_at(investment, name, t) for t in times], unit)
            if any(value is not None for value in row.values):
                rows.append(row)
    return rows


def _present_values_of_rows(investment: Investment, ctx: Context) -> tuple[tuple[str, float], ...]:
    """Discount each row as the investment alone would be. What a baseline takes off is the rest of the NPV."""
    alone = investment.alone or investment
    timeline = alone.timeline or ctx.timeline
    events = {when_of(event): event for event in timeline.events}
    factor = cache(discounting_of(alone, timeline))
    by_title: dict[str, Number] = {}
    for title, amounts, is_valuation in parts_of(alone, timeline):
        timed = timeline if is_valuation else timeline.for_discounting
        flows = [timed.flow_at(events[when], exact(amount)) for when, amount in amounts if amount and when in events]
        worths = (flow.amount * factor(flow.time) for flow in timeline.from_as_of(flows))
        by_title[title] = total([by_title.get(title, 0), *worths])
    if investment.baseline:
        rest = total([*(pv for _, pv in _present_values(ctx)), *(-pv for pv in by_title.values())])
        by_title[_less_baseline(investment)] = rest
    return tuple((title, as_float(value) or 0.0) for title, value in by_title.items() if value)


def _less_baseline(investment: Investment) -> str:
    return f"Less {investment.baseline} (baseline)"


def _is_whole_period(when: When) -> bool:
    if isinstance(when, date):
        return isinstance(when, Year)
    return when.denominator == 1


def _row(title: str, values: Iterable[Number | None], unit: str = "money") -> CashRow:
    return CashRow(title, unit, tuple(None if value is None else as_float(value) for value in values))


def _running_totals(values: Sequence[Number]) -> list[Number]:
    return list(accumulate(values, lambda a, b: total([a, b])))


def line_at(investment: Investment, name: str, t: int | None) -> Number | None:
    """Return the line's value at `t`, or None. A line may have no value at a time when no flow needs it."""
    if t is None:
        return None
    try:
        return investment.values.model.line(name, t)
    except Fault:
        return None


def parts_of(investment: Investment, timeline: Timeline) -> Iterable[tuple[str, _Amounts, bool]]:
    """Yield each row's title, its amounts in the investor's pocket, and whether it is a valuation.

    What has no name is listed by its kind.
    """
    if investment.alone and (timeline_alone := investment.alone.timeline):
        yield from parts_of(investment.alone, timeline_alone)
        less = [*timeline.cash_flows, *(flow._replace(amount=-flow.amount) for flow in timeline_alone.cash_flows)]
        yield _less_baseline(investment), [(when_of(flow), flow.amount) for flow in less], False
        return
    unnamed: dict[str, list[tuple[When, Number]]] = {kind: [] for kind in KINDS}
    for event, kind, amount in postings(timeline):
        unnamed[kind].append((when_of(event), amount))
    titles = {name: kind.title for name, kind in KINDS.items()}
    yield titles[OPENING], unnamed.pop(OPENING), True
    for name, entries in investment.named.items():
        amounts = []
        for when, kind, size, _, _ in entries:
            if kind not in VALUE_KINDS:
                kind, size = directed(kind, size, is_negative=size < 0)
                amounts.append((when, in_pocket(kind, size)))
                unnamed[kind].append((when, -in_pocket(kind, size)))
        if amounts:
            yield name, amounts, False
        elif not {entry.when for entry in entries}.isdisjoint(when for when, _ in unnamed[CLOSING]):
            titles[CLOSING] = name
    for kind, rest in unnamed.items():
        if rest:
            yield titles[kind], rest, kind == CLOSING


def _present_values(ctx: Context) -> _Amounts:
    """Discount each amount. Under `mid_period` too, it stands in the column of the time that was written."""
    if ctx.npv_timeline.is_discounted:
        return [(when_of(flow), flow.amount) for flow in ctx.npv_timeline.cash_flows]
    timeline = ctx.timeline
    parts = list(postings(timeline))
    flows = timeline.from_as_of([to_discount(timeline, part) for part in parts])
    factors = {time: ctx.discount_factor(time) for time in {flow.time for flow in flows}}
    return [(when_of(part.event), flow.amount * factors[flow.time]) for part, flow in zip(parts, flows)]
