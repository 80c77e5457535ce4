"""Checks on a line, which must hold at each period."""

from collections.abc import Mapping

from ror_eval.arithmetic.exact import Number
from ror_eval.arithmetic.figures import told_apart
from ror_eval.arithmetic.rounding import as_float, rounded
from ror_eval.base.times import label
from ror_eval.base.words import counted
from ror_eval.compare.checks import cases_named, condition_of, holds, result_of
from ror_eval.normalise.cases import Cases
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.model.lines import has_line, line_over_span, span_tested
from ror_eval.report import CheckResult, Outcome
from ror_eval.validate.check_bounds import Check
from ror_eval.validate.metric_options import ALL


def checked_line(check: Check, line: str, cases: Cases, digits: int) -> CheckResult:
    """Test the check on each investment that has the line."""
    which = check.written.what_if
    chosen = {name: cases.named(name).investments for name in cases_named(check, cases.what_ifs)}
    outcomes, faults = [], []
    for what_if, investments in chosen.items():
        for each in investments:
            if check.written.investment in (None, each.name) and has_line(each, line):
                worst, fault = worst_of(check, line, each, digits)
                actual = None if worst is None else as_float(worst)
                outcomes.append(Outcome(each.name, what_if, actual, not fault, span_tested(each, line)))
                if fault:
                    faults.append(fault + (f' under "{what_if}"' if what_if and which == ALL else ""))
    if not outcomes:
        faults.append("no investment has that line")
    return result_of(check, line, condition_of(check, line), faults[:4], len(faults), outcomes)


def worst_of(check: Check, line: str, investment: Investment, digits: int) -> tuple[Number | None, str | None]:
    """The value that is furthest out of bounds, or nearest to them, and why the check fails, if it does."""
    flows = line_over_span(investment, line, within_range=True)
    if not flows:
        return None, f"{investment.name} has no period at which to test it"
    values = [rounded(flow.amount, digits) for flow in flows]
    worst = min(values, key=lambda value: _margin(check.bounds, value))
    failing = sum(not holds(check, value) for value in values)
    if not failing:
        return worst, None
    bounds = (bound for key, bound in check.bounds.items() if key != "within")
    unit = "rate" if (check.written.min or check.written.max or check.written.equals or "").endswith("%") else "ratio"
    shown = told_apart(worst, min(bounds, key=lambda bound: abs(bound - worst)), unit)[0]
    more = f", the worst of {counted(failing, 'period')} that fail" if failing > 1 else ""
    return worst, f"{investment.name} has {shown} at {label(flows[values.index(worst)].when)}{more}"


def _margin(bounds: Mapping[str, Number], value: Number) -> Number:
    if "equals" in bounds:
        return -abs(value - bounds["equals"])
    return min(value - bound if key == "min" else bound - value for key, bound in bounds.items())
