"""The assumptions that a report lists: those that were given, and the defaults that bear on the investment."""

from datetime import date
from functools import lru_cache

from ror_eval.arithmetic.exact import Exact
from ror_eval.arithmetic.figures import brief
from ror_eval.normalise.accounts.side_by_side import is_in_months
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.references.reference_series import Source

_MOST_RATES_LISTED = 8


def in_force(investment: Investment, *, taxed: bool) -> dict[str, str]:
    """`taxed` says whether the report has the metric that applies `tax_rates`."""
    assumed, timeline = investment.assumptions, investment.timeline
    listed = {}
    tax_rates = ("income_tax_rate", "gains_tax_rate") if taxed else ()
    for key in ("discount_rate", "finance_rate", "reinvest_rate", *tax_rates):
        rate = getattr(assumed, key)
        if rate is not None and (key not in ("finance_rate", "reinvest_rate") or rate != assumed.discount_rate):
            listed[key] = _rate(rate)
    for key, source in investment.references.items():
        if key == "discount_rate":
            listed[key] = _changing(source)
        else:
            listed[key] = f"{source.name} ({source})" if key == "benchmark" else str(source)
    if investment.has_several_rates and not investment.baseline:
        listed["discount_rate"] = "of each part"
    listed |= {f"options.{id}": options.written for id, options in investment.options.items()}
    if investment.is_foreign:
        listed["currency"] = investment.currency
    if investment.converted_from:
        listed["converted_from"] = investment.converted_from
    if investment.baseline:
        listed["baseline"] = investment.baseline
    if investment.window:
        listed["window"] = "{} to {}".format(*investment.window)
    if not timeline or not timeline.timed:
        return listed
    if timeline._mid_period:
        listed["mid_period"] = "true"
    if assumed.periods_per_year:
        listed["periods_per_year"] = brief(assumed.periods_per_year)
    elif not timeline.dated:
        listed["period"] = assumed.period
    if timeline.dated and not timeline.returns:
        if not is_in_months(timeline):
            listed["day_count"] = assumed.day_count
        if "discount_rate" in listed:
            listed["as_of"] = str(assumed.as_of)
    return listed


@lru_cache(maxsize=16)  # Most investments share their rates.
def _rate(rate: Exact) -> str:
    return brief(rate, "rate")


def _changing(rates: Source) -> str:
    if len(rates.numbers) > _MOST_RATES_LISTED:
        return f"{brief(rates.numbers[0], 'rate')} at first, and {len(rates.numbers) - 1:,} more rates"
    starts = (str(when) if isinstance(when, date) else f"year {brief(when)}" for when in rates.whens)
    return ", ".join(f"{brief(rate, 'rate')} from {start}" for rate, start in zip(rates.numbers, starts))
