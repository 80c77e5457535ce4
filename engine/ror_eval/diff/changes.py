"""What differs between two sets of results: every field, and the chief changes among them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple, TypeVar

from ror_eval.arithmetic.exact import Number
from ror_eval.render.json import scenario_fields
from ror_eval.results.cells import Cell
from ror_eval.results.outcome import OutcomeChange, outcomes_of, verdict_of
from ror_eval.results.report import Case, CheckResult, Finding, InvestmentResult, ScenarioResult

_NAMING_FIELDS = ("name", "investment", "input", "condition", "label", "id", "kind", "at", "what_if")
"""The items of two lists are matched by whichever of these they have, and otherwise by their places."""
_PLACES_IN_FILES = ("line", "column")
"""A comment that is added above a check moves it, and changes nothing."""

T = TypeVar("T")
TOGETHER = "together"


class FieldChange(NamedTuple):
    """One field in which two reports differ."""

    path: tuple[str, ...]
    """The keys that lead to the field. An item of a list goes by its name, or else by its place, as in `#1`."""
    old: object
    new: object
    """Each is None where that report lacks the field."""


def differences(old: ScenarioResult, new: ScenarioResult) -> list[FieldChange]:
    """List every field in which two reports of a scenario differ."""
    if old == new:
        return []
    return list(_compare_fields((), _all_fields(old), _all_fields(new)))


def _all_fields(scenario: ScenarioResult) -> dict[str, object]:
    """Gather the JSON report's fields, and the results that only reports for people show."""
    histories = {investment.name: investment._history for investment in scenario.investments}
    return {**scenario_fields(scenario), "history": histories, "overrides": scenario._overrides}


def _compare_fields(path: tuple[str, ...], old: object, new: object) -> Iterator[FieldChange]:
    """Compare two values at a path in the report, and yield the innermost fields that differ."""
    if isinstance(old, list | tuple) and isinstance(new, list | tuple):
        if not any(isinstance(item, Mapping | list | tuple) for item in (*old, *new)):
            if list(old) != list(new):
                yield FieldChange(path, old, new)
            return
        old = _key_by_name(old)
        new = _key_by_name(new)
    if not (isinstance(old, Mapping) and isinstance(new, Mapping)):
        if old != new:
            yield FieldChange(path, old, new)
        return
    if old.keys() == new.keys() and list(old) != list(new):
        yield FieldChange((*path, "order"), list(old), list(new))
    is_located = len(path) == 2 and path[0] in ("checks", "errors")
    for key in _keys_of_both(old, new):
        if not (is_located and key in _PLACES_IN_FILES):
            yield from _compare_fields((*path, key), old.get(key), new.get(key))


def _key_by_name(items: Sequence[object]) -> dict[str, object]:
    """Key a list's items by their names, or else by their places. A name that is repeated gets a number."""
    by_name: dict[str, object] = {}
    namesakes: Counter[str] = Counter()
    for place, item in enumerate(items, 1):
        names = []
        if isinstance(item, Mapping):
            names = [str(item[key]) for key in _NAMING_FIELDS if item.get(key) is not None]
        name = ", ".join(names) or f"#{place}"
        namesakes[name] += 1
        if namesakes[name] > 1:
            name = f"{name} #{namesakes[name]}"
        by_name[name] = item
    return by_name


class ValueChange(NamedTuple):
    what_if: str | None
    investment: str
    metric: str
    old: Cell | None
    new: Cell | None


class WinnerChange(NamedTuple):
    what_if: str | None
    old: Case
    new: Case


class Cause(NamedTuple):
    """One thing that changed in a scenario or its data."""

    what: str
    old: str | None
    new: str | None
    effects: Mapping[str, Number]
    """The effect on each investment's deciding metric, when this changes alone.

    Empty if the old file cannot take it alone.
    """
    investments: tuple[str, ...] = ()
    """The investments that it belongs to. There are none for the scenario's."""


class Weakening(NamedTuple):
    """The conditions of a check that is no longer sure to hold, and of the one in its place."""

    old: str
    new: str | None


class NameChanges(NamedTuple):
    added: list[str]
    removed: list[str]


