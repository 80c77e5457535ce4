"""A timeline under a what-if's relative changes."""

from dataclasses import replace
from typing import Any

from ror_eval.arithmetic.exact import Number
from ror_eval.normalise.history import with_cash
from ror_eval.normalise.returns import unit_timeline
from ror_eval.normalise.timeline import Event, Timeline
from ror_eval.validate.models import WhatIf


def changed(timeline: Timeline, what_if: WhatIf) -> Timeline:
    if not (what_if.inflows or what_if.outflows or what_if.final):
        return timeline
    inflows, outflows, final = (1 + (change or 0) for change in (what_if.inflows, what_if.outflows, what_if.final))
    if timeline.returns:
        returns = list(timeline.returns)
        returns[0] = (1 + returns[0]) / outflows - 1
        returns[-1] = (1 + returns[-1]) * final - 1
        return unit_timeline(timeline.events, tuple(returns), timeline.closing * final / outflows)

    events = [_scaled(event, inflows, outflows) for event in timeline.events]
    if timeline.opening:
        field = "value" if events[0].value_before is None or not events[0].moves_capital else "value_before"
        events[0] = _revalued(events[0], outflows, "value_before", field)
    closing = timeline.closing
    if timeline.closing_event is not None:
        index, closing = timeline.events.index(timeline.closing_event), closing * final
        events[index] = events[index]._replace(value=closing, value_before=timeline.closing_event.value_before)
        if timeline.closing_event.value is None and (index or not timeline.opening):
            events[index] = events[index]._replace(value_before=None)
    return replace(timeline, events=tuple(events), opening=timeline.opening * outflows, closing=closing)


def _scaled(event: Event, inflows: Number, outflows: Number) -> Event:
    if not event.has_flows:
        return event
    factors = dict.fromkeys(("invest", "expense", "fee", "tax"), outflows) | {"withdraw": inflows, "income": inflows}
    fields: dict[str, Any] = {kind: size * factor for kind, factor in factors.items() if (size := getattr(event, kind))}
    return with_cash(event._replace(**fields))


def _revalued(event: Event, factor: Number, *names: str) -> Event:
    return event._replace(**{name: value * factor for name in names if (value := getattr(event, name)) is not None})
