"""Whether each check of a metric, a winner or a line holds, and the sentence that says so."""

from collections.abc import Iterable, Mapping, Sequence

from ror_eval.arithmetic.exact import Number, exact
from ror_eval.arithmetic.figures import brief, told_apart
from ror_eval.arithmetic.rounding import as_float, nearest, rounded
from ror_eval.base.times import label
from ror_eval.base.words import counted, listed
from ror_eval.compare.comparison import Comparison
from ror_eval.measure.metric import Metric
from ror_eval.normalise.cases import Cases
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.lines import has_line, line_over_span, span_tested
from ror_eval.results.report import CheckResult, Outcome
from ror_eval.validate.check_bounds import Check
from ror_eval.validate.metric_options import ALL

_MOST_DETAILS = 4


def checked(check: Check, base: Comparison, metric: Metric) -> CheckResult:
    """Test a check of a metric or of the winner, in each case that it names."""
    cases = {name: base if name is None else base.what_ifs[name] for name in cases_named(check, base.what_ifs)}
    outcomes = []
    faults = []
    for what_if, case in cases.items():
        for name in _investments_tested(check, case, base.baseline):
            value = case.value(name, metric.id)
            if check.written.winner:
                passed = case.winners(metric.id) == (name,)
            else:
                passed = value is not None and holds(check, value)
            actual = None if value is None else as_float(value)
            outcomes.append(Outcome(name, what_if, actual, passed))
            if not passed:
                faults.append((case, name, what_if))
    details = []
    for case, name, what_if in faults[:_MOST_DETAILS]:
        details.append(_describe_failure(check, case, name, metric) + _case_suffix(check, what_if))
    return result_of(check, metric.id, condition_of(check, metric.title), details, len(faults), outcomes)


def _investments_tested(check: Check, case: Comparison, baseline: str | None) -> list[str]:
    """Return the investment that the check names, or else all but the baseline."""
    named = check.written.winner or check.written.investment
    if named:
        return [named]
    return [name for name in case.names if name != baseline]


def _case_suffix(check: Check, what_if: str | None) -> str:
    """Name the what-if in which a check fails, if the check covers all the cases."""
    if what_if and check.written.what_if == ALL:
        return f' under "{what_if}"'
    return ""


def result_of(
    check: Check, subject: str, condition: str, details: list[str], faults: int, outcomes: Sequence[Outcome]
) -> CheckResult:
    """Build a check's result. `faults` counts the failures, and `details` describe the first of them."""
    if faults > len(details):
        details = [*details, f"{faults - len(details)} more"]
    message = condition
    if faults:
        message += f", but {listed(details)}"
    return CheckResult(not faults, check.place.line, subject, condition, message, tuple(outcomes), check.place.file)


def holds(check: Check, value: Number) -> bool:
    """Return whether the value is within the check's bounds. `equals` alone is tested to its last written digit."""
    bounds = check.bounds
    if "within" in bounds:
        return abs(value - bounds["equals"]) <= bounds["within"]
    if "equals" in bounds:
        if not check.last_place or abs(value - bounds["equals"]) > check.last_place:
            return False
        last_places = nearest(*exact(value / check.last_place).as_integer_ratio())
        return last_places * check.last_place == bounds["equals"]
    return bounds.get("min", value) <= value <= bounds.get("max", value)


def cases_named(check: Check, what_ifs: Iterable[str]) -> list[str | None]:
    """List the cases in which the check is tested. None stands for the base case."""
    if check.written.what_if == ALL:
        return [None, *what_ifs]
    return [check.written.what_if]


def condition_of(check: Check, title: str) -> str:
    """Word what the check demands, as in "NPV of Plant must be at least 0"."""
    written = check.written
    if written.winner:
        text = f"{written.winner} must rank first by {title}"
    elif written.state:
        text = f"{written.state.investment} must be {written.state.key}"
    elif written.investment:
        text = f"{title} of {written.investment} must be {_describe_bounds(check)}"
    else:
        text = f"{title} must be {_describe_bounds(check)}"
    if written.chance:
        text += f" in at least {brief(written.chance, 'rate')} of the draws"
    if written.what_if == ALL:
        text += " in every case"
    elif written.what_if is not None:
        text += f' under "{written.what_if}"'
    return text


