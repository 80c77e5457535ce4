"""The step that adds the causes, and the weakened checks, to what changed."""

from collections.abc import Sequence

from ror_eval.arithmetic.precision import working_precision
from ror_eval.base.progress import task
from ror_eval.diff.causes import causes
from ror_eval.diff.changes import ScenarioChange, Weakening, change_of, urgency
from ror_eval.diff.side import side_of
from ror_eval.diff.weakened import weakened
from ror_eval.pipeline import Pipeline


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
        return change._replace(weakened=[Weakening(each.condition, None) for each in change.old.checks])
    if not (change.old and change.new and change.old.investments and change.new.investments):
        return change
    new = side_of(change.new, now)
    old = side_of(change.old, then, like=new)
    if old.renamed:
        change = change_of(old.result, new.result)._replace(renamed_investments=old.renamed)
    return change._replace(causes=causes(old, new, now), weakened=weakened(old, new))
