"""Each change's effect on the deciding metric, when it is made alone to the old scenario."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from ror_eval import limits
from ror_eval.arithmetic.exact import ZERO, Number
from ror_eval.arithmetic.precision import total, working_precision
from ror_eval.base.document import Document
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
from ror_eval.diff.versions import ScenarioVersion, as_yaml, old_files_and_added, side_of
from ror_eval.diff.weakened import weakened
from ror_eval.load.scenario_data import Data
from ror_eval.measure.output_metrics import with_outputs
from ror_eval.normalise.file_cases import build_case
from ror_eval.normalise.investment import Investment
from ror_eval.pipeline import Pipeline
from ror_eval.used_files import files_used_by

_Values = Mapping[str, Number]


def causes(old: ScenarioVersion, new: ScenarioVersion, pipeline: Pipeline) -> list[Cause]:
    """The largest effects come first. With the last, `together`, they add up to the whole change."""
    trials = _Trials(old, new, pipeline)
    each_kind = (_written, _in_data, _in_proposals)
    found = sorted((cause for kind in each_kind for cause in kind(trials, old, new)), key=_size, reverse=True)
    rest = {
        name: total([whole, *(-cause.effects[name] for cause in found if name in cause.effects)])
        for name, whole in trials.effects(lambda: new.cases.base.investments, is_counted=False).items()
    }
    return [*found, Cause(TOGETHER, None, None, rest)] if any(rest.values()) else found


def _size(cause: Cause) -> Number | int:
    return max(map(abs, cause.effects.values()), default=-1)


def _written(trials: "_Trials", old: ScenarioVersion, new: ScenarioVersion) -> Iterator[Cause]:
    """Try each edit of the scenario, and of the files that its proposals extend. One made in both is tried as one."""
    base_case = base_case_only(old.tree)
    start = starting_point(old.tree, new.tree)
    in_shared_files = _edits_of_shared_files(old, new)
    for edit in edits(old.tree, new.tree):
        files = old_files_and_added(old, new, in_shared_files.pop(edit[:3], {}))
        effects = trials.of_tree(applied(base_case, edit.values), files)
        if not effects and start != base_case:  # It may use an input or a line that is new.
            effects = trials.of_tree(applied(start, edit.values), files)
        yield Cause(edit.what, edit.old, edit.new, effects, edit.investments)
    for description, contents in in_shared_files.items():
        yield Cause(*description, trials.of_tree(base_case, old_files_and_added(old, new, contents)))
    for edit in edits_of_analyses(old.tree, new.tree, trials.analysis_keys):
        yield Cause(edit.what, edit.old, edit.new, trials.no_effects())


def _shared_files(version: ScenarioVersion) -> list[str]:
    """List the files that the proposals extend. The plan's own keys are merged into each too, and are left out."""
    files: list[str] = []
    for proposal in version.cases.proposals:
        extended = proposal.document.extended
        files += extended[: extended.index(version.cases.own.document.file)]
    return list(dict.fromkeys(files))


def _edits_of_shared_files(
    old: ScenarioVersion, new: ScenarioVersion
) -> dict[tuple[str, str | None, str | None], dict[str, bytes]]:
    """Map what each edit of those files says to the old files that have it, each with that edit alone."""
    contents: dict[tuple[str, str | None, str | None], dict[str, bytes]] = {}
    for file in _shared_files(new):
        if file in _shared_files(old):
            before, after = (version.tree_of(file) for version in (old, new))
            for edit in edits(before, after):
                contents.setdefault(edit[:3], {})[file] = as_yaml(applied(before, edit.values))
    return contents


def _in_data(trials: "_Trials", old: ScenarioVersion, new: ScenarioVersion) -> Iterator[Cause]:
    """A file is one cause where its rows are many, or cannot change alone, as a deposit after the last valuation."""
    for whole, rows in data_edits(old.cases.loaded.data, new.cases.loaded.data, old.tree, new.tree):
        tried = [(row, trials.of_data(row.data)) for row in rows]
        if not tried or not all(effects for _, effects in tried):
            tried = [(whole, trials.of_data(whole.data))]
        yield from (Cause(edit.what, edit.old, edit.new, effects, edit.investments) for edit, effects in tried)


