"""A timeline under a what-if's relative changes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ror_eval.arithmetic.exact import ONE, ZERO, Exact, exact_sum
from ror_eval.normalise.history.unit_values import unit_timeline
from ror_eval.normalise.rules import CLOSING, FLOWS, KINDS, OPENING
from ror_eval.normalise.timeline import Event, Timeline, with_cash
from ror_eval.validate.records import Changes


def factors_of(changes: Changes) -> dict[str, Exact]:
    """Work out what each kind of amount is multiplied by."""
    factors = dict.fromkeys(KINDS, ONE)
    for name, kind in KINDS.items():
        if kind.scaled_by:
            factors[name] = 1 + getattr(changes, kind.scaled_by)
    return factors


def changed(timeline: Timeline, changes: Changes) -> Timeline:
    """Scale the timeline's inflows, outflows and closing value as the what-if says."""
    if not (changes.inflows or changes.outflows or changes.final):
        return timeline
    factors = factors_of(changes)
    outflows = factors[OPENING]
    final = factors[CLOSING]
    if timeline.returns:
        returns = list(timeline.returns)
        returns[0] = (1 + returns[0]) / outflows - 1
        returns[-1] = (1 + returns[-1]) * final - 1
        return unit_timeline(timeline.events, tuple(returns), (timeline.closing or ZERO) * final / outflows)

    events = [_scaled(event, factors) for event in timeline.events]
    if timeline.opening:
        first = events[0]
        before = first.value_before and first.value_before * outflows
        after = first.value
        if after and not first.moves_capital:
            after *= outflows
        events[0] = first._replace(value_before=before, value=after)
    closing = timeline.closing and timeline.closing * final
    last = timeline.closing_event
    if last:
        index = timeline.events.index(last)
        # A lone `value_before` gives way, so that the change falls in the last sub-period.
        value_before = None if last.value is None else last.value_before
        events[index] = events[index]._replace(value=closing, value_before=value_before)
    return replace(timeline, events=tuple(events), opening=timeline.opening * outflows, closing=closing)


def with_changed_parts(total: Timeline, parts: Sequence[tuple[Timeline, Timeline]]) -> Timeline:
    """Carry the changes to a total's parts into the total.

    Each part is given before and after its change. The total has an event for each of their flows.
    """
    if not parts:
        return total
    events = {event.when: event for event in total.events}
    for before, after in parts:
        for old, new in zip(before.events, after.events):
            if old.has_flows:
                event = events[old.when]
                sizes = {kind: getattr(event, kind) + getattr(new, kind) - getattr(old, kind) for kind in FLOWS}
                events[old.when] = with_cash(event._replace(**sizes))
    gained = exact_sum((after.closing or ZERO) - (before.closing or ZERO) for before, after in parts)
    last = total.closing_event
    closing = total.closing
    if last and closing is not None:
        closing += gained
        events[last.when] = events[last.when]._replace(value=closing)
    return replace(total, events=tuple(events.values()), closing=closing)


def _scaled(event: Event, factors: Mapping[str, Exact]) -> Event:
    if not event.has_flows:
        return event
    sizes = {kind: getattr(event, kind) * factors[kind] for kind in FLOWS}
    return with_cash(event._replace(**sizes))
