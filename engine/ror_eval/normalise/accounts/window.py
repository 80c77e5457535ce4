"""`window`: every dated investment over the same dates, and how one history is cut between two dates."""

from bisect import bisect_right
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import cached_property
from typing import NamedTuple

from ror_eval.arithmetic.exact import ZERO, Exact, exact_sum
from ror_eval.arithmetic.precision import growth_over
from ror_eval.base.result import NoValue, Result
from ror_eval.base.series import Entry
from ror_eval.base.times import dates_in, is_within, precedes
from ror_eval.normalise.calendar import day_counts
from ror_eval.normalise.calendar.cadence import EVERY_DAY, Cadence, usual_cadence
from ror_eval.normalise.history.events import put_in, worth_after
from ror_eval.normalise.history.unit_values import unit_timeline
from ror_eval.normalise.investment import Investment, Stats, Stream
from ror_eval.normalise.references.levels import Levels
from ror_eval.normalise.references.reference_series import Source
from ror_eval.normalise.timeline import Event, Timeline, when_of
from ror_eval.validate.models import Window

DAYS_NEAR = 7
"""A valuation within so many days of a period's edge stands for it."""


class Cut(NamedTuple):
    """A timeline between two dates, and notes on the valuations that its edges took."""

    timeline: Timeline
    notes: list[str]


class _Edge(NamedTuple):
    """The start or the end of a cut."""

    day: date
    reached: int
    """The index of the last event on or before the edge."""
    valued: int
    """The index of the valuation that stands for the edge."""


def _undefined(reason: str) -> NoValue:
    return NoValue(Result.undefined(reason))


class Cutter:
    """A dated timeline, ready to be cut between any two dates."""

    def __init__(self, timeline: Timeline, day_count: str) -> None:
        self._timeline = timeline
        self._events = timeline.events
        self._day_count = day_count
        self.days = dates_in(event.when for event in timeline.events)
        self._valued = [
            index for index, event in enumerate(timeline.events) if event.valued or timeline.returns or index == 0
        ]

    @cached_property
    def _step(self) -> Cadence:
        days = [self.days[index] for index in self._valued]
        return usual_cadence(days) if len(days) > 1 else EVERY_DAY

    def valued_for(self, day: date) -> date | None:
        """Find the date of the valuation that stands for the day, however old."""
        if day < self.days[0]:
            return None
        return self.days[self._nearest(day).valued]

    def worth_near(self, day: date) -> Exact | None:
        """Work out the worth after that day's flows, from a valuation that is near."""
        edge = self._nearest(day)
        with suppress(NoValue):
            if self._events[edge.valued].valued and abs((self.days[edge.valued] - day).days) <= DAYS_NEAR:
                return self._worth(edge)
        return None

    def _nearest(self, day: date) -> _Edge:
        """Find the valuation that stands for the day.

        That is the last within a week before it; else the first within a week after it; else the last before.
        """
        index = bisect_right(self.days, day) - 1
        place = bisect_right(self._valued, index)
        before = self._valued[place - 1]
        is_empty = before == index and self._events[before].value == 0
        is_stale = (day - self.days[before]).days > DAYS_NEAR and not is_empty
        if is_stale and place < len(self._valued):
            after = self._valued[place]
            if (self.days[after] - day).days <= DAYS_NEAR:
                return _Edge(day, index, after)
        return _Edge(day, index, before)

    def between(self, start: date, end: date, patience: int | None = None) -> Cut:
        """Cut the timeline from `start` to `end`, or raise `NoValue`.

        An edge takes no valuation that is `patience` days old.
        """
        timeline = self._timeline
        days = self.days
        if end <= start or end <= days[0] or (start >= days[-1] and not timeline.closing):
            raise _undefined(f"it runs from {days[0]} to {days[-1]}, so it has nothing from {start} to {end}")
        assert isinstance(timeline.origin, date)
        notes: list[str] = []
        if start < timeline.origin:
            if not timeline.opening or (days[0] - start).days > DAYS_NEAR:
                raise _undefined(f"it starts at {days[0]}, after {start}")
            notes.append(f"there is no valuation at {start}, so that of {days[0]} is taken")
        first = None if start <= days[0] else self._edge(start, patience, notes)
        is_over = end == days[-1] or (end > days[-1] and not timeline.closing)
        last = None if is_over else self._edge(end, patience, notes)
        if not first and not last:
            return Cut(timeline, notes)
        first_valued = first.valued if first else 0
        last_valued = last.valued if last else self._valued[-1]
        if first_valued == last_valued:
            raise _undefined(f"it has no valuation after {start} and up to {end}")
        if timeline.returns:
            return Cut(self._cut_returns(first, last), notes)
        return Cut(self._cut_amounts(first, last), notes)

    def _edge(self, day: date, patience: int | None, notes: list[str]) -> _Edge:
        """Find the valuation for one edge of a cut. Raise `NoValue` if there is none that is recent enough."""
        _, index, valued = self._nearest(day)
        valued_on = self.days[valued]
        if self._timeline.closing is None:
            raise _undefined(f"needs a valuation at {day}")
        if valued_on != day:
            age = (day - valued_on).days
            step = self._step
            is_recent = age <= DAYS_NEAR or (
                not step.daily and (valued_on.year > 9998 or day < step.step(valued_on, 1))
            )
            is_empty = valued == index and self._events[valued].value == 0
            if not is_empty and (not is_recent or (patience is not None and age >= patience)):
                raise _undefined(f"needs a valuation at {day}; the last before it is at {valued_on}")
            notes.append(f"there is no valuation at {day}, so that of {valued_on} is taken")
        return _Edge(day, index, valued)

    def _cut_returns(self, first: _Edge | None, last: _Edge | None) -> Timeline:
        start = first.valued if first else 0
        end = last.valued if last else len(self.days) - 1
        events = self._events[start : end + 1]
        returns = self._timeline.returns[start:end]
        moved = [Event(event.time - events[0].time, event.when) for event in events]
        return unit_timeline(moved, returns, growth_over(returns))

    def _worth(self, edge: _Edge) -> Exact:
        """Work out the worth at an edge: the valuation, with what is put in and taken out between it and the edge."""
        valued = self._events[edge.valued]
        since = self._events[edge.valued + 1 : edge.reached + 1]
        until = self._events[edge.reached + 1 : edge.valued + 1]
        moved = exact_sum(map(put_in, since)) - exact_sum(map(put_in, until))
        worth = (worth_after(valued) if valued.valued else put_in(valued)) + moved
        if worth < 0 and (since or until or not valued.valued):
            raise _undefined(f"needs a valuation at {edge.day}, since more was moved than the nearest one shows")
        return worth

    def _cut_amounts(self, first: _Edge | None, last: _Edge | None) -> Timeline:
        timeline = self._timeline
        days = self.days
        start = first.reached + 1 if first else 0
        stop = last.reached + 1 if last else None
        events = list(self._events[start:stop])
        origin = timeline.origin
        opening = timeline.opening
        closing = timeline.closing
        if first:
            origin = first.day
            if days[first.reached] == first.day:
                origin = days[first.reached]  # This keeps the form in which it was written, such as a month.
            opening = self._worth(first)
            events.insert(0, Event(ZERO, origin, value=opening))
        if last:
            closing = self._worth(last)
            if days[last.reached] != last.day:
                events.append(Event(ZERO, last.day, value=closing))
            elif not events[-1].valued:
                events[-1] = events[-1]._replace(value=closing)
        assert isinstance(origin, date)
        kept = dates_in(event.when for event in events)
        years = day_counts.rule(self._day_count, [origin, *kept, *days[:1], *days[-1:]])
        inner_days = kept[1:] if first else kept
        early = [(when, value) for when, value in timeline._early_closings if when in inner_days]
        return replace(
            timeline,
            events=tuple(event._replace(time=years(origin, day)) for event, day in zip(events, kept)),
            opening=opening,
            closing=closing,
            origin=origin,
            _valued_span=(days[first.valued if first else 0], days[last.valued if last else -1]),
            _early_closings=tuple(early),
        )


