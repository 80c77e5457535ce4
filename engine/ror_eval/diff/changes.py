"""What differs between two sets of results: every field, and the chief changes among them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple, TypeVar

from ror_eval.arithmetic.exact import Number
from ror_eval.render.json import scenario_fields
from ror_eval.results.cells import Cell
from ror_eval.results.outcome import OutcomeChange, outcomes_of, verdict_of
from ror_eval.results.report import Case, CheckResult, Finding, ScenarioResult

_NAMING_FIELDS = ("name", "investment", "input", "condition", "label", "id", "kind", "at", "what_if")
"""The items of two lists are matched by whichever of these they have, and otherwise by their places."""
_PLACES_IN_FILES = ("line", "column")
"""A comment that is added above a check moves it, and changes nothing."""

T = TypeVar("T")
TOGETHER = "together"


class FieldChange(NamedTuple):
    path: tuple[str, ...]
    """The keys that lead to the field. An item of a list goes by its name, or else by its place, as in `#1`."""
    old: object
    new: object
    """Each is None where that report lacks the field."""


def differences(old: ScenarioResult, new: ScenarioResult) -> list[FieldChange]:
    return [] if old == new else list(_between((), _whole(old), _whole(new)))


def _whole(scenario: ScenarioResult) -> dict[str, object]:
    """Gather the JSON report's fields, and the results that only reports for people show."""
    histories = {investment.name: investment._history for investment in scenario.investments}
    return {**scenario_fields(scenario), "history": histories, "overrides": scenario._overrides}


def _between(path: tuple[str, ...], old: object, new: object) -> Iterator[FieldChange]:
    if isinstance(old, list | tuple) and isinstance(new, list | tuple):
        if not any(isinstance(item, Mapping | list | tuple) for item in (*old, *new)):
            if list(old) != list(new):
                yield FieldChange(path, old, new)
            return
        old, new = _by_name(old), _by_name(new)
    if not (isinstance(old, Mapping) and isinstance(new, Mapping)):
        if old != new:
            yield FieldChange(path, old, new)
        return
    if old.keys() == new.keys() and list(old) != list(new):
        yield FieldChange((*path, "order"), list(old), list(new))
    is_located = len(path) == 2 and path[0] in ("checks", "errors")
    for key in {**new, **old}:
        if not (is_located and key in _PLACES_IN_FILES):
            yield from _between((*path, key), old.get(key), new.get(key))


def _by_name(items: Sequence[object]) -> dict[str, object]:
    named: dict[str, object] = {}
    namesakes: Counter[str] = Counter()
    for place, item in enumerate(items, 1):
        fields = item if isinstance(item, Mapping) else {}
        names = [str(fields[key]) for key in _NAMING_FIELDS if fields.get(key) is not None]
        name = ", ".join(names) or f"#{place}"
        namesakes[name] += 1
        named[name if namesakes[name] == 1 else f"{name} #{namesakes[name]}"] = item
    return named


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
    """One side is None for a scenario that was added or removed. The lists compare sides that both have results."""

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
        return self.old.file if self.old and self.new and self.old.file != self.new.file else None

    @property
    def failed_checks(self) -> list[CheckResult]:
        return [check for check in self.new.checks if not check.passed] if self.new else []

    @property
    def new_overrides(self) -> list[str]:
        return [
            override
            for override in (self.new._overrides if self.new else ())
            if not (self.old and override in self.old._overrides)
        ]

    @property
    def has_new_winner(self) -> bool:
        return any(winner.what_if is None for winner in self.winners)

    @property
    def new_decisions(self) -> list[str]:
        """A sentence for each analysis that decides in place of the ranking, and now decides otherwise."""
        return [analysis.new_decision for analysis in self.analyses if analysis.new_decision]


class Diff(NamedTuple):
    changes: Sequence[ScenarioChange]
    compared: int
    """How many scenarios, changed or not."""
    revision: str
    """The revision as it was typed."""


def changes(old: Mapping[str, ScenarioResult], new: Mapping[str, ScenarioResult]) -> list[ScenarioChange]:
    """List the scenarios whose reports differ, and those that still have errors. Each side is by present names."""
    found = (change_of(old.get(file), new.get(file)) for file in sorted({*old, *new}))
    return [change for change in found if change.is_changed or change.latest.errors]


