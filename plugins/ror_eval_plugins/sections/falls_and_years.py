"""An account's worst drawdowns, and its rolling yearly return."""

from collections.abc import Iterator
from datetime import date

from ror_eval import Chart, Comparison, Flow, Grid, Number, Section, figure
from ror_eval_plugins.metrics.drawdown import falls, levels

_MOST_FALLS = 5
_FEWEST_LINKS = 6
_MOST_DAYS_OFF = 4
"""The last valuation of a month stands for its end, if only a weekend or a holiday lies between."""


def sections(comparison: Comparison) -> list[Section]:
    """Make the section on drawdowns and rolling returns.

    Of several accounts it takes the last total, or else the best.
    """
    candidates = [*reversed(comparison.sums), *comparison.order(), *comparison.names]
    name = candidates[0]
    ctx = comparison.context(name)
    if not ctx.timeline.dated:
        return []
    points = levels(ctx)
    if len(points) <= _FEWEST_LINKS:
        return []
    blocks: list[Grid | Chart] = [*_worst_falls(points), *_rolling_returns(name, points)]
    return [Section(id="drawdowns", title=f"Drawdowns and rolling returns of {name}", blocks=blocks, is_detail=True)]


def _day(point: Flow) -> date:
    assert isinstance(point.when, date)
    return date.fromordinal(point.when.toordinal())


def _worst_falls(points: list[Flow]) -> Iterator[Grid]:
    deepest = sorted(falls(points), key=lambda fall: -fall.depth)[:_MOST_FALLS]
    rows = []
    for fall in deepest:
        peak = _day(fall.peak)
        end = _day(fall.end)
        recovered = end if fall.is_recovered else "not yet"
        rows.append([figure(-fall.depth, "rate"), peak, _day(fall.trough), recovered, (end - peak).days])
    if rows:
        yield Grid(["Fall", "Peak", "Trough", "Recovered", "Days"], rows, "Worst drawdowns")


def _rolling_returns(name: str, points: list[Flow]) -> Iterator[Chart]:
    """Chart the return over the year to each month's end, if there are at least three."""
    last_of_month = {(_day(point).year, _day(point).month): point for point in points}
    returns: list[tuple[date, Number]] = []
    for (year, month), now in last_of_month.items():
        before = last_of_month.get((year - 1, month))
        if before and before.amount and abs(_day(now).day - _day(before).day) <= _MOST_DAYS_OFF:
            returns.append((_day(now), now.amount / before.amount - 1))
    if len(returns) > 2:
        yield Chart("Rolling yearly return", {name: returns}, unit="rate", x_title="Year to")
