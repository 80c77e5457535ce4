"""Benchmarks, inflation and the risk-free rate, before they are matched to an investment."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from ror_eval.arithmetic.exact import Exact
from ror_eval.arithmetic.figures import brief
from ror_eval.base.faults import Fault
from ror_eval.base.series import Series
from ror_eval.base.times import When, Year, add_months, as_year, dates_in, label, month_index, numbers_in
from ror_eval.base.words import counted
from ror_eval.normalise.calendar.cadence import BY_NAME, even_cadence, slack
from ror_eval.normalise.calendar.spacing import in_order, spaced
from ror_eval.normalise.timeline import Timeline


class Source(NamedTuple):
    """A reference as it was given: a constant rate, or a series."""

    name: str
    kind: str
    """`rate` for a constant, or `returns`, `levels` or `yields`."""
    numbers: tuple[Exact, ...]
    whens: tuple[When, ...] = ()
    """For `returns` there is one more than there are numbers: the start of the first."""
    notes: tuple[str, ...] = ()
    made_of: str = ""
    """A blend's parts and their weights."""
    currency: str = ""
    """Where one is known, and it has not been converted."""

    @property
    def dated(self) -> bool:
        return bool(self.whens) and isinstance(self.whens[0], date)

    def __str__(self) -> str:
        if self.made_of:
            return self.made_of
        if self.kind == "rate":
            return brief(self.numbers[0], "rate")
        description = counted(len(self.numbers), self.kind[:-1])
        if self.dated:
            first = 1 if self.kind == "returns" else 0
            description += f", {self.whens[first]} to {self.whens[-1]}"
        return description


def from_series(name: str, kind: str, series: Series, period: str) -> Source:
    """Check a series of returns, levels or yields, and make a `Source` of it."""
    entries = series.entries
    if not series.listed and all(isinstance(as_year(entry.when), Year) for entry in entries):
        entries = [entry._replace(when=as_year(entry.when)) for entry in entries]
    entries = in_order(entries)
    for entry in entries:
        if kind == "levels" and entry.amount.numerator <= 0:
            raise Fault(entry.where, f"a level must be above 0, and {brief(entry.amount)} is not")
        if entry.amount.numerator <= -entry.amount.denominator:
            raise Fault(entry.where, f"{brief(entry.amount, 'rate')} must be above -100%")
    if kind == "levels" and len(entries) < 2:
        raise Fault(entries[0].where, "one level shows no growth; give at least two")
    whens = spaced(entries, period, "levels").whens if kind == "returns" else [entry.when for entry in entries]
    return Source(name, kind, tuple(entry.amount for entry in entries), tuple(whens), series.notes)


def discount_rates(name: str, series: Series, period: str, per_year: Exact) -> Source:
    """Make a `Source` of discount rates that change over time.

    Each holds from its time until the next, and the last for ever. Numbered times are given in years.
    """
    source = from_series(name, "yields", series, period)
    if source.dated:
        return source
    first = min(series.entries, key=lambda entry: entry.when)
    if first.when:
        raise Fault(first.where, f"no rate holds before {label(first.when)}; start at time 0")
    return source._replace(whens=tuple(when / per_year for when in numbers_in(source.whens)))


def on_month_ends(timeline: Timeline, references: Mapping[str, Source]) -> tuple[Timeline, dict[str, Source]]:
    """Move returns that are dated at the start of a month to its end, where the other side is dated so.

    Against a series dated at month ends, a return dated 1 March is March's, and not February's.
    """
    references = dict(references)
    dated = {key: source for key, source in references.items() if source.dated and source.kind != "yields"}
    if not dated or not timeline.dated:
        return timeline, references

    whens = dates_in(
        event.when for event in timeline.events if event.valued or timeline.returns or timeline.closing is None
    )
    investment_ends = _moved_to_period_ends(whens) if timeline.returns else None
    deciding = _deciding_reference(dated)
    if investment_ends and deciding:
        is_moved = _at_month_ends(dates_in(dated[deciding].whens))
        references[deciding] = _with_month_start_note(dated[deciding], "the investment's returns", is_moved)
        if is_moved:
            events = tuple(event._replace(when=end) for event, end in zip(timeline.events, investment_ends))
            timeline = replace(timeline, events=events, origin=investment_ends[0])
            whens = list(investment_ends)

    for key, source in dated.items():
        ends = _moved_ends_of(source)
        if ends:
            if _at_month_ends(whens):
                references[key] = _with_month_start_note(
                    source._replace(whens=ends), f"the returns of {source.name}", is_moved=True
                )
            elif not all(map(_starts_month, whens[1:])):
                references[key] = _with_month_start_note(source, f"the returns of {source.name}", is_moved=False)
    return timeline, references


def _deciding_reference(dated: Mapping[str, Source]) -> str | None:
    """Pick the first reference whose own dates are not in doubt, trying the benchmark before the others."""
    for key in ("benchmark", *dated):
        if key in dated and not _moved_ends_of(dated[key]):
            return key
    return None


def _with_month_start_note(source: Source, whose: str, is_moved: bool) -> Source:
    if is_moved:
        outcome = "so each is taken as that of the period that starts then"
    else:
        outcome = "and each is taken to end then; if it is that month's, write its date as YYYY-MM"
    return source._replace(notes=(*source.notes, f"{whose} are dated at the start of a month, {outcome}"))


def _moved_ends_of(source: Source) -> tuple[date, ...] | None:
    if source.kind != "returns":
        return None
    return _moved_to_period_ends(dates_in(source.whens))


def _moved_to_period_ends(whens: Sequence[date]) -> tuple[date, ...] | None:
    """Move returns that are dated at the start of a month, and return their start and their ends.

    Return None if they are dated otherwise.
    """
    days = whens[1:]
    if not all(map(_starts_month, days)) or days[-1].year > 9997:
        return None
    cadence = even_cadence(days)
    if not cadence or not cadence.months:
        return None
    starts_period = month_index(days[0]) % cadence.months == 0
    months = cadence.months - 1 if starts_period else 0
    ends = [add_months(day, months, to_month_end=True) for day in days]
    return (cadence.step(ends[0], -1), *ends)


def _starts_month(day: date) -> bool:
    """Say whether the day is the 1st, or the first of its month on which a market was open."""
    if day.day > 4:
        return False
    weekdays_before = sum(day.replace(day=earlier).weekday() < 5 for earlier in range(1, day.day))
    return weekdays_before <= 1


def _at_month_ends(days: Sequence[date]) -> bool:
    """Say whether most of the days end a month. An account may also be valued when money moves."""
    closed = {month_index(day) for day in days if not slack(day, BY_NAME["month"])}
    return 2 * len(closed) > len(days)
