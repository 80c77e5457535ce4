"""The worst and the best of the period returns."""

import math

from pydantic import BaseModel, field_validator

from ror_eval import Context, Metric, Number, Rate, Result, number, total
from ror_eval_plugins.metrics.risk_inputs import GROUP, periods


class Options(BaseModel, defer_build=True):
    confidence: Rate | None = None

    @field_validator("confidence")
    @classmethod
    def _require_share(cls, confidence: Number) -> Number:
        if not 0 < confidence < 1:
            raise ValueError("a confidence is between 0% and 100%, such as 99%")
        return confidence


def _tail(ctx: Context) -> tuple[Number, list[Number]]:
    """Give the percentile, and the worst returns up to its place. Ties beyond that would dilute their mean."""
    returns = sorted(periods(ctx).returns)
    confidence = ctx.options.confidence or number(95) / 100
    place = (1 - confidence) * (len(returns) - 1)
    below = math.floor(place)
    percentile = total([returns[below], (place - below) * (returns[below + 1] - returns[below])])
    ctx.show(
        "{share:rate} of the returns are at or below {percentile:rate}", share=1 - confidence, percentile=percentile
    )
    return percentile, returns[: below + 1]


def value_at_risk(ctx: Context) -> Result:
    """The loss in a period that only the worst 5% of periods reached."""
    percentile, _ = _tail(ctx)
    return Result.of(-percentile)


def expected_shortfall(ctx: Context) -> Result:
    """The mean loss in the worst 5% of periods."""
    _, worst = _tail(ctx)
    return Result.of(-total(worst) / len(worst))


def best_period(ctx: Context) -> Result:
    """The greatest return of any period."""
    return Result.of(max(periods(ctx).returns))


def worst_period(ctx: Context) -> Result:
    """The least return of any period."""
    return Result.of(min(periods(ctx).returns))


def win_rate(ctx: Context) -> Result:
    """The share of the periods with a positive return."""
    returns = periods(ctx).returns
    return Result.of(number(sum(value > 0 for value in returns)) / len(returns))


METRICS = [
    Metric(
        id="value_at_risk",
        title="Value at risk",
        unit="rate",
        basis="period",
        better="lower",
        group=GROUP,
        compute=value_at_risk,
        options=Options,
        formula="−(the 5th percentile of r, interpolated linearly)",
    ),
    Metric(
        id="expected_shortfall",
        title="Expected shortfall",
        unit="rate",
        basis="period",
        better="lower",
        group=GROUP,
        compute=expected_shortfall,
        options=Options,
        formula="−(the mean of the worst floor((n − 1) × 5%) + 1 of the n returns)",
    ),
    Metric(
        id="best_period",
        title="Best period",
        unit="rate",
        basis="period",
        better="higher",
        group=GROUP,
        compute=best_period,
        formula="max(r)",
    ),
    Metric(
        id="worst_period",
        title="Worst period",
        unit="rate",
        basis="period",
        better="higher",
        group=GROUP,
        compute=worst_period,
        formula="min(r)",
    ),
    Metric(
        id="win_rate",
        title="Win rate",
        unit="rate",
        basis="total",
        better="higher",
        group=GROUP,
        compute=win_rate,
        formula="the periods with r > 0 ÷ all the periods",
    ),
]
