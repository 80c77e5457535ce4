"""`baseline`: each investment less the one that happens anyway, so that its IRR is the incremental IRR."""

from dataclasses import replace

from ror_eval.arithmetic.exact import ZERO, Exact
from ror_eval.core.currencies import agree
from ror_eval.core.faults import Fault
from ror_eval.core.result import Result
from ror_eval.core.times import When
from ror_eval.normalise.history.events import timeline_at
from ror_eval.normalise.history.postings import postings
from ror_eval.normalise.investment import Investment, Stats
from ror_eval.normalise.rules import CLOSING, FLOWS, OPENING, in_pocket
from ror_eval.normalise.timeline import Event, Timeline, when_of, with_cash

_WHERE = ("baseline",)
_OPPOSITES = (("invest", "withdraw"), ("expense", "income"))
"""A cost that is avoided is a benefit, and a benefit that is lost is a cost."""


def against(baseline: Investment, investment: Investment) -> Investment:
    """Raises `Fault` for two that can never be set against each other."""
    lacking = investment if investment.lacks else baseline
    if lacking.lacks:
        whose = "" if lacking is investment else f"for the baseline, {baseline.name}, "
        return investment._replace(timeline=None, lacks=replace(lacking.lacks, reason=f"{whose}{lacking.lacks.reason}"))
    own, other = _comparable(investment, baseline), _comparable(baseline, baseline)
    if not agree(investment.currency, baseline.currency):
        reason = f"it is in {investment.currency} and the baseline in {baseline.currency}; add exchange_rates"
        return investment._replace(timeline=None, lacks=Result.undefined(reason))
    return investment._replace(
        timeline=_difference(own, other, investment, baseline),
        baseline=baseline.name,
        before_baseline=own,
        own_timeline=None,
        stats=Stats(),
        uses_discount_rate=investment.uses_discount_rate or baseline.uses_discount_rate,
    )


def _comparable(investment: Investment, baseline: Investment) -> Timeline:
    name, timeline = investment.name, investment.timeline
    if timeline is None or timeline.returns or not timeline.timed:
        raise Fault(_WHERE, f"{name} has no amounts over time to set against the others'; give it flows")
    if baseline.timeline and timeline.dated != baseline.timeline.dated:
        raise Fault(_WHERE, f"only one of {name} and {baseline.name} has dates; use dates in both, or numbers in both")
    if not timeline.dated and investment.assumptions.per_year != baseline.assumptions.per_year:
        raise Fault(_WHERE, f"{name} has another period than {baseline.name}; give them the same")
    return timeline


def _difference(own: Timeline, other: Timeline, investment: Investment, baseline: Investment) -> Timeline:
    """An opening value that is not at the start of both, or a closing value before the last one, becomes a flow."""
    sizes: dict[When, dict[str, Exact]] = {}
    for timeline, sign in ((own, 1), (other, -1)):
        for edge in (timeline.start, timeline.end):
            sizes.setdefault(when_of(edge), {})
        for event, kind, amount in postings(timeline):
            at = sizes.setdefault(when_of(event), {})
            at[kind] = at.get(kind, ZERO) + sign * in_pocket(kind, amount)
    origin = min(each.origin or ZERO for each in (own, other))
    marks = timeline_at(sizes, origin, investment.assumptions)
    opening = sizes[when_of(marks.start)].pop(OPENING, ZERO)
    last = max((when for when, at in sizes.items() if CLOSING in at), default=None)
    closing = None if last is None else sizes[last].pop(CLOSING)
    is_moved = own._mid_period or other._mid_period
    if is_moved and any(at.get(OPENING) or at.get(CLOSING) for at in sizes.values()):
        message = f"{investment.name} and {baseline.name} are valued at different times, which mid_period would move"
        raise Fault(_WHERE, f"{message}; value both at the same time, or write the earlier value as a flow")
    events = [_event(mark, sizes[when_of(mark)], closing if mark.when == last else None) for mark in marks.events]
    timeline = Timeline(tuple(events), opening, closing, origin, _mid_period=own._mid_period or other._mid_period)
    return replace(timeline, signed_receipts=own.signed_receipts or other.signed_receipts)


def _event(mark: Event, sizes: dict[str, Exact], value: Exact | None) -> Event:
    flows = {kind: sizes.get(kind, ZERO) for kind in FLOWS}
    flows["invest"] += sizes.get(OPENING, ZERO)
    flows["withdraw"] += sizes.get(CLOSING, ZERO)
    for paid, received in _OPPOSITES:
        avoided, lost = min(flows[paid], ZERO), min(flows[received], ZERO)
        flows[paid], flows[received] = flows[paid] - avoided - lost, flows[received] - avoided - lost
    return with_cash(Event(mark.time, mark.when, value=value, **flows))
