"""What refers to an investment by its name: sums, what-ifs and checks. Some names come from data files."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from ror_eval import limits
from ror_eval.base.document import Path
from ror_eval.base.faults import Problems
from ror_eval.base.problems import quoted, suggestion
from ror_eval.validate.records import Scenario


def with_names_resolved(scenario: Scenario, problems: Problems) -> Scenario:
    """Each sum knows its parts, and a what-if that names a sum or a split investment names all that is in it."""
    proposed = scenario.in_plan.investments
    groups, written = scenario.groups, scenario.written.investments or {}
    if groups is None or not (written or proposed):
        return scenario._replace(
            investments=tuple(investment for investment in scenario.investments if not investment.written.sum)
        )
    measured = dict.fromkeys(
        [*(name for name in written if name not in groups), *(i.name for i in scenario.investments), *proposed]
    )
    for path, name, may_be_group in _references(scenario):
        if name not in measured and not (may_be_group and name in groups):
            problems.refuse(path, f"unknown investment {quoted(name)}; {suggestion(name, groups.get(name, measured))}")
        elif name in proposed and path[0] == "investments":
            problems.refuse(path, f"{name} is a proposal, and a sum adds only this file's investments; remove it")
    sums = {investment.name: investment.parts for investment in scenario.investments if investment.parts}
    for investment in scenario.investments:
        if investment.written.sum:
            sums[investment.name] = tuple(
                p
                for name in investment.written.sum
                for p in ((name,) if name in measured else groups.get(name, (name,)))
            )
    if not sums and not groups:
        return scenario
    within = _within(sums, problems)
    if scenario.written.baseline in sums:
        problems.refuse(("baseline",), "a sum is never ranked, so it cannot be the baseline; write its flows out")
    for check in scenario.checks:
        if check.written.winner in sums:
            problems.refuse((*check.path, "winner"), "a sum is never ranked; name one of its parts")
    what_ifs = {
        title: what_if._replace(only=_widened(what_if.only, {**groups, **within})) if what_if.only else what_if
        for title, what_if in scenario.what_ifs.items()
    }
    investments = tuple(
        given._replace(parts=sums.get(given.name, ()))
        for given in scenario.investments
        if given.name not in sums or given.name in within
    )
    return scenario._replace(investments=investments, what_ifs=what_ifs)


def _references(scenario: Scenario) -> Iterator[tuple[Path, str, bool]]:
    """Each name with its place, and whether it may stand for a list of columns."""
    for investment in scenario.investments:
        for index, name in enumerate(investment.written.sum or ()):
            yield (*investment.path, "sum", index), name, True
    for title, changes in () if scenario.written.shared else scenario.what_ifs.items():
        for index, name in enumerate(changes.only or ()):
            yield ("what_if", title, "only", index), name, True
    if scenario.written.baseline and not scenario.written.shared:
        yield ("baseline",), scenario.written.baseline, False
    for check in scenario.checks:
        for key, named in (("winner", check.written.winner), ("investment", check.written.investment)):
            if named is not None:
                yield (*check.path, key), named, False


def _within(sums: Mapping[str, Sequence[str]], problems: Problems) -> dict[str, list[str]]:
    """Each sound sum is mapped to its parts and all of theirs."""
    within: dict[str, list[str]] = {}
    try:
        in_order = [name for name in TopologicalSorter(sums).static_order() if name in sums]
    except CycleError as error:
        problems.refuse(("investments", error.args[1][0], "sum"), "this sum is a part of itself; remove that part")
        return within
    for name in in_order:
        parts = [inner for part in sums[name] for inner in (part, *within.get(part, ()))]
        twice = [part for part, count in Counter(parts).items() if count > 1]
        if twice:
            problems.refuse(
                ("investments", name, "sum"), f"{twice[0]} would count twice; name it, or a sum that has it"
            )
        elif len(parts) > limits.SUM_PARTS and sums[name] != tuple(parts):
            problems.refuse(("investments", name, "sum"), f"sums of sums are limited to {limits.SUM_PARTS:,} parts")
        else:
            within[name] = parts
    return within


def _widened(names: Sequence[str], groups: Mapping[str, Sequence[str]]) -> tuple[str, ...]:
    return tuple(each for name in names for each in (name, *groups.get(name, ())))


def with_names_in_plan(scenario: Scenario) -> Scenario:
    """Give a proposal's investments the names that they have in the plan, wherever the proposal refers to them."""
    name_of = scenario.in_plan.name_of
    if name_of is None:
        return scenario
    investments = tuple(
        investment._replace(name=name_of(investment.name), parts=tuple(map(name_of, investment.parts)))
        for investment in scenario.investments
    )
    what_ifs = {}
    for title, changes in scenario.what_ifs.items():
        what_ifs[title] = changes._replace(only=changes.only and tuple(map(name_of, changes.only)))
    written = scenario.written
    if written.baseline:
        written = written.model_copy(update={"baseline": name_of(written.baseline)})
    return scenario._replace(written=written, investments=investments, what_ifs=what_ifs)
