"""What a metric is given when it takes all the draws of a simulation at once."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ror_eval.formula.draw_arithmetic import Flags, Floats
from ror_eval.measure.context import Context
from ror_eval.roots.vectorised_irr import sure_rates
from ror_eval.validate.fields import Computed


@dataclass(frozen=True, kw_only=True)
class Draws:
    """One investment in every draw, as numpy arrays of floats. A table has a row for each time and a column for each
    draw. NaN stands for what is not known, such as a rate that was not given.
    """

    base: Context
    """The same investment in one exact case, for its options and for what is not drawn."""
    times: Floats
    """The times are one column: the years from the investment's time 0, moved by `mid_period`."""
    receipts: Floats
    payments: Floats
    """Payments are negative."""
    debt: Floats
    """This much of the payments is debt, which is positive when drawn."""
    closing: Floats
    """This much of the cash flows is the closing value."""
    discount_factors: Floats
    """What 1 at each time is worth at `as_of`."""
    discount_rate: Floats
    finance_rate: Floats
    reinvest_rate: Floats
    start: float
    end: float
    """The end of the span, in years from time 0."""
    _output: Callable[[Computed, Mapping[str, object]], Floats]
    """This works out an output's formula, from the values of the metrics that it names."""
    _unmoved: "Callable[[], Draws] | None" = None
    """This is set where `mid_period` has moved the flows."""
    _present_values: "Callable[[], Draws] | None" = None
    """This is set where the streams of a sum or a difference are not discounted alike."""
    _counts_loss: Flags | bool = False
    """Whether a draw in which nothing comes back has an IRR of −100%."""

    @cached_property
    def cash_flows(self) -> Floats:
        """The net at each time, opening and closing values included."""
        return self.receipts + self.payments

    @cached_property
    def without_debt(self) -> "Draws":
        payments = self.payments - self.debt
        with_debt = self._unmoved
        unmoved = (lambda: with_debt().without_debt) if with_debt else None
        return replace(self, payments=payments, debt=0 * self.debt, _unmoved=unmoved, _counts_loss=self._is_lost)

    @property
    def without_mid_period(self) -> "Draws":
        """The same draws, with each flow at the time that was written."""
        return self._unmoved() if self._unmoved else self

    @property
    def npv_draws(self) -> "Draws":
        """The draws whose `cash_flows` times their `discount_factors` add up to the NPV.

        The parts of a sum, and a baseline, may have rates of their own. It then has present values, and factors of 1.
        """
        return self._present_values() if self._present_values else self

    def solve(self) -> Floats:
        """Solve for each draw's IRR. Give NaN wherever floats cannot show that it is the one to choose."""
        rates = sure_rates(self.times, self.cash_flows)
        rates[self._is_lost] = -1
        return rates

    @property
    def _is_lost(self) -> Flags:
        flows = self.cash_flows
        return np.asarray(self._counts_loss & (flows <= 0).all(axis=0) & (flows < 0).any(axis=0))
