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
    """A report has the tables of the best-ranked investments that have timed amounts of money."""
    sized = {
        investment.name: investment
        for investment in investments
        if investment.timeline and investment.timeline.sized and investment.timeline.timed
    }
    names = [name for name in dict.fromkeys((*comparison.order(), *comparison.names)) if name in sized]
    return {
        name: cash_table(sized[name], comparison.context(name), _MOST_PERIODS_IN_REPORT)
        for name in names[:_MOST_TABLES]
    }


def cash_table(investment: Investment, ctx: Context, most_periods: int = _MOST_PERIODS) -> CashTable:
    """Past `most_periods` it is by year. Raises `NoValue` where there are no timed flows."""
    ctx.require_times()
    timeline = ctx.timeline
    if timeline.returns:
        raise NoValue(Result.not_applicable("returns describe one unit invested, so there is no amount of money"))
    has_lines = any(definition.is_line for definition in investment.definitions.values())
    periods = {when: t for t, _, when in periods_of(investment)} if has_lines else {}
    whens = sorted({*map(when_of, timeline.events), *periods})
    is_yearly = investment.assumptions.per_year == 1 and all(map(_is_whole_period, whens))
    by_year = len(whens) > most_periods and not is_yearly

    def column_of(when: When) -> str:
        if isinstance(when, date):
            return str(when.year if by_year else when)
        return f"Year {math.ceil(when / investment.assumptions.per_year)}" if by_year else brief(when)

    columns = {when: column_of(when) for when in whens}
    titles = list(dict.fromkeys(columns.values()))

    def summed(amounts: _Amounts) -> list[Number]:
        parts: dict[str, list[Number]] = {title: [] for title in titles}
        for when, amount in amounts:
            if amount:
                parts[columns[when]].append(amount)
        return [total(part) for part in parts.values()]

    flows = [_row(title, summed(amounts)) for title, amounts, _ in parts_of(investment, timeline)]
    net = summed((when_of(flow), flow.amount) for flow in timeline.cash_flows)
    totals = [_row("Net", net), _row("Cumulative", _running(net))]
    with suppress(NoValue):
        present = summed(_present_values(ctx))
        totals += [_row("Present value", present), _row("Cumulative PV", _running(present))]
    last_periods = {columns[when]: t for when, t in periods.items()}
    lines = [
        _row(
            name,
            [line_at(investment, name, last_periods.get(c)) for c in titles],
            "rate" if definition.is_rate else "ratio",
        )
        for name, definition in investment.definitions.items()
        if definition.is_line
    ]
    return CashTable(
        tuple(titles),
        by_year,
        tuple(row for row in lines if any(value is not None for value in row.values)),
        tuple(row for row in flows if any(row.values) or row.title in investment.named),
        tuple(totals),
        _present_values_of_rows(investment, ctx) if investment.named and totals[2:] else (),
    )


def _present_values_of_rows(investment: Investment, ctx: Context) -> tuple[tuple[str, float], ...]:
    """Discount each row as the investment alone would be. What a baseline takes off is the rest of the NPV."""
    own = investment.alone or investment
    timeline = own.timeline or ctx.timeline
    events, factor = {when_of(event): event for event in timeline.events}, cache(discounting_of(own, timeline))
    found: dict[str, Number] = {}
    for title, amounts, is_valuation in parts_of(own, timeline):
        timed = timeline if is_valuation else timeline.for_discounting
        flows = [timed.flow_at(events[when], exact(amount)) for when, amount in amounts if amount and when in events]
        worths = (flow.amount * factor(flow.time) for flow in timeline.from_as_of(flows))
        found[title] = total([found.get(title, 0), *worths])
    if investment.baseline:
        rest = total([*(pv for _, pv in _present_values(ctx)), *(-pv for pv in found.values())])
        found[_less_baseline(investment)] = rest
    return tuple((title, as_float(value) or 0.0) for title, value in found.items() if value)


def _less_baseline(investment: Investment) -> str:
    return f"Less {investment.baseline} (baseline)"


def _is_whole_period(when: When) -> bool:
    return isinstance(when, Year) if isinstance(when, date) else when.denominator == 1


def _row(title: str, values: Iterable[Number | None], unit: str = "money") -> CashRow:
    return CashRow(title, unit, tuple(None if value is None else as_float(value) for value in values))


def _running(values: Sequence[Number]) -> list[Number]:
    return list(accumulate(values, lambda a, b: total([a, b])))


def line_at(investment: Investment, name: str, t: int | None) -> Number | None:
    """A line may have no value at a time when no flow needs it."""
    try:
        return None if t is None else investment.values.model.line(name, t)
    except Fault:
        return None


def parts_of(investment: Investment, timeline: Timeline) -> Iterable[tuple[str, _Amounts, bool]]:
    """Each row's title, its amounts in the investor's pocket, and whether it is a valuation.

    What has no name is listed by its kind.
    """
    if investment.alone and (own := investment.alone.timeline):
        yield from parts_of(investment.alone, own)
        less = [*timeline.cash_flows, *(flow._replace(amount=-flow.amount) for flow in own.cash_flows)]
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
        elif any(entry.when == when for when, _ in unnamed[CLOSING] for entry in entries):
            titles[CLOSING] = name
    yield from ((titles[kind], amounts, kind == CLOSING) for kind, amounts in unnamed.items() if amounts)


def _present_values(ctx: Context) -> _Amounts:
    """Under `mid_period` too, each stands in the column of the time that was written."""
    if ctx.npv_timeline.is_discounted:
        return [(when_of(flow), flow.amount) for flow in ctx.npv_timeline.cash_flows]
    timeline = ctx.timeline
    parts = list(postings(timeline))
    flows = timeline.from_as_of([to_discount(timeline, part) for part in parts])
    factors = {time: ctx.discount_factor(time) for time in {flow.time for flow in flows}}
    return [(when_of(part.event), flow.amount * factors[flow.time]) for part, flow in zip(parts, flows)]
