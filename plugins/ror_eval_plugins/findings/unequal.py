"""The top two are not alike enough for their ranking to be the whole story. Each finding tells the rest of it."""

from collections.abc import Iterator
from datetime import date
from itertools import takewhile

from ror_eval import Comparison, Context, Finding, Number, total
from ror_eval_plugins.findings.wording import joined, pair, short
from ror_eval_plugins.metrics.discounting import annuity_factor

_DAYS_IN_MONTH = 31


def unequal_top_two(comparison: Comparison) -> Iterator[Finding]:
    """Report where the top two differ in life, in scale or in the dates that they cover."""
    if comparison.baseline:
        yield from _unequal_life_of_baseline(comparison, comparison.baseline)
    rivals = [comparison.context(name) for name in comparison.order()[:2]]
    if comparison.baseline in comparison.order()[:2]:
        return
    if len(rivals) < 2 or not all(rival.has_timeline and rival.timeline.timed for rival in rivals):
        return
    if _are_projects(comparison, *rivals):
        yield from _unequal_lives(comparison, *rivals)
        yield from _unequal_scale(comparison, *rivals)
    yield from _unequal_periods(comparison, *rivals)


def _are_projects(comparison: Comparison, first: Context, second: Context) -> bool:
    """Say whether the two are projects in one currency.

    Accounts that are ranked by their returns are not repeated, nor chosen between for want of money.
    """
    if comparison.foreign.get(first.name) != comparison.foreign.get(second.name):
        return False
    if comparison.by == "npv":
        return True
    return not any(ctx.timeline.dated and ctx.timeline.closing for ctx in (first, second))


def _unequal_lives(comparison: Comparison, first: Context, second: Context) -> Iterator[Finding]:
    """Report that the two have unequal lives, and which has the better equivalent annual annuity."""
    if not _are_unequal(_life(first), _life(second)):
        return
    answer = _compare_by(comparison, "eaa", first, second)
    if answer is None:
        return
    winner, best, other = answer
    figures = _describe_yearly_amounts(best, other, only_costs=comparison.only_costs)
    yield Finding(
        kind="unequal_lives",
        message=f"{first.name} lasts {_format_years(_life(first))} and {second.name} {short(_life(second))}. "
        f"Repeated, {_verdict(winner, first)}: {figures}.",
        investments=(first.name, second.name),
        figures={"winner": winner},
    )


def _unequal_life_of_baseline(comparison: Comparison, baseline: str) -> Iterator[Finding]:
    """Report that the baseline and its best rival have unequal lives.

    Where one of the two has ended, its flows count as nothing. Both lives are counted from the earlier start.
    """
    rivals = [name for name in comparison.order() if name != baseline]
    if not rivals:
        return
    best = rivals[0]
    alone = comparison.without_baseline()
    contexts = [alone.context(name) for name in (baseline, best)]
    start = min(ctx.timeline.offset + ctx.timeline.start.time for ctx in contexts)
    baseline_life, best_life = (ctx.timeline.offset + ctx.timeline.end.time - start for ctx in contexts)
    if not _are_unequal(baseline_life, best_life):
        return
    shorter = baseline if baseline_life < best_life else best
    message = (
        f"The baseline, {baseline}, lasts {_format_years(baseline_life)} and {best} {short(best_life)}, "
        f"so {shorter} counts as nothing once it ends."
    )
    baseline_yearly = _npv_per_year(alone, contexts[0], start, baseline_life)
    best_yearly = _npv_per_year(alone, contexts[1], start, best_life)
    winner = None
    if baseline_yearly is not None and best_yearly is not None:
        if best_yearly != baseline_yearly:
            winner = best if best_yearly > baseline_yearly else baseline
        leader = comparison.context(comparison.order()[0])
        figures = _describe_yearly_amounts(
            max(best_yearly, baseline_yearly), min(best_yearly, baseline_yearly), only_costs=alone.only_costs
        )
        message += f" Repeated, {_verdict(winner, leader)}: {figures}."
    yield Finding(kind="unequal_lives", message=message, investments=(baseline, best), figures={"winner": winner})


def _npv_per_year(alone: Comparison, ctx: Context, start: Number, life: Number) -> Number | None:
    """Spread the NPV evenly over the life. Without a constant rate, return None."""
    npv = alone.value(ctx.name, "npv")
    rate = ctx.assumptions.discount_rate
    if npv is None or rate is None:
        return None
    return npv / ctx.discount_factor(start) / annuity_factor(rate, life)


