"""Checks with a `chance`. A draw with no value does not meet one."""

from collections.abc import Iterator

import numpy as np

from ror_eval.features.simulation.draw_results import Statistic
from ror_eval.features.simulation.simulator import Simulator, noise_in
from ror_eval.arithmetic.exact import ZERO, Exact
from ror_eval.arithmetic.figures import figure
from ror_eval.compare.checks import cases_named, condition_of, result_of
from ror_eval.formula.draw_arithmetic import Flags
from ror_eval.results.report import CheckResult, Outcome
from ror_eval.validate.check_bounds import Check


def checked_by_chance(check: Check, without_draws: CheckResult, simulator: Simulator) -> CheckResult:
    periods = {(each.investment, each.what_if): each.periods for each in without_draws.results}
    written = check.written
    assert written.chance is not None
    subject = written.line or check.metric or simulator.by
    outcomes, faults = [], []
    for what_if in cases_named(check, simulator.what_ifs):
        for name, meets in _meeting(check, subject, simulator, what_if):
            count = int(meets.sum())
            share = Exact(count, simulator.draws)
            outcomes.append(Outcome(name, what_if, float(share), share >= written.chance, periods.get((name, what_if))))
            if share < written.chance:
                who = "it" if written.winner or written.investment else name
                under = f' under "{what_if}"' if what_if and written.what_if == "all" else ""
                verb = "does" if written.winner else "is" if who == "it" else "meets that"
                faults.append(f"{who} {verb} in {count:,} of {simulator.draws:,} ({figure(share, 'rate', 1)}){under}")
    if not outcomes:
        faults.append("no investment has that line")
    title = written.line or simulator.metrics[subject].title
    return result_of(check, subject, condition_of(check, title), faults[:4], len(faults), outcomes)


def _meeting(check: Check, subject: str, simulator: Simulator, what_if: str | None) -> Iterator[tuple[str, Flags]]:
    """Each investment that is tested, with the draws in which it meets the check."""
    written = check.written
    if written.winner:
        winners = simulator.winners(subject, what_if)
        yield written.winner, winners[written.winner] & (np.sum(list(winners.values()), axis=0) == 1)
        return
    lowest = simulator.figures(Statistic(subject, "lowest" if written.line else None), what_if)
    highest = simulator.figures(Statistic(subject, "highest" if written.line else None), what_if)
    least, most = _bounds(check)
    for name in lowest:
        if written.investment == name or (not written.investment and (written.line or name != simulator.baseline)):
            low, high = lowest[name].values, highest[name].values
            yield name, (low >= least - noise_in(low)) & (high <= most + noise_in(high))


def _bounds(check: Check) -> tuple[float, float]:
    bounds = check.bounds
    if "equals" in bounds:
        within = bounds.get("within", (check.last_place or ZERO) / 2)
        return float(bounds["equals"] - within), float(bounds["equals"] + within)
    return float(bounds.get("min", -np.inf)), float(bounds.get("max", np.inf))
