"""Another winner: by another metric, under a what-if, or without the closing value."""

from collections.abc import Iterator

from ror_eval import Comparison, Finding, Flow, Number, figure, total
from ror_eval_plugins.findings.gaps import not_ranked
from ror_eval_plugins.findings.wording import joined


def ranking_conflict(comparison: Comparison) -> Iterator[Finding]:
    by_npv = comparison.winners("npv") if len(comparison.names) > 1 else ()
    if not by_npv or comparison.baseline in by_npv:
        return
    by_irr = comparison.winners("irr")
    if not by_irr or set(by_npv) & set(by_irr) or comparison.only_costs:
        return
    richer, faster = by_npv[0], by_irr[0]
    if comparison.foreign.get(richer) != comparison.foreign.get(faster):
        return
    ctx, other = comparison.context(richer), comparison.context(faster)
    if comparison.by != "npv" and not (ctx.timeline.sized and other.timeline.sized):
        return
    sentences = [
        f"{id.upper()} prefers {name}." for id, name in (("npv", richer), ("irr", faster)) if id != comparison.by
    ]
    rates, below = comparison.crossover(richer, faster)
    at = joined([figure(rate, "rate") for rate in rates] or [""])
    if below and rates:
        sentences.append(f"Their NPVs cross at {at}: below that rate {below} is worth more.")
    elif below:
        sentences.append(f"Their NPVs never cross: at any one rate {below} is worth more.")
    elif rates:
        sentences.append(f"Their NPVs are equal at {at}.")
    yield Finding(
        kind="ranking_conflict", message=" ".join(sentences), investments=(richer, faster), figures={"crossover": rates}
    )


def cost_crossover(comparison: Comparison) -> Iterator[Finding]:
    names = comparison.order()[:2]
    if comparison.by != "npv" or len(names) < 2 or not comparison.only_costs:
        return
    rates, below = comparison.crossover(*names)
    if below and rates and rates[0] > 0:
        yield Finding(
            kind="cost_crossover",
            message=f"{joined(names)} cost the same at {figure(rates[0], 'rate')}: below that rate {below} costs less.",
            investments=names,
            figures={"crossover": rates},
        )


def _costs(case: Comparison) -> str | None:
    """The costs of the top two, where they are ranked by what they cost."""
    if case.by not in ("npv", "eaa", "gain") or not case.only_costs:
        return None
    return " against ".join(figure(-(case.value(name) or 0), "money") for name in case.order()[:2])


def winner_changes(comparison: Comparison) -> Iterator[Finding]:
    before = comparison.winners()
    for name, what_if in comparison.what_ifs.items():
        after = what_if.winners()
        if after and after != before and len(comparison.names) > 1:
            figures = " against ".join(what_if.figure(each) for each in what_if.order()[:2])
            verb = "tie for" if after[1:] else "ranks"
            message = f'Under "{name}", {joined(after)} {verb} first instead: {figures}.'
            costs = _costs(what_if)
            if costs and not after[1:]:
                message = f'Under "{name}", {after[0]} has the lowest cost instead: {costs}.'
            others = not_ranked(what_if)
            if others:
                message = f'Under "{name}", {joined(others)} cannot be ranked, and the rest are led by {joined(after)}.'
            yield Finding(
                kind="winner_changes",
                message=message,
                investments=tuple(dict.fromkeys((*after, *before))),
                figures={"what_if": name},
            )


def _without_closing(comparison: Comparison, name: str) -> Number | None:
    npv, ctx = comparison.value(name, "npv"), comparison.context(name)
    if npv is None or name == comparison.baseline or not (event := ctx.timeline.closing_event):
        return npv
    exact_npv = comparison.result(name, "npv").value or npv
    if ctx.npv_timeline.is_discounted:
        return total([exact_npv, -(ctx.npv_timeline.closing or 0)])
    return total([exact_npv, -ctx.discounted([Flow(event.time, ctx.timeline.closing or 0 * npv, event.when)])])


def _is_assumed(comparison: Comparison, name: str) -> bool:
    """An account that is valued along the way closes at a market price."""
    ctx = comparison.context(name)
    return name != comparison.baseline and sum(event.valued for event in ctx.timeline.events[1:]) == 1


def rests_on_terminal_value(comparison: Comparison) -> Iterator[Finding]:
    if comparison.by != "npv" or len(comparison.winners()) != 1:
        return
    order = comparison.order()
    winner = order[0]
    if not any(_is_assumed(comparison, name) for name in order):
        return
    without = {name: _without_closing(comparison, name) or 0 for name in order}
    most = max(without.values())
    best = [name for name in order if without[name] == most]
    turns_negative = _is_assumed(comparison, winner) and without[winner] < 0 <= (comparison.value(winner, "npv") or 0)
    if winner not in best or turns_negative:
        instead = "" if winner in best else f", and {joined(best)} {'rank' if best[1:] else 'ranks'} first"
        message = (
            f"The decision rests on the closing value. Without it, {winner} has an NPV of "
            f"{figure(without[winner], 'money', 2 if -1000 < without[winner] < 1000 else 0)}{instead}."
        )
        figures = {"npv": without[winner], "winner": best[0]}
        names = list(dict.fromkeys([winner, *best]))
        yield Finding(kind="rests_on_terminal_value", message=message, investments=names, figures=figures)