def _in_proposals(trials: "_Trials", old: ScenarioVersion, new: ScenarioVersion) -> Iterator[Cause]:
    """Try each proposal that changed as one cause, and so each data file or layout that a proposal uses."""
    old_names = old.cases.base.unplaced.keys()
    used: list[str] = []
    for proposal in new.cases.proposals:
        if not old_names.isdisjoint(proposal.base.unplaced):
            used += map(display_path, files_used_by(Path(proposal.document.file), new.access).files)
    told_by_edits = set(_shared_files(old)) & set(_shared_files(new))
    for file in dict.fromkeys(used):
        with suppress(Unreadable):
            before, after = (version.access.files.read(Path(file), limits.DATA_BYTES) for version in (old, new))
            if before != after and file not in told_by_edits:
                effects = trials.of_tree(base_case_only(old.tree), old_files_and_added(old, new, {file: after}))
                if any(effects.values()):
                    yield Cause(file, None, None, effects)


class _Trials:
    def __init__(self, old: ScenarioVersion, new: ScenarioVersion, pipeline: Pipeline) -> None:
        self._old, self._pipeline, self._by = old, pipeline, new.result.ranking.by
        self.analysis_keys = [feature.key for feature in pipeline.registry.features if feature.key]
        self._metrics = with_outputs(pipeline.metrics(old.cases), new.cases.loaded.scenario)
        names = {investment.name for investment in new.result.investments}
        self._before = self._values(
            [investment for investment in old.cases.base.investments if investment.name in names]
        )
        flows = sum(len(investment.timeline.events) for investment in old.cases.base.investments if investment.timeline)
        self._left = min(limits.CAUSES, max(2, limits.FLOWS_IN_CAUSES // (1 + flows + old.cases.base.steps // 10)))

    def no_effects(self) -> _Values:
        return dict.fromkeys(self._before, ZERO)

    def of_tree(self, tree: Tree, access: Access) -> _Values:
        document = Document(self._old.result.file, dict(tree))
        return self.effects(lambda: self._pipeline.cases(document, access).base.investments)

    def of_data(self, data: Data) -> _Values:
        def investments() -> Sequence[Investment]:
            loaded = self._old.cases.loaded
            case = build_case(loaded._replace(data={**loaded.data, **data}))
            return () if case.faults else case.investments

        return self.effects(investments)

    def effects(self, build: Callable[[], Sequence[Investment]], *, is_counted: bool = True) -> _Values:
        """The effect on each investment that has a value before and after.

        There are none if the scenario is refused.
        """
        self._left -= is_counted
        if self._left >= 0 or not is_counted:
            with suppress(Refused, Fault, PluginFault):
                after = self._values(build())
                return {name: total([after[name], -was]) for name, was in self._before.items() if name in after}
        return {}

    def _values(self, investments: Sequence[Investment]) -> _Values:
        comparison = Comparison(investments, self._metrics, self._pipeline.request.digits, self._by, ())
        values = {name: comparison.result(name).value for name in comparison.names}
        return {name: value for name, value in values.items() if value is not None}


def reviewed(changes: Sequence[ScenarioChange], then: Pipeline, now: Pipeline) -> list[ScenarioChange]:
    """The most urgent first."""
    found = []
    with working_precision(now.request.digits), task(len(changes), "changed files") as advance:
        for change in changes:
            found.append(_reviewed(change, then, now))
            advance(1)
    return sorted(found, key=urgency)


def _reviewed(change: ScenarioChange, then: Pipeline, now: Pipeline) -> ScenarioChange:
    if change.old and not change.new:
        return change._replace(weakened=[Weakening(check.condition, None) for check in change.old.checks])
    if not (change.old and change.new and change.old.investments and change.new.investments):
        return change
    new = side_of(change.new, now)
    old = side_of(change.old, then, like=new)
    if old.renamed:
        change = change_of(old.result, new.result)._replace(renamed_investments=old.renamed)
    return change._replace(causes=causes(old, new, now), weakened=weakened(old, new))
