"""The limits on varying a scenario. All the work is counted before any is done exactly."""

from functools import cached_property

from ror_eval import limits
from ror_eval.base.document import Path
from ror_eval.base.faults import Fault
from ror_eval.base.steps import Memo, new_memo
from ror_eval.normalise.file_cases import BuiltCase

_STEPS_OF_INVESTMENT = 300
_STEPS_OF_EVENT = 40


class WorkLimits:
    """Work is counted in the steps by which formulas are limited."""

    def __init__(self, base: BuiltCase) -> None:
        self._base = base
        self._steps_spent = 0

    @cached_property
    def of_investment(self) -> int:
        """The steps that it takes to build and measure an average investment."""
        base = self._base
        events = sum(len(investment.timeline.events) for investment in base.investments if investment.timeline)
        return _STEPS_OF_INVESTMENT + (base.steps + _STEPS_OF_EVENT * events) // len(base.investments)

    @cached_property
    def memo(self) -> Memo:
        """All the cases that are varied share it."""
        return new_memo(self.of_investment)

    def spend(self, investments: int, where: Path, cure: str, why: str = "") -> None:
        """Count that many investments as built and measured exactly. Raise a `Fault` at `where` past the limit."""
        self._steps_spent += investments * self.of_investment
        if self._steps_spent > limits.WORK_ONE_BY_ONE:
            limit = f"{limits.WORK_ONE_BY_ONE:,} steps worked out one case at a time"
            raise Fault(where, f"this passes the limit of {limit}{why}; {cure}")
