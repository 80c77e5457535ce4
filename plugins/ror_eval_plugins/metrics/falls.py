"""Each fall from a peak, until the peak is regained."""

from typing import NamedTuple

from ror_eval import Context, Flow, Number, number, product, total


class Fall(NamedTuple):
    """One drawdown. The amount of each point is what 1 had become by then."""

    peak: Flow
    trough: Flow
    end: Flow
    is_recovered: bool

    @property
    def depth(self) -> Number:
        return 1 - self.trough.amount / self.peak.amount


def levels(ctx: Context) -> list[Flow]:
    """List what 1 had become at the start, and after each link of the time-weighted return."""
    links = ctx.links()
    points = [Flow(links[0].start.time, number(1), links[0].start.when)]
    for link in links:
        points.append(Flow(link.end.time, product([points[-1].amount, link.growth]), link.end.when))
    return points


def falls(points: list[Flow]) -> list[Fall]:
    """List the drawdowns in order of time. The last may not have recovered."""
    drawdowns = []
    peak = trough = points[0]
    for point in points[1:]:
        if total([point.amount, -peak.amount]) >= 0:
            if trough is not peak:
                drawdowns.append(Fall(peak, trough, point, is_recovered=True))
            peak = trough = point
        elif point.amount < trough.amount:
            trough = point
    if trough is not peak:
        drawdowns.append(Fall(peak, trough, points[-1], is_recovered=False))
    return drawdowns
