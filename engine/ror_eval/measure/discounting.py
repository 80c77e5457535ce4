"""Discount factors, at a constant rate or at rates that change over time."""

from bisect import bisect_right
from collections.abc import Callable
from datetime import date
from functools import partial

from ror_eval.arithmetic.exact import ONE, ZERO, Exact, Number, real
from ror_eval.arithmetic.libraries import mp, mpf
from ror_eval.arithmetic.precision import compound, log_growth
from ror_eval.base.result import NoValue, Result
from ror_eval.base.times import dates_in, numbers_in
from ror_eval.normalise.accounts.side_by_side import as_counted
from ror_eval.normalise.assumptions import Assumptions
from ror_eval.normalise.calendar.day_counts import years_between
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.references.reference_series import Source
from ror_eval.normalise.timeline import Timeline


class DiscountRates:
    """Discount rates that change over time.

    Each holds from its time until the next, and the last for ever. Times are in years from `as_of`.
    """

    def __init__(self, source: Source, assumed: Assumptions, timeline: Timeline) -> None:
        self._name = source.name
        self._first_time = source.whens[0]
        self._is_dated = source.dated
        self._starts = numbers_in(source.whens)
        if source.dated:
            if not timeline.dated or not isinstance(assumed.as_of, date):
                raise NoValue(
                    Result.not_applicable(f"{source.name} has dates, and this investment's times are numbers")
                )
            as_of = as_counted(assumed.as_of, timeline)
            self._starts = [years_between(as_of, day, assumed.day_count) for day in dates_in(source.whens)]
        self._logs = [log_growth(rate) for rate in source.numbers]
        self._log_growths = [mp.zero]
        """The logarithm of the growth from the first start to each."""
        for log, start, end in zip(self._logs, self._starts, self._starts[1:]):
            self._log_growths.append(self._log_growths[-1] + log * real(end - start))

    def factor(self, years: Number) -> Number:
        return mp.exp(self._log_growth(ZERO) - self._log_growth(years))

    def _log_growth(self, years: Number) -> mpf:
        index = bisect_right(self._starts, years) - 1
        if index < 0 and self._is_dated:
            reason = f"{self._name} starts at {self._first_time}; give one from as_of, and from the first flow"
            raise NoValue(Result.undefined(reason))
        index = max(index, 0)
        return self._log_growths[index] + self._logs[index] * real(years - self._starts[index])


def discounting_of(investment: Investment, timeline: Timeline) -> Callable[[Number], Number]:
    """Make the function from the years after `as_of` to what 1 is worth then. Raise `NoValue` if there is no rate."""
    changing = investment.references.get("discount_rate")
    if changing:
        return DiscountRates(changing, investment.assumptions, timeline).factor
    return partial(factor_at, constant_rate(investment))


def constant_rate(investment: Investment) -> Exact:
    """Return the investment's discount rate. Raise `NoValue` if it has none, or if it changes over time."""
    if "discount_rate" in investment.references:
        raise NoValue(Result.not_applicable("needs one discount_rate, and it changes over time"))
    if investment.assumptions.discount_rate is None:
        raise NoValue(Result.not_applicable("needs a discount_rate"))
    return investment.assumptions.discount_rate


def factor_at(rate: Number, years: Number) -> Number:
    if not years:
        return ONE
    return 1 + compound(rate, -years)