def urgency(change: ScenarioChange) -> tuple[bool, ...]:
    """A failed check comes first, then another winner, then a weakened check, then another winner of a what-if."""
    is_decided_anew = change.has_new_winner or change.new_decisions
    return not change.failed_checks, not is_decided_anew, not change.weakened, not change.winners


def _paired(old: Mapping[T, object], new: Mapping[T, object]) -> Iterable[T]:
    return {**new, **old}


def _names(old: Mapping[T, str], new: Mapping[T, str]) -> NameChanges:
    return NameChanges([new[key] for key in new if key not in old], [old[key] for key in old if key not in new])


def change_of(old: ScenarioResult | None, new: ScenarioResult | None) -> ScenarioChange:
    found = differences(old, new) if old and new else []
    if not (old and new and old.investments and new.investments):
        no_names = NameChanges([], [])
        return ScenarioChange(old, new, [], [], [], no_names, no_names, no_names, {}, differences=found)
    old_cases, new_cases = ({None: side, **{case.name: case for case in side.what_if}} for side in (old, new))
    cases = [(name, old_cases[name], case) for name, case in new_cases.items() if name in old_cases]
    old_checks, new_checks = ({check.condition: check for check in side.checks} for side in (old, new))
    checks = [(old_checks.get(key), new_checks.get(key)) for key in _paired(old_checks, new_checks)]
    return ScenarioChange(
        old,
        new,
        [
            WinnerChange(name, before, after)
            for name, before, after in cases
            if set(before.winners) != set(after.winners) and not verdict_of(new)
        ],
        [change for case in cases for change in _values(*case)],
        [(before, after) for before, after in checks if not before or not after or before.passed != after.passed],
        _names(*({investment.name: investment.name for investment in side.investments} for side in (old, new))),
        _names(*({case.name: case.name for case in side.what_if} for side in (old, new))),
        _findings(old.findings, new.findings),
        _assumptions(old, new),
        _analyses(old, new, [name for name, _, _ in cases if name is not None]),
        differences=found,
    )


def _findings(old: Sequence[Finding], new: Sequence[Finding]) -> NameChanges:
    """One that is now made of more investments, or of fewer, is not removed: it has a new message."""

    def subject(finding: Finding) -> tuple[object, ...]:
        return finding.kind, finding.figures.get("what_if")

    def identity(finding: Finding) -> tuple[object, ...]:
        return *subject(finding), frozenset(finding.investments), finding.figures.get("winner")

    before, after = ({identity(each) for each in side} for side in (old, new))
    added = [each for each in new if identity(each) not in before]
    restated = {(subject(each), name) for each in added for name in each.investments}
    gone = (each for each in old if identity(each) not in after)
    removed = [each for each in gone if not any((subject(each), name) in restated for name in each.investments)]
    return NameChanges([each.message for each in added], [each.message for each in removed])


def _values(what_if: str | None, old: Case, new: Case) -> Iterator[ValueChange]:
    earlier = {each.name: each.metrics for each in old.investments}
    for investment in new.investments:
        for id in _paired(earlier[investment.name], investment.metrics) if investment.name in earlier else ():
            before, after = earlier[investment.name].get(id), investment.metrics.get(id)
            if _essence(before) != _essence(after):
                yield ValueChange(what_if, investment.name, id, before, after)


def _essence(cell: Cell | None) -> tuple[object, ...] | None:
    if cell is None or cell.status == "not_applicable":
        return None
    return cell.status, cell.precise, cell.roots if cell.status == "ambiguous" else None


def _assumptions(old: Case, new: Case) -> dict[tuple[str, str | None, str | None], list[str]]:
    earlier = {investment.name: investment.assumptions for investment in old.investments}
    changed: dict[tuple[str, str | None, str | None], list[str]] = {}
    for investment in new.investments:
        for key in _paired(earlier[investment.name], investment.assumptions) if investment.name in earlier else ():
            before = earlier[investment.name].get(key)
            after = investment.assumptions.get(key)
            if before != after:
                changed.setdefault((key, before, after), []).append(investment.name)
    return changed


def _analyses(old: ScenarioResult, new: ScenarioResult, shared_what_ifs: Sequence[str]) -> list[OutcomeChange]:
    earlier = {type(outcome): outcome for outcome in outcomes_of(old)}
    return [outcome.change_since(earlier.get(type(outcome)), shared_what_ifs) for outcome in outcomes_of(new)]
