"""`window`: every dated investment over the same dates."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from ror_eval.base.result import NoValue, Result
from ror_eval.base.times import dates_in, is_within, precedes
from ror_eval.normalise.accounts.cutting import Cutter
from ror_eval.normalise.investment import Investment, Stats, Stream
from ror_eval.normalise.references.levels import Levels
from ror_eval.normalise.references.reference_series import Source
from ror_eval.normalise.timeline import when_of
from ror_eval.validate.models import Window


def resolved(window: Window, investments: Sequence[Investment]) -> Window:
    """The window with the dates that `common` comes to."""
    timelines = [each.timeline for each in investments if each.timeline and not each.parts]
    starts, ends = dates_in(each.start.when for each in timelines), dates_in(each.end.when for each in timelines)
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
        name: [e for e in entries if is_within(e.when, first, end) and (start <= own_start or precedes(first, e.when))]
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

    references = {key: _dated(key, each, investment) for key, each in investment.references.items()}
    return investment._replace(references=references, benchmark_named=benchmark_named)


def _dated(key: str, source: Source, investment: Investment) -> Source:
    if source.dated or source.kind == "rate" or key == "discount_rate" or investment.timeline is None:
        return source
    with suppress(NoValue):
        levels = Levels(source, investment.timeline.origin, investment.assumptions)
        return source._replace(whens=tuple(levels.whens[: len(source.whens)]), notes=tuple(levels.notes))
    return source
