"""Another winner: by another metric, under a what-if, or without the closing value."""

from collections.abc import Iterator, Sequence

from ror_eval import Comparison, Finding, Flow, Number, figure, total
from ror_eval_plugins.findings.gaps import not_ranked
from ror_eval_plugins.findings.wording import joined


def ranking_conflict(comparison: Comparison) -> Iterator[Finding]:
    """Report that NPV and IRR prefer different investments, and the rates at which their NPVs cross."""
    if len(comparison.names) < 2:
        return
    by_npv = comparison.winners("npv")
    if not by_npv or comparison.baseline in by_npv:
        return
    by_irr = comparison.winners("irr")
    if not by_irr or set(by_npv) & set(by_irr) or comparison.only_costs:
        return
    npv_winner = by_npv[0]
    irr_winner = by_irr[0]
    if comparison.foreign.get(npv_winner) != comparison.foreign.get(irr_winner):
        return
    ctx = comparison.context(npv_winner)
    other = comparison.context(irr_winner)
    if comparison.by != "npv" and not (ctx.timeline.sized and other.timeline.sized):
        return
    sentences = []
    if comparison.by != "npv":
        sentences.append(f"NPV prefers {npv_winner}.")
    if comparison.by != "irr":
        sentences.append(f"IRR prefers {irr_winner}.")
    rates, better_below = comparison.crossover(npv_winner, irr_winner)
    crossings = joined([figure(rate, "rate") for rate in rates]) if rates else ""
    if better_below and rates:
        sentences.append(f"Their NPVs cross at {crossings}: below that rate {better_below} is worth more.")
    elif better_below:
        sentences.append(f"Their NPVs never cross: at any one rate {better_below} is worth more.")
    elif rates:
        sentences.append(f"Their NPVs are equal at {crossings}.")
    yield Finding(
        kind="ranking_conflict",
        message=" ".join(sentences),
        investments=(npv_winner, irr_winner),
        figures={"crossover": rates},
    )


def cost_crossover(comparison: Comparison) -> Iterator[Finding]:
    """Report the discount rate at which the top two cost the same, where they only cost money."""
    names = comparison.order()[:2]
    if comparison.by != "npv" or len(names) < 2 or not comparison.only_costs:
        return
    rates, cheaper_below = comparison.crossover(*names)
    if cheaper_below and rates and rates[0] > 0:
        yield Finding(
            kind="cost_crossover",
            message=f"{joined(names)} cost the same at {figure(rates[0], 'rate')}: "
            f"below that rate {cheaper_below} costs less.",
            investments=names,
            figures={"crossover": rates},
        )


def winner_changes(comparison: Comparison) -> Iterator[Finding]:
    """Report each what-if under which the winner changes."""
    before = comparison.winners()
    for name, what_if in comparison.what_ifs.items():
        after = what_if.winners()
        if after and after != before and len(comparison.names) > 1:
            yield Finding(
                kind="winner_changes",
                message=f'Under "{name}", {_describe_new_winners(what_if, after)}.',
                investments=tuple(dict.fromkeys((*after, *before))),
                figures={"what_if": name},
            )


def _describe_new_winners(what_if: Comparison, winners: Sequence[str]) -> str:
    unranked = not_ranked(what_if)
    if unranked:
        return f"{joined(unranked)} cannot be ranked, and the rest are led by {joined(winners)}"
    is_tie = len(winners) > 1
    costs = _top_two_costs(what_if)
    if costs and not is_tie:
        return f"{winners[0]} has the lowest cost instead: {costs}"
    figures = " against ".join(what_if.figure(name) for name in what_if.order()[:2])
    verb = "tie for" if is_tie else "ranks"
    return f"{joined(winners)} {verb} first instead: {figures}"


def _top_two_costs(case: Comparison) -> str | None:
    """Format the costs of the top two. Return None unless they are ranked by what they cost."""
    if case.by not in ("npv", "eaa", "gain") or not case.only_costs:
        return None
    return " against ".join(figure(-(case.value(name) or 0), "money") for name in case.order()[:2])


def rests_on_terminal_value(comparison: Comparison) -> Iterator[Finding]:
    """Report that, without closing values, the winner would lose or its NPV would turn negative."""
    if comparison.by != "npv" or len(comparison.winners()) != 1:
        return
    order = comparison.order()
    winner = order[0]
    if not any(_has_assumed_closing(comparison, name) for name in order):
        return
    npvs = {name: _npv_without_closing(comparison, name) or 0 for name in order}
    highest = max(npvs.values())
    best = [name for name in order if npvs[name] == highest]
    npv = npvs[winner]
    turns_negative = _has_assumed_closing(comparison, winner) and npv < 0 <= (comparison.value(winner, "npv") or 0)
    if winner in best and not turns_negative:
        return
    places = 2 if -1000 < npv < 1000 else 0
    outcome = f"{winner} has an NPV of {figure(npv, 'money', places)}"
    if winner not in best:
        verb = "rank" if len(best) > 1 else "ranks"
        outcome += f", and {joined(best)} {verb} first"
    yield Finding(
        kind="rests_on_terminal_value",
        message=f"The decision rests on the closing value. Without it, {outcome}.",
        investments=list(dict.fromkeys([winner, *best])),
        figures={"npv": npv, "winner": best[0]},
    )


def _npv_without_closing(comparison: Comparison, name: str) -> Number | None:
    npv = comparison.value(name, "npv")
    ctx = comparison.context(name)
    if npv is None or name == comparison.baseline:
        return npv
    event = ctx.timeline.closing_event
    if not event:
        return npv
    exact_npv = comparison.result(name, "npv").value or npv
    if ctx.npv_timeline.is_discounted:
        return total([exact_npv, -(ctx.npv_timeline.closing or 0)])
    closing = Flow(event.time, ctx.timeline.closing or 0 * npv, event.when)
    return total([exact_npv, -ctx.discounted([closing])])


def _has_assumed_closing(comparison: Comparison, name: str) -> bool:
    """Say whether the closing value is an assumption.

    An account that is valued along the way closes at a market price.
    """
    ctx = comparison.context(name)
    return name != comparison.baseline and sum(event.valued for event in ctx.timeline.events[1:]) == 1
