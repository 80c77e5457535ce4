"""A decision that rests on what the winner is assumed to be worth at the end."""

from collections.abc import Iterator

from ror_eval import Comparison, Finding, Flow, Number, figure, total
from ror_eval_plugins.findings.wording import joined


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
