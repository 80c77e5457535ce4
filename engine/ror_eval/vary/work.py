"""The limits on varying a scenario. All the work is counted before any is done exactly."""

from functools import cached_property

from ror_eval import limits
from ror_eval.base.faults import Fault
from ror_eval.base.steps import Memo, new_memo
from ror_eval.normalise.cases import BuiltCase

_STEPS_OF_INVESTMENT, _STEPS_OF_EVENT = 300, 40
_CURES = {
    "sensitivity": "name fewer inputs",
    "simulation": "ask for fewer draws",
    "goal_seek": "seek fewer goals",
    "tables": "give fewer values",
}


class WorkLimits:
    """Work is counted in the steps by which formulas are limited."""

    def __init__(self, base: BuiltCase) -> None:
        self._base = base
        self._one_by_one = self._over_draws = self._draws = self._kept = 0

    @cached_property
    def of_investment(self) -> int:
        """The steps that it takes to build and measure an average investment."""
        base = self._base
        events = sum(len(each.timeline.events) for each in base.investments if each.timeline)
        return _STEPS_OF_INVESTMENT + (base.steps + _STEPS_OF_EVENT * events) // len(base.investments)

    @cached_property
    def memo(self) -> Memo:
        """All the cases that are varied share it."""
        return new_memo(self.of_investment)

    def spend_one_by_one(self, investments: int, key: str, why: str = "") -> None:
        self._one_by_one += investments * self.of_investment
        if self._one_by_one > limits.WORK_ONE_BY_ONE:
            limit = f"{limits.WORK_ONE_BY_ONE:,} steps worked out one case at a time"
            raise Fault((key,), f"this passes the limit of {limit}{why}; {_CURES[key]}")

    def spend_on_draws(self, draws: int) -> None:
        """Count the draws that must be worked out one by one."""
        self._draws += draws
        self.spend_one_by_one(draws, "simulation", f", as {self._draws:,} draws or more must be")

    def spend_over_draws(self, investments: int) -> None:
        self._over_draws += investments * self.of_investment
        if self._over_draws > limits.WORK_OVER_DRAWS:
            limit = f"{limits.WORK_OVER_DRAWS:,} draws times steps"
            raise Fault(("simulation",), f"this passes the limit of {limit}; {_CURES['simulation']}")

    def keep(self, figures: int) -> None:
        self._kept += figures
        if self._kept > limits.DRAWN_FIGURES:
            limit = f"{limits.DRAWN_FIGURES:,} figures"
            raise Fault(("simulation",), f"its inputs and results pass the limit of {limit}; {_CURES['simulation']}")
