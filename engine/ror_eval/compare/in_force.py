"""The assumptions that a report lists: those that were given, and the defaults that bear on the investment."""

from datetime import date
from functools import lru_cache

from ror_eval.arithmetic.exact import Exact
from ror_eval.arithmetic.figures import brief
from ror_eval.normalise.accounts.side_by_side import is_in_months
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.references.reference_series import Source

_MOST_RATES_LISTED = 8
_LISTED_WHERE_THEY_BEAR = frozenset(
    ("discount_rate", "finance_rate", "reinvest_rate", "mid_period", "period", "periods_per_year", "day_count", "as_of")
)
"""Any other assumption is listed whenever it is given."""


def in_force(investment: Investment, *, taxed: bool) -> dict[str, str]:
    """Put the investment's assumptions into words. `taxed` says whether the report has a metric that applies taxes."""
    assumed = _rates(investment, taxed)
    for key, value in investment.assumptions._given:
        if key not in _LISTED_WHERE_THEY_BEAR:
            assumed[key] = _as_text(key, value)
    for id, options in investment.options.items():
        assumed[f"options.{id}"] = options.written
    if investment.is_foreign:
        assumed["currency"] = investment.currency
    if investment.converted_from:
        assumed["converted_from"] = investment.converted_from
    if investment.baseline:
        assumed["baseline"] = investment.baseline
    if investment.window:
        assumed["window"] = "{} to {}".format(*investment.window)
    return assumed | _calendar(investment, is_discounted="discount_rate" in assumed)


def _as_text(key: str, value: object) -> str:
    if isinstance(value, Exact):
        return brief(value, "rate" if key.endswith("_rate") else "ratio")
    return str(value).lower() if isinstance(value, bool) else str(value)


def _rates(investment: Investment, taxed: bool) -> dict[str, str]:
    """List the rates and the references. MIRR's rates are left out where they are only the discount rate."""
    assumptions = investment.assumptions
    keys = ["discount_rate"]
    keys += [key for key in ("finance_rate", "reinvest_rate") if getattr(assumptions, key) != assumptions.discount_rate]
    if taxed:
        keys += ["income_tax_rate", "gains_tax_rate"]
    rates = {key: _rate(rate) for key in keys if (rate := getattr(assumptions, key)) is not None}
    for key, source in investment.references.items():
        if key == "discount_rate":
            rates[key] = _changing(source)
        elif key == "benchmark":
            rates[key] = f"{source.name} ({source})"
        else:
            rates[key] = str(source)
    if investment.has_several_rates and not investment.baseline:
        rates["discount_rate"] = "of each part"
    return rates


def _calendar(investment: Investment, *, is_discounted: bool) -> dict[str, str]:
    """List what places the flows in time, given or not, as far as it bears on this investment."""
    assumptions, timeline = investment.assumptions, investment.timeline
    calendar: dict[str, str] = {}
    if not timeline or not timeline.timed:
        return calendar
    if timeline._mid_period:
        calendar["mid_period"] = "true"
    if assumptions.periods_per_year:
        calendar["periods_per_year"] = brief(assumptions.periods_per_year)
    elif not timeline.dated:
        calendar["period"] = assumptions.period
    if timeline.dated and not timeline.returns:
        if not is_in_months(timeline):
            calendar["day_count"] = assumptions.day_count
        if is_discounted:
            calendar["as_of"] = str(assumptions.as_of)
    return calendar


@lru_cache(maxsize=16)  # Most investments share their rates.
def _rate(rate: Exact) -> str:
    return brief(rate, "rate")


def _changing(rates: Source) -> str:
    if len(rates.numbers) > _MOST_RATES_LISTED:
        return f"{brief(rates.numbers[0], 'rate')} at first, and {len(rates.numbers) - 1:,} more rates"
    starts = (str(when) if isinstance(when, date) else f"year {brief(when)}" for when in rates.whens)
    return ", ".join(f"{brief(rate, 'rate')} from {start}" for rate, start in zip(rates.numbers, starts))
