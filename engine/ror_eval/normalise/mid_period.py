"""`mid_period`: flows that come in all through a period are discounted from its middle."""

from dataclasses import replace

from ror_eval.normalise.investment import Assumptions
from ror_eval.normalise.timeline import Timeline
from ror_eval.times import Year


def at_mid_period(timeline: Timeline, assumed: Assumptions, notes: list[str]) -> Timeline:
    """It applies to numbered periods and to years. A date already says when."""
    if not timeline.timed or not any(event.has_flows and event.time for event in timeline.events):
        return timeline
    in_years = assumed.per_year == 1 and all(isinstance(event.when, Year) for event in timeline.events)
    if timeline.dated and not in_years:
        notes.append("mid_period moves no flow that has a date")
        return timeline
    return replace(timeline, _mid_period=1 / assumed.per_year)