class ScenarioChange(NamedTuple):
    """How one scenario's results changed.

    One side is None for a scenario that was added or removed. The lists compare sides that both have results.
    """

    old: ScenarioResult | None
    new: ScenarioResult | None
    winners: list[WinnerChange]
    values: list[ValueChange]
    checks: list[tuple[CheckResult | None, CheckResult | None]]
    investments: NameChanges
    what_ifs: NameChanges
    findings: NameChanges
    """Their messages. One whose figures alone have moved is in neither list."""
    assumptions: dict[tuple[str, str | None, str | None], list[str]]
    """Each key, with its old and new value, is mapped to the investments that it changed for."""
    analyses: Sequence[OutcomeChange] = ()
    """What each analysis of the new side says of its own results."""
    causes: Sequence[Cause] = ()
    weakened: Sequence[Weakening] = ()
    renamed_investments: Mapping[str, str] = MappingProxyType({})
    """Each new name, by the old one. The rest of this record has only the new."""
    differences: Sequence[FieldChange] = ()
    """Every field in which the two reports differ. The lists above tell the chief of them."""

    @property
    def is_changed(self) -> bool:
        return not (self.old and self.new) or bool(self.differences or self.renamed_investments)

    @property
    def latest(self) -> ScenarioResult:
        latest = self.new or self.old
        assert latest is not None
        return latest

    @property
    def renamed_from(self) -> str | None:
        if self.old and self.new and self.old.file != self.new.file:
            return self.old.file
        return None

    @property
    def failed_checks(self) -> list[CheckResult]:
        if not self.new:
            return []
        return [check for check in self.new.checks if not check.passed]

    @property
    def new_overrides(self) -> list[str]:
        if not self.new:
            return []
        old_overrides = self.old._overrides if self.old else ()
        return [override for override in self.new._overrides if override not in old_overrides]

    @property
    def has_new_winner(self) -> bool:
        return any(winner.what_if is None for winner in self.winners)

    @property
    def new_decisions(self) -> list[str]:
        """List a sentence for each analysis that decides in place of the ranking, and now decides otherwise."""
        return [analysis.new_decision for analysis in self.analyses if analysis.new_decision]


class Diff(NamedTuple):
    changes: Sequence[ScenarioChange]
    compared: int
    """How many scenarios, changed or not."""
    revision: str
    """The revision as it was typed."""


def changes(old: Mapping[str, ScenarioResult], new: Mapping[str, ScenarioResult]) -> list[ScenarioChange]:
    """List the scenarios whose reports differ, and those that still have errors. Each side is by present names."""
    to_report = []
    for file in sorted({*old, *new}):
        change = change_of(old.get(file), new.get(file))
        if change.is_changed or change.latest.errors:
            to_report.append(change)
    return to_report


def urgency(change: ScenarioChange) -> tuple[bool, ...]:
    """Return the key that sorts the most urgent changes first.

    A failed check comes first, then another winner, then a weakened check, then another winner of a what-if.
    """
    is_decided_anew = change.has_new_winner or change.new_decisions
    return not change.failed_checks, not is_decided_anew, not change.weakened, not change.winners


def change_of(old: ScenarioResult | None, new: ScenarioResult | None) -> ScenarioChange:
    """Compare one scenario's results at two revisions. A side is None where the scenario does not exist."""
    field_changes = differences(old, new) if old and new else []
    if not (old and new and old.investments and new.investments):
        no_names = NameChanges([], [])
        return ScenarioChange(old, new, [], [], [], no_names, no_names, no_names, {}, differences=field_changes)

    old_cases = _cases_by_name(old)
    winners = []
    values: list[ValueChange] = []
    shared_what_ifs = []
    for what_if, new_case in _cases_by_name(new).items():
        if what_if not in old_cases:
            continue
        old_case = old_cases[what_if]
        if set(old_case.winners) != set(new_case.winners) and not verdict_of(new):
            winners.append(WinnerChange(what_if, old_case, new_case))
        values += _value_changes(what_if, old_case, new_case)
        if what_if is not None:
            shared_what_ifs.append(what_if)
    return ScenarioChange(
        old,
        new,
        winners=winners,
        values=values,
        checks=_check_changes(old.checks, new.checks),
        investments=_name_changes(old.investments, new.investments),
        what_ifs=_name_changes(old.what_if, new.what_if),
        findings=_finding_changes(old.findings, new.findings),
        assumptions=_assumption_changes(old, new),
        analyses=_analysis_changes(old, new, shared_what_ifs),
        differences=field_changes,
    )


