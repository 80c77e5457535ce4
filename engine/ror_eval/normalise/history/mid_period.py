"""`mid_period`: flows that come in all through a period are discounted from its middle."""

from dataclasses import replace

from ror_eval.arithmetic.figures import brief
from ror_eval.base.times import Year, label
from ror_eval.normalise.assumptions import Assumptions
from ror_eval.normalise.timeline import Timeline


def at_mid_period(timeline: Timeline, assumed: Assumptions, notes: list[str]) -> Timeline:
    """It applies to numbered periods and to years. A date already says when."""
    if not timeline.timed:
        return timeline
    has_as_of = timeline.dated and assumed.as_of is not None
    if not any(event.has_flows and (event.time or has_as_of) for event in timeline.events):
        return timeline
    in_years = assumed.per_year == 1 and all(isinstance(event.when, Year) for event in timeline.events)
    if timeline.dated and not in_years:
        notes.append("mid_period moves no flow that has a date")
        return timeline
    if _ends_in_sale(timeline):
        notes.append(
            f"mid_period moves the {brief(timeline.end.withdraw)} at {label(timeline.end.when)} too; if that is a sale "
            "at the period's end, write it under valuations"
        )
    return replace(timeline, _mid_period=1 / assumed.per_year)


def _ends_in_sale(timeline: Timeline) -> bool:
    """Whether what is taken out at the end stands out from what came before."""
    *earlier, last = timeline.events
    return bool(earlier) and not timeline.closing and last.withdraw > 2 * earlier[-1].withdraw
