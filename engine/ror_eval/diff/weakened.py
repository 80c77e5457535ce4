"""The checks that the new scenario no longer makes sure of, however they are now split, merged or worded."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ror_eval.arithmetic.exact import ZERO, Exact
from ror_eval.compare.checks import cases_named
from ror_eval.diff.changes import Weakening
from ror_eval.diff.versions import ScenarioVersion
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.lines import has_line, periods_of, periods_tested, span_tested
from ror_eval.validate.check_bounds import Check


class _Subject(NamedTuple):
    """What one demand of a check is about."""

    measure: tuple[str, str | None]
    """A metric, a line or a first place, and its name."""
    side: str
    investment: str
    what_if: str | None
    is_drawn: bool


class _Demand(NamedTuple):
    """What a check requires of one subject.

    The higher the bound or the chance, and the more periods, the harder it is to meet.
    """

    bound: Exact
    chance: Exact
    periods: frozenset[int]
    """For a check of a line, each `t` at which it is tested."""


class _Likeness(NamedTuple):
    """How like an old check a new one is. The fields that matter most come first."""

    can_replace: bool
    """Whether the new one can be said to stand in the old one's place at all."""
    same_measure: bool
    same_investment: bool
    same_what_if: bool


def weakened(old: ScenarioVersion, new: ScenarioVersion) -> list[Weakening]:
    """List the old checks that the new ones do not cover. A pinned value that moved is weaker only if it is looser."""
    new_names = [investment.name for investment in new.result.investments]
    new_what_ifs = [case.name for case in new.result.what_if]
    new_demands: dict[_Subject, list[_Demand]] = {}
    for check in new.cases.loaded.scenario.checks:
        for subject, demand in _demands(check, new, new_names, new_what_ifs, with_implied=True):
            new_demands.setdefault(subject, []).append(demand)

    # What a check of every investment or case said of one that is gone is not missed.
    kept_names = [investment.name for investment in old.result.investments if investment.name in new_names]
    kept_what_ifs = [case.name for case in old.result.what_if if case.name in new_what_ifs]
    old_conditions = {result.condition for result in old.result.checks}
    new_conditions = {result.condition for result in new.result.checks}
    added = [(check, condition) for check, condition in _checks_with_conditions(new) if condition not in old_conditions]
    weakenings = []
    for check, condition in _checks_with_conditions(old):
        unmet = []
        for subject, demand in _demands(check, old, kept_names, kept_what_ifs, with_implied=False):
            if not _is_covered(demand, subject, new_demands, new):
                unmet.append(subject)
        if not unmet:
            continue
        line = check.written.line
        if line and condition in new_conditions:
            before = _describe_with_periods(condition, line, unmet[0], old)
            after = _describe_with_periods(condition, line, unmet[0], new)
            weakenings.append(Weakening(before, after))
        else:
            weakenings.append(Weakening(condition, _find_replacement(check, old, added, new)))
    return list(dict.fromkeys(weakenings))


def _is_covered(
    demand: _Demand, subject: _Subject, new_demands: Mapping[_Subject, list[_Demand]], new: ScenarioVersion
) -> bool:
    """Say whether any new demand on the subject is at least as hard to meet as an old one."""
    if subject not in new_demands:
        return False
    demand = _limit_to_remaining_periods(demand, subject, new)
    return any(
        other.bound >= demand.bound and other.chance >= demand.chance and other.periods >= demand.periods
        for other in new_demands[subject]
    )


def _find_replacement(
    check: Check, old: ScenarioVersion, added: list[tuple[Check, str]], new: ScenarioVersion
) -> str | None:
    """Return the condition of the added check that is most like an old one, or None if none stands in its place."""
    likeness = {condition: _likeness(check, old, other, new) for other, condition in added}
    best = max(likeness, key=lambda condition: likeness[condition], default=None)
    if best and likeness[best].can_replace:
        return best
    return None


def _investment(subject: _Subject, side: ScenarioVersion) -> Investment:
    return side.cases.named(subject.what_if).named(subject.investment)


def _limit_to_remaining_periods(demand: _Demand, subject: _Subject, new: ScenarioVersion) -> _Demand:
    """Drop the periods that the investment no longer has, since what a check said of those is not missed."""
    if not demand.periods:
        return demand
    remaining = {t for t, _, _ in periods_of(_investment(subject, new))}
    return demand._replace(periods=demand.periods & remaining)


def _describe_with_periods(condition: str, line: str, subject: _Subject, side: ScenarioVersion) -> str:
    investment = _investment(subject, side)
    span = span_tested(investment, line) if has_line(investment, line) else None
    if not span:
        return f"{condition}, for {investment.name} in no period"
    first, last = span
    return f"{condition}, for {investment.name} from {first} to {last}"


def _checks_with_conditions(side: ScenarioVersion) -> Iterator[tuple[Check, str]]:
    return zip(side.cases.loaded.scenario.checks, (result.condition for result in side.result.checks))


def _measure(check: Check, side: ScenarioVersion) -> tuple[str, str | None]:
    if check.written.winner:
        return "winner", check.metric or side.result.ranking.by
    if check.written.state:
        return check.written.state.key, None
    if check.written.line:
        return "line", check.written.line
    return "metric", check.metric


def _likeness(old: Check, old_side: ScenarioVersion, new: Check, new_side: ScenarioVersion) -> _Likeness:
    same_measure = _measure(old, old_side) == _measure(new, new_side)
    return _Likeness(
        can_replace=same_measure or bool(old.written.winner and new.written.winner),
        same_measure=same_measure,
        same_investment=old.written.investment == new.written.investment,
        same_what_if=old.written.what_if == new.written.what_if,
    )


def _signed_bounds(check: Check, *, with_implied: bool) -> dict[str, Exact]:
    """Give each of the check's bounds with the sign that makes a higher one harder to meet.

    `with_implied` adds the `min` and `max` that `equals` implies.
    """
    bounds = check.bounds
    if check.written.winner or check.written.state:
        return {"first": ZERO}
    if "equals" not in bounds:
        return {side: bound if side == "min" else -bound for side, bound in bounds.items()}
    slack = bounds.get("within", (check.last_place or ZERO) / 2)
    signed = {"slack": -slack}
    if with_implied:
        signed["min"] = bounds["equals"] - slack
        signed["max"] = -bounds["equals"] - slack
    return signed


def _demands(
    check: Check, side: ScenarioVersion, names: list[str], what_ifs: list[str], *, with_implied: bool
) -> Iterator[tuple[_Subject, _Demand]]:
    """Yield what the check demands, for each of its bounds, cases and investments."""
    written = check.written
    only = written.state.investment if written.state else written.winner or written.investment
    if only:
        names = [only]
    for key, bound in _signed_bounds(check, with_implied=with_implied).items():
        for what_if in cases_named(check, what_ifs):
            for name in names:
                subject = _Subject(_measure(check, side), key, name, what_if, bool(written.chance))
                periods: frozenset[int] = frozenset()
                if written.line:
                    investment = _investment(subject, side)
                    if not has_line(investment, written.line):
                        continue
                    periods = frozenset(t for t, _, _ in periods_tested(investment, written.line))
                yield subject, _Demand(bound, written.chance or ZERO, periods)
