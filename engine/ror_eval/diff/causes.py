"""Each change's effect on the deciding metric, when it is made alone to the old scenario."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ror_eval import limits
from ror_eval.arithmetic.exact import ZERO, Number
from ror_eval.arithmetic.precision import total, working_precision
from ror_eval.base.document import Document, Node
from ror_eval.base.faults import Fault
from ror_eval.base.files import Unreadable, display_path
from ror_eval.base.plugins import PluginFault
from ror_eval.base.problems import Refused
from ror_eval.base.progress import task
from ror_eval.compare.comparison import Comparison
from ror_eval.datafiles.access import Access
from ror_eval.diff.changes import TOGETHER, Cause, ScenarioChange, Weakening, change_of, urgency
from ror_eval.diff.data_edits import data_edits
from ror_eval.diff.edits import Tree, applied, base_case_only, edits, edits_of_analyses, starting_point
from ror_eval.diff.versions import ScenarioVersion, as_yaml, old_files_with, version_of
from ror_eval.diff.weakened import weakened
from ror_eval.load.scenario_data import Data
from ror_eval.measure.output_metrics import with_outputs
from ror_eval.normalise.file_cases import build_case
from ror_eval.normalise.investment import Investment
from ror_eval.pipeline import Pipeline
from ror_eval.used_files import files_used_by

_Values = Mapping[str, Number]
_Description = tuple[str, str | None, str | None]
"""What an edit changes, with its old and its new text."""


class _SharedEdit(NamedTuple):
    """One edit, as the contents of the old shared files that have it."""

    alone: dict[str, bytes]
    with_new_names: dict[str, bytes]
    """These also have the inputs and lines that are quite new, since the edit may use one."""


def reviewed(changes: Sequence[ScenarioChange], then: Pipeline, now: Pipeline) -> list[ScenarioChange]:
    """Add the causes and the weakened checks to each change, and put the most urgent first."""
    reviewed_changes = []
    with working_precision(now.request.digits), task(len(changes), "changed files") as advance:
        for change in changes:
            reviewed_changes.append(_review_change(change, then, now))
            advance(1)
    return sorted(reviewed_changes, key=urgency)


def _review_change(change: ScenarioChange, then: Pipeline, now: Pipeline) -> ScenarioChange:
    if change.old and not change.new:
        return change._replace(weakened=[Weakening(check.condition, None) for check in change.old.checks])
    if not (change.old and change.new and change.old.investments and change.new.investments):
        return change
    new = version_of(change.new, now)
    old = version_of(change.old, then, named_as=new)
    if old.renamed:
        change = change_of(old.result, new.result)._replace(renamed_investments=old.renamed)
    return change._replace(causes=causes(old, new, now), weakened=weakened(old, new))


def causes(old: ScenarioVersion, new: ScenarioVersion, pipeline: Pipeline) -> list[Cause]:
    """List what changed, the largest effects first. With the last, `together`, they add up to the whole change."""
    trials = _Trials(old, new, pipeline)
    all_causes = [
        *_causes_in_scenario(trials, old, new),
        *_causes_in_data(trials, old, new),
        *_causes_in_proposals(trials, old, new),
    ]
    all_causes.sort(key=_largest_effect, reverse=True)
    whole_effects = trials.effects(lambda: new.cases.base.investments, is_counted=False)
    unexplained = {}
    for name, whole in whole_effects.items():
        deductions = [-cause.effects[name] for cause in all_causes if name in cause.effects]
        unexplained[name] = total([whole, *deductions])
    if any(unexplained.values()):
        all_causes.append(Cause(TOGETHER, None, None, unexplained))
    return all_causes


def _largest_effect(cause: Cause) -> Number | int:
    return max(map(abs, cause.effects.values()), default=-1)


def _causes_in_scenario(trials: "_Trials", old: ScenarioVersion, new: ScenarioVersion) -> Iterator[Cause]:
    """Try each edit of the scenario, and of the files that its proposals extend. One made in both is tried as one."""
    base_case = base_case_only(old.tree)
    start = starting_point(old.tree, new.tree)
    in_shared_files = _edits_of_shared_files(old, new)

    def try_edit(values: Mapping[tuple[str, ...], Node | None], shared: _SharedEdit) -> _Values:
        effects = trials.try_tree(applied(base_case, values), old_files_with(old, new, shared.alone))
        has_new_names = start != base_case or shared.with_new_names != shared.alone
        if not effects and has_new_names:  # It may use an input or a line that is new.
            return trials.try_tree(applied(start, values), old_files_with(old, new, shared.with_new_names))
        return effects

    for edit in edits(old.tree, new.tree):
        shared = in_shared_files.pop(edit.description, _SharedEdit({}, {}))
        yield Cause(edit.what, edit.old, edit.new, try_edit(edit.values, shared), edit.investments)
    for (what, old_text, new_text), shared in in_shared_files.items():
        files = ", ".join(map(new.cases.short_name, shared.alone))
        yield Cause(f"{what} ({files})", old_text, new_text, try_edit({}, shared))
    for edit in edits_of_analyses(old.tree, new.tree, trials.analysis_keys):
        yield Cause(edit.what, edit.old, edit.new, trials.no_effects())


def _shared_files(version: ScenarioVersion) -> list[str]:
    """List the files that the proposals extend. The plan's own keys are merged into each too, and are left out."""
    files: list[str] = []
    for proposal in version.cases.proposals:
        extended = proposal.document.extended
        files += extended[: extended.index(version.cases.own.document.file)]
    return list(dict.fromkeys(files))


