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


def checked(check: Check, base: Comparison, metric: Metric) -> CheckResult:
    which = check.written.what_if
    cases = {name: base if name is None else base.what_ifs[name] for name in cases_named(check, base.what_ifs)}
    only = check.written.winner or check.written.investment
    outcomes, faults = [], []
    for what_if, case in cases.items():
        for name in [only] if only else [each for each in case.names if each != base.baseline]:
            value = case.value(name, metric.id)
            if check.written.winner:
                passed = case.winners(metric.id) == (name,)
            else:
                passed = value is not None and holds(check, value)
            outcomes.append(Outcome(name, what_if, None if value is None else as_float(value), passed))
            if not passed:
                under = f' under "{what_if}"' if what_if and which == ALL else ""
                faults.append((case, name, under))
    details = [_fault(check, case, name, metric) + under for case, name, under in faults[:4]]
    return result_of(check, metric.id, condition_of(check, metric.title), details, len(faults), outcomes)


def result_of(
    check: Check, subject: str, condition: str, details: list[str], faults: int, outcomes: Sequence[Outcome]
) -> CheckResult:
    """`details` describe the first of the `faults`."""
    if faults > len(details):
        details = [*details, f"{faults - len(details)} more"]
    message = f"{condition}, but {listed(details)}" if faults else condition
    return CheckResult(not faults, check.place.line, subject, condition, message, tuple(outcomes), check.place.file)


def holds(check: Check, value: Number) -> bool:
    bounds = check.bounds
    if "within" in bounds:
        return abs(value - bounds["equals"]) <= bounds["within"]
    if "equals" in bounds:
        if not check.last_place or abs(value - bounds["equals"]) > check.last_place:
            return False
        return nearest(*exact(value / check.last_place).as_integer_ratio()) * check.last_place == bounds["equals"]
    return bounds.get("min", value) <= value <= bounds.get("max", value)


def cases_named(check: Check, what_ifs: Iterable[str]) -> list[str | None]:
    """The cases in which the check is tested. None is the base case."""
    which = check.written.what_if
    return [None, *what_ifs] if which == ALL else [which]


def condition_of(check: Check, title: str) -> str:
    written = check.written
    if written.winner:
        text = f"{written.winner} must rank first by {title}"
    elif written.state:
        text = f"{written.state.investment} must be {written.state.key}"
    else:
        if written.equals is not None:
            bound = f"within {written.within} of {written.equals}" if written.within is not None else written.equals
        elif written.min is not None and written.max is not None:
            bound = f"from {written.min} to {written.max}"
        else:
            bound = f"at least {written.min}" if written.min is not None else f"at most {written.max}"
        whose = f" of {written.investment}" if written.investment else ""
        text = f"{title}{whose} must be {bound}"
    if written.chance:
        text += f" in at least {brief(written.chance, 'rate')} of the draws"
    if written.what_if is None:
        return text
    return text + (" in every case" if written.what_if == ALL else f' under "{written.what_if}"')


def _fault(check: Check, case: Comparison, name: str, metric: Metric) -> str:
    value = case.value(name, metric.id)
    if value is None:
        return f"{name} has no value ({case.result(name, metric.id).reason})"
    if check.written.winner:
        others = [each for each in case.winners(metric.id) if each != name]
        if name not in case.ranks(metric.id):
            return (
                f"{name} is {f'in {case.foreign[name]}' if name in case.foreign else 'a borrowing'}, and is not ranked"
            )
        if name in case.winners(metric.id):
            return f"it ties with {listed(others)}"
        best = case.value(others[0], metric.id)
        assert best is not None
        theirs, ours = told_apart(best, value, metric.unit)
        return f"{others[0]} has {theirs} against its {ours}"
    nearest_bound = min((bound for key, bound in check.bounds.items() if key != "within"), key=lambda b: abs(b - value))
    shown = told_apart(value, nearest_bound, metric.unit)[0]
    return f"it is {shown}" if check.written.investment else f"{name} has {shown}"


def checked_line(check: Check, line: str, cases: Cases, digits: int) -> CheckResult:
    """Test the check on each investment that has the line."""
    which = check.written.what_if
    chosen = {name: cases.named(name).investments for name in cases_named(check, cases.what_ifs)}
    outcomes, faults = [], []
    for what_if, investments in chosen.items():
        for investment in investments:
            if check.written.investment in (None, investment.name) and has_line(investment, line):
                worst, fault = worst_of(check, line, investment, digits)
                actual = None if worst is None else as_float(worst)
                outcomes.append(Outcome(investment.name, what_if, actual, not fault, span_tested(investment, line)))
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
