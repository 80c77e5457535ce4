"""`returns` as the valuations of one unit invested at the start."""

from collections.abc import Sequence

from mpmath import mp

from ror_eval import limits
from ror_eval.arithmetic.exact import ONE, Exact, Number, exact
from ror_eval.arithmetic.precision import product, rate_from_growth
from ror_eval.normalise.cadence import Cadence
from ror_eval.normalise.fault import Fault
from ror_eval.normalise.investment import Assumptions
from ror_eval.normalise.spacing import in_order, spaced
from ror_eval.normalise.timeline import Event, Timeline
from ror_eval.read.source import Entry

_LARGEST_GROWTH_BITS = 100_000


def from_returns(entries: list[Entry], assumed: Assumptions) -> Timeline:
    entries = in_order(entries)
    whens, step = spaced(entries, assumed.period)
    if isinstance(step, Cadence):
        per_year = assumed.periods_per_year if step.daily and assumed.periods_per_year else Exact(step.per_year)
    else:
        per_year = assumed.per_year / step
    if len(entries) > limits.YEARS * per_year:
        raise Fault(entries[-1].where, f"these returns span more than the limit of {limits.YEARS:,} years; set period")
    returns = tuple(entry.amount for entry in entries)
    growth = product(1 + each for each in returns)
    if growth and abs(mp.mag(growth)) > _LARGEST_GROWTH_BITS:
        raise Fault(entries[-1].where, "these returns compound past the limit of 1e30000; check their unit")
    count, years = per_year.as_integer_ratio()
    events = [Event(Exact(index * years, count), when) for index, when in enumerate(whens)]
    return unit_timeline(events, returns, growth)


def unit_timeline(events: Sequence[Event], returns: tuple[Exact, ...], growth: Number) -> Timeline:
    closing = exact(growth) if rate_from_growth(growth) else ONE
    valued = (events[0]._replace(value=ONE), *events[1:-1], events[-1]._replace(value=closing))
    return Timeline(valued, ONE, closing, events[0].when, returns=returns, sized=False)