def resolved(window: Window, investments: Sequence[Investment]) -> Window:
    """Return the window with the dates that `common` comes to."""
    timelines = [investment.timeline for investment in investments if investment.timeline and not investment.parts]
    starts = dates_in(timeline.start.when for timeline in timelines)
    ends = dates_in(timeline.end.when for timeline in timelines)
    if not window.common or not starts:
        return window
    if window.start:
        starts = [window.start, *starts]
    if window.end:
        ends = [window.end, *ends]
    return Window(max(starts), min(ends))


def windowed(investment: Investment, window: Window) -> Investment:
    """Cut the investment to the window. One that cannot be cut `lacks` a timeline, and says why."""
    timeline = investment.timeline
    if timeline is None or not timeline.dated:
        if investment.lacks:
            return investment
        return investment._replace(notes=(*investment.notes, "it has no dates, so the window leaves it whole"))
    history_start, history_end = dates_in((timeline.start.when, timeline.end.when))
    start = window.start or history_start
    end = window.end or history_end
    day_count = investment.assumptions.day_count
    try:
        if window.start and window.end and end <= start:
            raise NoValue(Result.undefined(f"the window is empty, since it starts at {start} and ends at {end}"))
        cut, more_notes = Cutter(timeline, day_count).between(start, end)
        own_timeline = investment.own_timeline
        if own_timeline:
            own_timeline = Cutter(own_timeline, day_count).between(start, end).timeline
    except NoValue as missing:
        return investment._replace(timeline=None, lacks=missing.result, stats=Stats())
    if cut is timeline:
        return investment._replace(window=(start, end))
    if investment.stats != Stats():
        more_notes.append("its stats are taken as given, whatever the window")
    first = when_of(cut.start)

    def is_kept(entry: Entry) -> bool:
        return is_within(entry.when, first, end) and (start <= history_start or precedes(first, entry.when))

    named = {name: list(filter(is_kept, entries)) for name, entries in investment.named.items()}
    return with_dated_references(investment)._replace(
        timeline=replace(cut, _stream_flows=None),
        streams=tuple(Stream(sign, windowed(part, window)) for sign, part in investment.streams),
        own_timeline=own_timeline,
        notes=(*investment.notes, *more_notes),
        named=named,
        window=(start, end),
    )


def with_dated_references(investment: Investment) -> Investment:
    """Give dates to the references that have none.

    A series with no dates starts with the whole investment, and not with a cut of it.
    """

    def benchmark_named(name: str) -> Source | None:
        source = investment.benchmark_named(name)
        return source and _with_dates("benchmark", source, investment)

    references = {key: _with_dates(key, reference, investment) for key, reference in investment.references.items()}
    return investment._replace(references=references, benchmark_named=benchmark_named)


def _with_dates(key: str, source: Source, investment: Investment) -> Source:
    if source.dated or source.kind == "rate" or key == "discount_rate" or investment.timeline is None:
        return source
    with suppress(NoValue):
        levels = Levels(source, investment.timeline.origin, investment.assumptions)
        return source._replace(whens=tuple(levels.whens[: len(source.whens)]), notes=tuple(levels.notes))
    return source
