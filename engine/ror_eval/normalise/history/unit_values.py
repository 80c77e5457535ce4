"""`returns` as the valuations of one unit invested at the start."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import repeat

from ror_eval import limits
from ror_eval.arithmetic.exact import ONE, Exact, Number, exact
from ror_eval.arithmetic.libraries import mp
from ror_eval.arithmetic.precision import growth_over, rate_from_growth
from ror_eval.base.faults import Fault
from ror_eval.base.series import Entry
from ror_eval.base.times import dates_in
from ror_eval.normalise.assumptions import Assumptions
from ror_eval.normalise.calendar import day_counts
from ror_eval.normalise.calendar.cadence import Cadence
from ror_eval.normalise.calendar.spacing import Spaced, in_order, spaced
from ror_eval.normalise.timeline import Event, Timeline, events_at

_LARGEST_GROWTH_BITS = 100_000


def from_returns(entries: list[Entry], assumed: Assumptions) -> Timeline:
    """Build the timeline of one unit that earns these returns."""
    entries = in_order(entries)
    spacing = spaced(entries, assumed.period, "valuations")
    times = _years_from_start(spacing, assumed)
    if times[-1] > limits.YEARS:
        raise Fault(entries[-1].where, f"these returns span more than the limit of {limits.YEARS:,} years; set period")
    returns = tuple([entry.amount for entry in entries])
    growth = growth_over(returns)
    if growth and abs(mp.mag(growth)) > _LARGEST_GROWTH_BITS:
        raise Fault(entries[-1].where, "these returns compound past the limit of 1e30000; check their unit")
    return unit_timeline(events_at(times, spacing.whens, repeat(None)), returns, growth)


def _years_from_start(spacing: Spaced, assumed: Assumptions) -> list[Exact]:
    """Count the years to the start, and to the end of each return.

    Daily returns are placed by their dates, as prices are. Any other period is a fixed share of a year.
    """
    whens, step, last_share = spacing
    if isinstance(step, Cadence) and step.daily:
        return day_counts.years_to(dates_in(whens), assumed.day_count)
    length = 1 / step.per_year if isinstance(step, Cadence) else step / assumed.per_year
    count = len(whens) - 1
    return [*_multiples(length, count), (count - 1 + last_share) * length]


@lru_cache(maxsize=2)  # The columns of one sheet have the same times.
def _multiples(length: Exact, count: int) -> tuple[Exact, ...]:
    return tuple(index * length for index in range(count))


def unit_timeline(events: Sequence[Event], returns: tuple[Exact, ...], growth: Number) -> Timeline:
    """Make a timeline that opens at 1 and closes at `growth`."""
    closing = exact(growth) if rate_from_growth(growth) else ONE
    valued = (events[0]._replace(value=ONE), *events[1:-1], events[-1]._replace(value=closing))
    return Timeline(valued, ONE, closing, events[0].when, returns=returns, sized=False)
