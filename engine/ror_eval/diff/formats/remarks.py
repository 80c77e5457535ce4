"""The sentences about one changed scenario."""

from collections.abc import Iterator

from ror_eval.base.words import listed, printable, sentence
from ror_eval.diff.changes import ScenarioChange, Weakening
from ror_eval.render.decision import decision, key_in_words, unranked
from ror_eval.render.outline import Outline
from ror_eval.results.outcome import deciding_metric, verdict_of
from ror_eval.results.report import Case, CheckResult, ScenarioResult

_MOST_FAILURES = 5


def winners_of(case: Case) -> str:
    """Name a case's winners in words, and say so if some investments could not be ranked."""
    others = unranked(case)
    if case.winners and others:
        return f"undecided ({listed(case.winners)} among the ranked, without {listed(others)})"
    return listed(case.winners) or "none"


def headlines(change: ScenarioChange) -> Iterator[str]:
    """Yield the sentences that lead a scenario's diff: failed checks, the decision, and weakened checks."""
    yield from map(failure, change.failed_checks[:_MOST_FAILURES])
    yield from _status_headlines(change)
    for winner in change.winners:
        opening = f'Under "{winner.what_if}", the' if winner.what_if else "The"
        yield f"{opening} winner changed from {winners_of(winner.old)} to {winners_of(winner.new)}."
    for analysis in change.analyses:
        yield from analysis.headlines
    yield from map(weakening, change.weakened)


def _status_headlines(change: ScenarioChange) -> Iterator[str]:
    """Say that the scenario was added or removed, that it lost or gained results, or that its winner stands."""
    old = change.old
    new = change.new
    if new is None:
        yield "This scenario was removed."
    elif old is None and not new.investments:
        yield f"This scenario was added. {decision(new)}"
    elif old is None:
        yield f"This scenario was added. {decision(new)} {Outline(new).headline}".strip()
    elif not new.investments:
        yield decision(new)
    elif not old.investments:
        first_error = old.errors[0].message.splitlines()[0]
        yield f"This scenario had no results before ({first_error}). {decision(new)}"
    elif not verdict_of(new) and not change.has_new_winner and len(new.investments) > 1:
        if not new.winners:
            yield "There is still no winner."
        elif unranked(new):
            yield decision(new)
        else:
            yield f"The winner is still {winners_of(new)}."


def failure(check: CheckResult) -> str:
    return sentence(f"Check FAILS: {check.message}")


def weakening(change: Weakening) -> str:
    if change.new is None:
        return sentence(f"Check removed: {change.old}")
    return f'Check weakened: "{change.old}" is now "{change.new}".'


def remarks(change: ScenarioChange) -> Iterator[str]:
    """Yield the sentences about the lesser changes, which the headlines leave out."""
    old = change.old
    new = change.new
    if change.renamed_from:
        yield f"Renamed from {change.renamed_from}."
    yield from map(failure, change.failed_checks[_MOST_FAILURES:])
    for old_name, new_name in change.renamed_investments.items():
        yield f"Investment renamed: {old_name} is now {new_name}."
    yield from change.new_overrides
    if new and new.investments:
        if old and old.investments:
            yield from _ranking_remarks(old, new)
        else:
            yield from _first_result_remarks(new)
    for noun, names in (("Investment", change.investments), ("What-if", change.what_ifs)):
        for name in names.added:
            yield f"{noun} added: {name}."
        for name in names.removed:
            yield f"{noun} removed: {name}."
    yield from _assumption_remarks(change)
    for analysis in change.analyses:
        yield from analysis.remarks
    yield from _check_remarks(change)
    for message in change.findings.added:
        yield f"New finding: {message}"
    for message in change.findings.removed:
        yield f"No longer reported: {message}"


def _ranking_remarks(old: ScenarioResult, new: ScenarioResult) -> Iterator[str]:
    if old.ranking.by != new.ranking.by:
        yield f"Ranked by {deciding_metric(new).title}, not {deciding_metric(old).title}."
    old_order = [name for name in old.ranking.order if name in new.ranking.order]
    new_order = [name for name in new.ranking.order if name in old.ranking.order]
    if old_order != new_order and len(old_order) > 2 and not verdict_of(new):
        yield f"The order is now {listed(new.ranking.order)}."


def _first_result_remarks(new: ScenarioResult) -> Iterator[str]:
    """Yield the findings and the passing checks of a scenario that had no results before."""
    headline = Outline(new).headline
    for finding in new.findings:
        if printable(finding.message) not in headline:
            yield finding.message
    for check in new.checks:
        if check.passed:
            yield sentence(f"Check passes: {check.message}")


def _assumption_remarks(change: ScenarioChange) -> Iterator[str]:
    """Describe each changed assumption that is not among the causes already."""
    among_causes = {(cause.what, cause.old, cause.new) for cause in change.causes}
    for (key, before, after), investments in change.assumptions.items():
        if (key, before, after) in among_causes:
            continue
        whose = f" for {listed(investments)}" if len(investments) < len(change.latest.investments) else ""
        yield f"The {key_in_words(key)} went from {before or 'none'} to {after or 'none'}{whose}."


def _check_remarks(change: ScenarioChange) -> Iterator[str]:
    """Describe the checks that pass anew or were replaced. The headlines have those that fail or were weakened."""
    in_headlines: set[str | None] = set()
    for weakened in change.weakened:
        in_headlines.update((weakened.old, weakened.new))
    for old, new in change.checks:
        if new and new.passed:
            if old:
                yield sentence(f"Check now passes: {new.message}")
            elif new.condition not in in_headlines:
                yield sentence(f"Check added, and passes: {new.message}")
        elif old and not new and old.condition not in in_headlines:
            yield sentence(f"Check replaced: {old.condition}")
