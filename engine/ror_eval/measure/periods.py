"""An investment's period returns, lined up with those of its references."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from ror_eval.arithmetic.exact import ONE, ZERO, Exact, Number, integer_ratio
from ror_eval.arithmetic.figures import brief
from ror_eval.arithmetic.precision import compound, product, rate_from_growth
from ror_eval.base.result import NoValue, Result
from ror_eval.base.times import When, dates_in, distance, label, numbers_in, precedes
from ror_eval.base.words import counted, listed
from ror_eval.measure.link import Link
from ror_eval.measure.returns import Returns, fixed_point
from ror_eval.normalise.assumptions import Assumptions
from ror_eval.normalise.calendar.cadence import (
    COARSE,
    EVERY_DAY,
    OBSERVED,
    Cadence,
    daily_cadence,
    even_cadence,
    leeway,
    period_of,
    slack,
    unfinished_cadence,
)
from ror_eval.normalise.references.levels import Levels
from ror_eval.normalise.timeline import when_of


class Calendar(NamedTuple):
    """A way to divide a series of times into even periods."""

    ends: Sequence[int]
    """Indexes into the times: where the first period starts, and then where each ends."""
    per_year: Exact
    name: str
    daily: bool = False


def calendar_of(
    whens: Sequence[When], assumed: Assumptions, finest: Cadence | Exact | None, fewest: int
) -> Calendar | None:
    """Find the finest calendar of which ascending `whens` cover `fewest` periods, no finer than a step of `finest`."""
    if len(whens) <= fewest:
        return None
    if isinstance(whens[0], date):
        cadence = finest if isinstance(finest, Cadence) else None
        return _calendar_of_days(tuple(dates_in(whens)), assumed, cadence, fewest)
    step = finest if isinstance(finest, Exact) else ZERO
    return _first_long_enough(_numbered_calendars(numbers_in(whens), assumed, step), fewest)


@lru_cache(maxsize=8)  # The columns of one sheet have the same days.
def _calendar_of_days(
    days: tuple[date, ...], assumed: Assumptions, finest: Cadence | None, fewest: int
) -> Calendar | None:
    return _first_long_enough(_dated_calendars(days, assumed, finest), fewest)


def _first_long_enough(calendars: Iterator[Calendar], fewest: int) -> Calendar | None:
    for calendar in calendars:
        if len(calendar.ends) > fewest:
            return calendar
    return None


def _numbered_calendars(whens: Sequence[Exact], assumed: Assumptions, finest: Exact) -> Iterator[Calendar]:
    """Yield the calendars that numbered times could be put on, the finest first."""
    per_year = assumed.per_year
    gaps = {later - earlier for earlier, later in pairwise(whens)}
    if len(gaps) == 1 and min(gaps) >= finest:
        yield Calendar(range(len(whens)), per_year / min(gaps), "period")
        return
    names = {finest: "benchmark's step", ONE: "period"}
    for cadence in COARSE:
        names[per_year / cadence.per_year] = cadence.name
    for step in sorted(step for step in names if step and step >= finest):
        periods = [-(-when // step) for when in whens]  # This rounds up.
        left_in_period = [-when % step for when in whens]
        ends = _last_in_each(periods, left_in_period.__getitem__)
        yield Calendar(ends, per_year / step, names[step])


def _dated_calendars(days: Sequence[date], assumed: Assumptions, finest: Cadence | None) -> Iterator[Calendar]:
    """Yield the calendars that dates could be put on, the finest first."""
    most_per_year = finest.per_year if finest and not finest.daily else EVERY_DAY.per_year
    unfinished = unfinished_cadence(days)
    if unfinished:
        days = days[:-1]
    even = unfinished or even_cadence(days)
    if even and even.per_year <= most_per_year and even not in COARSE:
        if even.daily:
            yield daily_calendar(days, assumed)
        else:
            yield Calendar(range(len(days)), even.per_year, even.name)
    for cadence in COARSE:
        if cadence.per_year <= most_per_year:
            yield Calendar(_period_ends(days, cadence, even), cadence.per_year, cadence.name)


def daily_calendar(days: Sequence[date], assumed: Assumptions) -> Calendar:
    """Make the calendar on which each of `days` ends a period."""
    if assumed.periods_per_year:
        return Calendar(range(len(days)), assumed.periods_per_year, "day", daily=True)
    cadence = daily_cadence(days)
    return Calendar(range(len(days)), cadence.per_year, cadence.name, daily=True)


def _period_ends(days: Sequence[date], cadence: Cadence, even: Cadence | None) -> Sequence[int]:
    """Pick the calendar's own period ends if the dates keep them, or else steps from the first date."""
    ends = _last_in_each([period_of(day, cadence) for day in days], lambda index: slack(days[index], cadence))
    if ends and not any(slack(days[index], cadence) for index in ends):
        return ends
    if even is cadence:
        return range(len(days))
    return _steps_from_first(days, cadence) or ends


