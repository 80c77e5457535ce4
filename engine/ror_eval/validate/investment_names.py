"""What refers to an investment by its name: sums, what-ifs and checks. Some names come from data files."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from ror_eval import limits
from ror_eval.base.document import Path
from ror_eval.base.faults import Problems
from ror_eval.base.problems import quoted, suggestion
from ror_eval.validate.records import GivenInvestment, Scenario


def with_names_resolved(scenario: Scenario, problems: Problems) -> Scenario:
    """Refuse unknown names of investments, and resolve the rest.

    Each sum then knows its parts, and a what-if that names a sum or a split investment names all that is in it.
    """
    proposed = scenario.in_plan.investments
    groups = scenario.groups
    written = scenario.written.investments or {}
    if groups is None or not (written or proposed):
        without_sums = tuple(investment for investment in scenario.investments if not investment.written.sum)
        return scenario._replace(investments=without_sums)

    measured = dict.fromkeys(name for name in written if name not in groups)
    for investment in scenario.investments:
        measured[investment.name] = None
    measured.update(dict.fromkeys(proposed))
    for path, name, may_be_group in _uses_of_names(scenario):
        if name not in measured and not (may_be_group and name in groups):
            problems.refuse(path, f"unknown investment {quoted(name)}; {suggestion(name, groups.get(name, measured))}")
        elif name in proposed and path[0] == "investments":
            problems.refuse(path, f"{name} is a proposal, and a sum adds only this file's investments; remove it")

    sums = _direct_parts(scenario.investments, measured, groups)
    if not sums and not groups:
        return scenario
    all_parts = _all_parts(sums, problems)
    if scenario.written.baseline in sums:
        problems.refuse(("baseline",), "a sum is never ranked, so it cannot be the baseline; write its flows out")
    for check in scenario.checks:
        if check.written.winner in sums:
            problems.refuse((*check.path, "winner"), "a sum is never ranked; name one of its parts")

    what_ifs = dict(scenario.what_ifs)
    for title, what_if in scenario.what_ifs.items():
        if what_if.only:
            what_ifs[title] = what_if._replace(only=_with_parts(what_if.only, {**groups, **all_parts}))
    investments = []
    for investment in scenario.investments:
        is_refused_sum = investment.name in sums and investment.name not in all_parts
        if not is_refused_sum:
            investments.append(investment._replace(parts=sums.get(investment.name, ())))
    return scenario._replace(investments=tuple(investments), what_ifs=what_ifs)


def _uses_of_names(scenario: Scenario) -> Iterator[tuple[Path, str, bool]]:
    """Yield each use of an investment's name: its place, the name, and whether it may stand for a list of columns."""
    for investment in scenario.investments:
        for index, name in enumerate(investment.written.sum or ()):
            yield (*investment.path, "sum", index), name, True
    if not scenario.written.shared:
        for title, changes in scenario.what_ifs.items():
            for index, name in enumerate(changes.only or ()):
                yield ("what_if", title, "only", index), name, True
        if scenario.written.baseline:
            yield ("baseline",), scenario.written.baseline, False
    for check in scenario.checks:
        for key, named in (("winner", check.written.winner), ("investment", check.written.investment)):
            if named is not None:
                yield (*check.path, key), named, False


def _direct_parts(
    investments: Sequence[GivenInvestment], measured: Collection[str], groups: Mapping[str, Sequence[str]]
) -> dict[str, tuple[str, ...]]:
    """Map each sum to its parts. A split investment that is not itself `measured` stands for those in its group."""
    sums = {investment.name: investment.parts for investment in investments if investment.parts}
    for investment in investments:
        if not investment.written.sum:
            continue
        parts: list[str] = []
        for name in investment.written.sum:
            if name in groups and name not in measured:
                parts += groups[name]
            else:
                parts.append(name)
        sums[investment.name] = tuple(parts)
    return sums


def _all_parts(sums: Mapping[str, Sequence[str]], problems: Problems) -> dict[str, tuple[str, ...]]:
    """Map each sound sum to its parts and all of theirs, and refuse the other sums."""
    try:
        in_order = [name for name in TopologicalSorter(sums).static_order() if name in sums]
    except CycleError as error:
        cycle = error.args[1]
        problems.refuse(("investments", cycle[0], "sum"), "this sum is a part of itself; remove that part")
        return {}
    all_parts: dict[str, tuple[str, ...]] = {}
    for name in in_order:
        path = ("investments", name, "sum")
        parts = _with_parts(sums[name], all_parts)
        repeated = [part for part, count in Counter(parts).items() if count > 1]
        if repeated:
            problems.refuse(path, f"{repeated[0]} would count twice; name it, or a sum that has it")
        elif len(parts) > limits.SUM_PARTS and sums[name] != parts:
            problems.refuse(path, f"sums of sums are limited to {limits.SUM_PARTS:,} parts")
        else:
            all_parts[name] = parts
    return all_parts


def _with_parts(names: Sequence[str], parts_by_name: Mapping[str, Sequence[str]]) -> tuple[str, ...]:
    """List the names, each followed by any parts that it has."""
    expanded = []
    for name in names:
        expanded.append(name)
        expanded.extend(parts_by_name.get(name, ()))
    return tuple(expanded)


def with_names_in_plan(scenario: Scenario) -> Scenario:
    """Give a proposal's investments the names that they have in the plan, wherever the proposal refers to them."""
    name_of = scenario.in_plan.name_of
    if name_of is None:
        return scenario
    investments = tuple(
        investment._replace(name=name_of(investment.name), parts=tuple(map(name_of, investment.parts)))
        for investment in scenario.investments
    )
    what_ifs = dict(scenario.what_ifs)
    for title, changes in scenario.what_ifs.items():
        if changes.only:
            what_ifs[title] = changes._replace(only=tuple(map(name_of, changes.only)))
    written = scenario.written
    if written.baseline:
        written = written.model_copy(update={"baseline": name_of(written.baseline)})
    return scenario._replace(written=written, investments=investments, what_ifs=what_ifs)