def _shared_files_of_both(old: ScenarioVersion, new: ScenarioVersion) -> list[str]:
    """List the shared files that both versions use. Each of their edits is a cause of its own."""
    old_files = set(_shared_files(old))
    return [file for file in _shared_files(new) if file in old_files]


def _edits_of_shared_files(old: ScenarioVersion, new: ScenarioVersion) -> dict[_Description, _SharedEdit]:
    """Find the edits of the shared files, by what each says. Several files may have the same one."""
    shared_edits: dict[_Description, _SharedEdit] = {}
    for file in _shared_files_of_both(old, new):
        before = old.tree_of(file)
        after = new.tree_of(file)
        start = {**before, **starting_point(before, after)}
        for edit in edits(before, after):
            shared_edit = shared_edits.setdefault(edit.description, _SharedEdit({}, {}))
            shared_edit.alone[file] = as_yaml(applied(before, edit.values))
            shared_edit.with_new_names[file] = as_yaml(applied(start, edit.values))
    return shared_edits


def _causes_in_data(trials: "_Trials", old: ScenarioVersion, new: ScenarioVersion) -> Iterator[Cause]:
    """Try each changed row of each data file.

    A file is one cause where its rows are many, or cannot change alone, as a deposit after the last valuation.
    """
    for whole, rows in data_edits(old.cases.loaded.data, new.cases.loaded.data, old.tree, new.tree):
        tried = [(row, trials.try_data(row.data)) for row in rows]
        if not tried or not all(effects for _, effects in tried):
            tried = [(whole, trials.try_data(whole.data))]
        for edit, effects in tried:
            yield Cause(edit.what, edit.old, edit.new, effects, edit.investments)


def _causes_in_proposals(trials: "_Trials", old: ScenarioVersion, new: ScenarioVersion) -> Iterator[Cause]:
    """Try each proposal that changed as one cause, and so each data file or layout that a proposal uses."""
    old_names = old.cases.base.unplaced.keys()
    used: list[str] = []
    for proposal in new.cases.proposals:
        if not old_names.isdisjoint(proposal.base.unplaced):
            used += map(display_path, files_used_by(Path(proposal.document.file), new.access).files)
    told_by_edits = _shared_files_of_both(old, new)
    for file in dict.fromkeys(used):
        with suppress(Unreadable):
            before = old.access.files.read(Path(file), limits.DATA_BYTES)
            after = new.access.files.read(Path(file), limits.DATA_BYTES)
            if before != after and file not in told_by_edits:
                effects = trials.try_tree(base_case_only(old.tree), old_files_with(old, new, {file: after}))
                if any(effects.values()):
                    yield Cause(file, None, None, effects)


class _Trials:
    """Runs of the old scenario, each with one edit. Their number is limited, and is lower for a large scenario."""

    def __init__(self, old: ScenarioVersion, new: ScenarioVersion, pipeline: Pipeline) -> None:
        self._old = old
        self._pipeline = pipeline
        self._rank_by = new.result.ranking.by
        self.analysis_keys = [feature.key for feature in pipeline.registry.features if feature.key]
        self._metrics = with_outputs(pipeline.metrics(old.cases), new.cases.loaded.scenario)
        names = {investment.name for investment in new.result.investments}
        self._before = self._deciding_values(
            [investment for investment in old.cases.base.investments if investment.name in names]
        )
        flows = sum(len(investment.timeline.events) for investment in old.cases.base.investments if investment.timeline)
        cost_of_trial = 1 + flows + old.cases.base.steps // 10
        affordable_trials = max(2, limits.FLOWS_IN_CAUSES // cost_of_trial)
        self._trials_left = min(limits.CAUSES, affordable_trials)

    def no_effects(self) -> _Values:
        return dict.fromkeys(self._before, ZERO)

    def try_tree(self, tree: Tree, access: Access) -> _Values:
        document = Document(self._old.result.file, dict(tree))
        return self.effects(lambda: self._pipeline.cases(document, access).base.investments)

    def try_data(self, data: Data) -> _Values:
        def investments() -> Sequence[Investment]:
            loaded = self._old.cases.loaded
            case = build_case(loaded._replace(data={**loaded.data, **data}))
            return () if case.faults else case.investments

        return self.effects(investments)

    def effects(self, build: Callable[[], Sequence[Investment]], *, is_counted: bool = True) -> _Values:
        """Build the investments, and return the effect on each that has a value before and after.

        There are no effects if the scenario is refused, or if the trials are used up.
        """
        if is_counted:
            self._trials_left -= 1
            if self._trials_left < 0:
                return {}
        with suppress(Refused, Fault, PluginFault):
            after = self._deciding_values(build())
            return {name: total([after[name], -before]) for name, before in self._before.items() if name in after}
        return {}

    def _deciding_values(self, investments: Sequence[Investment]) -> _Values:
        comparison = Comparison(investments, self._metrics, self._pipeline.request.digits, self._rank_by, ())
        values = {name: comparison.result(name).value for name in comparison.names}
        return {name: value for name, value in values.items() if value is not None}