def _last_in_each(periods: list[int], slack_at: Callable[[int], Fraction | int]) -> list[int]:
    """Pick the last index in each period, if none is empty. An end that stops shorter than the others is partial."""
    last = dict(zip(periods, range(len(periods))))
    if len(last) != periods[-1] - periods[0] + 1:
        return []
    ends = list(last.values())
    allowed = max(map(slack_at, ends[1:-1]), default=0)
    start = 1 if slack_at(ends[0]) > allowed else 0
    stop = -1 if slack_at(ends[-1]) > allowed else None
    return ends[start:stop]


def _steps_from_first(days: Sequence[date], cadence: Cadence) -> list[int]:
    """Pick the date within three days of each step from the first, if there always is one."""
    ends = [0]
    while days[ends[-1]].year < 9998:
        due = cadence.step(days[0], len(ends))
        if (due - days[-1]).days > 3:
            break
        index = bisect_left(days, due)
        neighbours = range(index - 1, min(index + 1, len(days)))
        nearest = min(neighbours, key=lambda neighbour: abs(days[neighbour] - due))
        if abs(days[nearest] - due).days > leeway(cadence):
            return []
        ends.append(nearest)
    return ends


@dataclass(frozen=True)
class Periods:
    """Returns over the same evenly spaced periods. A reference that was not asked for is all zeros."""

    returns: Returns
    benchmark: Returns
    risk_free: Returns
    per_year: Exact
    ends: tuple[When, ...]
    """When the first period starts, and then when each ends."""
    references: Mapping[str, Returns] = field(default_factory=dict, hash=False)
    """The returns of each other benchmark that was asked for, by its name."""


def too_few(fewest: int, qualifier: str = "") -> NoValue:
    return NoValue(Result.not_applicable(f"needs at least {counted(fewest, 'evenly spaced period')}{qualifier}"))


def aligned(
    links: Sequence[Link],
    assumed: Assumptions,
    benchmark: Levels | Exact,
    risk_free: Levels | Exact,
    fewest: int,
    others: Sequence[tuple[str, Levels | Exact]],
) -> tuple[Periods, list[str]]:
    """Line the links up with the references, over even periods. Return the periods, and notes on them.

    Each reference is a series or a constant yearly rate. The first series among the benchmark and the `others` sets the
    calendar, and all are cut to their common span.
    """
    benchmarks = [benchmark, *(other for _, other in others)]
    markets = [market for market in benchmarks if isinstance(market, Levels)]
    lead = markets[0] if markets else None
    links_until = {when_of(links[0].start): 0}
    for count, link in enumerate(links, 1):
        links_until[when_of(link.end)] = count
    whens = list(links_until)
    calendar = calendar_of(whens, assumed, lead.step if lead else None, fewest)
    if calendar is None:
        shared = f" that {lead.name} also has" if lead and len(whens) > fewest else ""
        raise too_few(fewest, shared)
    ends = [whens[index] for index in calendar.ends]
    if lead and not lead.daily:
        # Interpolation would smooth the benchmark, so its own dates are better, where they make a calendar.
        dates = _nearest_to_reference_times(whens, lead)
        is_off = not set(dates).issuperset(end for end in ends if lead.covers(end))
        better = calendar_of(dates, assumed, lead.step, fewest) if is_off else None
        if better:
            calendar = better
            ends = [dates[index] for index in better.ends]

    notes = []
    if len(ends) < len(whens):
        notes.append(f"returns are linked by the {calendar.name}, from {label(ends[0])} to {label(ends[-1])}")
    for levels in (*markets, risk_free):
        if isinstance(levels, Levels):
            ends = _ends_in_common(ends, levels, fewest, notes)
    is_daily = calendar.daily
    for market in markets:
        if is_daily:
            ends = _days_in_common(ends, market, fewest, notes)
            calendar = daily_calendar(dates_in(ends), assumed)
        elif not market.daily and (lacked := _interpolated_ends(ends, market)):
            notes.append(f"{market.name} has no figure at {listed(lacked, most=3)}, so it is interpolated")
    if calendar.name == OBSERVED:
        days = brief(calendar.per_year, digits=4)
        notes.append(f"the days are neither trading days nor every day, so a year has the {days} that were observed")

    counts = [links_until[end] for end in ends]
    growths: Sequence[Number] = [link.growth for link in links]
    if counts != list(range(len(links) + 1)):
        growths = [_linked_growth(growths[start:end]) for start, end in pairwise(counts)]
    benchmark_returns = _reference_returns(benchmark, ends, calendar, notes)
    risk_free_returns = _reference_returns(risk_free, ends, calendar, notes)
    named = {name: _reference_returns(other, ends, calendar, notes) for name, other in others}
    returns = _returns_from_growths(growths, calendar)
    return Periods(returns, benchmark_returns, risk_free_returns, calendar.per_year, tuple(ends), named), notes