def _unequal_scale(comparison: Comparison, first: Context, second: Context) -> Iterator[Finding]:
    """Report that the two take unequal outlays, and which has the better profitability index."""
    outlays = _outlay(first), _outlay(second)
    if comparison.only_costs or not _are_unequal(*outlays):
        return
    answer = _compare_by(comparison, "profitability_index", first, second)
    if answer is None:
        return
    winner, best, other = answer
    first_outlay, second_outlay = pair(*outlays, "money")
    figures = "{} back for each 1 paid, against {}".format(*pair(best, other, "ratio"))
    yield Finding(
        kind="unequal_scale",
        message=f"{first.name} takes {first_outlay} up front and {second.name} {second_outlay}. "
        f"If money is short, {_verdict(winner, first)}: {figures}, in present value.",
        investments=(first.name, second.name),
        figures={"winner": winner},
    )


def _unequal_periods(comparison: Comparison, first: Context, second: Context) -> Iterator[Finding]:
    """Report that the two start or end more than a month apart."""
    a = first.timeline
    b = second.timeline
    if _are_a_month_apart(a.start.when, b.start.when) or _are_a_month_apart(a.end.when, b.end.when):
        yield Finding(
            kind="unequal_periods",
            message=f"{first.name} runs from {a.start.when} to {a.end.when} and {second.name} from {b.start.when} to "
            f"{b.end.when}, so they met different markets. {_describe_common_span(comparison)}",
            investments=(first.name, second.name),
        )


def _are_a_month_apart(first: object, second: object) -> bool:
    return isinstance(first, date) and isinstance(second, date) and abs(first - second).days > _DAYS_IN_MONTH


def _describe_common_span(comparison: Comparison) -> str:
    """Say which wins over the span that all the ranked investments cover, or else over the one that the top two do."""
    order = comparison.order()
    if any(comparison.context(name).timeline.closing is not None for name in order[:2]):
        for names in dict.fromkeys((order, order[:2])):
            common = comparison.over_common_span(names)
            if len(common.order()) == len(names):
                return f"{_describe_ranking(common, order[0])}. window: common measures that span."
    return "window: common would need a span that both cover, with valuations at its ends."


def _describe_ranking(common: Comparison, former_leader: str) -> str:
    """Say what the common span is, and which investment ranks first over it."""
    leader, second, *others = common.order()
    timeline = common.context(leader).timeline
    who = "all" if others else "both"
    span = f"From {timeline.start.when} to {timeline.end.when}, which {who} cover"
    if len(common.winners()) > 1:
        return f"{span}, {joined(common.winners())} tie"
    figures = f"{common.figure(leader)} against {common.figure(second)}"
    if others:
        figures += f" for {second}"
    verb = "still ranks first" if leader == former_leader else "ranks first instead"
    return f"{span}, {leader} {verb}: {figures}"


def _are_unequal(a: Number, b: Number) -> bool:
    """Say whether both are positive, and one is over a quarter more than the other."""
    return min(a, b) > 0 and 4 * max(a, b) > 5 * min(a, b)


def _life(ctx: Context) -> Number:
    return ctx.timeline.end.time - ctx.timeline.start.time


def _outlay(ctx: Context) -> Number:
    """Add up what is paid before anything comes back. A savings plan, which is paid into all along, has none."""
    payments = list(takewhile(lambda flow: flow.amount < 0, ctx.cash_flows))
    is_up_front = bool(payments) and 2 * (payments[-1].time - ctx.timeline.start.time) < _life(ctx)
    return -total(flow.amount for flow in payments if is_up_front)


def _compare_by(
    comparison: Comparison, id: str, first: Context, second: Context
) -> tuple[str | None, Number, Number] | None:
    """Compare the two by another metric. Return the winner (None for a tie), its value and the other's.

    Return None if either has no value, or if they are ranked by this metric already.
    """
    a = comparison.value(first.name, id)
    b = comparison.value(second.name, id)
    if a is None or b is None or comparison.by == id:
        return None
    winner = None
    if a != b:
        winner = first.name if a > b else second.name
    return winner, max(a, b), min(a, b)


def _verdict(winner: str | None, first: Context) -> str:
    """Say in words whether `first` keeps its lead."""
    if winner is None:
        return "they tie"
    if winner == first.name:
        return f"{winner} still wins"
    return f"{winner} wins instead"


def _describe_yearly_amounts(best: Number, other: Number, *, only_costs: bool) -> str:
    if only_costs:
        return "it costs {} a year against {}".format(*pair(-best, -other, "money"))
    return "{} a year against {}".format(*pair(best, other, "money"))


def _format_years(years: Number) -> str:
    unit = "year" if years == 1 else "years"
    return f"{short(years)} {unit}"
