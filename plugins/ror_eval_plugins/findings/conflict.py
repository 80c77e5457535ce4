"""Another winner, by another metric or under a what-if."""

from collections.abc import Iterator

from ror_eval import Comparison, Finding, Number, figure
from ror_eval_plugins.findings.wording import joined


def _placed(comparison: Comparison, name: str, sign: int) -> list[tuple[Number, Number]]:
    timeline = comparison.context(name).timeline
    if not timeline.offset and sign > 0:
        return [(flow.time, flow.amount) for flow in timeline.cash_flows]
    return [(flow.time + timeline.offset, flow.amount if sign > 0 else -flow.amount) for flow in timeline.cash_flows]


def ranking_conflict(comparison: Comparison) -> Iterator[Finding]:
    if len(comparison.names) < 2 or not (by_npv := comparison.winners("npv")):
        return
    if not (by_irr := comparison.winners("irr")) or set(by_npv) & set(by_irr):
        return
    richer, faster = by_npv[0], by_irr[0]
    ctx, other = comparison.context(richer), comparison.context(faster)
    if comparison.by != "npv" and not (ctx.timeline.sized and other.timeline.sized):
        return
    difference = _placed(comparison, richer, 1) + _placed(comparison, faster, -1)
    rates = ctx.solve(difference).roots or ()
    message = f"NPV prefers {richer}. " * (comparison.by != "npv") + f"IRR prefers {faster}. " * (
        comparison.by != "irr"
    )
    if len(rates) == 1:
        ahead = richer if ctx.present_value(difference, (rates[0] - 1) / 2) > 0 else faster
        message += f"Their NPVs cross at {figure(rates[0], 'rate')}: below that rate {ahead} is worth more."
    elif rates:
        message += f"Their NPVs cross at {joined([figure(rate, 'rate') for rate in rates])}."
    elif lead := ctx.present_value(difference, 0):
        message += f"Their NPVs never cross: at any one rate {richer if lead > 0 else faster} is worth more."
    yield Finding(
        kind="ranking_conflict", message=message.strip(), investments=(richer, faster), figures={"crossover": rates}
    )


def winner_changes(comparison: Comparison) -> Iterator[Finding]:
    before = comparison.winners()
    for name, what_if in comparison.what_ifs.items():
        if (after := what_if.winners()) and after != before and len(comparison.names) > 1:
            figures = " against ".join(what_if.figure(each) for each in what_if.order()[:2])
            verb = "tie for" if after[1:] else "ranks"
            yield Finding(
                kind="winner_changes",
                message=f'Under "{name}", {joined(after)} {verb} first instead: {figures}.',
                investments=tuple(dict.fromkeys((*after, *before))),
                figures={"what_if": name},
            )