def _linked_growth(growths: Sequence[Number]) -> Number:
    return growths[0] if len(growths) == 1 else product(growths)


def _returns_from_growths(growths: Sequence[Number], calendar: Calendar) -> Returns:
    ratios = []
    for growth in growths:
        if type(growth) is Exact:
            ratios.append((growth.numerator - growth.denominator, growth.denominator))
        else:
            ratios.append(integer_ratio(rate_from_growth(growth)))
    return Returns(*fixed_point(ratios), calendar.per_year)


def _ends_in_common(ends: list[When], levels: Levels, fewest: int, notes: list[str]) -> list[When]:
    """Keep the period ends that the reference reaches.

    At an end that one step of extension cannot reach, the periods stop where the reference does.
    """
    reaches_first = levels.reaches(ends[0])
    reaches_last = levels.reaches(ends[-1])
    if reaches_first and reaches_last:
        return ends
    start = levels.whens[0]
    stop = levels.whens[-1]
    common = ends
    if not reaches_first:
        common = [end for end in common if not precedes(levels.matched(end), start)]
    if not reaches_last:
        common = [end for end in common if not precedes(stop, levels.matched(end))]
    if len(common) <= fewest:
        raise NoValue(
            Result.undefined(
                f"{levels.name} runs from {label(start)} to {label(stop)}, which covers fewer than {fewest} "
                "of the periods "
                f"from {label(ends[0])} to {label(ends[-1])}"
            )
        )
    notes.append(f"measured from {label(common[0])} to {label(common[-1])}, the span that {levels.name} covers")
    return common


def _days_in_common(days: list[When], benchmark: Levels, fewest: int, notes: list[str]) -> list[When]:
    """Keep the days that the benchmark also has.

    A day on which only one market is open would count as a return of 0% for the other.
    """
    common = [day for day in days if benchmark.is_known_at(day)]
    if len(common) <= fewest:
        raise too_few(fewest, f" that {benchmark.name} also has")
    if len(common) < len(days):
        notes.append(f"measured on the {len(common):,} of its {len(days):,} dates that {benchmark.name} also has")
    return common


def _nearest_to_reference_times(whens: list[When], levels: Levels) -> list[When]:
    """Pick, for each of the reference's times, the one of `whens` that best stands for it, if any does."""
    nearest: dict[When, When] = {}
    for when in whens:
        matched = levels.matched(when)
        if not levels.is_known_at(matched):
            continue
        best_so_far = nearest.get(matched, when)
        if abs(distance(matched, when)) <= abs(distance(matched, best_so_far)):
            nearest[matched] = when
    return list(nearest.values())


def _interpolated_ends(ends: list[When], levels: Levels) -> list[str]:
    """List the ends that fall between the reference's own times."""
    return [label(end) for end in ends if levels.covers(end) and not levels.is_known_at(levels.matched(end))]


def _reference_returns(reference: Levels | Exact, ends: list[When], calendar: Calendar, notes: list[str]) -> Returns:
    """Work out a series' or a constant rate's return over each period."""
    if not isinstance(reference, Levels):
        fixed, shift = fixed_point([integer_ratio(compound(reference, 1 / calendar.per_year))])
        return Returns(fixed * (len(ends) - 1), shift, calendar.per_year)
    notes += reference.notes
    step = reference.step
    same_calendar = isinstance(step, Cadence) and step.per_year >= calendar.per_year and not step.daily
    if same_calendar:
        ends = [reference.matched(end) for end in ends]
    levels = [reference.at(end, notes) for end in ends]
    return _returns_from_growths([later / earlier for earlier, later in pairwise(levels)], calendar)
