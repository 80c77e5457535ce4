"""`baseline`: each investment less the one that happens anyway, so that its IRR is the incremental IRR."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, Generic, NamedTuple, TypeVar

from ror_eval.arithmetic.exact import ZERO, Exact
from ror_eval.base.currencies import agree
from ror_eval.base.faults import Fault
from ror_eval.base.result import Result
from ror_eval.base.times import When
from ror_eval.normalise.assumptions import Assumptions
from ror_eval.normalise.history.events import timeline_at
from ror_eval.normalise.history.postings import postings
from ror_eval.normalise.investment import Investment, Stats
from ror_eval.normalise.rules import AS_FLOW, CLOSING, OPENING, in_pocket
from ror_eval.normalise.timeline import Event, Timeline, when_of, with_cash

Size = TypeVar("Size", bound=Any)
"""An exact number, or an array of draws."""

_WHERE = ("baseline",)
_OPPOSITES = (("invest", "withdraw"), ("expense", "income"))
"""A cost that is avoided is a benefit, and a benefit that is lost is a cost."""


def against(baseline: Investment, investment: Investment) -> Investment:
    """Take the baseline's flows off the investment's.

    Raise `Fault` for two that can never be set against each other.
    """
    if investment.lacks:
        return investment._replace(timeline=None)
    if baseline.lacks:
        reason = f"for the baseline, {baseline.name}, {baseline.lacks.reason}"
        return investment._replace(timeline=None, lacks=replace(baseline.lacks, reason=reason))
    timeline = _comparable_timeline(investment, baseline)
    base = _comparable_timeline(baseline, baseline)
    if not agree(investment.currency, baseline.currency):
        reason = f"it is in {investment.currency} and the baseline in {baseline.currency}; add exchange_rates"
        return investment._replace(timeline=None, lacks=Result.undefined(reason))
    return investment._replace(
        timeline=_incremental_timeline(timeline, base, investment, baseline),
        baseline=baseline.name,
        own_timeline=None,
        stats=Stats(),
        uses_discount_rate=investment.uses_discount_rate or baseline.uses_discount_rate,
    )


def _comparable_timeline(investment: Investment, baseline: Investment) -> Timeline:
    name = investment.name
    timeline = investment.timeline
    if timeline is None or timeline.returns or not timeline.timed:
        raise Fault(_WHERE, f"{name} has no amounts over time to set against the others'; give it flows")
    if baseline.timeline and timeline.dated != baseline.timeline.dated:
        raise Fault(_WHERE, f"only one of {name} and {baseline.name} has dates; use dates in both, or numbers in both")
    if not timeline.dated and investment.assumptions.per_year != baseline.assumptions.per_year:
        raise Fault(_WHERE, f"{name} has another period than {baseline.name}; give them the same")
    return timeline


def _incremental_timeline(timeline: Timeline, base: Timeline, investment: Investment, baseline: Investment) -> Timeline:
    edges = [when_of(edge) for edge in (timeline.start, timeline.end, base.start, base.end)]
    incremental = difference(_sizes(timeline), _sizes(base), edges, ZERO)
    mid_period = timeline._mid_period or base._mid_period
    if mid_period and any(incremental.values_as_flows):
        message = f"{investment.name} and {baseline.name} are valued at different times, which mid_period would move"
        raise Fault(_WHERE, f"{message}; value both at the same time, or write the earlier value as a flow")
    origin = min(timeline.origin or ZERO, base.origin or ZERO)
    combined = timeline_from(incremental, origin, investment.assumptions)
    return replace(combined, signed_receipts=timeline.signed_receipts or base.signed_receipts, _mid_period=mid_period)


def _sizes(timeline: Timeline) -> list[tuple[When, str, Exact]]:
    return [(when_of(event), kind, in_pocket(kind, amount)) for event, kind, amount in postings(timeline)]


def timeline_from(incremental: "IncrementalFlows[Exact]", origin: When, assumed: Assumptions) -> Timeline:
    """Place incremental flows on a timeline that starts at the `origin`."""
    events = []
    for mark in timeline_at(incremental.flows, origin, assumed).events:
        when = when_of(mark)
        event = Event(mark.time, when, value=incremental.closing.get(when), **incremental.flows[when])
        events.append(with_cash(event))
    closing = next(iter(incremental.closing.values()), None)
    return Timeline(tuple(events), incremental.opening, closing, origin)


class IncrementalFlows(NamedTuple, Generic[Size]):
    """One history less another, with the size of each kind of flow at each time."""

    opening: Size
    flows: dict[When, dict[str, Size]]
    closing: dict[When, Size]
    """This has the last closing value, if there is any."""
    values_as_flows: list[Size]
    """An opening value that is not at the start of both, or a closing value before the last one, has become a flow."""


def difference(
    amounts: Iterable[tuple[When, str, Size]],
    base_amounts: Iterable[tuple[When, str, Size]],
    edges: Sequence[When],
    zero: Size,
) -> IncrementalFlows[Size]:
    """Subtract the `base_amounts` from the `amounts`.

    Both have a time, a kind and a size for each amount. `edges` are the ends of their two spans.
    """
    sizes: dict[When, dict[str, Size]] = {when: {} for when in edges}
    totals = _totals(amounts)  # Each is added up first, so that equal floats leave exactly 0.
    base_totals = _totals(base_amounts)
    for when, kind in totals | base_totals:
        sizes.setdefault(when, {})[kind] = totals.get((when, kind), zero) - base_totals.get((when, kind), zero)
    opening = sizes[min(edges)].pop(OPENING, zero)
    closing = {}
    closing_times = [when for when, by_kind in sizes.items() if CLOSING in by_kind]
    if closing_times:
        last = max(closing_times)
        closing[last] = sizes[last].pop(CLOSING)
    values_as_flows = []
    for by_kind in sizes.values():
        values_as_flows += [size for kind, size in by_kind.items() if kind in AS_FLOW]
        for kind in AS_FLOW.keys() & by_kind.keys():
            by_kind[AS_FLOW[kind]] = by_kind.get(AS_FLOW[kind], zero) + by_kind.pop(kind)
        for paid, received in _OPPOSITES:
            costs = by_kind.get(paid, zero)
            benefits = by_kind.get(received, zero)
            turned = _negative_part(costs) + _negative_part(benefits)
            by_kind[paid] = costs - turned
            by_kind[received] = benefits - turned
    return IncrementalFlows(opening, sizes, closing, values_as_flows)


def _totals(amounts: Iterable[tuple[When, str, Size]]) -> dict[tuple[When, str], Size]:
    totals: dict[tuple[When, str], Size] = {}
    for when, kind, size in amounts:
        if (when, kind) in totals:
            size = totals[when, kind] + size
        totals[when, kind] = size
    return totals


def _negative_part(size: Size) -> Size:
    part: Size = (size - abs(size)) / 2
    return part