def _describe_bounds(check: Check) -> str:
    written = check.written
    if written.equals is not None:
        if written.within is not None:
            return f"within {written.within} of {written.equals}"
        return written.equals
    if written.min is None:
        return f"at most {written.max}"
    if written.max is None:
        return f"at least {written.min}"
    return f"from {written.min} to {written.max}"


def _describe_failure(check: Check, case: Comparison, name: str, metric: Metric) -> str:
    """Say why the investment fails the check in this case."""
    value = case.value(name, metric.id)
    if value is None:
        return f"{name} has no value ({case.result(name, metric.id).reason})"
    if check.written.winner:
        return _why_not_first(case, name, value, metric)
    shown = told_apart(value, _nearest_bound(check, value), metric.unit)[0]
    if check.written.investment:
        return f"it is {shown}"
    return f"{name} has {shown}"


def _why_not_first(case: Comparison, name: str, value: Number, metric: Metric) -> str:
    """Say why the investment is not the only winner."""
    if name not in case.ranks(metric.id):
        if name in case.foreign:
            return f"{name} is in {case.foreign[name]}, and is not ranked"
        return f"{name} is a borrowing, and is not ranked"
    winners = case.winners(metric.id)
    others = [winner for winner in winners if winner != name]
    if name in winners:
        return f"it ties with {listed(others)}"
    best = case.value(others[0], metric.id)
    assert best is not None
    best_text, value_text = told_apart(best, value, metric.unit)
    return f"{others[0]} has {best_text} against its {value_text}"


def _nearest_bound(check: Check, value: Number) -> Number:
    bounds = [bound for key, bound in check.bounds.items() if key != "within"]
    return min(bounds, key=lambda bound: abs(bound - value))


def checked_line(check: Check, line: str, cases: Cases, digits: int) -> CheckResult:
    """Test the check on each investment that has the line."""
    chosen = {name: cases.named(name).investments for name in cases_named(check, cases.what_ifs)}
    outcomes = []
    faults = []
    for what_if, investments in chosen.items():
        for investment in investments:
            if check.written.investment in (None, investment.name) and has_line(investment, line):
                worst, fault = worst_of(check, line, investment, digits)
                actual = None if worst is None else as_float(worst)
                outcomes.append(Outcome(investment.name, what_if, actual, not fault, span_tested(investment, line)))
                if fault:
                    faults.append(fault + _case_suffix(check, what_if))
    if not outcomes:
        faults.append("no investment has that line")
    return result_of(check, line, condition_of(check, line), faults[:_MOST_DETAILS], len(faults), outcomes)


def worst_of(check: Check, line: str, investment: Investment, digits: int) -> tuple[Number | None, str | None]:
    """Find the line's value that is furthest out of bounds, or nearest to them, and why the check fails, if it does."""
    flows = line_over_span(investment, line, within_range=True)
    if not flows:
        return None, f"{investment.name} has no period at which to test it"
    values = [rounded(flow.amount, digits) for flow in flows]
    worst = min(values, key=lambda value: _margin(check.bounds, value))
    failing = sum(not holds(check, value) for value in values)
    if not failing:
        return worst, None
    written_bound = check.written.min or check.written.max or check.written.equals or ""
    unit = "rate" if written_bound.endswith("%") else "ratio"
    shown = told_apart(worst, _nearest_bound(check, worst), unit)[0]
    worst_flow = flows[values.index(worst)]
    fault = f"{investment.name} has {shown} at {label(worst_flow.when)}"
    if failing > 1:
        fault += f", the worst of {counted(failing, 'period')} that fail"
    return worst, fault


def _margin(bounds: Mapping[str, Number], value: Number) -> Number:
    """Measure how far the value is inside the bounds. Outside them, the margin is negative."""
    if "equals" in bounds:
        return -abs(value - bounds["equals"])
    return min(value - bound if key == "min" else bound - value for key, bound in bounds.items())
