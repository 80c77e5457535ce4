"""A benchmark made of others, rebalanced to its weights at each date that they share."""

from bisect import bisect_right
from collections.abc import Sequence
from datetime import date
from itertools import pairwise

from ror_eval.arithmetic.exact import ONE, ZERO, Exact, Number, exact, exact_sum
from ror_eval.arithmetic.figures import brief
from ror_eval.arithmetic.precision import compound, times, total
from ror_eval.base.result import NoValue
from ror_eval.base.times import When, dates_in, distance, label
from ror_eval.base.words import listed
from ror_eval.normalise.assumptions import Assumptions
from ror_eval.normalise.calendar.cadence import weekdays_through
from ror_eval.normalise.calendar.day_counts import years_between
from ror_eval.normalise.references.levels import Levels
from ror_eval.normalise.references.reference_series import Source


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
        return Source(name, "returns", tuple(exact(each) - 1 for each in steps), whens, tuple(notes), made_of)
    level: list[Number] = [ONE]
    for step in steps:
        level.append(times(level[-1], step))
    return Source(name, "levels", tuple(map(exact, level)), whens, tuple(dict.fromkeys(notes)), made_of)


def _shared(series: Sequence[Source], levels: dict[str, Levels]) -> tuple[When, ...]:
    """Yields accrue, so they have a level at any time that they cover."""
    priced = [levels[source.name] for source in series if source.kind != "yields"] or list(levels.values())
    sparsest = max(priced, key=lambda each: distance(each.whens[0], each.whens[-1]) / (len(each.whens) - 1))
    whens = tuple(when for when in sparsest.whens if all(_has(each, when) for each in levels.values()))
    if len(whens) < 2:
        spans = (f"{each.name} runs from {label(each.whens[0])} to {label(each.whens[-1])}" for each in levels.values())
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