def _cases_by_name(scenario: ScenarioResult) -> dict[str | None, Case]:
    """Key the what-ifs by their names, and the base case by None."""
    cases: dict[str | None, Case] = {None: scenario}
    for case in scenario.what_if:
        cases[case.name] = case
    return cases


def _keys_of_both(old: Mapping[T, object], new: Mapping[T, object]) -> Iterable[T]:
    """Return the new keys, and then those that only the old mapping has."""
    return {**new, **old}


def _check_changes(
    old: Sequence[CheckResult], new: Sequence[CheckResult]
) -> list[tuple[CheckResult | None, CheckResult | None]]:
    """Pair the checks by their conditions, and keep those that were added, were removed or have another result."""
    old_checks = {check.condition: check for check in old}
    new_checks = {check.condition: check for check in new}
    pairs = []
    for condition in _keys_of_both(old_checks, new_checks):
        before = old_checks.get(condition)
        after = new_checks.get(condition)
        if not before or not after or before.passed != after.passed:
            pairs.append((before, after))
    return pairs


def _name_changes(old: Iterable[InvestmentResult | Case], new: Iterable[InvestmentResult | Case]) -> NameChanges:
    old_names = dict.fromkeys(item.name for item in old)
    new_names = dict.fromkeys(item.name for item in new)
    added = [name for name in new_names if name not in old_names]
    removed = [name for name in old_names if name not in new_names]
    return NameChanges(added, removed)


def _finding_changes(old: Sequence[Finding], new: Sequence[Finding]) -> NameChanges:
    """List the messages of the findings that were added and removed.

    One that is now made of more investments, or of fewer, is not removed: it has a new message.
    """

    def subject(finding: Finding) -> tuple[object, ...]:
        return finding.kind, finding.figures.get("what_if")

    def identity(finding: Finding) -> tuple[object, ...]:
        return *subject(finding), frozenset(finding.investments), finding.figures.get("winner")

    old_identities = set(map(identity, old))
    new_identities = set(map(identity, new))
    added = []
    restated = set()
    for finding in new:
        if identity(finding) not in old_identities:
            added.append(finding.message)
            for name in finding.investments:
                restated.add((subject(finding), name))
    removed = []
    for finding in old:
        is_restated = any((subject(finding), name) in restated for name in finding.investments)
        if identity(finding) not in new_identities and not is_restated:
            removed.append(finding.message)
    return NameChanges(added, removed)


def _value_changes(what_if: str | None, old: Case, new: Case) -> Iterator[ValueChange]:
    """Yield each metric that changed for an investment that both cases have."""
    earlier = {investment.name: investment.metrics for investment in old.investments}
    for investment in new.investments:
        if investment.name not in earlier:
            continue
        old_metrics = earlier[investment.name]
        for id in _keys_of_both(old_metrics, investment.metrics):
            before = old_metrics.get(id)
            after = investment.metrics.get(id)
            if _comparison_key(before) != _comparison_key(after):
                yield ValueChange(what_if, investment.name, id, before, after)


def _comparison_key(cell: Cell | None) -> tuple[object, ...] | None:
    """Return the parts of a cell that count as its value. One that does not apply counts as missing."""
    if cell is None or cell.status == "not_applicable":
        return None
    roots = cell.roots if cell.status == "ambiguous" else None
    return cell.status, cell.precise, roots


def _assumption_changes(old: Case, new: Case) -> dict[tuple[str, str | None, str | None], list[str]]:
    earlier = {investment.name: investment.assumptions for investment in old.investments}
    changed: dict[tuple[str, str | None, str | None], list[str]] = {}
    for investment in new.investments:
        if investment.name not in earlier:
            continue
        old_assumptions = earlier[investment.name]
        for key in _keys_of_both(old_assumptions, investment.assumptions):
            before = old_assumptions.get(key)
            after = investment.assumptions.get(key)
            if before != after:
                changed.setdefault((key, before, after), []).append(investment.name)
    return changed


def _analysis_changes(old: ScenarioResult, new: ScenarioResult, shared_what_ifs: Sequence[str]) -> list[OutcomeChange]:
    earlier = {type(outcome): outcome for outcome in outcomes_of(old)}
    return [outcome.change_since(earlier.get(type(outcome)), shared_what_ifs) for outcome in outcomes_of(new)]
