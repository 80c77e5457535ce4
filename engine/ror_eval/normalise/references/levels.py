"""A reference's series as a level at any time, and a blend of such levels."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from datetime import date
from functools import cached_property
from itertools import pairwise

from ror_eval.arithmetic.exact import ONE, ZERO, Exact, Number, exact, exact_sum, real
from ror_eval.arithmetic.figures import brief
from ror_eval.arithmetic.libraries import mp
from ror_eval.arithmetic.precision import compound, log_growth, times, total
from ror_eval.base.result import NoValue, Result
from ror_eval.base.times import Month, When, add_days, dates_in, distance, is_within, label, month_index, numbers_in
from ror_eval.base.words import listed
from ror_eval.normalise.assumptions import Assumptions
from ror_eval.normalise.calendar.cadence import (
    BY_NAME,
    LONGEST_CLOSURE,
    Cadence,
    period_of,
    slack,
    usual_cadence,
    weekdays_through,
)
from ror_eval.normalise.calendar.day_counts import years_between
from ror_eval.normalise.calendar.spacing import lone_cadence
from ror_eval.normalise.references.reference_series import Source


class Levels:
    def __init__(self, source: Source, origin: When | None, assumed: Assumptions) -> None:
        """`origin` is the investment's earliest time."""
        if source.dated and not isinstance(origin, date):
            raise NoValue(Result.not_applicable(f"{source.name} has dates, and this investment's times are numbers"))
        self.name, self._source, self._assumed = source.name, source, assumed
        self.notes = list(source.notes)
        try:
            self.whens = self._placed(origin)
            self.step = self._step()
            if source.kind == "yields":
                self.whens.append(self._beyond(-1, own_step=True))
            self._earliest, self._latest = self._beyond(0), self._beyond(-1)
        except (ValueError, OverflowError):
            raise NoValue(Result.undefined(f"{source.name} runs outside the years 1 to 9999")) from None
        self.daily = isinstance(self.step, Cadence) and self.step.daily

    def _placed(self, origin: When | None) -> list[When]:
        """An undated series starts with the investment, and steps by its period."""
        whens = self._source.whens
        if self._source.dated or not isinstance(origin, date):
            return list(whens)
        self.notes.append(f"{self.name} has no dates, so it starts at {origin} and steps by the {self._assumed.period}")
        cadence = BY_NAME[self._assumed.period]
        days: list[When] = []
        for when in numbers_in(whens):
            whole, part = when // 1, when % 1
            day = cadence.step(origin, whole)
            days.append(add_days(day, round(part * (cadence.step(origin, whole + 1) - day).days)) if part else day)
        if len(set(days)) < len(days):
            raise NoValue(Result.undefined(f"{self.name} has several entries to a day; give it dates"))
        return days

    def _step(self) -> Cadence | Exact:
        days = dates_in(self.whens)
        if days:
            return usual_cadence(days) if days[1:] else lone_cadence(days[0], self._assumed.period)
        gaps = sorted(distance(earlier, later) for earlier, later in pairwise(self.whens))
        return gaps[(len(gaps) - 1) // 2] if gaps else ONE

    def _beyond(self, end: int, *, own_step: bool = False) -> When:
        """One step before the first time (`end` 0) or after the last (`end` −1). For a daily series, a week."""
        when, direction = self.whens[end], -1 if end == 0 else 1
        if not isinstance(self.step, Cadence):
            assert not isinstance(when, date)
            return when + direction * self.step
        assert isinstance(when, date)
        if self.step.daily and not own_step:
            return add_days(when, 7 * direction)
        return self.step.step(when, direction)

    @cached_property
    def _levels(self) -> Sequence[Number]:
        kind, numbers = self._source.kind, self._source.numbers
        if kind == "levels":
            return numbers
        if kind == "returns":
            return _running_product(1 + number for number in numbers)
        spans = (self._years(earlier, later) for earlier, later in pairwise(self.whens))
        logs = {number: log_growth(number) for number in set(numbers)}
        growths = (mp.exp(logs[number] * real(years)) for number, years in zip(numbers, spans))
        return _running_product(growths)

    def _years(self, start: When, end: When) -> Number:
        if isinstance(start, date) and isinstance(end, date):
            return years_between(start, end, self._assumed.day_count)
        return distance(start, end) / self._assumed.per_year

    def covers(self, when: When) -> bool:
        return is_within(when, self.whens[0], self.whens[-1])

    def is_known_at(self, when: When) -> bool:
        """Whether the series gives a level at `when` itself. Yields accrue, so they give one at any time."""
        if self._source.kind == "yields":
            return True
        index = bisect_right(self.whens, when) - 1
        return index >= 0 and self.whens[index] == when

    def matched(self, when: When) -> When:
        """The series' own date, where that and `when` both close one period: 29 May, a Friday, stands for 31 May."""
        step = self.step
        if isinstance(step, Cadence) and isinstance(when, date) and not step.daily and not slack(when, step):
            index = bisect_left(self.whens, when)
            for own in reversed(dates_in(self.whens[max(index - 1, 0) : index + 1])):
                if period_of(own, step) == period_of(when, step) and not slack(own, step):
                    return own
        return when

    def reaches(self, when: When) -> bool:
        """Whether `when` is covered, or at most one step outside."""
        return is_within(when, self._earliest, self._latest)

    def at(self, when: When, notes: list[str]) -> Number:
        whens, levels = self.whens, self._levels
        index = bisect_right(whens, when) - 1
        if index >= 0 and whens[index] == when:
            return levels[index]
        if not self.covers(when):
            side, edge = ("starts", whens[0]) if index < 0 else ("ends", whens[-1])
            if not self.reaches(when):
                missing = f"{label(min(when, edge))} to {label(max(when, edge))}"
                raise NoValue(Result.undefined(f"{self.name} {side} at {label(edge)}; add its figures from {missing}"))
            notes.append(f"{self.name} {side} at {label(edge)}, and is extended to the span")
        if self.daily and self._source.kind != "yields":
            if index >= 0 and distance(whens[index], when) > LONGEST_CLOSURE:
                notes.append(f"{self.name} has a gap after {whens[index]}, through which its last level is used")
            return levels[max(index, 0)]
        index = min(max(index, 0), len(whens) - 2)
        share = _share(whens[index], whens[index + 1], when)
        return levels[index] * real(levels[index + 1] / levels[index]) ** real(share)


def _running_product(growths: Iterable[Number]) -> list[Number]:
    levels: list[Number] = [ONE]
    for growth in growths:
        levels.append(times(levels[-1], growth))
    return levels


def _share(start: When, end: When, when: When) -> Number:
    """How far `when` is from `start` to `end`."""
    if isinstance(start, Month) and isinstance(end, Month) and isinstance(when, Month):
        return Exact(month_index(when) - month_index(start), month_index(end) - month_index(start))
    return distance(start, when) / distance(start, end)


def blended(name: str, parts: Sequence[tuple[Source, Exact]], assumed: Assumptions) -> Source:
    """Raises `ValueError`."""
    made_of = listed([f"{brief(weight, 'rate')} {source.name}" for source, weight in parts])
    notes = [note for source, _ in parts for note in source.notes]
    series = [source for source, _ in parts if source.kind != "rate"]
    if not series:
        return Source(
            name, "rate", (exact_sum(source.numbers[0] * weight for source, weight in parts),), made_of=made_of
        )
    if len({source.dated for source in series}) > 1:
        raise ValueError("some of its parts have dates and some do not; give them all dates")
    try:
        origin = series[0].whens[0] if series[0].dated else ZERO
        levels = {source.name: Levels(source, origin, assumed) for source in series}
        whens = _shared(series, levels)
        growths = [_growths(levels.get(source.name, source.numbers[0]), whens, assumed, notes) for source, _ in parts]
    except NoValue as missing:
        raise ValueError(missing.result.reason) from None
    steps = [total(growth * weight for growth, (_, weight) in zip(each, parts)) for each in zip(*growths)]
    for step, when in zip(steps, whens[1:]):
        if step <= 0:
            raise ValueError(f"it loses everything by {label(when)}; check its weights")
    if all(source.kind == "returns" for source in series):
        return Source(name, "returns", tuple(exact(number) - 1 for number in steps), whens, tuple(notes), made_of)
    level: list[Number] = [ONE]
    for step in steps:
        level.append(times(level[-1], step))
    return Source(name, "levels", tuple(map(exact, level)), whens, tuple(dict.fromkeys(notes)), made_of)


def _shared(series: Sequence[Source], levels: dict[str, Levels]) -> tuple[When, ...]:
    """Yields accrue, so they have a level at any time that they cover."""
    priced = [levels[source.name] for source in series if source.kind != "yields"] or list(levels.values())
    sparsest = max(priced, key=lambda each: distance(each.whens[0], each.whens[-1]) / (len(each.whens) - 1))
    whens = tuple(when for when in sparsest.whens if all(_has(level, when) for level in levels.values()))
    if len(whens) < 2:
        spans = (
            f"{level.name} runs from {label(level.whens[0])} to {label(level.whens[-1])}" for level in levels.values()
        )
        raise ValueError(f"its parts share fewer than two dates: {listed(list(spans))}; date them alike")
    return whens


def _has(levels: Levels, when: When) -> bool:
    """A daily series also has the weekend after a day that it has."""
    own = levels.matched(when)
    if levels.covers(own) and levels.is_known_at(own):
        return True
    if not levels.daily or not isinstance(when, date):
        return False
    index = bisect_right(levels.whens, when)
    before = dates_in(levels.whens[max(index - 1, 0) : index])
    return bool(before) and weekdays_through(before[0]) == weekdays_through(when)


def _growths(part: Levels | Exact, whens: Sequence[When], assumed: Assumptions, notes: list[str]) -> list[Number]:
    if isinstance(part, Levels):
        levels = [part.at(part.matched(when), notes) for when in whens]
        return [later / earlier for earlier, later in pairwise(levels)]
    return [1 + compound(part, _years(start, end, assumed)) for start, end in pairwise(whens)]


def _years(start: When, end: When, assumed: Assumptions) -> Exact:
    if isinstance(start, date) and isinstance(end, date):
        return years_between(start, end, assumed.day_count)
    return distance(start, end) / assumed.per_year
