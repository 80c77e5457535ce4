"""The checks that the new scenario no longer makes sure of, however they are now split, merged or worded."""

from collections.abc import Iterator
from typing import NamedTuple

from ror_eval.arithmetic.exact import ZERO, Exact
from ror_eval.compare.checks import cases_named
from ror_eval.diff.changes import Weakening
from ror_eval.diff.versions import ScenarioVersion
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.lines import has_line, periods_of, periods_tested, span_tested
from ror_eval.validate.check_bounds import Check


class _Subject(NamedTuple):
    measure: tuple[str, str | None]
    """A metric, a line or a first place, and its name."""
    side: str
    investment: str
    what_if: str | None
    is_drawn: bool


class _Demand(NamedTuple):
    """The higher the bound or the chance, and the more periods, the harder it is to meet."""

    bound: Exact
    chance: Exact
    periods: frozenset[int]
    """For a check of a line, each `t` at which it is tested."""


def weakened(old: ScenarioVersion, new: ScenarioVersion) -> list[Weakening]:
    """A pinned value that moved is not weaker, unless it is now looser."""
    names = [each.name for each in new.result.investments]
    what_ifs = [each.name for each in new.result.what_if]
    demands: dict[_Subject, list[_Demand]] = {}
    for check in new.cases.loaded.scenario.checks:
        for subject, demand in _demands(check, new, names, what_ifs, with_implied=True):
            demands.setdefault(subject, []).append(demand)

    # What a check of every investment or case said of one that is gone is not missed.
    names = [each.name for each in old.result.investments if each.name in names]
    what_ifs = [each.name for each in old.result.what_if if each.name in what_ifs]
    were, are = ({each.condition for each in side.result.checks} for side in (old, new))
    added = [(check, condition) for check, condition in _with_conditions(new) if condition not in were]
    found = []
    for check, condition in _with_conditions(old):
        asked = _demands(check, old, names, what_ifs, with_implied=False)
        unmet = [
            subject
            for subject, demand in asked
            if not any(_covers(each, _still_possible(demand, subject, new)) for each in demands.get(subject, ()))
        ]
        if unmet and check.written.line and condition in are:
            found.append(
                Weakening(*(_with_periods(condition, check.written.line, unmet[0], side) for side in (old, new)))
            )
        elif unmet:
            likeness = {text: _likeness(check, old, other, new) for other, text in added}
            best = max(likeness, key=likeness.__getitem__, default=None)
            found.append(Weakening(condition, best if best and likeness[best][0] else None))
    return list(dict.fromkeys(found))


def _investment(subject: _Subject, side: ScenarioVersion) -> Investment:
    return side.cases.named(subject.what_if).named(subject.investment)


def _still_possible(demand: _Demand, subject: _Subject, new: ScenarioVersion) -> _Demand:
    """What a check said of a period that the investment no longer has is not missed."""
    if not demand.periods:
        return demand
    return demand._replace(periods=demand.periods & {t for t, _, _ in periods_of(_investment(subject, new))})


def _with_periods(condition: str, line: str, subject: _Subject, side: ScenarioVersion) -> str:
    investment = _investment(subject, side)
    span = span_tested(investment, line) if has_line(investment, line) else None
    return f"{condition}, for {investment.name} " + ("from {} to {}".format(*span) if span else "in no period")


def _with_conditions(side: ScenarioVersion) -> Iterator[tuple[Check, str]]:
    return zip(side.cases.loaded.scenario.checks, (each.condition for each in side.result.checks))


def _covers(ours: _Demand, theirs: _Demand) -> bool:
    return ours.bound >= theirs.bound and ours.chance >= theirs.chance and ours.periods >= theirs.periods


def _measure(check: Check, side: ScenarioVersion) -> tuple[str, str | None]:
    if check.written.winner:
        return "winner", check.metric or side.result.ranking.by
    if check.written.state:
        return check.written.state.key, None
    return ("line", check.written.line) if check.written.line else ("metric", check.metric)


def _likeness(old: Check, old_side: ScenarioVersion, new: Check, new_side: ScenarioVersion) -> tuple[bool, ...]:
    """First, whether the new one can be said to stand in the old one's place at all."""
    a, b = old.written, new.written
    is_same = _measure(old, old_side) == _measure(new, new_side)
    return is_same or bool(a.winner and b.winner), is_same, a.investment == b.investment, a.what_if == b.what_if


def _bounds(check: Check, *, with_implied: bool) -> dict[str, Exact]:
    bounds = check.bounds
    if check.written.winner or check.written.state:
        return {"first": ZERO}
    if "equals" not in bounds:
        return {side: bound if side == "min" else -bound for side, bound in bounds.items()}
    slack = bounds.get("within", (check.last_place or ZERO) / 2)
    implied = {"min": bounds["equals"] - slack, "max": -bounds["equals"] - slack} if with_implied else {}
    return {"slack": -slack, **implied}


def _demands(
    check: Check, side: ScenarioVersion, names: list[str], what_ifs: list[str], *, with_implied: bool
) -> Iterator[tuple[_Subject, _Demand]]:
    written = check.written
    only = written.state.investment if written.state else written.winner or written.investment
    for key, bound in _bounds(check, with_implied=with_implied).items():
        for what_if in cases_named(check, what_ifs):
            for name in [only] if only else names:
                subject = _Subject(_measure(check, side), key, name, what_if, bool(written.chance))
                periods: frozenset[int] = frozenset()
                if written.line:
                    investment = _investment(subject, side)
                    if not has_line(investment, written.line):
                        continue
                    periods = frozenset(t for t, _, _ in periods_tested(investment, written.line))
                yield subject, _Demand(bound, written.chance or ZERO, periods)
