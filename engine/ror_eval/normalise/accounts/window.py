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
    timeline: Timeline
    notes: list[str]


class _Edge(NamedTuple):
    day: date
    reached: int
    """The index of the last event on or before the edge."""
    valued: int
    """The index of the valuation that stands for the edge."""


def _undefined(reason: str) -> NoValue:
    return NoValue(Result.undefined(reason))


class Cutter:
    def __init__(self, timeline: Timeline, day_count: str) -> None:
        self._timeline, self._events, self._day_count = timeline, timeline.events, day_count
        self.days = dates_in(event.when for event in timeline.events)
        self._valued = [i for i, event in enumerate(timeline.events) if event.valued or timeline.returns or not i]

    @cached_property
    def _step(self) -> Cadence:
        days = [self.days[index] for index in self._valued]
        return usual_cadence(days) if days[1:] else EVERY_DAY

    def valued_for(self, day: date) -> date | None:
        """The date of the valuation that stands for the day, however old."""
        return self.days[self._nearest(day).valued] if day >= self.days[0] else None

    def worth_near(self, day: date) -> Exact | None:
        """The worth after that day's flows, from a valuation that is near."""
        edge = self._nearest(day)
        with suppress(NoValue):
            if self._events[edge.valued].valued and abs((self.days[edge.valued] - day).days) <= DAYS_NEAR:
                return self._worth(edge)
        return None

    def _nearest(self, day: date) -> _Edge:
        """The last valuation within a week before it; else the first within a week after it; else the last before."""
        index = bisect_right(self.days, day) - 1
        place = bisect_right(self._valued, index)
        before, after = self._valued[place - 1], self._valued[place : place + 1]
        is_empty = before == index and self._events[before].value == 0
        if (day - self.days[before]).days > DAYS_NEAR and not is_empty and after:
            return _Edge(day, index, after[0] if (self.days[after[0]] - day).days <= DAYS_NEAR else before)
        return _Edge(day, index, before)

    def between(self, start: date, end: date, patience: int | None = None) -> Cut:
        """An edge takes no valuation that is `patience` days old. Raises `NoValue`."""
        timeline, days = self._timeline, self.days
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
        if (first.valued if first else 0) == (last.valued if last else self._valued[-1]):
            raise _undefined(f"it has no valuation after {start} and up to {end}")
        return Cut(self._of_returns(first, last) if timeline.returns else self._of_amounts(first, last), notes)

    def _edge(self, day: date, patience: int | None, notes: list[str]) -> _Edge:
        _, index, valued = self._nearest(day)
        since = self.days[valued]
        if self._timeline.closing is None:
            raise _undefined(f"needs a valuation at {day}")
        if since != day:
            age, step = (day - since).days, self._step
            is_recent = age <= DAYS_NEAR or (not step.daily and (since.year > 9998 or day < step.step(since, 1)))
            is_empty = valued == index and self._events[valued].value == 0
            if not is_empty and (not is_recent or (patience is not None and age >= patience)):
                raise _undefined(f"needs a valuation at {day}; the last before it is at {since}")
            notes.append(f"there is no valuation at {day}, so that of {since} is taken")
        return _Edge(day, index, valued)

    def _of_returns(self, first: _Edge | None, last: _Edge | None) -> Timeline:
        start, end = first.valued if first else 0, last.valued if last else len(self.days) - 1
        events, returns = self._events[start : end + 1], self._timeline.returns[start:end]
        moved = [Event(event.time - events[0].time, event.when) for event in events]
        return unit_timeline(moved, returns, growth_over(returns))

    def _worth(self, edge: _Edge) -> Exact:
        """The valuation, with what is put in and taken out between it and the edge."""
        valued = self._events[edge.valued]
        since = self._events[edge.valued + 1 : edge.reached + 1]
        until = self._events[edge.reached + 1 : edge.valued + 1]
        moved = exact_sum(map(put_in, since)) - exact_sum(map(put_in, until))
        worth = (worth_after(valued) if valued.valued else put_in(valued)) + moved
        if worth < 0 and (since or until or not valued.valued):
            raise _undefined(f"needs a valuation at {edge.day}, since more was moved than the nearest one shows")
        return worth

    def _of_amounts(self, first: _Edge | None, last: _Edge | None) -> Timeline:
        timeline, days = self._timeline, self.days
        events = list(self._events[first.reached + 1 if first else 0 : last.reached + 1 if last else None])
        origin, opening, closing = timeline.origin, timeline.opening, timeline.closing
        if first:
            origin, opening = days[first.reached] if days[first.reached] == first.day else first.day, self._worth(first)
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
        early = (each for each in timeline._early_closings if each[0] in kept[1 if first else 0 :])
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
    """The window with the dates that `common` comes to."""
    timelines = [investment.timeline for investment in investments if investment.timeline and not investment.parts]
    starts, ends = (
        dates_in(timeline.start.when for timeline in timelines),
        dates_in(timeline.end.when for timeline in timelines),
    )
    if not window.common or not starts:
        return window
    return Window(max(filter(None, [window.start, *starts])), min(filter(None, [window.end, *ends])))


def windowed(investment: Investment, window: Window) -> Investment:
    timeline = investment.timeline
    if timeline is None or not timeline.dated:
        notes = () if investment.lacks else ("it has no dates, so the window leaves it whole",)
        return investment._replace(notes=(*investment.notes, *notes))
    own_start, own_end = dates_in((timeline.start.when, timeline.end.when))
    start, end, day_count = window.start or own_start, window.end or own_end, investment.assumptions.day_count
    try:
        if window.start and window.end and end <= start:
            raise NoValue(Result.undefined(f"the window is empty, since it starts at {start} and ends at {end}"))
        cut, more_notes = Cutter(timeline, day_count).between(start, end)
        own = investment.own_timeline and Cutter(investment.own_timeline, day_count).between(start, end).timeline
    except NoValue as missing:
        return investment._replace(timeline=None, lacks=missing.result, stats=Stats())
    if cut is timeline:
        return investment._replace(window=(start, end))
    if investment.stats != Stats():
        more_notes.append("its stats are taken as given, whatever the window")
    first = when_of(cut.start)
    named = {
        name: [
            entry
            for entry in entries
            if is_within(entry.when, first, end) and (start <= own_start or precedes(first, entry.when))
        ]
        for name, entries in investment.named.items()
    }
    return with_dated_references(investment)._replace(
        timeline=replace(cut, _stream_flows=None),
        streams=tuple(Stream(sign, windowed(part, window)) for sign, part in investment.streams),
        own_timeline=own,
        notes=(*investment.notes, *more_notes),
        named=named,
        window=(start, end),
    )


def with_dated_references(investment: Investment) -> Investment:
    """A series with no dates starts with the whole investment, and not with a cut of it."""

    def benchmark_named(name: str) -> Source | None:
        source = investment.benchmark_named(name)
        return source and _dated("benchmark", source, investment)

    references = {key: _dated(key, reference, investment) for key, reference in investment.references.items()}
    return investment._replace(references=references, benchmark_named=benchmark_named)


def _dated(key: str, source: Source, investment: Investment) -> Source:
    if source.dated or source.kind == "rate" or key == "discount_rate" or investment.timeline is None:
        return source
    with suppress(NoValue):
        levels = Levels(source, investment.timeline.origin, investment.assumptions)
        return source._replace(whens=tuple(levels.whens[: len(source.whens)]), notes=tuple(levels.notes))
    return source
