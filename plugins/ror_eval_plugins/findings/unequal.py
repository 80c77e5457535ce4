"""The top two are not alike enough for their ranking to be the whole story. Each finding tells the rest of it."""

from collections.abc import Iterator
from datetime import date
from itertools import takewhile

from ror_eval import Comparison, Context, Finding, Number, total
from ror_eval_plugins.findings.wording import joined, pair, short
from ror_eval_plugins.metrics.discounting import annuity_factor

_DAYS_IN_MONTH = 31


def unequal_top_two(comparison: Comparison) -> Iterator[Finding]:
    if comparison.baseline:
        yield from _life_of_baseline(comparison, comparison.baseline)
    rivals = [comparison.context(name) for name in comparison.order()[:2]]
    if comparison.baseline in comparison.order()[:2]:
        return
    if len(rivals) < 2 or not all(rival.has_timeline and rival.timeline.timed for rival in rivals):
        return
    if _are_projects(comparison, *rivals):
        yield from _lives(comparison, *rivals)
        yield from _scale(comparison, *rivals)
    yield from _periods(comparison, *rivals)


def _are_projects(comparison: Comparison, first: Context, second: Context) -> bool:
    """Accounts that are ranked by their returns are not repeated, nor chosen between for want of money."""
    if comparison.foreign.get(first.name) != comparison.foreign.get(second.name):
        return False
    return comparison.by == "npv" or not any(
        context.timeline.dated and context.timeline.closing for context in (first, second)
    )


def _unequal(a: Number, b: Number) -> bool:
    return min(a, b) > 0 and 4 * max(a, b) > 5 * min(a, b)


def _life(ctx: Context) -> Number:
    return ctx.timeline.end.time - ctx.timeline.start.time


def _outlay(ctx: Context) -> Number:
    """What is paid before anything comes back. A savings plan, which is paid into all along, has none."""
    payments = list(takewhile(lambda flow: flow.amount < 0, ctx.cash_flows))
    is_up_front = bool(payments) and 2 * (payments[-1].time - ctx.timeline.start.time) < _life(ctx)
    return -total(flow.amount for flow in payments if is_up_front)


def _by(comparison: Comparison, id: str, first: Context, second: Context) -> tuple[str | None, Number, Number] | None:
    """The better of the two by another metric, which is None for a tie, with its value and the other's."""
    a, b = comparison.value(first.name, id), comparison.value(second.name, id)
    if a is None or b is None or comparison.by == id:
        return None
    return None if a == b else first.name if a > b else second.name, max(a, b), min(a, b)


def _verdict(winner: str | None, first: Context) -> str:
    if winner is None:
        return "they tie"
    return f"{winner} still wins" if winner == first.name else f"{winner} wins instead"


def _lives(comparison: Comparison, first: Context, second: Context) -> Iterator[Finding]:
    answer = _by(comparison, "eaa", first, second) if _unequal(_life(first), _life(second)) else None
    if answer is None:
        return
    winner, best, other = answer
    figures = _a_year(best, other, only_costs=comparison.only_costs)
    years = "year" if _life(first) == 1 else "years"
    yield Finding(
        kind="unequal_lives",
        message=f"{first.name} lasts {short(_life(first))} {years} and {second.name} {short(_life(second))}. "
        f"Repeated, {_verdict(winner, first)}: {figures}.",
        investments=(first.name, second.name),
        figures={"winner": winner},
    )


