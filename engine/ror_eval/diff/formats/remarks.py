"""The sentences about one changed scenario."""

from collections.abc import Iterator

from ror_eval.base.words import listed, printable, sentence
from ror_eval.diff.changes import ScenarioChange, Weakening
from ror_eval.render.decision import decision, key_in_words, unranked
from ror_eval.render.outline import Outline
from ror_eval.results.outcome import deciding_metric, verdict_of
from ror_eval.results.report import Case, CheckResult

_MOST_FAILURES = 5


def winners_of(case: Case) -> str:
    others = unranked(case)
    if case.winners and others:
        return f"undecided ({listed(case.winners)} among the ranked, without {listed(others)})"
    return listed(case.winners) or "none"


def headlines(change: ScenarioChange) -> Iterator[str]:
    old, new = change.old, change.new
    yield from map(failure, change.failed_checks[:_MOST_FAILURES])
    if new is None:
        yield "This scenario was removed."
    elif not new.investments:
        yield decision(new) if old else f"This scenario was added. {decision(new)}"
    elif old is None:
        yield f"This scenario was added. {decision(new)} {Outline(new).headline}".strip()
    elif not old.investments:
        yield f"This scenario had no results before ({old.errors[0].message.splitlines()[0]}). {decision(new)}"
    elif not verdict_of(new) and not change.has_new_winner and len(new.investments) > 1:
        if unranked(new) and new.winners:
            yield decision(new)
        else:
            yield f"The winner is still {winners_of(new)}." if new.winners else "There is still no winner."
    for winner in change.winners:
        under = f'Under "{winner.what_if}", the' if winner.what_if else "The"
        yield f"{under} winner changed from {winners_of(winner.old)} to {winners_of(winner.new)}."
    for analysis in change.analyses:
        yield from analysis.headlines
    yield from map(weakening, change.weakened)


def failure(check: CheckResult) -> str:
    return sentence(f"Check FAILS: {check.message}")


def weakening(change: Weakening) -> str:
    if change.new is None:
        return sentence(f"Check removed: {change.old}")
    return f'Check weakened: "{change.old}" is now "{change.new}".'


def remarks(change: ScenarioChange) -> Iterator[str]:
    old, new = change.old, change.new
    if change.renamed_from:
        yield f"Renamed from {change.renamed_from}."
    yield from map(failure, change.failed_checks[_MOST_FAILURES:])
    yield from (f"Investment renamed: {was} is now {now}." for was, now in change.renamed_investments.items())
    yield from change.new_overrides
    if old and new and old.investments and new.investments:
        if old.ranking.by != new.ranking.by:
            yield f"Ranked by {deciding_metric(new).title}, not {deciding_metric(old).title}."
        kept = [
            [name for name in side.ranking.order if name in other.ranking.order]
            for side, other in ((old, new), (new, old))
        ]
        if kept[0] != kept[1] and len(kept[0]) > 2 and not verdict_of(new):
            yield f"The order is now {listed(new.ranking.order)}."
    elif new and new.investments:
        headline = Outline(new).headline
        yield from (finding.message for finding in new.findings if printable(finding.message) not in headline)
        yield from (sentence(f"Check passes: {check.message}") for check in new.checks if check.passed)
    for noun, names in (("Investment", change.investments), ("What-if", change.what_ifs)):
        yield from (f"{noun} {verb}: {name}." for verb, each in zip(("added", "removed"), names) for name in each)
    told = {(cause.what, cause.old, cause.new) for cause in change.causes}
    for (key, before, after), investments in change.assumptions.items():
        if (key, before, after) in told:
            continue
        whose = f" for {listed(investments)}" if len(investments) < len(change.latest.investments) else ""
        yield f"The {key_in_words(key)} went from {before or 'none'} to {after or 'none'}{whose}."
    for analysis in change.analyses:
        yield from analysis.remarks
    yield from _checks(change)
    yield from (f"New finding: {message}" for message in change.findings.added)
    yield from (f"No longer reported: {message}" for message in change.findings.removed)


def _checks(change: ScenarioChange) -> Iterator[str]:
    """The headlines have those that fail, and those that were weakened."""
    told = {condition for each in change.weakened for condition in each}
    for was, now in change.checks:
        if now and now.passed and (was or now.condition not in told):
            yield sentence(f"Check {'now' if was else 'added, and'} passes: {now.message}")
        elif was and not now and was.condition not in told:
            yield sentence(f"Check replaced: {was.condition}")
