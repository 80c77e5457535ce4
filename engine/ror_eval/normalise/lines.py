"""A line over an investment's span."""

import itertools
import math
from collections.abc import Iterator
from datetime import date

from ror_eval.arithmetic.exact import Exact
from ror_eval.base.times import When, precedes
from ror_eval.normalise.calendar import day_counts
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.timeline import Flow, when_of


def has_line(investment: Investment, name: str) -> bool:
    return name in investment.definitions and investment.definitions[name].is_line


def periods_of(investment: Investment) -> Iterator[tuple[int, Exact, When]]:
    """Yield each whole period of the span: its `t`, its years from time 0, and its time as a file would write it."""
    timeline = investment.timeline
    assumed = investment.assumptions
    if timeline is None or not timeline.timed:
        return
    start = when_of(timeline.start)
    end = when_of(timeline.end)
    if not isinstance(start, date) and not isinstance(end, date):
        for t in range(math.ceil(start), math.floor(end) + 1):
            yield t, t / assumed.per_year, Exact(t)
        return
    clock = investment.values.model.sources.clock
    origin = timeline.origin
    years = day_counts.rule(assumed.day_count, (event.when for event in timeline.events))
    for t in itertools.count():
        try:
            when = clock.when_of(t)
        except (ValueError, OverflowError):  # Past the year 9999.
            return
        if precedes(end, when):
            return
        assert isinstance(origin, date) and isinstance(when, date)
        if not precedes(when, start):
            yield t, years(origin, when), when


def periods_tested(investment: Investment, name: str) -> list[tuple[int, Exact, When]]:
    """List the periods that are within the line's `from` and `to`."""
    periods = list(periods_of(investment))
    if not periods:
        return []
    first, last = investment.values.model.range_of(name)
    return [(t, years, when) for t, years, when in periods if first <= t and (last is None or t <= last)]


def line_over_span(investment: Investment, name: str, *, within_range: bool = False) -> list[Flow]:
    """Work out the line at each period of the span, or raise `Fault`.

    `within_range` leaves out the periods outside the line's `from` and `to`.
    """
    periods = periods_tested(investment, name) if within_range else periods_of(investment)
    return [Flow(years, investment.values.model.line(name, t), when) for t, years, when in periods]


def span_tested(investment: Investment, name: str) -> tuple[str, str] | None:
    """Give the first and the last time at which a check tests the line, as a file would write them."""
    times = [str(when) for _, _, when in periods_tested(investment, name)]
    return (times[0], times[-1]) if times else None