def _life_of_baseline(comparison: Comparison, baseline: str) -> Iterator[Finding]:
    """Where one of the two has ended, its flows count as nothing. Both lives are counted from the earlier start."""
    best = next((name for name in comparison.order() if name != baseline), None)
    if best is None:
        return
    alone = comparison.without_baseline()
    contexts = [alone.context(name) for name in (baseline, best)]
    start = min(ctx.timeline.offset + ctx.timeline.start.time for ctx in contexts)
    lives = [ctx.timeline.offset + ctx.timeline.end.time - start for ctx in contexts]
    if not _unequal(*lives):
        return
    shorter = baseline if lives[0] < lives[1] else best
    message = (
        f"The baseline, {baseline}, lasts {short(lives[0])} {'year' if lives[0] == 1 else 'years'} and {best} "
        f"{short(lives[1])}, so {shorter} counts as nothing once it ends."
    )
    theirs, ours = (_yearly(alone, ctx, start, life) for ctx, life in zip(contexts, lives))
    winner = None
    if theirs is not None and ours is not None:
        winner = None if ours == theirs else best if ours > theirs else baseline
        leader = comparison.context(comparison.order()[0])
        figures = _a_year(max(ours, theirs), min(ours, theirs), only_costs=alone.only_costs)
        message += f" Repeated, {_verdict(winner, leader)}: {figures}."
    yield Finding(kind="unequal_lives", message=message, investments=(baseline, best), figures={"winner": winner})


def _yearly(alone: Comparison, ctx: Context, start: Number, life: Number) -> Number | None:
    """Spread the NPV evenly over the life. Without a constant rate, return None."""
    npv, rate = alone.value(ctx.name, "npv"), ctx.assumptions.discount_rate
    if npv is None or rate is None:
        return None
    return npv / ctx.discount_factor(start) / annuity_factor(rate, life)


def _a_year(best: Number, other: Number, *, only_costs: bool) -> str:
    if only_costs:
        return "it costs {} a year against {}".format(*pair(-best, -other, "money"))
    return "{} a year against {}".format(*pair(best, other, "money"))


def _scale(comparison: Comparison, first: Context, second: Context) -> Iterator[Finding]:
    outlays = _outlay(first), _outlay(second)
    if comparison.only_costs or not _unequal(*outlays):
        return
    answer = _by(comparison, "profitability_index", first, second)
    if answer is None:
        return
    winner, best, other = answer
    ours, theirs = pair(*outlays, "money")
    figures = "{} back for each 1 paid, against {}".format(*pair(best, other, "ratio"))
    yield Finding(
        kind="unequal_scale",
        message=f"{first.name} takes {ours} up front and {second.name} {theirs}. "
        f"If money is short, {_verdict(winner, first)}: {figures}, in present value.",
        investments=(first.name, second.name),
        figures={"winner": winner},
    )


def _periods(comparison: Comparison, first: Context, second: Context) -> Iterator[Finding]:
    a, b = first.timeline, second.timeline
    ends = ((a.start.when, b.start.when), (a.end.when, b.end.when))
    if any(isinstance(x, date) and isinstance(y, date) and abs(x - y).days > _DAYS_IN_MONTH for x, y in ends):
        yield Finding(
            kind="unequal_periods",
            message=f"{first.name} runs from {a.start.when} to {a.end.when} and {second.name} from {b.start.when} to "
            f"{b.end.when}, so they met different markets. {_over_common_span(comparison)}",
            investments=(first.name, second.name),
        )


def _over_common_span(comparison: Comparison) -> str:
    """The span is that of all that are ranked, or else of the top two."""
    order = comparison.order()
    can_be_cut = any(comparison.context(name).timeline.closing is not None for name in order[:2])
    for names in dict.fromkeys((order, order[:2])) if can_be_cut else ():
        common = comparison.over_common_span(names)
        if len(common.order()) == len(names):
            leader, second = common.order()[:2]
            timeline = common.context(leader).timeline
            span = f"From {timeline.start.when} to {timeline.end.when}, which {'all' if names[2:] else 'both'} cover"
            figures = f"{common.figure(leader)} against {common.figure(second)}" + (
                f" for {second}" if names[2:] else ""
            )
            if common.winners()[1:]:
                return f"{span}, {joined(common.winners())} tie. window: common measures that span."
            verb = "still ranks first" if leader == order[0] else "ranks first instead"
            return f"{span}, {leader} {verb}: {figures}. window: common measures that span."
    return "window: common would need a span that both cover, with valuations at its ends."
