"""An account's worst drawdowns, and its rolling yearly return."""

from collections.abc import Iterator
from datetime import date

from ror_eval import Chart, Comparison, Flow, Grid, Number, Section, figure
from ror_eval_plugins.metrics.falls import falls, levels

_MOST_FALLS, _FEWEST_LINKS = 5, 6
_MOST_DAYS_OFF = 4
"""The last valuation of a month stands for its end, if only a weekend or a holiday lies between."""


def sections(comparison: Comparison) -> list[Section]:
    """Of several accounts it tells the last total, or else the best."""
    name = next(iter((*reversed(comparison.sums), *comparison.order(), *comparison.names)))
    ctx = comparison.context(name)
    if not ctx.timeline.dated or len(points := levels(ctx)) <= _FEWEST_LINKS:
        return []
    blocks: list[Grid | Chart] = [*_worst_falls(points), *_rolling(name, points)]
    return [Section(id="drawdowns", title=f"Drawdowns and rolling returns of {name}", blocks=blocks, is_detail=True)]


def _day(point: Flow) -> date:
    assert isinstance(point.when, date)
    return date.fromordinal(point.when.toordinal())


def _worst_falls(points: list[Flow]) -> Iterator[Grid]:
    rows = [
        [
            figure(-fall.depth, "rate"),
            _day(fall.peak),
            _day(fall.trough),
            _day(fall.end) if fall.is_recovered else "not yet",
            (_day(fall.end) - _day(fall.peak)).days,
        ]
        for fall in sorted(falls(points), key=lambda fall: -fall.depth)[:_MOST_FALLS]
    ]
    if rows:
        yield Grid(["Fall", "Peak", "Trough", "Recovered", "Days"], rows, "Worst drawdowns")


def _rolling(name: str, points: list[Flow]) -> Iterator[Chart]:
    last_of_month = {(_day(point).year, _day(point).month): point for point in points}
    returns: list[tuple[date, Number]] = []
    for (year, month), now in last_of_month.items():
        before = last_of_month.get((year - 1, month))
        if before and before.amount and abs(_day(now).day - _day(before).day) <= _MOST_DAYS_OFF:
            returns.append((_day(now), now.amount / before.amount - 1))
    if returns[2:]:
        yield Chart("Rolling yearly return", {name: returns}, unit="rate", x_title="Year to")
