"""What a scenario multiplies out to. It is counted before the work is done."""

from collections.abc import Iterable

from ror_eval import limits
from ror_eval.base.faults import Fault
from ror_eval.validate.check_bounds import Check
from ror_eval.validate.metric_options import ALL

TOO_MANY_FLOWS = f"this passes the limit of {limits.FLOWS_IN_SCENARIO:,} flows in a scenario; split it"


def require_few_results(investments: int, what_ifs: int, checks: int) -> None:
    """Refuse too many investments, too many results over all the cases, or too many checks."""
    if investments > limits.INVESTMENTS:
        raise Fault(("investments",), f"there are {investments:,}, past the limit of {limits.INVESTMENTS:,}")
    if max(investments, 1) * (1 + what_ifs) > limits.RESULTS:
        raise Fault(
            ("what_if",),
            f"{investments:,} investments in {1 + what_ifs:,} cases pass the limit of {limits.RESULTS:,} results; "
            "split the scenario",
        )
    _limit_outcomes(checks)


def require_few_outcomes(checks: Iterable[Check], investments: int, what_ifs: int) -> None:
    """Refuse checks that make too many tests over their investments and cases."""
    outcomes = 0
    for check in checks:
        cases = 1 + what_ifs if check.written.what_if == ALL else 1
        investments_tested = 1 if check.written.investment else investments
        outcomes += cases * investments_tested
    _limit_outcomes(outcomes)


def _limit_outcomes(outcomes: int) -> None:
    if outcomes > limits.CHECK_OUTCOMES:
        raise Fault(
            ("checks",),
            f"over their investments and cases, these make {outcomes:,} tests, past the limit of "
            f"{limits.CHECK_OUTCOMES:,}; split the scenario",
        )


def require_few_flows(flows: int, what_ifs: int) -> None:
    if what_ifs and flows * (1 + what_ifs) > limits.FLOWS_IN_SCENARIO:
        raise Fault(
            ("what_if",),
            f"{flows:,} flows in {1 + what_ifs:,} cases pass the limit of {limits.FLOWS_IN_SCENARIO:,} flows in a "
            "scenario; split it",
        )


def require_short_references(figures: int) -> None:
    """Refuse references that come to too many figures. Each reference is matched to each investment, in each case."""
    if figures > limits.REFERENCE_FIGURES:
        raise Fault(
            ("investments",),
            f"matched to each investment and case, the references come to {figures:,} figures, past the limit of "
            f"{limits.REFERENCE_FIGURES:,}; split the scenario",
        )


def require_few_steps(steps: int) -> None:
    if steps > limits.FORMULA_STEPS_IN_SCENARIO:
        limit = f"{limits.FORMULA_STEPS_IN_SCENARIO:,} steps in a scenario"
        raise Fault(("what_if",), f"over all the cases, the formulas pass the limit of {limit}; split it")
