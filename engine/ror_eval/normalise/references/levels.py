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
    """A reference's series, placed on one investment's clock, that gives a level at any time."""

    def __init__(self, source: Source, origin: When | None, assumed: Assumptions) -> None:
        """`origin` is the investment's earliest time."""
        if source.dated and not isinstance(origin, date):
            raise NoValue(Result.not_applicable(f"{source.name} has dates, and this investment's times are numbers"))
        self.name = source.name
        self._source = source
        self._assumed = assumed
        self.notes = list(source.notes)
        try:
            self.whens = self._place_in_time(origin)
            self.step = self._usual_step()
            if source.kind == "yields":
                self.whens.append(self._step_beyond(-1, own_step=True))
            self._earliest = self._step_beyond(0)
            self._latest = self._step_beyond(-1)
        except (ValueError, OverflowError):
            raise NoValue(Result.undefined(f"{source.name} runs outside the years 1 to 9999")) from None
        self.daily = isinstance(self.step, Cadence) and self.step.daily

    def _place_in_time(self, origin: When | None) -> list[When]:
        """List the series' times on the investment's clock.

        An undated series starts with the investment, and steps by its period.
        """
        whens = self._source.whens
        if self._source.dated or not isinstance(origin, date):
            return list(whens)
        self.notes.append(f"{self.name} has no dates, so it starts at {origin} and steps by the {self._assumed.period}")
        cadence = BY_NAME[self._assumed.period]
        days: list[When] = []
        for when in numbers_in(whens):
            whole = when // 1
            part = when % 1
            day = cadence.step(origin, whole)
            if part:
                days_in_step = (cadence.step(origin, whole + 1) - day).days
                day = add_days(day, round(part * days_in_step))
            days.append(day)
        if len(set(days)) < len(days):
            raise NoValue(Result.undefined(f"{self.name} has several entries to a day; give it dates"))
        return days

    def _usual_step(self) -> Cadence | Exact:
        days = dates_in(self.whens)
        if len(days) > 1:
            return usual_cadence(days)
        if days:
            return lone_cadence(days[0], self._assumed.period)
        gaps = sorted(distance(earlier, later) for earlier, later in pairwise(self.whens))
        return gaps[(len(gaps) - 1) // 2] if gaps else ONE

    def _step_beyond(self, end: int, *, own_step: bool = False) -> When:
        """Go one step before the first time (`end` 0) or after the last (`end` −1). For a daily series, a week."""
        when = self.whens[end]
        direction = -1 if end == 0 else 1
        if not isinstance(self.step, Cadence):
            assert not isinstance(when, date)
            return when + direction * self.step
        assert isinstance(when, date)
        if self.step.daily and not own_step:
            return add_days(when, 7 * direction)
        return self.step.step(when, direction)

    @cached_property
    def _levels(self) -> Sequence[Number]:
        kind = self._source.kind
        numbers = self._source.numbers
        if kind == "levels":
            return numbers
        if kind == "returns":
            return _running_product(1 + number for number in numbers)
        spans = (_years(earlier, later, self._assumed) for earlier, later in pairwise(self.whens))
        logs = {number: log_growth(number) for number in set(numbers)}
        growths = (mp.exp(logs[number] * real(years)) for number, years in zip(numbers, spans))
        return _running_product(growths)

    def covers(self, when: When) -> bool:
        return is_within(when, self.whens[0], self.whens[-1])

    def is_known_at(self, when: When) -> bool:
        """Say whether the series gives a level at `when` itself. Yields accrue, so they give one at any time."""
        if self._source.kind == "yields":
            return True
        index = bisect_right(self.whens, when) - 1
        return index >= 0 and self.whens[index] == when

    def matched(self, when: When) -> When:
        """Return the series' own date, where that and `when` both close one period.

        So 29 May, a Friday, stands for 31 May. Any other time is returned as it is.
        """
        step = self.step
        if isinstance(step, Cadence) and isinstance(when, date) and not step.daily and not slack(when, step):
            index = bisect_left(self.whens, when)
            neighbours = dates_in(self.whens[max(index - 1, 0) : index + 1])
            for day in reversed(neighbours):
                if period_of(day, step) == period_of(when, step) and not slack(day, step):
                    return day
        return when

    def reaches(self, when: When) -> bool:
        """Say whether `when` is covered, or at most one step outside."""
        return is_within(when, self._earliest, self._latest)

    def at(self, when: When, notes: list[str]) -> Number:
        """Return the level at `when`. Raise `NoValue` if the series does not reach it.

        Between its times, a daily series keeps its last level, and any other grows at a constant rate.
        """
        whens = self.whens
        levels = self._levels
        index = bisect_right(whens, when) - 1
        if index >= 0 and whens[index] == when:
            return levels[index]
        if not self.covers(when):
            if index < 0:
                side = "starts"
                edge = whens[0]
            else:
                side = "ends"
                edge = whens[-1]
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
    """Say how far `when` is from `start` to `end`."""
    if isinstance(start, Month) and isinstance(end, Month) and isinstance(when, Month):
        return Exact(month_index(when) - month_index(start), month_index(end) - month_index(start))
    return distance(start, when) / distance(start, end)


def blended(name: str, parts: Sequence[tuple[Source, Exact]], assumed: Assumptions) -> Source:
    """Blend references by their weights, rebalanced at each time that they share.

    Raise `ValueError` if they cannot be.
    """
    made_of = listed([f"{brief(weight, 'rate')} {source.name}" for source, weight in parts])
    notes: list[str] = []
    for source, _ in parts:
        notes += source.notes
    series = [source for source, _ in parts if source.kind != "rate"]
    if not series:
        rate = exact_sum(source.numbers[0] * weight for source, weight in parts)
        return Source(name, "rate", (rate,), made_of=made_of)
    if len({source.dated for source in series}) > 1:
        raise ValueError("some of its parts have dates and some do not; give them all dates")
    try:
        origin = series[0].whens[0] if series[0].dated else ZERO
        levels = {source.name: Levels(source, origin, assumed) for source in series}
        whens = _shared_times(series, levels)
        growths = [_growths(levels.get(source.name, source.numbers[0]), whens, assumed, notes) for source, _ in parts]
    except NoValue as missing:
        raise ValueError(missing.result.reason) from None
    weights = [weight for _, weight in parts]
    steps = []
    for part_growths in zip(*growths):
        steps.append(total(growth * weight for growth, weight in zip(part_growths, weights)))
    for step, when in zip(steps, whens[1:]):
        if step <= 0:
            raise ValueError(f"it loses everything by {label(when)}; check its weights")
    if all(source.kind == "returns" for source in series):
        return Source(name, "returns", tuple(exact(number) - 1 for number in steps), whens, tuple(notes), made_of)
    numbers = tuple(map(exact, _running_product(steps)))
    return Source(name, "levels", numbers, whens, tuple(dict.fromkeys(notes)), made_of)


def _shared_times(series: Sequence[Source], levels: dict[str, Levels]) -> tuple[When, ...]:
    """List the times of the sparsest series that all the others have too.

    Yields accrue, so they have a level at any time that they cover.
    """
    priced = [levels[source.name] for source in series if source.kind != "yields"] or list(levels.values())
    sparsest = max(priced, key=lambda level: distance(level.whens[0], level.whens[-1]) / (len(level.whens) - 1))
    whens = tuple(when for when in sparsest.whens if all(_has_level_at(level, when) for level in levels.values()))
    if len(whens) < 2:
        spans = (
            f"{level.name} runs from {label(level.whens[0])} to {label(level.whens[-1])}" for level in levels.values()
        )
        raise ValueError(f"its parts share fewer than two dates: {listed(list(spans))}; date them alike")
    return whens


def _has_level_at(levels: Levels, when: When) -> bool:
    """Say whether the series has a level for `when`. A daily series also has the weekend after a day that it has."""
    matched = levels.matched(when)
    if levels.covers(matched) and levels.is_known_at(matched):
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
