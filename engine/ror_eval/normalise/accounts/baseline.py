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
    def sizes(timeline: Timeline) -> list[tuple[When, str, Exact]]:
        return [(when_of(event), kind, in_pocket(kind, amount)) for event, kind, amount in postings(timeline)]

    edges = [when_of(edge) for each in (own, other) for edge in (each.start, each.end)]
    found = difference(sizes(own), sizes(other), edges, ZERO)
    mid_period = own._mid_period or other._mid_period
    if mid_period and any(found.values_as_flows):
        message = f"{investment.name} and {baseline.name} are valued at different times, which mid_period would move"
        raise Fault(_WHERE, f"{message}; value both at the same time, or write the earlier value as a flow")
    origin, is_signed = min(each.origin or ZERO for each in (own, other)), own.signed_receipts or other.signed_receipts
    return replace(
        timeline_from(found, origin, investment.assumptions), signed_receipts=is_signed, _mid_period=mid_period
    )


def timeline_from(found: "IncrementalFlows[Exact]", origin: When, assumed: Assumptions) -> Timeline:
    events = tuple(
        with_cash(Event(mark.time, mark.when, value=found.closing.get(when_of(mark)), **found.flows[when_of(mark)]))
        for mark in timeline_at(found.flows, origin, assumed).events
    )
    return Timeline(events, found.opening, next(iter(found.closing.values()), None), origin)


class IncrementalFlows(NamedTuple, Generic[Size]):
    opening: Size
    flows: dict[When, dict[str, Size]]
    closing: dict[When, Size]
    """This has the last closing value, if there is any."""
    values_as_flows: list[Size]
    """An opening value that is not at the start of both, or a closing value before the last one, has become a flow."""


def difference(
    own: Iterable[tuple[When, str, Size]], other: Iterable[tuple[When, str, Size]], edges: Sequence[When], zero: Size
) -> IncrementalFlows[Size]:
    """`own` and `other` have a time, a kind and a size for each amount. `edges` are the ends of their two spans."""
    sizes: dict[When, dict[str, Size]] = {when: {} for when in edges}
    ours, theirs = _totals(own), _totals(other)  # Each is added up first, so that equal floats leave exactly 0.
    for when, kind in ours | theirs:
        sizes.setdefault(when, {})[kind] = ours.get((when, kind), zero) - theirs.get((when, kind), zero)
    opening = sizes[min(edges)].pop(OPENING, zero)
    closed = sorted(when for when, at in sizes.items() if CLOSING in at)
    closing = {when: sizes[when].pop(CLOSING) for when in closed[-1:]}
    values_as_flows = [size for at in sizes.values() for kind, size in at.items() if kind in AS_FLOW]
    for at in sizes.values():
        for kind in AS_FLOW.keys() & at.keys():
            at[AS_FLOW[kind]] = at.get(AS_FLOW[kind], zero) + at.pop(kind)
        for paid, received in _OPPOSITES:
            costs, benefits = at.get(paid, zero), at.get(received, zero)
            turned = _negative_part(costs) + _negative_part(benefits)
            at[paid], at[received] = costs - turned, benefits - turned
    return IncrementalFlows(opening, sizes, closing, values_as_flows)


def _totals(amounts: Iterable[tuple[When, str, Size]]) -> dict[tuple[When, str], Size]:
    totals: dict[tuple[When, str], Size] = {}
    for when, kind, size in amounts:
        totals[when, kind] = totals[when, kind] + size if (when, kind) in totals else size
    return totals


def _negative_part(size: Size) -> Size:
    part: Size = (size - abs(size)) / 2
    return part
