"""The sentences about one changed scenario."""

from collections.abc import Iterator

from ror_eval.arithmetic.figures import figure, told_apart
from ror_eval.base.words import counted, listed, printable, sentence
from ror_eval.diff.changes import CertaintyChange, ChoiceChange, ScenarioChange, Weakening
from ror_eval.features.sensitivity.sensitivity_section import input_figure, input_name
from ror_eval.render.decision import decision, key_in_words, unranked
from ror_eval.render.outline import Outline
from ror_eval.results.report import Case, CheckResult, ScenarioResult
from ror_eval.results.view import deciding_metric

_MOST_FAILURES = 5
_MOST_SWITCHES = 3
"""Switches are told only for this many inputs, those that matter most."""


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
    elif new.budget:
        yield from () if change.has_new_choice else ["The same set is chosen."]
    elif not change.has_new_winner and len(new.investments) > 1:
        if unranked(new) and new.winners:
            yield decision(new)
        else:
            yield f"The winner is still {winners_of(new)}." if new.winners else "There is still no winner."
    for each in change.winners:
        under = f'Under "{each.what_if}", the' if each.what_if else "The"
        yield f"{under} winner changed from {winners_of(each.old)} to {winners_of(each.new)}."
    yield from filter(None, map(new_choice, change.choices))
    yield from map(weakening, change.weakened)


def failure(check: CheckResult) -> str:
    return sentence(f"Check FAILS: {check.message}")


def new_choice(change: ChoiceChange) -> str:
    moves = (("came in", change.came_in), ("went out", change.went_out))
    moved = ", and ".join(f"{listed(names, most=12)} {verb}" for verb, names in moves if names)
    if change.what_if is not None:
        return moved and f'Under "{change.what_if}", {moved}.'
    old, new = ("none" if npv is None else figure(npv, "money") for npv in (change.old, change.new))
    return f"{moved}. " * bool(moved) + f"The total NPV of the chosen set went from {old} to {new}."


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
        if kept[0] != kept[1] and len(kept[0]) > 2 and not new.budget:
            yield f"The order is now {listed(new.ranking.order)}."
    elif new and new.investments:
        headline = Outline(new).headline
        yield from (each.message for each in new.findings if printable(each.message) not in headline)
        yield from (sentence(f"Check passes: {check.message}") for check in new.checks if check.passed)
    for noun, names in (("Investment", change.investments), ("What-if", change.what_ifs)):
        yield from (f"{noun} {verb}: {name}." for verb, each in zip(("added", "removed"), names) for name in each)
    told = {(each.what, each.old, each.new) for each in change.causes}
    for (key, before, after), investments in change.assumptions.items():
        if (key, before, after) in told:
            continue
        whose = f" for {listed(investments)}" if len(investments) < len(change.latest.investments) else ""
        yield f"The {key_in_words(key)} went from {before or 'none'} to {after or 'none'}{whose}."
    switches = [each for each in change.certainty if each.what == "switch"]
    chances = [each for each in change.certainty if each.what != "switch"]
    yield from (_certainty(each, change.latest) for each in (*chances, *switches[:_MOST_SWITCHES]))
    if switches[_MOST_SWITCHES:]:
        yield f"That point moved for {counted(len(switches) - _MOST_SWITCHES, 'more input')} too."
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


def _certainty(change: CertaintyChange, latest: ScenarioResult) -> str:
    if change.what != "switch":
        event = "ranks first" if change.what == "chance_first" else "is below 0"
        old, new = (figure(share or 0, "rate", 1) for share in (change.old, change.new))
        return f"{change.investment} {event} in {new} of the draws, against {old} before."
    moved = next(each for each in latest.sensitivity or () if each[:2] == (change.input, change.investment))
    old, new = ("none" if value is None else input_figure(value, moved) for value in (change.old, change.new))
    if old == new and change.old is not None and change.new is not None:
        old, new = told_apart(change.old, change.new, moved.unit)
    return f"The {input_name(moved)} at which the winner changes went from {old} to {new}."
