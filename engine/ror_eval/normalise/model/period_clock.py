"""`t`: an investment's times as counts of periods, and back."""

from datetime import date

from ror_eval.arithmetic.exact import Exact
from ror_eval.base.times import Month, When, Year, as_year, label, month_index
from ror_eval.normalise.assumptions import Assumptions
from ror_eval.normalise.calendar.cadence import BY_NAME


class PeriodClock:
    """A converter between an investment's times and `t`.

    Numbered times are `t` as they stand. Dates count whole periods from the investment's earliest.
    """

    def __init__(self, assumed: Assumptions) -> None:
        self.period = assumed.period
        self._cadence = BY_NAME[assumed.period]
        self.per_year = assumed.per_year
        self.origin: When | None = None
        """None until the investment's times have been worked out."""

    def t_of(self, when: When) -> Exact:
        """Count the periods to `when`. Raise `ValueError` where it has no `t`."""
        if self.per_year == 1 and isinstance(self.origin, date):
            when = as_year(when)
        if not isinstance(when, date):
            return when
        if self.origin is None:
            raise ValueError(f"{when} can be placed only by the investment's times, so it cannot set one of them")
        if not isinstance(self.origin, date):
            raise ValueError(f"{when} is a date, and the investment's times are numbers; use one or the other in both")
        count = self._count(self.origin, when)
        if count is None:
            raise ValueError(
                f"t counts whole {self.period}s from {self.origin}, and {label(when)} falls on none; set a shorter "
                "period, or move it"
            )
        return Exact(count)

    def when_of(self, t: int) -> When:
        if isinstance(self.origin, date):
            return self._cadence.step(self.origin, t)
        return Exact(t)

    def _count(self, origin: date, day: date) -> int | None:
        """Count the whole periods from `origin` to `day`. Return None if it falls between two."""
        cadence = self._cadence
        if not cadence.months:
            count, rest = divmod((day - origin).days, cadence.days)
            return None if rest else count
        if isinstance(day, Year) and cadence.months == 12:
            return day.year - origin.year
        count, rest = divmod(month_index(day) - month_index(origin), cadence.months)
        if rest:
            return None
        is_on_it = isinstance(day, Month) or day.day == origin.day or day == cadence.step(origin, count)
        return count if is_on_it else None
