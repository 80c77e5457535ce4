"""Returns that are dated on the first day of their period, as some downloads have them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

from ror_eval.base.times import add_months, dates_in, month_index
from ror_eval.normalise.calendar.cadence import BY_NAME, even_cadence, slack
from ror_eval.normalise.references.reference_series import Source
from ror_eval.normalise.timeline import Timeline


def on_month_ends(timeline: Timeline, references: Mapping[str, Source]) -> tuple[Timeline, dict[str, Source]]:
    """Against a series dated at month ends, a return dated 1 March is March's, and not February's."""
    references = dict(references)
    dated = {key: source for key, source in references.items() if source.dated and source.kind != "yields"}
    if not dated or not timeline.dated:
        return timeline, references

    whens = dates_in(
        event.when for event in timeline.events if event.valued or timeline.returns or timeline.closing is None
    )
    own_ends = _period_ends(whens) if timeline.returns else None
    deciding = next((key for key in ("benchmark", *dated) if key in dated and not _ends_of(dated[key])), None)
    if own_ends and deciding:
        is_moved = _at_month_ends(dates_in(dated[deciding].whens))
        references[deciding] = _noted(dated[deciding], "the investment's returns", is_moved)
        if is_moved:
            events = tuple(event._replace(when=end) for event, end in zip(timeline.events, own_ends))
            timeline, whens = replace(timeline, events=events, origin=own_ends[0]), list(own_ends)

    for key, source in dated.items():
        ends = _ends_of(source)
        if ends:
            if _at_month_ends(whens):
                references[key] = _noted(source._replace(whens=ends), f"the returns of {source.name}", True)
            elif not all(map(_starts_month, whens[1:])):
                references[key] = _noted(source, f"the returns of {source.name}", False)
    return timeline, references


def _noted(source: Source, whose: str, is_moved: bool) -> Source:
    if is_moved:
        outcome = "so each is taken as that of the period that starts then"
    else:
        outcome = "and each is taken to end then; if it is that month's, write its date as YYYY-MM"
    return source._replace(notes=(*source.notes, f"{whose} are dated at the start of a month, {outcome}"))


def _ends_of(source: Source) -> tuple[date, ...] | None:
    return _period_ends(dates_in(source.whens)) if source.kind == "returns" else None


def _period_ends(whens: Sequence[date]) -> tuple[date, ...] | None:
    """Where returns are dated at the start of a month, their start and their ends if they are moved."""
    days = whens[1:]
    if not all(map(_starts_month, days)) or days[-1].year > 9997:
        return None
    cadence = even_cadence(days)
    if not cadence or not cadence.months:
        return None
    starts_period = month_index(days[0]) % cadence.months == 0
    ends = [add_months(day, cadence.months - 1 if starts_period else 0, to_month_end=True) for day in days]
    return (cadence.step(ends[0], -1), *ends)


def _starts_month(day: date) -> bool:
    """The 1st, or the first day on which a market was open."""
    return day.day <= 4 and sum(day.replace(day=earlier).weekday() < 5 for earlier in range(1, day.day)) <= 1


def _at_month_ends(days: Sequence[date]) -> bool:
    """Most of them are; an account may also be valued when money moves."""
    closed = {month_index(day) for day in days if not slack(day, BY_NAME["month"])}
    return 2 * len(closed) > len(days)
